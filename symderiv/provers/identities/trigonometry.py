"""sin, cos, tan and their inverses.

Sound because the addition formulas hold for all reals, and each inverse function takes values on which the sign of the
cosine is known.
"""

from fractions import Fraction

from flint import fmpz_poly

from symderiv.algebra.term import PI, call
from symderiv.evaluation import enclose
from symderiv.provers.identities.exponentials import root
from symderiv.provers.identities.form import Form
from symderiv.provers.identities.powers import parity
from symderiv.provers.identities.ratio import Atom, NoNormalForm, Ratio
from symderiv.provers.identities.span import Span, Units
from symderiv.provers.identities.writing import written

Rotation = tuple[Ratio, Ratio]  # cosine and sine
INVERSES = ("atan", "asin")

_MOST_UNITS = 64
_MOST_TURNS = 2000
_FINEST_DIVISION = 32  # of pi, by a power of one prime
_FINEST_SPECIAL_ANGLE = 24


def cos(form: Form, angle: Ratio) -> Ratio:
    return form.part(_Rotations).by(angle)[0]


def sin(form: Form, angle: Ratio) -> Ratio:
    return form.part(_Rotations).by(angle)[1]


def tan(form: Form, angle: Ratio) -> Ratio:
    return sin(form, angle) / cos(form, angle)


def atan(form: Form, value: Ratio) -> Ratio:
    return _inverse(form, "atan", value)


def asin(form: Form, value: Ratio) -> Ratio:
    return _inverse(form, "asin", value)


def acos(form: Form, value: Ratio) -> Ratio:
    return form.read(PI) / 2 - asin(form, value)


def _odd(form: Form, op: str, value: Ratio) -> Ratio:
    """An odd function as an atom, which it shares with its value at the opposite argument."""
    if value.is_zero:
        return value
    for place, atom in form.of_kind(op):
        for side in (1, -1):
            if atom.parts[0].same(value * side):
                return form.ring.generator(place) * side
    return form.call(op, value) if value.lead > 0 else -form.call(op, -value)


def _inverse(form: Form, op: str, value: Ratio) -> Ratio:
    term = written(value)
    if not term.free and (ball := enclose(call(op, term) / PI, {})) is not None and ball.is_finite():
        # The ball only proposes the angle.
        share = Fraction(float(ball)).limit_denominator(_FINEST_SPECIAL_ANGLE)
        if abs(share - float(ball)) < 1e-12 and abs(share) <= Fraction(1, 2):
            cosine, sine = form.part(_Rotations).by(form.read(PI) * share)
            if sine.same(value * cosine if op == "atan" else value):
                return form.read(PI) * share
    return _odd(form, op, value)


def _composed(first: Rotation, second: Rotation) -> Rotation:
    return first[0] * second[0] - first[1] * second[1], first[1] * second[0] + first[0] * second[1]


