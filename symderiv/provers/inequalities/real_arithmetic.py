"""Proof by showing that the negation has no real solution. See `solver` for why that is sound."""

from collections.abc import Iterable

from symderiv.algebra.arithmetic import rational
from symderiv.algebra.context import Context
from symderiv.algebra.term import RELATIONS, Term, call
from symderiv.provers.inequalities.cells import are_plain
from symderiv.provers.inequalities.definitions import is_algebraic
from symderiv.provers.inequalities.facts import facts
from symderiv.provers.inequalities.pair_facts import pair_facts
from symderiv.provers.inequalities.reading import conjuncts, is_declared_integer, is_scalar
from symderiv.provers.inequalities.solver import Problem
from symderiv.provers.prover import Budget, Prover

QUICK_STEPS = 30_000
THOROUGH_STEPS = 400_000


def by_real_arithmetic(relation: Term, prover: Prover, steps: int = QUICK_STEPS) -> str | None:
    if relation.op not in (*RELATIONS, "and", "or", "not", "forall") or not is_scalar(relation, prover.context):
        return None
    if is_hopeless(relation, prover):
        return None
    problem = Problem([call("not", relation)], prover.context)
    method = refutation(problem, steps, prover.budget)
    exact = (is_algebraic(part) and not is_declared_integer(part, problem.context) for part in problem.parts)
    if method is None and problem.model is not None and problem.is_whole and all(exact):
        prover.budget.answers["hopeless", relation, prover.context] = True, 0
    if problem.is_bogged and any(part.op in ("sqrt", "pow") for part in problem.parts):
        prover.budget.answers["bogged", relation, prover.context] = True, 0
    return method


def is_hopeless(relation: Term, prover: Prover) -> bool:
    """Has z3 solved the negation, with no part that it only bounds? That ends a search, and refutes nothing."""
    return ("hopeless", relation, prover.context) in prover.budget.answers


def by_longer_search(relation: Term, prover: Prover) -> str | None:
    is_bogged = ("bogged", relation, prover.context) in prover.budget.answers
    return None if is_bogged else by_real_arithmetic(relation, prover, THOROUGH_STEPS)


def impossible(relations: Iterable[Term], context: Context) -> bool:
    """Is it certain that at no point of the context all the relations have values and are true?"""
    problem = Problem([*relations, *context.givens], context)
    return refutation(problem, THOROUGH_STEPS // 4, Budget()) is not None


def possible(context: Context) -> bool:
    """Is it certain that the context has a point? It is if z3 finds one, and each part is defined to it exactly."""
    givens = list(conjuncts(*context.givens))
    nodes = [node for given in givens for side in given.args for node in side.walk()]
    names = frozenset().union(*(given.free for given in givens))
    if not all(given.op in RELATIONS for given in givens) or not all(map(_is_exact, nodes)):
        return False
    if not are_plain(names, context) or any(context[name].domain.integer for name in names):
        return False
    problem = Problem(givens, context)
    solved = not problem.is_impossible(THOROUGH_STEPS // 4, Budget()) and problem.model is not None
    return solved and problem.is_whole and all(part.op != "pow" for part in problem.parts)


def _is_exact(node: Term) -> bool:
    if node.op == "pow":
        return (exponent := rational(node.args[1])) is not None and exponent.denominator == 1
    return node.op in ("num", "sym", "add", "neg", "mul", "div", "sqrt", "abs", "min", "max")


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
