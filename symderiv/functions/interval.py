"""Sets of reals between two rational ends, each open or closed. Every operation rounds outward."""

from __future__ import annotations

import math
from collections.abc import Callable
from fractions import Fraction
from itertools import product, starmap
from typing import Any, NamedTuple

from flint import arb, ctx, fmpq

End = Fraction | float  # a float only if infinite
INFINITY = math.inf
_LONGEST_BITS = 2000
_NIL = Fraction(0)


class Interval(NamedTuple):
    low: End = -INFINITY
    high: End = INFINITY
    low_open: bool = True
    high_open: bool = True
    punctured: bool = False  # 0 is left out

    @property
    def positive(self) -> bool:
        return self.low > 0 or (self.low == 0 and (self.low_open or self.punctured))

    @property
    def negative(self) -> bool:
        return self.high < 0 or (self.high == 0 and (self.high_open or self.punctured))

    @property
    def nonzero(self) -> bool:
        return self.punctured or self.positive or self.negative

    @property
    def empty(self) -> bool:
        return self.low > self.high or (self.low == self.high and (self.low_open or self.high_open))

    def satisfies(self, op: str) -> bool:
        """Does every member stand in this relation to 0?"""
        if op in ("gt", "lt", "ne"):
            return self.positive if op == "gt" else self.negative if op == "lt" else self.nonzero
        return (op == "le" or self.low >= 0) and (op == "ge" or self.high <= 0)

    def meet(self, other: Interval) -> Interval:
        """The intersection; or this set if that is empty, since nothing is then claimed of any point."""
        low, low_open = max((self.low, self.low_open), (other.low, other.low_open))
        high, high_closed = min((self.high, not self.high_open), (other.high, not other.high_open))
        holed = self.punctured or other.punctured
        both = Interval(low, high, low_open or (holed and low == 0), not high_closed or (holed and high == 0), holed)
        return self if both.empty else both

    def hull(self, other: Interval) -> Interval:
        low, low_open = min((self.low, self.low_open), (other.low, other.low_open))
        high, high_closed = max((self.high, not self.high_open), (other.high, not other.high_open))
        return Interval(low, high, low_open, not high_closed, self.nonzero and other.nonzero)

    def negated(self) -> Interval:
        return Interval(-self.high, -self.low, self.high_open, self.low_open, self.punctured)

    def plus(self, other: Interval) -> Interval:
        low, high = _sum(self.low, other.low), _sum(self.high, other.high)
        return _short(Interval(low, high, self.low_open or other.low_open, self.high_open or other.high_open))

    def times(self, other: Interval) -> Interval:
        pairs = zip if self.low >= 0 and other.low >= 0 else product
        corners = list(starmap(_corner, pairs(self._ends(), other._ends())))
        low, low_open = min(corners)
        high, high_closed = max((value, not is_open) for value, is_open in corners)
        return _short(Interval(low, high, low_open, not high_closed, self.nonzero and other.nonzero))

    def scaled(self, factor: Fraction) -> Interval:
        return self if factor == 1 else self.negated() if factor == -1 else self.times(point(factor))

    def reciprocal(self) -> Interval:
        """The reciprocals of the members other than 0."""
        if self.low < 0 < self.high or self.low == self.high == 0:
            return NONZERO
        if self.high <= 0:
            return self.negated().reciprocal().negated()
        low = _NIL if self.high == INFINITY else 1 / self.high
        return Interval(low, 1 / self.low if self.low else INFINITY, self.high_open, self.low_open or not self.low)

    def magnitude(self) -> Interval:
        if self.low >= 0 or self.high <= 0:
            return self if self.low >= 0 else self.negated()
        return self.hull(self.negated())._replace(low=_NIL, low_open=self.punctured)

    def power(self, exponent: int) -> Interval:
        if exponent <= 0:
            return self.power(-exponent).reciprocal() if exponent else point(1)
        base = self if exponent % 2 else self.magnitude()
        if exponent > 64:
            image = base.image(lambda ball: ball**exponent, {_NIL: _NIL, Fraction(1): Fraction(1)})
            return image._replace(punctured=base.nonzero)
        return _short(base._replace(low=base.low**exponent, high=base.high**exponent))

    def integers(self) -> Interval:
        """Drawn in to the integers that it holds."""
        low, high = self.low, self.high
        if low != -INFINITY:
            low = Fraction(math.floor(low) + 1 if self.low_open else math.ceil(low))
        if high != INFINITY:
            high = Fraction(math.ceil(high) - 1 if self.high_open else math.floor(high))
        if self.punctured:
            low, high = low or Fraction(1), high or Fraction(-1)
        return self.meet(Interval(low, high, low == -INFINITY, high == INFINITY))

    def image(self, rising: Callable[[Any], Any], exact: dict[End, End]) -> Interval:
        """The image under a strictly increasing function of balls, whose values or limits at some ends are `exact`."""

        def at(end: End) -> Interval:
            if end in exact:
                return Interval(exact[end], exact[end])
            with ctx.workprec(64):
                return LINE if isinstance(end, float) else of_ball(rising(to_ball(end)))

        low, high = at(self.low).low, at(self.high).high
        return Interval(low, high, self.low_open or low == -INFINITY, self.high_open or high == INFINITY)

    def _ends(self) -> tuple[tuple[End, bool], tuple[End, bool]]:
        return (self.low, self.low_open), (self.high, self.high_open)


