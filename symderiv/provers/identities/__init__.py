"""Methods for identities, all built on one normal form."""

from symderiv.algebra.term import RELATIONS, Term, call
from symderiv.provers.identities.equality import zero_proof
from symderiv.provers.identities.normal_form import factors, fraction, is_rational_zero, is_zero, rewritten, simplified
from symderiv.provers.prover import Prover, Toolkit

__all__ = ["TOOLKIT", "factors", "fraction", "is_zero", "simplified"]

_MOST_WORK = 800


def _by_normal_form(relation: Term, prover: Prover) -> str | None:
    if relation.op not in ("eq", "le", "ge"):
        return None
    difference = relation.args[0] - relation.args[1]
    if is_rational_zero(difference, prover):
        return "rational normal form"
    # The rewrites ask for signs, so an inequality must not come back to them.
    if relation.op == "eq" and is_zero(difference, prover):
        return "normal form of sums" if difference.has("sum", "product") else "normal form"
    return None


def _by_search(relation: Term, prover: Prover) -> str | None:
    if relation.op not in RELATIONS or relation.has("limit", "integral", "diff", "oo"):
        return None
    difference = relation.args[0] - relation.args[1]
    with prover.budget.at_most(_MOST_WORK):
        if relation.op == "eq":
            return zero_proof(difference, prover)
        plain = rewritten(difference, prover)
        if plain is not None and (name := prover.quick_method(call(relation.op, plain, 0))):
            return f"normal form, then {name}"
    return None


TOOLKIT = Toolkit(quick=(_by_normal_form,), thorough=(_by_search,))
