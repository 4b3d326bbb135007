"""Series and integrals that certainly converge, whatever their value.

Sound by comparison: the summand has values, or the integrand is smooth, inside the range, and at each far or singular
end it is eventually no larger than a fixed multiple of 1/(w log(w)^2).
"""

from functools import partial

from symderiv.algebra.arithmetic import times
from symderiv.algebra.term import ONE, Term, infinity, num
from symderiv.provers.calculus.approaches import Approach
from symderiv.provers.calculus.derivatives import slope
from symderiv.provers.calculus.expansions.expander import Expander
from symderiv.provers.calculus.expansions.scale import Monomial
from symderiv.provers.calculus.expansions.series import Series
from symderiv.provers.calculus.integrals.substitutions import Integral
from symderiv.provers.calculus.products import Products
from symderiv.provers.prover import Prover

_SUMMABLE: Monomial = ((0, num(-1)), (1, num(-2)))


def ends_of(integral: Integral, x: Term) -> list[Approach]:
    """The ways to the upper and to the lower end, from inside."""
    pairs = ((integral.upper, -1), (integral.lower, 1))
    return [Approach(x.value, end, infinity(end) or inward) for end, inward in pairs]


def density(body: Term, approach: Approach, expander: Expander) -> Series:
    """The integrand once w is the variable of integration."""
    return expander.series(times(approach.placed(body), ONE if infinity(approach.point) else expander.w**-2))


def is_small_at(body: Term, approach: Approach, prover: Prover) -> bool:
    return approach.expanding(partial(_is_summable, body, approach), prover)


def piece_converges(integral: Integral, line: Products) -> bool:
    body, x = integral.body, line.variable
    is_smooth = line.inside.defined(body) and slope(body, x.value, line.inside) is not None
    return is_smooth and all(is_small_at(body, end, line.prover) for end in ends_of(integral, x))


def _is_summable(body: Term, approach: Approach, expander: Expander) -> bool:
    size = density(body, approach, expander).size
    return size is None or expander.calc.scale.compare(size, _SUMMABLE) <= 0
