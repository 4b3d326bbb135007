"""Methods for means, variances and covariances."""

from symderiv.provers.moments.finiteness import may_be_finite
from symderiv.provers.moments.proof import by_moment_algebra, by_moment_inequalities, reduced_moment
from symderiv.provers.moments.randomness import almost_surely
from symderiv.provers.moments.witness import a_distribution, by_distribution
from symderiv.provers.prover import Toolkit

__all__ = ["TOOLKIT", "almost_surely", "may_be_finite"]

TOOLKIT = Toolkit(
    quick=(by_moment_algebra,),
    thorough=(by_moment_inequalities,),
    reducers=(reduced_moment,),
    refuters=(by_distribution,),
    examples=(a_distribution,),
)
