"""An integral cut at the kinks and jumps of its integrand, between which quadrature converges quickly."""

from itertools import combinations

from symderiv.algebra.arithmetic import folded, negative, over
from symderiv.algebra.operators import RANGES, RELATIONS
from symderiv.algebra.substitution import substitute
from symderiv.algebra.term import ZERO, Term, call
from symderiv.functions.derivative import derivative

_MOST_CUTS = 6


def pieces(integral: Term) -> list[Term]:
    body, variable, lower, upper = integral.args
    inner = frozenset().union(*(node.args[1].free for node in body.walk() if node.op in RANGES))
    points = []
    for gap in switches(body):
        slope = derivative(gap, variable.value) if variable.value in gap.free and not gap.free & inner else None
        if slope is not None and variable.value not in slope.free:
            points.append(over(negative(folded(substitute(gap, {variable.value: ZERO}))), slope))
    low, high = call("min", lower, upper), call("max", lower, upper)
    cuts = [call("min", call("max", point, low), high) for point in list(dict.fromkeys(points))[:_MOST_CUTS]]
    for i, j in combinations(range(len(cuts)), 2):
        cuts[i], cuts[j] = call("min", cuts[i], cuts[j]), call("max", cuts[i], cuts[j])
    return [integral.with_args([body, variable, *ends]) for ends in zip([lower, *cuts], [*cuts, upper], strict=True)]


def switches(body: Term, ops: tuple[str, ...] = ("abs", "sign", "min", "max")) -> list[Term]:
    """Terms at whose zeros the body changes its formula: by a condition, or by one of those functions."""
    gaps: list[Term] = []
    for node in _plain_parts(body):
        if node.op in RELATIONS or node.op in ops:
            gaps += [a - b for a, b in combinations(node.args, 2)] or node.args
    return gaps


def _plain_parts(body: Term) -> list[Term]:
    """Without the shifts that only keep a value in range."""
    return list(body.rewrite(lambda node: ZERO if node.op == "held" else node).walk())
