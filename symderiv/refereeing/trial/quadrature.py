"""Integrals by the double exponential rule, and series by their first terms."""

import math
from collections.abc import Callable

from symderiv.refereeing.trial.arithmetic import NoValue

_STEP, _FIRST, _LAST = 1 / 12, -54, 46
_TERMS = 120


def integral(function: Callable[[float], float], lower: float, upper: float) -> float:
    """Raises `NoValue` unless halving the step changes little, and the ends add nothing."""
    if lower >= upper:
        return 0.0 if lower == upper else -integral(function, upper, lower)
    terms = []
    for count in range(_FIRST, _LAST + 1):
        point, weight = _node(count * _STEP, lower, upper)
        try:
            terms.append(function(point) * weight * _STEP if lower < point < upper else 0.0)
        except NoValue:
            if abs(count * _STEP) < 1.5:
                raise
            terms.append(0.0)  # far out, a factor overflows
    size, fine = sum(map(abs, terms)), math.fsum(terms)
    ends = [term for term in terms if term][:1] + [term for term in terms if term][-1:]
    if (
        not math.isfinite(size)
        or abs(fine - 2 * math.fsum(terms[::2])) > 1e-3 * size
        or sum(map(abs, ends)) > 1e-7 * size
    ):
        raise NoValue
    return fine


def _node(step: float, lower: float, upper: float) -> tuple[float, float]:
    inner, slope = math.pi / 2 * math.sinh(step), math.pi / 2 * math.cosh(step)
    if math.isinf(lower) and math.isinf(upper):
        return math.sinh(inner / 2), math.cosh(inner / 2) * slope / 2
    if math.isinf(lower) or math.isinf(upper):
        far = math.exp(inner)
        return (lower + far if math.isinf(upper) else upper - far), far * slope
    share = 1 / (1 + math.exp(-2 * inner))
    return lower + (upper - lower) * share, (upper - lower) * slope / (2 * math.cosh(inner) ** 2)


def series(function: Callable[[float], float], lower: float) -> float:
    terms: list[float] = []
    for count in range(_TERMS):
        terms.append(function(lower + count))
        if count > 8 and abs(terms[-1]) + abs(terms[-2]) <= 1e-11 * sum(map(abs, terms)):
            return math.fsum(terms)
    raise NoValue
