"""One search for a counterexample, among the parameters of one family of distributions."""

from collections.abc import Iterator
from dataclasses import replace
from fractions import Fraction
from itertools import combinations_with_replacement, islice

from symderiv.algebra.arithmetic import folded, plus
from symderiv.algebra.context import Context, Sort
from symderiv.algebra.substitution import substitute
from symderiv.algebra.term import ZERO, Term, call, conjuncts, num, sym
from symderiv.derivation.verdict import Finding, Witness
from symderiv.evaluation import NoValue, Point, Undecided, holds_at, value_at
from symderiv.evaluation.evaluator import as_term
from symderiv.evaluation.point import Key
from symderiv.provers.logic import negation
from symderiv.provers.moments.family import Design, Family
from symderiv.provers.moments.premises import Premises, independent_family, unquantified
from symderiv.provers.moments.projection import covariance_atom
from symderiv.provers.moments.realisation import Realisation
from symderiv.provers.outcomes import (
    lasting_givens,
)
from symderiv.provers.prover import Prover
from symderiv.provers.randomness import Unsupported
from symderiv.provers.search.counterexample import Search
from symderiv.provers.search.evidence import checked
from symderiv.provers.search.proposals import solver_points
from symderiv.provers.search.space import pick, seeded
from symderiv.provers.search.values import usual

_POINTS = 30
_NODES_A_UNIT = 300
_MOST_FOR_SOLVER = 16
_SOLVING = 150
_MOST_DESCRIBED = 3
_USUAL = {
    kind: [Fraction(value) for value in values.split()]
    for kind, values in {"Var": "1 1 2 4", "Cov": "0 0 1/2 -1/2 1", "E": "0 1 -1 2"}.items()
}


