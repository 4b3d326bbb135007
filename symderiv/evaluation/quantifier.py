"""Whether a relation holds at a point for every integer value of an index.

Sound because the indices near the point's listed members are tried one by one, and beyond them every member follows
its family's rule, so what is left is a relation in the index alone.
"""

from flint import fmpq

from symderiv.algebra.arithmetic import rational
from symderiv.algebra.substitution import substitute
from symderiv.algebra.term import ZERO, Term, call
from symderiv.evaluation.effort import Place
from symderiv.evaluation.instantiation import with_parameters
from symderiv.evaluation.outcomes import OutOfReach


def holds_for_all(relation: Term, at: Place) -> bool | None:
    body, index = relation.args
    guarded = index_range(relation)
    first, last = map(at.integer, guarded) if guarded else window(relation, at)
    if last - first > at.effort.steps:
        raise OutOfReach
    certain = True
    for place in range(first, last + 1):
        holds = at.binding({index.value: fmpq(place)}).truth(body)
        if holds is False:
            return False
        certain = certain and holds is True
    if guarded:
        return certain or None
    beyond = by_rules(relation, at)
    if index.value not in beyond.free:
        holds = at.truth(beyond)
        return holds if certain or not holds else None
    if at.effort.oracle is None:
        raise OutOfReach
    beyond = with_parameters(beyond, at, keep=index.free)
    for side in (call("lt", index, first), call("gt", index, last)):
        if not at.effort.oracle.holds_for_integers(beyond, index, side):
            raise OutOfReach
    return certain or None


def index_range(relation: Term) -> tuple[Term, Term] | None:
    """The bounds of a `forall` that reads `j < lower or j > upper or ...`."""
    body, index = relation.args
    if body.op == "or" and [(part.op, part.args[:1]) for part in body.args[:2]] == [("lt", (index,)), ("gt", (index,))]:
        lower, upper = body.args[0].args[1], body.args[1].args[1]
        if index.value not in lower.free | upper.free:
            return lower, upper
    return None


def window(relation: Term, at: Place) -> tuple[int, int]:
    """Values of the index outside which the relation reaches no listed member."""
    body, index = relation.args
    if at.point.fill is not None:
        raise OutOfReach
    reach = 0
    for node in body.walk():
        for place in node.args if node.op == "idx" else ():
            if index.value in place.free:
                reach = max(reach, abs(_shift(place, index)))
    listed = [place for name, indices in at.point.values if name in body.free for place in indices] or [1]
    return min(listed) - reach, max(listed) + reach


def by_rules(relation: Term, at: Place) -> Term:
    """The body of a `forall`, for an index outside its window."""
    body, index = relation.args
    if any(index in node.variables for node in body.walk()):
        raise OutOfReach
    return body.rewrite(
        lambda node: at.point.by_rule(node.value, node.args) if node.op == "idx" and index.value in node.free else node
    )


def _shift(place: Term, index: Term) -> int:
    """The integer c, where the place is `index + c`."""
    shift = rational(substitute(place, {index.value: ZERO}))
    summands = place.args if place.op == "add" else (place,)
    if shift is None or shift.denominator != 1 or [part for part in summands if part.free] != [index]:
        raise OutOfReach
    return int(shift)
