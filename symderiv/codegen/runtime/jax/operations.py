"""The operations that jax.numpy lacks, or has with another meaning or with fewer digits."""

import math
from collections.abc import Callable
from typing import Any

import jax
import jax.numpy as jnp
import numpy as np
from jax.scipy import special

from ..layout import Members
from ..series import mills_ratio as mills_ratio
from ..series import stirling_from_one
from ..summation import NEUTRAL

erf, erfc, gammaln, ndtri = special.erf, special.erfc, special.gammaln, special.ndtri
inv, solve, det, diagonal = jnp.linalg.inv, jnp.linalg.solve, jnp.linalg.det, jnp.diagflat


def has(op: str) -> bool:
    return op in globals() or hasattr(jnp, op)


def only_where(taken: Any, x: Any) -> Any:
    """The same values, which pass on no derivative in the other cells."""
    return jnp.where(taken, x, jax.lax.stop_gradient(jnp.asarray(x)))


# At a tie the second operand gives the derivatives, of every order. The stable forms count on that.
def minimum(a: Any, b: Any) -> Any:
    return jnp.where((a < b) | (a != a), a, b)


def maximum(a: Any, b: Any) -> Any:
    return jnp.where((a > b) | (a != a), a, b)


def times0(factor: Any, value: Any) -> Any:
    return factor * jnp.where((factor == 0) & ~jnp.isfinite(value), 0, value)


def ndtr(x: Any) -> Any:
    return special.erfc(-math.sqrt(0.5) * x) / 2


def log_ndtr(x: Any) -> Any:
    far = x < -1
    u, v = jnp.where(far, -x, 1), jnp.where(far, 0, -x)
    return jnp.where(far, jnp.log(mills_ratio(u) / math.sqrt(2 * math.pi)) - u * u / 2, jnp.log1p(-ndtr(v)))


def stirling(u: Any) -> Any:
    small = jnp.where(u < 1, u, 1)
    step = jnp.where(u < 1, (small + 0.5) * jnp.log1p(1 / small) - 1, 0)
    return stirling_from_one(jnp.where(u < 1, u + 1, u)) + step


def gamma(x: Any) -> Any:
    """Small arguments are brought to [1, 2], where the logarithm loses nothing."""
    near = (x > -20) & (x < 20)
    steps = jnp.where(near, jnp.floor(jax.lax.stop_gradient(x * 1.0)) - 1, 0)[..., jnp.newaxis]
    k, rest = np.arange(22.0), jnp.asarray(x)[..., jnp.newaxis]
    ratio = jnp.where(k < steps, rest - 1 - k, 1).prod(axis=-1) / jnp.where(k < -steps, rest + k, 1).prod(axis=-1)
    return ratio * special.gamma(x - steps[..., 0])


def binomial(top: Any, bottom: Any) -> Any:
    """A short falling product where there is one."""
    mirrored = (top >= 0) & (top % 1 == 0) & (top - bottom < bottom)
    count = jnp.where(mirrored, top - bottom, bottom)
    short, k = (count % 1 == 0) & (count <= 40), np.arange(40.0)
    factors = (jnp.asarray(top)[..., jnp.newaxis] - k) / (k + 1)
    product = jnp.where(k < count[..., jnp.newaxis], factors, 1).prod(axis=-1)
    n, r = jnp.where(short, 1, top), jnp.where(short, 1, count)
    small = jnp.abs(n) + jnp.abs(r) < 100
    a, b = jnp.where(small, n, 1), jnp.where(small, r, 1)
    large = jnp.exp(gammaln(n + 1) - gammaln(r + 1) - gammaln(n - r + 1))
    general = jnp.where(small, gamma(a + 1) / gamma(b + 1) / gamma(a - b + 1), large)
    return jnp.where(short, jnp.where(count < 0, 0 * top, product), general)


def polygamma(order: Any, x: Any) -> Any:
    return special.polygamma(jnp.asarray(order, int), x)


def log_det(matrix: Any) -> Any:
    return jnp.linalg.slogdet(matrix)[1]


def det_sign(matrix: Any) -> Any:
    return jnp.linalg.slogdet(matrix)[0]


def identity(size: Any) -> Any:
    return jnp.eye(int(size))


def ones(rows: Any, columns: Any) -> Any:
    return jnp.ones((int(rows), int(columns)))


def zeros(rows: Any, columns: Any) -> Any:
    return jnp.zeros((int(rows), int(columns)))


def matrix_power(matrix: Any, exponent: Any) -> Any:
    return jnp.linalg.matrix_power(matrix, int(exponent)) if exponent % 1 == 0 else matrix * np.nan


def unit(place: Any, size: Any) -> Any:
    return 1.0 * (np.arange(1, size + 1) == place).reshape(-1, 1)


def side_by_side(*blocks: Any) -> Any:
    return jnp.hstack([jnp.atleast_2d(block) for block in blocks])


def stacked(*rows: Any) -> Any:
    return jnp.vstack(rows)


def member(family: Any, *indices: Any) -> Any:
    """An index beyond its axis belongs to a term that is left out, so any member will do for it."""
    members = family if isinstance(family, Members) else Members(family, ())
    places = [index - first for index, first in zip(indices, members.firsts or [1, 1], strict=True)]
    known = all(isinstance(x, np.ndarray | np.generic | float) for x in (members.values, *places))
    arrays: Any = np if known else jnp
    places, values = [arrays.asarray(place).astype(int) for place in places], arrays.asarray(members.values, float)
    if not values.size:
        return np.zeros(np.broadcast_shapes(*(place.shape for place in places)))
    if members.lengths is not None:
        places = [arrays.asarray(members.starts).take(places[0], mode="clip") + places[1]]
    return values[tuple(place.clip(0, n - 1) for place, n in zip(places, values.shape, strict=True))]


def index(lower: Any, upper: Any, depth: int) -> Any:
    """An inner index spans the ranges of all the terms around it, along one more axis in front."""
    try:
        ends = np.min(np.asarray(lower), initial=np.inf), np.max(np.asarray(upper), initial=-np.inf)
    except jax.errors.TracerArrayConversionError:
        raise ValueError("the bounds of a sum must be known when JAX traces it: make them static") from None
    return (np.arange(ends[0], ends[1] + 1) if ends[0] <= ends[1] else np.zeros(0)).reshape(-1, *[1] * depth)


def reduced(op: str, terms: Any, places: Any, lower: Any, upper: Any) -> Any:
    terms = jnp.where((lower <= places) & (places <= upper), terms, NEUTRAL[op])
    function: Any = {"total": jnp.sum, "product": jnp.prod, "largest": jnp.max}[op]
    return function(terms, axis=-places.ndim, initial=NEUTRAL[op] if op == "largest" else None)


def table(entry: Callable[..., Any], *spans: tuple[Any, Any]) -> Any:
    grid = np.meshgrid(*(np.arange(lower, upper + 1.0) for lower, upper in spans), indexing="ij")
    return jax.vmap(lambda *places: jnp.asarray(entry(*places)))(*map(np.ravel, grid)).reshape(grid[0].shape)
