"""Methods for means, variances and covariances."""

from symderiv.algebra.term import Term
from symderiv.provers.moments.finiteness import may_be_finite
from symderiv.provers.moments.proof import by_moment_algebra, by_moment_inequalities, reduced_moment
from symderiv.provers.moments.witness import a_distribution, by_distribution
from symderiv.provers.outcomes import almost_surely
from symderiv.provers.prover import Prover, Toolkit
from symderiv.provers.randomness import AVERAGES

__all__ = ["TOOLKIT", "almost_surely"]


def _is_finite(node: Term, prover: Prover) -> bool | None:
    if node.op not in AVERAGES:
        return None
    return node.op == "P" or may_be_finite(node, prover.context)


TOOLKIT = Toolkit(
    quick=(by_moment_algebra,),
    thorough=(by_moment_inequalities,),
    reducers=(reduced_moment,),
    existence=(_is_finite,),
    refuters=(by_distribution,),
    examples=(a_distribution,),
)
