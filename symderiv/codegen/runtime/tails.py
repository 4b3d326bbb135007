"""Tails of the gamma, beta and t families, central or not, and their logarithms.

SciPy's routines serve where they are accurate. Far out, a tail is a power term times a continued fraction, and a
noncentral one is a mixture that is added up in logarithms. `upper` is 0 or 1, `y` is 1 - x, and `mean` is that of the
Poisson weights: half the noncentrality.
"""

import functools
import math
from collections.abc import Callable
from typing import Any

import numpy as np
from scipy import special

from .arguments import Array
from .bisection import bracketed, narrowed
from .cells import either, on_cells, patched
from .continued_fractions import beta_fraction, beta_power, gamma_fraction, gamma_power
from .quadrature import scaled_integral
from .series import stirling

_TINY = 1e-200  # below this a library's tail may have lost digits to underflow
_TINY_MIXTURE = 1e-25
_MIXED_AT_ONCE = 512


def _signalled(tail: Array, positive: Array) -> Array:
    """Have NumPy report an underflow, so that the cell is computed again from the logarithm."""
    if np.any((tail < 1e-300) & positive):
        np.multiply(1e-300, 1e-300)
    return tail


def gamma_tail(x: Any, upper: Any, a: Any, mean: Any) -> Any:
    return _signalled(_gamma_tail(x, upper, a, mean), x > 0)


def beta_tail(x: Any, y: Any, upper: Any, a: Any, b: Any, mean: Any) -> Any:
    return _signalled(_beta_tail(x, y, upper, a, b, mean), (x > 0) & (y > 0))


def t_tail(t: Any, df: Any, shift: Any) -> Any:
    """The lower one."""
    return _signalled(_t_tail(t, df, shift), t < 0)


@on_cells
def _gamma_tail(x: Array, upper: Array, a: Array, mean: Array) -> Array:
    def far_out(x: Array, upper: Array, a: Array) -> Array:
        nearer = np.exp(_log_far_gamma(x, x > a, a))
        return np.where((x > a) == upper, nearer, 1 - nearer)

    def noncentral(x: Array, upper: Array, a: Array, mean: Array) -> Array:
        from scipy.stats import ncx2

        tail = either(upper, ncx2.cdf, ncx2.sf, 2 * x, 2 * a, 2 * mean)
        return patched(tail, ~(tail > _TINY_MIXTURE), lambda *own: np.exp(_log_mixed_gamma(*own)), x, upper, a, mean)

    tail = either(upper, special.gammainc, special.gammaincc, a, x)
    # Beyond the reach of its uniform expansion, SciPy's series is cut short for a large shape.
    patched(tail, (a > 20) & (np.abs(x - a) > 4 * np.sqrt(a)) & (x > 0) & (x < np.inf), far_out, x, upper, a)
    return patched(tail, (mean > 0) & (x > 0) & (x < np.inf), noncentral, x, upper, a, mean)


@on_cells
def _beta_tail(x: Array, y: Array, upper: Array, a: Array, b: Array, mean: Array) -> Array:
    def noncentral(x: Array, y: Array, upper: Array, a: Array, b: Array, mean: Array) -> Array:
        from scipy.stats import ncf

        tail = either(upper, ncf.cdf, ncf.sf, x / y * (b / a), 2 * a, 2 * b, 2 * mean)
        own = x, y, upper, a, b, mean
        return patched(tail, ~(tail > _TINY_MIXTURE), lambda *own: np.exp(_log_mixed_beta(*own)), *own)

    # From whichever of x and y is the smaller, and so has all its digits.
    swap = x > y
    ordered = np.where(swap, b, a), np.where(swap, a, b), np.where(swap, y, x)
    tail = either(swap != upper, special.betainc, special.betaincc, *ordered)
    inside = (x > 0) & (y > 0)
    patched(tail, (tail < _TINY) & inside, lambda *own: np.exp(_log_far_beta(*own)), x, y, upper, a, b)
    return patched(tail, (mean > 0) & inside, noncentral, x, y, upper, a, b, mean)


