"""Moments of jointly normal variables.

Sound by Stein's identity, E(x f) = E(x) E(f) + sum over y of Cov(x, y) E(df/dy), which gives Isserlis's theorem for
polynomials and the lognormal moments for exponentials. It holds for singular covariance matrices too.
"""

from collections.abc import Callable
from functools import cache

from symderiv.algebra.arithmetic import over, plus, times
from symderiv.algebra.term import ONE, Term, call
from symderiv.provers.moments.polynomial import Monomial, without


def normal_mean(
    factors: Monomial, exponent: dict[Term, Term], mean: Callable[[Term], Term], cov: Callable[[Term, Term], Term]
) -> Term:
    """The mean of the variables' product, times the exponential of a combination with these weights."""

    def tilt(x: Term) -> Term:
        return plus(*(times(weight, cov(x, y)) for y, weight in exponent.items()))

    @cache
    def tilted(rest: Monomial) -> Term:
        if not rest:
            return ONE
        x, others = rest[0], rest[1:]
        pairs = (
            times(others.count(y), cov(x, y), tilted(without(others, others.index(y)))) for y in dict.fromkeys(others)
        )
        return plus(times(plus(mean(x), tilt(x)), tilted(others)), *pairs)

    if not exponent:
        return tilted(factors)
    cumulant = plus(*(times(weight, plus(mean(x), over(tilt(x), 2))) for x, weight in exponent.items()))
    return times(call("exp", cumulant), tilted(factors))
