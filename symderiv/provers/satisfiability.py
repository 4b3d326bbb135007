"""Whether any point satisfies the givens. From givens that nothing satisfies, anything would follow."""

from symderiv.algebra.context import Context
from symderiv.algebra.operators import OVER_DOMAIN
from symderiv.algebra.term import Term
from symderiv.derivation.verdict import Witness
from symderiv.errors import InputError
from symderiv.provers.inequalities import impossible
from symderiv.provers.logic import negation
from symderiv.provers.proof import proof
from symderiv.provers.prover import Prover
from symderiv.provers.search.brackets import brackets
from symderiv.provers.search.counterexample import Search
from symderiv.provers.search.evidence import witness
from symderiv.provers.search.proposals import solver_points
from symderiv.provers.search.space import Space

_NOWHERE = Term("or")  # false at every point, so that any point of the givens is a counterexample


def is_shown_satisfiable(prover: Prover, written: tuple[Term, ...]) -> bool:
    """For givens with no exact example. False means not known. Raises `InputError` if certainly none satisfies them."""
    if next(brackets(Space(_NOWHERE, prover.context)), None) is not None:
        return True
    if _is_contradictory(prover):
        givens = "; ".join(map(str, written))
        raise InputError(f"the givens contradict each other or the domains, so nothing satisfies them: {givens}")
    return False


def example(prover: Prover) -> Witness | None:
    """A checked point at which all the givens hold."""
    search = Search(_NOWHERE, prover)
    if not search.space.is_scalar:
        for find in (find for toolkit in prover.toolkits(*prover.context.givens) for find in toolkit.examples):
            with prover.budget.at_most(1500):
                if (point := prover.attempt(find, prover)) is not None:
                    return point
        return None
    found = search.in_order(30, 10_000) or search.among(solver_points([], search), 20_000)
    if found is None and impossible([], prover):
        return None
    found = found or search.towards_failure(100_000) or search.in_order(600, 100_000)
    return witness(search.smallest(found).point, search.space) if found else None


def _is_contradictory(prover: Prover) -> bool:
    """Is it proved that the givens cannot all hold?"""
    context = prover.context
    if impossible([], prover):
        return True
    for given in context.givens[::-1][:4]:
        others = prover.afresh(Context(context.variables, tuple(g for g in context.givens if g != given)))
        if not given.has(*OVER_DOMAIN, "order") and proof(negation(given), others, 400):
            return True
    return False
