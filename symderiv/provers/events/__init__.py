"""Methods for events, conditioning and conditional independence."""

from symderiv.provers.events.proof import by_cells, by_cells_at_length, reduced_average
from symderiv.provers.events.witness import a_table, by_table
from symderiv.provers.prover import Toolkit

__all__ = ["TOOLKIT"]

TOOLKIT = Toolkit(
    quick=(by_cells,),
    thorough=(by_cells_at_length,),
    reducers=(reduced_average,),
    refuters=(by_table,),
    examples=(a_table,),
)
