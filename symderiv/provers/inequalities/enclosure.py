"""The greatest value of a term on a cell, from above.

Sound by ball arithmetic. Where the term is shown to be smooth on the cell, the mean value theorem tightens the bound,
and a slope of one sign puts the greatest value on a face.
"""

from collections.abc import Iterable, Mapping
from fractions import Fraction
from functools import reduce
from typing import Any, NamedTuple

from flint import arb, ctx, fmpq

from symderiv.algebra.context import Context
from symderiv.algebra.term import Term, num
from symderiv.evaluation import NoValue, Point, Undecided
from symderiv.evaluation.effort import Effort
from symderiv.evaluation.evaluator import Evaluator
from symderiv.functions.derivative import derivative, smoothness
from symderiv.functions.interval import INFINITY, LINE, End, Interval, of_ball, point, to_ball
from symderiv.provers.identities.writing import size
from symderiv.provers.inequalities.cells import Cell, is_bounded, on_cell
from symderiv.provers.inequalities.polynomials import factored
from symderiv.provers.prover import Prover
from symderiv.provers.ranges.bounds import Ranges

_BITS = 128
_NODES_A_UNIT = 120
_Factors = list[tuple[Term, int]]


class Estimate(NamedTuple):
    upper: End
    face: Cell  # the part of the cell on which the greatest value lies
    steepest: str | None = None  # the side whose halving should help most
    attained: bool = True  # may a value equal `upper`?


class Enclosure:
    """With a `context`, the term is known to have a value throughout it. Else a finite bound shows that it has one,
    and that the relations `provided` hold."""

    def __init__(
        self,
        term: Term,
        moving: Iterable[str],
        prover: Prover,
        context: Context | None = None,
        provided: Iterable[Term] = (),
    ) -> None:
        self._provided = Term("and", provided)
        self.term, self._prover, self._context = term, prover, context
        self.names = term.free.intersection(moving)
        self._moving = sorted(self.names)
        slopes = {name: _split(slope, prover) for name in self._moving if (slope := derivative(term, name)) is not None}
        self._slopes = slopes if len(slopes) == len(self._moving) else None
        self._smooth = Term(
            "and", [self._provided, *(need for name in self._moving for need in smoothness(term, name))]
        )
        self._factors = [(part, 1) for part in (term.args if term.op == "mul" else [term])]
        self._singles: dict[Term, list[Enclosure]] = {}
        self._close: dict[tuple[Term, Interval], Interval] = {}
        self._nodes = 0

    def values(self, cell: Cell) -> Interval:
        """The range by plain evaluation."""
        found = self._on(cell, [self._factors], self._provided)
        return self._structural(cell) if found is None else found[0]

    def greatest(self, cell: Cell) -> Estimate:
        if found := self._by_slopes(cell):
            return found
        values = self.values(cell).meet(self._structural(cell))
        return Estimate(values.high, cell, None, not values.high_open)

    def _by_slopes(self, cell: Cell) -> Estimate | None:
        found = None if self._slopes is None else self._on(cell, [self._factors, *self._slopes.values()], self._smooth)
        if found is None:
            return None
        slopes = dict(zip(self._moving, found[1:], strict=True))
        face = {**cell, **{name: _uphill(cell[name], slope) for name, slope in slopes.items()}}
        on_face = self._by_slopes(face) if face != cell else None
        return on_face or self._by_mean_value(cell, found[0].high, slopes)

    def _by_mean_value(self, cell: Cell, plain: End, slopes: Mapping[str, Interval]) -> Estimate:
        radii = {name: Fraction(cell[name].high - cell[name].low) / 2 for name in slopes}
        spreads = {name: slopes[name].magnitude().high * radius for name, radius in radii.items() if radius}
        if not spreads or INFINITY in spreads.values():
            return Estimate(plain, cell)
        halfway = {name: point(Fraction(cell[name].low) + radii[name]) for name in slopes}
        found = self._on({**cell, **halfway}, [self._factors], self._provided)
        middle = LINE if found is None else found[0]
        spread = sum(spreads.values())
        if not is_bounded(middle):
            return Estimate(plain, cell)
        steepest = max(spreads, key=spreads.__getitem__) if spread > middle.high - middle.low else None
        return Estimate(min(plain, middle.high + spread), cell, steepest)

    def _structural(self, cell: Cell) -> Interval:
        if self._context is None:
            return LINE
        self._prover.budget.spend()
        return Ranges(on_cell(cell, Context(self._context.variables))).of(self.term)

    def _on(self, cell: Cell, products: list[_Factors], provided: Term) -> list[Interval] | None:
        if not all(is_bounded(cell[name]) for name in self.term.free):
            return None
        effort = Effort()
        before = effort.steps
        try:
            with ctx.workprec(_BITS):
                evaluator = Evaluator(Point(), effort).binding({name: ball_of(cell[name]) for name in self.term.free})
                found = [self._product(factors, cell, evaluator) for factors in products]
                return found if evaluator.truth(provided) else None
        except (NoValue, Undecided):
            return None
        finally:
            units, self._nodes = divmod(
                self._nodes + before - effort.steps + 10 * sum(map(len, products)), _NODES_A_UNIT
            )
            self._prover.budget.spend(units)

    def _product(self, factors: _Factors, cell: Cell, evaluator: Evaluator) -> Interval:
        """Multiplied as intervals, because the product of wide balls loses its sign."""
        ranges = []
        for part, count in factors:
            if part.op == "sym":
                values = cell[part.value]._replace(low_open=False, high_open=False)
            elif not (values := _interval(evaluator.value(part))).nonzero and len(part.free) == 1 < len(self._moving):
                values = values.meet(self._of_single(part, cell))
            if count < 0 and not values.nonzero:
                raise Undecided
            ranges.append(values if count == 1 else values.power(count))
        return reduce(Interval.times, ranges)

    def _of_single(self, part: Term, cell: Cell) -> Interval:
        """The close range of a factor in one symbol. Many cells share that side, so it is kept."""
        (name,) = part.free
        if part not in self._singles:
            self._singles[part] = [Enclosure(signed, [name], self._prover) for signed in (-part, part)]
        if (part, cell[name]) not in self._close:
            low, high = (each.greatest({name: cell[name]}).upper for each in self._singles[part])
            self._close[part, cell[name]] = Interval(-low, high, low == INFINITY, high == INFINITY)
        return self._close[part, cell[name]]


def _split(slope: Term, prover: Prover) -> _Factors:
    """The slope in factors, whose signs are easier to tell, unless that makes it much longer."""
    scale, parts = factored(slope, prover)
    longer = sum(size(part) for part, _ in parts) > 2 * size(slope) + 20
    return [(slope, 1)] if longer else [(num(scale), 1), *parts]


def ball_of(side: Interval) -> Any:
    """A number of the evaluator's that covers a bounded side."""
    low, high = Fraction(side.low), Fraction(side.high)
    return fmpq(low.numerator, low.denominator) if low == high else to_ball(low).union(to_ball(high))


def _interval(value: Any) -> Interval:
    return of_ball(value) if isinstance(value, arb) else point(Fraction(int(value.p), int(value.q)))


def _uphill(side: Interval, slope: Interval) -> Interval:
    return point(Fraction(side.high)) if slope.low >= 0 else point(Fraction(side.low)) if slope.high <= 0 else side
