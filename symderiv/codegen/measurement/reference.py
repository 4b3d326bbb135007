"""A formula as written, evaluated by mpmath. It shares no code with the kernels, nor with the search for their form."""

import math
import operator
from collections.abc import Callable, Mapping
from contextlib import suppress
from functools import cache, lru_cache, reduce
from statistics import NormalDist
from typing import Any, NamedTuple

import mpmath

from symderiv.algebra.operators import MATRIX_OPERATIONS, RELATIONS
from symderiv.algebra.term import Term
from symderiv.codegen.measurement import tails
from symderiv.codegen.measurement.points import Key, Point
from symderiv.functions import FUNCTIONS

_HUGE = 1e100  # mpmath fails on the error function of much more, and is slow on most functions
_AT_ANY_SIZE = frozenset(
    {*RELATIONS, *MATRIX_OPERATIONS, "add", "neg", "mul", "div", "abs", "sign", "min", "max", "sqrt", "log", "log1p"}
    | {"atan", "entry"}
)


class TrueValue(NamedTuple):
    entries: list[Any]  # row by row
    bits: int  # a precision that outlasts all cancellation in them


def true_value(formula: Term, point: Point) -> TrueValue | None:
    """None unless it has a real value well within the range of floats, and not 0."""
    bits = _precision(point)
    with suppress(ArithmeticError, ValueError):
        rough = _entries(formula, point, point.numbers, bits)
        for _ in range(3):
            bits *= 2
            fine = _entries(formula, point, point.numbers, bits)
            size = max(map(abs, fine))
            if max(abs(a - b) for a, b in zip(rough, fine, strict=True)) < size * 1e-20:
                return TrueValue(fine, bits) if 1e-290 < size < 1e300 else None
            rough = fine
    return None


def holds(given: Term, point: Point) -> bool:
    try:
        return bool(_entries(given, point, point.numbers, _precision(point))[0])
    except (ArithmeticError, ValueError):
        return False


def condition_number(formula: Term, point: Point, value: TrueValue) -> float:
    """The sum, over the inputs, of the relative change in the value for a relative change in that input."""
    (exact, bits), total = value, 0.0
    mp, nudge = _context(bits), bits // 2
    try:
        for key, number in point.numbers.items():
            if key[0] not in point.counts:
                nudged = point.numbers | {key: number + mp.ldexp(number, -nudge)}
                change = max(abs(a - b) for a, b in zip(exact, _entries(formula, point, nudged, bits), strict=True))
                total += float(mp.ldexp(change / max(map(abs, exact)), nudge))
    except (ArithmeticError, ValueError):
        return math.inf
    return total


