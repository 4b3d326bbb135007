"""Methods for inequalities."""

from symderiv.provers.prover import Toolkit

TOOLKIT = Toolkit()
