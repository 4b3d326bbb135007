"""The hyperbolic functions and their inverses."""

from fractions import Fraction

from flint import arb

from symderiv.algebra.arithmetic import times
from symderiv.algebra.term import Term, call
from symderiv.functions.balls import NoValue, Number, entire, moderate, quotient, sign, within_unit
from symderiv.functions.interval import INFINITY, LINE, NONNEGATIVE, OPEN_UNIT, THROUGH_ORIGIN, Interval, increasing
from symderiv.functions.lemmas import flatter, implies, inside, steeper, touching
from symderiv.functions.record import everywhere, regular

_0, _1 = Fraction(0), Fraction(1)


def _sinh(x: Term) -> Term:
    return (call("exp", x) - call("exp", -x)) / 2


def _cosh(x: Term) -> Term:
    return (call("exp", x) + call("exp", -x)) / 2


def _acosh(x: Term) -> Term:
    return call("log", x + call("sqrt", x**2 - 1))


def _acosh_ball(value: Number) -> Number:
    if sign(value - 1) < 0:
        raise NoValue("needs an argument of at least 1")
    return arb(value).acosh()


FAMILY = (
    regular(
        "sinh",
        domain=everywhere,
        ball=entire(arb.sinh),
        spelling=_sinh,
        slopes=lambda x: (call("cosh", x),),
        far_out=_sinh,
        range=increasing(arb.sinh, LINE, LINE, THROUGH_ORIGIN),
        direction=1,
        centre=_0,
        facts=steeper,
        inverse="asinh",
        latex=r"\sinh",
        confused_with="cosh",
    ),
    regular(
        "cosh",
        domain=everywhere,
        ball=entire(arb.cosh),
        spelling=_cosh,
        slopes=lambda x: (call("sinh", x),),
        far_out=_cosh,
        range=lambda x: Interval(_1, INFINITY, x.nonzero).meet(x.magnitude().image(arb.cosh, {_0: _1})),
        direction=1,
        curvature=1,
        even=True,
        facts=lambda y, x: touching(y, 1 + x**2 / 2, x),
        inverse="acosh",
        preimages=lambda y: [times(side, _acosh(y)) for side in (1, -1)],
        latex=r"\cosh",
        confused_with="sinh",
    ),
    regular(
        "tanh",
        domain=everywhere,
        ball=entire(arb.tanh),
        spelling=lambda x: (call("exp", x) - call("exp", -x)) / (call("exp", x) + call("exp", -x)),
        slopes=lambda x: (1 - call("tanh", x) ** 2,),
        far_out=lambda x: 1 - 2 / (call("exp", 2 * x) + 1),
        range=increasing(arb.tanh, LINE, OPEN_UNIT, THROUGH_ORIGIN),
        direction=1,
        centre=_0,
        contracts=True,
        facts=flatter,
        inverse="atanh",
        latex=r"\tanh",
    ),
    regular(
        "coth",
        domain=lambda x: (call("ne", x, 0),),
        ball=lambda x: quotient(arb(1), moderate(x).tanh()),
        definition=lambda x: 1 / call("tanh", x),
        slopes=lambda x: (-(1 / call("sinh", x) ** 2),),
        latex=r"\coth",
    ),
    regular(
        "sech",
        domain=everywhere,
        ball=entire(arb.sech),
        definition=lambda x: 1 / call("cosh", x),
        slopes=lambda x: (-(call("tanh", x) / call("cosh", x)),),
    ),
    regular(
        "asinh",
        domain=everywhere,
        ball=entire(arb.asinh),
        slopes=lambda x: (1 / call("sqrt", 1 + x**2),),
        by_parts=True,
        far_out=lambda x: call("sign", x) * call("log", call("abs", x) + call("sqrt", 1 + x**2)),
        range=increasing(arb.asinh, LINE, LINE, THROUGH_ORIGIN),
        direction=1,
        centre=_0,
        contracts=True,
        facts=flatter,
        inverse="sinh",
        aliases=("arcsinh",),
    ),
    regular(
        "acosh",
        domain=lambda x: (call("ge", x, 1),),
        ball=_acosh_ball,
        definition=_acosh,
        slopes=lambda x: (1 / call("sqrt", x**2 - 1),),
        smooth=lambda x: (call("gt", x, 1),),
        range=increasing(arb.acosh, Interval(_1, low_open=False), NONNEGATIVE, {_1: _0}),
        direction=1,
        curvature=-1,
        preimages=lambda y: [call("cosh", y)],
        aliases=("arccosh",),
    ),
    regular(
        "atanh",
        domain=lambda x: inside(-1, x, 1),
        ball=within_unit(arb.atanh, ends=False),
        slopes=lambda x: (1 / (1 - x**2),),
        by_parts=True,
        at_ends=lambda x: (call("log", 1 + x) - call("log", 1 - x)) / 2,
        range=increasing(arb.atanh, OPEN_UNIT, LINE, THROUGH_ORIGIN),
        direction=1,
        centre=_0,
        facts=lambda y, x: [implies(call("lt", x**2, 1), *steeper(y, x))],
        inverse="tanh",
        aliases=("arctanh",),
    ),
)
