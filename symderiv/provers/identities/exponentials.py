"""exp, log, roots and the hyperbolic functions.

Sound because exp turns sums into products for all reals, and a log or root is split only over factors that are never
negative.
"""

import math
from fractions import Fraction

from flint import fmpz

from symderiv.algebra.term import call
from symderiv.provers.identities.form import Form
from symderiv.provers.identities.ratio import Atom, NoNormalForm, Ratio
from symderiv.provers.identities.signs import nonnegative_factors, shows
from symderiv.provers.identities.span import Span, Units
from symderiv.provers.identities.writing import raised, written

HALF = Fraction(1, 2)
_HIGHEST_ROOT = 10_000
_MOST_UNITS = 2000
_MOST_FACTORED_BITS = 80


def exp(form: Form, argument: Ratio) -> Ratio:
    return form.part(_Exponentials).at(argument)


def log(form: Form, value: Ratio) -> Ratio:
    constant, factors = nonnegative_factors(form, value, positive=True)
    return form.total(_log_of_factor(form, factor) * count for factor, count in _primes(form, constant) + factors)


def root(form: Form, value: Ratio, exponent: Fraction = HALF) -> Ratio:
    """A rational power of a value that is known to be nonnegative, and positive if the exponent is negative."""
    if value.is_zero:
        return value
    constant, factors = nonnegative_factors(form, value, positive=exponent < 0)
    return form.product(_root_of_factor(form, f, exponent * count) for f, count in _primes(form, constant) + factors)


def sinh(form: Form, argument: Ratio) -> Ratio:
    return (exp(form, argument) - exp(form, -argument)) / 2


def cosh(form: Form, argument: Ratio) -> Ratio:
    return (exp(form, argument) + exp(form, -argument)) / 2


def tanh(form: Form, argument: Ratio) -> Ratio:
    square = exp(form, argument * 2)
    return (square - 1) / (square + 1)


def asinh(form: Form, value: Ratio) -> Ratio:
    if not value.is_zero and value.lead < 0:
        return -asinh(form, -value)
    return log(form, value + root(form, value**2 + 1))


def atanh(form: Form, value: Ratio) -> Ratio:
    return (log(form, value + 1) - log(form, 1 - value)) / 2


class _Exponentials:
    def __init__(self, form: Form) -> None:
        self.form, self.span = form, Span()
        self.units = Units(self._atom, self._refine, _MOST_UNITS)

    def at(self, argument: Ratio) -> Ratio:
        ring = self.form.ring
        # A bare logarithm must enter the basis before its multiples do, for its exponential is algebraic.
        for place in argument.atoms():
            if ring.atoms[place].kind == "log":
                self.span.coordinates(ring.generator(place))
        return self.form.product(self._of_multiple(*pair) for pair in self.span.coordinates(argument).items())

    def _of_multiple(self, place: int, coefficient: Fraction) -> Ratio:
        if (atom := self.span.basis[place].atom) and atom.kind == "log":
            return _root_of_factor(self.form, atom.parts[0], coefficient)
        unit, count = self.units.multiple(self.span, place, coefficient)
        return self.form.ring.generator(unit) ** count

    def _atom(self, argument: Ratio) -> int:
        ring = self.form.ring
        logs = [place for place in argument.atoms() if ring.atoms[place].kind == "log"]
        if len(logs) == 1 and list(argument.collected(set(logs))) == [((logs[0], 1),)]:
            parts = ring.atoms[logs[0]].parts[0], argument.collected(set(logs))[((logs[0], 1),)] / argument.denominator
            return ring.add_atom(Atom(raised(*parts), "power", parts))
        return ring.add_atom(Atom(call("exp", written(argument)), "exponential", (argument,)))

    def _refine(self, old: int, new: int, count: int) -> None:
        self.form.replace(old, self.form.ring.bare(((new, count),)))


def _primes(form: Form, constant: Fraction) -> list[tuple[Ratio, int]]:
    found = []
    for whole, side in ((fmpz(constant.numerator), 1), (fmpz(constant.denominator), -1)):
        parts = whole.factor() if whole.bit_length() <= _MOST_FACTORED_BITS else _small_primes(int(whole))
        found += [(form.ring.number(int(prime)), side * int(count)) for prime, count in sorted(parts)]
    return found


def _small_primes(whole: int) -> list[tuple[int, int]]:
    """The prime factors below 100, and what is left."""
    counts: dict[int, int] = {}
    for divisor in range(2, 100):
        while whole % divisor == 0:
            whole, counts[divisor] = whole // divisor, counts.get(divisor, 0) + 1
    rest = (math.isqrt(whole), 2) if math.isqrt(whole) ** 2 == whole else (whole, 1)
    return [*counts.items(), *([rest] if whole > 1 else [])]


def _log_of_factor(form: Form, factor: Ratio) -> Ratio:
    atom = factor.atom
    if atom and atom.kind == "exponential":
        return atom.parts[0]
    if atom and (atom.kind in ("root", "power") or (atom.kind == "raised" and shows(form, "gt", atom.parts[0]))):
        return log(form, atom.parts[0]) * atom.parts[1]
    return form.call("log", factor)


def _root_of_factor(form: Form, factor: Ratio, exponent: Fraction) -> Ratio:
    if exponent.denominator == 1:
        return factor**exponent.numerator
    atom = factor.atom
    if atom and atom.kind in ("exponential", "power"):
        return exp(form, _log_of_factor(form, factor) * exponent)
    if atom and atom.kind == "root":
        return _root_of_factor(form, atom.parts[0].current(), exponent * atom.parts[1].lead)
    place, degree = _root_atom(form, factor, exponent.denominator)
    whole, rest = divmod(int(exponent * degree), degree)
    return factor**whole * form.ring.generator(place) ** rest


def _root_atom(form: Form, base: Ratio, degree: int) -> tuple[int, int]:
    """The finest root of a base, refined if need be so that the root of this degree is a power of it."""
    known = [
        (place, atom.parts[1].lead.denominator) for place, atom in form.of_kind("root") if atom.parts[0].same(base)
    ]
    old, coarse = known[-1] if known else (-1, 1)
    fine = math.lcm(coarse, degree)
    if fine == coarse:
        return old, fine
    if fine > _HIGHEST_ROOT:
        raise NoNormalForm
    parts = base, form.ring.number(Fraction(1, fine))
    place = form.ring.add_atom(Atom(raised(*parts), "root", parts))
    form.ring.rules[place] = fine, base
    if known:
        form.replace(old, form.ring.bare(((place, fine // coarse),)))
    return place, fine
