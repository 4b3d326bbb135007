"""Functions that change their formula: the absolute value, the sign, rounding, and the least and the greatest."""

from collections.abc import Callable
from fractions import Fraction
from functools import reduce

from flint import arb, fmpq

from symderiv.algebra.arithmetic import negative
from symderiv.algebra.term import ZERO, Term, call, num
from symderiv.functions.balls import Number, moderate, sign
from symderiv.functions.interval import Interval, closed
from symderiv.functions.lemmas import implies
from symderiv.functions.record import Function, everywhere

_SIGNS = ((1, "gt"), (0, "eq"), (-1, "lt"))


def _nonzero(x: Term) -> tuple[Term, ...]:
    return (call("ne", x, 0),)


def sign_range(x: Interval) -> Interval:
    low = 1 if x.positive else 0 if x.low >= 0 else -1
    high = -1 if x.negative else 0 if x.high <= 0 else 1
    return closed(low, high)._replace(punctured=x.nonzero)


def _rounding(name: str, side: int, sympy: str) -> Function:
    """`side` is 1 for rounding up."""

    def off_the_steps(x: Term) -> tuple[Term, ...]:
        return (call("ne", x, call(name, x)),)

    def facts(y: Term, x: Term) -> tuple[Term, ...]:
        gap = y - x if side > 0 else x - y
        return call("ge", gap, 0), call("lt", gap, 1)

    return Function(
        name,
        domain=everywhere,
        ball=lambda x: fmpq(getattr(x, name)()) if type(x) is fmpq else getattr(moderate(x), name)(),
        integer=lambda whole: True,
        slopes=lambda x: (ZERO,),
        smooth=off_the_steps,
        continuous=off_the_steps,
        range=lambda x: x.plus(Interval(Fraction(0), Fraction(1), False).scaled(Fraction(side))).integers(),
        facts=facts,
        algebraic=True,
        preimages=lambda y: [y],
        sympy=sympy,
    )


def _larger(a: Interval, b: Interval) -> Interval:
    low, low_open = max((a.low, a.low_open), (b.low, b.low_open))
    return a.hull(b)._replace(low=low, low_open=low_open)


def _extreme(name: str, side: int, exact: Callable[..., Number], inexact: Callable[[arb, arb], arb]) -> Function:
    """`side` is 1 for the greatest."""
    beats, flip = "ge" if side > 0 else "le", Fraction(side)

    def pair(a: Number, b: Number) -> Number:
        return exact(a, b) if a <= b or a >= b else inexact(arb(a), arb(b))

    return Function(
        name,
        None,
        domain=everywhere,
        ball=lambda *values: reduce(pair, values),
        integer=lambda *whole: all(whole),
        # With the arguments distinct, exactly one of them equals the value.
        slopes=lambda *args: tuple(1 - call("abs", call("sign", arg - call(name, *args))) for arg in args),
        smooth=lambda *args: tuple(call("ne", a, b) for place, a in enumerate(args) for b in args[:place]),
        continuous=everywhere,
        branches=lambda *args: [(a, tuple(call(beats, a, other) for other in args if other != a)) for a in args],
        range=lambda *args: reduce(_larger, (arg.scaled(flip) for arg in args)).scaled(flip),
        curvature=side,
        facts=lambda y, *args: (*(call(beats, y, a) for a in args), call("or", *(call("eq", y, a) for a in args))),
        algebraic=True,
        latex=f"\\{name}",
        sympy=name.capitalize(),
        confused_with="min" if side > 0 else "max",
    )


FAMILY = (
    Function(
        "abs",
        domain=everywhere,
        ball=abs,
        integer=lambda whole: whole,
        slopes=lambda x: (call("sign", x),),
        smooth=_nonzero,
        continuous=everywhere,
        branches=lambda x: [(x, (call("ge", x, 0),)), (negative(x), (call("le", x, 0),))],
        range=Interval.magnitude,
        direction=1,
        curvature=1,
        even=True,
        contracts=True,
        facts=lambda y, x: [implies(call("ge", x, 0), call("eq", y, x)), implies(call("lt", x, 0), call("eq", y, -x))],
        algebraic=True,
        preimages=lambda y: [y, negative(y)],
        aliases=("Abs",),
        sympy="Abs",
    ),
    Function(
        "sign",
        domain=everywhere,
        ball=lambda x: fmpq(sign(x)),
        integer=lambda whole: True,
        slopes=lambda x: (ZERO,),
        smooth=_nonzero,
        continuous=_nonzero,
        branches=lambda x: [(num(side), (call(test, x, 0),)) for side, test in _SIGNS],
        range=sign_range,
        centre=Fraction(0),
        facts=lambda y, x: [implies(call(test, x, 0), call("eq", y, side)) for side, test in _SIGNS],
        algebraic=True,
        preimages=lambda y: [y],
    ),
    _rounding("floor", -1, "floor"),
    _rounding("ceil", 1, "ceiling"),
    _extreme("min", -1, min, arb.min),
    _extreme("max", 1, max, arb.max),
)
