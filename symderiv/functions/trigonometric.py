"""The circular functions and their inverses."""

from collections.abc import Callable, Iterator
from fractions import Fraction
from typing import Any

from flint import acb, arb, ctx

from symderiv.algebra.arithmetic import minus, negative, plus, rational, times
from symderiv.algebra.linear_form import ratio
from symderiv.algebra.term import PI, Term, call, num
from symderiv.functions.balls import NOT_HOLOMORPHIC, entire, entire_complex, moderate, quotient, within_unit
from symderiv.functions.interval import (
    LINE,
    PI_RANGE,
    POSITIVE,
    THROUGH_ORIGIN,
    UNIT,
    End,
    Interval,
    increasing,
    of_ball,
    to_ball,
)
from symderiv.functions.kinked import sign_range
from symderiv.functions.lemmas import flatter, implies, same_sign, steeper, touching
from symderiv.functions.record import Function, Known, everywhere, regular

_0, _1, _HALF = Fraction(0), Fraction(1), Fraction(1, 2)
_RIGHT_ANGLE = PI_RANGE.scaled(_HALF)
_ACUTE = Interval(-_RIGHT_ANGLE.high, _RIGHT_ANGLE.high)
_TURNS = (0, 1, -1, 2, -2, 3, 4, 5)
# Angles as parts of pi, by the square of their sine or tangent.
_BY_SINE = {Fraction(1, 4): Fraction(1, 6), _HALF: Fraction(1, 4), Fraction(3, 4): Fraction(1, 3), _1: _HALF}
_BY_TANGENT = {Fraction(1, 3): Fraction(1, 6), _1: Fraction(1, 4), Fraction(3): Fraction(1, 3)}


def _by_ball(function: Callable[[Any], Any], x: Interval) -> Interval:
    if isinstance(x.low, float) or isinstance(x.high, float):
        return LINE
    with ctx.workprec(64):
        return of_ball(function(to_ball(x.low).union(to_ball(x.high))))


def _within(x: Interval, reach: End) -> bool:
    return -reach <= x.low and x.high <= reach


def _sin_range(x: Interval) -> Interval:
    if _within(x, _RIGHT_ANGLE.low):
        return UNIT.meet(x.image(arb.sin, THROUGH_ORIGIN))
    values = UNIT.meet(_by_ball(arb.sin, x))
    return values.meet(sign_range(x).times(POSITIVE)) if _within(x, PI_RANGE.low) else values


def _cos_range(x: Interval) -> Interval:
    if _within(x, PI_RANGE.low):
        return UNIT.meet(x.magnitude().image(lambda ball: -ball.cos(), {_0: -_1}).negated())
    return UNIT.meet(_by_ball(arb.cos, x))


def _acos_range(x: Interval) -> Interval:
    falling = UNIT.meet(x).image(lambda ball: -ball.acos(), {_1: _0}).negated()
    return Interval(_0, PI_RANGE.high, False).meet(falling)


def _sin_facts(y: Term, x: Term) -> Iterator[Term]:
    yield from same_sign(x, x - y)
    yield from same_sign(x, x + y)
    for sign in (1, -1):
        yield implies(call("and", call("gt", sign * x, 0), call("lt", sign * x, PI)), call("gt", sign * y, 0))
        yield implies(call("eq", sign * x, PI), call("eq", y, 0))


def _cos_facts(y: Term, x: Term) -> Iterator[Term]:
    yield from touching(y, 1 - x**2 / 2, x)
    yield implies(call("and", call("lt", 2 * x, 3 * PI), call("ge", x, 0)), *same_sign(PI - 2 * x, y))
    yield implies(call("and", call("gt", 2 * x, -3 * PI), call("le", x, 0)), *same_sign(PI + 2 * x, y))
    yield implies(call("and", call("ne", x, 0), call("lt", x, 2 * PI), call("gt", x, -2 * PI)), call("lt", y, 1))


def _asin_facts(y: Term, x: Term) -> Iterator[Term]:
    yield implies(call("le", x**2, 1), *steeper(y, x))
    yield implies(call("le", x**2, 1), call("le", 2 * y, PI), call("ge", 2 * y, -PI))


def _at_right_angles(x: Term, ahead: int) -> Term | None:
    turn = ratio(x, PI)
    return None if turn is None or turn.denominator > 2 else num((0, 1, 0, -1)[(int(2 * turn) + ahead) % 4])


def _signed_square(x: Term) -> Fraction | None:
    """x |x|, for a product of rationals and of their square roots."""
    if x.op == "sqrt":
        return rational(x.args[0])
    if x.op in ("mul", "div", "neg"):
        squares = [_signed_square(arg) for arg in x.args]
        return None if None in squares else rational(Term(x.op, (num(square or 0) for square in squares)))
    value = rational(x)
    return None if value is None else value * abs(value)


def _angle(x: Term, angles: dict[Fraction, Fraction]) -> Term | None:
    square = _signed_square(x)
    if square is None or (square and abs(square) not in angles):
        return None
    return times(square and angles[abs(square)] * square / abs(square), PI)


def _periodic(*angles: Term, period: int) -> list[Term]:
    return [plus(angle, times(turn * period, PI)) for turn in _TURNS for angle in angles]


