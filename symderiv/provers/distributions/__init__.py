"""Methods for named laws."""

from functools import partial

from symderiv.provers.distributions.closed_forms import by_closed_forms, by_quantiles
from symderiv.provers.distributions.formulas import formula
from symderiv.provers.distributions.reducers import exists, reduced_average, reduced_calculus, reduced_of_term
from symderiv.provers.distributions.same_law import by_conditional_law, by_law, states_a_law
from symderiv.provers.distributions.supports import with_supports
from symderiv.provers.distributions.witness import a_model, by_model
from symderiv.provers.prover import Toolkit

__all__ = ["TOOLKIT", "with_supports"]

TOOLKIT = Toolkit(
    quick=(by_closed_forms, by_law),
    thorough=(
        partial(by_law, thorough=True),
        by_conditional_law,
        by_quantiles,
        partial(by_closed_forms, thorough=True),
    ),
    reducers=(formula, reduced_of_term, reduced_average, reduced_calculus),
    existence=(exists, states_a_law),
    refuters=(by_model,),
    examples=(a_model,),
)
