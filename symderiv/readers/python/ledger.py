"""The claims of one derivation as they are made: their ids, places, premises and families."""

import os
import re
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any, TypedDict

from symderiv.algebra.context import Context
from symderiv.algebra.term import Term
from symderiv.derivation.claim import Claim, Kind
from symderiv.derivation.document import Remark
from symderiv.derivation.hypothesis import Hypothesis, Status
from symderiv.derivation.questions import HasValue, Holds, Parts, Premise, Question, Settled
from symderiv.derivation.step import MOST_LINES
from symderiv.derivation.verdict import Finding, Verdict, weakest
from symderiv.errors import InputError
from symderiv.notation.sympy_objects import Named
from symderiv.readers.python.conditions import Condition, brought_by, exact_relations, hypothesis
from symderiv.readers.python.notation import Notation
from symderiv.readers.python.origin import caller
from symderiv.readers.python.outline import Outline
from symderiv.readers.text.claims import read_example
from symderiv.time_limit import timed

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


class Ledger:
    def __init__(self) -> None:
        self.notation, self.outline = Notation(), Outline()
        self.claims: dict[str, Claim] = {}
        self.conditions: dict[str, list[Condition]] = {}
        self.remarks: dict[str, Remark] = {}
        self._approximate: set[str] = set()  # the ids of the results that rest on an assumed approximation
        self._bases: dict[str, list[object]] = {}  # what each claim of a notebook was stated on

    def reserve(self, id: str) -> None:
        """In a notebook, a cell that is run again takes back what it stated under this id."""
        if not isinstance(id, str) or not _ID.fullmatch(id):
            raise InputError(f"an id is letters, digits, _ and -, in parts joined by dots, as in wa3.slope; got {id!r}")
        if id not in self.claims and id not in self.remarks:
            return
        if not caller().may_replace(first := self.outline.origin_of(id)):
            raise InputError(
                f"duplicate id {id!r}, first at line {first.line} of {first.file}; give each claim its own"
            )
        for own in [
            one for one in self.claims if one.startswith(f"{id}.") and self.outline.origin_of(one).run == first.run
        ]:
            del self.claims[own]
            self.notation.quantities.pop(own, None)
        for stated in (self.claims, self.remarks, self.notation.quantities):
            stated.pop(id, None)

    def cited(self, reference: Any) -> Claim:
        """The claim behind what an earlier call returned, or behind an id."""
        id = getattr(reference, "id", reference)
        if not isinstance(id, str) or id not in self.claims:
            raise InputError(f"{str(id)[:60]!r} is no earlier claim of this derivation")
        return self.claims[id]

    def read_conditions(self, given: Any) -> list[Condition]:
        items = given if isinstance(given, list | tuple) else [given]
        return list(dict.fromkeys(condition for item in items for condition in self._conditions(item)))

    @timed("reading this claim")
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
        own = [*inherited, *self.read_conditions(options.get("given", ()))]
        own = [one if one.id or one.stated_in else replace(one, stated_in=id) for one in own]
        self.conditions[id] = list({(one.id, one.relation): one for one in own}.values())
        written = [*([statement] if statement else []), *terms]
        conditions = self.with_definitions(written, self.conditions[id])
        givens = exact_relations(conditions)
        if rough := tuple(dict.fromkeys(one.relation for one in conditions if one.relation and one.approximate)):
            written += rough
            if isinstance(question, Holds):
                question = replace(question, approximations=rough, approximate=kind is Kind.APPROXIMATION)
        parts = question.ids if isinstance(question, Parts) else ()
        self._approximate.discard(id)
        if (rough and kind is Kind.APPROXIMATION) or self._approximate.intersection(parts):
            self._approximate.add(id)
        quantities = [node.value for node in Term("and", written + givens).walk() if node.op == "named"]
        uses = [*(condition.id for condition in conditions if condition.id), *quantities]
        origin = caller()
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
            uses=tuple(dict.fromkeys([*uses, *parts])),
            stated=tuple(item.relation for item in self.conditions[id] if item.relation and not item.id),
            title=_text(title, "a title"),
            note=_text(options.get("note", ""), "a note"),
            label=_text(options.get("label", ""), "a label"),
            latex=_text(options.get("latex", ""), "latex"),
            section=self.outline.place(id, origin),
            file=origin.file,
            line=origin.line,
            formula=formula,
            lines=_lines(options.get("work")),
        )
        self.claims[id] = replace(self.claims[id], hypotheses=self._hypotheses(self.claims[id], conditions))
        if origin.run is not None:
            self._bases[id] = self._basis(self.claims[id])
        return self.claims[id]

    def context_of(self, terms: list[Term], given: Any) -> Context:
        """That which a claim about the terms would have."""
        conditions = self.with_definitions(terms, self.read_conditions(given))
        return self.notation.context(terms, exact_relations(conditions))

    def finished(self) -> tuple[Claim, ...]:
        """The claims with each family together: a claim, then those whose ids add a suffix to its own."""
        children: dict[str | None, list[Claim]] = {}
        for position, claim in enumerate(self._up_to_date()):
            stems = [claim.id[: dot.start()] for dot in re.finditer(r"\.", claim.id)]
            parent = next((stem for stem in reversed(stems) if stem in self.claims), None)
            placed = replace(claim, parent=parent, position=position, expected=self._settled(claim))
            children.setdefault(parent, []).append(placed)

        def family(claim: Claim) -> list[Claim]:
            members = (replace(child, section=claim.section) for child in children.get(claim.id, ()))
            return [claim, *(member for child in members for member in family(child))]

        return tuple(member for claim in children.get(None, ()) for member in family(claim))

    def _hypotheses(self, claim: Claim, conditions: list[Condition]) -> tuple[Hypothesis, ...]:
        sources = [(one, self.claims.get(one.id or one.stated_in, claim)) for one in conditions]
        found = [hypothesis(one, source) for one, source in sources if one.relation or source.kind is Kind.ASSUMPTION]
        for variable in claim.context.variables:
            facts = self.notation.facts.get(variable.name, ())
            found += [Hypothesis(fact, Status.DECLARED, "", "document", *variable.place) for fact in facts]
        return tuple({(one.id, one.relation): one for one in found}.values())

    def _basis(self, claim: Claim) -> list[object]:
        """All that would make it another claim, if a cell were changed and run again."""
        used = [
            self.claims.get(id)
            for id in claim.uses
            if not isinstance(claim.question, Parts) or id not in claim.question.ids
        ]
        names = [variable.name for variable in claim.context.variables]
        declared = [(self.notation.variables.get(name), *self.notation.facts.get(name, ())) for name in names]
        parts = [id in self.claims for id in claim.uses]
        return [*(one and (one.statement, one.context) for one in used), *declared, *parts]

    def _up_to_date(self) -> Iterator[Claim]:
        """A claim that was stated on something that has since changed has no verdict."""
        outdated = {
            id for id, basis in self._bases.items() if id in self.claims and basis != self._basis(self.claims[id])
        }
        while more := {c.id for c in self.claims.values() if outdated and outdated.intersection(c.uses)} - outdated:
            outdated |= more
        finding = Finding(Verdict.UNKNOWN, reason="something that it uses has changed since; run its cell again")
        for claim in self.outline.ordered(self.claims):
            yield replace(claim, question=Settled(finding)) if claim.id in outdated else claim

    def _settled(self, claim: Claim) -> Verdict:
        if isinstance(claim.question, Parts):
            return weakest(self._settled(self.claims[id]) for id in claim.question.ids)
        return claim.expected or Verdict.PROVED

    def _conditions(self, item: Any) -> list[Condition]:
        if not isinstance(item, Claim | Named) and not (isinstance(item, str) and _ID.fullmatch(item)):
            return [Condition(None, self.notation.given(item))]
        claim = self.cited(item)
        return brought_by(claim, self.conditions[claim.id], claim.id in self._approximate)

    def with_definitions(self, terms: list[Term], conditions: list[Condition]) -> list[Condition]:
        """A defined quantity brings the conditions of its definition, but for those on what was put into it."""
        found = list(conditions)
        for node in Term("and", [*terms, *(item.relation for item in conditions if item.relation)]).walk():
            if node.op == "named" and isinstance((claim := self.cited(node.value)).question, HasValue):
                kept = node.free & claim.context.random_names
                is_intact = claim.formula == node.args[0]
                found += [
                    one
                    for one in self.conditions[claim.id]
                    if is_intact or (one.relation and one.relation.free <= kept)
                ]
        return list(dict.fromkeys(found))


def named_inputs(id: str, inputs: Any) -> tuple[str, ...]:
    """A relative path starts at the author's file."""
    listed = [inputs] if isinstance(inputs, str | os.PathLike) else inputs
    if not isinstance(listed, list | tuple) or not all(isinstance(item, str | os.PathLike) for item in listed):
        raise InputError(f'the inputs of {id} are a list of paths and of names such as "$SEED"; got {inputs!r}')
    folder = Path(caller().file).parent
    names = tuple(name if name.startswith("$") else str((folder / name).resolve()) for name in map(os.fspath, listed))
    for missing in (name for name in names if not name.startswith("$") and not os.path.exists(name)):
        raise InputError(f"{missing}, an input of {id}, does not exist")
    return names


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
