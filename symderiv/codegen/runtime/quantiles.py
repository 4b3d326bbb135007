"""Quantiles, from the probabilities `p` below and `q` above, of which the smaller is used.

SciPy proposes each one. It stands if the tails confirm it to the last digits, and is otherwise found by bisection.
"""

from collections.abc import Callable

import numpy as np
from scipy import special

from .arguments import Array
from .bisection import LAST_DOUBLE, Condition, bracketed, double_at, narrowed, place_of
from .cells import on_cells
from .tails import beta_tail, gamma_tail, t_tail

Tail = Callable[..., Array]  # of a point, whether the tail is the upper one, and the parameters
_CONFIRMED = 4  # ulps
_FUZZ = 8 * np.finfo(float).eps  # as in R, so that the quantile of a rounded cdf(k) is k


@on_cells
def gamma_quantile(p: Array, q: Array, a: Array, mean: Array) -> Array:
    # A noncentral law is near the gamma law with its mean and variance.
    scale = (a + 2 * mean) / (a + mean)
    shape = (a + mean) / scale
    guess = scale * np.where(p < q, special.gammaincinv(shape, p), special.gammainccinv(shape, q))
    return _continuous(gamma_tail, guess, 0, p, q, a, mean)


@on_cells
def odds_quantile(p: Array, q: Array, a: Array, b: Array, mean: Array) -> Array:
    """Of x/(1 - x), where x has a beta law. Both x and 1 - x follow from it without cancellation."""

    def tail(odds: Array, *rest: Array) -> Array:
        return beta_tail(np.where(odds < np.inf, odds / (1 + odds), 1), 1 / (1 + odds), *rest)

    x = np.where(p < q, special.betaincinv(a + mean, b, p), special.betainccinv(a + mean, b, q))
    y = np.where(p < q, special.betainccinv(b, a + mean, p), special.betaincinv(b, a + mean, q))
    return _continuous(tail, np.where(x < y, x / (1 - x), (1 - y) / y), 0, p, q, a, b, mean)


@on_cells
def t_quantile(p: Array, q: Array, df: Array, shift: Array) -> Array:
    def tail(t: Array, upper: Array, df: Array, shift: Array) -> Array:
        return t_tail(np.where(upper, -t, t), df, np.where(upper, -shift, shift))

    guess = shift + np.where(p < q, 1, -1) * special.stdtrit(df, np.minimum(p, q))
    return np.where((p == q) & (shift == 0), 0 * df, _continuous(tail, guess, -LAST_DOUBLE, p, q, df, shift))


@on_cells
def poisson_quantile(p: Array, q: Array, mean: Array) -> Array:
    return _discrete(lambda k, upper, m: gamma_tail(m, ~upper, k + 1, 0), mean, mean, np.inf, p, q, mean)


@on_cells
def binomial_quantile(p: Array, q: Array, size: Array, success: Array, failure: Array) -> Array:
    def tail(k: Array, upper: Array, size: Array, success: Array, failure: Array) -> Array:
        return beta_tail(failure, success, upper, size - k, k + 1, 0)

    return _discrete(tail, size * success, size * success * failure, size, p, q, size, success, failure)


@on_cells
def negative_binomial_quantile(p: Array, q: Array, size: Array, success: Array, failure: Array) -> Array:
    def tail(k: Array, upper: Array, size: Array, success: Array, failure: Array) -> Array:
        return beta_tail(success, failure, upper, size, k + 1, 0)

    mean = size * failure / success
    return _discrete(tail, mean, mean / success, np.inf, p, q, size, success, failure)


def _reached(tail: Tail, point: Callable[[Array], Array], p: Array, q: Array, parameters: list[Array]) -> Condition:
    def holds(places: Array, cells: Array) -> Array:
        upper = q[cells] < p[cells]
        found = tail(point(places), upper, *(parameter[cells] for parameter in parameters))
        return np.where(upper, found <= q[cells], found >= p[cells])

    return holds


def _continuous(tail: Tail, guess: Array, first: int, p: Array, q: Array, *parameters: Array) -> Array:
    found = np.select([p == 0, q == 0], [double_at(np.array(first)), np.inf], np.nan) + 0 * sum(parameters)
    own = (p > 0) & (q > 0) & np.isfinite(sum(parameters))
    holds = _reached(tail, double_at, p[own], q[own], [parameter[own] for parameter in parameters])
    start = place_of(np.nan_to_num(guess[own], nan=1))
    low, high = bracketed(holds, start, _CONFIRMED, first, LAST_DOUBLE)
    confirmed = (low >= start - _CONFIRMED) & (high <= start + _CONFIRMED)
    found[own] = double_at(np.where(confirmed, start, narrowed(holds, np.where(confirmed, high, low), high)))
    return found


def _discrete(
    tail: Tail, mean: Array, variance: Array, most: Array | float, p: Array, q: Array, *parameters: Array
) -> Array:
    found = np.select([(p == 0) | (mean == 0), q == 0], [0, most], np.nan) + 0 * sum(parameters, p)
    own = (p > 0) & (q > 0) & (mean > 0) & np.isfinite(sum(parameters))
    last = np.minimum(most + 0 * p, 2**60)[own].astype(np.int64)
    guess = (mean + np.sqrt(variance) * np.where(p < q, special.ndtri(p), -special.ndtri(q)))[own]
    holds = _reached(
        tail, lambda k: k.astype(float), p[own] * (1 - _FUZZ), q[own] * (1 + _FUZZ), [v[own] for v in parameters]
    )
    found[own] = narrowed(holds, *bracketed(holds, guess.clip(0, last).astype(np.int64), 1, -1, last))
    return found
