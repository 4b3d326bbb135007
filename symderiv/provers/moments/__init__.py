"""Methods for means, variances and covariances."""

from symderiv.algebra.operators import LOGICAL, MOMENTS
from symderiv.algebra.term import Term
from symderiv.provers.moments.finiteness import may_be_finite
from symderiv.provers.moments.proof import by_moment_algebra, by_moment_inequalities, reduced_moment
from symderiv.provers.moments.randomness import almost_surely
from symderiv.provers.moments.witness import a_distribution, by_distribution
from symderiv.provers.prover import Prover, Toolkit

__all__ = ["TOOLKIT", "almost_surely"]


def _is_finite(node: Term, prover: Prover) -> bool | None:
    if node.op not in MOMENTS:
        return None
    on_event = any(part.op in LOGICAL for arg in node.args if arg.op == "condition" for part in arg.args)
    return may_be_finite(node, prover.context) and (None if on_event else True)


TOOLKIT = Toolkit(
    quick=(by_moment_algebra,),
    thorough=(by_moment_inequalities,),
    reducers=(reduced_moment,),
    existence=(_is_finite,),
    refuters=(by_distribution,),
    examples=(a_distribution,),
)
