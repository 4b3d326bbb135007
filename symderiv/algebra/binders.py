"""A sum, product or `forall`, opened at one index or written term by term."""

from symderiv.algebra.arithmetic import rational
from symderiv.algebra.context import Context, Variable
from symderiv.algebra.domain import INTEGER
from symderiv.algebra.substitution import substitute
from symderiv.algebra.term import Term, call, fresh, num


def opened(binder: Term, context: Context) -> tuple[Term, Term, Context]:
    """Its body, its index under a fresh name, and the context within its bounds."""
    body, bound, *ends = binder.args
    index = fresh(bound.value, context.names | binder.free)
    bounds = [call(op, index, end) for op, end in zip(("ge", "le"), ends, strict=False) if not end.has("oo")]
    inside = context.declaring(Variable(index.value, INTEGER)).assuming(*bounds)
    return substitute(body, {bound.value: index}), index, inside


def unrolled(series: Term, most: int) -> list[Term] | None:
    """The terms of a sum or product whose bounds are whole numbers, if there are no more than `most`."""
    body, index, *bounds = series.args
    first, last = map(rational, bounds)
    if first is None or last is None or last - first >= most or first % 1 or last % 1:
        return None
    return [substitute(body, {index.value: num(place)}) for place in range(int(first), int(last) + 1)]
