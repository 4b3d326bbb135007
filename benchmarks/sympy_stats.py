"""Claims about named laws, put to `sympy.stats`. It takes distinct variables as independent."""

from collections.abc import Callable
from typing import Any

import sympy
from sympy import stats

from symderiv.algebra.context import Context
from symderiv.algebra.operators import LOGICAL, STATISTICAL
from symderiv.algebra.term import Term, sym
from symderiv.notation.sympy_writer import to_sympy

LAWS: dict[str, Callable[..., Any]] = {
    **{name: getattr(stats, name) for name in "Bernoulli Binomial Poisson Uniform Beta Exponential Pareto".split()},
    **{name: getattr(stats, name) for name in "Logistic Laplace Cauchy StudentT".split()},
    "Normal": lambda name, mean, variance: stats.Normal(name, mean, sympy.sqrt(variance)),
    "LogNormal": lambda name, mean, variance: stats.LogNormal(name, mean, sympy.sqrt(variance)),
    "Geometric": lambda name, p: stats.Geometric(name, p) - 1,
    "NegBinomial": stats.NegativeBinomial,
    "Gamma": lambda name, shape, rate: stats.Gamma(name, shape, 1 / rate),
    "InvGamma": stats.GammaInverse,
    "Weibull": lambda name, shape, scale: stats.Weibull(name, scale, shape),
    "ChiSq": stats.ChiSquared,
    "F": stats.FDistribution,
}
SUMMARIES = {"E": stats.E, "Var": stats.variance, "Cov": stats.covariance, "P": stats.P}


def evaluated(term: Term, context: Context) -> Any:
    """Raises where `sympy.stats` cannot be told the problem."""
    variables: dict[str, Any] = {}

    def expression(node: Term) -> Any:
        parts: dict[str, Any] = {}

        def marked(part: Term) -> Term:
            if part.op == "sym" and part.value in context.random_names:
                value = variables[part.value]
            elif part.op in STATISTICAL:
                value = summary(part)
            else:
                return part.with_args(map(marked, part.args))
            parts[name := f"part{len(parts)}"] = value
            return sym(name)

        built = to_sympy(marked(node), context)
        return built.xreplace({symbol: parts[symbol.name] for symbol in built.free_symbols if symbol.name in parts})

    def variable(name: str, law: Term) -> Any:
        return LAWS[law.value](name, *map(expression, law.args)) if law.op == "law" else expression(law)

    def summary(node: Term) -> Any:
        if node.op in ("pdf", "cdf"):
            function = stats.density if node.op == "pdf" else stats.cdf
            return function(variable("Z", node.args[0]))(expression(node.args[1]))
        on = [part for arg in node.args if arg.op == "condition" for part in arg.args]
        if any(part.op not in LOGICAL for part in on):
            raise NotImplementedError("conditioning on a variable")
        terms = [expression(arg).doit() for arg in node.args if arg.op != "condition"]
        return SUMMARIES[node.op](*terms, *([sympy.And(*map(expression, on))] if on else []))

    for given in (given for given in context.givens if given.op == "distributed" and given.args[0].op == "sym"):
        variables[given.args[0].value] = variable(given.args[0].value, given.args[1])
    return expression(term)
