"""Proof by cases that together cover the context, and by the signs of a term's factors."""

from fractions import Fraction

from symderiv.algebra.arithmetic import negative, power, times
from symderiv.algebra.context import Context
from symderiv.algebra.linear_form import collected, ratio
from symderiv.algebra.operators import BINDERS
from symderiv.algebra.term import Term, call
from symderiv.derivation.step import Step
from symderiv.functions.special_values import put_in
from symderiv.provers.identities import factors
from symderiv.provers.identities.writing import size
from symderiv.provers.inequalities.goal import Goal
from symderiv.provers.inequalities.regions import root, where_equal
from symderiv.provers.inequalities.replacement import replaced_pointwise
from symderiv.provers.inequalities.samples import sampled_signs
from symderiv.provers.prover import Memo
from symderiv.provers.ranges.bounds import Ranges

_KINKED = ("abs", "min", "max")
_FACTORS: Memo[tuple[Term, Context], tuple[Fraction, list[tuple[Term, int]]]] = Memo()


def by_kinks(goal: Goal) -> Step | None:
    """Take each branch of an innermost abs, min or max."""
    kinks = [node for node in goal.gap.walk() if node.op in _KINKED and not any(a.has(*_KINKED) for a in node.args)]
    if not kinks or goal.gap.has(*BINDERS):
        return None
    node = min(kinks, key=size)
    first, *others = (node.args[0], negative(node.args[0])) if node.op == "abs" else node.args
    second = others[0] if len(others) == 1 else Term(node.op, others)
    test = node.args[0] if node.op == "abs" else first - second if node.op == "max" else second - first
    sign = goal.sign(test, strict=False, cost=min(goal.steps, 1))
    branches = [(first, "ge"), (second, "le")] if sign is None else [(first if sign > 0 else second, "")]
    parts = []
    for value, op in branches:
        context = goal.prover.under(call(op, test, 0)).context if op else goal.prover.context
        givens = tuple(replaced_pointwise(given, {node: value}) for given in context.givens)
        branch = goal.prover.afresh(Context(context.variables, givens))
        if not (part := goal.to(replaced_pointwise(goal.gap, {node: value}), prover=branch).proof()):
            return None
        parts.append(part)
    return goal.by("cases", *parts)


def by_zero_bases(goal: Goal) -> Step | None:
    """Treat apart the points at which the base of a power is 0, since logarithms and derivatives fail there."""
    ranges = Ranges.within(goal.prover.context)
    powers = (node for node in goal.gap.walk() if node.op == "pow" and node.args[1].free)
    for base in (node.args[0] for node in powers if not goal.gap.has(*BINDERS)):
        values = ranges.of(base)
        roots = [(name, zero[0]) for name in sorted(base.free) if (zero := root(base, name))]
        if values.low == 0 and not values.positive and roots:
            name, value = roots[0]
            edge = goal.to(
                put_in(goal.gap, name, value), prover=goal.prover.afresh(where_equal(goal.prover.context, name, value))
            )
            found = edge.proof() and goal.to(goal.gap, prover=goal.prover.under(call("gt", base, 0))).proof()
            return found and goal.by("cases", found)
    return None


def by_factors(goal: Goal) -> Step | None:
    """Drop each factor whose sign is proved, and go on with the rest."""
    scale, parts = goal.prover.once(_FACTORS, (goal.gap, goal.prover.context), lambda: factors(goal.gap, goal.prover))
    if not parts:
        return goal.by("normal form") if scale > 0 else None
    if not scale or (len(parts) == 1 and parts[0][1] == 1 and size(parts[0][0]) >= size(collected(goal.gap))):
        return None
    sign, left = 1 if scale > 0 else -1, []
    *lesser, (largest, largest_count) = sorted(parts, key=lambda pair: (pair[1] > 0, size(pair[0])))
    for part, count in lesser:
        if known := _sign_of_power(goal, part, count):
            sign *= known
        else:
            left.append(power(part, 2 - count % 2))
    if not left and largest_count % 2 == 0 and (known := _sign_of_power(goal, largest, largest_count)):
        return goal.by("signs of the factors") if sign > 0 else None
    rest = times(sign, *left, power(largest, 2 - largest_count % 2))
    if len(left) == 1 and left[0].op != "pow" and largest_count % 2:
        return _by_opposite_cases(goal, left[0], times(sign, largest))
    progress = len(left) < len(lesser) or not lesser
    return goal.to(rest).proof() if progress and ratio(rest, goal.gap) is None else None


def _sign_of_power(goal: Goal, part: Term, count: int) -> int | None:
    """A denominator is never 0. A factor that may be 0 can be dropped only from a weak inequality."""
    strict = goal.strict and count > 0
    if count % 2:
        return goal.sign(part, strict=strict)
    return 1 if not strict or goal.prover.quickly(call("ne", part, 0)) or goal.sign(part, strict=True) else None


def _by_opposite_cases(goal: Goal, simple: Term, other: Term) -> Step | None:
    """A product of two factors that change sign together."""
    prover = goal.prover
    if not sampled_signs(simple, prover) >= {1, -1} or (goal.strict and not prover.quickly(call("ne", simple, 0))):
        return None
    above = goal.to(other, prover=prover.under(call("gt", simple, 0))).proof()
    below = above and goal.to(negative(other), prover=prover.under(call("lt", simple, 0))).proof()
    return above and below and goal.by("cases", above, below)