def _tan_has_value(known: Known, x: Term) -> bool:
    is_acute = x.op == "atan" or known.quickly(call("lt", call("abs", x), PI / 2))
    return is_acute or known.proves(call("ne", call("cos", x), 0))


def _over(name: str, top: str | None, bottom: str, slope: Callable[[Term], Term]) -> Function:
    """One circular function, or 1, over another."""
    return regular(
        name,
        domain=lambda x: (call("ne", call(bottom, x), 0),),
        ball=lambda x: quotient(getattr(moderate(x), top)() if top else arb(1), getattr(moderate(x), bottom)()),
        definition=lambda x: (call(top, x) if top else 1) / call(bottom, x),
        slopes=lambda x: (slope(x),),
        latex=f"\\{name}",
    )


_OF_A_SINE: dict[str, Any] = {
    "domain": lambda x: (call("ge", x, -1), call("le", x, 1)),
    "smooth": lambda x: (call("lt", x**2, 1),),
    "by_parts": True,
}
FAMILY = (
    regular(
        "sin",
        domain=everywhere,
        ball=entire(arb.sin),
        holomorphic=entire_complex(acb.sin),
        special=lambda x: _at_right_angles(x, 0),
        slopes=lambda x: (call("cos", x),),
        range=_sin_range,
        centre=_0,
        contracts=True,
        facts=_sin_facts,
        inverse="asin",
        preimages=lambda y: _periodic(call("asin", y), minus(PI, call("asin", y)), period=2),
        latex=r"\sin",
        confused_with="cos",
    ),
    regular(
        "cos",
        domain=everywhere,
        ball=entire(arb.cos),
        holomorphic=entire_complex(acb.cos),
        special=lambda x: _at_right_angles(x, 1),
        slopes=lambda x: (-call("sin", x),),
        range=_cos_range,
        even=True,
        contracts=True,
        facts=_cos_facts,
        inverse="acos",
        preimages=lambda y: _periodic(call("acos", y), negative(call("acos", y)), period=2),
        latex=r"\cos",
        confused_with="sin",
    ),
    regular(
        "tan",
        domain=lambda x: (call("ne", call("cos", x), 0),),
        has_value=_tan_has_value,
        ball=entire(arb.tan),
        spelling=lambda x: call("sin", x) / call("cos", x),
        slopes=lambda x: (1 + call("tan", x) ** 2,),
        range=lambda x: x.image(arb.tan, THROUGH_ORIGIN) if _within(x, _RIGHT_ANGLE.low) else _by_ball(arb.tan, x),
        centre=_0,
        facts=lambda y, x: [implies(call("and", call("lt", 2 * x, PI), call("gt", 2 * x, -PI)), *steeper(y, x))],
        inverse="atan",
        preimages=lambda y: _periodic(call("atan", y), period=1),
        latex=r"\tan",
    ),
    _over("cot", "cos", "sin", lambda x: -(1 / call("sin", x) ** 2)),
    _over("sec", None, "cos", lambda x: call("sin", x) / call("cos", x) ** 2),
    _over("csc", None, "sin", lambda x: -(call("cos", x) / call("sin", x) ** 2)),
    regular(
        "asin",
        **_OF_A_SINE,
        ball=within_unit(arb.asin, ends=True),
        special=lambda x: _angle(x, _BY_SINE),
        slopes=lambda x: (1 / call("sqrt", 1 - x**2),),
        at_ends=lambda x: 2 * call("atan", x / (1 + call("sqrt", 1 - x**2))),
        range=increasing(arb.asin, UNIT, _ACUTE, THROUGH_ORIGIN),
        direction=1,
        centre=_0,
        facts=_asin_facts,
        preimages=lambda y: [call("sin", y)],
        aliases=("arcsin",),
        latex=r"\arcsin",
    ),
    regular(
        "acos",
        **_OF_A_SINE,
        ball=within_unit(arb.acos, ends=True),
        special=lambda x: (angle := _angle(x, _BY_SINE)) and minus(PI / 2, angle),
        slopes=lambda x: (-(1 / call("sqrt", 1 - x**2)),),
        at_ends=lambda x: PI / 2 - call("asin", x),
        range=_acos_range,
        direction=-1,
        facts=lambda y, x: [implies(call("le", x**2, 1), call("le", y, PI), *same_sign(1 - x, y))],
        preimages=lambda y: [call("cos", y)],
        aliases=("arccos",),
        latex=r"\arccos",
    ),
    regular(
        "atan",
        domain=everywhere,
        ball=entire(arb.atan),
        holomorphic=lambda z: z.atan() if abs(z.imag) < 1 or abs(z.real) > 0 else NOT_HOLOMORPHIC,
        special=lambda x: _angle(x, _BY_TANGENT),
        slopes=lambda x: (1 / (1 + x**2),),
        by_parts=True,
        far_out=lambda x: call("sign", x) * PI / 2 - call("atan", 1 / x),
        range=increasing(arb.atan, LINE, _ACUTE, THROUGH_ORIGIN),
        direction=1,
        centre=_0,
        contracts=True,
        facts=lambda y, x: (*flatter(y, x), call("lt", 2 * y, PI), call("gt", 2 * y, -PI)),
        preimages=lambda y: [call("tan", y)],
        aliases=("arctan",),
        latex=r"\arctan",
    ),
)
