"""Special functions. SciPy is imported when one is first evaluated."""

from collections.abc import Callable, Sequence
from typing import Any

import numpy as np

from .graph import Node, record


def implementation(op: str) -> Any:
    """The function that carries out an operation on arrays."""
    if hasattr(np, op):
        return getattr(np, op)
    from scipy import special

    return _binomial if op == "binomial" else getattr(special, op)


def _binomial(top: Any, bottom: Any) -> Any:
    from scipy.special import binom

    # SciPy gives no value at a negative integer, where the falling product has one.
    whole = bottom == np.floor(bottom)
    reflected = (1 - 2 * (bottom % 2)) * binom(bottom - top - 1, bottom)
    value = np.where(whole & (top < 0), reflected, binom(top, bottom))
    return np.where(whole & (bottom < 0), 0 * top, value)


def polynomial(x: Any, coefficients: Sequence[float]) -> Any:
    """By Horner's rule. The constant term comes first."""
    value: Any = coefficients[-1]
    for coefficient in coefficients[-2::-1]:
        value = value * x + coefficient
    return value


def _recordable(op: str) -> Callable[..., Any]:
    def function(*operands: Any) -> Any:
        recording = any(isinstance(operand, Node) for operand in operands)
        return record(op, *operands) if recording else implementation(op)(*operands)

    return function


binomial = _recordable("binomial")
erf = _recordable("erf")
erfc = _recordable("erfc")
gamma = _recordable("gamma")
gammaln = _recordable("gammaln")
ndtr = _recordable("ndtr")
ndtri = _recordable("ndtri")
polygamma = _recordable("polygamma")
