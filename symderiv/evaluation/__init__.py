"""Terms as written, at a point: exact rationals first, then Arb's balls at rising precision."""

from collections.abc import Mapping
from typing import Any

from flint import arb, ctx

from symderiv.algebra.term import Term
from symderiv.evaluation.effort import Effort, Oracle
from symderiv.evaluation.evaluator import Evaluator
from symderiv.evaluation.operations import settled
from symderiv.evaluation.outcomes import NoValue, Number, OutOfReach, Undecided
from symderiv.evaluation.point import Point

__all__ = ["NoValue", "Number", "Point", "Undecided", "enclose", "holds_at", "truth_at", "value_at"]

PRECISIONS = (96, 384, 3072)
LONGEST_EVALUATION = 120_000  # nodes
# A `Point`, or rationals and constant terms by name or by terms such as x[2].
Values = Point | Mapping[Any, Any]


def enclose(term: Term, balls: Mapping[str, arb], precision: int = 64) -> arb | None:
    """A ball that holds the term's value for all values in the balls; None unless it surely has one at each."""
    with ctx.workprec(precision):
        try:
            numbers = {name: settled(ball) for name, ball in balls.items()}
            return arb(Evaluator(Point(), Effort()).binding(numbers).value(term))
        except (NoValue, Undecided):
            return None


def value_at(term: Term, values: Values, oracle: Oracle | None = None, *, precision: int = 96) -> Number:
    """An `fmpq` if the value is known to be that rational, else an `arb`. Raises `NoValue` or `Undecided`."""
    point = Point.of(values)
    for bits in (bits for bits in (precision, *PRECISIONS) if bits >= precision):
        try:
            with ctx.workprec(bits):
                return Evaluator(point, Effort(oracle=oracle, exact=bits > precision)).value(term)
        except OutOfReach:
            raise
        except Undecided:
            continue
    raise Undecided


def truth_at(relation: Term, values: Values, oracle: Oracle | None = None, *, steps: int = 20_000) -> bool | None:
    """The certain truth of a relation, or None. Raises `NoValue` if a side certainly has no value.

    With an oracle it also shows irrational constants equal, and reaches limits, integrals and series.
    """
    point = Point.of(values)
    for bits in PRECISIONS:
        try:
            with ctx.workprec(bits):
                holds = Evaluator(point, Effort(steps, oracle, exact=bits == PRECISIONS[1])).truth(relation)
        except OutOfReach:
            return None
        except Undecided:
            continue
        if holds is not None:
            return holds
    return None


def holds_at(relation: Term, values: Values, oracle: Oracle | None = None) -> bool:
    """Is the relation certainly true there? This is what a given must be."""
    try:
        return truth_at(relation, values, oracle) is True
    except NoValue:
        return False
