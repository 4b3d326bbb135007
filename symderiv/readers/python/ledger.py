"""The claims of one derivation as they are made: their ids, places, premises and families."""

import inspect
import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from typing import Any, TypedDict

from symderiv.algebra.context import Context
from symderiv.algebra.term import Term
from symderiv.derivation.claim import Claim, Kind
from symderiv.derivation.document import Remark, Section
from symderiv.derivation.questions import HasValue, Holds, Parts, Premise, Question, Settled
from symderiv.derivation.step import MOST_LINES
from symderiv.derivation.verdict import Verdict, weakest
from symderiv.errors import InputError
from symderiv.notation.sympy_objects import Defined
from symderiv.readers.python.notation import Notation
from symderiv.readers.text.claims import read_example

_ID = re.compile(r"[\w-]+(\.[\w-]+)*", re.ASCII)
_EXPECTED = {Kind.DEFINITION: Verdict.DEFINED, Kind.ASSUMPTION: Verdict.ASSUMED, Kind.SIMULATION: Verdict.TESTED}


class Options(TypedDict, total=False):
    """What every kind of claim takes by keyword."""

    given: Any  # relations, assumptions and earlier results
    note: str
    label: str  # its number in the text: "Eq.4"
    latex: str  # the symbol under which later formulas show the quantity
    expect: str  # a verdict, where the kind's default is not the one expected
    work: int | bool  # how many lines of a worked chain the reports show; True for all
    example: Any  # values by symbol, or relations, that lead to a point of the givens


@dataclass(frozen=True)
class Condition:
    """One entry of `given`: the id of the claim cited, if any, and the relation, unless it is in words alone."""

    id: str | None
    relation: Term | None


