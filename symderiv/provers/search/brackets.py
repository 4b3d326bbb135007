"""Points of a context whose one equality given has no solution in closed form.

Sound by the intermediate value theorem: the equality's sides are continuous on a short interval and cross within it,
and the other givens hold on all of it.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from fractions import Fraction
from itertools import pairwise

from flint import arb, ctx, fmpq

from symderiv.algebra.operators import NONLOCAL, SERIES
from symderiv.algebra.term import Term, call, conjuncts, num, sym
from symderiv.evaluation import PRECISIONS, NoValue, Point, Undecided
from symderiv.evaluation.effort import Effort
from symderiv.evaluation.evaluator import Evaluator
from symderiv.functions import FUNCTIONS
from symderiv.provers.search.meter import Meter, Outcome
from symderiv.provers.search.space import Space, seeded

_HALVINGS = 60
_STARTS = 12
_WORK = 40_000


@dataclass(frozen=True)
class Bracket:
    """A point whose entry `name` lies somewhere between two rationals."""

    point: Point
    name: str
    lower: Fraction
    upper: Fraction

    def truth(self, relation: Term) -> bool | None:
        """Certain for every value between the two."""
        with ctx.workprec(PRECISIONS[0]):
            lower, upper = (arb(fmpq(end.numerator, end.denominator)) for end in (self.lower, self.upper))
            try:
                return Evaluator(self.point, Effort()).binding({self.name: lower.union(upper)}).truth(relation)
            except (NoValue, Undecided):
                return None

    def near(self) -> Point:
        return self.point.changed((self.name, ()), num(Fraction(f"{float(self.lower):.10g}")))


def brackets(space: Space) -> Iterator[Bracket]:
    context = space.context
    givens = conjuncts(Term("and", context.givens))
    equalities = [given for given in givens if given.op == "eq"]
    if (
        not space.is_scalar
        or len(equalities) != 1
        or equalities[0].has(*NONLOCAL - SERIES - {"integral"}, "piecewise", "indicator")
        or any(FUNCTIONS[part.op].continuous(*part.args) for part in equalities[0].walk() if part.op in FUNCTIONS)
        or any(g.has("forall") for g in givens)
    ):
        return
    equality, meter, choose = equalities[0], Meter(), seeded(7)
    others = [given for given in givens if given != equality]
    names = [name for name in space.scalars if name in equality.free and not context[name].domain.integer]
    for _ in range(_STARTS if len(space.scalars) > 1 or space.families else 1):
        start = space.drawn(choose, wide=False)
        for name in names:
            # A ball that has a value throughout holds no pole, and no zero of the base of a moving power.
            sure = call("and", call("eq", equality.args[0], equality.args[0]), call("eq", *equality.args[1:] * 2))
            conditions = call("and", sure, *context[name].domain.conditions(sym(name)), *others)
            for lower, upper in pairwise(sorted(space.values(name, wide=True))) if meter.used < _WORK else ():
                found = _narrowed(Bracket(start, name, lower, upper), call("lt", *equality.args), meter)
                if found is not None and found.truth(conditions):
                    yield found


def _narrowed(bracket: Bracket, below: Term, meter: Meter) -> Bracket | None:
    def side(value: Fraction) -> Outcome:
        return meter.outcome(below, bracket.point.changed((bracket.name, ()), num(value)))

    ends = {side(bracket.lower): bracket.lower, side(bracket.upper): bracket.upper}
    for _ in range(_HALVINGS):
        if set(ends) != {Outcome.HOLDS, Outcome.FAILS}:
            return None
        middle = sum(ends.values(), Fraction(0)) / 2
        ends[side(middle)] = middle
    return Bracket(bracket.point, bracket.name, *sorted(ends.values())) if len(ends) == 2 else None
