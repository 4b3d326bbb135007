"""Integrands in fewer kinds of function. Sound because each rule is an identity wherever its left side has a value."""

from functools import reduce

from symderiv.algebra.arithmetic import times
from symderiv.algebra.term import Term, call
from symderiv.functions import record_of
from symderiv.provers.calculus.products import Product, Products

_MOST_WAVES = 6


def in_standard_functions(term: Term, name: str) -> Term:
    def standard(node: Term) -> Term:
        spelling = record_of(node.op).spelling
        return spelling(*node.args) if spelling and name in node.free else node

    return term.rewrite(standard)


def with_exponentials(term: Term, line: Products) -> Term:
    """The term with exp(x log b) for b^x, where b is positive."""

    def exponential(node: Term) -> Term:
        is_due = node.op == "pow" and line.moves(node.args[1]) and node.free <= term.free
        if is_due and line.inside.defined(call("log", node.args[0])):
            return call("exp", node.args[1] * call("log", node.args[0]))
        return node

    return term.rewrite(exponential)


def without_products_of_waves(product: Product, line: Products) -> Term | None:
    """The product with its sines and cosines multiplied out into a sum of them, if it has several."""
    counts = {base: own.constant for base, own in product.powers.items() if base.op in ("sin", "cos")}
    if not all(count in range(1, _MOST_WAVES + 1) for count in counts.values()):
        return None
    waves = [base for base, count in counts.items() for _ in range(int(count or 0))]
    if not 2 <= len(waves) <= _MOST_WAVES:
        return None
    return times(product.without(*counts).term, reduce(lambda total, wave: _spread(total, wave, line), waves))


def _spread(total: Term, wave: Term, line: Products) -> Term:
    """A sum of multiples of sines, cosines and 1, times one more sine or cosine."""
    parts = []
    for product in line.split(total):
        other = next(iter(product.powers), call("cos", 0))
        (first, a), (second, b) = sorted(
            ((own.op, own.args[0]) for own in (other, wave)), key=lambda pair: pair[0] == "cos"
        )
        if first == second:
            both = _wave("cos", a - b, line) + (1 if first == "cos" else -1) * _wave("cos", a + b, line)
        else:
            both = _wave("sin", a + b, line) + _wave("sin", a - b, line)
        parts.append(line.rational(product.factor).term * both / 2)
    return Term("add", parts)


def _wave(op: str, angle: Term, line: Products) -> Term:
    value = line.of(angle)
    if value.is_zero or value.lead > 0:
        return call(op, line.tidied(angle))
    return times(-1 if op == "sin" else 1, call(op, line.tidied(-angle)))
