"""How far a small parameter may go from 0 before the relative error passes a level.

Sampled errors only propose a distance. It is reported once branch and bound has bounded the error up to there.
"""

from fractions import Fraction

from symderiv.derivation.verdict import Curve
from symderiv.functions.interval import INFINITY, End, Interval, closed, point
from symderiv.provers.inequalities.cells import Cell, Place, is_bounded
from symderiv.provers.inequalities.decimals import last_place, rounded_down
from symderiv.provers.inequalities.worst_error import ErrorRange, RelativeError

_DIGITS = 2
_DOUBLINGS = 40
_ATTEMPTS = 4
_CURVE_POINTS = 40
_WORK_ON_AN_ATTEMPT = 2000


class Reach:
    """`error` has the small symbol's whole allowed side in its box. `peaks` are places where the error is large."""

    def __init__(self, error: RelativeError, small: str, peaks: list[Place]) -> None:
        self._error, self._small, self._side = error, small, error.box[small]
        self._places = [*error.grid({**error.box, small: point(0)}), *peaks]
        self._farthest = Fraction(self._side.magnitude().high)
        self._sampled: dict[Fraction, End] = {}

    def within(self, level: Fraction) -> Fraction | None:
        """A short decimal up to which the error is proved to stay within the level."""
        distance = self._proposed(level, self._farthest)
        for _ in range(_ATTEMPTS):
            if not distance:
                break
            found = self._bracket(distance, level)
            if found.upper <= level:
                return distance
            if found.place and found.lower > level:
                self._places.append(found.place)
                self._sampled.clear()
                distance = self._proposed(level, min(abs(found.place[self._small]), distance * Fraction(999, 1000)))
            elif found.upper == INFINITY:  # no sample is large, so the enclosure itself fails beside a singular point
                break
            else:
                distance = rounded_down(distance * Fraction(3, 4), _DIGITS)
        return None

    def curve(self, distance: Fraction) -> Curve:
        """The largest error among the sampled values of the other symbols."""
        side = self._up_to(distance)[self._small]
        values = [Fraction(side.low + (side.high - side.low) * k / _CURVE_POINTS) for k in range(_CURVE_POINTS + 1)]
        points = [(float(value), float(size)) for value in values if 0 <= (size := self._worst(value)) < 10**9]
        return Curve(self._small, "relative error", tuple(points))

    def _bracket(self, distance: Fraction, level: Fraction) -> ErrorRange:
        """The first that tells the error from the level, or the last that the work allows."""
        found = ErrorRange()
        with self._error.budget.at_most(_WORK_ON_AN_ATTEMPT):
            for found in self._error.brackets(self._up_to(distance)):
                if not found.lower <= level < found.upper:
                    break
        return found

    def _up_to(self, distance: Fraction) -> Cell:
        return {**self._error.box, self._small: self._side.meet(closed(-distance, distance))}

    def _proposed(self, level: Fraction, limit: Fraction) -> Fraction:
        """The last short decimal before the sampled error first passes the level."""
        good = Fraction(0)
        for halvings in range(_DOUBLINGS, -1, -1):
            bad = rounded_down(limit / 2**halvings, _DIGITS)
            if self._passes(bad, level):
                break
            good = bad
        while good and (step := last_place(good, _DIGITS)) < bad - good:
            trial = max(rounded_down((good + bad) / 2, _DIGITS), good + step)
            good, bad = (good, trial) if self._passes(trial, level) else (trial, bad)
        return good

    def _passes(self, distance: Fraction, level: Fraction) -> bool:
        """Is a sampled error above the level there, or have the givens been left behind?"""
        sizes = [self._worst(value) for value in (distance, -distance) if _holds(self._side, value)]
        return max(sizes, default=0) > level or (sizes == [-1] * len(sizes) and self._worst(Fraction(0)) >= 0)

    def _worst(self, value: Fraction) -> End:
        """-1 if no sampled place meets the givens."""
        if value not in self._sampled:
            places = filter(self._error.admits, ({**place, self._small: value} for place in self._places))
            sizes = (
                values.magnitude().low if is_bounded(values) else INFINITY for values in map(self._error.at, places)
            )
            self._sampled[value] = max(sizes, default=Fraction(-1))
        return self._sampled[value]


def _holds(side: Interval, value: Fraction) -> bool:
    return side.low <= value <= side.high
