"""Several equations solved at once, for unknowns in which they are linear. The result is a proposal, to be checked.

Solving them one by one undoes the earlier ones where they share unknowns, as normal equations do. Most systems are
linear in one block of unknowns when the rest are held: in the coefficients, or in the responses.
"""

from collections.abc import Sequence
from itertools import groupby

from flint import fmpq, fmpq_mat

from symderiv.algebra.term import Term
from symderiv.evaluation import NoValue, Point, Undecided
from symderiv.evaluation.effort import Effort
from symderiv.evaluation.evaluator import Evaluator, as_term
from symderiv.evaluation.point import Key
from symderiv.provers.search.meter import Meter

_MOST_UNKNOWNS = 60
_Shifts = dict[Key, fmpq]


def solved_together(equations: Sequence[Term], unknowns: Sequence[Key], point: Point, meter: Meter) -> Point | None:
    """`unknowns` stand name by name, and the earlier ones are the first to be moved."""
    system = _System(equations, point, meter)
    if len(unknowns) > _MOST_UNKNOWNS or (start := system.residuals({})) is None:
        return None
    moved: list[Key] = []
    for _, group in groupby((key for key in unknowns if point[key].op == "num"), key=lambda key: key[0]):
        if system.is_linear(wider := [*moved, *group], start):
            moved = wider
    columns = [system.residuals({key: fmpq(1)}) for key in moved]
    if not moved or None in columns:
        return None
    rows = [[*(column[row] - at for column in columns if column), -at] for row, at in enumerate(start)]
    reduced, rank = fmpq_mat(rows).rref()
    shifts = {}
    for row in reduced.tolist()[:rank]:
        pivot = next(place for place, entry in enumerate(row) if entry)
        if pivot == len(moved):
            return None
        shifts[moved[pivot]] = row[-1]
    return system.shifted(shifts)


class _System:
    def __init__(self, equations: Sequence[Term], point: Point, meter: Meter) -> None:
        self.gaps = [equation.args[0] - equation.args[1] for equation in equations]
        self.point, self.meter = point, meter

    def shifted(self, shifts: _Shifts) -> Point:
        old = {key: self.point[key].value for key in shifts}
        new = {key: as_term(fmpq(old[key].numerator, old[key].denominator) + shift) for key, shift in shifts.items()}
        return Point(self.point.values | new, self.point.rules, self.point.fill)

    def residuals(self, shifts: _Shifts) -> list[fmpq] | None:
        """None unless all are rational."""
        at = Evaluator(self.shifted(shifts), Effort(self.meter.each))
        try:
            values = [at.value(gap) for gap in self.gaps]
        except (NoValue, Undecided):
            return None
        finally:
            self.meter.used += self.meter.each - at.effort.steps
        return values if all(isinstance(value, fmpq) for value in values) else None

    def is_linear(self, keys: Sequence[Key], start: list[fmpq]) -> bool:
        """Is the second difference 0 along one irregular direction?"""
        near, far = (self.residuals({key: fmpq(k, 7 + 4 * place) for place, key in enumerate(keys)}) for k in (1, 2))
        return bool(near and far and all(a + c == 2 * b for a, b, c in zip(start, near, far, strict=True)))
