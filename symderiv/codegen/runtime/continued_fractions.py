"""A far tail of the gamma or beta family is a power term times a continued fraction. `y` is 1 - x."""

import math
from collections.abc import Callable

import numpy as np

from .arguments import Array
from .cells import either
from .series import log_ratio, stirling

_MOST_STEPS = 500


def gamma_power(x: Array, a: Array) -> Array:
    """log(x^a*exp(-x)/gamma(a)), with no large terms that cancel."""
    excess = (x - a) / a
    logarithm = np.where(x / a < 1e-300, np.log(x) - np.log(a), log_ratio(x / a, excess))
    return a * (logarithm - excess) + np.log(a / (2 * math.pi)) / 2 - stirling(a)


def beta_power(x: Array, y: Array, a: Array, b: Array) -> Array:
    """log(x^a*y^b/beta(a, b)), likewise."""
    total, gap = a + b, x * b - y * a
    main = a * log_ratio(x * total / a, gap / a) + b * log_ratio(y * total / b, -gap / b)
    return main + np.log(a / total * b / (2 * math.pi)) / 2 + (stirling(total) - stirling(a) - stirling(b))


def gamma_fraction(x: Array, upper: Array, a: Array) -> Array:
    def above(x: Array, a: Array) -> Array:
        return _fraction(x - a + 1, lambda k: (k * (a - k), x - a + 1 + 2 * k))

    return either(upper, lambda x, a: _lower_fraction(0 * x, x, a - x, a), above, x, a)


def beta_fraction(x: Array, y: Array, a: Array, b: Array) -> Array:
    return _lower_fraction(x, b * x, a * y - b * x, a)


def _lower_fraction(x: Array, bx: Array, gap: Array, a: Array) -> Array:
    """DiDonato and Morris's, in which nothing cancels. As b grows with b*x fixed, it becomes the gamma family's."""

    def step(k: int) -> tuple[Array, Array]:
        share = k * (bx - k * x) / (a + 2 * k - 1)
        above = (a + k - 1) / (a + 2 * k - 1) * ((a + k - 1) * x + bx) * share
        return above, k + share + (a + k) / (a + 2 * k + 1) * (gap + 1 + k * (2 - x))

    return _fraction(a / (a + 1) * (gap + 1), step)


def _fraction(first: Array, step: Callable[[int], tuple[Array, Array]]) -> Array:
    """1/(first + a1/(b1 + a2/(b2 + ...))), or NaN if it is slow to settle. Its depth is found forwards, by Lentz's
    method, and its value backwards, which rounds less."""
    steps: list[tuple[Array, Array]] = []
    ahead, behind, settled = first, 0 * first, ~np.isfinite(first)
    while len(steps) < _MOST_STEPS and not settled.all():
        steps.append(step(len(steps) + 1))
        above, below = steps[-1]
        ahead, behind = below + above / ahead, 1 / (below + above * behind)
        settled |= np.abs(ahead * behind - 1) < 3e-16
    rest = 0 * first
    for above, below in reversed([*steps, *map(step, range(len(steps) + 1, len(steps) + 4))]):
        rest = above / (below + rest)
    return np.where(settled, 1 / (first + rest), np.nan)
