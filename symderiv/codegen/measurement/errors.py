"""A kernel's worst error at well-conditioned points."""

import math
import warnings
from collections.abc import Callable, Iterable
from contextlib import suppress
from dataclasses import dataclass
from typing import Any

import numpy as np

from symderiv.algebra.term import Term
from symderiv.codegen.measurement.points import Point
from symderiv.codegen.measurement.reference import condition_number, true_value
from symderiv.codegen.runtime import ErratumWarning

TOLERATED_ULPS = 16
WELL_CONDITIONED = 10


@dataclass(frozen=True)
class Accuracy:
    """The worst error among the points whose condition number is under 10. `at` is empty if there was no such point."""

    ulps: float
    at: tuple[tuple[str, Any], ...]  # keyword arguments
    points: int  # how many were tried at which the formula has a value, well conditioned or not

    @property
    def loses_digits(self) -> bool:
        return self.ulps > TOLERATED_ULPS

    def __str__(self) -> str:
        if not self.at:
            return "not measured: no well-conditioned point was found"
        error = f"{self.ulps:.3g} ulps" if math.isfinite(self.ulps) else "no finite result"
        return f"{error} at " + ", ".join(f"{name}={value}" for name, value in self.at)


def measured(
    function: Callable[..., Any], formula: Term, points: Iterable[Point], wanted: int, least: float = 0
) -> Accuracy:
    """Errors under `least` are passed over. Each point goes in as plain numbers and as arrays, whose paths differ."""
    results = []
    with suppress(NotImplementedError):  # the reference lacks one of its operations
        for point in points:
            if (exact := true_value(formula, point)) is not None:
                results.append((max(ulps(value, exact.entries) for value in _both_ways(function, point)), point, exact))
            if len(results) == wanted:
                break
    for error, point, exact in sorted((r for r in results if r[0] >= least), key=lambda result: -result[0]):
        if condition_number(formula, point, exact) < WELL_CONDITIONED:
            return Accuracy(error, tuple(point.arguments.items()), len(results))
    return Accuracy(0.0, (), len(results))


def ulps(value: Any, exact: list[Any]) -> float:
    """The error in units of the last place; for a matrix, of its largest entry."""
    if not np.isfinite(value).all():
        return math.inf
    error = max(abs(entry - float(found)) for entry, found in zip(exact, np.ravel(value), strict=True))
    return float(error / math.ulp(float(max(map(abs, exact)))))


def _both_ways(function: Callable[..., Any], point: Point) -> list[Any]:
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", ErratumWarning)
        arrays = {
            name: np.array(value) if isinstance(value, float) else value for name, value in point.arguments.items()
        }
        try:
            return [function(**point.arguments), function(**arrays)]
        except ValueError:  # a matrix that is singular in floating point, or a given that fails by rounding
            return [math.nan]
