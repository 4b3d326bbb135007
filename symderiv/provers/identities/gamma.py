"""gamma, factorial and polygamma: shifts, reflection, multiplication and special values.

Sound because both arguments of a shift are off the poles, so no factor between them is zero; and Gauss's product has a
pole exactly where the gamma that it replaces has one.
"""

import math
from fractions import Fraction

from flint import fmpq

from symderiv.algebra.term import PI, call
from symderiv.provers.identities.exponentials import HALF, log, root
from symderiv.provers.identities.form import Form
from symderiv.provers.identities.powers import power
from symderiv.provers.identities.ratio import Atom, Ratio
from symderiv.provers.identities.signs import shows
from symderiv.provers.identities.trigonometry import sin
from symderiv.provers.identities.writing import written

LONGEST_SHIFT = 100
_LARGEST_CONSTANT = 3000
_HIGHEST_MULTIPLE = 6
_HIGHEST_ORDER = 30


def rising(form: Form, start: Ratio, count: int) -> Ratio:
    """gamma(start + count)/gamma(start), for a count of either sign."""
    if count < 0:
        return rising(form, start + count, -count) ** -1
    return form.product(start + step for step in range(count))


def shift(value: Ratio, known: Ratio) -> int | None:
    """Their difference, if that is a small integer."""
    step = (value - known).integer
    return step if step is not None and abs(step) <= LONGEST_SHIFT else None


def factorial(form: Form, value: Ratio) -> Ratio:
    return gamma(form, value + 1)


def gamma(form: Form, value: Ratio) -> Ratio:
    if (constant := value.constant) is not None and abs(constant) <= _LARGEST_CONSTANT:
        return _of_constant(form, constant)
    known = [(form.ring.generator(place), atom.parts[0].current()) for place, atom in form.of_kind("gamma")]
    for _, other in known:
        if count := _multiple(value, other):
            return _gauss_product(form, value / count, count)
    for atom, other in known:
        if (step := shift(value, other)) is not None:
            return atom * rising(form, other, step)
    for atom, other in known:
        # If two arguments off the poles sum to 1 or less, neither is an integer.
        step, angle = shift(value, 1 - other), form.read(PI) * other
        if step is not None and (step <= 0 or _is_fractional(form, other)):
            return form.read(PI) / (sin(form, angle) * atom) * rising(form, 1 - other, step)
    if any(_multiple(other, value) for _, other in known):
        form.revise()
    is_factorial = value.offset >= 1 and form.is_integer(value)
    term = call("factorial", written(value - 1)) if is_factorial else call("gamma", written(value))
    return form.ring.generator(form.ring.add_atom(Atom(term, "gamma", (value,))))


def polygamma(form: Form, order: Ratio, value: Ratio) -> Ratio:
    degree = order.integer
    if degree is None or not 0 <= degree <= _HIGHEST_ORDER:
        return form.call("polygamma", order, value)
    known = [(form.ring.number(point), None) for point in (Fraction(1), HALF)]
    others = [(atom.parts[1], place) for place, atom in form.of_kind("polygamma") if atom.parts[0].integer == degree]
    for other, place in (*known, *others):
        if (step := shift(value, other)) is not None:
            at_other = _special_polygamma(form, degree, other.lead) if place is None else form.ring.generator(place)
            steps = form.total((other + k) ** -(degree + 1) for k in range(min(step, 0), max(step, 0)))
            return at_other + steps * ((-1) ** (degree + (step < 0)) * math.factorial(degree))
    return form.call("polygamma", order, value)


def _special_polygamma(form: Form, degree: int, point: Fraction) -> Ratio:
    number = form.ring.number
    if point == HALF:
        at_one = _special_polygamma(form, degree, Fraction(1))
        return at_one * (2 ** (degree + 1) - 1) if degree else at_one - log(form, number(4))
    if degree % 2 == 0:
        return form.call("polygamma", number(degree), number(1))
    bernoulli = abs(fmpq.bernoulli(degree + 1))
    return (form.read(PI) * 2) ** (degree + 1) * Fraction(int(bernoulli.p), int(bernoulli.q) * 2 * (degree + 1))


def _of_constant(form: Form, value: Fraction) -> Ratio:
    number, pi = form.ring.number, form.read(PI)
    whole, rest = divmod(value, 1)
    if not rest:
        return rising(form, number(1), whole - 1) if whole < 1 else number(math.factorial(whole - 1))
    if whole:
        return _of_constant(form, rest) * rising(form, number(rest), whole)
    if rest == HALF:
        return root(form, pi)
    if rest > HALF:
        return pi / (sin(form, pi * rest) * _of_constant(form, 1 - rest))
    if rest.denominator % 4 == 2:
        doubled = root(form, number(2), 1 - 2 * rest) * root(form, pi) * _of_constant(form, 2 * rest)
        return doubled / _of_constant(form, rest + HALF)
    return form.call("gamma", number(rest))


def _is_fractional(form: Form, value: Ratio) -> bool:
    if any(shows(form, "gt", value - below) and shows(form, "lt", value - below - 1) for below in (0, 1, -1)):
        return True
    return form.prover.quickly(call("ne", call("sin", PI * written(value)), 0))


def _multiple(value: Ratio, other: Ratio) -> int | None:
    """The small k > 1, if any, for which value - k*other is constant."""
    if other.constant is not None:
        return None
    return next((k for k in range(2, _HIGHEST_MULTIPLE + 1) if (value - other * k).constant is not None), None)


def _gauss_product(form: Form, start: Ratio, count: int) -> Ratio:
    scale = root(form, form.read(PI) * 2, Fraction(1 - count, 2))
    scale *= power(form, form.ring.number(count), start * count - HALF)
    return scale * form.product(gamma(form, start + Fraction(step, count)) for step in range(count))
