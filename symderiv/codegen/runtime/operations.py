"""The function that carries out each recorded operation on arrays. SciPy is imported when it is first needed."""

import math
from collections.abc import Callable
from functools import cache
from typing import Any

import numpy as np

from .series import mills_ratio, stirling, stirling_from_one

_TABULATED = 1 << 12
_SHORT_PRODUCT = 20


@cache
def implementation(op: str) -> Any:
    if op in _OWN:
        return _OWN[op]
    for module in (np, np.linalg):
        if hasattr(module, op):
            return getattr(module, op)
    from scipy import special

    from . import quantiles, tails

    return getattr(next(module for module in (tails, quantiles, special) if hasattr(module, op)), op)


def _gamma(x: Any) -> Any:
    """SciPy's leaves the range of doubles in silence. This one signals it as NumPy does."""
    from scipy.special import gamma, gammaln, gammasgn

    value, far = gamma(x), np.logical_or(x < -170, x > 171.6)
    return np.where(far, gammasgn(x) * np.exp(np.where(far, gammaln(x), 0)), value) if far.any() else value


def _looked_up(function: Callable[[Any], Any]) -> Callable[[Any], Any]:
    """The function, from a table where its arguments are counts."""

    @cache
    def table() -> Any:
        with np.errstate(all="ignore"):
            return function(np.arange(_TABULATED, dtype=float))

    def of_counts(x: Any) -> Any:
        if np.size(x) > 256 and x.item(0) % 1 == 0 == x.item(-1) % 1 and x.min() >= 0 and x.max() < _TABULATED:
            places = x.astype(np.intp)
            if (places == x).all():
                return table().take(places)
        return function(x)

    return of_counts


def _gammaln(x: Any) -> Any:
    from scipy.special import gammaln

    return gammaln(x)


def _stirling(u: Any) -> Any:
    return stirling_from_one(u) if np.size(u) and np.min(u) >= 1 else stirling(np.asarray(u, float))


def _binomial(top: Any, bottom: Any) -> Any:
    from scipy.special import binom

    # SciPy gives no value at a negative integer, where the falling product has one.
    whole = bottom == np.floor(bottom)
    reflected = (1 - 2 * (bottom % 2)) * binom(bottom - top - 1, bottom)
    value = np.where(whole & (top < 0), reflected, binom(top, bottom))
    # Near a small integer it rounds the one factor that matters.
    short = whole & (bottom <= _SHORT_PRODUCT) & (top != np.floor(top))
    if np.any(short):
        factors = (np.where(k < bottom, (top - k) / (k + 1), 1) for k in range(_SHORT_PRODUCT))
        value = np.where(short, math.prod(factors), value)
    return np.where(whole & (bottom < 0), 0 * top, value)


def _polygamma(order: Any, x: Any) -> Any:
    from scipy.special import polygamma, psi

    return psi(x) if np.ndim(order) == 0 and order == 0 else polygamma(order, x)


def _times0(factor: Any, value: Any) -> Any:
    """Their product; but 0 wherever the factor is, whatever the value."""
    product = np.multiply(factor, value)
    return np.where(factor == 0, 0.0, product) if np.isnan(product).any() else product


def _matrix_power(matrix: Any, exponent: Any) -> Any:
    return np.linalg.matrix_power(matrix, int(exponent)) if exponent % 1 == 0 else matrix * np.nan


_OWN = {
    "times0": _times0,
    "matrix_power": _matrix_power,
    "binomial": _binomial,
    "gamma": _gamma,
    "gammaln": _looked_up(_gammaln),
    "stirling": _looked_up(_stirling),
    "mills_ratio": mills_ratio,
    "polygamma": _polygamma,
    "log_det": lambda matrix: np.linalg.slogdet(matrix)[1],
    "det_sign": lambda matrix: np.linalg.slogdet(matrix)[0],
    "identity": lambda size: np.eye(int(size)),
    "ones": lambda rows, columns: np.ones((int(rows), int(columns))),
    "zeros": lambda rows, columns: np.zeros((int(rows), int(columns))),
    "unit": lambda place, size: np.eye(int(size), 1, 1 - int(place)),
    "diagonal": np.diagflat,
    "side_by_side": lambda *blocks: np.hstack([np.atleast_2d(block) for block in blocks]),
    "stacked": lambda *rows: np.vstack(rows),
}
