"""Laws of counts."""

from collections.abc import Callable
from dataclasses import replace

from flint import fmpz

from symderiv.algebra.arithmetic import plus, power, times
from symderiv.algebra.term import ONE, TRUE, ZERO, Term, call
from symderiv.laws.record import Law, law, positive, rising


def Binomial(n: Term, p: Term) -> Law:
    return Law(
        requires=(call("ge", n, 0), call("ge", p, 0), call("le", p, 1)),
        whole=(n,),
        lower=ZERO,
        upper=n,
        discrete=True,
        density=lambda k: call("binomial", n, k) * p**k * (1 - p) ** (n - k),
        cdf=lambda k: call("betainc", n - k, k + 1, 1 - p),
        moment=_from_factorial(lambda i: times(rising(plus(n, 1 - i), i), power(p, i))),
        mgf=lambda t: power(1 - p + p * call("exp", t), n),
        adds=(0,),
    )


def Bernoulli(p: Term) -> Law:
    return replace(
        Binomial(ONE, p),
        requires=(call("ge", p, 0), call("le", p, 1)),
        whole=(),
        density=lambda k: p**k * (1 - p) ** (1 - k),
        cdf=lambda k: 1 - p,
        quantile=lambda q: call("piecewise", 0, call("le", q, 1 - p), 1, TRUE),
        moment=lambda k: p if k else ONE,
        general=law("Binomial", 1, p),
        adds=(),
    )


def Poisson(mean: Term) -> Law:
    return Law(
        requires=positive(mean),
        lower=ZERO,
        discrete=True,
        density=lambda k: call("exp", -mean) * mean**k / call("factorial", k),
        cdf=lambda k: 1 - call("gammainc", k + 1, mean),
        moment=_from_factorial(lambda i: power(mean, i)),
        mgf=lambda t: call("exp", mean * (call("exp", t) - 1)),
        adds=(0,),
    )


def NegBinomial(size: Term, p: Term) -> Law:
    return Law(
        requires=(*positive(size, p), call("le", p, 1)),
        lower=ZERO,
        discrete=True,
        density=lambda k: (
            call("gamma", size + k) / (call("gamma", size) * call("factorial", k)) * p**size * (1 - p) ** k
        ),
        cdf=lambda k: call("betainc", size, k + 1, p),
        moment=_from_factorial(lambda i: times(rising(size, i), power((1 - p) / p, i))),
        mgf=lambda t: power(p / (1 - (1 - p) * call("exp", t)), size),
        has_mgf=lambda t: (call("lt", (1 - p) * call("exp", t), 1),),
        adds=(0,),
    )


def Geometric(p: Term) -> Law:
    return replace(
        NegBinomial(ONE, p),
        requires=(*positive(p), call("le", p, 1)),
        density=lambda k: p * (1 - p) ** k,
        cdf=lambda k: 1 - (1 - p) ** (k + 1),
        general=law("NegBinomial", 1, p),
        adds=(),
    )


def _from_factorial(falling: Callable[[int], Term]) -> Callable[[int], Term]:
    """Moments from the means of X(X - 1)...(X - i + 1), by Stirling numbers."""
    return lambda k: plus(*(times(int(fmpz.stirling_s2(k, i)), falling(i)) for i in range(k + 1)))