def _precision(point: Point) -> int:
    """Enough for terms to cancel down to the cube of the smallest input."""
    return 128 + 64 * (3 * max((abs(math.frexp(number)[1]) for number in point.numbers.values()), default=0) // 64)


@cache
def _context(bits: int) -> Any:
    context = mpmath.MPContext()
    context.prec = bits
    return context


def _entries(formula: Term, point: Point, numbers: Mapping[Key, Any], bits: int) -> list[Any]:
    mp = _context(bits)
    values = {key: mp.mpf(number) for key, number in numbers.items()}
    for name in point.matrices:
        values[name, ()] = matrix = mp.matrix(len(point.arguments[name]), len(point.arguments[name][0]))
        for (own, place), number in numbers.items():
            if own == name:
                matrix[place[0] - 1, place[1] - 1] = number
    value = _value(formula, values, mp, {})
    return list(value) if isinstance(value, mp.matrix) else [value]


def _value(node: Term, values: Mapping[Key, Any], mp: Any, known: dict[Term, Any]) -> Any:
    if node not in known:
        known[node] = value = _computed(node, values, mp, known)
        if isinstance(value, mp.mpc) or (isinstance(value, mp.mpf) and not mp.isfinite(value)):
            raise ValueError("no real value")
    return known[node]


def _computed(node: Term, values: Mapping[Key, Any], mp: Any, known: dict[Term, Any]) -> Any:
    op, args = node.op, node.args
    if op == "num":
        return mp.mpf(node.value.numerator) / node.value.denominator
    if op == "piecewise":
        for value, test in zip(args[::2], args[1::2], strict=True):
            if _value(test, values, mp, known):
                return _value(value, values, mp, known)
        raise ValueError("no case applies")
    if op == "forall":  # over the members of the one family that it speaks of
        family = next(part.value for part in args[0].walk() if part.op == "idx")
        places = (mp.mpf(place[0]) for name, place in values if name == family)
        return all(_value(args[0], {**values, (args[1].value, ()): place}, mp, {}) for place in places)
    if op == "integral":
        raise NotImplementedError(op)
    if op in ("sum", "product"):
        lower, upper = (int(_value(end, values, mp, known)) for end in args[2:])
        outer = {part: value for part, value in known.items() if args[1].value not in part.free}
        terms = [
            _value(args[0], {**values, (args[1].value, ()): mp.mpf(i)}, mp, dict(outer))
            for i in range(lower, upper + 1)
        ]
        return mp.fsum(terms) if op == "sum" else mp.fprod(terms)
    parts = [_value(arg, values, mp, known) for arg in args]
    if op in ("sym", "idx"):
        return values[node.value, tuple(map(int, parts))]
    if op in ("Phi", "erf", "erfc") and abs(parts[0]) > _HUGE:
        parts = [mp.sign(parts[0]) * _HUGE / 2]
    if op not in _AT_ANY_SIZE and any(abs(part) > _HUGE for part in parts[op == "pow" :]):
        raise ValueError("mpmath would take too long")
    if op in _OPERATIONS:
        return _OPERATIONS[op](mp, *parts)
    if op not in FUNCTIONS or not hasattr(mp, op):
        raise NotImplementedError(op)
    return getattr(mp, op)(*parts)


@lru_cache(maxsize=1 << 12)
def _quantile(mp: Any, p: Any) -> Any:
    """By Newton's method, from the nearer tail."""
    if p > 0.5:
        return -_quantile(mp, 1 - p)
    z = mp.mpf(NormalDist().inv_cdf(float(p)))
    for _ in range(math.ceil(math.log(mp.prec / 40, 3))):
        step = (mp.ncdf(z) - p) / mp.npdf(z)
        z -= step / (1 + z * step / 2)
    return z


_OPERATIONS: dict[str, Callable[..., Any]] = {
    **{op: lambda mp, *parts, op=op: reduce(getattr(operator, op), parts) for op in ("add", "mul", *RELATIONS)},
    "matmul": lambda mp, *parts: reduce(operator.mul, parts),
    "neg": lambda mp, x: -x,
    "div": lambda mp, x, y: x / y,
    "pow": lambda mp, x, y: x**y,
    "abs": lambda mp, x: abs(x),
    "min": lambda mp, *parts: min(parts),
    "max": lambda mp, *parts: max(parts),
    "and": lambda mp, *parts: all(parts),
    "or": lambda mp, *parts: any(parts),
    "not": lambda mp, x: not x,
    "pi": lambda mp: +mp.pi,
    "Phi": lambda mp, x: mp.ncdf(x),
    "phi": lambda mp, x: mp.npdf(x),
    "Phi_inv": _quantile,
    "polygamma": lambda mp, order, x: mp.psi(int(order), x),
    "expit": lambda mp, x: 1 / (1 + mp.exp(-x)),
    "log2": lambda mp, x: mp.log(x, 2),
    "gamma_tail": tails.gamma_tail,
    "beta_tail": tails.beta_tail,
    "t_tail": tails.t_tail,
    "nan": lambda mp: mp.nan,
    "entry": lambda mp, x: x[0, 0],
    "inverse": lambda mp, x: mp.inverse(x),
    "det": lambda mp, x: mp.det(x),
    "transpose": lambda mp, x: x.T,
    "trace": lambda mp, x: mp.fsum(x[i, i] for i in range(x.rows)),
    "identity": lambda mp, size: mp.eye(int(size)),
}
