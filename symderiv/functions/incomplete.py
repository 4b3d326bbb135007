"""The regularised lower incomplete gamma and beta functions: the distribution functions of those two laws.

Their values are from series of positive terms, with a geometric bound on the tail. Arb's own routines can take minutes
at large shapes, and cannot be stopped.
"""

from collections.abc import Callable, Iterator
from math import comb

from flint import arb, ctx, fmpq

from symderiv.algebra.arithmetic import minus, over, plus, power, times
from symderiv.algebra.term import ONE, ZERO, Term, call
from symderiv.functions.balls import NoValue, Number, OutOfReach, moderate, sign
from symderiv.functions.interval import Interval, closed
from symderiv.functions.lemmas import implies, inside, positive, same_sign
from symderiv.functions.record import Expansion, regular

_MOST_TERMS = 4000
_LONGEST_POLYNOMIAL = 60


def _shapes(*shapes: Number) -> list[arb]:
    if any(sign(shape) <= 0 for shape in shapes):
        raise NoValue("needs a positive shape")
    return [moderate(shape) for shape in shapes]


def _series(ratio: Callable[[int], arb], limit: arb) -> arb:
    """1 + r(0) + r(0) r(1) + ..., for positive ratios that move monotonically towards a limit below 1."""
    total, term, tolerance = arb(1), arb(1), arb(2) ** -ctx.prec
    for k in range(_MOST_TERMS):
        step = ratio(k)
        if (
            k % 4 == 0
            and (worst := step.max(limit)) < 1
            and (tail := term / (1 - worst)).mid() < tolerance * total.mid()
        ):
            return total + tail.union(arb(0))
        term *= step
        total += term
    raise OutOfReach


def _gammainc(a: Number, x: Number) -> Number:
    if sign(x) < 0:
        raise NoValue("needs a last argument that is not negative")
    (shape,) = _shapes(a)
    if x == 0:
        return fmpq(0)
    point = moderate(x)
    density = ((shape - 1) * point.log() - point - shape.lgamma()).exp()
    if point > 2 * shape and density < arb(2) ** -ctx.prec:  # from here the density falls as fast as exp(-x/2)
        return 1 - (2 * density).union(arb(0))
    return density * point / shape * _series(lambda k: point / (shape + (k + 1)), arb(0))


def _betainc(a: Number, b: Number, x: Number) -> Number:
    if sign(x) < 0 or sign(1 - x) < 0:
        raise NoValue("needs a last argument in [0, 1]")
    shapes = _shapes(a, b)
    if x == 0 or x == 1:
        return fmpq(int(x == 1))
    if type(a) is type(b) is type(x) is fmpq and a.q == b.q == 1 and a + b < _LONGEST_POLYNOMIAL:
        # The chance of at least a successes in a + b - 1 trials.
        n = int(a + b) - 1
        return sum((comb(n, k) * x**k * (1 - x) ** (n - k) for k in range(int(a), n + 1)), fmpq(0))
    is_high = x > fmpq(9, 10) or (x > fmpq(1, 10) and x * (a + b) > a)
    return 1 - _beta_series(shapes[1], shapes[0], arb(1 - x)) if is_high else _beta_series(shapes[0], shapes[1], arb(x))


def _beta_series(a: arb, b: arb, x: arb) -> arb:
    first = (a * x.log() + b * (-x).log1p() + (a + b).lgamma() - (a + 1).lgamma() - b.lgamma()).exp()
    return first * _series(lambda k: x * (a + b + k) / (a + (k + 1)), x)


def _falling(start: Term, count: int) -> Term:
    return times(*(minus(start, step) for step in range(count)))


def _gamma_at_zero(a: Term, x: Term) -> Expansion:
    return Expansion(0, x**a / call("gamma", a), -x, lambda k: over(1, times(call("factorial", k), plus(a, k))))


def _gamma_at_infinity(a: Term, x: Term) -> Expansion:
    return Expansion(1, -(x ** (a - 1) * call("exp", -x) / call("gamma", a)), 1 / x, lambda k: _falling(a - 1, k))


def _beta_at_zero(a: Term, b: Term, x: Term) -> Expansion:
    factor = x**a * call("gamma", a + b) / (call("gamma", a) * call("gamma", b))
    return Expansion(0, factor, -x, lambda k: over(_falling(b - 1, k), times(call("factorial", k), plus(a, k))))


def _beta_slope(a: Term, b: Term, x: Term) -> Term:
    density = power(x, minus(a, 1)) * power(1 - x, minus(b, 1))
    return density * call("gamma", a + b) / (call("gamma", a) * call("gamma", b))


def _beta_special(a: Term, b: Term, x: Term) -> Term | None:
    if x in (ZERO, ONE):
        return x
    return x**a if b == ONE else 1 - (1 - x) ** b if a == ONE else None


def _gamma_facts(y: Term, a: Term, x: Term) -> Iterator[Term]:
    yield implies(call("and", call("gt", a, 0), call("ge", x, 0)), call("lt", y, 1), *same_sign(x, y))


def _beta_facts(y: Term, a: Term, b: Term, x: Term) -> Iterator[Term]:
    yield implies(call("and", *_beta_domain(a, b, x)), *same_sign(x, y), *same_sign(1 - x, 1 - y))


def _beta_domain(a: Term, b: Term, x: Term) -> tuple[Term, ...]:
    return *positive(a, b), call("ge", x, 0), call("le", x, 1)


def _probability(above_0: bool, below_1: bool) -> Interval:
    return closed(0, 1)._replace(low_open=above_0, high_open=below_1)


FAMILY = (
    regular(
        "gammainc",
        2,
        domain=lambda a, x: (call("gt", a, 0), call("ge", x, 0)),
        ball=_gammainc,
        special=lambda a, x: x if x == ZERO else 1 - call("exp", -x) if a == ONE else None,
        slopes=lambda a, x: (None, power(x, minus(a, 1)) * call("exp", -x) / call("gamma", a)),
        smooth=lambda a, x: positive(x),
        by_parts=True,
        at_infinity=_gamma_at_infinity,
        at_zero=_gamma_at_zero,
        range=lambda a, x: _probability(x.positive, True),
        direction=1,
        facts=_gamma_facts,
    ),
    regular(
        "betainc",
        3,
        domain=_beta_domain,
        ball=_betainc,
        special=_beta_special,
        slopes=lambda a, b, x: (None, None, _beta_slope(a, b, x)),
        smooth=lambda a, b, x: inside(0, x, 1),
        by_parts=True,
        at_ends=lambda a, b, x: 1 - call("betainc", b, a, 1 - x),
        at_zero=_beta_at_zero,
        range=lambda a, b, x: _probability(x.positive, x.high < 1 or (x.high == 1 and x.high_open)),
        direction=1,
        facts=_beta_facts,
        sympy="",
    ),
)
