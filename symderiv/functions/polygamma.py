"""The derivatives of the logarithm of gamma.

Their exact values are from Euler's values of zeta, and the recurrence, reflection and multiplication formulas. Their
asymptotic series lie alternately above and below them on the whole positive axis.
"""

from fractions import Fraction
from math import factorial

from flint import acb, arb, fmpq, fmpq_poly

from symderiv.algebra.arithmetic import folded, minus, over, plus, power, rational, times
from symderiv.algebra.term import ONE, PI, ZERO, Term, call, num
from symderiv.functions.balls import Number, OutOfReach, fraction_near, is_integer, moderate
from symderiv.functions.gamma import bernoulli, is_off_poles, off_poles
from symderiv.functions.interval import LINE, POSITIVE, Interval, point
from symderiv.functions.lemmas import positive
from symderiv.functions.record import Bounds, Expansion, Function, Known, regular

_HALF = Fraction(1, 2)
_LONGEST_RECURRENCE = 50


def hurwitz(order: int, shift: Term) -> Term:
    """The sum over k >= 0 of (k + shift)^-order, for a positive shift. For order 1 it is minus the digamma function."""
    place = rational(shift)
    if place is None or place > _LONGEST_RECURRENCE:
        return times(Fraction((-1) ** order, factorial(order - 1)), call("polygamma", order - 1, shift))
    if place > 1:
        return minus(hurwitz(order, num(place - 1)), (place - 1) ** -order)
    if place == 1 and not order % 2:
        return times(abs(bernoulli(order)) * 2 ** (order - 1) / factorial(order), PI**order)
    if place == _HALF:
        return _over_a_circle(order, 2)
    if place.denominator in (3, 4) and order % 2:
        both = _over_a_circle(order, place.denominator)
        both = both if place.denominator == 3 else minus(both, _over_a_circle(order, 2))
        return over(plus(both, _reflected(order, place)), 2)
    if place.denominator in (3, 4) and place > _HALF:
        return minus(_reflected(order, place), hurwitz(order, num(1 - place)))
    return times(Fraction((-1) ** order, factorial(order - 1)), call("polygamma", order - 1, place))


def _over_a_circle(order: int, parts: int) -> Term:
    """The sum of `hurwitz` at 1/parts, 2/parts, ..., up to but not including 1."""
    extra = times(parts, call("log", parts)) if order == 1 else ZERO
    return plus(times(parts**order - 1, hurwitz(order, ONE)), extra)


def _reflected(order: int, place: Fraction) -> Term:
    """The sum over all integers k of (k + place)^-order, from the derivatives of the cotangent."""
    polynomial = fmpq_poly([0, 1])
    for step in range(1, order):
        polynomial = polynomial.derivative() * fmpq_poly([1, 0, 1]) / step
    cotangent = times(1 if place < _HALF else -1, ONE if place.denominator == 4 else call("sqrt", 3) / 3)
    value = plus(*(times(fraction_near(c), power(cotangent, k)) for k, c in enumerate(polynomial.coeffs())))
    return times(power(PI, order), value)


def _polygamma(order: Number, value: Number) -> Number:
    if not is_integer(order) or not 0 <= order <= 200 or not value > -1000:
        raise OutOfReach
    ball = moderate(off_poles(value))
    return ball.digamma() if order == 0 else acb(ball).polygamma(acb(order)).real


def _special(order: Term, x: Term) -> Term | None:
    if (count := rational(order)) is None or (rational(x) or 0) <= 0:
        return None
    return folded(times((-1) ** int(count + 1) * factorial(int(count)), hurwitz(int(count) + 1, x)))


def _has_value(known: Known, order: Term, x: Term) -> bool:
    return known.is_integer(order) and known.proves(call("ge", order, 0)) and is_off_poles(known, x)


def _range(order: Interval, x: Interval) -> Interval:
    if order.low != order.high or order.low < 0 or order.low % 1 or not x.positive:
        return LINE
    if order.low == 0:
        return x.image(arb.digamma, {})
    return POSITIVE if order.low % 2 else POSITIVE.negated()


def _tail(order: Term, x: Term) -> Expansion:
    count = int(order.value)

    def coefficient(k: int) -> Fraction | int:
        return k + count and (-1) ** k * bernoulli(k) * factorial(k + count - 1) / factorial(k)

    return Expansion(0 if count else call("log", x), (-1) ** (count + 1) / x**count, 1 / x, coefficient)


def _bounds(known: Known, order: Term, x: Term) -> Bounds | None:
    if order not in (ZERO, ONE) or not known.quickly(call("gt", x, 0)):
        return None
    if order == ZERO:
        first = call("log", x) - 1 / (2 * x)
        second = first - 1 / (12 * x**2)
        return Bounds("Stirling's series", [call("log", x) - 1 / x, second], [first, second + 1 / (120 * x**4)])
    first = 1 / x + 1 / (2 * x**2)
    second = first + 1 / (6 * x**3)
    return Bounds("Stirling's series", [first, second - 1 / (30 * x**5)], [1 / x + 1 / x**2, second])


def _of_order(order: int, name: str, latex: str) -> Function:
    return regular(
        name,
        domain=positive,
        poles=True,
        ball=lambda x: _polygamma(fmpq(order), x),
        definition=lambda x: call("polygamma", order, x),
        slopes=lambda x: (call("polygamma", 2, x) if order else call("trigamma", x),),
        range=lambda x: _range(point(order), x),
        latex=latex,
    )


FAMILY = (
    regular(
        "polygamma",
        2,
        domain=lambda order, x: positive(x),
        poles=True,
        has_value=_has_value,
        ball=_polygamma,
        special=_special,
        slopes=lambda order, x: (None, call("polygamma", plus(order, 1), x)),
        at_infinity=_tail,
        range=_range,
        bounds=_bounds,
    ),
    _of_order(0, "digamma", r"\psi"),
    _of_order(1, "trigamma", r"\psi'"),
)
