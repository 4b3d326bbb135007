"""A second try with an unbounded exponent, where a step overflowed or underflowed although the result may not.

A wide number is m*2^e. It is stored as the complex number m + e*i, so that arrays of them can be cut and broadcast like
any others. One that a double can hold has e = 0, and an array of such is real.
"""

import math
from collections.abc import Callable, Mapping
from functools import partial
from typing import Any

import numpy as np

from .arguments import Array
from .graph import CONDITIONS, Node, in_order
from .operations import implementation

_WITHIN_RANGE = CONDITIONS | {
    "where",
    "negative",
    "absolute",
    "sign",
    "floor",
    "ceil",
    "sqrt",
    "log",
    "minimum",
    "maximum",
}
_DOUBLE = np.finfo(float)
_LN2_HIGH, _LN2_LOW = 0.6931471803691238, 1.9082149292705877e-10
_FACTORS_AT_ONCE = 512  # so many mantissas cannot underflow


def evaluated(result: Node, arguments: Mapping[Node, Any]) -> Array:
    """Wide numbers are slow, so they are kept for the cells at which some step is infinite, tiny or 0."""
    shape = np.broadcast_shapes(*map(np.shape, arguments.values()))
    with np.errstate(all="ignore"):
        steps, doubtful = _steps(result, arguments, implementation), np.zeros(shape, bool)
        for node, values in steps.items():
            if node.operands and node.op not in _WITHIN_RANGE:
                tiny = False if node.op in ("add", "subtract") else np.abs(values) < _DOUBLE.tiny
                doubtful |= tiny | np.isinf(values)
        found = np.array(np.broadcast_to(steps[result], shape), float)
        cells = {node: np.broadcast_to(values, shape)[doubtful] for node, values in arguments.items()}
        found[doubtful] = narrow(_steps(result, cells, widened)[result])
    return found


def _steps(result: Node, arguments: Mapping[Node, Any], operation: Callable[[str], Any]) -> dict[Node, Any]:
    values: dict[Node, Any] = {node: np.asarray(value, float) for node, value in arguments.items()}
    for node in in_order([result], values):
        operands = [values[operand] for operand in node.operands]
        values[node] = np.float64(node.value) if node.op == "constant" else operation(node.op)(*operands)
    return values


def widened(op: str) -> Callable[..., Any]:
    """The operation on wide numbers."""
    if op in CONDITIONS and not op.startswith(("logical", "isnan")):
        return lambda a, b: implementation(op)(*_aligned(a, b)[:2])
    return _WIDE.get(op) or (lambda *operands: implementation(op)(*map(narrow, operands)))


def reduced(op: str, values: Any, axis: int = 0) -> Any:
    m, e = _split(np.moveaxis(np.asarray(values), axis, 0))
    if op == "product":
        found: Any = np.ones(m.shape[1:])
        for start in range(0, len(m), _FACTORS_AT_ONCE):
            part = slice(start, start + _FACTORS_AT_ONCE)
            found = _multiply(found, _joined(m[part].prod(axis=0), e[part].sum(axis=0)))
        return found
    if op == "largest":
        return narrow(values).max(axis=axis, initial=-np.inf)
    top = np.where(m == 0, -np.inf, e).max(axis=0, initial=-1e300)
    return _joined(_scaled(m, e - top).sum(axis=0), top)


def narrow(x: Any) -> Any:
    return _scaled(x.real, x.imag) if np.iscomplexobj(x) else np.asarray(x)


def _scaled(m: Any, e: Any) -> Any:
    return np.ldexp(m, np.nan_to_num(e).clip(-5000, 5000).astype(int))


def _split(x: Any) -> tuple[Any, Any]:
    m, e = np.frexp(np.real(x) * 1.0)
    return m, e + np.imag(x) * 1.0


def _joined(m: Any, e: Any) -> Any:
    m, more = np.frexp(m)
    e = e + more
    far = (np.abs(e) > 1000) & np.isfinite(m) & (m != 0) & np.isfinite(e)
    if not far.any():
        return _scaled(m, e)
    found = np.array(np.where(far, m, _scaled(m, e)), complex)
    found.imag = np.where(far, e, 0)
    return found


def _aligned(a: Any, b: Any) -> tuple[Any, Any, Any]:
    """Both mantissas at the greater exponent, and that exponent."""
    (m, e), (n, f) = _split(a), _split(b)
    top = np.where(m == 0, f, np.where(n == 0, e, np.maximum(e, f)))
    return _scaled(m, e - top), _scaled(n, f - top), top


def _add(a: Any, b: Any, sign: int = 1) -> Any:
    m, n, top = _aligned(a, b)
    return _joined(m + sign * n, top)


def _multiply(a: Any, b: Any) -> Any:
    (m, e), (n, f) = _split(a), _split(b)
    return _joined(m * n, e + f)


def _divide(a: Any, b: Any) -> Any:
    (m, e), (n, f) = _split(a), _split(b)
    return _joined(m / n, e - f)