class Ledger:
    def __init__(self) -> None:
        self.notation = Notation()
        self.claims: dict[str, Claim] = {}
        self.conditions: dict[str, list[Condition]] = {}
        self.sections: list[Section] = []
        self.remarks: dict[str, Remark] = {}

    @property
    def section(self) -> str:
        return self.sections[-1].title if self.sections else ""

    def reserve(self, id: str) -> None:
        if not isinstance(id, str) or not _ID.fullmatch(id):
            raise InputError(f"an id is letters, digits, _ and -, in parts joined by dots, as in wa3.slope; got {id!r}")
        if id in self.claims or id in self.remarks:
            first = f", first at line {self.claims[id].line} of {self.claims[id].file}" if id in self.claims else ""
            raise InputError(f"duplicate id {id!r}{first}; give each claim its own")

    def cited(self, reference: Any) -> Claim:
        """The claim behind what an earlier call returned, or behind an id."""
        id = getattr(reference, "id", reference)
        if not isinstance(id, str) or id not in self.claims:
            raise InputError(f"{str(id)[:60]!r} is no earlier claim of this derivation")
        return self.claims[id]

    def read_conditions(self, given: Any) -> list[Condition]:
        items = given if isinstance(given, list | tuple) else [given]
        return list(dict.fromkeys(condition for item in items for condition in self._conditions(item)))

    def add(
        self,
        id: str,
        kind: Kind,
        question: Question,
        statement: Term | None,
        title: str,
        options: Options,
        *,
        formula: Term | None = None,
        terms: Sequence[Term] = (),
        inherited: Iterable[Condition] = (),
    ) -> Claim:
        """Record a claim. `terms` are those that its question holds beyond the statement."""
        self.reserve(id)
        for unknown in sorted(options.keys() - Options.__annotations__.keys()):
            raise InputError(
                f"{id} has no option {unknown!r}; the common ones are {', '.join(Options.__annotations__)}"
            )
        self.conditions[id] = [*inherited, *self.read_conditions(options.get("given", ()))]
        written = [*([statement] if statement else []), *terms]
        conditions = self.with_definitions(written, self.conditions[id])
        givens = [condition.relation for condition in conditions if condition.relation]
        quantities = [node.value for node in Term("and", written + givens).walk() if node.op == "named"]
        uses = [*(condition.id for condition in conditions if condition.id), *quantities]
        file, line = _caller()
        context = self.notation.context(written, givens)
        if isinstance(question, Holds) and "example" in options:
            question = replace(question, example=read_example(options["example"], context))
        self.claims[id] = Claim(
            id=id,
            kind=kind,
            question=question,
            context=context,
            statement=statement,
            expected=_expected(kind, question, options),
            uses=tuple(dict.fromkeys([*uses, *(question.ids if isinstance(question, Parts) else ())])),
            stated=tuple(item.relation for item in self.conditions[id] if item.relation and not item.id),
            title=_text(title, "a title"),
            note=_text(options.get("note", ""), "a note"),
            label=_text(options.get("label", ""), "a label"),
            latex=_text(options.get("latex", ""), "latex"),
            section=self.section,
            file=file,
            line=line,
            formula=formula,
            lines=_lines(options.get("work")),
        )
        return self.claims[id]

    def context_of(self, terms: list[Term], given: Any) -> Context:
        """That which a claim about the terms would have."""
        conditions = self.with_definitions(terms, self.read_conditions(given))
        return self.notation.context(terms, [condition.relation for condition in conditions if condition.relation])

    def finished(self) -> tuple[Claim, ...]:
        """The claims with each family together: a claim, then those whose ids add a suffix to its own."""
        children: dict[str | None, list[Claim]] = {}
        for claim in self.claims.values():
            stems = [claim.id[: dot.start()] for dot in re.finditer(r"\.", claim.id)]
            parent = next((stem for stem in reversed(stems) if stem in self.claims), None)
            children.setdefault(parent, []).append(replace(claim, parent=parent, expected=self._settled(claim)))

        def family(claim: Claim) -> list[Claim]:
            members = (replace(child, section=claim.section) for child in children.get(claim.id, ()))
            return [claim, *(member for child in members for member in family(child))]

        return tuple(member for claim in children.get(None, ()) for member in family(claim))

    def _settled(self, claim: Claim) -> Verdict:
        if isinstance(claim.question, Parts):
            return weakest(self._settled(self.claims[id]) for id in claim.question.ids)
        return claim.expected or Verdict.PROVED

    def _conditions(self, item: Any) -> list[Condition]:
        if not isinstance(item, Claim | Defined | str):
            return [Condition(None, self.notation.given(item))]
        claim = self.cited(item)
        if isinstance(claim.question, Premise):
            return [Condition(claim.id, claim.statement)]
        # A limit or an error bound is not an equation, so citing it records the debt and assumes nothing.
        if not (isinstance(claim.question, Holds) or (claim.kind is Kind.CHAIN and claim.statement)):
            return [Condition(claim.id, None)]
        # A result was shown only under its own conditions, so they come with it.
        return [Condition(claim.id, claim.statement), *self.conditions[claim.id]]

    def with_definitions(self, terms: list[Term], conditions: list[Condition]) -> list[Condition]:
        """A defined quantity brings the conditions under which it was defined, unless something was put into it."""
        found = list(conditions)
        for node in Term("and", [*terms, *(item.relation for item in conditions if item.relation)]).walk():
            if node.op == "named":
                claim = self.cited(node.value)
                if isinstance(claim.question, HasValue) and claim.formula == node.args[0]:
                    found += self.conditions[claim.id]
        return found


def _expected(kind: Kind, question: Question, options: Options) -> Verdict:
    if "expect" not in options:
        return Verdict.ASSUMED if isinstance(question, Premise | Settled) else _EXPECTED.get(kind, Verdict.PROVED)
    if options["expect"] not in list(Verdict):
        raise InputError(f"expect is one of {', '.join(Verdict)}; got {options['expect']!r}")
    return Verdict(options["expect"])


def _lines(work: Any) -> int:
    """0 leaves it to the run, and -1 is none."""
    if work is not None and (not isinstance(work, int) or work < 0):
        raise InputError(f"work is True, False or the greatest number of lines to show; got {work!r}")
    return 0 if work is None else MOST_LINES if work is True else work or -1


def _text(value: Any, what: str) -> str:
    if not isinstance(value, str):
        raise InputError(f"{what} is text; got {value}")
    return value


def _caller() -> tuple[str, int]:
    """The nearest line outside symderiv."""
    frame = inspect.currentframe()
    while frame and frame.f_globals.get("__name__", "").partition(".")[0] == "symderiv":
        frame = frame.f_back
    return (frame.f_code.co_filename, frame.f_lineno) if frame else ("", 0)
