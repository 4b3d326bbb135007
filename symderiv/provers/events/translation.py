"""A claim and its givens, in variables of two kinds: those with a few listed values, and general ones.

Defined variables are written out. Each comparison within an event becomes a new binary variable, and each formula that
is conditioned on becomes a new variable too. Sound because a new variable is a function of the old ones, and because
a given that cannot be translated is left out.
"""

from collections.abc import Iterable, Iterator
from contextlib import suppress
from dataclasses import dataclass, field
from fractions import Fraction
from itertools import product

from symderiv.algebra.arithmetic import rational
from symderiv.algebra.context import Context
from symderiv.algebra.domain import REAL, Domain
from symderiv.algebra.operators import LOGICAL, NONLOCAL, RELATIONS
from symderiv.algebra.substitution import substitute
from symderiv.algebra.term import ONE, TRUE, ZERO, Term, call, conjuncts, num, sym
from symderiv.functions import unfolded
from symderiv.provers.events.consequences import (
    bernoulli_meaning,
    has_events,
    is_bernoulli,
    is_total,
    needs,
    of_law,
    written_term_by_term,
)
from symderiv.provers.moments.factors import few_values
from symderiv.provers.moments.independence import Statement, statements
from symderiv.provers.moments.premises import Premises
from symderiv.provers.prover import Prover
from symderiv.provers.randomness import (
    AVERAGES,
    Unsupported,
    as_moment,
    has_random_index,
    is_set,
    parts_of,
    speaks_of_chance,
    variables,
)

BINARY = (Fraction(0), Fraction(1))
MOST_VALUES = 8


@dataclass(frozen=True)
class RandomVariable:
    values: tuple[Fraction, ...] = ()  # none for a general variable
    domain: Domain = REAL
    arguments: frozenset[str] | None = None  # it is a function of these
    event: Term | None = None  # it is the indicator of this comparison


@dataclass(frozen=True)
class Conditioning:
    """What stands before and after one bar."""

    targets: frozenset[str]
    known: frozenset[str]  # variables
    observed: frozenset[str]  # those in events
    is_given: bool


