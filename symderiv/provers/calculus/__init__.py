"""Methods for calculus."""

from symderiv.provers.prover import Toolkit

TOOLKIT = Toolkit()
