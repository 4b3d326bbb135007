"""The families of methods, in the order in which they are tried."""

from symderiv.algebra.context import Context
from symderiv.algebra.term import Term
from symderiv.provers import calculus, identities, inequalities, matrices, moments
from symderiv.provers.evaluation import NoValue, truth_at
from symderiv.provers.logic import by_connectives, by_parts
from symderiv.provers.prover import Budget, Prover

TOOLKITS = (identities.TOOLKIT, inequalities.TOOLKIT, moments.TOOLKIT, matrices.TOOLKIT, calculus.TOOLKIT)


def root_prover(context: Context, units: int) -> Prover:
    """A prover for an author's context, whose givens about random variables hold with probability 1."""
    return Prover(moments.almost_surely(context), Budget(units))


def first_method(relation: Term, prover: Prover, *, thorough: bool) -> str | None:
    """The name of the first quick, or thorough, method that proves the relation."""
    if relation in prover.context.givens:
        return "given"
    if relation.op in ("and", "not", "forall"):
        return by_connectives(relation, prover, thorough=thorough)
    if not relation.free:
        try:
            holds = truth_at(relation, {})
        except NoValue:
            holds = False
        if holds:
            return "exact and ball arithmetic"
        if holds is False and not prover.context.givens:  # from contradictory givens even a false constant follows
            return None
    for toolkit in TOOLKITS:
        for method in toolkit.thorough if thorough else toolkit.quick:
            if name := prover.budget.attempt(method, relation, prover):
                return name
    return by_parts(relation, prover, thorough=thorough)
