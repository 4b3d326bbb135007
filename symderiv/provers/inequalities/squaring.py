"""Removing a square root, or a symbol in which the term is quadratic.

Sound because `a >= b` follows from `a >= 0` and `a^2 >= b^2`, as does the strict form; and a quadratic with no sign
change keeps the sign of its outer coefficients.
"""

from symderiv.algebra.arithmetic import power, times
from symderiv.algebra.linear_form import constant
from symderiv.algebra.substitution import substitute
from symderiv.algebra.term import ZERO, Term, call
from symderiv.derivation.step import Step
from symderiv.functions.derivative import derivative
from symderiv.provers.inequalities.goal import Goal
from symderiv.provers.inequalities.polynomials import linear_in, tidy
from symderiv.provers.inequalities.replacement import POINTWISE
from symderiv.provers.inequalities.smt import HIGHEST_DEGREE
from symderiv.provers.prover import Prover
from symderiv.provers.ranges.reading import is_scalar

_MANY_SYMBOLS = 4


def by_squares(goal: Goal) -> Step | None:
    square = None if goal.is_product else _squared(goal.gap, goal.prover)
    found = None if square is None else goal.to(square).proof()
    return found and goal.by("squaring", found)


def by_discriminant(goal: Goal) -> Step | None:
    """For a polynomial in more symbols than z3 can take."""
    gap, prover = goal.gap, goal.prover
    if goal.steps < 1 or len(gap.free) < _MANY_SYMBOLS or not all(map(_is_polynomial, gap.walk())):
        return None
    for name in sorted(gap.free):
        slope = derivative(gap, name) or ZERO
        a = tidy((derivative(slope, name) or ZERO) / 2, prover)
        if a != ZERO and name not in a.free:
            b, c = (tidy(substitute(part, {name: ZERO}), prover) for part in (slope, gap))
            if all(goal.to(outer, cost=1).proof() for outer in (a, c)):
                found = goal.to(tidy(4 * a * c - b**2, prover), cost=1).proof()
                return found and goal.by("discriminant", found)
    return None


def _is_polynomial(node: Term) -> bool:
    if node.op == "pow":
        return constant(node.args[1]) in range(HIGHEST_DEGREE)
    return node.op in ("num", "sym", "add", "neg", "mul") or (node.op == "div" and not node.args[1].free)


def by_squaring_sums(relation: Term, prover: Prover) -> Step | None:
    """The same step for roots of sums, to which other methods than the rules of analysis then apply."""
    if (
        relation.op not in ("lt", "le", "gt", "ge")
        or not relation.has("sum")
        or not is_scalar(relation, prover.context)
    ):
        return None
    left, right = relation.args
    square = _squared(left - right if relation.op[0] == "g" else right - left, prover)
    found = None if square is None else prover.proves(call(f"g{relation.op[1]}", square, 0))
    return found and prover.step("squaring", relation, found)


def _squared(gap: Term, prover: Prover) -> Term | None:
    """A term with one root fewer, which is positive, or not negative, only where the gap is."""
    splits = [(root, *split) for root in _roots(gap) if (split := linear_in(gap, root, prover))]
    for root, factor, rest in splits:
        if prover.quickly(call("le", factor, 0)) and prover.quickly(call("ge", rest, 0)):
            return _lowered(rest**2 - factor**2 * root.args[0], prover)
    for root, factor, rest in splits:
        if prover.quickly(call("ge", factor, 0)):
            return _lowered(factor**2 * root.args[0] - rest**2, prover)
    return None


def _roots(term: Term) -> list[Term]:
    if term.op == "sqrt":
        return [term] if term.free else []
    return list(dict.fromkeys(root for arg in term.args for root in _roots(arg))) if term.op in POINTWISE else []


def _lowered(term: Term, prover: Prover) -> Term:
    def lower(node: Term) -> Term:
        if node.op == "pow" and node.args[0].op == "sqrt" and (count := constant(node.args[1])) and count % 1 == 0:
            return times(power(node.args[0].args[0], count // 2), power(node.args[0], count % 2))
        return node

    return tidy(tidy(term, prover).rewrite(lower), prover)
