"""Powers with any exponent.

Sound because b^e is exp(e log b) only where b > 0 is proved. A base that may be negative is split only for integer
exponents, and one that may be zero only into exponents that are never negative.
"""

from fractions import Fraction

from symderiv.provers.identities.exponentials import exp, log, root
from symderiv.provers.identities.form import Form
from symderiv.provers.identities.ratio import Atom, Ratio
from symderiv.provers.identities.signs import direction, nonnegative_factors, shows
from symderiv.provers.identities.writing import POWER_KINDS, raised


def power(form: Form, base: Ratio, exponent: Ratio) -> Ratio:
    if (constant := exponent.constant) is not None:
        return base**constant.numerator if constant.denominator == 1 else root(form, base, constant)
    if base.is_zero:
        if shows(form, "gt", exponent):
            return base
        form.doubt(exponent)
        return _atom(form, base, exponent)
    if shows(form, "gt", base):
        return exp(form, exponent * log(form, base))
    if form.is_integer(exponent):
        size, factors = base.factors()
    elif shows(form, "ge", base):
        size, factors = nonnegative_factors(form, base, positive=False)
    else:
        form.doubt(base)
        return _atom(form, base, exponent)
    parts = [_of_factor(form, factor, exponent) ** count for factor, count in factors]
    return form.product([*parts, _of_factor(form, form.ring.number(size), exponent)])


def parity(form: Form, exponent: Ratio) -> Ratio:
    """(-1)^exponent, for an exponent that is known to be an integer."""
    result, rest = form.ring.number(1), exponent
    if exponent.is_polynomial:
        for coefficient, monomial in exponent.monomials():
            plain = form.ring.bare(tuple((atom, 1) for atom, _ in monomial))
            if coefficient.denominator == 1 and all(form.is_integer(form.ring.generator(a)) for a, _ in monomial):
                rest -= form.ring.bare(monomial) * coefficient
                result *= _parity_atom(form, plain) if coefficient % 2 else 1
    return result * _parity_atom(form, rest if rest.is_zero or rest.lead > 0 else -rest)


def _parity_atom(form: Form, exponent: Ratio) -> Ratio:
    if (whole := exponent.integer) is not None:
        return form.ring.number(-1 if whole % 2 else 1)
    parts = form.ring.number(-1), exponent
    place = form.place("parity", parts, lambda: raised(*parts))
    form.ring.rules.setdefault(place, (2, form.ring.number(1)))
    return form.ring.generator(place)


def _of_factor(form: Form, factor: Ratio, exponent: Ratio) -> Ratio:
    """The exponent is an integer, or the factor is never negative."""
    side = direction(form, factor)
    if side < 0 and form.is_integer(exponent):
        return parity(form, exponent) * _of_factor(form, -factor, exponent)
    if side > 0 and shows(form, "gt", factor):
        return exp(form, exponent * log(form, factor))
    atom = factor.atom
    if atom and atom.kind in POWER_KINDS and (form.is_integer(exponent) or shows(form, "ge", atom.parts[0])):
        return power(form, atom.parts[0].current(), atom.parts[1] * exponent)
    form.doubt(factor)
    pieces = exponent.pieces()
    nonzero = shows(form, "ne", factor)
    if not all(_stands_alone(form, *piece, any_real=side > 0, any_sign=nonzero) for piece in pieces):
        return _atom(form, factor, exponent)
    return form.product(_of_piece(form, factor, *piece) for piece in pieces)


def _stands_alone(form: Form, coefficient: Fraction, piece: Ratio, *, any_real: bool, any_sign: bool) -> bool:
    whole = any_real or (coefficient.denominator == 1 and form.is_integer(piece))
    return whole and (any_sign or (coefficient > 0 and shows(form, "ge", piece)))


def _of_piece(form: Form, factor: Ratio, coefficient: Fraction, piece: Ratio) -> Ratio:
    if piece.constant is not None:
        return power(form, factor, piece * coefficient)
    return _atom(form, factor, piece / coefficient.denominator) ** coefficient.numerator


def _atom(form: Form, base: Ratio, exponent: Ratio) -> Ratio:
    """Of two powers whose exponents differ by an integer, the higher is the lower times a power of the base."""
    ring = form.ring
    for place, atom in form.of_kind("raised"):
        if place not in ring.rules and atom.parts[0].same(base):
            step = (exponent - atom.parts[1]).integer
            if step is not None and step >= 0:
                return ring.generator(place) * base**step
            if step is not None:
                lower = ring.generator(ring.add_atom(Atom(raised(base, exponent), "raised", (base, exponent))))
                form.replace(place, lower * base**-step)
                return lower
    return ring.generator(form.place("raised", (base, exponent), lambda: raised(base, exponent)))
