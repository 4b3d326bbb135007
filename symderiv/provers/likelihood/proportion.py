"""`proportional(f, g, x)`: f = c g for some c > 0 that is free of x.

Sound because a constant is only proposed, and the equation is then proved; and because no such constant can serve two
points at which the ratios differ, or one at which the signs do.
"""

from collections.abc import Iterator
from dataclasses import replace
from fractions import Fraction

from symderiv.algebra.context import Sort
from symderiv.algebra.operators import STATISTICAL
from symderiv.algebra.substitution import replaced, substitute
from symderiv.algebra.term import Term, call, num
from symderiv.derivation.step import Step
from symderiv.derivation.verdict import Finding, Verdict
from symderiv.functions.special_values import put_in
from symderiv.provers.calculus.cases import by_cases
from symderiv.provers.calculus.derivatives import slope
from symderiv.provers.identities import simplified
from symderiv.provers.identities.normal_form import rewritten
from symderiv.provers.inequalities.logarithms import logarithm
from symderiv.provers.likelihood.region import parameters_of, region_of
from symderiv.provers.proof import proof
from symderiv.provers.prover import Prover
from symderiv.provers.scopes import unused
from symderiv.provers.search.counterexample import Search
from symderiv.provers.search.evidence import checked

_ANCHORS = tuple(map(Fraction, ("1", "1/2", "0", "2", "-1")))
_WORK = 600


def has_sides(node: Term, prover: Prover) -> bool | None:
    return all(map(prover.defined, node.args[:2])) if node.op == "proportional" else None


def by_constant_ratio(relation: Term, prover: Prover) -> Step | None:
    if relation.op != "proportional":
        return None
    f, g, name = prover.reduce(relation.args[0]), prover.reduce(relation.args[1]), relation.args[2].value
    if step := _by_zero_slope(f, g, name, prover):
        return prover.step("a ratio whose derivative is 0", relation, step)
    for constant in _constants(f, g, name, prover):
        sign = proof(call("gt", constant, 0), prover, _WORK // 2)
        if sign and (step := proof(call("eq", f, constant * g), prover, _WORK)):
            return prover.step("a constant ratio", relation, step, sign)
    return None


def _constants(f: Term, g: Term, name: str, prover: Prover) -> Iterator[Term]:
    """The ratio where it simplifies, in some pair of cases; and else its value at a point."""
    ratios = [top / bottom for top in _cases(f) for bottom in _cases(g)]
    for ratio in ratios:
        there = prover.under(call("ne", ratio.args[1], 0))
        found = (form for form in (simplified(ratio, there), rewritten(ratio, there)) if form and name not in form.free)
        if constant := next(found, None):
            yield constant
    anchors = [num(anchor) for anchor in _ANCHORS if anchor in prover.context[name].domain]
    yield from (put_in(ratios[0], name, anchor) for anchor in anchors[:2] if ratios)


def _cases(term: Term) -> list[Term]:
    """The term with each piecewise part on one of its branches that is not 0."""
    part = next((node for node in term.walk() if node.op in ("piecewise", "indicator")), None)
    if part is None:
        return [] if term == num(0) else [term]
    values = [value for value in part.args[::2] if value != num(0)] if part.op == "piecewise" else [num(1)]
    return [case for value in values[:1] for case in _cases(replaced(term, {part: value}))]


def _by_zero_slope(f: Term, g: Term, name: str, prover: Prover) -> Step | None:
    """Positive, smooth sides whose logarithms have the same derivative throughout an interval."""
    with prover.budget.at_most(_WORK):
        if not all(prover.quickly(call("gt", side, 0)) for side in (f, g)):
            return None
        regions = by_cases(lambda there: region_of(name, prover.context, there), parameters_of(name, prover))
        if not regions or prover.context[name].domain.integer:
            return None
        rates = [slope(logarithm(side, prover), name, prover) for side in (f, g)]
        return prover.proves(call("eq", rates[0], rates[1])) if rates[0] and rates[1] else None
    return None


def refute_proportion(relation: Term, prover: Prover) -> Finding | None:
    if relation.op != "proportional":
        return None
    f, g, x = relation.args
    context, other = prover.context, unused(x.value, prover, relation)
    steering = [given for given in context.givens if x.value in given.free]
    if context[x.value].sort is not Sort.SCALAR or any(given.has(*STATISTICAL) for given in steering):
        return None
    moved = {x.value: other}
    two = prover.under(*(substitute(g, moved) for g in steering), declare=[replace(context[x.value], name=other.value)])
    f, g = (side if not side.has(*STATISTICAL) or not prover.defined(side) else prover.reduce(side) for side in (f, g))
    tests = (
        (call("eq", f * substitute(g, moved), substitute(f, moved) * g), two, f"the ratio differs at {x} and {other}"),
        (call("eq", call("sign", f), call("sign", g)), prover, "the sides differ in sign"),
    )
    for test, there, reason in tests:
        if (found := _counterexample(test, there)) is not None:
            return replace(found, reason=reason, sides=()) if found.verdict is Verdict.REFUTED else found
    return None


def _counterexample(test: Term, prover: Prover) -> Finding | None:
    search = Search(test, prover)
    if not search.space.is_scalar:
        refuters = (refuter for toolkit in prover.toolkits(test) for refuter in toolkit.refuters)
        findings = (refuter(test, prover) for refuter in refuters)
        return next((f for f in findings if f and f.verdict in (Verdict.REFUTED, Verdict.UNDEFINED)), None)
    failure = search.at_poles(5000) if not prover.defined(test) else None
    if (failure := failure or search.in_order(60, 8000)) is None:
        return None
    return checked(test, test, search.smallest(failure).point, search.space, prover)
