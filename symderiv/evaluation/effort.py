"""What one evaluation may use, and how its parts see each other."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Protocol

from symderiv.algebra.term import Term
from symderiv.evaluation.outcomes import Number
from symderiv.evaluation.point import Point


class Place(Protocol):
    """An evaluator at a point, within some binders."""

    point: Point
    effort: Effort

    @property
    def is_outermost(self) -> bool: ...
    def binding(self, values: Mapping[str, Number | Term]) -> Place: ...
    def value(self, term: Term) -> Number: ...
    def integer(self, term: Term) -> int: ...
    def truth(self, relation: Term) -> bool | None: ...
    def constant(self, term: Term) -> Term: ...
    def symbol(self, name: str) -> Term: ...
    def member(self, term: Term) -> Term: ...
    def branch(self, piecewise: Term) -> Term: ...


class Oracle(Protocol):
    """Certain answers to what no finite evaluation reaches. The provers offer one; evaluation needs none."""

    def value(self, term: Term, at: Place) -> Number:
        """Of a limit, an integral, a series or the like. Raises `NoValue` or `Undecided`."""

    def slope_at_kink(self, term: Term, at: Place) -> Number:
        """Of a derivative at a point where its rule may not hold. Raises likewise."""

    def closed_form(self, term: Term, at: Place) -> Term | None: ...

    def are_equal(self, left: Term, right: Term) -> bool:
        """Of two constants that have values."""

    def holds_for_integers(self, relation: Term, index: Term, where: Term) -> bool: ...


@dataclass
class Effort:
    steps: int = 20_000  # nodes left to visit
    oracle: Oracle | None = None
    exact: bool = False  # may the oracle also be asked whether two constants are equal?
    estimate: Callable[[Term, Place], Number] | None = None  # uncertified numerics, which then stand in for the oracle
