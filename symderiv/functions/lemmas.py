"""The shapes in which records state their facts."""

from collections.abc import Iterator

from symderiv.algebra.term import Operand, Term, call


def implies(condition: Term, *consequences: Term) -> Term:
    return call("or", call("not", condition), consequences[0] if len(consequences) == 1 else call("and", *consequences))


def same_sign(first: Operand, second: Operand) -> Iterator[Term]:
    for op in ("gt", "lt", "eq"):
        yield implies(call(op, first, 0), call(op, second, 0))


def touching(larger: Operand, smaller: Operand, gap: Term) -> Iterator[Term]:
    """The first exceeds the second, except that they are equal where the gap is 0."""
    yield implies(call("ne", gap, 0), call("gt", larger, smaller))
    yield implies(call("eq", gap, 0), call("eq", larger, smaller))


def flatter(y: Term, x: Term) -> Iterator[Term]:
    """The value y lies strictly between 0 and the argument x."""
    yield from same_sign(x, y)
    yield from same_sign(x, x - y)


def steeper(y: Term, x: Term) -> Iterator[Term]:
    """The value y lies beyond the argument x, as seen from 0."""
    return same_sign(x, y - x)


def positive(*args: Term) -> tuple[Term, ...]:
    return tuple(call("gt", arg, 0) for arg in args)


def inside(low: Operand, x: Term, high: Operand) -> tuple[Term, Term]:
    return call("gt", x, low), call("lt", x, high)
