"""Proof by showing that the negation has no real solution. See `solver` for why that is sound."""

from collections.abc import Iterable

from symderiv.algebra.context import Context
from symderiv.algebra.operators import RELATIONS
from symderiv.algebra.term import Term, call
from symderiv.derivation.step import Step
from symderiv.provers.inequalities.definitions import is_algebraic
from symderiv.provers.inequalities.facts import facts
from symderiv.provers.inequalities.pair_facts import pair_facts
from symderiv.provers.inequalities.solver import Problem
from symderiv.provers.prover import Memo, Prover
from symderiv.provers.ranges.reading import is_declared_integer, is_scalar

QUICK_STEPS = 30_000
THOROUGH_STEPS = 400_000
_HOPELESS: Memo[tuple[Term, Context], None] = Memo()
_STALLED: Memo[tuple[Term, Context], None] = Memo()


def by_real_arithmetic(relation: Term, prover: Prover, steps: int = QUICK_STEPS) -> Step | None:
    if relation.op not in (*RELATIONS, "and", "or", "not", "forall") or not is_scalar(relation, prover.context):
        return None
    if is_hopeless(relation, prover):
        return None
    problem = Problem([call("not", relation)], prover.context)
    method = refutation(problem, steps, prover)
    exact = (is_algebraic(part) and not is_declared_integer(part, problem.context) for part in problem.parts)
    if method is None and problem.model is not None and problem.is_whole and all(exact):
        prover.memo(_HOPELESS)[relation, prover.context] = None
    if problem.is_stalled and any(part.op in ("sqrt", "pow") for part in problem.parts):
        prover.memo(_STALLED)[relation, prover.context] = None
    return prover.step(method, relation) if method else None


def is_hopeless(relation: Term, prover: Prover) -> bool:
    """Has z3 solved the negation, with no part that it only bounds? That ends a search, and refutes nothing."""
    return (relation, prover.context) in prover.memo(_HOPELESS)


def by_longer_search(relation: Term, prover: Prover) -> Step | None:
    is_stalled = (relation, prover.context) in prover.memo(_STALLED)
    return None if is_stalled else by_real_arithmetic(relation, prover, THOROUGH_STEPS)


def impossible(relations: Iterable[Term], prover: Prover) -> bool:
    """Is it certain that at no point of the context all the relations have values and are true?"""
    problem = Problem([*relations, *prover.context.givens], prover.context)
    return refutation(problem, THOROUGH_STEPS // 4, prover) is not None


def with_facts(problem: Problem) -> bool:
    """Add what is known of the transcendental parts. Was there any?"""
    parts = [part for part in problem.parts if not is_algebraic(part)]
    known = [*(fact for part in parts for fact in facts(part, problem.ranges)), *pair_facts(parts)]
    problem.add(*known)
    return bool(known)


def refutation(problem: Problem, steps: int, prover: Prover) -> str | None:
    """The method that shows that the problem has no solution."""
    if problem.is_impossible(steps, prover):
        return "real arithmetic (z3)"
    if with_facts(problem) and problem.is_impossible(steps, prover):
        return "real arithmetic (z3) with bounds on the functions"
    return None
