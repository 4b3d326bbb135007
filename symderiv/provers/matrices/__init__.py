"""Methods for vectors and matrices, random or not, of symbolic size."""

from functools import partial

from symderiv.provers.matrices.closed_forms import closed_form
from symderiv.provers.matrices.examples.refuter import example, refute
from symderiv.provers.matrices.existence import has_value
from symderiv.provers.matrices.proof import by_matrix_algebra
from symderiv.provers.prover import Toolkit

TOOLKIT = Toolkit(
    quick=(by_matrix_algebra,),
    thorough=(partial(by_matrix_algebra, thorough=True),),
    reducers=(closed_form,),
    existence=(has_value,),
    refuters=(refute,),
    examples=(example,),
    takes_matrices=True,
)
