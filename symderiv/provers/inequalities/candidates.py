"""Points that z3 proposes. They are unchecked: with a transcendental part in play they may be spurious."""

from collections.abc import Iterable, Iterator
from fractions import Fraction
from typing import Any

from symderiv.algebra.arithmetic import over, plus, times
from symderiv.algebra.term import Term, call, num
from symderiv.provers.inequalities.real_arithmetic import THOROUGH_STEPS, with_facts
from symderiv.provers.inequalities.solver import Problem
from symderiv.provers.prover import Prover

_MOST_MODELS = 4


def models(relations: Iterable[Term], prover: Prover) -> Iterator[dict[str, Term]]:
    """A few points at which the relations and givens may hold, keyed by `x` or `x[2]`. What is absent is free."""
    problem = Problem([*relations, *prover.context.givens], prover.context)
    with_facts(problem)
    for _ in range(_MOST_MODELS):
        if problem.is_impossible(THOROUGH_STEPS // 4, prover) or problem.model is None:
            return
        parts = [part for part in problem.parts if part.op == "sym" or (part.op == "idx" and part.free == {part.value})]
        near = {part: problem.approximately(part) for part in parts}
        yield {str(part): _exact(problem.solution(part), near[part]) for part in parts}
        problem.add(call("or", *(call("gt", (part - value) ** 2, Fraction(1, 64)) for part, value in near.items())))


def _exact(value: Any, near: Fraction) -> Term:
    """A root of a quadratic or of `a*x^n + b` in radicals; any other number as a rational close to it."""
    if not hasattr(value, "approx"):
        return num(near)
    low, *middle, high = (coefficient.as_fraction() for coefficient in value.poly())
    if not any(middle):
        size = num(abs(low / high))
        return times(
            1 if near > 0 else -1, call("sqrt", size) if len(middle) == 1 else size ** Fraction(1, len(middle) + 1)
        )
    if len(middle) == 1:
        centre = -middle[0] / (2 * high)
        spread = over(call("sqrt", middle[0] ** 2 - 4 * high * low), abs(2 * high))
        return plus(times(1 if near > centre else -1, spread), centre)
    return num(near.limit_denominator(10**6))
