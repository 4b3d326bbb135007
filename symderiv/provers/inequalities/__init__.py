"""Methods for inequalities."""

from symderiv.provers.inequalities.candidates import models
from symderiv.provers.inequalities.integrality import is_integer
from symderiv.provers.inequalities.ranges import Ranges, by_signs
from symderiv.provers.inequalities.real_arithmetic import by_real_arithmetic, impossible
from symderiv.provers.prover import Toolkit

__all__ = ["TOOLKIT", "Ranges", "impossible", "is_integer", "models"]

TOOLKIT = Toolkit(quick=(by_signs, by_real_arithmetic))
