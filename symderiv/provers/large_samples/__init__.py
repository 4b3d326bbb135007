"""Methods for independent and identically distributed samples, and their limits."""

from symderiv.provers.large_samples.theorems import (
    by_one_row,
    by_one_row_at_length,
    is_finite_in_row,
    reduced_in_row,
    reduced_limit,
)
from symderiv.provers.large_samples.witness import a_sample, by_sample
from symderiv.provers.prover import Toolkit

__all__ = ["TOOLKIT"]

TOOLKIT = Toolkit(
    quick=(by_one_row,),
    thorough=(by_one_row_at_length,),
    reducers=(reduced_limit, reduced_in_row),
    existence=(is_finite_in_row,),
    refuters=(by_sample,),
    examples=(a_sample,),
)
