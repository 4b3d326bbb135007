"""Binomial coefficients.

Sound because, for z > -1, binomial(z, k) is gamma(z + 1) times the entire functions 1/gamma(k + 1) and
1/gamma(z - k + 1); and for an integer k Pascal's rule and upper negation hold at every z.
"""

import math

from symderiv.provers.identities.form import Form
from symderiv.provers.identities.gamma import LONGEST_SHIFT, factorial, gamma, rising, shift
from symderiv.provers.identities.powers import parity
from symderiv.provers.identities.ratio import Ratio
from symderiv.provers.identities.signs import shows


def binomial(form: Form, top: Ratio, bottom: Ratio) -> Ratio:
    count = bottom.integer
    if count is not None and count <= LONGEST_SHIFT:
        return rising(form, top - count + 1, count) / math.factorial(count) if count >= 0 else form.ring.number(0)
    whole = form.is_integer(bottom)
    if whole and shows(form, "lt", bottom):
        return form.ring.number(0)
    fractional = top.constant is not None and top.integer is None
    if whole and (fractional or shows(form, "lt", top)) and shows(form, "ge", bottom):
        return parity(form, bottom) * gamma(form, bottom - top) / (gamma(form, -top) * factorial(form, bottom))
    if shows(form, "gt", top + 1):
        return _from_above(form, top, bottom)
    if not whole:
        return form.call("binomial", top, bottom)
    form.doubt(top)
    return _from_below(form, top, bottom)


def _neighbours(form: Form, top: Ratio, bottom: Ratio) -> list[tuple[int, int]]:
    """The integer offsets from these arguments to those of each coefficient met, this one included."""
    met = form.part(_met)
    offsets = [(shift(z, top), shift(k, bottom)) for z, k in met]
    found = [(up, right) for up, right in offsets if up is not None and right is not None]
    if (0, 0) not in found:
        met.append((top, bottom))
        if found:
            form.revise()
    return [(0, 0), *found]


def _from_above(form: Form, top: Ratio, bottom: Ratio) -> Ratio:
    """As a multiple of the lowest coefficient that lies above all its neighbours in Pascal's triangle."""
    rest = top - bottom
    if form.is_integer(rest) and shows(form, "lt", rest):
        return form.ring.number(0)
    if (quotient := _by_factorials(form, top, bottom)) is not None:
        return quotient
    if form.is_integer(rest) and _has_neighbour(form, top, rest) and not _has_neighbour(form, top, bottom):
        bottom, rest = rest, bottom
    offsets = _neighbours(form, top, bottom)
    right, left = max(k for _, k in offsets), max(z - k for z, k in offsets)
    scale = rising(form, bottom + 1, right) * rising(form, rest + 1, left) / rising(form, top + 1, left + right)
    top, bottom = top + left + right, bottom + right
    if (quotient := _by_factorials(form, top, bottom)) is not None:
        return scale * quotient
    form.doubt(bottom)
    form.doubt(top - bottom)
    return scale * form.call("binomial", top, bottom)


def _from_below(form: Form, top: Ratio, bottom: Ratio) -> Ratio:
    """By Pascal's rule down to the lowest row met, and along that row."""
    negated = bottom - top - 1
    if _has_neighbour(form, negated, bottom) and not _has_neighbour(form, top, bottom):
        return parity(form, bottom) * _in_lowest_row(form, negated, bottom)
    return _in_lowest_row(form, top, bottom)


def _in_lowest_row(form: Form, top: Ratio, bottom: Ratio) -> Ratio:
    offsets = _neighbours(form, top, bottom)
    down = -min(z for z, _ in offsets)
    first = min(k - z - down for z, k in offsets)
    terms = []
    for back in range(down + 1):
        start = next((k for k in range(first, -back) if shows(form, "ge", bottom + k)), -back)
        if start > first:
            form.doubt(bottom)
        steps, column = -back - start, bottom + start
        along = rising(form, top - down - column - steps + 1, steps) / rising(form, column + 1, steps)
        terms.append(form.call("binomial", top - down, column) * along * math.comb(down, back))
    return form.total(terms)


def _by_factorials(form: Form, top: Ratio, bottom: Ratio) -> Ratio | None:
    if shows(form, "gt", bottom + 1) and shows(form, "gt", top - bottom + 1):
        return factorial(form, top) / (factorial(form, bottom) * factorial(form, top - bottom))
    return None


def _has_neighbour(form: Form, top: Ratio, bottom: Ratio) -> bool:
    return any(shift(z, top) is not None and shift(k, bottom) is not None for z, k in form.part(_met))


def _met(form: Form) -> list[tuple[Ratio, Ratio]]:
    return []
