"""Replacing a special function by a classical bound on it, on the side that its coefficient calls for.

Sound because the coefficient's sign and the bound's condition are proved. Stirling's series lies alternately above and
below log gamma on the whole positive axis.
"""

from collections.abc import Iterator
from fractions import Fraction

from symderiv.algebra.operators import BINDERS
from symderiv.algebra.term import PI, Term, call
from symderiv.derivation.step import Step
from symderiv.functions import record_of
from symderiv.functions.record import Bounds
from symderiv.provers.inequalities.goal import Goal
from symderiv.provers.inequalities.logarithms import logarithm
from symderiv.provers.inequalities.polynomials import linear_in
from symderiv.provers.inequalities.replacement import replaced_pointwise
from symderiv.provers.integrality import known
from symderiv.provers.prover import Prover


def by_known_bounds(goal: Goal) -> Step | None:
    if goal.gap.has(*BINDERS):
        return None
    for part in goal.gap.walk():
        if part.free and (bounds := bounds_on(part, goal.prover)) and (split := linear_in(goal.gap, part, goal.prover)):
            return next(_proofs(goal, part, split[0], bounds), None)
    return None


def _proofs(goal: Goal, part: Term, factor: Term, bounds: Bounds) -> Iterator[Step]:
    gains = goal.strict and bounds.strict and goal.sign(factor, strict=True)
    if sign := gains or goal.sign(factor, strict=False):
        gaps = (replaced_pointwise(goal.gap, {part: bound}) for bound in (bounds.lowers if sign > 0 else bounds.uppers))
        goals = [goal.to(gap, strict=goal.strict and not gains) for gap in gaps]
        for bounded in sorted(goals, key=lambda each: not each.is_evident):
            if (found := bounded.proof()) and goal.prover.defined(bounded.gap):
                yield goal.by(bounds.name, found)


def bounds_on(part: Term, prover: Prover) -> Bounds | None:
    op, args = part.op, part.args
    if op == "log" and args[0].op == "gamma" and prover.quickly(call("gt", args[0].args[0], 0)):
        return _stirling(args[0].args[0], prover)
    return record_of(op).bounds(known(prover), *args)


def _stirling(x: Term, prover: Prover) -> Bounds:
    leading = (x - Fraction(1, 2)) * logarithm(x, prover) - x + logarithm(2 * PI, prover) / 2
    first = leading + 1 / (12 * x)
    second = first - 1 / (360 * x**3)
    return Bounds("Stirling's series", [leading, second], [first, second + 1 / (1260 * x**5)])
