"""Methods for identities."""

from symderiv.provers.prover import Toolkit

TOOLKIT = Toolkit()
