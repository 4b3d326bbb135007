"""Methods for matrices of symbolic size."""

from functools import partial

from symderiv.provers.matrices.proof import by_matrix_algebra
from symderiv.provers.matrices.refuter import example, refute
from symderiv.provers.prover import Toolkit

TOOLKIT = Toolkit(
    quick=(by_matrix_algebra,),
    thorough=(partial(by_matrix_algebra, thorough=True),),
    refuters=(refute,),
    examples=(example,),
    takes_matrices=True,
)
