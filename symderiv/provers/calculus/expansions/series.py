"""Arithmetic on finite expansions.

Sound by one invariant: at each point of the context, once w is large enough, the function has a value, and it differs
from the sum of the terms by at most a constant times the remainder. The constant may depend on the point.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from fractions import Fraction
from functools import cmp_to_key
from math import factorial

from symderiv.algebra.term import Term
from symderiv.provers.calculus.cases import Beyond
from symderiv.provers.calculus.coefficients import Coefficients
from symderiv.provers.calculus.expansions.scale import UNIT, Monomial, Scale, exponential, logarithm
from symderiv.provers.identities.ratio import Ratio
from symderiv.provers.identities.writing import written

Scalar = Ratio | Fraction | int
_PRODUCTS_A_UNIT = 25


class TooShort(Beyond):
    """The terms at hand have cancelled. More may tell."""


class Valueless(Beyond):
    """Once w is large enough the function certainly has no value."""


@dataclass(frozen=True)
class Series:
    """Terms from the fastest growing down, each above the remainder. A coefficient may be zero without showing it."""

    terms: tuple[tuple[Monomial, Ratio], ...] = ()
    remainder: Monomial | None = None

    @property
    def size(self) -> Monomial | None:
        """A monomial that bounds the function, or None if it is zero."""
        return self.terms[0][0] if self.terms else self.remainder


BOUNDED = Series((), UNIT)


class Arithmetic:
    """Operations on series that keep `length` terms."""

    def __init__(self, field: Coefficients, length: int) -> None:
        self.field, self.length, self.scale = field, length, Scale(field)
        self._work = 0

    def single(self, coefficient: Scalar, monomial: Monomial = UNIT) -> Series:
        value = coefficient if isinstance(coefficient, Ratio) else self.field.number(coefficient)
        return Series() if value.is_zero else Series(((monomial, value),))

    def gathered(self, terms: Iterable[tuple[Monomial, Ratio]], remainders: Iterable[Monomial | None]) -> Series:
        compare = self.scale.compare
        remainder = max((m for m in remainders if m is not None), key=cmp_to_key(compare), default=None)
        totals: dict[Monomial, Ratio] = {}
        for monomial, value in terms:
            totals[monomial] = totals[monomial] + value if monomial in totals else value
        seen = [m for m, value in totals.items() if not value.is_zero and self._above(m, remainder)]
        kept: list[tuple[Monomial, Ratio]] = []
        for monomial in sorted(seen, key=cmp_to_key(compare), reverse=True):
            if kept and not compare(kept[-1][0], monomial):
                kept[-1] = kept[-1][0], kept[-1][1] + totals[monomial]
            elif len(kept) == self.length:
                return Series(tuple(kept), monomial)
            else:
                kept.append((monomial, totals[monomial]))
        return Series(tuple(kept), remainder)

    def plus(self, *parts: Series) -> Series:
        return self.gathered((term for part in parts for term in part.terms), (part.remainder for part in parts))

    def minus(self, left: Series, right: Series) -> Series:
        return self.plus(left, self.scaled(right, -1))

    def shifted(self, series: Series, constant: Scalar) -> Series:
        return self.plus(series, self.single(constant))

    def scaled(self, series: Series, factor: Scalar, monomial: Monomial = UNIT) -> Series:
        if factor.is_zero if isinstance(factor, Ratio) else not factor:
            return Series()
        times = self.scale.times
        remainder = None if series.remainder is None else times(series.remainder, monomial)
        return Series(tuple((times(own, monomial), value * factor) for own, value in series.terms), remainder)

    def times(self, left: Series, right: Series) -> Series:
        if left.size is None or right.size is None:
            return Series()
        units, self._work = divmod(self._work + 1 + len(left.terms) * len(right.terms), _PRODUCTS_A_UNIT)
        self.field.prover.budget.spend(units)
        times = self.scale.times
        pairs = ((left.remainder, right.size), (right.remainder, left.size))
        remainder = self.gathered((), (times(own, other) for own, other in pairs if own is not None)).remainder
        products = ((times(m, n), a, b) for m, a in left.terms for n, b in right.terms)
        return self.gathered(((m, a * b) for m, a, b in products if self._above(m, remainder)), [remainder])

    def trimmed(self, series: Series) -> Series:
        """The series with a first coefficient that is not zero, or the empty one if the function is zero."""
        for place, (_, value) in enumerate(series.terms):
            if self.field.is_nonzero(value):
                return Series(series.terms[place:], series.remainder)
        if series.remainder is not None:
            raise TooShort
        return Series()

    def sign(self, series: Series) -> int:
        """The sign that the function has once w is large enough."""
        for _, value in series.terms:
            if sign := self.field.sign(value):
                return sign
        if series.remainder is not None:
            raise TooShort
        return 0

    def divergence(self, series: Series) -> int:
        """1 or -1 if the function tends to that infinity, and 0 if it is bounded."""
        for monomial, value in series.terms:
            if self.scale.growth(monomial) <= 0:
                return 0
            if sign := self.field.sign(value):
                return sign
        if series.remainder is not None and self.scale.growth(series.remainder) > 0:
            raise TooShort
        return 0

    def parts(self, series: Series) -> tuple[Series, Ratio, Series]:
        """The growing terms, the constant, and the rest, which vanishes."""
        growth = self.scale.growth
        if series.remainder is not None and growth(series.remainder) >= 0:
            raise TooShort
        constant = sum((value for m, value in series.terms if not growth(m)), self.field.number(0))
        large, small = (tuple(term for term in series.terms if growth(term[0]) == side) for side in (1, -1))
        return Series(large), constant, Series(small, series.remainder)

    def composed(self, coefficient: Callable[[int], Scalar], small: Series) -> Series:
        """A function with these Taylor coefficients, or this asymptotic power series, of a series that vanishes."""
        total = self.single(coefficient(0))
        if small.size is None:
            return total
        cut = Series((), self.scale.power(small.size, self.length))
        power = self.single(1)
        for order in range(1, self.length):
            power = self.plus(self.times(power, small), cut)
            total = self.plus(total, self.scaled(power, coefficient(order)))
        return self.plus(total, cut)

    def whole_power(self, series: Series, exponent: int) -> Series:
        if exponent < 0 or exponent > 64:
            if not self.trimmed(series).terms and exponent < 0:
                raise Valueless
            return self.power(series, self.field.number(exponent))
        if exponent < 2:
            return series if exponent else self.single(1)
        half = self.whole_power(series, exponent // 2)
        return self.times(self.times(half, half), self.whole_power(series, exponent % 2))

    def over(self, top: Series, bottom: Series) -> Series:
        return self.times(top, self.whole_power(bottom, -1))

    def power(self, series: Series, exponent: Ratio) -> Series:
        """The caller knows that the function is positive, or that the exponent is an integer."""
        monomial, lead, rest = self._factored(series)
        binomials = [self.field.number(1)]
        for order in range(self.length - 1):
            binomials.append(binomials[-1] * (exponent - order) * Fraction(1, order + 1))
        factor = self.field.function("pow", lead, exponent)
        relative = self.composed(binomials.__getitem__, rest)
        return self.scaled(relative, factor, self.scale.power(monomial, written(exponent)))

    def log(self, series: Series) -> Series:
        if self.sign(series) <= 0:
            raise Valueless
        monomial, lead, rest = self._factored(series)
        growing = (self.single(self.field.of(exponent), logarithm(base)) for base, exponent in monomial)
        relative = self.composed(lambda order: order and Fraction((-1) ** (order + 1), order), rest)
        return self.plus(*growing, self.single(self.field.function("log", lead)), relative)

    def exp(self, series: Series) -> Series:
        if series.remainder is not None and (growth := self.scale.growth(series.remainder)) >= 0:
            if not growth:
                return Series((), self._exponential(series.terms))
            if self.divergence(series) > 0:
                raise TooShort
            monomial, lead = self.trimmed(series).terms[0]
            return Series((), exponential(monomial, written(lead * Fraction(1, 2))))
        large, constant, small = self.parts(series)
        relative = self.composed(lambda order: Fraction(1, factorial(order)), small)
        return self.scaled(relative, self.field.function("exp", constant), self._exponential(large.terms))

    def constant(self, term: Term) -> Series:
        return self.single(self.field.of(term))

    def _exponential(self, terms: Iterable[tuple[Monomial, Ratio]]) -> Monomial:
        product = UNIT
        for monomial, value in terms:
            product = self.scale.times(product, exponential(monomial, written(value)))
        return product

    def _factored(self, series: Series) -> tuple[Monomial, Ratio, Series]:
        """m, c and r such that the function is c m (1 + r), where r vanishes."""
        series = self.trimmed(series)
        if not series.terms:
            raise Beyond
        (monomial, lead), *others = series.terms
        rest = Series(tuple(others), series.remainder)
        return monomial, lead, self.scaled(rest, self.field.number(1) / lead, self.scale.power(monomial, -1))

    def _above(self, monomial: Monomial, remainder: Monomial | None) -> bool:
        return remainder is None or self.scale.compare(monomial, remainder) > 0
