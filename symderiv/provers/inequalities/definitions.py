"""Exact polynomial definitions of the algebraic functions. Each says nothing where the function has no value."""

import math
from collections.abc import Iterator
from fractions import Fraction

from symderiv.algebra.linear_form import constant
from symderiv.algebra.term import Term, call
from symderiv.functions import record_of
from symderiv.functions.interval import Interval
from symderiv.functions.lemmas import implies

_HIGHEST_ROOT = 12


def is_algebraic(part: Term) -> bool:
    """Does `definition` pin the part down?"""
    if part.op == "pow":
        exponent = constant(part.args[1])
        return exponent is not None and max(exponent.denominator, abs(exponent.numerator)) <= _HIGHEST_ROOT
    return part.op in ("sym", "idx", "div", "piecewise") or record_of(part.op).algebraic


def definition(part: Term) -> Iterator[Term]:
    op, args = part.op, part.args
    if op == "div":
        yield implies(call("ne", args[1], 0), call("eq", part * args[1], args[0]))
    elif op == "pow" and is_algebraic(part) and (exponent := constant(args[1])):
        base, root = args[0], part**exponent.denominator
        if exponent > 0:
            yield implies(call("ge", base, 0), call("eq", root, base**exponent.numerator))
        else:
            has_value = call("ne" if exponent.denominator == 1 else "gt", base, 0)
            yield implies(has_value, call("eq", root * base**-exponent.numerator, 1))
    elif record_of(op).algebraic:
        yield from record_of(op).facts(part, *args)
    elif op == "piecewise":
        for place in range(0, len(args), 2):
            yield call("or", *args[1:place:2], call("not", args[place + 1]), call("eq", part, args[place]))


def bounds(part: Term, values: Interval, bits: int) -> Iterator[Term]:
    """The range as relations. Long ends are rounded outward, since they slow z3 down."""
    for end, is_open, strict, weak, outward in (
        (values.low, values.low_open, "gt", "ge", math.floor),
        (values.high, values.high_open, "lt", "le", math.ceil),
    ):
        if isinstance(end, Fraction):
            size = end.numerator.bit_length() - end.denominator.bit_length()
            if end.denominator.bit_length() > bits:
                grid = Fraction(2) ** max(size - bits, -4 * bits)
                rounded = outward(end / grid) * grid
                end, is_open = rounded, is_open or rounded != end
            if size < 200:
                yield call(strict if is_open else weak, part, end)
    if values.punctured and values.low <= 0 <= values.high:
        yield call("ne", part, 0)
