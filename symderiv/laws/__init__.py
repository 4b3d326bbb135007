"""The named laws. To add one, write a function from its parameters to its record, and list it here."""

from collections.abc import Callable
from functools import lru_cache
from inspect import signature

from symderiv.algebra.term import Term
from symderiv.laws.authored import AUTHORED, Density, Mass
from symderiv.laws.discrete import Bernoulli, Binomial, Geometric, NegBinomial, Poisson
from symderiv.laws.location_scale import Cauchy, Laplace, Logistic, Normal, Uniform
from symderiv.laws.positive import Beta, Exponential, Gamma, InvGamma, LogNormal, Pareto, Weibull
from symderiv.laws.record import Law, law
from symderiv.laws.sampling import ChiSq, F, StudentT

__all__ = ["AUTHORED", "LAWS", "Law", "law", "law_of", "parameter_names"]

_ALL: tuple[Callable[..., Law], ...] = (
    *(Normal, LogNormal, Bernoulli, Binomial, Poisson, Geometric, NegBinomial, Uniform, Beta, Exponential, Gamma),
    *(InvGamma, Weibull, Pareto, Logistic, Laplace, Cauchy, ChiSq, StudentT, F, Density, Mass),
)
LAWS = {record.__name__: record for record in _ALL}


@lru_cache(maxsize=1024)
def law_of(node: Term) -> Law:
    """The record of a `law` node whose parameters are numbers, not matrices."""
    return LAWS[node.value](*node.args)


def parameter_names(name: str) -> tuple[list[str], list[str]]:
    """Those that must be given, and those that may follow."""
    if name in AUTHORED:
        return ["f", "x", "lower", "upper"], []
    parameters = signature(LAWS[name]).parameters.values()
    needed = [parameter.name for parameter in parameters if parameter.default is parameter.empty]
    return needed, [parameter.name for parameter in parameters][len(needed) :]
