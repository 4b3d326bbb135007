"""Each scalar operation on exact rationals and balls.

Sound because a ball result encloses the operation over its whole argument, and `NoValue` is raised only on a
comparison that Arb finds certainly true.
"""

from collections.abc import Callable
from fractions import Fraction
from functools import reduce

from flint import acb, arb, fmpq, fmpz

from symderiv.evaluation.outcomes import NoValue, Number, OutOfReach, Undecided

_EXACT_BITS = 40_000  # beyond this a rational gives way to a ball
_LARGEST_FACTORIAL = 3000
_HUGE = arb(2) ** 4096  # Arb's time on a larger argument has no useful bound


def settled(value: Number) -> Number:
    """The value as a rational if it is known exactly and is of moderate size, else as a finite ball."""
    if type(value) is fmpq:
        return value if value.height_bits() <= _EXACT_BITS else arb(value)
    if not value.is_finite():
        raise Undecided
    if value.is_exact():
        mantissa, exponent = value.man_exp()
        if abs(exponent) <= _EXACT_BITS:
            return fmpq(mantissa) * fmpq(2) ** int(exponent)
    return value


def fraction_near(value: Number) -> Fraction:
    """A rational as it is, and the centre of a ball to about 80 bits."""
    if type(value) is fmpq:
        return Fraction(int(value.p), int(value.q))
    mantissa, exponent = map(int, value.mid().man_exp())
    if abs(exponent) > _EXACT_BITS:
        raise OutOfReach
    spare = max(mantissa.bit_length() - 80, 0)
    return (mantissa >> spare) * Fraction(2) ** (exponent + spare)


def sign(value: Number) -> int:
    if value > 0:
        return 1
    if value < 0:
        return -1
    if value == 0:
        return 0
    raise Undecided


def is_integer(value: Number) -> bool:
    if type(value) is fmpq:
        return bool(value.q == 1)
    if value.contains_integer():
        raise Undecided
    return False


def _ball(value: Number) -> arb:
    ball = arb(value)
    if not abs(ball) < _HUGE:
        raise OutOfReach
    return ball


def _divide(top: Number, bottom: Number) -> Number:
    if not sign(bottom):
        raise NoValue("divides by zero")
    return top / bottom


def _power(base: Number, exponent: Number) -> Number:
    if type(exponent) is fmpq and exponent.q == 1:
        if exponent == 0:
            return fmpq(1)
        if exponent < 0 and not sign(base):
            raise NoValue("divides by zero")
        if type(base) is fmpq:
            if base in (0, 1, -1):
                return base if exponent.p % 2 else base * base
            if base.height_bits() * abs(exponent.p) <= _EXACT_BITS:
                return base ** int(exponent.p)
        _ball(exponent)
        return arb(base) ** exponent.p
    side = sign(base)
    if side < 0:
        if is_integer(exponent):
            raise OutOfReach
        raise NoValue("is a fractional power of a negative number")
    if side == 0:
        if sign(exponent) < 0:
            raise NoValue("divides by zero")
        return fmpq(0 if sign(exponent) else 1)
    if type(base) is type(exponent) is fmpq and exponent.q <= 64:
        root = fmpq(base.p.root(int(exponent.q)), base.q.root(int(exponent.q)))
        if root ** int(exponent.q) == base:
            return _power(root, fmpq(exponent.p))
    return arb(base) ** _ball(exponent)


def _sqrt(value: Number) -> Number:
    if sign(value) < 0:
        raise NoValue("is the root of a negative number")
    return _power(value, fmpq(1, 2)) if type(value) is fmpq else value.sqrt()


def _log(value: Number) -> Number:
    if sign(value) <= 0:
        raise NoValue("is the logarithm of a number that is not positive")
    return arb(value - 1).log1p() if type(value) is fmpq and fmpq(1, 2) < value < 2 else arb(value).log()


def _inside_unit(function: Callable[[arb], arb], *, ends: bool) -> Callable[[Number], Number]:
    def guarded(value: Number) -> Number:
        if sign(1 - abs(value)) < (0 if ends else 1):
            raise NoValue(f"needs an argument in {'[-1, 1]' if ends else '(-1, 1)'}")
        return function(arb(value))

    return guarded


def _off_poles(value: Number) -> Number:
    if not value > 0 and is_integer(value):
        raise NoValue("is at a pole")
    return value


