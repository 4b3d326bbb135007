"""Proof by showing that the negation has no real solution. See `solver` for why that is sound."""

from collections.abc import Iterable

from symderiv.algebra.context import Context
from symderiv.algebra.term import RELATIONS, Term, call
from symderiv.provers.inequalities.definitions import is_algebraic
from symderiv.provers.inequalities.facts import facts
from symderiv.provers.inequalities.pair_facts import pair_facts
from symderiv.provers.inequalities.ranges import is_scalar
from symderiv.provers.inequalities.solver import Problem
from symderiv.provers.prover import Budget, Prover

QUICK_STEPS = 30_000
THOROUGH_STEPS = 400_000


def by_real_arithmetic(relation: Term, prover: Prover, steps: int = QUICK_STEPS) -> str | None:
    if relation.op not in (*RELATIONS, "and", "or", "not", "forall") or not is_scalar(relation, prover.context):
        return None
    problem = Problem([call("not", relation)], prover.context)
    return refutation(problem, steps, prover.budget)


def by_longer_search(relation: Term, prover: Prover) -> str | None:
    return by_real_arithmetic(relation, prover, THOROUGH_STEPS)


def impossible(relations: Iterable[Term], context: Context) -> bool:
    """Is it certain that at no point of the context all the relations have values and are true?"""
    problem = Problem([*relations, *context.givens], context)
    return refutation(problem, THOROUGH_STEPS // 4, Budget()) is not None


def with_facts(problem: Problem) -> bool:
    """Add what is known of the transcendental parts. Was there any?"""
    parts = [part for part in problem.parts if not is_algebraic(part)]
    known = [*(fact for part in parts for fact in facts(part, problem.ranges)), *pair_facts(parts)]
    problem.add(*known)
    return bool(known)


def refutation(problem: Problem, steps: int, budget: Budget) -> str | None:
    """The method that shows that the problem has no solution."""
    if problem.is_impossible(steps, budget):
        return "real arithmetic (z3)"
    if with_facts(problem) and problem.is_impossible(steps, budget):
        return "real arithmetic (z3) with bounds on the functions"
    return None
