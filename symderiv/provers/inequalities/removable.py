"""A quotient near a zero of its denominator that the numerator shares.

Sound by Taylor's theorem. Both are expanded about 0, each remainder is taken at any point between 0 and the symbol,
and the common power of the symbol is cancelled. Smoothness is checked on that whole stretch.
"""

from __future__ import annotations

import math
from collections.abc import Iterable
from fractions import Fraction

from symderiv.algebra.arithmetic import plus, times
from symderiv.algebra.substitution import substitute
from symderiv.algebra.term import ZERO, Term, fresh, sym
from symderiv.evaluation import enclose
from symderiv.functions.derivative import derivative, smoothness
from symderiv.functions.interval import INFINITY, LINE, Interval, point
from symderiv.functions.special_values import put_in
from symderiv.provers.identities import is_zero
from symderiv.provers.inequalities.cells import Cell
from symderiv.provers.inequalities.enclosure import Enclosure, Estimate
from symderiv.provers.inequalities.polynomials import tidy
from symderiv.provers.prover import Prover

_HIGHEST_ORDER = 9
_EXTRA_TERMS = 3


class Expansion:
    """Derivatives of a term in one symbol, and their values at a centre, made when first asked for."""

    def __init__(self, term: Term, name: str, centre: Term, prover: Prover) -> None:
        self._derivatives, self._name, self._centre, self._prover = [term], name, centre, prover

    def derivative(self, order: int) -> Term | None:
        while len(self._derivatives) <= order:
            self._prover.budget.spend(2)
            if (slope := derivative(self._derivatives[-1], self._name)) is None:
                return None
            self._derivatives.append(tidy(slope, self._prover))
        return self._derivatives[order]

    def coefficient(self, order: int) -> Term:
        slope = self._derivatives[order]
        return tidy(times(Fraction(1, math.factorial(order)), put_in(slope, self._name, self._centre)), self._prover)

    def order(self) -> int | None:
        """How many derivatives, from the 0th on, are shown to vanish at the centre."""
        for order in range(_HIGHEST_ORDER + 1):
            if self.derivative(order) is None:
                break
            if not _vanishes(self.coefficient(order), self._prover):
                return order
        return None

    def deflated(self, order: int, between: Term) -> Term:
        """The term over the symbol's distance from the centre to this power, for some `between` on that stretch."""
        last, step = order + _EXTRA_TERMS, plus(sym(self._name), times(-1, self._centre))
        remainder = self.derivative(last)
        assert remainder is not None  # what has one derivative has them all
        total = times(Fraction(1, math.factorial(last)), substitute(remainder, {self._name: between}))
        for place in reversed(range(order, last)):
            total = plus(self.coefficient(place), times(step, total))
        return total


def _vanishes(value: Term, prover: Prover) -> bool:
    if value == ZERO or value.free:
        return value == ZERO
    ball = enclose(value, {})
    return ball is not None and ball.contains(0) and is_zero(value, prover.afresh())


class NearZero:
    """Encloses a quotient, at the points of a cell at which one symbol is not 0."""

    def __init__(self, quotient: Term, parts: Iterable[Term], name: str, names: frozenset[str], prover: Prover) -> None:
        self._name, self._between = name, sorted(quotient.free - names)
        self._enclosure = Enclosure(quotient, names, prover)
        self.names = self._enclosure.names
        self._parts = [Enclosure(part, (), prover, provided=smoothness(part, name)) for part in parts]

    @staticmethod
    def of(top: Term, bottom: Term, name: str, names: frozenset[str], prover: Prover) -> NearZero | None:
        above, below = (Expansion(part, name, ZERO, prover) for part in (top, bottom))
        order = below.order()
        if not order or (above.order() or 0) < order:
            return None
        first = fresh("between", names)
        quotient = above.deflated(order, first) / below.deflated(order, fresh("between", names | first.free))
        return NearZero(quotient, (top, bottom), name, names, prover)

    def values(self, cell: Cell) -> Interval:
        widened = self._widened(cell)
        return LINE if widened is None else self._enclosure.values(widened)

    def greatest(self, cell: Cell) -> Estimate:
        if (widened := self._widened(cell)) is None:
            return Estimate(INFINITY, cell)
        found = self._enclosure.greatest(widened)
        return Estimate(found.upper, {name: found.face[name] for name in cell}, found.steepest)

    def _widened(self, cell: Cell) -> Cell | None:
        stretch = cell[self._name].hull(point(0))
        if any(part.values({**cell, self._name: stretch}) == LINE for part in self._parts):
            return None
        return {**cell, **dict.fromkeys(self._between, stretch)}
