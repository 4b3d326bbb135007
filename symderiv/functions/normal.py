"""The standard normal law's density, distribution and quantile functions, and the error functions."""

from collections.abc import Callable
from fractions import Fraction
from math import prod

from flint import arb, fmpq

from symderiv.algebra.arithmetic import folded, negative
from symderiv.algebra.term import PI, ZERO, Term, call
from symderiv.functions.balls import NoValue, Number, entire, entire_complex, moderate, sign, within_unit
from symderiv.functions.exponential import EXP, SQRT
from symderiv.functions.interval import (
    LINE,
    OPEN_UNIT,
    PI_RANGE,
    POSITIVE,
    PROBABILITY,
    THROUGH_ORIGIN,
    Interval,
    increasing,
    point,
)
from symderiv.functions.lemmas import implies, inside, same_sign
from symderiv.functions.record import Bounds, Expansion, Known, everywhere, regular

_0, _HALF = Fraction(0), Fraction(1, 2)
_ROOT_TWO = call("sqrt", 2)
_erf_range = increasing(arb.erf, LINE, OPEN_UNIT, THROUGH_ORIGIN)


def _probability(value: arb) -> arb:
    return (-value / arb(2).sqrt()).erfc() / 2


def _quantile(value: Number) -> Number:
    if sign(value) <= 0 or sign(1 - value) <= 0:
        raise NoValue("needs an argument in (0, 1)")
    if value > fmpq(1, 2):
        return -_quantile(1 - value)
    moderate(1 / value)
    return -arb(2).sqrt() * arb(2 * value).erfcinv()


def _density(x: Term) -> Term:
    return call("exp", -(x**2) / 2) / call("sqrt", 2 * PI)


def _density_range(x: Interval) -> Interval:
    height = SQRT.range(PI_RANGE.scaled(Fraction(2))).reciprocal()
    return POSITIVE.meet(EXP.range(x.power(2).scaled(-_HALF)).times(height))


def _erf_slope(x: Term) -> Term:
    return 2 * call("exp", -(x**2)) / call("sqrt", PI)


def _erfc_tail(x: Term) -> Expansion:
    factor = call("exp", -(x**2)) / (x * call("sqrt", PI))
    return Expansion(0, factor, -1 / (2 * x**2), lambda k: prod(range(1, 2 * k, 2)))


def _mills(left: int, right: int, stretch: int, slope: Callable[[Term], Term]) -> Callable[..., Bounds | None]:
    """From the convergents of Laplace's continued fraction for the normal tail, which lie on alternate sides of it.

    The function goes from the limit `left` to `right`, and its slope is that size, which falls as exp(-stretch x^2/2).
    """

    def bounds(known: Known, x: Term) -> Bounds | None:
        side = next((side for side, test in ((1, "gt"), (-1, "lt")) if known.quickly(call(test, x, 0))), None)
        if side is None:
            return None
        square, scale = x**2 if stretch == 1 else stretch * x**2, slope(x) * (x if side > 0 else negative(x))
        below = [scale / (square + 1), scale * (square + 5) / (square**2 + 6 * square + 3)]
        above = [scale / square, scale * (square + 2) / (square * (square + 3))]
        limit, direction = right if side > 0 else left, -side if right > left else side
        lowers, uppers = ([limit + direction * tail for tail in tails] for tails in (below, above)[::direction])
        return Bounds("Mills' ratio", lowers, uppers)

    return bounds


FAMILY = (
    regular(
        "erf",
        domain=everywhere,
        ball=entire(arb.erf),
        spelling=lambda x: 2 * call("Phi", _ROOT_TWO * x) - 1,
        slopes=lambda x: (_erf_slope(x),),
        by_parts=True,
        far_out=lambda x: call("sign", x) * (1 - call("erfc", call("abs", x))),
        range=_erf_range,
        direction=1,
        centre=_0,
        facts=lambda y, x: same_sign(x, y),
        bounds=_mills(-1, 1, 2, _erf_slope),
        inverse="erfinv",
        preimages=lambda y: [call("Phi_inv", folded((y + 1) / 2)) / _ROOT_TWO],
        confused_with="erfc",
    ),
    regular(
        "erfc",
        domain=everywhere,
        ball=entire(arb.erfc),
        spelling=lambda x: 2 - 2 * call("Phi", _ROOT_TWO * x),
        slopes=lambda x: (-_erf_slope(x),),
        by_parts=True,
        at_infinity=_erfc_tail,
        range=lambda x: _erf_range(x).negated().plus(point(1)),
        direction=-1,
        centre=Fraction(1),
        facts=lambda y, x: same_sign(x, 1 - y),
        bounds=_mills(2, 0, 2, _erf_slope),
        preimages=lambda y: [-call("Phi_inv", folded(y / 2)) / _ROOT_TWO],
        confused_with="erf",
    ),
    regular(
        "erfinv",
        domain=lambda y: inside(-1, y, 1),
        ball=within_unit(arb.erfinv, ends=False),
        definition=lambda y: call("Phi_inv", (y + 1) / 2) / _ROOT_TWO,
        slopes=lambda y: (1 / _erf_slope(call("erfinv", y)),),
        direction=1,
        centre=_0,
        inverse="erf",
        latex=r"\operatorname{erf}^{-1}",
    ),
    regular(
        "Phi",
        domain=everywhere,
        ball=entire(_probability),
        holomorphic=entire_complex(_probability),
        slopes=lambda x: (call("phi", x),),
        by_parts=True,
        far_out=lambda x: call("erfc", -x / _ROOT_TWO) / 2,
        range=increasing(_probability, LINE, PROBABILITY, {_0: _HALF}),
        direction=1,
        centre=_HALF,
        facts=lambda y, x: same_sign(x, 2 * y - 1),
        bounds=_mills(0, 1, 1, lambda x: call("phi", x)),
        inverse="Phi_inv",
        aliases=("Φ",),
        latex=r"\Phi",
        confused_with="phi",
    ),
    regular(
        "phi",
        domain=everywhere,
        ball=lambda x: (-moderate(x * x) / 2).exp() / (2 * arb.pi()).sqrt(),
        spelling=_density,
        special=lambda x: 1 / call("sqrt", 2 * PI) if x == ZERO else None,
        slopes=lambda x: (-(x * call("phi", x)),),
        far_out=_density,
        range=_density_range,
        direction=-1,
        even=True,
        aliases=("φ", "ϕ"),
        latex=r"\phi",
        confused_with="Phi",
    ),
    regular(
        "Phi_inv",
        domain=lambda p: inside(0, p, 1),
        ball=_quantile,
        slopes=lambda p: (1 / call("phi", call("Phi_inv", p)),),
        range=increasing(lambda p: -(2 * p).erfcinv() * arb(2).sqrt(), PROBABILITY, LINE, {_HALF: _0}),
        direction=1,
        facts=lambda y, p: [implies(call("and", *inside(0, p, 1)), *same_sign(2 * p - 1, y))],
        inverse="Phi",
        latex=r"\Phi^{-1}",
    ),
)
