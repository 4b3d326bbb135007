"""Which terms are integers. Sound because each rule is a closure property of the integers."""

import itertools
import math

from symderiv.algebra.arithmetic import folded
from symderiv.algebra.context import Context, Sort, Variable
from symderiv.algebra.domain import INTEGER
from symderiv.algebra.substitution import substitute
from symderiv.algebra.term import Term, fresh, num
from symderiv.provers.inequalities.interval import Interval
from symderiv.provers.inequalities.linear_form import constant, linear_form

_MOST_GRID_POINTS = 64


def is_integer(term: Term, context: Context) -> bool:
    """Is the term an integer at every point of the context at which it has a value?"""
    form = linear_form(term)
    if all(coefficient.denominator == 1 and _is_integer_part(part, context) for part, coefficient in form.items()):
        return True
    return any(node.op == "div" or (node.op == "num" and node.value % 1) for node in term.walk()) and (
        _is_integer_valued_polynomial(term, context)
    )


def _is_integer_part(term: Term, context: Context) -> bool:
    op, args = term.op, term.args
    if op in ("num", "floor", "ceil", "sign"):
        return True  # the only number that is a part is 1
    if op in ("sym", "idx", "apply"):
        return context[term.value].domain.integer and context[term.value].sort is not Sort.MATRIX
    if op in ("mul", "abs", "min", "max", "factorial", "gamma", "binomial"):
        return all(is_integer(arg, context) for arg in args)
    if op == "piecewise":
        return all(is_integer(arg, context) for arg in args[::2])
    if op == "pow" and all(is_integer(arg, context) for arg in args):
        return constant(args[0]) in (1, -1) or _range(args[1], context).low >= 0
    if op in ("sum", "product") and not args[2].has("oo") and not args[3].has("oo"):
        index = fresh(args[1].value, context.names | term.free)
        return is_integer(
            substitute(args[0], {args[1].value: index}), context.declaring(Variable(index.value, INTEGER))
        )
    return False


def _range(term: Term, context: Context) -> Interval:
    from symderiv.provers.inequalities.ranges import Ranges

    # Without the givens, whose own analysis asks what is an integer.
    return Ranges.within(Context(context.variables)).of(term)


def _is_integer_valued_polynomial(term: Term, context: Context) -> bool:
    """A polynomial of degree d is an integer at all integers if it is one on a grid of d + 1 integers a side."""
    degree, names = _degree(term), sorted(term.free)
    if degree is None or not all(context[name].domain.integer for name in names):
        return False
    if math.prod(degree + 1 for _ in names) > _MOST_GRID_POINTS:
        return False
    grid = itertools.product(map(num, range(degree + 1)), repeat=len(names))
    values = (folded(substitute(term, dict(zip(names, place, strict=True)))) for place in grid)
    return all(value.op == "num" and value.value.denominator == 1 for value in values)


def _degree(term: Term) -> int | None:
    op, args = term.op, term.args
    if op in ("num", "sym"):
        return int(op == "sym")
    if op in ("add", "neg", "mul"):
        degrees = [degree for arg in args if (degree := _degree(arg)) is not None]
        return None if len(degrees) < len(args) else sum(degrees) if op == "mul" else max(degrees)
    if op in ("div", "pow") and (number := constant(args[1])) and (degree := _degree(args[0])) is not None:
        return degree if op == "div" else degree * int(number) if number > 0 and number.denominator == 1 else None
    return None
