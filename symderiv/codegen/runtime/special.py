"""Special functions. SciPy is imported when one is first evaluated."""

from collections.abc import Callable, Sequence
from typing import Any

import numpy as np

from .graph import Node, record

# (1 + u) times Mills's ratio, interpolated at Chebyshev points of (u - 4)/(u + 4), which covers all u >= 0.
MILLS_COEFFICIENTS = (
    1.1832619145678034, -0.24239967052180733, 0.035091880234747914, 0.07169048120135671, -0.08070800967904801,
    0.04495912907955541, -0.012539103620477497, -0.0007159509407866192, 0.001741848774490837,
    -0.00023670147484589974, -0.00022021557997499815, 5.3265566703279293e-05, 3.415882965473892e-05,
    -8.601651640082263e-06, -6.553390599426187e-06, 1.0096399962127908e-06, 1.3908196174637467e-06,
    1.1381516028497087e-08, -2.8698921161192715e-07, -5.9176471926713914e-08, 5.081753236610078e-08,
    2.2665244887729327e-08, -6.577270844412554e-09, -4.946772485089893e-09, 4.5048582892252513e-10,
    5.202016936582969e-10,
)  # fmt: skip


def implementation(op: str) -> Any:
    """The function that carries out an operation on arrays."""
    if hasattr(np, op):
        return getattr(np, op)
    if op in _OWN:
        return _OWN[op]
    from scipy import special

    return getattr(special, op)


def _gamma(x: Any) -> Any:
    """SciPy's leaves the range of doubles in silence. This one signals it as NumPy does, and takes `long double`."""
    from scipy.special import gamma, gammaln, gammasgn

    double = np.asarray(x, float)
    value, far = gamma(double), (double < -170) | (double > 171.6)
    if not far.any():
        return value
    size = np.exp(np.asarray(np.where(far, gammaln(double), 0), np.result_type(x, float)))
    return np.where(far, gammasgn(double) * size, value)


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


def _mills_ratio(u: Any) -> Any:
    """The normal upper tail over the density, for u >= 0. Neither underflows, nor passes on the error of u squared."""
    return polynomial(1 - 8 / (u + 4), MILLS_COEFFICIENTS) / (u + 1)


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


_OWN = {"binomial": _binomial, "gamma": _gamma, "mills_ratio": _mills_ratio}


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
mills_ratio = _recordable("mills_ratio")
ndtr = _recordable("ndtr")
ndtri = _recordable("ndtri")
polygamma = _recordable("polygamma")
