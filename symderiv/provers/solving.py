"""Formulas for a symbol at which a term may vanish. They are proposals: whoever uses one proves it."""

from collections.abc import Iterator

from symderiv.algebra.arithmetic import folded, minus, negative, over, plus, power, rational, times
from symderiv.algebra.substitution import substitute
from symderiv.algebra.term import ZERO, Term, call, fresh
from symderiv.functions import FUNCTIONS
from symderiv.functions.derivative import derivative
from symderiv.provers.identities import fraction, simplified
from symderiv.provers.prover import Prover


def solutions(gap: Term, name: str, prover: Prover) -> list[Term]:
    """By undoing one operation after another. Of two square roots the positive one comes first."""
    return list(dict.fromkeys(_solutions(gap, ZERO, name, prover.afresh())))


def _solutions(side: Term, value: Term, name: str, prover: Prover) -> Iterator[Term]:
    moving = [arg for arg in side.args if name in arg.free]
    if side.op == "sym" and side.value == name:
        yield value
    elif len(moving) == 1:
        for inner in _undone(side, moving[0], value):
            yield from _solutions(moving[0], inner, name, prover)
    elif moving:
        yield from _by_collecting(side, value, name, prover)


def _undone(node: Term, unknown: Term, value: Term) -> list[Term]:
    op, others = node.op, [arg for arg in node.args if arg != unknown]
    if op in ("neg", "named"):
        return [negative(value) if op == "neg" else value]
    if op in ("add", "mul"):
        return [minus(value, plus(*others)) if op == "add" else over(value, times(*others))]
    if op == "div":
        return [times(value, others[0]) if node.args[0] == unknown else over(others[0], value)]
    if op == "pow" and node.args[0] != unknown:
        return [call("log", value) / call("log", others[0])]
    if op == "pow":
        exponent = rational(others[0])
        root = call("sqrt", value) if exponent == 2 else power(value, over(1, exponent or others[0]))
        return [root, -root] if exponent is not None and exponent % 2 == 0 else [root]
    return FUNCTIONS[op].solutions(value)[:2] if op in FUNCTIONS and not others else []


def _by_collecting(side: Term, value: Term, name: str, prover: Prover) -> Iterator[Term]:
    """Where the equation is linear or quadratic in one part that holds the unknown."""
    unknown = fresh("unknown", side.free | value.free)
    for part in [node for node in side.walk() if name in node.free][1:]:
        equation = side.rewrite(lambda node, part=part: unknown if node == part else node) - value  # type: ignore[misc]
        if name not in equation.free and sum(unknown in node.args for node in equation.walk()) > 1:
            for root in _roots(fraction(equation, prover)[0], unknown.value, prover):
                yield from _solutions(part, root, name, prover)


def _roots(polynomial: Term, name: str, prover: Prover) -> list[Term]:
    slope = derivative(polynomial, name)
    curvature = slope and derivative(slope, name)
    if slope is None or curvature is None or name not in polynomial.free or name in simplified(curvature, prover).free:
        return []
    c, b, a = (
        simplified(folded(substitute(term, {name: ZERO})), prover) for term in (polynomial, slope, curvature / 2)
    )
    if a == ZERO:
        return [simplified(over(negative(c), b), prover)]
    if c == ZERO:
        return [simplified(over(negative(b), a), prover), ZERO]
    root = call("sqrt", simplified(b**2 - 4 * a * c, prover))
    return [over(minus(signed, b), times(2, a)) for signed in (root, -root)]
