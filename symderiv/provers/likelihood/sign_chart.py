"""The stretches of an open interval on which a smooth term keeps one sign.

Sound because each factor is either proved to keep its sign, or is strictly monotone, convex or concave and is judged
by its limits at the ends: with opposite signs there it crosses 0 exactly once. A proposed crossing is checked.
"""

from contextlib import suppress
from fractions import Fraction

from flint import arb

from symderiv.algebra.substitution import substitute
from symderiv.algebra.term import Term, call, infinity, num
from symderiv.evaluation import enclose, holds_at
from symderiv.functions.balls import fraction_near
from symderiv.functions.derivative import continuity
from symderiv.functions.interval import to_ball
from symderiv.functions.special_values import put_in
from symderiv.provers.calculus.approaches import Approach
from symderiv.provers.calculus.cases import Beyond, sign_of, with_equalities
from symderiv.provers.calculus.derivatives import slope
from symderiv.provers.calculus.limits import Missing, tendency
from symderiv.provers.identities import simplified
from symderiv.provers.likelihood.region import Region
from symderiv.provers.likelihood.scores import Factors, separated_factors
from symderiv.provers.prover import Prover
from symderiv.provers.solving import solutions

# Open stretches from left to right, each with the sign there. Two that adjoin with the sign 0 are 0 between them too.
Chart = list[tuple[Region, int]]
_DEEPEST = 2
_HALVINGS = 50
_REACHES = sorted(range(-24, 25, 3), key=abs)  # powers of 2, at which to look for each sign
_WORK_ON_A_SIGN = 200


class Unsolved(Beyond):
    """A factor crosses 0 once in the region, from the sign `before`, at a point with no closed form."""

    def __init__(self, factor: Term, region: Region, before: int) -> None:
        self.factor, self.region, self.before = factor, region, before

    def enclosure(self) -> arb:
        """By bisection, where there are no parameters. The ends of the ball are shown to have opposite signs."""
        name, found = self.region.name, dict[int, Fraction]()
        ends = [enclose(end.place, {}) for end in (self.region.lower, self.region.upper)]
        anchors = [fraction_near(end) for end in ends if end is not None] or [Fraction(0)]
        for point in (anchor + side * Fraction(2) ** k for k in _REACHES for anchor in anchors for side in (1, -1)):
            if len(found) < 2 and all(holds_at(bound, {}) for bound in self.region.holds(num(point))):
                found |= {sign: point for sign in (1, -1) if holds_at(call("gt", sign * self.factor, 0), {name: point})}
        if len(found) < 2:
            raise Beyond
        for _ in range(_HALVINGS):
            middle = (found[1] + found[-1]) / 2
            found |= {sign: middle for sign in (1, -1) if holds_at(call("gt", sign * self.factor, 0), {name: middle})}
        self.region.prover.budget.spend(_HALVINGS)
        return to_ball(found[1]).union(to_ball(found[-1]))


def sign_chart(term: Term, region: Region, depth: int = 0) -> Chart:
    """Of a term that is smooth inside the region. Raises `Beyond`, or `Fork` where the parameters matter."""
    region = region.opened()
    term = with_equalities(term, region.prover) if not term.has("sum") else term
    if region.name not in term.free:
        return [(region, sign_of(term, region.prover))]
    failure = Beyond()
    for factored in separated_factors(term, region.name, region.inside):
        try:
            return _of_product(factored, region, depth)
        except Beyond as beyond:
            failure = beyond
    raise failure


def kept_sign(term: Term, inside: Prover, *, thorough: bool = False) -> int | None:
    """1 or -1, if the term is proved to have that sign throughout."""
    for sign, op in ((1, "gt"), (-1, "lt")):
        with inside.budget.at_most(_WORK_ON_A_SIGN):
            if (inside.proves if thorough else inside.quickly)(call(op, term, 0)):
                return sign
    return None