def _repeated(rotation: Rotation, count: int) -> Rotation:
    if abs(count) > _MOST_TURNS:
        raise NoNormalForm
    if count < 0:
        return _repeated((rotation[0], -rotation[1]), -count)
    if count <= 1:
        return rotation if count else (rotation[0].ring.number(1), rotation[0].ring.number(0))
    half = _repeated(rotation, count // 2)
    return _composed(_composed(half, half), _repeated(rotation, count % 2))


class _Rotations:
    def __init__(self, form: Form) -> None:
        self.form, self.span = form, Span()
        self.units = Units(self._atoms, self._refine, _MOST_UNITS)
        self.divisions: dict[int, Rotation] = {}

    def by(self, angle: Ratio) -> Rotation:
        ring = self.form.ring
        # Angles whose rotations are algebraic must enter the basis before their multiples do.
        for place in angle.atoms():
            if ring.atoms[place].kind in ("pi", *INVERSES):
                self.span.coordinates(ring.generator(place))
        result = ring.number(1), ring.number(0)
        for place, coefficient in self.span.coordinates(angle).items():
            known = self._algebraic(self.span.basis[place], coefficient)
            if known is None:
                unit, count = self.units.multiple(self.span, place, coefficient)
                known = _repeated(self._of_atoms(unit), count)
            result = _composed(result, known)
        return result

    def _algebraic(self, angle: Ratio, coefficient: Fraction) -> Rotation | None:
        form, atom = self.form, angle.atom
        if atom and atom.kind == "pi":
            return self._share_of_pi(coefficient)
        if atom and atom.kind in INVERSES and coefficient.denominator in (1, 2, 4):
            value = atom.parts[0].current()
            if atom.kind == "atan":
                cosine = root(form, value**2 + 1, Fraction(-1, 2))
                rotation = cosine, cosine * value
            else:
                rotation = root(form, 1 - value**2), value
            for _ in range(coefficient.denominator // 2):
                rotation = self._halved(rotation)
            return _repeated(rotation, coefficient.numerator)
        if any(form.ring.atoms[place].kind == "pi" for place in angle.atoms()):
            turns = angle * coefficient / form.read(PI)
            if form.is_integer(turns):
                return parity(form, turns), form.ring.number(0)
            if form.is_integer(turns * 2):
                side, even = parity(form, turns * (turns * 2 - 1)), (parity(form, turns * 2) + 1) / 2
                return side * even, side * (1 - even)
        return None

    def _halved(self, rotation: Rotation) -> Rotation:
        """Half of an angle that lies between -pi/2 and pi/2."""
        cosine = root(self.form, (rotation[0] + 1) / 2)
        return cosine, rotation[1] / (cosine * 2)

    def _share_of_pi(self, share: Fraction) -> Rotation | None:
        """By partial fractions, a composition of rotations by pi over powers of primes."""
        result, rest = (self.form.ring.number(1), self.form.ring.number(0)), share
        for prime in range(2, _FINEST_DIVISION):
            division = 1
            while rest.denominator % (division * prime) == 0:
                division *= prime
            if 1 < division <= _FINEST_DIVISION and all(prime % smaller for smaller in range(2, prime)):
                count = rest.numerator * pow(rest.denominator // division, -1, division) % division
                result = _composed(result, _repeated(self._division(division), count))
                rest -= Fraction(count, division)
        if rest.denominator > 1:
            return None
        return (-result[0], -result[1]) if rest % 2 else result

    def _division(self, count: int) -> Rotation:
        """The rotation by pi/count."""
        form, number = self.form, self.form.ring.number
        if count == 2:
            return number(0), number(1)
        if count % 2 == 0:
            return self._halved(self._division(count // 2))
        if count in (3, 5):
            cosine = number(Fraction(1, 2)) if count == 3 else (root(form, number(5)) + 1) / 4
            return cosine, root(form, 1 - cosine**2)
        if count not in self.divisions:
            atoms = self._atoms(form.read(PI) / count)
            twice, minimal = form.ring.generator(atoms[0]) * 2, fmpz_poly.cos_minpoly(2 * count)
            lower = form.total(twice**k * int(c) for k, c in enumerate(minimal.coeffs()[:-1]))
            form.ring.rules[atoms[0]] = minimal.degree(), -lower / 2 ** minimal.degree()
            self.divisions[count] = self._of_atoms(atoms)
        return self.divisions[count]

    def _atoms(self, angle: Ratio) -> tuple[int, int]:
        ring = self.form.ring
        cosine, sine = (ring.add_atom(Atom(call(op, written(angle)), op, (angle,))) for op in ("cos", "sin"))
        ring.rules[sine] = 2, 1 - ring.generator(cosine) ** 2
        return cosine, sine

    def _of_atoms(self, atoms: tuple[int, int]) -> Rotation:
        return self.form.ring.generator(atoms[0]), self.form.ring.generator(atoms[1])

    def _refine(self, old: tuple[int, int], new: tuple[int, int], count: int) -> None:
        for place, value in zip(old, _repeated(self._of_atoms(new), count), strict=True):
            self.form.replace(place, value)
