"""The range of each function over intervals of its arguments. Sound by monotonicity, with the ends taken by Arb."""

from collections.abc import Callable
from fractions import Fraction
from functools import lru_cache, reduce
from typing import Any

from flint import arb, ctx

from symderiv.provers.ranges.interval import (
    INFINITY,
    LINE,
    NONNEGATIVE,
    NONZERO,
    POSITIVE,
    End,
    Interval,
    closed,
    of_ball,
    point,
    to_ball,
)

_0, _1, _HALF = Fraction(0), Fraction(1), Fraction(1, 2)
with ctx.workprec(64):
    PI_RANGE = of_ball(arb.pi())._replace(low_open=True, high_open=True)
_RIGHT_ANGLE = PI_RANGE.scaled(_HALF)
_ANGLES = Interval(-_RIGHT_ANGLE.high, _RIGHT_ANGLE.high)
_UNIT, _OPEN_UNIT, _PROBABILITY = closed(-1, 1), Interval(-_1, _1), Interval(_0, _1)

# Strictly increasing functions: on balls, then their domain, their range, and their rational values.
_RISING: dict[str, tuple[Callable[[Any], Any], Interval, Interval, dict[End, End]]] = {
    "exp": (arb.exp, LINE, POSITIVE, {_0: _1}),
    "log": (arb.log, POSITIVE, LINE, {_1: _0}),
    "sqrt": (arb.sqrt, NONNEGATIVE, NONNEGATIVE, {_0: _0}),
    "atan": (arb.atan, LINE, _ANGLES, {_0: _0}),
    "asin": (arb.asin, _UNIT, _ANGLES, {_0: _0}),
    "sinh": (arb.sinh, LINE, LINE, {_0: _0}),
    "tanh": (arb.tanh, LINE, _OPEN_UNIT, {_0: _0}),
    "asinh": (arb.asinh, LINE, LINE, {_0: _0}),
    "atanh": (arb.atanh, _OPEN_UNIT, LINE, {_0: _0}),
    "erf": (arb.erf, LINE, _OPEN_UNIT, {_0: _0}),
    "Phi": (lambda x: (-x / arb(2).sqrt()).erfc() / 2, LINE, _PROBABILITY, {_0: _HALF}),
    "Phi_inv": (lambda p: -(2 * p).erfcinv() * arb(2).sqrt(), _PROBABILITY, LINE, {_HALF: _0}),
}
INCREASING = frozenset(_RISING)


@lru_cache(maxsize=4096)
def function_range(op: str, *args: Interval) -> Interval:
    """Where the function's value lies, at those arguments at which it has one."""
    x = args[0]
    if op in _RISING:
        function, domain, values, exact = _RISING[op]
        image = values.meet(domain.meet(x).image(function, exact))
        return image.meet(NONZERO) if x.nonzero and exact.get(_0) == 0 else image
    if op in ("min", "max"):
        flipped = args if op == "max" else [arg.negated() for arg in args]
        largest = reduce(_larger, flipped)
        return largest if op == "max" else largest.negated()
    return _OTHERS[op](*args) if op in _OTHERS else LINE


def real_power(base: Interval, exponent: Interval) -> Interval:
    """The range of a power whose base is not negative."""
    if base.high == 0:
        return point(0) if exponent.nonzero else closed(0, 1)
    logarithm = function_range("log", base)
    result = function_range("exp", exponent.times(logarithm))
    if not base.positive:
        result = result.hull(point(0))
        if not exponent.nonzero:
            result = result.hull(point(1))
    return result


def _larger(a: Interval, b: Interval) -> Interval:
    low, low_open = max((a.low, a.low_open), (b.low, b.low_open))
    return a.hull(b)._replace(low=low, low_open=low_open)


def _sign(x: Interval) -> Interval:
    low = 1 if x.positive else 0 if x.low >= 0 else -1
    high = -1 if x.negative else 0 if x.high <= 0 else 1
    return closed(low, high)._replace(punctured=x.nonzero)


def _floor(x: Interval) -> Interval:
    return x.plus(Interval(-_1, _0, True, False)).integers()


def _by_ball(function: Callable[[Any], Any], x: Interval) -> Interval:
    if isinstance(x.low, float) or isinstance(x.high, float):
        return LINE
    with ctx.workprec(64):
        return of_ball(function(to_ball(x.low).union(to_ball(x.high))))


def _within(x: Interval, reach: End) -> bool:
    return -reach <= x.low and x.high <= reach


def _sin(x: Interval) -> Interval:
    if _within(x, _RIGHT_ANGLE.low):
        return _UNIT.meet(x.image(arb.sin, {_0: _0}))
    values = _UNIT.meet(_by_ball(arb.sin, x))
    return values.meet(_sign(x).times(POSITIVE)) if _within(x, PI_RANGE.low) else values


def _cos(x: Interval) -> Interval:
    if _within(x, PI_RANGE.low):
        return _UNIT.meet(x.magnitude().image(lambda ball: -ball.cos(), {_0: -_1}).negated())
    return _UNIT.meet(_by_ball(arb.cos, x))


def _tan(x: Interval) -> Interval:
    return x.image(arb.tan, {_0: _0}) if _within(x, _RIGHT_ANGLE.low) else _by_ball(arb.tan, x)


def _acos(x: Interval) -> Interval:
    falling = _UNIT.meet(x).image(lambda ball: -ball.acos(), {_1: _0}).negated()
    return Interval(_0, PI_RANGE.high, False).meet(falling)


def _gamma(x: Interval) -> Interval:
    """On the positive axis gamma falls to 0.8856 at 1.4616, and then rises."""
    if not x.positive:
        return NONZERO
    least = Interval(Fraction(8856, 10000))
    if x.low >= Fraction(147, 100):
        return least.meet(x.image(arb.gamma, {Fraction(2): _1}))
    if x.high <= Fraction(146, 100):
        return least.meet(x.image(lambda ball: -ball.gamma(), {_1: -_1}).negated())
    return least


def _phi(x: Interval) -> Interval:
    height = function_range("sqrt", PI_RANGE.scaled(Fraction(2))).reciprocal()
    return POSITIVE.meet(function_range("exp", x.power(2).scaled(-_HALF)).times(height))


def _polygamma(order: Interval, x: Interval) -> Interval:
    if order.low != order.high or order.low < 0 or order.low % 1 or not x.positive:
        return LINE
    if order.low == 0:
        return x.image(arb.digamma, {})
    return POSITIVE if order.low % 2 else POSITIVE.negated()


_OTHERS: dict[str, Callable[..., Interval]] = {
    "abs": Interval.magnitude,
    "sign": _sign,
    "floor": _floor,
    "ceil": lambda x: _floor(x.negated()).negated(),
    "sin": _sin,
    "cos": _cos,
    "tan": _tan,
    "acos": _acos,
    "cosh": lambda x: Interval(_1, INFINITY, x.nonzero).meet(x.magnitude().image(arb.cosh, {_0: _1})),
    "erfc": lambda x: function_range("erf", x).negated().plus(point(1)),
    "gamma": _gamma,
    "factorial": lambda x: _gamma(x.plus(point(1))),
    "phi": _phi,
    "polygamma": _polygamma,
}
