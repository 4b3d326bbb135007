"""Equalities that the normal form misses, shown through a function that is one to one: a power, exp, or a rotation.

Sound because two numbers of the same sign are equal if their powers are, exp is one to one, and the only angle between
-2 pi and 2 pi whose cosine is 1 is 0.
"""

import math

from symderiv.algebra.term import PI, call
from symderiv.provers.identities.exponentials import exp
from symderiv.provers.identities.form import Form
from symderiv.provers.identities.ratio import Ratio
from symderiv.provers.identities.signs import direction
from symderiv.provers.identities.trigonometry import INVERSES, cos
from symderiv.provers.identities.writing import written

_MOST_STEPS = 5
_LARGEST_MULTIPLE = 200
_HIGHEST_ROOT = 6


def vanishes(form: Form, value: Ratio, steps: int = _MOST_STEPS) -> bool:
    value = value.current()
    if value.is_zero or not steps:
        return value.is_zero
    tests = (_by_rotation, _by_exponential, _by_power)
    return any(test(form, factor, steps - 1) for factor, _ in value.numerator.factors()[1] for test in tests)


def _by_power(form: Form, value: Ratio, steps: int) -> bool:
    """Isolate the outermost root or absolute value, and raise both sides to its degree."""
    ring = form.ring
    roots = [place for place in value.atoms() if ring.atoms[place].kind in ("root", "abs") and place in ring.rules]
    if not roots or (degree := ring.rules[roots[-1]][0]) > _HIGHEST_ROOT:
        return False
    powers = value.collected({roots[-1]})
    if len(powers) != 2 or () not in powers:
        return False
    rest, coefficient = -powers[()], powers[max(powers)]
    if not vanishes(form, rest**degree - (coefficient * ring.bare(max(powers))) ** degree, steps):
        return False
    if degree % 2 or direction(form, rest) * direction(form, coefficient) > 0:
        return True
    return form.prover.proves(call("ge", written(rest) * written(coefficient), 0)) is not None


def _by_exponential(form: Form, value: Ratio, steps: int) -> bool:
    whole = _integer_combination(form, value, ("log",))
    return whole is not None and vanishes(form, exp(form, whole) - 1, steps)


def _by_rotation(form: Form, value: Ratio, steps: int) -> bool:
    angle = _integer_combination(form, value, INVERSES)
    if angle is None:
        return False
    # Multiples of pi have algebraic cosines, so an angle that may be large can be divided instead.
    for scale in (1, 2, 4):
        if vanishes(form, cos(form, angle / scale) - 1, steps):
            bounds = call("lt", written(angle / scale), 2 * PI), call("gt", written(angle / scale), -(2 * PI))
            if all(map(form.prover.proves, bounds)):
                return True
    return False


def _integer_combination(form: Form, value: Ratio, kinds: tuple[str, ...]) -> Ratio | None:
    """The multiple of a polynomial in which the atoms of some kinds have small coprime integer coefficients."""
    places = {place for place in value.atoms() if form.ring.atoms[place].kind in kinds}
    parts = [(monomial, part.integer) for monomial, part in value.collected(places).items() if monomial]
    counts = [count for monomial, count in parts if count and len(monomial) == monomial[0][1] == 1]
    if not parts or len(counts) < len(parts) or max(map(abs, counts)) > _LARGEST_MULTIPLE * math.gcd(*counts):
        return None
    return value / math.gcd(*counts)
