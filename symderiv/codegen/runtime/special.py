"""The special functions that a formula may call. Some are written in terms of others, and so serve every target."""

from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np

from .graph import Node, record
from .operations import implementation
from .series import log_ratio, polynomial

__all__ = ["log_ratio", "polynomial"]


def quantile_difference(p: Any, q: Any) -> Any:
    """ndtri(p) - ndtri(q). In the lower tail that would cancel, so it is found from the ratio of the two densities."""
    a, b = ndtri(p), ndtri(q)
    densities = p / q * (mills_ratio(-b) / mills_ratio(-a))
    return np.where(np.logical_and(a < -1, b < -1), -2 * np.log(densities) / (a + b), a - b)


def shifted_probability(p: Any, shift: Any) -> Any:
    """ndtr(ndtri(p) + shift). In the lower tail it is found as a multiple of p, since ndtr magnifies errors there."""
    z = ndtri(p)
    u = z + shift
    tail = p * (mills_ratio(-u) / mills_ratio(-z)) * np.exp(-(shift * (z + shift / 2)))
    return np.where(np.logical_and(z < -1.5, u < -1.5), tail, ndtr(u))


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
log_ndtr = _recordable("log_ndtr")
mills_ratio = _recordable("mills_ratio")
ndtr = _recordable("ndtr")
ndtri = _recordable("ndtri")
stirling = _recordable("stirling")
polygamma = _recordable("polygamma")

# See tails.py and quantiles.py.
gamma_tail = _recordable("gamma_tail")
beta_tail = _recordable("beta_tail")
t_tail = _recordable("t_tail")
log_gamma_tail = _recordable("log_gamma_tail")
log_beta_tail = _recordable("log_beta_tail")
log_t_tail = _recordable("log_t_tail")
log_gamma_ratio = _recordable("log_gamma_ratio")
log_beta_ratio = _recordable("log_beta_ratio")
log_gamma_mixture = _recordable("log_gamma_mixture")
log_beta_mixture = _recordable("log_beta_mixture")
log_t_mixture = _recordable("log_t_mixture")
gamma_quantile = _recordable("gamma_quantile")
odds_quantile = _recordable("odds_quantile")
t_quantile = _recordable("t_quantile")
poisson_quantile = _recordable("poisson_quantile")
binomial_quantile = _recordable("binomial_quantile")
negative_binomial_quantile = _recordable("negative_binomial_quantile")

# See operations.py.
log_det = _recordable("log_det")
det_sign = _recordable("det_sign")
identity = partial(record, "identity")
ones = partial(record, "ones")
zeros = partial(record, "zeros")
unit = _recordable("unit")
diagonal = _recordable("diagonal")
side_by_side = partial(record, "side_by_side")
stacked = _recordable("stacked")
matrix_power = _recordable("matrix_power")
times0 = _recordable("times0")
