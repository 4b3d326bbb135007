"""The gamma function, and the products and logarithm that are made of it."""

from fractions import Fraction
from functools import reduce

from flint import acb, arb, fmpq, fmpz

from symderiv.algebra.term import ONE, PI, Term, call
from symderiv.functions.balls import (
    EXACT_BITS,
    NoValue,
    Number,
    OutOfReach,
    entire_complex,
    is_integer,
    moderate,
    off_the_cut,
)
from symderiv.functions.exponential import LOG
from symderiv.functions.interval import LINE, NONZERO, POSITIVE, Interval, point
from symderiv.functions.lemmas import implies, positive, same_sign
from symderiv.functions.record import Bounds, Expansion, Function, Known, regular

_LARGEST_FACTORIAL = 3000


def bernoulli(order: int) -> Fraction:
    value = fmpq.bernoulli(order)
    return Fraction(int(value.p), int(value.q))


def off_poles(value: Number) -> Number:
    if not value > 0 and is_integer(value):
        raise NoValue("is at a pole")
    return value


def _gamma(value: Number) -> Number:
    if type(off_poles(value)) is fmpq and value.q == 1 and value <= _LARGEST_FACTORIAL:
        return fmpq(fmpz.fac_ui(int(value.p) - 1))
    return moderate(value).gamma()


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
    if type(top) is fmpq and count <= _LARGEST_FACTORIAL and count * top.height_bits() <= EXACT_BITS:
        if top.q == 1 and 0 <= top < 2**62:
            return fmpq(fmpz.bin_uiui(int(top.p), int(count.p)))
        return reduce(lambda total, k: total * (top - k) / (k + 1), range(int(count.p)), fmpq(1))
    return moderate(top - count + 1).rising(moderate(count)) / _gamma(count + 1)


def _loggamma(value: Number) -> Number:
    return moderate(value).lgamma() if value > 3 else LOG.value(_gamma(value))


def is_off_poles(known: Known, x: Term) -> bool:
    """Is it never 0, -1, -2, ...?"""
    if known.quickly(call("gt", x, 0)):
        return True
    if any(known.is_integer(x + call("div", 1, k)) for k in (2, 3, -3, 4, -4)):
        return True
    between = [call("and", call("gt", x, -k - 1), *(call("ne", x, -j) for j in range(k + 1))) for k in range(3)]
    return any(map(known.quickly, between)) or known.proves(call("gt", x, 0))


def _gamma_range(x: Interval) -> Interval:
    """On the positive axis gamma falls to 0.8856 at 1.4616, and then rises."""
    if not x.positive:
        return NONZERO
    least = Interval(Fraction(8856, 10000))
    if x.low >= Fraction(147, 100):
        return least.meet(x.image(arb.gamma, {Fraction(2): Fraction(1)}))
    if x.high <= Fraction(146, 100):
        return least.meet(x.image(lambda ball: -ball.gamma(), {Fraction(1): Fraction(-1)}).negated())
    return least


def _stirling(x: Term) -> Expansion:
    leading = (x - Fraction(1, 2)) * call("log", x) - x
    root = call("sqrt", 2 * PI)
    return Expansion(leading, root, 1 / x, lambda k: k % 2 and bernoulli(k + 1) / (k * (k + 1)), in_exponent=True)


def _binomial_slopes(n: Term, k: Term) -> tuple[Term, Term]:
    top, bottom, rest = (call("polygamma", 0, part + 1) for part in (n, k, n - k))
    return call("binomial", n, k) * (top - rest), call("binomial", n, k) * (rest - bottom)


def _binomial_is_smooth(n: Term, k: Term) -> tuple[Term, ...]:
    return tuple(call("gt", part, -1) for part in (n, k, n - k))


def _binomial_bounds(known: Known, n: Term, k: Term) -> Bounds | None:
    if not all(known.is_integer(arg) and known.quickly(call("ge", arg, 0)) for arg in (n, k)):
        return None
    lowers, uppers = [], [n**k / call("factorial", k), 2**n]
    if known.quickly(call("le", k, n)):
        lowers += [ONE, n**k / k**k]
        uppers.append(n**n / (k**k * (n - k) ** (n - k)))
    return Bounds("bounds on binomial coefficients", lowers, uppers, strict=False)


def _beta_slopes(a: Term, b: Term) -> tuple[Term, ...]:
    return tuple(call("beta", a, b) * (call("digamma", own) - call("digamma", a + b)) for own in (a, b))


FAMILY = (
    regular(
        "gamma",
        domain=positive,
        poles=True,
        has_value=is_off_poles,
        ball=_gamma,
        holomorphic=off_the_cut(entire_complex(acb.gamma)),
        integer=lambda whole: whole,
        slopes=lambda x: (call("gamma", x) * call("polygamma", 0, x),),
        at_infinity=_stirling,
        range=_gamma_range,
        direction=1,
        monotone=lambda x: (call("ge", 2 * x, 3),),
        facts=lambda y, x: [implies(call("gt", x, 0), call("gt", y, 0), *same_sign((x - 1) * (x - 2), y - 1))],
        aliases=("Γ",),
        latex=r"\Gamma",
        confused_with="factorial",
    ),
    regular(
        "factorial",
        domain=lambda x: (call("gt", x, -1),),
        poles=True,
        has_value=lambda known, x: is_off_poles(known, x + 1),
        ball=lambda x: _gamma(x + 1),
        spelling=lambda x: call("gamma", x + 1),
        integer=lambda whole: whole,
        slopes=lambda x: (call("factorial", x) * call("polygamma", 0, x + 1),),
        range=lambda x: _gamma_range(x.plus(point(1))),
        direction=1,
        monotone=lambda x: (call("ge", 2 * x, 1),),
        facts=lambda y, x: [implies(call("gt", x, -1), call("gt", y, 0), *same_sign(x * (x - 1), y - 1))],
        confused_with="gamma",
    ),
    # z(z-1)...(z-k+1)/k! for an integer k >= 0, 0 for an integer k < 0, else gamma(z+1)/(gamma(k+1) gamma(z-k+1)).
    Function(
        "binomial",
        2,
        domain=lambda n, k: (call("gt", n, -1), call("gt", n - k, -1)),
        poles=True,
        has_value=lambda known, n, k: known.is_integer(k) or all(is_off_poles(known, x + 1) for x in (n, n - k)),
        ball=_binomial,
        integer=lambda *whole: all(whole),
        slopes=_binomial_slopes,
        smooth=_binomial_is_smooth,
        continuous=_binomial_is_smooth,
        bounds=_binomial_bounds,
    ),
    regular(
        "loggamma",
        domain=positive,
        poles=True,
        ball=_loggamma,
        definition=lambda x: call("log", call("gamma", x)),
        slopes=lambda x: (call("digamma", x),),
        range=lambda x: LOG.range(_gamma_range(x)),
        latex=r"\log\Gamma",
    ),
    regular(
        "beta",
        2,
        domain=positive,
        poles=True,
        ball=lambda a, b: _gamma(a) * _gamma(b) / _gamma(a + b),
        definition=lambda a, b: call("gamma", a) * call("gamma", b) / call("gamma", a + b),
        slopes=_beta_slopes,
        range=lambda a, b: POSITIVE if a.positive and b.positive else LINE,
        latex=r"\mathrm{B}",
    ),
)
