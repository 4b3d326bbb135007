"""Derivatives, limits, orders, sums and integrals."""

from symderiv.algebra.term import is_analytic
from symderiv.provers.calculus.at_point import enclosure, why_no_value
from symderiv.provers.calculus.derivatives import reduce_at, reduce_derivative
from symderiv.provers.calculus.divergence import converges
from symderiv.provers.calculus.integrals.closed_forms import reduce_integral
from symderiv.provers.calculus.limits import reduce_limit
from symderiv.provers.calculus.orders import by_expansion, refute_order
from symderiv.provers.calculus.proposed import by_fundamental_theorem, by_linearity
from symderiv.provers.calculus.riemann import reduce_riemann_sum
from symderiv.provers.calculus.sums.closed_forms import reduce_sum
from symderiv.provers.inequalities.induction import equation_by_induction
from symderiv.provers.prover import Toolkit

TOOLKIT = Toolkit(
    thorough=(by_expansion, equation_by_induction, by_fundamental_theorem, by_linearity),
    reducers=(reduce_derivative, reduce_at, reduce_limit, reduce_riemann_sum, reduce_sum, reduce_integral),
    existence=(lambda node, prover: (is_analytic(node) and converges(node, prover)) or None,),
    refuters=(refute_order,),
    divergence=(why_no_value,),
    enclosures=(enclosure,),
)
