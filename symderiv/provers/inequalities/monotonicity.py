"""Proof by the sign of a derivative, one symbol at a time.

Sound by the mean value theorem: a term that starts at or above 0, and does not fall on the way to the point, ends
there. A concave term lies above its chord. The term is proved smooth on the whole way, and continuous at its ends.
"""

from symderiv.algebra.arithmetic import negative, over, plus, times
from symderiv.algebra.substitution import substitute
from symderiv.algebra.term import ONE, OO, ZERO, Term, call, infinity, sym
from symderiv.derivation.step import Step
from symderiv.functions import record_of
from symderiv.functions.derivative import derivative
from symderiv.functions.special_values import with_special_values
from symderiv.provers.inequalities.goal import Goal
from symderiv.provers.inequalities.polynomials import factored, linear_in, tidy
from symderiv.provers.inequalities.regions import Section, is_continuous, is_smooth, root
from symderiv.provers.inequalities.samples import sampled_signs
from symderiv.provers.prover import Prover
from symderiv.provers.ranges.bounds import Ranges

_WORK_ON_A_LIMIT = 250


def by_monotonicity(goal: Goal) -> Step | None:
    if (
        goal.steps < 1
        or goal.wants_logarithms
        or (goal.is_product and (len(goal.gap.free) == 1 or goal.gap.op != "div"))
    ):
        return None
    for name in sorted(goal.gap.free, key=lambda name: (goal.prover.context[name].domain.integer, name)):
        axis, variant = Section.of(name, goal.prover.context), _isolated(goal, name)
        if (slope := derivative(variant.gap, name)) is not None:
            slope = tidy(slope, goal.prover)
            if found := _from_a_start(variant, slope, axis) or _by_concavity(variant, slope, axis):
                return found
    return None


def _isolated(goal: Goal, name: str) -> Goal:
    """The goal divided by the common coefficient of the functions that differentiation then removes."""
    prover = goal.prover
    parts = [part for part in goal.gap.walk() if record_of(part.op).by_parts and name in part.free]
    splits = [split for part in parts if (split := linear_in(goal.gap, part, prover))]
    if not splits or len(splits) < len(parts) or name not in (factor := splits[0][0]).free:
        return goal
    shares = [tidy(other / factor, prover) for other, _ in splits]
    if any(name in share.free for share in shares) or not (sign := goal.sign(factor, strict=True, cost=1)):
        return goal
    alone = plus(*map(times, shares, parts))
    return goal.to(times(sign, alone + tidy(goal.gap / factor - alone, prover)))


def _from_a_start(goal: Goal, slope: Term, axis: Section) -> Step | None:
    for start in _starts(goal, slope, axis):
        if found := _from_point(goal, slope, axis, start):
            return found
    for direction, bounds in ((1, axis.lowers), (-1, axis.uppers)):
        if not bounds and (found := _from_limit(goal, slope, axis, None, direction)):
            return found
    return None


def _starts(goal: Goal, slope: Term, axis: Section) -> list[Term]:
    """The ends, then places at which the slope may vanish."""
    roots = (root(part, axis.name) for part, count in factored(slope, goal.prover)[1] if count > 0)
    others = [sym(name) for name in sorted(goal.gap.free - {axis.name})][:2]
    guesses = [*(found[0] for found in roots if found), ZERO, ONE, over(1, 2), *others]
    ranges = Ranges.within(goal.prover.context)
    inside = [guess for guess in guesses if not ranges.of(sym(axis.name) - guess).nonzero]
    return list(dict.fromkeys([*axis.lowers, *axis.uppers, *inside]))


def _from_point(goal: Goal, slope: Term, axis: Section, start: Term) -> Step | None:
    prover, x = goal.prover, sym(axis.name)
    directions = [
        direction
        for direction, bounds, op in ((1, axis.uppers, "le"), (-1, axis.lowers, "ge"))
        if start not in bounds and not Ranges.within(prover.context).shows(call(op, x, start))
    ]
    ways = {direction: prover.afresh(axis.beyond(start, direction)) for direction in directions}
    if any(-direction in sampled_signs(slope, way) for direction, way in ways.items()):
        return None
    if (first := _value_at(goal, axis, start)) is None:
        apart = len(directions) == 1 and prover.quickly(call("ne", x, start))
        return _from_limit(goal, slope, axis, start, directions[0]) if apart else None
    steep = False
    if not (found := first.proof()) and goal.strict and prover.quickly(call("ne", x, start)):
        found, steep = first.to(first.gap, strict=False).proof(), True
    if found is None:
        return None
    rises = []
    for direction, way in ways.items():
        if not (rising := _rises(goal, times(direction, slope), axis, way, steep)):
            return None
        rises.append(rising)
    return goal.by("monotonicity" if rises else "", *rises, found)


def _from_limit(goal: Goal, slope: Term, axis: Section, start: Term | None, direction: int) -> Step | None:
    way = goal.prover.afresh(axis.beyond(start, direction))
    if -direction in sampled_signs(slope, way) or -1 in sampled_signs(goal.gap, way):
        return None
    if not (found := _rises(goal, times(direction, slope), axis, way, goal.strict)):
        return None
    limit = call("limit", goal.gap, sym(axis.name), times(-direction, OO) if start is None else start)
    with way.budget.at_most(_WORK_ON_A_LIMIT):
        limit = way.reduce(limit)
    reached = not limit.has("limit", "oo") and goal.to(limit, strict=False, prover=way, cost=1).proof()
    return goal.by("monotonicity and a limit", found) if reached or infinity(limit) == 1 else None


def _rises(goal: Goal, slope: Term, axis: Section, way: Prover, steep: bool) -> Step | None:
    if not is_smooth(goal.gap, axis.name, way) or not is_continuous(goal.gap, axis.name, sym(axis.name), goal.prover):
        return None
    return goal.to(slope, strict=steep, prover=way, cost=1).proof()


def _value_at(goal: Goal, axis: Section, place: Term) -> Goal | None:
    """The goal at one place on the axis, if the term has a value there and is continuous."""
    rest = goal.prover.afresh(axis.rest)
    with rest.budget.at_most(_WORK_ON_A_LIMIT):
        raw = substitute(goal.gap, {axis.name: place})
        if _may_have_value(raw) and rest.defined(raw) and is_continuous(goal.gap, axis.name, place, rest):
            return goal.to(with_special_values(raw), prover=rest)
    return None


def _may_have_value(term: Term) -> bool:
    """A cheap look for a logarithm of 0 or a division by it, on which a proof would waste its work."""
    edges = (node.args[-1] for node in term.walk() if node.op in ("log", "div", "gamma"))
    return all(with_special_values(edge) != ZERO for edge in edges)


def _by_concavity(goal: Goal, slope: Term, axis: Section) -> Step | None:
    if len(axis.lowers) != 1 or len(axis.uppers) != 1 or (bend := derivative(slope, axis.name)) is None:
        return None
    ends, way = (*axis.lowers, *axis.uppers), goal.prover.afresh(axis.beyond(axis.lowers[0], 1))
    if 1 in sampled_signs(bend, way):
        return None
    inside = goal.strict and all(goal.prover.quickly(call("ne", sym(axis.name), end)) for end in ends)
    for end in ends:
        if (
            not (there := _value_at(goal, axis, end))
            or not there.to(there.gap, strict=goal.strict and not inside).proof()
        ):
            return None
    if not is_smooth(goal.gap, axis.name, way):
        return None
    found = goal.to(negative(tidy(bend, way)), strict=inside, prover=way, cost=1).proof()
    return found and goal.by("concavity", found)
