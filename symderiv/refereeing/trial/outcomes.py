"""Whether a relation holds at a few samples."""

from collections.abc import Iterator, Sequence
from enum import Enum, auto
from fractions import Fraction
from itertools import islice

import numpy as np

from symderiv.algebra.term import Term, call, infinity
from symderiv.readers.manuscript.notation import Notation
from symderiv.readers.manuscript.syntax import names_in
from symderiv.refereeing.trial.arithmetic import COMPARISONS, Identity, NoValue, OutOfReach, is_matrix, product, total
from symderiv.refereeing.trial.evaluation import Evaluation, Work
from symderiv.refereeing.trial.samples import Cast, Sample, Value

_TURNS, _TURNS_WITH_GIVENS = 6, 30
_POINTS, _POINTS_OF_INEQUALITY = 2, 12


class Outcome(Enum):
    HOLDS = auto()
    FAILS = auto()
    NO_VALUE = auto()  # at any sample
    OUT_OF_REACH = auto()


class Trial:
    """Samples for one relation, at which it and its edits are tried. Raises `Unreadable` as `Cast` does."""

    def __init__(
        self,
        relation: Term,
        notation: Notation,
        givens: Sequence[Term],
        work: Work,
        *,
        analytic: bool = False,
        symmetric: bool = False,
    ) -> None:
        self.relation, self.analytic = relation, analytic
        self.cast = Cast([_as_equation(relation)], notation, givens)
        names = names_in(relation)
        self.givens = [given for given in givens if given.op in COMPARISONS and names_in(given) <= names]
        self.tolerance = 1e-5 if analytic or relation.has("diff") else 1e-9
        turns = _TURNS_WITH_GIVENS if self.givens or relation.op not in ("eq", "proportional") else _TURNS
        self._samples = (Sample(self.cast, turn, symmetric=symmetric) for turn in range(turns))
        self._points: list[Evaluation] = []
        self._work = work
        self.failing: Evaluation | None = None
        self.held = 0

    def outcome(self) -> Outcome:
        wanted = _POINTS if self.relation.op in ("eq", "proportional") else _POINTS_OF_INEQUALITY
        wanted = _POINTS_OF_INEQUALITY if self.relation.has("piecewise") else wanted
        try:
            for point, holds in islice(self._tried(self.relation), wanted):
                self.held += holds
                self.failing = self.failing or (None if holds else point)
                if self.failing and self.relation.op in ("eq", "proportional"):
                    break
        except OutOfReach:
            return Outcome.OUT_OF_REACH
        return Outcome.FAILS if self.failing else Outcome.HOLDS if self.held else Outcome.NO_VALUE

    def confirms(self, other: Term) -> bool:
        """Does a relation in the same names hold where this one failed, and at two more samples?"""
        try:
            if self.failing and not self._holds(other, self.failing):
                return False
            found = [holds for _, holds in islice(self._tried(other), 4)]
        except (NoValue, OutOfReach):
            return False
        return len(found) > 1 and all(found)

    def vanishes(self, term: Term) -> bool:
        return self.confirms(call("eq", term, 0))

    def _tried(self, relation: Term) -> Iterator[tuple[Evaluation, bool]]:
        place = 0
        while place < len(self._points) or self._add_point():
            point, place = self._points[place], place + 1
            try:
                yield point, self._holds(relation, point)
            except NoValue:
                continue

    def _add_point(self) -> bool:
        for sample in self._samples:
            point = Evaluation(sample, self._work, analytic=self.analytic)
            try:
                if all(point.of(given) for given in self.givens):
                    self._points.append(point)
                    return True
            except NoValue:
                continue
        return False

    def _holds(self, relation: Term, point: Evaluation) -> bool:
        if relation.op not in (*COMPARISONS, "proportional"):
            raise OutOfReach
        with np.errstate(all="ignore"):
            left, right = (point.of(side) for side in relation.args[:2])
            if relation.op == "proportional":
                moved = [point.of(_elsewhere(side, relation.args[2:])) for side in relation.args[:2]]
                if not relation.value and not is_matrix(left) and not is_matrix(right) and left * right < 0:
                    return False
                join = total if relation.value else product
                left, right = join([left, moved[1]]), join([right, moved[0]])
            is_equal = self._agree(left, right, is_tiny=relation.has("exp", "product"))
        if relation.op in ("eq", "proportional", "ne"):
            return is_equal != (relation.op == "ne")
        if is_matrix(left) or is_matrix(right):
            raise OutOfReach
        return relation.op in ("le", "ge") if is_equal else bool(COMPARISONS[relation.op](left, right))

    def _agree(self, left: Value, right: Value, *, is_tiny: bool) -> bool:
        """Small values are taken for rounding errors, unless the sides can be small in earnest."""
        shape = next((side.shape for side in (left, right) if isinstance(side, np.ndarray)), (1, 1))
        left, right = (side.scale * np.eye(*shape) if isinstance(side, Identity) else side for side in (left, right))
        sizes = [float(np.abs(side).max()) if is_matrix(side) else abs(side) for side in (left, right)]
        if not all(size < 1e300 for size in sizes) or (is_tiny and 0 < max(sizes) < 1e-200):
            raise NoValue
        if np.shape(left) != np.shape(right) and 0 not in sizes:
            if np.shape(left) != np.shape(right)[::-1]:
                raise NoValue
            right = right.T  # a gradient may be laid out either way
        error = float(np.abs(left - right).max())
        return error <= self.tolerance * max(*sizes, 0.0 if is_tiny and 0 not in sizes else 0.1)


def has_analysis(relation: Term) -> bool:
    """Might more than linearity be known of an integral or a series in it?"""
    return any(
        not node.value and (node.op == "integral" or infinity(node.args[3]))
        for node in relation.walk()
        if node.op in ("integral", "sum")
    )


def _as_equation(relation: Term) -> Term:
    return call("eq", *relation.args[:2]) if relation.op == "proportional" else relation


def _elsewhere(side: Term, variables: Sequence[Term]) -> Term:
    """The side at other values of the variables."""
    for variable in variables:
        side = call("at", side, variable, call("mul", variable, Fraction(7, 8)))
    return side
