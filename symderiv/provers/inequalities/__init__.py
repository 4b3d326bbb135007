"""Methods for inequalities."""

from symderiv.provers.inequalities.analysis import by_analysis
from symderiv.provers.inequalities.candidates import models
from symderiv.provers.inequalities.induction import by_induction
from symderiv.provers.inequalities.real_arithmetic import by_longer_search, by_real_arithmetic, impossible
from symderiv.provers.inequalities.solved_givens import by_solved_givens
from symderiv.provers.inequalities.squaring import by_squaring_sums
from symderiv.provers.inequalities.sums import by_sum_inequalities
from symderiv.provers.inequalities.termwise import by_terms
from symderiv.provers.prover import Toolkit
from symderiv.provers.ranges.bounds import by_signs

__all__ = ["TOOLKIT", "impossible", "models"]

TOOLKIT = Toolkit(
    quick=(by_signs, by_real_arithmetic),
    thorough=(
        by_sum_inequalities,
        by_terms,
        by_squaring_sums,
        by_analysis,
        by_induction,
        by_solved_givens,
        by_longer_search,
    ),
)
