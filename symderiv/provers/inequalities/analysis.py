"""The search for a proof of an inequality by analysis: the rules, in order, tried at rising depth."""

from symderiv.algebra.term import Term
from symderiv.derivation.step import Step
from symderiv.provers.inequalities.cases import by_factors, by_kinks, by_zero_bases
from symderiv.provers.inequalities.goal import Goal, by_quick_methods
from symderiv.provers.inequalities.known_bounds import by_known_bounds
from symderiv.provers.inequalities.logarithms import by_logarithms, by_means, by_split_logarithms
from symderiv.provers.inequalities.monotonicity import by_monotonicity
from symderiv.provers.inequalities.squaring import by_discriminant, by_squares
from symderiv.provers.inequalities.subdivision import by_subdivision
from symderiv.provers.inequalities.substitutions import by_common_part, by_quantile, by_ratio, in_plain_symbols
from symderiv.provers.prover import Memo, Prover
from symderiv.provers.ranges.reading import is_scalar

_MOST_STEPS = 5
_WORK = 1500
_WORK_AFTER_FAILURES = 200
_WASTED: Memo[None, int] = Memo()  # work on analysis that failed


def by_analysis(relation: Term, prover: Prover) -> Step | None:
    if relation.op not in ("lt", "le", "gt", "ge", "ne") or not is_scalar(relation, prover.context):
        return None
    left, right = relation.args
    gaps = {"g": [left - right], "l": [right - left], "n": [left - right, right - left]}[relation.op[0]]
    budget = prover.budget
    # A claim comes back in cases and in closed form, where a search that has failed seldom fares better.
    wasted, before = prover.memo(_WASTED).get(None, 0), budget.left
    with budget.at_most(_WORK if wasted < _WORK else _WORK_AFTER_FAILURES):
        goals = [goal for gap in gaps if (goal := goal_of(gap, prover, strict=relation.op not in ("le", "ge")))]
        for steps in range(1, _MOST_STEPS + 1):
            for goal in goals:
                if found := goal.to(goal.gap, cost=-steps).proof():
                    return prover.step("", relation, found)
    prover.memo(_WASTED)[None] = wasted + before - budget.left
    return None


def goal_of(gap: Term, prover: Prover, *, strict: bool) -> Goal | None:
    general, plain = in_plain_symbols(gap, prover)
    return Goal(general, strict, plain, _RULES, 0) if plain is prover or plain.defined(general) else None


def _by_closed_form(goal: Goal) -> Step | None:
    if not goal.gap.has("sum") or (reduced := goal.prover.reduce(goal.gap)).has("sum"):
        return None
    found = goal.to(reduced).proof()
    return found and goal.by("closed form", found)


_RULES = (
    by_quick_methods,
    _by_closed_form,
    by_kinks,
    by_common_part,
    by_quantile,
    by_zero_bases,
    by_means,
    by_split_logarithms,
    by_known_bounds,
    by_logarithms,
    by_factors,
    by_squares,
    by_discriminant,
    by_monotonicity,
    by_subdivision,
    by_ratio,
)
