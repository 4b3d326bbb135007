"""Methods for identities, all built on one normal form."""

from symderiv.algebra.operators import RELATIONS, SERIES
from symderiv.algebra.term import Term, call
from symderiv.derivation.step import Step
from symderiv.provers.identities.equality import zero_proof
from symderiv.provers.identities.normal_form import factors, fraction, is_rational_zero, is_zero, rewritten, simplified
from symderiv.provers.prover import Prover, Toolkit

__all__ = ["TOOLKIT", "factors", "fraction", "is_zero", "simplified"]

_MOST_WORK = 800


def _by_normal_form(relation: Term, prover: Prover) -> Step | None:
    if relation.op not in ("eq", "le", "ge"):
        return None
    difference = relation.args[0] - relation.args[1]
    if is_rational_zero(difference, prover):
        return prover.step("rational normal form", relation)
    # The rewrites ask for signs, so an inequality must not come back to them.
    if relation.op == "eq" and is_zero(difference, prover):
        return prover.step("normal form of sums" if difference.has(*SERIES) else "normal form", relation)
    return None


def _by_search(relation: Term, prover: Prover) -> Step | None:
    if relation.op not in RELATIONS or relation.has("limit", "integral", "diff", "oo"):
        return None
    difference = relation.args[0] - relation.args[1]
    with prover.budget.at_most(_MOST_WORK):
        if relation.op == "eq":
            step = zero_proof(difference, prover)
            return step and prover.step(step.rule, relation)
        plain = rewritten(difference, prover)
        if plain is not None and (step := prover.quick_proof(call(relation.op, plain, 0))):
            return prover.step("normal form", relation, step)
    return None


TOOLKIT = Toolkit(quick=(_by_normal_form,), thorough=(_by_search,))