@dataclass
class Translation:
    """What it returns has only `E`, `Var` and `Cov` for averages, and a symbol for each variable."""

    prover: Prover  # knows nothing of any one outcome
    variables: dict[str, RandomVariable] = field(default_factory=dict)
    givens: list[Term] = field(default_factory=list)
    independences: list[Statement] = field(default_factory=list)
    conditionings: list[Conditioning] = field(default_factory=list)

    def read(self, claims: Iterable[Term]) -> list[Term]:
        """Translate these terms, and the givens that bear on them."""
        claims, self._context = list(map(written_term_by_term, claims)), self.prover.context
        premises = Premises(self._context)
        givens = _bearing_on(claims, premises)
        self._binary = {given.args[0] for given in givens if is_bernoulli(given)}
        self._definitions = self._defined(givens, claims)
        self._done: dict[Term, Term] = {}
        self._is_given, self._comparisons = False, list[Term]()
        translated = [self.term(claim) for claim in claims]
        self._is_given = True
        for given in givens:
            for part in (*needs(given), *(of_law(given) if given.op == "distributed" else [given])):
                with suppress(Unsupported):
                    self._add(unfolded(part))
        for event in list(self._comparisons):
            if (typical := premises.typical(event)) != event:
                self._add(call("eq", call("P", event), call("P", typical)))
        return translated

    def depends(self, term: Term) -> frozenset[str]:
        """The variables of which a translated term is a function."""
        if term.op in AVERAGES:
            return frozenset(part.value for part in parts_of(term)[2] if part.op not in LOGICAL)
        if term.op == "sym":
            return term.free & self.variables.keys()
        return frozenset().union(*(self.depends(arg) for arg in term.args if arg.free))

    def term(self, node: Term) -> Term:
        if not speaks_of_chance(node, self._context) and not node.has(*AVERAGES):
            return node
        if node not in self._done:
            self._done[node] = self._term(node)
        return self._done[node]

    def _term(self, node: Term) -> Term:
        op, args = node.op, node.args
        if op in ("sym", "idx") and self._context[node.value].is_random:
            return self._variable(node)
        if op in AVERAGES:
            return self._average(as_moment(node))
        if op == "indicator":
            return call("piecewise", ONE, self._event(args[0]), ZERO, TRUE)
        if op == "piecewise":
            return node.with_args(self._event(arg) if place % 2 else self.term(arg) for place, arg in enumerate(args))
        if op == "cdf" and args[0].op != "law" and not variables(args[1], self._context):
            return self.term(call("P", call("le", *args)))
        if op == "independent":
            return Term(op, map(self._independent_part, args))
        if op in NONLOCAL:
            raise Unsupported
        if op in ("abs", "min", "max") and variables(node, self._context) and not node.has("condition"):
            return self.term(_by_cases(node))
        return node.with_args(map(self.term, args))

    def _variable(self, member: Term) -> Term:
        if is_set(member, self._context) or has_random_index(member, self._context):
            raise Unsupported
        definition, is_kept = self._definitions.get(member, (None, True))
        if definition is not None and not is_kept:
            return self.term(definition)
        domain, name = self._context[member.value].domain, str(member)
        values = BINARY if member in self._binary else few_values(domain, MOST_VALUES)
        self.variables.setdefault(name, RandomVariable(values, domain))
        if definition is not None:
            self._tie(name, self.term(definition))
        return sym(name)

    def _tie(self, name: str, formula: Term) -> None:
        """Make the variable a function of the formula's."""
        old, arguments = self.variables[name], self.depends(formula)
        self.variables[name] = RandomVariable(old.values or self._values(formula), old.domain, arguments)
        self.givens.append(call("eq", sym(name), formula))

    def _values(self, formula: Term) -> tuple[Fraction, ...]:
        """Those that a formula may take, if it is plain that they are few."""
        if formula.op == "piecewise":
            found = {rational(value) for value in formula.args[::2]}
        else:
            names = sorted(formula.free)
            supports = [self.variables[name].values if name in self.variables else () for name in names]
            rows = product(*supports) if len(names) <= MOST_VALUES else ()
            found = {rational(substitute(formula, dict(zip(names, map(num, row), strict=True)))) for row in rows}
        values = sorted(value for value in found if value is not None)
        return tuple(values) if len(values) == len(found) <= MOST_VALUES else ()

    def _as_variable(self, term: Term) -> Term:
        formula = self.term(term)
        if formula.op == "sym" and formula.value in self.variables:
            return formula
        if (name := f"({term})") not in self.variables:
            self.variables[name] = RandomVariable()
            self._tie(name, formula)
        return sym(name)

    def _average(self, node: Term) -> Term:
        terms, how, on = parts_of(node)
        if how == "projection":
            raise Unsupported
        arguments, after_bar = [self.term(term) for term in terms], self._after_bar(on)
        self._note(arguments, after_bar)
        return Term(node.op, [*arguments, Term("condition", after_bar)])

    def _after_bar(self, parts: tuple[Term, ...]) -> list[Term]:
        events = [event for part in parts if part.op in LOGICAL for event in conjuncts(self._event(part))]
        known = [self._as_variable(part) for part in parts if part.op not in LOGICAL and variables(part, self._context)]
        return [*events, *known]

    def _note(self, arguments: list[Term], after_bar: list[Term]) -> None:
        groups = (arguments, [p for p in after_bar if p.op not in LOGICAL], [p for p in after_bar if p.op in LOGICAL])
        targets, known, observed = (self.depends(Term("add", group)) for group in groups)
        self.conditionings.append(Conditioning(targets, known, observed, self._is_given))

    def _independent_part(self, part: Term) -> Term:
        if part.op == "condition":
            self._note([], after_bar := self._after_bar(part.args))
            return part.with_args(after_bar)
        return part.with_args(map(self._independent_part, part.args)) if part.op == "group" else self._as_variable(part)

    def _event(self, event: Term) -> Term:
        """An equivalent event, which the values of the listed variables decide."""
        if event.op in ("and", "or", "not"):
            return event.with_args(map(self._event, event.args))
        if event.op not in RELATIONS:
            raise Unsupported
        if (parts := _by_extremes(event, self._context)) is not None:
            return self._event(parts)
        if event not in self._comparisons:
            self._comparisons.append(event)
        left, right = sides = [self.term(side) for side in event.args]
        plain = event.with_args(sides)
        listed = all(name in self.variables and self.variables[name].values for name in plain.free)
        if listed and not plain.has(*NONLOCAL):
            return plain
        if not is_total(event) and not self.prover.defined(event):
            raise Unsupported
        is_true = event.op in ("eq", "gt", "lt")
        if event.op in ("eq", "ne"):
            comparison = call("eq", left, right)
        else:
            comparison = call("gt", left, right) if event.op in ("gt", "le") else call("gt", right, left)
        name = f"({comparison})"
        self.variables.setdefault(name, RandomVariable(BINARY, REAL, self.depends(comparison), comparison))
        return call("eq", sym(name), int(is_true))

    def _add(self, given: Term) -> None:
        if given.op == "independent":
            self.independences += statements(self.term(given))
        elif given.op in RELATIONS or (given.op in ("or", "not") and not given.has(*(NONLOCAL - AVERAGES))):
            self.givens.append(self.term(given))

    def _defined(self, givens: list[Term], claims: list[Term]) -> dict[Term, tuple[Term, bool]]:
        """For each variable that a given defines, its formula, and whether it is also kept as a variable."""
        context, found = self._context, dict[Term, tuple[Term, bool]]()
        nodes = Term("and", (*givens, *claims)).walk()
        named = {arg for node in nodes if node.op in ("condition", "independent", "group") for arg in node.args}

        def reached(term: Term) -> set[Term]:
            members = {node for node in term.walk() if node.op in ("sym", "idx")}
            return members.union(*(reached(found[member][0]) for member in members if member in found))

        def is_listed(term: Term) -> bool:
            if term.op in ("sym", "idx"):
                return term in self._binary or bool(few_values(context[term.value].domain, MOST_VALUES))
            return term.op == "indicator" or all(map(is_listed, term.args))

        for given in givens:
            for head, formula in (given.args, given.args[::-1]) if given.op == "eq" else ():
                if variables(head, context) == (head,) and head not in {*found, *reached(formula)}:
                    found[head] = formula, head in named or (is_listed(head) and not is_listed(formula))
                    domain = context[head.value].domain
                    givens += () if is_listed(head) else domain.conditions(head)
                    break
        return found


