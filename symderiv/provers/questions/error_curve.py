"""Points of an approximation's error, for the report's plot. They illustrate a verdict and are no part of it."""

from collections.abc import Iterator
from fractions import Fraction

from symderiv.algebra.context import Context
from symderiv.algebra.term import Term, call, num, sym
from symderiv.derivation.questions import ErrorBound, ErrorOrder
from symderiv.derivation.verdict import Curve
from symderiv.evaluation import NoValue, Undecided, holds_at, value_at
from symderiv.provers.methods import root_prover
from symderiv.provers.satisfiability import example

_POINTS = 25
_WORK = 3000
_NEAR_ZERO = Fraction(0), Fraction(1, 2)


def error_curve(question: ErrorOrder | ErrorBound, context: Context) -> Curve | None:
    """Along the small symbol, or the box's first. The others stay at a simple point where the error is not zero."""
    box = question.box if isinstance(question, ErrorBound) else ((question.small, *_NEAR_ZERO),)
    name, low, high = next((side for side in box if side[0] == question.small), box[0])
    relative = isinstance(question, ErrorBound) or question.relative
    error = question.approximate / question.exact - 1 if relative else question.approximate - question.exact
    inside = [call(op, sym(each), end) for each, *ends in box for op, end in zip(("ge", "le"), ends, strict=True)]
    point = example(root_prover(context.assuming(*inside, call("ne", error, 0)), _WORK))
    if point is None or any(head.op not in ("sym", "idx") for head, _ in point):  # moments cannot be held still
        return None
    fixed = {head: value for head, value in point if head != sym(name)}
    values = [low + (high - low) * step / _POINTS for step in range(_POINTS + 1)]
    points = tuple(_points(error, name, values, fixed, context))
    held = tuple((head, value) for head, value in fixed.items() if head.free & error.free)
    return Curve(name, "relative error" if relative else "error", points, held) if len(points) > 1 else None


def _points(
    error: Term, name: str, values: list[Fraction], fixed: dict[Term, Term], context: Context
) -> Iterator[tuple[float, float]]:
    for value in values:
        point = {**fixed, sym(name): num(value)}
        if value in context[name].domain and all(holds_at(given, point) for given in context.givens):
            try:
                yield float(value), float(value_at(error, point))
            except (NoValue, Undecided, OverflowError):
                continue
