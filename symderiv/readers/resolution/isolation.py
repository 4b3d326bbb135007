"""An equation solved for a part that stands in it once, by undoing each operation around that part.

Only one-to-one operations are undone, so wherever the solution has a value, it is what the equation forces.
"""

from symderiv.algebra.arithmetic import minus, negative, over, plus, rational, times
from symderiv.algebra.context import Context
from symderiv.algebra.term import ONE, Term, call
from symderiv.functions import record_of


def isolated(equation: Term, part: Term, context: Context) -> Term | None:
    """What the part equals."""
    inside = [part in side.walk() for side in equation.args]
    if equation.op != "eq" or inside.count(True) != 1:
        return None
    side, value = equation.args if inside[0] else equation.args[::-1]
    while side != part:
        places = [place for place, arg in enumerate(side.args) if part in arg.walk()]
        if len(places) > 1 or (undone := _undone(side, places[0], value, context)) is None:
            return None
        side, value = side.args[places[0]], undone
    return value


def _undone(node: Term, place: int, value: Term, context: Context) -> Term | None:
    op, others = node.op, node.args[:place] + node.args[place + 1 :]
    if op in ("add", "neg"):
        return minus(value, plus(*others)) if others else negative(value)
    if op == "mul" and not any(context[name].shape for name in node.free):
        return over(value, times(*others))
    if op == "div":
        return over(others[0], value) if place else times(value, others[0])
    if op == "sqrt":
        return value**2
    if op == "pow" and place == 0 and (exponent := rational(others[0])):
        base = node.args[0]
        lowest = context[base.value].domain.lower if base.op in ("sym", "idx") else None
        if exponent.denominator > 1 or (lowest is not None and lowest >= 0):
            return call("sqrt", value) if exponent == 2 else value ** (1 / exponent)
        return ONE / value if exponent == -1 else None
    record = record_of(op)
    return call(record.inverse, value) if record.inverse and record.is_monotone and not others else None