def _bearing_on(claims: list[Term], premises: Premises) -> list[Term]:
    """The givens that are linked to the claims, at the indices that these use."""
    whole = Term("and", (*claims, *(given for given in premises.givens if given.op not in ("forall", "iid"))))
    members = [node for node in whole.walk() if node.op == "idx" and node.free <= whole.free]
    givens = list(dict.fromkeys(_with_binary_support(map(written_term_by_term, premises.all_instances(members)))))
    names = frozenset().union(*(claim.free for claim in claims))
    while (more := names.union(*(given.free for given in givens if given.free & names))) != names:
        names = more
    return [given for given in givens if given.free & names]


def _with_binary_support(givens: Iterable[Term]) -> Iterator[Term]:
    """Under an event, or of a formula, a Bernoulli law is no declaration of a variable's values."""
    for given in givens:
        if is_bernoulli(given) and (given.args[0].op not in ("sym", "idx") or has_events(given)):
            yield from bernoulli_meaning(given)
        else:
            yield given


def _by_extremes(event: Term, context: Context) -> Term | None:
    """A bound on a maximum or a minimum of random terms, as bounds on each."""
    for place, side in enumerate(event.args):
        if event.op in ("lt", "le", "gt", "ge") and side.op in ("min", "max") and variables(side, context):
            is_above = (event.op in ("gt", "ge")) == (place == 0)
            parts = [event.with_args([arg, event.args[1]] if place == 0 else [event.args[0], arg]) for arg in side.args]
            return Term("or" if is_above == (side.op == "max") else "and", parts)
    return None


def _by_cases(node: Term) -> Term:
    first, *rest = node.args
    if node.op == "abs":
        return call("piecewise", first, call("gt", first, 0), -first, TRUE)
    other = rest[0] if len(rest) == 1 else node.with_args(rest)
    return call("piecewise", first, call("gt" if node.op == "max" else "lt", first, other), other, TRUE)