def limit_at(term: Term, region: Region, side: int) -> Term:
    """The limit at the upper (1) or the lower (-1) end, which may be infinite."""
    end, prover = (region.upper if side > 0 else region.lower).place, region.prover
    if not infinity(end) and is_continuous_at(term, region.name, end, prover):
        return put_in(term, region.name, end)
    found = tendency(term, Approach(region.name, end, infinity(end) or -side), prover)
    if isinstance(found, Missing):
        raise Beyond
    return found


def is_continuous_at(term: Term, name: str, point: Term, prover: Prover) -> bool:
    needs = [substitute(need, {name: point}) for need in continuity(term, name)]
    with prover.budget.at_most(_WORK_ON_A_SIGN):
        return prover.defined(substitute(term, {name: point})) and all(map(prover.quickly, needs))
    return False


def _of_product(factored: Factors, region: Region, depth: int) -> Chart:
    constant, parts = factored
    sign, changing = (constant > 0) - (constant < 0), []
    for part, count in parts:
        if region.name not in part.free:
            sign *= sign_of(part, region.prover) ** abs(count)
        elif kept := kept_sign(part, region.inside):
            sign *= kept ** abs(count)
        else:
            changing.append((part, abs(count)))
    chart = [(region, sign)]
    for part, count in changing if sign else ():
        try:
            chart = [
                (piece, own * other**count) for whole, own in chart for piece, other in _of_factor(part, whole, depth)
            ]
        except Unsolved as unsolved:
            if len(changing) > 1 or count % 2 == 0 or depth:
                raise Beyond from None
            raise Unsolved(part, unsolved.region, sign * unsolved.before) from None
    return chart


def _of_factor(factor: Term, region: Region, depth: int) -> Chart:
    inside = region.inside
    if (rate := slope(factor, region.name, inside)) is None:
        raise Beyond
    rate = simplified(rate, inside)
    if region.name not in rate.free:
        return _of_monotone(factor, region, sign_of(rate, region.prover))
    if direction := kept_sign(rate, inside):
        return _of_monotone(factor, region, direction)
    if (bend := slope(rate, region.name, inside)) is not None and kept_sign(simplified(bend, inside), inside):
        with suppress(_NoCrossing):
            return _across(factor, region)
    if sign := kept_sign(factor, inside, thorough=True):
        return [(region, sign)]
    if depth == _DEEPEST:
        raise Beyond
    slopes = sign_chart(rate, region, depth + 1)
    try:
        return [pair for piece, direction in slopes for pair in _of_monotone(factor, piece, direction)]
    except Unsolved:
        if len(slopes) > 1:
            raise Beyond from None
        raise


class _NoCrossing(Beyond):
    """The signs at the ends are not opposite."""


def _sign_at(factor: Term, region: Region, side: int) -> int:
    end = limit_at(factor, region, side)
    return infinity(end) or sign_of(end, region.prover)


def _of_monotone(factor: Term, region: Region, direction: int) -> Chart:
    if not direction:
        return [(region, _sign_at(factor, region, 1))]
    for side in (-1, 1):  # it starts at or beyond 0, or ends at or short of it
        if _sign_at(factor, region, side) != side * direction:
            return [(region, -side * direction)]
    return _across(factor, region)


def _across(factor: Term, region: Region) -> Chart:
    """A factor that crosses 0 just once if its signs at the ends are opposite."""
    before, prover = _sign_at(factor, region, -1), region.prover
    if before * _sign_at(factor, region, 1) >= 0:
        raise _NoCrossing
    for root in solutions(factor, region.name, region.inside):
        if _is_crossing(root, factor, region):
            return list(zip(region.cut(simplified(root, prover)), (before, -before), strict=True))
    raise Unsolved(factor, region, before)


def _is_crossing(root: Term, factor: Term, region: Region) -> bool:
    prover = region.prover
    with prover.budget.at_most(2 * _WORK_ON_A_SIGN):
        if prover.defined(root) and all(map(prover.proves, region.holds(root))):
            known = prover.under(*(bound for bound in region.holds(root) if bound.free))
            return known.proves(call("eq", substitute(factor, {region.name: root}), 0)) is not None
    return False
