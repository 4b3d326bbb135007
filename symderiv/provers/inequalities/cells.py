"""Boxes with an interval for each of some symbols, and how to halve them. Halves always cover their cell."""

from __future__ import annotations

import math
from collections.abc import Iterable, Mapping
from fractions import Fraction

from symderiv.algebra.context import Context, Sort, Variable
from symderiv.algebra.domain import Domain
from symderiv.algebra.term import Term
from symderiv.functions.interval import INFINITY, Interval, point
from symderiv.provers.ranges.bounds import Ranges

Cell = Mapping[str, Interval]
Place = Mapping[str, Fraction]


def are_plain(names: Iterable[str], context: Context) -> bool:
    """Does each name stand for one real number?"""
    return all(context[name].sort is Sort.SCALAR and not context[name].indices for name in names)


def sizes_a_matrix(name: str, term: Term, context: Context) -> bool:
    """Does the term depend on the symbol unseen, through the shape of a matrix? The symbol cannot then move alone."""
    return any(name in side.free for other in term.free for side in context[other].shape or ())


def whole_cell(names: Iterable[str], context: Context) -> Cell:
    """A cell that holds every point of the context."""
    ranges = Ranges.within(context)
    return {name: ranges.of(Term("sym", (), name))._replace(punctured=False) for name in sorted(names)}


def cell_at(place: Place) -> Cell:
    return {name: point(value) for name, value in place.items()}


def on_cell(cell: Cell, context: Context) -> Context:
    """The context with the cell's sides for domains."""
    return context.declaring(*(Variable(name, _domain(side, context[name].domain)) for name, side in cell.items()))


def is_bounded(side: Interval) -> bool:
    return side.low != -INFINITY and side.high != INFINITY


def middle(side: Interval) -> Fraction:
    """A short number well inside: 0 if that is inside, and halfway in magnitude where the ends differ greatly."""
    low, high = side.low, side.high
    if low == high:
        return Fraction(low)
    if low < 0 < high:
        return Fraction(0)
    if high <= 0:
        return -middle(side.negated())
    if high == INFINITY:
        return Fraction(math.floor(max(2 * low, low * low / 2, 1)))
    if low and high > 64 * low:
        size = Fraction(low * high)
        return Fraction(2) ** ((size.numerator.bit_length() - size.denominator.bit_length()) // 2)
    width = Fraction(high - low)
    grid = Fraction(2) ** (width.numerator.bit_length() - width.denominator.bit_length() - 3)
    return round((low + high) / 2 / grid) * grid


def centre(cell: Cell, context: Context) -> Place:
    return {name: _member(side, context[name].domain) for name, side in cell.items()}


def halves(cell: Cell, name: str, context: Context) -> tuple[Cell, Cell]:
    side, cut = cell[name], middle(cell[name])
    last, first = (math.floor(cut), math.floor(cut) + 1) if context[name].domain.integer else (cut, cut)
    below = side._replace(high=Fraction(last), high_open=False)
    above = side._replace(low=Fraction(first), low_open=False)
    return {**cell, name: below}, {**cell, name: above}


def widest(cell: Cell, whole: Cell, names: Iterable[str]) -> str | None:
    """The side that has been halved least, if any can be."""

    def share(name: str) -> Fraction:
        return _angle(cell[name]) / (_angle(whole[name]) or 1)

    return max((name for name in sorted(names) if cell[name].low < cell[name].high), key=share, default=None)


def _member(side: Interval, domain: Domain) -> Fraction:
    value = middle(side)
    if value in domain.excluded:
        value = middle(side._replace(low=value))
    return Fraction(math.floor(value)) if domain.integer else value


def _angle(side: Interval) -> Fraction:
    """The side's length when the line is squeezed into (-1, 1)."""
    low, high = (Fraction(1 if end > 0 else -1) if isinstance(end, float) else end / (1 + abs(end)) for end in side[:2])
    return high - low


def _domain(side: Interval, old: Domain) -> Domain:
    low, high = (None if isinstance(end, float) else end for end in side[:2])
    return Domain(low, high, side.low_open, side.high_open, old.integer, old.excluded)
