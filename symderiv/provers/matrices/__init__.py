"""Methods for matrices."""

from symderiv.provers.prover import Toolkit

TOOLKIT = Toolkit()
