"""Derivatives, limits, orders, sums and integrals."""

from symderiv.provers.calculus.derivatives import reduce_at, reduce_derivative
from symderiv.provers.calculus.integrals.closed_forms import reduce_integral
from symderiv.provers.calculus.limits import reduce_limit
from symderiv.provers.calculus.orders import by_expansion, refute_order
from symderiv.provers.calculus.riemann import reduce_riemann_sum
from symderiv.provers.calculus.sums.closed_forms import reduce_sum
from symderiv.provers.calculus.sums.telescoping import by_induction
from symderiv.provers.prover import Toolkit

TOOLKIT = Toolkit(
    thorough=(by_expansion, by_induction),
    reducers=(reduce_derivative, reduce_at, reduce_limit, reduce_riemann_sum, reduce_sum, reduce_integral),
    refuters=(refute_order,),
)