def _gamma(value: Number) -> Number:
    if type(_off_poles(value)) is fmpq and value.q == 1 and value <= _LARGEST_FACTORIAL:
        return fmpq(fmpz.fac_ui(int(value.p) - 1))
    return _ball(value).gamma()


def _binomial(top: Number, count: Number) -> Number:
    if type(count) is not fmpq or count.q != 1:
        if top > -1 and top - count > -1 and count > -1:  # here the definitions agree, so a ball may hold integers
            return _gamma(top + 1) / (_gamma(count + 1) * _gamma(top - count + 1))
        is_integer(count)
        numerator = _gamma(top + 1)
        if not top - count > -1 and is_integer(top - count):
            raise OutOfReach  # a pole below the line: many authors read this as 0
        return numerator / (_gamma(count + 1) * _gamma(top - count + 1))
    if type(top) is fmpq and top.q == 1 and top >= 0:
        count = min(count, top - count)
    if count < 0:
        return fmpq(0)
    if type(top) is fmpq and count <= _LARGEST_FACTORIAL and count * top.height_bits() <= _EXACT_BITS:
        if top.q == 1 and 0 <= top < 2**62:
            return fmpq(fmpz.bin_uiui(int(top.p), int(count.p)))
        return reduce(lambda total, k: total * (top - k) / (k + 1), range(int(count.p)), fmpq(1))
    return _ball(top - count + 1).rising(_ball(count)) / _gamma(count + 1)


def _polygamma(order: Number, value: Number) -> Number:
    if not is_integer(order) or not 0 <= order <= 200 or not value > -1000:
        raise OutOfReach
    ball = _ball(_off_poles(value))
    return ball.digamma() if order == 0 else acb(ball).polygamma(acb(order)).real


def _normal_quantile(value: Number) -> Number:
    if sign(value) <= 0 or sign(1 - value) <= 0:
        raise NoValue("needs an argument in (0, 1)")
    if value > fmpq(1, 2):
        return -_normal_quantile(1 - value)
    _ball(1 / value)
    return -arb(2).sqrt() * arb(2 * value).erfcinv()


def _extreme(exact: Callable[..., Number], inexact: Callable[[arb, arb], arb]) -> Callable[..., Number]:
    def pair(a: Number, b: Number) -> Number:
        return exact(a, b) if a <= b or a >= b else inexact(arb(a), arb(b))

    return lambda *values: reduce(pair, values)


def _rounding(name: str) -> Callable[[Number], Number]:
    return lambda value: fmpq(getattr(value, name)()) if type(value) is fmpq else getattr(_ball(value), name)()


def _entire(name: str) -> Callable[[Number], Number]:
    return lambda value: getattr(_ball(value), name)()


def _fold(combine: Callable[[Number, Number], Number]) -> Callable[..., Number]:
    return lambda *values: reduce(combine, values)


OPERATIONS: dict[str, Callable[..., Number]] = {
    "add": _fold(lambda a, b: a + b),
    "mul": _fold(lambda a, b: a * b),
    "neg": lambda value: -value,
    "named": lambda value: value,
    "div": _divide,
    "pow": _power,
    "sqrt": _sqrt,
    "log": _log,
    "abs": abs,
    "sign": lambda value: fmpq(sign(value)),
    "floor": _rounding("floor"),
    "ceil": _rounding("ceil"),
    "min": _extreme(min, arb.min),
    "max": _extreme(max, arb.max),
    "asin": _inside_unit(arb.asin, ends=True),
    "acos": _inside_unit(arb.acos, ends=True),
    "atanh": _inside_unit(arb.atanh, ends=False),
    "gamma": _gamma,
    "factorial": lambda value: _gamma(value + 1),
    "binomial": _binomial,
    "polygamma": _polygamma,
    "Phi": lambda value: (-_ball(value) / arb(2).sqrt()).erfc() / 2,
    "phi": lambda value: (-_ball(value * value) / 2).exp() / (2 * arb.pi()).sqrt(),
    "Phi_inv": _normal_quantile,
    "pi": arb.pi,
    **{
        name: _entire(name)
        for name in ["exp", "sin", "cos", "tan", "atan", "sinh", "cosh", "tanh", "asinh", "erf", "erfc"]
    },
}