@on_cells
def _t_tail(t: Array, df: Array, shift: Array) -> Array:
    def noncentral(t: Array, df: Array, shift: Array) -> Array:
        from scipy.stats import nct

        # Across 0 from the shift, SciPy finds the tail by subtraction.
        tail = nct.cdf(t, df, shift)
        doubtful = ~(tail > np.where(t * shift < 0, 0.1, _TINY_MIXTURE)) & np.isfinite(t + df + shift)
        return patched(tail, doubtful, lambda *own: np.exp(_log_mixed_t(special.log_ndtr, 0, *own)), t, df, shift)

    half = _beta_tail(*_t_as_beta(t, df), 0, df / 2, 0.5, 0) / 2
    patched(half, np.abs(t) > 1e100, lambda t, df: np.exp(_log_far_t(t, df)), t, df)
    return patched(np.where(t > 0, 1 - half, half), shift != 0, noncentral, t, df, shift)


@on_cells
def log_gamma_tail(x: Array, upper: Array, a: Array, mean: Array) -> Array:
    tail = _gamma_tail(x, upper, a, mean)
    found = patched(np.log(tail), tail > 0.7, lambda *own: np.log1p(-_gamma_tail(*own)), x, 1 - upper, a, mean)
    far = (tail < _TINY) & (x > 0) & (x < np.inf)
    patched(found, far & (mean == 0), _log_far_gamma, x, upper, a)
    return patched(found, far & (mean > 0), _log_mixed_gamma, x, upper, a, mean)


@on_cells
def log_beta_tail(x: Array, y: Array, upper: Array, a: Array, b: Array, mean: Array) -> Array:
    tail = _beta_tail(x, y, upper, a, b, mean)
    found = patched(np.log(tail), tail > 0.7, lambda *own: np.log1p(-_beta_tail(*own)), x, y, 1 - upper, a, b, mean)
    far = (tail < _TINY) & (x > 0) & (y > 0)
    patched(found, far & (mean == 0), _log_far_beta, x, y, upper, a, b)
    return patched(found, far & (mean > 0), _log_mixed_beta, x, y, upper, a, b, mean)


@on_cells
def log_t_tail(t: Array, df: Array, shift: Array) -> Array:
    tail = _t_tail(t, df, shift)
    found = patched(np.log(tail), tail > 0.7, lambda *own: np.log1p(-_t_tail(*own)), -t, df, -shift)
    far = (tail < _TINY) & np.isfinite(t)
    patched(found, far & (shift == 0), _log_far_t, t, df)
    return patched(found, far & (shift != 0), functools.partial(_log_mixed_t, special.log_ndtr, 0), t, df, shift)


@on_cells
def log_gamma_ratio(x: Array, upper: Array, a: Array) -> Array:
    """The logarithm of a small tail over x^a*exp(-x)/gamma(a)."""
    found = np.log(gamma_fraction(x, upper, a))
    return patched(found, np.isnan(found), lambda x, u, a: log_gamma_tail(x, u, a, 0) - gamma_power(x, a), x, upper, a)


@on_cells
def log_beta_ratio(x: Array, y: Array, a: Array, b: Array) -> Array:
    """The logarithm of a small lower tail over x^a*y^b/beta(a, b)."""

    def by_division(x: Array, y: Array, a: Array, b: Array) -> Array:
        return log_beta_tail(x, y, 0, a, b, 0) - beta_power(x, y, a, b)

    found = np.log(beta_fraction(x, y, a, b))
    return patched(found, np.isnan(found), by_division, x, y, a, b)


@on_cells
def log_gamma_mixture(x: Array, a: Array, mean: Array) -> Array:
    """The logarithm of x times the noncentral density."""
    return _log_mixture(gamma_power, a, mean, [x], [])


@on_cells
def log_beta_mixture(x: Array, y: Array, a: Array, b: Array, mean: Array) -> Array:
    """The logarithm of x*y times the noncentral density."""
    return _log_mixture(beta_power, a, mean, [x, y], [b])


@on_cells
def log_t_mixture(t: Array, df: Array, shift: Array) -> Array:
    """The logarithm of the noncentral density."""
    return _log_mixed_t(lambda z: -(z * z + math.log(2 * math.pi)) / 2, 1, t, df, shift)


def _t_as_beta(t: Array, df: Array) -> tuple[Array, Array]:
    return df / (df + t * t), 1 / (1 + df / (t * t))


