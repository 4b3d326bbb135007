"""The names under which authors write laws, and the laws that each may mean."""

import re

from symderiv.algebra.term import ONE, Term
from symderiv.laws import law
from symderiv.readers.manuscript.syntax import CALLED, VARIANT

LAW_OF = f"\\mathrm{{law}}{VARIANT}{CALLED}"  # `X ~ L` is the equation law(X) = L
_NAMES = {
    "Normal": "N Normal Norm Gauss Gaussian",
    "LogNormal": "LogNormal Lognormal LN logN",
    "Bernoulli": "Bern Ber Bernoulli",
    "Binomial": "Bin Binom Binomial",
    "Poisson": "Poiss Pois Poi Po Poisson",
    "Uniform": "U Unif Uniform",
    "Beta": "Bet Beta Be",
    "Exponential": "Exp Expo Exponential",
    "Gamma": "Gam Gamma Ga",
    "ChiSq": "chi",
    "StudentT": "t",
    "F": "F",
    "Laplace": "Laplace Lap",
    "Cauchy": "Cauchy",
}
_LAW_NAMED = {name: family for family, names in _NAMES.items() for name in names.split()}
_HAS_MEAN = re.compile(r"\b(with|of|is the|is its) mean\b")
_COUNTS = {"Bernoulli": 1, "Poisson": 1, "Exponential": 1, "ChiSq": 1, "StudentT": 1}


def family_of(call: Term) -> str | None:
    """The family that a call such as `N(m, v)` or `Gam(x; a, b)` names."""
    if call.op == "log" and family_of(call.args[0]) == "Normal":
        return "LogNormal"
    name = re.sub(r"\\math\w+|[\\{}]|\^\{2\}", "", str(call.value).removesuffix(CALLED).partition(VARIANT)[0])
    return _LAW_NAMED.get(name) if call.op == "apply" else None


def parameter_count(family: str) -> int:
    return _COUNTS.get(family, 2)


def readings_of(family: str, parameters: tuple[Term, ...], words: str = "") -> list[Term]:
    """The usual meaning first. The words around it may rule out the other."""
    if len(parameters) != parameter_count(family) or (family == "Uniform" and "discrete" in words):
        return []
    usual, (*first, last) = law(family, *parameters), parameters
    if family in ("Gamma", "Exponential"):
        by_scale = law(family, *first, ONE / last)
        is_scale = bool(re.search(r"\bscale\b", words)) and "rate" not in words
        if family == "Exponential" and _HAS_MEAN.search(words) and not is_scale and "rate" not in words:
            return []  # the mean may be the parameter, or its reciprocal
        return [by_scale] if is_scale else [usual] if "rate" in words else [usual, by_scale]
    if family in ("Normal", "LogNormal") and last.op == "sym" and "variance" not in words:
        by_spread = law(family, *first, last**2)
        if "precision" in words or "standard deviation" in words:
            return [law(family, *first, ONE / last) if "precision" in words else by_spread]
        return [by_spread, usual] if last.value in (r"\sigma", "s") else [usual, by_spread]
    return [usual]


def written_law(side: Term, words: str = "") -> list[Term]:
    family = family_of(side)
    return readings_of(family, (side.args[0] if side.op == "log" else side).args, words) if family else []
