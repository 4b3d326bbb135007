"""A short inquiry, for the many forms of a step of which only a proof would be reported."""

from symderiv.algebra.context import Context
from symderiv.algebra.term import Term
from symderiv.derivation.verdict import Finding, Verdict
from symderiv.provers.methods import root_prover
from symderiv.provers.proof import proof, quick_proof
from symderiv.provers.reduction import reduce_analytic
from symderiv.provers.satisfiability import example
from symderiv.provers.search.counterexample import Search

_WORK = 500
_POINTS, _EVALUATIONS = 12, 2500


def short_inquiry(relation: Term, context: Context) -> Finding | None:
    """`proved`, from givens that some point satisfies; `unknown`, if a point seems to break it; or else nothing."""
    prover, searched = root_prover(context, 12 * _WORK), relation
    with prover.budget.at_most(2 * _WORK):
        searched = reduce_analytic(relation, prover)
    search = Search(searched, prover)
    if failure := search.in_order(_POINTS, _EVALUATIONS):
        return Finding(Verdict.UNKNOWN, reason="has no value" if failure.undefined else "fails")
    # Where no point could be tried, the relation is as likely false as true, and is not worth a long attempt.
    step = quick_proof(relation, prover, _WORK) or proof(relation, prover, _WORK if search.held else _WORK // 5)
    if step and (search.examples or not prover.context.givens or example(prover) is not None):
        return Finding(Verdict.PROVED, step.method)
    return None
