"""Infinite sums and products: directly where the terms fall fast, and else by Levin's u-transform.

Terms far out are probed first, because acceleration gives a divergent series a value too.
"""

from itertools import pairwise
from math import comb

from flint import arb, fmpq

from symderiv.algebra.operators import RELATIONS
from symderiv.algebra.term import Term, infinity
from symderiv.evaluation.effort import Place
from symderiv.evaluation.outcomes import OutOfReach

_TOLERANCE = 1e-14
_MOST_TERMS = 512
_PROBES = tuple(3**power for power in range(6, 26, 2))
_ACCELERATED = (30, 45, 60)


def series_estimate(series: Term, at: Place) -> arb:
    body, _, lower, upper = series.args
    if body.has("floor", "ceil", "min", "max", *RELATIONS) or infinity(lower) > 0 or infinity(upper) < 0:
        raise OutOfReach
    if not (infinity(lower) and infinity(upper)):
        return _one_way(series, at, at.integer(lower if infinity(upper) else upper), infinity(upper) or -1)
    up, down = _one_way(series, at, 0, 1), _one_way(series, at, -1, -1)
    return up + down if series.op == "sum" else up * down


def _one_way(series: Term, at: Place, first: int, direction: int) -> arb:
    body, index = series.args[:2]
    neutral = int(series.op == "product")

    def term(count: int) -> arb:
        return arb(at.binding({index.value: fmpq(first + direction * count)}).value(body))

    totals, sizes = [arb(neutral)], []
    for count in range(_MOST_TERMS):
        value = term(count)
        totals.append(totals[-1] * value if neutral else totals[-1] + value)
        sizes.append(abs(value - neutral))
        allowed = _TOLERANCE * (1 if neutral else abs(totals[-1]) + _TOLERANCE * sum(sizes[:8], arb(0)))
        if count % 32 == 31 and all(size * count < allowed for size in sizes[-12:]):
            later = [count * step // 4 for step in (5, 6, 8, 12, 16, 32, 64, 256)]
            rests = [size * count for size in sizes[-12:]] + [abs(term(far) - neutral) * far for far in later]
            if all(rest < allowed for rest in rests):
                error = 100 * sum(rests, arb(_TOLERANCE**3 * allowed))
                return totals[-1] + arb(0, (error * (abs(totals[-1]) if neutral else 1)).upper())
    far = [abs(term(count) - neutral) for count in _PROBES]
    if not all(later < earlier / 2 for earlier, later in pairwise([sizes[_ACCELERATED[-1]], *far])):
        raise OutOfReach
    alternates = (totals[-1] - totals[-2]) * (totals[-2] - totals[-3]) < 0
    if not alternates and not far[-1] < far[-2] / 10:  # the probes are nine times apart
        raise OutOfReach
    *rough, best = (levin(totals[: count + 2]) for count in _ACCELERATED)
    allowed = _TOLERANCE * abs(best)
    if not all(abs(value - best) < allowed for value in rough):
        raise OutOfReach
    return best + arb(0, (1000 * allowed).upper())


def levin(totals: list[arb]) -> arb:
    """The limit to which the partial sums seem to tend."""
    skipped = 4  # the first terms are often zero or irregular
    order = len(totals) - skipped - 1
    above = below = arb(0)
    for k in range(order + 1):
        place = skipped + k
        weight = (-1) ** k * comb(order, k) * arb(place) ** (order - 2) / (totals[place] - totals[place - 1])
        above, below = above + weight * totals[place], below + weight
    return above / below
