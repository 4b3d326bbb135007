"""A formula that is given for some arguments, as a density is on its support, says nothing of the others."""

from collections.abc import Iterator, Mapping
from math import inf

from symderiv.algebra.arithmetic import rational
from symderiv.algebra.term import OO, Term
from symderiv.readers.manuscript.notation import Bars, Doubt
from symderiv.readers.manuscript.syntax import CALLED, spelled


def beyond_stated_ranges(relation: Term, stated: Mapping[str, tuple[Term, list[Term]]]) -> Iterator[Doubt]:
    """A doubt for each number, or bound of an integral or sum, at which a function is used outside its conditions."""
    ranges = [node for node in relation.walk() if node.op in ("integral", "sum", "product") and not node.value]
    for use in (node for node in relation.walk() if node.op == "apply" and node.value in stated):
        head, conditions = stated[use.value]
        for parameter, argument in zip(head.args, use.args, strict=False):
            around = (node for node in ranges if node.args[1] == argument and use in node.args[0].walk())
            for point in (argument, *(end for node in around for end in node.args[2:])):
                if any(_excludes(condition, parameter, point) for condition in conditions):
                    name = use.value.removesuffix(CALLED)
                    yield Doubt(f"the formula of {name} is not stated at {spelled(point)}", bars=Bars.PROOF)


def _excludes(condition: Term, parameter: Term, point: Term) -> bool:
    """The ends of a range count as within it."""
    if condition.op not in ("lt", "le", "gt", "ge") or parameter not in condition.args:
        return False
    sides = [point if side == parameter else side for side in condition.args]
    low, high = (inf if side == OO else -inf if side == -OO else rational(side) for side in sides)
    return low is not None and high is not None and (low > high if condition.op in ("lt", "le") else low < high)