class FamilySearch:
    def __init__(self, relation: Term, lengths: dict[str, Term], design: Design, prover: Prover) -> None:
        context = Context(prover.context.variables, tuple(substitute(g, lengths) for g in prover.context.givens))
        self._lengths, self._written = lengths, substitute(relation, lengths)
        self._prover = prover.afresh(context)
        self._realise(design, {})
        # A parameter that a given sets to a number is not searched for, and its zeros thin out the other conditions.
        pairs = [given.args for given in self._givens if given.op == "eq"]
        fixed = {a: b for a, b in pairs if a.op == "sym" and b.op == "num" and self._admits(a, b)}
        if fixed:
            self._realise(design, fixed)
        scalars = [v for v in context.variables if v.sort in (Sort.SCALAR, Sort.FUNCTION) and not v.indices]
        givens = (*self._givens, *self._family.conditions())
        if not all(holds_at(given, {}) for given in givens if not given.free):
            raise Unsupported
        givens = tuple(dict.fromkeys(given for given in givens if given.free))
        self.points = Search(
            self._relation, prover.afresh(Context((*scalars, *self._family.parameters.values()), givens))
        )

    def failure(self, *, small: bool = True) -> Finding | None:
        """Unless it is to be `small`, and so read by someone, any point will do."""
        search = self.points
        found = search.among(islice(self._points(), 1), 5000)
        found = found or (None if small else search.among(self._degenerate(), 20_000))
        found = found or search.among(self._points(), 20_000)
        if not (found and found.undefined) and not self._prover.defined(self._written):
            search.only_undefined = found is not None
            found = search.among(self._degenerate(), 5000) or search.at_poles(10_000) or found
        if not found and len(search.space.scalars) <= _MOST_FOR_SOLVER:
            self._prover.budget.spend(_SOLVING)
            found = search.among(solver_points([negation(self._relation)], search), 10_000)
        if not found:
            self._prover.budget.spend(search.meter.used // _NODES_A_UNIT)
            return None
        point = (search.smallest(found) if small else found).point
        finding = checked(self._relation, self._relation, point, search.space, search.prover)
        if finding is None:
            return None
        normal = [self._family.is_normal(member) for member in self._family.members]
        kind = "normal" if all(normal) else "discrete and normal" if any(normal) else "discrete"
        witness = self._described(point, finding.witness)
        reason = finding.reason if "#" not in finding.reason else "a side has no value"
        return replace(finding, method=f"a {kind} distribution", witness=witness, reason=reason)

    def _realise(self, design: Design, fixed: dict[Term, Term]) -> None:
        context = self._prover.context
        self._family = Family(design, context, fixed)
        self._under = under = Realisation(self._family, Premises(context), self._prover)
        stated = lasting_givens(context)
        claim, *plain = map(under.finite, [self._written, *(given for given in stated if given.op != "forall")])
        self._family.listed = set(under.indices)
        general = [_pairwise(given) if independent_family(given) else given for given in stated if given.op == "forall"]
        instances = [under.finite(instance) for given in general for instance in under.instances(given)]
        self._relation = under.surely(claim)
        conditions = (condition for given in (*plain, *instances) for condition in under.given(given))
        self._givens = list(dict.fromkeys(part for condition in conditions for part in conjuncts(condition)))

    def _admits(self, parameter: Term, number: Term) -> bool:
        return any(v.name == parameter.value and number.value in v.domain for v in self._family.parameters.values())

    def _points(self) -> Iterator[tuple[Point, None]]:
        """Uncorrelated variables first, and then small numbers that are likely to make a covariance matrix."""
        space, choose, kinds = self.points.space, seeded(5), self._kinds()
        for turn in range(_POINTS):
            pools = {name: _USUAL.get(kinds.get(name, ""), space.values(name)[: 3 + turn]) for name in space.scalars}
            picked = {name: pick(pool, choose) if turn else pool[0] for name, pool in pools.items()}
            yield space.completed({(name, ()): num(value) for name, value in picked.items()}, choose), None
            if not turn and self._family.design.sides == 4:
                yield space.completed(dict(self._contrasts()), choose), None
        yield from self._degenerate()

    def _contrasts(self) -> Iterator[tuple[Key, Term]]:
        """Tables of 1 and -1 that are uncorrelated, though each is the product of two others."""
        tables = {name: v for name, v in self._family.parameters.items() if name.value == "#value"}
        members = list(dict.fromkeys(name.args[0] for name in tables))
        for name, variable in tables.items():
            sign = (-1) ** ((members.index(name.args[0]) + 1) & int(name.args[-1].value)).bit_count()
            if variable.name in self.points.space.scalars and Fraction(sign) in variable.domain:
                yield (variable.name, ()), num(sign)

    def _degenerate(self) -> Iterator[tuple[Point, None]]:
        """Points at which nothing varies, all vary together or in opposition, or one varies alone."""
        space, kinds = self.points.space, self._kinds()
        spreads = [name for name in space.scalars if kinds.get(name) in ("Var", "Cov")]
        together = [{name: 1 if kinds[name] == "Var" else sign for name in spreads} for sign in (1, -1)]
        alone = [{name: 1} for name in spreads if kinds[name] == "Var"]
        for values in ({}, *together, *alone):
            yield space.completed({(name, ()): num(values.get(name, 0)) for name in spreads}, seeded(6)), None

    def _kinds(self) -> dict[str, str]:
        return {variable.name: name.op for name, variable in self._family.parameters.items()}

    def _described(self, point: Point, found: Witness) -> Witness:
        """The scalars, the moments, and the chances of the values of the discrete variables."""
        family = self._family
        pairs = [(sym(name), value) for name, value in self._lengths.items()]
        pairs += [pair for pair in found if not pair[0].value.startswith("#")]
        point = Point(dict(point.values), point.rules, self._simplest)
        for name, variable in family.parameters.items():
            symbol = sym(variable.name)
            if name.op != "apply" and (symbol in family.fixed or variable.name in self.points.space.scalars):
                pairs.append((name, _exact(family.fixed.get(symbol, symbol), point)))
        pairs += [(covariance_atom(x, x), ZERO) for x in family.members if family.is_empty(x)]
        discrete = list({family.label(x): x for x in reversed(family.members) if not family.is_normal(x)}.values())
        discrete.sort(key=str)
        for group in _sharing_coins(discrete, family):
            pairs += self._table(group, point)
        return tuple(pairs)

    def _simplest(self, key: Key) -> Term:
        """A value for a parameter that plays no part."""
        return next(num(usual(v.domain)[0]) for v in self._family.parameters.values() if v.name == key[0])

    def _table(self, group: list[Term], point: Point) -> Iterator[tuple[Term, Term]]:
        family = self._family
        try:
            if len(group) <= _MOST_DESCRIBED:
                moments = [call("E", x) for x in group]
                for node in (*moments, *(covariance_atom(*pair) for pair in combinations_with_replacement(group, 2))):
                    value = self._under.surely(call("eq", node, 0)).args[0]
                    yield node.with_args(map(family.label, node.args)), _exact(value, point)
            chances: dict[Term, list[Term]] = {}
            for outcome, chance in family.outcomes(group):
                row = [call("eq", family.label(x), _exact(family.value(x, outcome), point)) for x in group]
                chances.setdefault(call("P", row[0] if len(row) == 1 else Term("and", row)), []).append(chance)
        except Unsupported:
            return
        yield from ((event, _exact(plus(*parts), point)) for event, parts in chances.items())


def _pairwise(family: Term) -> Term:
    """In these laws, members that are independent in pairs are so mutually."""
    body, names = unquantified(family)
    others = {name: sym(f"#{name}") for name in names}
    same = Term("and", [call("eq", sym(name), other) for name, other in others.items()])
    given = call("or", same, call("independent", body.args[0], substitute(body.args[0], others)))
    for name in (*map(sym, names), *others.values()):
        given = call("forall", given, name)
    return given


def _sharing_coins(members: list[Term], family: Family) -> list[list[Term]]:
    groups: list[list[Term]] = []
    for member in members:
        linked = [group for group in groups if any(set(family.coins(member)) & set(family.coins(x)) for x in group)]
        groups = [*(group for group in groups if group not in linked), [*(x for g in linked for x in g), member]]
    return groups


def _exact(formula: Term, point: Point) -> Term:
    try:
        value = value_at(formula, point)
        if hasattr(value, "q"):
            return as_term(value)
    except (NoValue, Undecided):
        pass
    return folded(substitute(formula, {name: point[name, ()] for name in formula.free}))