def _log_far_gamma(x: Array, upper: Array, a: Array) -> Array:
    return gamma_power(x, a) + np.log(gamma_fraction(x, upper, a))


def _log_far_beta(x: Array, y: Array, upper: Array, a: Array, b: Array) -> Array:
    x, y, a, b = np.where(upper, [y, x, b, a], [x, y, a, b])
    return beta_power(x, y, a, b) + np.log(beta_fraction(x, y, a, b))


def _log_far_t(t: Array, df: Array) -> Array:
    x, y = _t_as_beta(t, df)
    vast = df * (np.log(df) / 2 - np.log(np.abs(t))) - np.log(df) - special.betaln(df / 2, 0.5)
    return patched(
        vast, x > 1e-100, lambda x, y, a: _log_far_beta(x, y, 0 * x, a, 0.5 + 0 * x) - math.log(2), x, y, df / 2
    )


def _log_mixed_gamma(x: Array, upper: Array, a: Array, mean: Array) -> Array:
    return _log_mixture(lambda x, upper, a: log_gamma_tail(x, upper, a, 0), a, mean, [x, upper], [])


def _log_mixed_beta(x: Array, y: Array, upper: Array, a: Array, b: Array, mean: Array) -> Array:
    return _log_mixture(lambda *own: log_beta_tail(*own, 0), a, mean, [x, y, upper], [b])


def _log_mixture(
    component: Callable[..., Array], a: Array, mean: Array, before: list[Array], after: list[Array]
) -> Array:
    """The logarithm of the sum over j of a Poisson weight times exp(component(*before, a + j, *after)).

    The terms make one smooth hump, about as wide as the root of its place. So a wide one may be added in strides.
    """

    def log_terms(j: Array, cells: Array) -> Array:
        weight = np.where(j == 0, -mean[cells], gamma_power(mean[cells], j) - np.log(j))
        own = component(*(v[cells] for v in before), a[cells] + np.maximum(j, 0), *(v[cells] for v in after))
        return np.where(j < 0, -np.inf, weight + own)

    def falls(j: Array, cells: Array) -> Array:
        here, beyond = log_terms(np.array([j, j + 1 + np.floor(np.sqrt(j) / 8)]), cells)
        return ~(beyond > here)

    guess = np.nan_to_num(mean).clip(0, 2**52).astype(np.int64)
    peak, found = narrowed(falls, *bracketed(falls, guess, 1, -1, 2**53)), np.empty(len(a))
    stride = np.maximum(np.floor(np.sqrt(peak) / 4), 1)
    for cells in np.array_split(np.arange(len(a)), len(a) // _MIXED_AT_ONCE + 1):
        terms = log_terms(peak[cells] + stride[cells] * np.arange(-100.0, 121)[:, np.newaxis], cells)
        found[cells] = special.logsumexp(terms, axis=0) + np.log(stride[cells])
    return found


def _log_mixed_t(normal: Callable[[Array], Array], power: int, t: Array, df: Array, shift: Array) -> Array:
    """The logarithm of the mean of s^power*exp(normal(t*s - shift)), where df*s^2 is chi-square.

    The variable is log(s) in units of its spread, so that it keeps its digits when df is large.
    """
    found = np.empty(len(t))
    for cells in np.array_split(np.arange(len(t)), len(t) // _MIXED_AT_ONCE + 1):

        def integrand(u: Array, cells: Array = cells) -> tuple[float, Array]:
            v = u / np.sqrt(2 * df[cells])
            return 1.0, normal(t[cells] * np.exp(v) - shift[cells]) + power * v - df[cells] / 2 * _exp_remainder(2 * v)

        factor, exponent = scaled_integral(integrand, np.array([-np.inf]), np.array([np.inf]), warn=False)
        found[cells] = exponent + np.log(factor / math.sqrt(2 * math.pi)) - stirling(df[cells] / 2)
    return found


def _exp_remainder(v: Array) -> Array:
    """exp(v) - 1 - v."""
    series = functools.reduce(lambda rest, k: 1 + rest * v / k, range(12, 2, -1), np.ones(1))
    return np.where(np.abs(v) < 0.2, series * v * v / 2, np.expm1(v) - v)
