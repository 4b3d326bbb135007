"""Arguments as integer combinations of a few units, so that exp and the angle functions can split over them.

Sound because the combination is found by exact linear algebra.
"""

from collections.abc import Callable
from fractions import Fraction
from typing import Generic, TypeVar

from flint import fmpq, fmpq_mat

from symderiv.provers.identities.ratio import Ratio

Unit = TypeVar("Unit")


class Span:
    """A basis, over the rationals, of the values met so far."""

    def __init__(self) -> None:
        self.basis: list[Ratio] = []

    def coordinates(self, value: Ratio) -> dict[int, Fraction]:
        self.basis = [element.current() for element in self.basis]
        total: dict[int, Fraction] = {}
        for coefficient, piece in value.current().pieces():
            for place, weight in self._of_piece(piece).items():
                total[place] = total.get(place, 0) + coefficient * weight
        return {place: weight for place, weight in total.items() if weight}

    def _of_piece(self, piece: Ratio) -> dict[int, Fraction]:
        for place, element in enumerate(self.basis):
            if element.top == piece.top and element.bottom == piece.bottom:
                return {place: Fraction(1)}
        monomials = all(e.is_polynomial and len(e.top) == 1 and e.lead == 1 for e in (*self.basis, piece))
        if not monomials and (found := _combination(self.basis, piece)) is not None:
            return found
        self.basis.append(piece)
        return {len(self.basis) - 1: Fraction(1)}


class Units(Generic[Unit]):
    """For each element of a basis, what stands for the largest multiple of it that divides all those met."""

    def __init__(self, make: Callable[[Ratio], Unit], refine: Callable[[Unit, Unit, int], None], most: int) -> None:
        """`refine(old, new, k)` records that the old unit is k new ones. Multiples beyond `most` stay unrelated."""
        self._make, self._refine, self._most = make, refine, most
        self._units: dict[int, list[tuple[Fraction, Unit]]] = {}

    def multiple(self, span: Span, place: int, coefficient: Fraction) -> tuple[Unit, int]:
        units = self._units.setdefault(place, [])
        for position, (size, unit) in enumerate(units):
            common = size / (coefficient / size).denominator
            if max(size, abs(coefficient)) <= self._most * common:
                if common != size:
                    units[position] = common, self._make(span.basis[place] * common)
                    self._refine(unit, units[position][1], int(size / common))
                return units[position][1], int(coefficient / common)
        units.append((abs(coefficient), self._make(span.basis[place] * abs(coefficient))))
        return units[-1][1], 1 if coefficient > 0 else -1


def _combination(basis: list[Ratio], target: Ratio) -> dict[int, Fraction] | None:
    columns = [*basis, target]
    for place in range(len(columns)):
        if not (denominator := columns[place].denominator).constant:
            columns = [column * denominator for column in columns]
    if not basis or not all(column.is_polynomial for column in columns):
        return None
    entries = [{monomial: coefficient for coefficient, monomial in column.monomials()} for column in columns]
    rows = dict.fromkeys(monomial for column in entries for monomial in column)
    target.ring.spend(10 * len(rows) * len(columns))
    cells = (column.get(row, Fraction(0)) for row in rows for column in entries)
    reduced, rank = fmpq_mat(len(rows), len(columns), [fmpq(c.numerator, c.denominator) for c in cells]).rref()
    found = {}
    for row in reduced.tolist()[:rank]:
        pivot = next(place for place, entry in enumerate(row) if entry)
        if pivot == len(basis):
            return None
        found[pivot] = Fraction(int(row[-1].p), int(row[-1].q))
    return found
