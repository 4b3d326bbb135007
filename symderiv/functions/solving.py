"""Solving for a symbol by undoing one operation after another. The results are proposals: their users check them."""

from collections.abc import Callable

from symderiv.algebra.arithmetic import minus, negative, over, plus, power, rational, times
from symderiv.algebra.term import ZERO, Term, call, num
from symderiv.functions.table import record_of

# The zeros of a sum, product or quotient in which the symbol stands more than once.
Zeros = Callable[[Term], list[Term]]


def isolated(term: Term, target: Term, name: str, zeros: Zeros = lambda term: []) -> list[Term]:
    """Values of the symbol at which the term may equal the target, which is free of it."""
    op, args = term.op, term.args
    moving = [arg for arg in args if name in arg.free]
    if not moving:
        return [target] if op == "sym" and term.value == name else []
    if target == ZERO and op in ("mul", "div", "pow"):
        return [root for factor in (args if op == "mul" else args[:1]) for root in isolated(factor, ZERO, name, zeros)]
    if op in ("min", "max"):
        return [root for arg in moving for root in isolated(arg, target, name, zeros)]
    if len(moving) == 1:
        return [root for value in undone(term, target, name) for root in isolated(moving[0], value, name, zeros)]
    return zeros(minus(term, target)) if op in ("add", "mul", "div") else []


def undone(node: Term, target: Term, name: str) -> list[Term]:
    """The values of the one argument that holds the symbol, at which the node may equal the target."""
    op, args = node.op, node.args
    fixed = [arg for arg in args if name not in arg.free]
    if op == "add":
        return [minus(target, plus(*fixed))]
    if op == "mul":
        return [over(target, times(*fixed))]
    if op == "div":
        return [times(target, args[1]) if name in args[0].free else over(args[0], target)]
    if op == "pow" and name in args[1].free:
        return [call("log", target) / call("log", args[0])]
    if op == "pow":
        size, exponent = rational(target), rational(args[1])
        base = target if size is None else num(abs(size))
        root = call("sqrt", base) if exponent == 2 else power(base, over(1, args[1]))
        whole = exponent is not None and exponent.denominator == 1
        if whole and exponent is not None and exponent % 2:
            return [over(1, target) if exponent == -1 else negative(root) if size is not None and size < 0 else root]
        return [] if size is not None and size < 0 else [root, negative(root)] if whole else [root]
    if op in ("neg", "named"):
        return [negative(target) if op == "neg" else target]
    return [] if fixed else record_of(op).solutions(target)
