"""Methods for moments."""

from symderiv.provers.prover import Toolkit

TOOLKIT = Toolkit()
