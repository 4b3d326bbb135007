"""The functions that stable forms add to the language: what each means, where it may be used, and how it is computed.

Proofs see only the meaning. Like a library's `exp`, each implementation is an approximation that is tested to be right
to the last digit or two wherever its conditions hold.
"""

import math
from collections.abc import Callable
from fractions import Fraction
from itertools import count, takewhile
from typing import NamedTuple

from flint import fmpq

from symderiv.algebra.arithmetic import plus, power, times
from symderiv.algebra.term import PI, Term, call

_NEGLIGIBLE = Fraction(1, 2**56)


class Series(NamedTuple):
    """The term of degree `first + step*k` has the coefficient `coefficient(k)`."""

    first: int
    step: int
    coefficient: Callable[[int], Fraction]
    radius: Fraction  # how far from 0 it is used

    def degree(self, k: int) -> int:
        return self.first + self.step * k


_HALF = Fraction(1, 2)
SERIES = {
    "exp": Series(0, 1, lambda k: Fraction(1, math.factorial(k)), Fraction(2)),
    "sin": Series(1, 2, lambda k: Fraction((-1) ** k, math.factorial(2 * k + 1)), Fraction(2)),
    "cos": Series(0, 2, lambda k: Fraction((-1) ** k, math.factorial(2 * k)), Fraction(2)),
    "sinh": Series(1, 2, lambda k: Fraction(1, math.factorial(2 * k + 1)), Fraction(2)),
    "cosh": Series(0, 2, lambda k: Fraction(1, math.factorial(2 * k)), Fraction(2)),
    "atan": Series(1, 2, lambda k: Fraction((-1) ** k, 2 * k + 1), Fraction(2, 3)),
    "atanh": Series(1, 2, lambda k: Fraction(1, 2 * k + 1), Fraction(2, 3)),
    "asin": Series(1, 2, lambda k: Fraction(math.comb(2 * k, k), 4**k * (2 * k + 1)), Fraction(2, 3)),
    "asinh": Series(1, 2, lambda k: Fraction(math.comb(2 * k, k), (-4) ** k * (2 * k + 1)), Fraction(2, 3)),
}


def expansion(function: str, argument: Term, degree: int) -> Term:
    """The function as its Taylor polynomial up to that degree, plus a power times a remainder of moderate size."""
    series = SERIES[function]
    terms = max(1, next(k for k in count() if series.degree(k) > degree))
    rest = Term("remainder", [argument], (function, terms))
    return _taylor(series, argument, terms) + power(argument, series.degree(terms)) * rest


def meaning(formula: Term) -> Term:
    """The same value in the language that the provers read."""
    return formula.rewrite(lambda node: _MEANINGS[node.op](node, node.args[0]) if node.op in _MEANINGS else node)


def requirements(node: Term) -> tuple[Term, ...]:
    """Where a primitive has a meaning, and its implementation is accurate."""
    if node.op == "remainder":
        return call("ne", node.args[0], 0), call("le", call("abs", node.args[0]), SERIES[node.value[0]].radius)
    if node.op == "central_quantile":
        return (call("le", call("abs", node.args[0]), Fraction(1, 4)),)
    if node.op in _PROBABILITIES:
        return tuple(
            call(op, p, end) for p in node.args[: _PROBABILITIES[node.op]] for op, end in (("gt", 0), ("lt", 1))
        )
    bounds = {"log1p": ("gt", -1), "mills": ("ge", 0)}
    return (call(bounds[node.op][0], node.args[0], bounds[node.op][1]),) if node.op in bounds else ()


def implementation(node: Term) -> Term:
    """The node, written out if no target has it."""
    if node.op == "remainder":
        series, terms = SERIES[node.value[0]], node.value[1]
        least = abs(series.coefficient(terms)) * _NEGLIGIBLE
        kept = takewhile(
            lambda k: abs(series.coefficient(terms + k)) * series.radius ** (series.step * k) > least, count()
        )
        return _polynomial(power(node.args[0], series.step), [float(series.coefficient(terms + k)) for k in kept])
    if node.op == "stirling_slope":  # a derivative of the error of Stirling's formula, for an argument of 10 or more
        sizes = (fmpq.bernoulli(2 * k) / (-2 * k if node.value == 1 else 1) for k in range(1, 13))
        rest = _polynomial((1 / node.args[0]) ** 2, [int(c.p) / int(c.q) for c in sizes])
        return rest * (1 / node.args[0]) ** 2 / (1 if node.value == 1 else node.args[0])
    if node.op == "central_quantile":  # one Newton step, on a residual that does not cancel
        rough = call("Phi_inv", _HALF + node.args[0])
        residual = call("erf", rough / call("sqrt", 2)) / 2 - node.args[0]
        return rough - residual * call("sqrt", 2 * PI) * call("exp", rough**2 / 2)
    return node


def _taylor(series: Series, argument: Term, terms: int) -> Term:
    return plus(*(times(series.coefficient(k), power(argument, series.degree(k))) for k in range(terms)))


def _remainder(node: Term, u: Term) -> Term:
    function, terms = node.value
    return (call(function, u) - _taylor(SERIES[function], u, terms)) / power(u, SERIES[function].degree(terms))


_PROBABILITIES = {"quantile_difference": 2, "shifted_probability": 1}  # how many of the arguments are
_MEANINGS: dict[str, Callable[[Term, Term], Term]] = {
    "expm1": lambda _, u: call("exp", u) - 1,
    "log1p": lambda _, u: call("log", 1 + u),
    "remainder": _remainder,
    "mills": lambda _, u: call("Phi", -u) / call("phi", u),
    "central_quantile": lambda _, u: call("Phi_inv", _HALF + u),
    "quantile_difference": lambda node, p: call("Phi_inv", p) - call("Phi_inv", node.args[1]),
    "shifted_probability": lambda node, p: call("Phi", call("Phi_inv", p) + node.args[1]),
}


def _polynomial(argument: Term, coefficients: list[float]) -> Term:
    return Term("polynomial", [argument], tuple(coefficients))
