"""What an author states in a derivation. `symderiv.Derivation` adds what the engine derives."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any, Unpack

import sympy

from symderiv.algebra.context import Variable
from symderiv.algebra.domain import Domain
from symderiv.algebra.operators import LOGICAL, RELATIONS
from symderiv.algebra.term import Term, call, conjuncts, sym
from symderiv.derivation import questions as ask
from symderiv.derivation.claim import Claim, Erratum, Kind
from symderiv.derivation.document import Document, Remark, Section
from symderiv.derivation.kernel_arguments import kernel_spec
from symderiv.derivation.kernel_spec import KernelSpec, kernel_options
from symderiv.derivation.limits import limit_question
from symderiv.derivation.verdict import Finding, Verdict
from symderiv.errors import InputError
from symderiv.notation.operations import MatrixFamily
from symderiv.notation.sympy_objects import E, Named, Var
from symderiv.readers.python import errata, reasons
from symderiv.readers.python.as_written import as_written
from symderiv.readers.python.conditions import exact_relations
from symderiv.readers.python.ledger import Ledger, Options, named_inputs
from symderiv.readers.python.numbers import exact, rounding_interval
from symderiv.readers.python.origin import Origin, caller
from symderiv.readers.python.prose import read_prose
from symderiv.readers.python.tables import read_table
from symderiv.readers.resolution import tied_names


@dataclass(frozen=True)
class _Kernel:
    spec: KernelSpec
    origin: Origin
    made: Callable[[], KernelSpec]


class Statements:
    """Symbols, claims and kernels, in the order of a paper.

    A call that states an equation returns its right side as a SymPy expression that remembers where it came from.
    Whatever a call returns can be cited in a later `given`. All claims take `given`, `note`, `label`, `latex` and
    `expect` by keyword. An id that adds a dotted suffix to another makes its claim a child of that one.
    """

    def __init__(self, title: str, *, name: str = "", citation: str = "", note: str = "") -> None:
        if name and not re.fullmatch(r"[A-Za-z]\w*", name, re.ASCII):
            raise InputError(f"a derivation's name becomes a package's, so it is letters, digits and _; got {name!r}")
        self._blank = Document(name, title, citation=citation, note=note)
        self._ledger = Ledger()
        self._notation = self._ledger.notation
        self._quantities: dict[str, Named] = {}
        self._kernels: dict[str, _Kernel] = {}

    def symbol(self, name: str, domain: str = "real", meaning: str = "", *, latex: str = "") -> Any:
        """Declare `"x"` or a family `"x[h, j]"`. The domain may also be `set`, `function` or `matrix n by p`."""
        return self._notation.declare(name, domain, meaning, latex)

    def index(self, name: str, *, latex: str = "") -> Any:
        """Declare an integer to sum over. A given in which it indexes a family speaks of all its values."""
        index = self.symbol(name, "integer", latex=latex)
        self._notation.indices.add(name)
        return index

    @as_written
    def random(
        self,
        name: str,
        meaning: str = "",
        *,
        mean: Any = None,
        variance: Any = None,
        support: str = "",
        latex: str = "",
    ) -> Any:
        """Declare a random variable, or a family of them. It depends on all others until a given says otherwise."""
        variable = self.symbol(name, f"random {support}", meaning, latex=latex)
        for moment, value in ((E, mean), (Var, variance)):
            if value is not None and not isinstance(variable, sympy.Symbol | sympy.MatrixSymbol):
                raise InputError(f"state the moments of the family {name} in an assumption about its members")
            if value is not None:
                self._notation.facts[name].append(self._notation.relation([moment(variable), "=", value]))
        return variable

    def rounded(self, printed: str) -> Any:
        """A number known only by its printed digits: a symbol that ranges over all that rounds to them."""
        domain = Domain(*rounding_interval(printed), lower_open=False, upper_open=False)
        return self._notation.add(Variable(f"rounded_{len(self._notation.variables)}", domain, latex=printed), [])

    def section(self, title: str, text: str = "") -> None:
        """Start a section of the report."""
        self._ledger.outline.open_section(Section(title, text), caller())

    def text(self, prose: str, *, cite: Mapping[str, str] | None = None) -> None:
        """Add prose to the reports, in this place. It may hold `$mathematics$`, `@id` for a claim, and `[@key]`.

        `cite` gives the bibliography's entry for each key.
        """
        if not isinstance(cite or {}, Mapping) or not all(
            isinstance(x, str) for pair in (cite or {}).items() for x in pair
        ):
            raise InputError('cite maps each key to its entry, as in {"cox": "Cox, D. R. (1972). Regression ..."}')
        self._ledger.outline.add_text(read_prose(prose), caller())
        self._ledger.outline.bibliography |= cite or {}

    def table(
        self,
        id: str,
        columns: Sequence[Any],
        rows: Sequence[Sequence[Any]],
        title: str = "",
        *,
        note: str = "",
        label: str = "",
    ) -> None:
        """Add a table to the reports, in this place. A cell is prose, a formula, or a claim, which shows its value.

        A pair `(prose, claim)` shows the prose, and is marked if the claim that checks it does not hold.
        """
        table = read_table(self._ledger, id, columns, rows, title, note, label)
        self._ledger.outline.add_table(table, caller())

    def remark(self, id: str, title: str, reason: str) -> None:
        """List a statement that is not checked, with the reason."""
        self._ledger.reserve(id)
        self._ledger.remarks[id] = Remark(id, title, reason, self._ledger.outline.place(id, caller()))

    @as_written
    def assume(self, id: str, relation: Any = None, title: str = "", **options: Unpack[Options]) -> Any:
        """Name a premise, for the claims that list it in `given`. One with no relation is in words alone."""
        if relation is None:
            in_words = ask.Settled(Finding(Verdict.ASSUMED, "stated in words"))
            return self._ledger.add(id, Kind.ASSUMPTION, in_words, None, title, options)
        term = self._notation.given(relation)
        return self._ledger.add(id, Kind.ASSUMPTION, ask.Premise(term), term, title, options)

    @as_written
    def define(
        self, id: str, formula: Any, title: str = "", *, kernel: bool = False, **options: Unpack[Options]
    ) -> Any:
        """Name a formula, which must have a value on its whole domain. Its givens go wherever it is used."""
        term = self._notation.formula(formula)
        claim = self._ledger.add(id, Kind.DEFINITION, ask.HasValue(term), term, title, options, formula=term)
        if kernel:
            self.kernel(re.sub(r"\W", "_", id), claim)
        return self._quantity(claim, formula)

    @as_written
    def identity(self, id: str, left: Any, right: Any, title: str = "", **options: Unpack[Options]) -> Any:
        """Claim that two formulas are equal."""
        term = self._notation.relation([left, "=", right])
        claim = self._ledger.add(id, Kind.IDENTITY, ask.Holds(term), term, title, options, formula=term.args[1])
        return self._quantity(claim, right if term.op == "eq" else None)

    @as_written
    def inequality(self, id: str, relation: Any, title: str = "", **options: Unpack[Options]) -> Any:
        """Claim a SymPy relation, or a list such as `[0, "<", x, "<=", 1]`, which keeps its sides where they are."""
        term = self._notation.relation(relation)
        return self._ledger.add(id, Kind.INEQUALITY, ask.Holds(term), term, title, options)

    @as_written
    def claim(self, id: str, relation: Any, title: str = "", **options: Unpack[Options]) -> Any:
        """Claim any statement, such as a law or an independence. An equation returns its right side."""
        term = self._notation.relation(relation)
        kind = {"eq": Kind.IDENTITY, "order": Kind.APPROXIMATION}.get(term.op, Kind.INEQUALITY)
        formula = term.args[1] if term.op == "eq" else None
        claim = self._ledger.add(id, kind, ask.Holds(term), term, title, options, formula=formula)
        return self._quantity(claim, None) if formula else claim

    @as_written
    def chain(self, id: str, start: Any, steps: Sequence[Any], title: str = "", **options: Unpack[Options]) -> Any:
        """Claim steps `(sign, formula, reason, *given)`, as `id.1`, `id.2`, ... The sign `~` is exact by its givens."""
        return self._quantity(reasons.add_chain(self._ledger, id, start, steps, title, options), steps[-1][1])

    @as_written
    def limit(
        self,
        id: str,
        formula: Any,
        to: Mapping[Any, Any],
        title: str = "",
        *,
        equals: Any = None,
        **options: Unpack[Options],
    ) -> Any:
        """Derive a limit, moving symbols or defined quantities from left to right. `equals` makes it a claim."""
        if not isinstance(to, Mapping):
            raise InputError("a limit's points are a dict, as in {x: 0, y: oo}")
        read = self._notation.formula
        term, expected = read(formula), None if equals is None else read(equals)
        steps = [(read(moving), read(point)) for moving, point in to.items()]
        statement = term if expected is None else call("eq", term, expected)
        question = limit_question(term, steps, expected, self._tied(term, options))
        return self._ledger.add(id, Kind.LIMIT, question, statement, title, options, terms=[p for _, p in steps])

    @as_written
    def approximation(
        self,
        id: str,
        exact: Any,
        approximate: Any,
        title: str = "",
        *,
        small: Any = None,
        order: Any = None,
        relative: bool = False,
        box: Mapping[Any, tuple[Any, Any]] | None = None,
        within: Any = None,
        assumed: bool = False,
        **options: Unpack[Options],
    ) -> Any:
        """Claim that one formula is near another, and say why.

        With `given` alone it is exact under those assumptions. With `small` and `order` its error, `relative` or not,
        is O(small^order), and the leading term is derived. With `box` and `within` its relative error is bounded
        there; `small` then also asks how far that symbol may go. Or it is `assumed`.
        """
        relation = self._notation.relation([exact, "=", approximate])
        asked = reasons.error_questions(
            self._notation, relation, self._tied(relation, options), small, order, relative, box, within
        )
        claim = reasons.add_approximation(self._ledger, id, relation, asked, assumed, title, options)
        return self._quantity(claim, approximate)

    @as_written
    def printed(self, id: str, numbers: Sequence[tuple[Any, str]], title: str = "", **options: Unpack[Options]) -> Any:
        """Claim that each `(formula, "digits")` rounds to its digits, all at one point of their symbols' domains."""
        links = []
        for formula, digits in numbers:
            (lower, upper), term = rounding_interval(digits), self._notation.formula(formula)
            links += [call("le", lower, term), call("le", term, upper)]
        if not links:
            raise InputError(f"{id} has no number to check")
        relation = Term("and", links)
        return self._ledger.add(id, Kind.PRINTED, ask.Attainable(relation), relation, title, options)

    @as_written
    def simulation(
        self,
        id: str,
        predicted: Any,
        run: Callable[[int], tuple[float, float]],
        title: str = "",
        *,
        seed: int = 1,
        tolerance: Any = 0,
        false_alarm: Any = 0.001,
        inputs: Any = None,
        **options: Unpack[Options],
    ) -> Any:
        """Compare a constant with `run(seed)`, which returns an estimate and its Monte Carlo standard error.

        A prediction that is within the relative `tolerance` of the truth is contradicted at the rate `false_alarm`.
        It runs each time, unless `inputs` lists all that it reads but Python modules: files, folders and `"$NAMES"`.
        """
        term, slack, rate = (
            self._notation.formula(predicted),
            exact(tolerance, "tolerance"),
            exact(false_alarm, "a rate"),
        )
        if term.free:
            raise InputError(f"the prediction of {id} needs a value for {', '.join(sorted(term.free))}; use subs")
        if not callable(run) or slack < 0 or not 0 < rate < 1:
            raise InputError(f"{id} needs a function of a seed, a tolerance >= 0 and a false-alarm rate in (0, 1)")
        question = ask.Simulated(term, run, seed, slack, rate, None if inputs is None else named_inputs(id, inputs))
        return self._ledger.add(id, Kind.SIMULATION, question, term, title, options)

    def together(self, id: str, parts: Iterable[Any], title: str = "", **options: Unpack[Options]) -> Any:
        """Claim that earlier claims all hold: the verdict is the weakest of theirs."""
        if not (claims := [self._ledger.cited(part) for part in parts]):
            raise InputError(f"{id} has no parts")
        return self._ledger.add(id, claims[0].kind, ask.Parts(tuple(c.id for c in claims)), None, title, options)

    @as_written
    def erratum(
        self,
        claim: Any,
        consequence: str = "",
        *,
        corrected: Any = None,
        holds_if: Any = (),
        severity: str = "",
        hedged: bool = False,
        exactly: bool = False,
        title: str = "",
        fails: Iterable[Any] = (),
        undermines: Any = (),
    ) -> Any:
        """Expect a claim as printed to fail, and state what holds instead, which is returned.

        `corrected`, a right side or a relation, becomes `id.corrected`; `holds_if` alone becomes `id.conditional`.
        It is asked what the printed claim was, such as a bound on a box, unless it is to hold `exactly`, everywhere.
        `title` is its own, for when the printed one says what is false.
        Severity is `error`, `condition` or `slip`. `fails` lists the suffixes of the parts that fail, if it has parts.
        `undermines` lists the assumptions, or their ids, on which it casts doubt.
        """
        printed, conditional = self._ledger.cited(claim), holds_if not in ((), [])
        severity = severity or ("condition" if conditional and corrected is None else "error")
        doubted = undermines if isinstance(undermines, list | tuple) else [undermines]
        ids = tuple(str(getattr(one, "id", one)) for one in doubted)
        errata.mark(self._ledger, printed, Erratum(severity, consequence, hedged, ids), fails)
        if corrected is None and not conditional:
            return None
        correction = errata.add_correction(self._ledger, printed, corrected, holds_if, title, exactly=exactly)
        right = (
            self._quantities[printed.id].args[1] if corrected is None and printed.id in self._quantities else corrected
        )
        is_formula = correction.formula and not isinstance(right, list | tuple | sympy.Rel)
        return self._quantity(correction, right) if is_formula else correction

    def kernel(
        self,
        name: str,
        quantity: Any,
        arguments: Mapping[str, Any] | None = None,
        *,
        given: Any = (),
        title: str = "",
        equation: str = "",
        instead: str = "",
        gradient: Iterable[Any] | str = (),
        hessian: bool = False,
        first_index: int | str | None = None,
    ) -> None:
        """Generate the function `name`. `arguments` names its symbols, or quantities that the caller is to supply.

        `equation` is its key in the package's EQUATIONS. With `instead`, it warns and names that other kernel.
        The other options are those of `symderiv.kernel`; `gradient` lists arguments by their names.
        """
        origin = caller()
        others = [
            kept.spec
            for kept in self._kernels.values()
            if kept.spec.name != name or not origin.may_replace(kept.origin)
        ]
        for other in (other for other in others if other.name == name or (equation and equation == other.equation)):
            raise InputError(f"there are two kernels for {name if other.name == name else equation}")
        id, givens = self._ledger.cited(quantity).id, exact_relations(self._ledger.read_conditions(given))
        terms = {
            argument: sym(value.name)
            if isinstance(value, sympy.IndexedBase | MatrixFamily)
            else self._notation.formula(value)
            for argument, value in (arguments or {}).items()
        }

        options = kernel_options(gradient, hessian, first_index)

        def made() -> KernelSpec:
            claim = self._ledger.cited(id)
            claim = replace(claim, formula=claim.formula or self._value_of(claim))
            spec = kernel_spec(name, claim, claim.context.assuming(*givens), terms, self._ledger.claims)
            return replace(spec, title=title or spec.title, equation=equation, instead=instead, **options)

        self._kernels[name] = _Kernel(made(), origin, made)

    def formula(self, id: str) -> Any:
        """The quantity that the claim `id` names, written out as a plain SymPy expression."""
        if id not in self._quantities:
            raise InputError(f"{self._document().claim(id).id} names no quantity")
        return self._quantities[id].doit()

    def _tied(self, term: Term, options: Options) -> frozenset[str]:
        return tied_names(term, self._ledger.context_of([term], options.get("given", ())))

    def _quantity(self, claim: Claim, expression: Any) -> Any:
        assert claim.formula is not None
        self._quantities[claim.id] = self._notation.quantity(claim.id, claim.formula, expression)
        return self._quantities[claim.id]

    def _value_of(self, claim: Claim) -> Term | None:
        """What the kernel of a claim that names no quantity computes: its last side, or the formula that it checks."""
        if (last := claim.statement) is None or (isinstance(claim.question, ask.Limit) and last.op != "eq"):
            return None
        if claim.kind is Kind.PRINTED:
            return last.args[0].args[1]
        last = conjuncts(last)[-1]
        return last.args[1] if last.op in (*RELATIONS, "order") else None if last.op in LOGICAL else last

    def _document(self, name: str = "derivation") -> Document:
        claims, outline = self._ledger.finished(), self._ledger.outline
        errata.check_complete(claims)
        # In a notebook, a kernel's claim may have been corrected since, or taken back.
        kept = [kernel for kernel in self._kernels.values() if kernel.spec.claim in self._ledger.claims]
        kernels = tuple(kernel.spec if kernel.origin.run is None else kernel.made() for kernel in kept)
        for spec in (spec for spec in kernels if spec.instead and spec.instead not in self._kernels):
            raise InputError(f"the kernel {spec.name} sends its users to {spec.instead}, which is no kernel")
        return replace(
            self._blank,
            name=self._blank.name or name,
            variables=tuple(self._notation.variables.values()),
            claims=claims,
            kernels=kernels,
            sections=tuple(section for section, _ in outline.sections.values()),
            passages=tuple(outline.passages(claims, self._ledger.claims.keys() | self._ledger.remarks.keys())),
            bibliography=tuple(outline.bibliography.items()),
            remarks=tuple(self._ledger.remarks.values()),
        ).with_kernel_notes()

    def _repr_markdown_(self) -> str:
        from symderiv.derivation.display import document_markdown

        return document_markdown(self._document())
