"""One cheap evaluation of a relation at a point, which is all that most points get."""

import math
from dataclasses import dataclass
from enum import Enum, auto

from flint import arb, ctx

from symderiv.algebra.operators import RELATIONS
from symderiv.algebra.term import Term
from symderiv.evaluation import PRECISIONS, NoValue, Number, Point, Undecided
from symderiv.evaluation.effort import Effort
from symderiv.evaluation.evaluator import Evaluator
from symderiv.evaluation.outcomes import OutOfReach
from symderiv.evaluation.point import Key
from symderiv.provers.logic import negation


class Outcome(Enum):
    HOLDS = auto()
    FAILS = auto()
    NO_VALUE = auto()
    CLOSE = auto()  # the sides have values, too close to tell apart
    UNSURE = auto()  # more precision may tell whether they have values
    BEYOND = auto()


def is_strict(relation: Term) -> bool:
    """Where sides cannot be told apart, a strict relation is probably false, and any other probably true."""
    if relation.op in ("and", "or", "forall"):
        return any(map(is_strict, relation.args))
    return relation.op in ("lt", "gt", "ne", "not")


@dataclass
class Meter:
    """Counts the nodes that a search evaluates."""

    used: int = 0
    each: int = 6000  # the most for one evaluation

    def outcome(
        self, relation: Term, point: Point, bits: int = PRECISIONS[0], known: dict[Term, Number] | None = None
    ) -> Outcome:
        effort = Effort(self.each)
        try:
            with ctx.workprec(bits):
                holds = Evaluator(point, effort, known=known).truth(relation)
        except NoValue:
            return Outcome.NO_VALUE
        except Undecided as doubt:
            return Outcome.BEYOND if isinstance(doubt, OutOfReach) else Outcome.UNSURE
        finally:
            self.used += (self.each - effort.steps + 10) * (1 + bits // 1000)
        return Outcome.CLOSE if holds is None else Outcome.HOLDS if holds else Outcome.FAILS

    def margin(self, relation: Term, point: Point, *, relative: bool) -> float:
        """Roughly how far the relation is from failing, and negative where it fails; NaN where that is not known."""
        effort = Effort(self.each)
        try:
            with ctx.workprec(PRECISIONS[0]):
                return _margin(relation, Evaluator(point, effort), relative)
        except (NoValue, Undecided):
            return math.nan
        finally:
            self.used += self.each - effort.steps + 20

    def entries(self, relation: Term, point: Point) -> list[Key]:
        """The scalars and members that the relation reads at this point."""
        reader = Point({}, point.rules, point.__getitem__)
        self.outcome(relation, reader)
        return list(reader.values)


def _margin(relation: Term, at: Evaluator, relative: bool) -> float:
    op, args = relation.op, relation.args
    if op in ("and", "or"):
        margins = [_margin(part, at, relative) for part in args]
        if op == "or":
            return max(margins, default=-math.inf)
        # All shortfalls count, so that mending one of several is progress.
        return sum(min(margin, 0) for margin in margins) or min(margins, default=math.inf)
    if op == "not" and negation(args[0]).op != "not":
        return _margin(negation(args[0]), at, relative)
    if op not in RELATIONS:
        raise OutOfReach
    left, right = map(at.value, args)
    gap = arb(left - right)
    if gap.contains(0):
        return 0.0
    size = float(gap / (abs(left) + abs(right)) if relative else gap)
    return {"eq": -abs(size), "ne": abs(size), "lt": -size, "le": -size}.get(op, size)
