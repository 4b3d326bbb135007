"""The search for a point at which a relation fails or has no value. Every failure that it reports is certain."""

import math
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from functools import partial
from itertools import islice, takewhile

from symderiv.algebra.operators import SCOPES, SERIES
from symderiv.algebra.term import Term, num
from symderiv.evaluation import LONGEST_EVALUATION, PRECISIONS, NoValue, Point, truth_at
from symderiv.evaluation.point import Key
from symderiv.provers.logic import negation
from symderiv.provers.oracle import ByProof
from symderiv.provers.prover import Prover
from symderiv.provers.search.descent import descending
from symderiv.provers.search.edges import kinks, on_edges, poles, turning_points
from symderiv.provers.search.fitting import PROVING, Fitter
from symderiv.provers.search.meter import Meter, Outcome, is_strict
from symderiv.provers.search.shrinking import shrunk
from symderiv.provers.search.space import Space, seeded

_SHRINKING = 60_000
_STARTS = 3
_LENGTHS = (2000, 5000)


@dataclass(frozen=True)
class Failure:
    point: Point
    undefined: bool


class Search:
    """Work is counted in evaluated nodes, about 300 to a millisecond. Each call goes on from where the last stopped."""

    def __init__(self, relation: Term, prover: Prover) -> None:
        self.relation, self.prover = relation, prover
        self.space, self.meter = Space(relation, prover.context), Meter()
        self.fitter = Fitter(self.space, prover, self.meter)
        self.examples: list[Point] = []  # the points so far that satisfy the givens
        self.held: list[Point] = []  # those at which the relation held, or its sides could not be told apart
        self.failure: Failure | None = None
        self.only_undefined = False
        self._points = self.space.points() if self.space.is_scalar else iter(())
        self._seen: set[tuple[object, ...]] = set()
        self.is_strict = is_strict(relation)

    def in_order(self, points: int, work: int, bits: int = PRECISIONS[0]) -> Failure | None:
        return self.among(((point, None) for point in islice(self._points, points)), work, bits)

    def at_poles(self, work: int) -> Failure | None:
        return self._along(poles(self.relation), work)

    def at_kinks(self, work: int) -> Failure | None:
        return self._along(kinks(Term("and", (self.relation, *self.fitter.plain))), work)

    def at_turning_points(self, work: int) -> Failure | None:
        if self.relation.op == "eq" or not self.held:
            return None
        return self._along(turning_points(self.relation, self.space, self.prover), work)

    def at_high_precision(self, work: int) -> Failure | None:
        points = self.held[:: len(self.held) // 12 + 1]
        self._seen.clear()
        return self.among(((point, None) for point in points), work, PRECISIONS[-1], count=False)

    def at_length(self, work: int) -> Failure | None:
        """Finite sums and products with thousands of terms, unless the witness would have to list as many members."""
        ranges = [node for node in self.relation.walk() if node.op in SERIES]
        names = [name for name in self.space.scalars if any(name in node.args[3].free for node in ranges)]
        starts = [] if self.space.families else self.held[:: len(self.held) // 2 + 1]
        points = (
            (Point(start.values | {(name, ()): num(length)}, start.rules), (name, ()))
            for length in _LENGTHS
            for name in names
            for start in starts
            if self.space.admits(name, num(length))
        )
        usual, self.meter.each = self.meter.each, LONGEST_EVALUATION // 2
        try:
            return self.among(points, work, count=False)
        finally:
            self.meter.each = usual

    def downhill(self, work: int) -> Failure | None:
        """Descend from the points at which the relation came closest to failing."""
        for relative in (True, False):
            height = partial(self._height, relative=relative)
            sample = self.held[:: len(self.held) // 60 + 1]
            ranked = sorted((margin, place) for place, point in enumerate(sample) if (margin := height(point)) > 0)
            starts = [place for _, place in ranked[: _STARTS - 1] + ranked[_STARTS :: len(ranked) // 4 + 1]]
            for place in starts:
                path = descending(sample[place], height, self.space)
                if found := self.among(((point, None) for point in path), work // (2 * len(starts))):
                    return found
        return None

    def towards_failure(self, work: int) -> Failure | None:
        """Climb, from points that may break the givens, to where they hold and the relation does not."""
        goal, choose = Term("and", (*self.fitter.plain, negation(self.relation))), seeded(4)
        limit = self.meter.used + work

        def shortfall(point: Point) -> float:
            return -self.meter.margin(goal, point, relative=False)

        for _ in range(2 * _STARTS):
            path = descending(self.space.drawn(choose, wide=False), shortfall, self.space)
            path = takewhile(lambda _: self.meter.used < limit, path)
            if found := self.among(((point, None) for point in path if shortfall(point) <= 0), work // 10):
                return found
        return None

    def among(
        self, points: Iterable[tuple[Point, Key | None]], work: int, bits: int = PRECISIONS[0], *, count: bool = True
    ) -> Failure | None:
        """Try each point, fitted to the givens around the entry that comes with it."""
        limit = self.meter.used + work
        for point, keep in points if self.space.is_scalar else ():
            if found := self._tried(point, keep, bits, count):
                self.failure = found
                return found
            if self.meter.used > limit:
                break
        return None

    def smallest(self, failure: Failure) -> Failure:
        limit = self.meter.used + _SHRINKING
        wanted = Outcome.NO_VALUE if failure.undefined else Outcome.FAILS

        def still(point: Point, moved: Key) -> Point | None:
            fitted = self.fitter.fitted(point, self.relation, moved) if self.meter.used < limit else None
            return self._trimmed(fitted) if fitted is not None and self._outcome(fitted) is wanted else None

        return Failure(shrunk(self._trimmed(failure.point), self.space, still), failure.undefined)

    def _tried(self, point: Point, keep: Key | None, bits: int, count: bool) -> Failure | None:
        self.meter.used += 5
        fitted = self.fitter.fitted(point, self.relation, keep) if self._is_new(point) else None
        if fitted is None or (fitted.values != point.values and not self._is_new(fitted)):
            return None
        outcome = self._outcome(fitted, bits)
        if count:
            self.examples.append(fitted)
            if outcome in (Outcome.HOLDS, Outcome.CLOSE):
                self.held.append(fitted)
        wanted = outcome is Outcome.NO_VALUE or (outcome is Outcome.FAILS and not self.only_undefined)
        return Failure(fitted, outcome is Outcome.NO_VALUE) if wanted else None

    def _is_new(self, point: Point) -> bool:
        if point.fill is not None:
            return True
        key, known = (*point.values.items(), *point.rules.values()), len(self._seen)
        self._seen.add(key)
        return len(self._seen) > known

    def _outcome(self, point: Point, bits: int = PRECISIONS[0]) -> Outcome:
        before = self.meter.used
        outcome = self.meter.outcome(self.relation, point, bits)
        if outcome is not Outcome.UNSURE and not (outcome is Outcome.CLOSE and self.is_strict):
            return outcome
        self.meter.used += PROVING + 6 * (self.meter.used - before)  # it is evaluated again, at each precision
        with self.prover.budget.at_most(100):
            try:
                holds = truth_at(self.relation, point, ByProof(self.prover), steps=self.meter.each)
            except NoValue:
                return Outcome.NO_VALUE
            if holds is not None:
                return Outcome.HOLDS if holds else Outcome.FAILS
        return Outcome.UNSURE

    def _along(self, edges: list[Term], work: int) -> Failure | None:
        limit = self.meter.used + work

        def points() -> Iterator[tuple[Point, Key]]:
            spread = self.examples[:: len(self.examples) // 8 + 1]
            for start in (*spread, *self.examples):
                yield from on_edges(edges, start, self.space, self.meter)
                if len(start.values) < 2 or self.meter.used > limit:
                    return

        return self.among(points(), work) if edges else None

    def _height(self, point: Point, *, relative: bool) -> float:
        fitted = self.fitter.fitted(point, self.relation) if any(g.op == "eq" for g in self.fitter.plain) else point
        if fitted is None or not all(self.fitter.holds(given, fitted) for given in self.fitter.plain):
            return math.nan
        return self.meter.margin(self.relation, fitted, relative=relative)

    def _trimmed(self, point: Point) -> Point:
        """The point with just the members that the claim and its givens read."""
        if not self.space.families or self.relation.has(*(SCOPES - SERIES - {"diff", "at", "order"}), "oo"):
            return point
        keys: list[Key] = [(name, ()) for name in self.space.scalars]
        keys += [key for term in (self.relation, *self.fitter.plain) for key in self.meter.entries(term, point)]
        trimmed = Point({key: point[key] for key in keys}, point.rules, point.fill)
        if all(self.fitter.holds(given, trimmed) for given in self.fitter.general):
            return trimmed
        return Point(point.values | trimmed.values, point.rules, point.fill)
