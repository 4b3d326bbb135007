"""The families of methods, in the order in which they are tried."""

from functools import partial

from symderiv.algebra.context import Context
from symderiv.algebra.term import Term
from symderiv.derivation.step import Step
from symderiv.evaluation import NoValue, truth_at
from symderiv.functions import DEFINED, unfolded
from symderiv.provers import (
    calculus,
    distributions,
    events,
    identities,
    inequalities,
    large_samples,
    likelihood,
    matrices,
    moments,
)
from symderiv.provers.budget import Budget
from symderiv.provers.definedness import is_defined
from symderiv.provers.logic import by_connectives, by_parts
from symderiv.provers.prover import Methods, Prover
from symderiv.provers.reduction import reduce
from symderiv.provers.satisfiability import example
from symderiv.provers.scopes import in_basic_functions

TOOLKITS = (
    identities.TOOLKIT,
    inequalities.TOOLKIT,
    large_samples.TOOLKIT,
    distributions.TOOLKIT,
    events.TOOLKIT,
    moments.TOOLKIT,
    matrices.TOOLKIT,
    calculus.TOOLKIT,
    likelihood.TOOLKIT,
)


def prover_for(context: Context, units: int = 6000) -> Prover:
    """A prover with every method, that takes the givens as they stand."""
    return Prover(context, Methods(TOOLKITS, _first_proof, is_defined, reduce, example), Budget(units))


def root_prover(context: Context, units: int) -> Prover:
    """A prover for an author's context, whose givens about random variables hold with probability 1."""
    return prover_for(moments.almost_surely(distributions.with_supports(context)), units)


def _first_proof(relation: Term, prover: Prover, thorough: bool) -> Step | None:
    """By the first quick, or thorough, method that has one."""
    if relation in prover.context.givens:
        return prover.step("given", relation)
    if (plain := in_basic_functions(prover)) is not prover or relation.has(*DEFINED):
        step = _first_proof(unfolded(relation), plain, thorough)
        return step and prover.step("", relation, step)
    if relation.op in ("and", "not", "forall"):
        return prover.concluded(lambda: by_connectives(relation, prover, thorough=thorough))
    if not relation.free:
        try:
            holds = truth_at(relation, {})
        except NoValue:
            holds = False
        if holds:
            return prover.step("exact and ball arithmetic", relation)
        if holds is False and not prover.context.givens:  # from contradictory givens even a false constant follows
            return None
    for toolkit in prover.toolkits(relation):
        for method in toolkit.thorough if thorough else toolkit.quick:
            if step := prover.concluded(partial(prover.attempt, method, relation, prover)):
                return step
    return prover.concluded(lambda: by_parts(relation, prover, thorough=thorough))
