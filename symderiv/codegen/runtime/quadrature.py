"""Integrals in one variable, for many cells at once.

The range is mapped to the whole line, where the integrand falls off at least exponentially. Its peak is found from its
logarithm, which neither underflows nor hides a narrow peak. The trapezoidal rule then runs in t, with the points at
peak + width*sinh(t), and its step is halved until two results agree (Takahasi and Mori's double-exponential method).
"""

import warnings
from collections.abc import Callable
from typing import Any

import numpy as np

from .arguments import Array

# From points along a new first axis, to a factor and an exponent: the integrand is factor*exp(exponent).
Integrand = Callable[[Array], tuple[Any, Any]]

_SCAN = np.concatenate([[-600, -300, -150, -75], np.arange(-40, 41.0, 2), [75, 150, 300, 600]])
_FARTHEST = 700.0
_POINTS_AT_ONCE, _HALVINGS = 64, 11
_AGREEMENT, _ACCEPTED = 1e-13, 1e-9
_NEGLIGIBLE = 45.0  # how far below the peak, in its logarithm


def scaled_integral(integrand: Integrand, lower: Array, upper: Array, *, warn: bool = True) -> tuple[Array, Array]:
    """The integral as factor*exp(exponent). The bounds have as many axes as the cells do."""
    low, high = np.minimum(lower, upper), np.maximum(lower, upper)

    def mapped(s: Array) -> tuple[Array, Array]:
        """The integrand's sign, and the logarithm of its size, as functions of s."""
        x, log_slope = _mapped(s.clip(-_FARTHEST, _FARTHEST), low, high)
        factor, exponent = integrand(x)
        size = exponent + np.log(np.abs(factor)) + log_slope
        # Far out a formula may overflow or meet its own singularity, where nothing is left to integrate.
        lost = ~(size < np.inf) & ((np.abs(s) > 30) | (x == low) | (x == high)) | (exponent == -np.inf)
        size = np.where(lost | (np.abs(s) > _FARTHEST), -np.inf, size)
        return np.where(size == -np.inf, 0.0, np.sign(factor)), size

    def along(points: Array) -> Array:
        return points.reshape(-1, *[1] * low.ndim)

    with np.errstate(all="ignore"):
        centre, width, peak, endless = _peak(lambda s: mapped(s)[1], along)

        def terms(t: Array) -> tuple[Array, Array]:
            sign, size = mapped(centre + width * np.sinh(along(t)))
            return sign, np.exp(size - peak) * np.cosh(along(t))

        # The terms are no better than the last digit of their logarithms.
        total, error = _trapezoid(terms, float(np.arcsinh(2 * _FARTHEST / np.nanmin(width))), 1e-15 * np.abs(peak))
        if warn and np.any(((error > _ACCEPTED) | endless) & (low < high)):
            message = "an integral did not converge: it may diverge, or oscillate, or have a kink at which to split it"
            warnings.warn(message, RuntimeWarning, stacklevel=2)
        return np.where(low == high, 0.0, np.sign(upper - lower) * np.where(endless, np.nan, total) * width), peak


def _mapped(s: Array, low: Array, high: Array) -> tuple[Array, Array]:
    """The variable, and the logarithm of its slope."""
    small = np.exp(-np.abs(s))
    gap = (high - low) * (small / (1 + small))
    kinds = [np.isinf(low) & np.isinf(high), np.isinf(high), np.isinf(low)]
    x = np.select(kinds, [np.sinh(s), low + np.exp(s), high - np.exp(s)], np.where(s < 0, low + gap, high - gap))
    return x, np.select(kinds, [np.log(np.cosh(s)), s, s], np.log(gap / (1 + small)))


def _peak(size: Callable[[Array], Array], along: Callable[[Array], Array]) -> tuple[Array, Array, Array, Array]:
    """Its place, width and height; and whether the integrand is still of some size where the floats end."""
    sizes = size(along(_SCAN))
    points, ends = np.broadcast_to(along(_SCAN), sizes.shape), np.maximum(sizes[0], sizes[-1])
    for _ in range(24):
        best = np.argmax(np.nan_to_num(sizes, nan=-np.inf), axis=0)[np.newaxis]
        around = np.concatenate([np.maximum(best - 1, 0), best, np.minimum(best + 1, len(points) - 1)])
        (left, centre, right), (before, peak, after) = (np.take_along_axis(v, around, 0) for v in (points, sizes))
        if not np.any((peak - np.minimum(before, after) > 2) & (right - left > 1e-9)):
            break
        points = left + (right - left) * along(np.linspace(0, 1, 9))
        sizes = size(points)
    # A parabola through the three gives each cell its own width, however far the others made it zoom.
    width = (right - left) / 2 / np.sqrt(np.abs(2 * peak - before - after))
    width = np.where(np.isnan(width), 1.0, width).clip(np.clip((right - left) / 4, 1e-10, 1), 1)
    return centre, width, np.where(np.isfinite(peak), peak, 0.0), ends > peak - 20


def _trapezoid(terms: Callable[[Array], tuple[Array, Array]], reach: float, noise: Array) -> tuple[Array, Array]:
    """The integral over t, and its relative change at the last halving, beyond the noise."""
    step = 0.25
    t = np.arange(-np.ceil(reach / step), np.ceil(reach / step) + 1) * step
    signs, sizes = terms(t)
    felt = t[(sizes > np.exp(-_NEGLIGIBLE)).reshape(len(t), -1).any(axis=1) | (t == 0)]
    first, last = felt[0] - step, felt[-1] + step
    total, absolute = (signs * sizes).sum(axis=0) * step, sizes.sum(axis=0) * step
    for _ in range(_HALVINGS):
        t, before = np.arange(first + step / 2, last, step), total
        total, absolute, step = total / 2, absolute / 2, step / 2
        for start in range(0, len(t), _POINTS_AT_ONCE):
            signs, sizes = terms(t[start : start + _POINTS_AT_ONCE])
            total, absolute = total + (signs * sizes).sum(axis=0) * step, absolute + sizes.sum(axis=0) * step
        error = np.abs(total - before) / absolute - noise
        if not np.any(error > _AGREEMENT):
            break
    return total, error
