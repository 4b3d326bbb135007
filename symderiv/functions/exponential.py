"""Exponentials, logarithms and roots, and the logistic function."""

from collections.abc import Iterator
from fractions import Fraction

from flint import acb, arb, fmpq

from symderiv.algebra import arithmetic
from symderiv.algebra.term import Term, call
from symderiv.functions.balls import NoValue, Number, entire, entire_complex, moderate, off_the_cut, power, sign
from symderiv.functions.interval import (
    LINE,
    NONNEGATIVE,
    POSITIVE,
    PROBABILITY,
    THROUGH_ORIGIN,
    Interval,
    closed,
    increasing,
    point,
)
from symderiv.functions.lemmas import implies, inside, positive, touching
from symderiv.functions.record import Function, everywhere, regular

_0, _1, _HALF = Fraction(0), Fraction(1), Fraction(1, 2)
_ABOVE_MINUS_ONE = Interval(-_1)


def _sqrt(value: Number) -> Number:
    if sign(value) < 0:
        raise NoValue("is the root of a negative number")
    return power(value, fmpq(1, 2)) if type(value) is fmpq else value.sqrt()


def _log(value: Number) -> Number:
    if sign(value) <= 0:
        raise NoValue("is the logarithm of a number that is not positive")
    return arb(value - 1).log1p() if type(value) is fmpq and fmpq(1, 2) < value < 2 else arb(value).log()


def _log1p(value: Number) -> Number:
    return arb(value).log1p() if abs(value) < fmpq(1, 2) else _log(1 + value)


def _logit(value: Number) -> Number:
    if sign(value) <= 0 or sign(1 - value) <= 0:
        raise NoValue("needs an argument in (0, 1)")
    return _log(value / (1 - value))


def _log_facts(y: Term, x: Term) -> Iterator[Term]:
    if x.op in ("mul", "div") and len(x.args) == 2:
        first, second = (call("log", arg) for arg in x.args)
        yield implies(
            call("and", *positive(*x.args)), call("eq", y, first + second if x.op == "mul" else first - second)
        )
    yield implies(call("gt", x, 0), *touching(x - 1, y, x - 1))
    yield implies(call("gt", x, 0), *touching(x * y, x - 1, x - 1))


def _log_to(base: int) -> Function:
    return regular(
        f"log{base}",
        domain=positive,
        ball=lambda x: _log(x) / arb(base).log(),
        definition=lambda x: call("log", x) / call("log", base),
        slopes=lambda x: (1 / (x * call("log", base)),),
        direction=1,
        curvature=-1,
        preimages=lambda y: [base**y],
        latex=rf"\log_{{{base}}}",
    )


EXP = regular(
    "exp",
    domain=everywhere,
    ball=entire(arb.exp),
    holomorphic=entire_complex(acb.exp),
    slopes=lambda x: (call("exp", x),),
    range=increasing(arb.exp, LINE, POSITIVE, {_0: _1}),
    direction=1,
    curvature=1,
    facts=lambda y, x: (*touching(y, 1 + x, x), *touching(1, y * (1 - x), x)),
    inverse="log",
    latex=r"\exp",
)
LOG = regular(
    "log",
    domain=positive,
    ball=_log,
    holomorphic=off_the_cut(acb.log),
    slopes=lambda x: (1 / x,),
    by_parts=True,
    range=increasing(arb.log, POSITIVE, LINE, {_1: _0}),
    direction=1,
    curvature=-1,
    facts=_log_facts,
    inverse="exp",
    aliases=("ln",),
    latex=r"\log",
)
SQRT = regular(
    "sqrt",
    domain=lambda x: (call("ge", x, 0),),
    ball=_sqrt,
    holomorphic=off_the_cut(acb.sqrt),
    slopes=lambda x: (1 / (2 * call("sqrt", x)),),
    smooth=positive,
    range=increasing(arb.sqrt, NONNEGATIVE, NONNEGATIVE, THROUGH_ORIGIN),
    direction=1,
    curvature=-1,
    facts=lambda y, x: [implies(call("ge", x, 0), call("eq", y**2, x))],
    algebraic=True,
    preimages=lambda y: [arithmetic.power(y, 2)],
    aliases=("√",),
)
FAMILY = (
    EXP,
    LOG,
    SQRT,
    _log_to(2),
    _log_to(10),
    regular(
        "expm1",
        domain=everywhere,
        ball=entire(arb.expm1),
        definition=lambda x: call("exp", x) - 1,
        slopes=lambda x: (call("exp", x),),
        range=increasing(arb.expm1, LINE, _ABOVE_MINUS_ONE, THROUGH_ORIGIN),
        direction=1,
        curvature=1,
        inverse="log1p",
    ),
    regular(
        "log1p",
        domain=lambda x: (call("gt", x, -1),),
        ball=_log1p,
        definition=lambda x: call("log", 1 + x),
        slopes=lambda x: (1 / (1 + x),),
        range=increasing(arb.log1p, _ABOVE_MINUS_ONE, LINE, THROUGH_ORIGIN),
        direction=1,
        curvature=-1,
        inverse="expm1",
    ),
    regular(
        "expit",
        domain=everywhere,
        ball=lambda x: 1 / (1 + moderate(-x).exp()),
        definition=lambda x: 1 / (1 + call("exp", arithmetic.negative(x))),
        slopes=lambda x: (call("expit", x) * call("expit", arithmetic.negative(x)),),
        range=increasing(lambda x: 1 / (1 + (-x).exp()), LINE, PROBABILITY, {_0: _HALF}),
        direction=1,
        centre=_HALF,
        contracts=True,
        inverse="logit",
    ),
    regular(
        "logit",
        domain=lambda p: inside(0, p, 1),
        ball=_logit,
        definition=lambda p: call("log", p / (1 - p)),
        slopes=lambda p: (1 / (p * (1 - p)),),
        range=increasing(lambda p: (p / (1 - p)).log(), PROBABILITY, LINE, {_HALF: _0}),
        direction=1,
        inverse="expit",
        confused_with="log",
    ),
)


def real_power(base: Interval, exponent: Interval) -> Interval:
    """The range of a power whose base is not negative."""
    if base.high == 0:
        return point(0) if exponent.nonzero else closed(0, 1)
    result = EXP.range(exponent.times(LOG.range(base)))
    if not base.positive:
        result = result.hull(point(0))
        if not exponent.nonzero:
            result = result.hull(point(1))
    return result
