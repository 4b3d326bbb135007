"""polygamma of a fixed order. Sound because each rule is the derivative of the logarithm of one for gamma."""

import math
from fractions import Fraction

from flint import fmpq, fmpz_poly

from symderiv.algebra.term import PI, call
from symderiv.functions.special_values import special_value
from symderiv.provers.identities.exponentials import HALF, log
from symderiv.provers.identities.form import Form
from symderiv.provers.identities.gamma import multiple, reflected_shift, shift
from symderiv.provers.identities.ratio import Ratio
from symderiv.provers.identities.trigonometry import cos, sin

_HIGHEST_ORDER = 30


def polygamma(form: Form, order: Ratio, value: Ratio) -> Ratio:
    degree, number = order.integer, form.ring.number
    if degree is None or not 0 <= degree <= _HIGHEST_ORDER:
        return form.call("polygamma", order, value)
    for point in (Fraction(1), HALF):
        if (step := shift(value, number(point))) is not None:
            return _special(form, degree, point) + _increase(form, degree, number(point), step)
    if (constant := value.constant) is not None and constant.denominator in (3, 4) and constant > 0:
        node = call("polygamma", degree, constant)
        if (exact := special_value(node)) != node:
            return form.read(exact)
    atoms = [(place, atom) for place, atom in form.of_kind("polygamma") if atom.parts[0].integer == degree]
    known = [(form.ring.generator(place), atom.parts[1].current()) for place, atom in atoms]
    for _, other in known:
        if count := multiple(value, other):
            total = form.total(polygamma(form, order, (value + step) / count) for step in range(count))
            return total / count ** (degree + 1) + log(form, number(1 if degree else count))
    for atom, other in known:
        if (step := shift(value, other)) is not None:
            return atom + _increase(form, degree, other, step)
        if (step := reflected_shift(form, value, other)) is not None:
            return (atom + _cotangent(form, degree, other)) * (-1) ** degree + _increase(form, degree, 1 - other, step)
    if any(multiple(other, value) for _, other in known):
        form.revise()
    return form.call("polygamma", order, value)


def _increase(form: Form, degree: int, start: Ratio, step: int) -> Ratio:
    total = form.total((start + k) ** -(degree + 1) for k in range(min(step, 0), max(step, 0)))
    return total * ((-1) ** (degree + (step < 0)) * math.factorial(degree))


def _cotangent(form: Form, degree: int, point: Ratio) -> Ratio:
    """A derivative of pi cot(pi x), which is a polynomial in the cotangent."""
    polynomial, pi = fmpz_poly([0, 1]), form.read(PI)
    for _ in range(degree):
        polynomial = polynomial.derivative() * fmpz_poly([-1, 0, -1])
    cotangent = cos(form, pi * point) / sin(form, pi * point)
    return form.total(cotangent**k * int(c) for k, c in enumerate(polynomial.coeffs())) * pi ** (degree + 1)


def _special(form: Form, degree: int, point: Fraction) -> Ratio:
    number = form.ring.number
    if point == HALF:
        at_one = _special(form, degree, Fraction(1))
        return at_one * (2 ** (degree + 1) - 1) if degree else at_one - log(form, number(4))
    if degree % 2 == 0:
        return form.call("polygamma", number(degree), number(1))
    bernoulli = abs(fmpq.bernoulli(degree + 1))
    return (form.read(PI) * 2) ** (degree + 1) * Fraction(int(bernoulli.p), int(bernoulli.q) * 2 * (degree + 1))