def point(value: Fraction | int) -> Interval:
    return closed(value, value)


def closed(low: Fraction | int, high: Fraction | int) -> Interval:
    return Interval(Fraction(low), Fraction(high), False, False)


def to_ball(value: Fraction) -> Any:
    return arb(fmpq(value.numerator, value.denominator))


def of_ball(ball: Any) -> Interval:
    if ball is None or not ball.is_finite():
        return LINE
    low, high = _rounded_down(ball.lower()), -_rounded_down(-ball.upper())
    return Interval(low, high, low == -INFINITY, high == INFINITY, bool(ball > 0 or ball < 0))


def _rounded_down(exact: Any) -> End:
    mantissa, exponent = map(int, exact.man_exp())
    size = exponent + mantissa.bit_length()
    if size > _LONGEST_BITS // 2:
        return Fraction(2) ** (_LONGEST_BITS // 2) if mantissa > 0 else -INFINITY
    if size < -_LONGEST_BITS // 2:
        return _NIL if mantissa > 0 else -(Fraction(2) ** (-_LONGEST_BITS // 2))
    return mantissa * Fraction(2) ** exponent


def _short(interval: Interval) -> Interval:
    """Keep the ends from growing without bound."""
    if all(
        isinstance(end, float) or end.numerator.bit_length() + end.denominator.bit_length() < _LONGEST_BITS
        for end in (interval.low, interval.high)
    ):
        return interval
    return interval.image(lambda ball: ball, {})._replace(punctured=interval.nonzero)


def _sum(a: End, b: End) -> End:
    # A long Fraction overflows when Python adds it to a float.
    return a if isinstance(a, float) else b if isinstance(b, float) else a + b


def _corner(first: tuple[End, bool], second: tuple[End, bool]) -> tuple[End, bool]:
    (a, a_open), (b, b_open) = first, second
    if not a or not b:
        return _NIL, (bool(a) or a_open) and (bool(b) or b_open)
    if isinstance(a, float) or isinstance(b, float):
        return INFINITY if (a > 0) == (b > 0) else -INFINITY, True
    return a * b, a_open or b_open


def increasing(
    function: Callable[[Any], Any], domain: Interval, values: Interval, exact: dict[End, End]
) -> Callable[[Interval], Interval]:
    """The range of a strictly increasing function of balls, from its domain, its values and its rational points."""

    def image(x: Interval) -> Interval:
        found = values.meet(domain.meet(x).image(function, exact))
        return found.meet(NONZERO) if x.nonzero and exact.get(_NIL) == 0 else found

    return image


LINE = Interval()
UNIT, OPEN_UNIT, PROBABILITY = closed(-1, 1), Interval(Fraction(-1), Fraction(1)), Interval(_NIL, Fraction(1))
THROUGH_ORIGIN: dict[End, End] = {_NIL: _NIL}
with ctx.workprec(64):
    PI_RANGE = of_ball(arb.pi())._replace(low_open=True, high_open=True)
NONZERO = Interval(punctured=True)
POSITIVE = Interval(_NIL)
NONNEGATIVE = Interval(_NIL, low_open=False)
# The values of a difference that stands in each relation to 0.
SOLUTIONS = {
    "gt": POSITIVE,
    "ge": NONNEGATIVE,
    "lt": POSITIVE.negated(),
    "le": NONNEGATIVE.negated(),
    "eq": point(0),
    "ne": NONZERO,
}
