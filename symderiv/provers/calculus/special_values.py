"""Exact values of functions at simple arguments.

Sound because each is a classical identity: Euler's values of zeta, and the recurrence, reflection and multiplication
formulas of the polygamma functions.
"""

from fractions import Fraction
from functools import lru_cache
from math import factorial

from flint import fmpq, fmpq_poly

from symderiv.algebra.arithmetic import folded, minus, over, plus, power, rational, times
from symderiv.algebra.context import Context
from symderiv.algebra.term import FUNCTIONS, ONE, PI, ZERO, Term, call, num
from symderiv.evaluation import NoValue, Undecided, value_at
from symderiv.provers.identities.form import Form
from symderiv.provers.identities.ratio import NoNormalForm
from symderiv.provers.prover import Prover

_HALF = Fraction(1, 2)
# Angles as parts of pi, by the function and the square of its argument.
_ANGLES = {
    "asin": {Fraction(1, 4): Fraction(1, 6), _HALF: Fraction(1, 4), Fraction(3, 4): Fraction(1, 3), Fraction(1): _HALF},
    "atan": {Fraction(1, 3): Fraction(1, 6), Fraction(1): Fraction(1, 4), Fraction(3): Fraction(1, 3)},
}
_LONGEST_RECURRENCE = 50


def evident(node: Term) -> Term:
    """A node that has a value, without a function whose value is plain: exp(0), sin(pi), log(exp(x)), 1^x."""
    op, args = node.op, node.args
    if op not in FUNCTIONS and op != "pow":
        return node
    if (op, args[0].op) in (("exp", "log"), ("log", "exp")):
        return args[0].args[0]
    if op == "pow" and (args[0] == ONE or args[1] == ZERO):
        return ONE
    return node if node.free or node.has("sum", "product", "integral", "limit") else _constant(node)


def bernoulli(order: int) -> Fraction:
    return _fraction(fmpq.bernoulli(order))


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
    value = plus(*(times(_fraction(c), power(cotangent, k)) for k, c in enumerate(polynomial.coeffs())))
    return times(power(PI, order), value)


@lru_cache(maxsize=2048)
def _constant(node: Term) -> Term:
    op, last = node.op, node.args[-1]
    try:
        value = value_at(node, {})
    except (NoValue, Undecided):
        return node
    if isinstance(value, fmpq):
        return num(_fraction(value))
    if op in _ANGLES and (angle := _ANGLES[op].get(_square(last) or Fraction(0))) is not None:
        return times(angle if value > 0 else -angle, PI)
    if op == "acos" and (complement := _constant(call("asin", last))).op != "asin":
        return minus(PI / 2, complement)
    if op in ("sin", "cos") and (quarters := _exactly(2 * last / PI)) is not None and quarters.denominator == 1:
        return num((0, 1, 0, -1)[(int(quarters) + (op == "cos")) % 4])
    if op == "polygamma" and (order := rational(node.args[0])) is not None and (rational(last) or 0) > 0:
        return folded(times((-1) ** int(order + 1) * factorial(int(order)), hurwitz(int(order) + 1, last)))
    return 1 / call("sqrt", 2 * PI) if node == call("phi", 0) else node


def _square(term: Term) -> Fraction | None:
    """The square of a product of rationals and of their square roots."""
    if term.op in ("sqrt", "neg"):
        return rational(term.args[0]) if term.op == "sqrt" else _square(term.args[0])
    if term.op in ("mul", "div"):
        squares = [_square(arg) for arg in term.args]
        return None if None in squares else rational(Term(term.op, (num(square or 0) for square in squares)))
    return rational(term**2)


def _exactly(term: Term) -> Fraction | None:
    try:
        return Form(Prover(Context())).read(term).constant
    except NoNormalForm:
        return None


def _fraction(value: fmpq) -> Fraction:
    return Fraction(int(value.p), int(value.q))
