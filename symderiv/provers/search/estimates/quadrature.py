"""Double-exponential quadrature, split where the integrand may peak or bend.

It must converge relative to the integral of |f|, so a missed peak, which leaves only erratic tiny sums, is refused.
"""

import math
from collections.abc import Callable
from fractions import Fraction
from itertools import pairwise

from flint import arb

from symderiv.algebra.operators import RELATIONS
from symderiv.algebra.term import ZERO, Term, infinity
from symderiv.evaluation import NoValue, Point, Undecided, value_at
from symderiv.evaluation.effort import Place
from symderiv.evaluation.instantiation import with_parameters
from symderiv.evaluation.outcomes import OutOfReach
from symderiv.functions import record_of
from symderiv.provers.search.estimates.oscillation import phase_of, tail
from symderiv.provers.search.roots import roots

_TOLERANCE = 1e-10
_LEVELS = 7
_MOST_PIECES = 12
_BENDS = ("abs", "sign", "min", "max", *RELATIONS)


def integral_estimate(integral: Term, at: Place) -> arb:
    body, variable, *ends = integral.args
    if body.has("floor", "ceil"):
        raise OutOfReach
    lower, upper = (arb.pos_inf() * infinity(end) if infinity(end) else arb(at.value(end)) for end in ends)
    if not (lower < upper or lower > upper):
        if lower == upper and lower.is_finite():
            return arb(0)
        raise OutOfReach
    side, (lower, upper) = 1 if lower < upper else -1, sorted((lower, upper))
    cuts = [lower]
    for cut in sorted(
        _landmarks(body, variable.value, at) or ([] if lower.is_finite() or upper.is_finite() else [arb(0)])
    ):
        if cuts[-1] < cut < upper:
            cuts.append(cut)
    if len(cuts) > _MOST_PIECES:
        raise OutOfReach

    def integrand(x: arb) -> arb:
        try:
            return arb(at.binding({variable.value: x}).value(body))
        except NoValue:  # perhaps at this one point alone
            raise OutOfReach from None

    phase = phase_of(body, variable.value)

    def area(a: arb, b: arb) -> arb:
        try:
            return _piece(integrand, a, b)
        except OutOfReach:
            if phase is None or a.is_finite() == b.is_finite():
                raise
        start, outward = (a, 1) if a.is_finite() else (b, -1)
        turn, beyond = tail(integrand, phase, variable.value, start, outward, at)
        return _piece(integrand, *sorted((start, turn))) + beyond

    return side * sum((area(a, b) for a, b in pairwise([*cuts, upper])), arb(0))


def _landmarks(body: Term, name: str, at: Place) -> list[arb]:
    """Where the argument of a kink, a square or a bell-shaped or S-shaped function vanishes."""
    found = []
    for node in body.walk():
        shaped = node.op == "pow" or (len(node.args) == 1 and record_of(node.op).direction != 0)
        shaped = shaped and phase_of(node, name) is None  # a wave has too many zeros to list
        if not (shaped or node.op in _BENDS) or name not in node.free:
            continue
        argument = node.args[0] - (node.args[1] if node.op in _BENDS and len(node.args) > 1 else ZERO)
        try:
            zeros = roots(with_parameters(argument, at, keep=frozenset([name])), (name, ()), Point())
            found += [arb(value_at(zero, {}, precision=384)) for zero in zeros]
        except Undecided:
            zeros = []
        if node.op in _BENDS and (not zeros or len(node.args) > 2):
            raise OutOfReach
    return found


def _piece(integrand: Callable[[arb], arb], lower: arb, upper: arb) -> arb:
    def weighted(t: float) -> arb:
        spread = arb(math.pi * math.sinh(t)).exp()
        if lower.is_finite() and upper.is_finite():
            x, slope = lower + (upper - lower) * spread / (1 + spread), (upper - lower) * spread / (1 + spread) ** 2
        else:
            x, slope = lower + spread if lower.is_finite() else upper - spread, spread
        return integrand(x.mid()) * slope * (math.pi * math.cosh(t))

    # The steps are quarters, halved at each level. Each way they stop where the terms no longer count.
    terms = {Fraction(0): weighted(0)}
    reach = [_reach(weighted, terms, side) for side in (-1, 1)]
    if all(term == 0 for term in terms.values()):
        return arb(0)
    totals = [sum(terms.values(), arb(0)) / 4]
    for level in range(3, _LEVELS + 1):
        step = Fraction(1, 2**level)
        terms |= {k * step: weighted(k / 2**level) for k in range(int(reach[0] / step) + 1, int(reach[1] / step), 2)}
        totals.append(sum(terms.values(), arb(0)) / 2**level)
        allowed = _TOLERANCE * sum(map(abs, terms.values()), arb(0)) / 2**level
        if allowed > 0 and abs(totals[-1] - totals[-2]) < allowed and all(abs(terms[end]) < allowed for end in reach):
            return totals[-1] + arb(0, 20 * allowed.upper())
    raise OutOfReach


def _reach(weighted: Callable[[float], arb], terms: dict[Fraction, arb], side: int) -> Fraction:
    largest, quiet = abs(terms[Fraction(0)]), 0
    for quarters in range(1, 20):
        t = Fraction(side * quarters, 4)
        terms[t] = weighted(float(t))
        largest = largest.max(abs(terms[t]))
        quiet = quiet + 1 if abs(terms[t]) < largest * _TOLERANCE**2 else 0
        if quiet > 1 and quarters > 7:
            break
    return t