def _root(degree: int, x: Any) -> Any:
    m, e = _split(x)
    return _joined((np.sqrt if degree == 2 else np.cbrt)(_scaled(m, e % degree)), e // degree)


def _exp(x: Any) -> Any:
    x = narrow(x)
    k = np.where((np.abs(x) > 690) & (np.abs(x) < 1e300), np.rint(x / math.log(2)), 0)
    rest = (x - k * _LN2_HIGH) - k * _LN2_LOW
    return _joined(np.exp(np.where(k == 0, x, rest.clip(-1, 1))), k)


def _log(x: Any) -> Any:
    return np.imag(x) * _LN2_HIGH + (np.imag(x) * _LN2_LOW + np.log(np.real(x)))


def _power(base: Any, exponent: Any) -> Any:
    (m, e), y = _split(base), narrow(exponent)
    plain = np.power(narrow(base), y)
    lead = y.astype(np.float32).astype(float)  # so that its product with e is exact
    parts = np.array(np.broadcast_arrays(e * lead, e * (y - lead), y * np.log2(np.abs(m))))
    whole = np.rint(parts)
    far = _joined(np.power(np.sign(m), y) * np.exp2((parts - whole).sum(axis=0)), whole.sum(axis=0))
    left = (np.imag(base) != 0) | ~((np.abs(plain) > 1e-300) & (np.abs(plain) < 1e300))
    return np.where(left & np.isfinite(parts).all(axis=0), far, plain)


def _with_limits(op: str, small: Callable[[Any], Any] | None, large: Callable[[Any], Any] | None) -> Any:
    """A function of doubles, with its leading terms at arguments that are too small or too large for them."""

    def function(x: Any) -> Any:
        found = implementation(op)(narrow(x))
        found = np.where(np.imag(x) < 0, small(x), found) if small else found
        return np.where(np.isinf(found) & np.isfinite(x), large(x), found) if large else found

    return function


def _from_logarithm(op: str, logarithm: Callable[..., Any]) -> Any:
    """A positive function that has no more than its logarithm where it leaves the range of doubles."""

    def function(*operands: Any) -> Any:
        narrowed = list(map(narrow, operands))
        found = implementation(op)(*narrowed)
        left = (np.abs(found) < 1e-300) | np.isinf(found)
        return (
            np.where(left, _multiply(np.copysign(1, found), _exp(logarithm(*narrowed))), found) if left.any() else found
        )

    return function


def _signed(x: Any, sign: Any) -> Any:
    return _multiply(x, sign * 1.0)


def _same(x: Any) -> Any:
    return x


def _half_exp(x: Any) -> Any:
    return _multiply(_exp(np.abs(narrow(x))), 0.5)


def _log_binomial(n: Any, k: Any) -> Any:
    return -np.log1p(n) - implementation("betaln")(k + 1, n - k + 1)


def _named(op: str) -> Callable[..., Any]:
    return lambda *operands: implementation(op)(*operands)


_WIDE: dict[str, Callable[..., Any]] = {
    "add": _add,
    "subtract": partial(_add, sign=-1),
    "multiply": _multiply,
    "divide": _divide,
    "square": lambda x: _multiply(x, x),
    "power": _power,
    "sqrt": partial(_root, 2),
    "cbrt": partial(_root, 3),
    "negative": lambda x: _signed(x, -1),
    "absolute": lambda x: _signed(x, np.sign(np.real(x))),
    "sign": lambda x: np.sign(np.real(x)),
    "where": np.where,
    "times0": lambda factor, value: np.where(factor == 0, 0.0, _multiply(factor, value)),
    "minimum": lambda a, b: np.where(np.less(*_aligned(a, b)[:2]) | np.isnan(a), a, b),
    "maximum": lambda a, b: np.where(np.greater(*_aligned(a, b)[:2]) | np.isnan(a), a, b),
    "exp": _exp,
    "log": _log,
    "log1p": _with_limits("log1p", _same, _log),
    "expm1": _with_limits("expm1", _same, _exp),
    "cosh": _with_limits("cosh", None, _half_exp),
    "sinh": _with_limits("sinh", _same, lambda x: _signed(_half_exp(x), np.sign(np.real(x)))),
    "erf": _with_limits("erf", partial(_multiply, 2 / math.sqrt(math.pi)), None),
    **{op: _with_limits(op, _same, None) for op in ("sin", "tan", "tanh", "arcsin", "arctan", "arcsinh", "arctanh")},
    "gammaln": _with_limits("gammaln", lambda x: -_log(x), None),
    "gamma": _from_logarithm("gamma", _named("gammaln")),
    "binomial": _from_logarithm("binomial", _log_binomial),
    "erfc": _from_logarithm("erfc", lambda x: math.log(2) + implementation("log_ndtr")(-math.sqrt(2) * x)),
    **{op: _from_logarithm(op, _named(f"log_{op}")) for op in ("ndtr", "gamma_tail", "beta_tail", "t_tail")},
}
