"""Derivatives, limits, orders, sums and integrals."""

from symderiv.provers.calculus.derivatives import reduce_at, reduce_derivative
from symderiv.provers.prover import Toolkit

TOOLKIT = Toolkit(reducers=(reduce_derivative, reduce_at))
