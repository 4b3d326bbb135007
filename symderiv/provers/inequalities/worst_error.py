"""The largest relative error on a box, bracketed by branch and bound.

Sound because the cells always cover the box, less those on which a given is false and those whose greatest error
lies on a face that is kept.
"""

from __future__ import annotations

import heapq
import itertools
from collections.abc import Iterator, Sequence
from fractions import Fraction
from typing import NamedTuple

from symderiv.algebra.context import Context
from symderiv.algebra.operators import BINDERS
from symderiv.algebra.term import ZERO, Term, call, sym
from symderiv.derivation.step import Step
from symderiv.evaluation import holds_at
from symderiv.functions.interval import INFINITY, LINE, End, Interval
from symderiv.functions.special_values import put_in
from symderiv.provers.inequalities.cells import Cell, Place, cell_at, centre, halves, is_bounded, on_cell, widest
from symderiv.provers.inequalities.enclosure import Enclosure, Estimate
from symderiv.provers.inequalities.polynomials import cleared, factored
from symderiv.provers.inequalities.removable import NearZero
from symderiv.provers.logic import negation
from symderiv.provers.prover import Prover
from symderiv.provers.ranges.bounds import Ranges
from symderiv.provers.ranges.reading import plain_relations

_MOST_GRID_SIDES = 4
_NARROWEST = Fraction(1, 2**48)
_WORK_ON_A_PROOF = 1500
_Forms = Sequence[Enclosure | NearZero]


class ErrorRange(NamedTuple):
    """The largest error is at most `upper`, and is at least `lower` at or beside `place`."""

    lower: End = Fraction(0)
    upper: End = INFINITY
    place: Place | None = None


class RelativeError:
    """`approximate/exact - 1` on the part of a context that lies in a box, leaving out `small = 0` if that is 0/0."""

    def __init__(self, error: Term, box: Cell, small: str | None, prover: Prover) -> None:
        self.box, self._prover, self.budget = box, prover, prover.budget
        context = prover.context
        self._givens = [given for given in plain_relations(*context.givens) if given.free <= box.keys()]
        self._error, self._small = error, small
        self._cancelled = [self._enclosures(sign * error) for sign in (1, -1)]
        # Bounds on single symbols are in the box already; any other given may cut a face off.
        self._givens = [given for given in self._givens if not Ranges(on_cell(box, Context())).shows(given)]
        self._moving = sorted(self._cancelled[0][0].names.union(*(given.free for given in self._givens)))

    def at(self, place: Place) -> Interval:
        """The error at a point, or its limit there."""
        found = (form.values(cell_at(place)) for form in self._cancelled[0])
        return next((values for values in found if is_bounded(values)), LINE)

    def grid(self, cell: Cell) -> Iterator[Place]:
        """The centre, the corners and the middles of the faces."""
        middle = centre(cell, self._prover.context)
        varied = [name for name in self._moving if cell[name].low < cell[name].high][:_MOST_GRID_SIDES]
        ticks = [[middle[name], *(end for end in cell[name][:2] if isinstance(end, Fraction))] for name in varied]
        return ({**middle, **dict(zip(varied, values, strict=True))} for values in itertools.product(*ticks))

    def brackets(self, box: Cell) -> Iterator[ErrorRange]:
        """Ever narrower brackets on the box, or on a part of it."""
        best, order, context = ErrorRange(), itertools.count(), self._prover.context
        for place in self.grid(box):
            best = self._improved(best, place)
        yield best
        # Without a proof that the error has a value, only enclosing it as written can show that.
        written = ([Enclosure(sign * self._error, box, self._prover)] for sign in (1, -1))
        heap = [
            self._entry(box, forms, next(order)) for forms in (self._cancelled if self._has_value(box) else written)
        ]
        heapq.heapify(heap)
        while heap:
            _, _, forms, cell, estimate = heapq.heappop(heap)
            best = self._improved(best, centre(estimate.face, context))
            yield best._replace(upper=max(estimate.upper, Fraction(0)))
            name = estimate.steepest or widest(cell, box, self._moving)
            if name is None or cell[name].high - cell[name].low < _NARROWEST * min(box[name].high - box[name].low, 1):
                return
            for half in filter(self._may_admit, halves(cell, name, context)):
                heapq.heappush(heap, self._entry(half, forms, next(order)))

    def proof(self, within: Fraction) -> Step | None:
        """A proof of the bound as an inequality, for an error that balls cannot enclose beside `small = 0`."""
        divisors = (node.args[1] for node in self._error.walk() if node.op == "div")
        is_singular = self._small and any(put_in(divisor, self._small, ZERO) == ZERO for divisor in divisors)
        if is_singular and not self._error.has("piecewise", *BINDERS) and self._has_value(self.box):
            with self.budget.at_most(_WORK_ON_A_PROOF):
                sides = (call("le", sign * self._error, within) for sign in (1, -1))
                return self._inside(self.box).proves(Term("and", sides))
        return None

    def _entry(self, cell: Cell, forms: _Forms, order: int) -> tuple[End, int, _Forms, Cell, Estimate]:
        estimates = [form.greatest(cell) for form in forms]
        if not self._givens and estimates[0].face != cell and estimates[0].upper != INFINITY:
            return self._entry(estimates[0].face, forms, order)
        tightest = min(estimates, key=lambda estimate: estimate.upper)
        return (
            -tightest.upper,
            -order,
            forms,
            cell,
            tightest._replace(steepest=tightest.steepest or estimates[0].steepest),
        )

    def _has_value(self, box: Cell) -> bool:
        with self.budget.at_most(_WORK_ON_A_PROOF):
            return self._inside(box).defined(self._error)
        return False

    def _inside(self, box: Cell) -> Prover:
        inside = self._prover.afresh(on_cell(box, self._prover.context))
        return inside.under(call("ne", sym(self._small), 0)) if self._small else inside

    def _enclosures(self, error: Term) -> _Forms:
        prover, names = self._prover, frozenset(self.box)
        top, bottom = cleared(error, prover)
        scale, parts = factored(error, prover)
        short = Term("mul", [Term("num", (), scale), *(part**count for part, count in parts)])
        through_zero = [name for name in sorted(bottom.free) if self.box[name].low <= 0 <= self.box[name].high]
        near = (NearZero.of(top, bottom, name, names, prover) for name in through_zero)
        return [Enclosure(short, names, prover, prover.context), *filter(None, near)]

    def _improved(self, best: ErrorRange, place: Place) -> ErrorRange:
        size = self.at(place).magnitude().low
        return best._replace(lower=size, place=place) if size > best.lower and self.admits(place) else best

    def admits(self, place: Place) -> bool:
        """Does the point meet the givens, or lie on their edge?"""
        weak = {"lt": "le", "gt": "ge"}
        return all(
            given.op == "ne" or holds_at(Term(weak.get(given.op, given.op), given.args), place)
            for given in self._givens
        )

    def _may_admit(self, cell: Cell) -> bool:
        self.budget.spend(len(self._givens))
        ranges = Ranges(on_cell(cell, Context()))
        return not any(ranges.shows(negation(given)) for given in self._givens)
