"""Points of an approximation's error, for the report's plot. They illustrate a verdict and are no part of it."""

from collections.abc import Iterator
from fractions import Fraction

from symderiv.algebra.context import Context
from symderiv.algebra.term import Term, call, num, sym
from symderiv.derivation.questions import ErrorBound, ErrorOrder
from symderiv.derivation.verdict import Curve, Witness
from symderiv.evaluation import NoValue, Undecided, holds_at, value_at
from symderiv.provers.methods import root_prover
from symderiv.provers.satisfiability import example

_POINTS = 25
_WORK = 3000
_NEAR_ZERO = Fraction(0), Fraction(1, 2)


def error_curve(question: ErrorOrder | ErrorBound, context: Context, witness: Witness = ()) -> Curve | None:
    """Through the witness, or else through a simple point where the error is not zero.

    It runs along the small symbol, or the side of the box along which the error changes most. If it changes along
    none, a symbol that the box holds still is let go from half to twice its value.
    """
    box = question.box if isinstance(question, ErrorBound) else ((question.small, *_NEAR_ZERO),)
    relative = isinstance(question, ErrorBound) or question.relative
    error = question.approximate / question.exact - 1 if relative else question.approximate - question.exact
    inside = [call(op, sym(each), end) for each, *ends in box for op, end in zip(("ge", "le"), ends, strict=True)]
    point = witness or example(root_prover(context.assuming(*inside, call("ne", error, 0)), _WORK))
    if point is None or any(head.op not in ("sym", "idx") for head, _ in point):  # moments cannot be held still
        return None

    def along(name: str, low: Fraction, high: Fraction) -> Curve:
        fixed = {head: value for head, value in point if head != sym(name)}
        marked = [value.value for head, value in witness if head == sym(name) and value.op == "num"]
        marked += [low * 2**step for step in range(1, 9) if 0 < low * 2**step < high / 10]  # where it spans decades
        values = sorted({*(low + (high - low) * step / _POINTS for step in range(_POINTS + 1)), *marked})
        held = tuple((head, value) for head, value in fixed.items() if head.free & error.free)
        points = tuple(_points(error, name, values, fixed, context))
        return Curve(name, "relative error" if relative else "error", points, held)

    wide = [side for side in box if side[1] < side[2]]
    curves = [along(*side) for side in [side for side in wide if side[0] == question.small] or wide]
    if not any(map(_change, curves)):
        curves += [along(name, *sorted([low / 2, 2 * low])) for name, low, high in box if low == high != 0]
    return max((curve for curve in curves if curve.points[1:]), key=_change, default=None)


def _change(curve: Curve) -> float:
    """To a few digits, so that rounding does not choose between curves."""
    errors = [error for _, error in curve.points] or [0]
    return round((max(errors) - min(errors)), 9)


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
