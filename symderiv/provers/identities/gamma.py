"""gamma and factorial: shifts, reflection, multiplication and special values.

Sound because both arguments of a shift are off the poles, so no factor between them is zero; and Gauss's product has a
pole exactly where the gamma that it replaces has one.
"""

import math
from fractions import Fraction

from symderiv.algebra.term import PI, call
from symderiv.provers.identities.exponentials import HALF, root
from symderiv.provers.identities.form import Form
from symderiv.provers.identities.powers import power
from symderiv.provers.identities.ratio import Atom, Ratio
from symderiv.provers.identities.signs import shows
from symderiv.provers.identities.trigonometry import sin
from symderiv.provers.identities.writing import written

LONGEST_SHIFT = 100
_LARGEST_CONSTANT = 3000
_HIGHEST_MULTIPLE = 6


def rising(form: Form, start: Ratio, count: int) -> Ratio:
    """gamma(start + count)/gamma(start), for a count of either sign."""
    if count < 0:
        return rising(form, start + count, -count) ** -1
    return form.product(start + step for step in range(count))


def shift(value: Ratio, known: Ratio) -> int | None:
    """Their difference, if that is a small integer."""
    step = (value - known).integer
    return step if step is not None and abs(step) <= LONGEST_SHIFT else None


def reflected_shift(form: Form, value: Ratio, known: Ratio) -> int | None:
    """The shift from 1 - known, if neither is an integer. Two arguments off the poles that sum to 1 or less are not."""
    step = shift(value, 1 - known)
    return step if step is not None and (step <= 0 or _is_fractional(form, known)) else None


def multiple(value: Ratio, other: Ratio) -> int | None:
    """The small k > 1, if any, for which value - k*other is constant."""
    if other.constant is not None:
        return None
    counts = range(2, _HIGHEST_MULTIPLE + 1)
    possible = (k for k in counts if not other.is_polynomial or value.lead == k * other.lead)
    return next((k for k in possible if (value - other * k).constant is not None), None)


def factorial(form: Form, value: Ratio) -> Ratio:
    return gamma(form, value + 1)


def gamma(form: Form, value: Ratio) -> Ratio:
    if (constant := value.constant) is not None and abs(constant) <= _LARGEST_CONSTANT:
        return _of_constant(form, constant)
    known = [(form.ring.generator(place), atom.parts[0].current()) for place, atom in form.of_kind("gamma")]
    for _, other in known:
        if count := multiple(value, other):
            return _gauss_product(form, value / count, count)
    for atom, other in known:
        if (step := shift(value, other)) is not None:
            return atom * rising(form, other, step)
    for atom, other in known:
        if (step := reflected_shift(form, value, other)) is not None:
            pi = form.read(PI)
            return pi / (sin(form, pi * other) * atom) * rising(form, 1 - other, step)
    if any(multiple(other, value) for _, other in known):
        form.revise()
    is_factorial = value.offset >= 1 and form.is_integer(value)
    term = call("factorial", written(value - 1)) if is_factorial else call("gamma", written(value))
    return form.ring.generator(form.ring.add_atom(Atom(term, "gamma", (value,))))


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


def _gauss_product(form: Form, start: Ratio, count: int) -> Ratio:
    scale = root(form, form.read(PI) * 2, Fraction(1 - count, 2))
    scale *= power(form, form.ring.number(count), start * count - HALF)
    return scale * form.product(gamma(form, start + Fraction(step, count)) for step in range(count))
