"""Pointwise operations on floats and arrays. Each raises `NoValue` where it has none."""

import math
import operator
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np
from flint import arb

from symderiv.functions import FUNCTIONS, balls
from symderiv.refereeing.trial.samples import Value


class NoValue(Exception):
    """The term has no value at this point."""


class OutOfReach(Exception):
    """A trial cannot evaluate such a term at all."""


@dataclass(frozen=True)
class Identity:
    """A multiple of the identity matrix, of whatever size fits."""

    scale: float = 1.0


COMPARISONS = {
    "lt": operator.lt,
    "le": operator.le,
    "gt": operator.gt,
    "ge": operator.ge,
    "eq": operator.eq,
    "ne": operator.ne,
}
_QUICK: dict[str, Callable[..., float]] = {name: getattr(math, name) for name in ("exp", "log", "sqrt", "gamma")}


def is_matrix(value: Value) -> bool:
    return not isinstance(value, float)


def settled(value: Value) -> Value:
    return float(value[0, 0]) if isinstance(value, np.ndarray) and value.size == 1 else value


def total(values: list[Value]) -> Value:
    if not any(map(is_matrix, values)):
        return math.fsum(values)
    arrays = [value for value in values if isinstance(value, np.ndarray)]
    scale = sum(value.scale for value in values if isinstance(value, Identity))
    if any(value != 0 for value in values if not is_matrix(value)) or len({array.shape for array in arrays}) > 1:
        raise NoValue
    if not arrays:
        return Identity(scale)
    return sum(arrays) + scale * np.eye(*arrays[0].shape) if scale else sum(arrays)


def product(values: list[Value]) -> Value:
    """From a row to the next column is a number."""
    scale, run, is_identity = 1.0, list[Value](), False
    for value in values:
        if isinstance(value, np.ndarray):
            run.append(value)
            rows = [place for place, one in enumerate(run) if one.shape[0] == 1]
            if rows and value.shape[1] == 1:
                scale *= settled(_chained(run[rows[-1] :]))
                del run[rows[-1] :]
                is_identity = False
        else:
            is_identity |= isinstance(value, Identity)
            scale *= value.scale if isinstance(value, Identity) else value
    return scale * _chained(run) if run else Identity(scale) if is_identity else scale


def _chained(run: list[Value]) -> Value:
    result = run[0]
    for factor in run[1:]:
        result = result @ factor
    return result


def power(base: Value, exponent: Value) -> Value:
    if isinstance(base, Identity):
        return Identity(math.pow(base.scale, exponent))
    if not is_matrix(base):
        return math.pow(base, exponent)
    if exponent != int(exponent) or (exponent < 0 and np.linalg.cond(base) > 1e7):
        raise NoValue
    return np.linalg.matrix_power(base, int(exponent))


def operation(op: str, values: list[Value]) -> Value:
    if op in ("add", "mul"):
        return total(values) if op == "add" else product(values)
    first = values[0]
    if op in ("neg", "div"):
        return product([first, -1.0 if op == "neg" else 1.0 / values[1]])
    if op == "pow":
        return power(*values)
    if op in ("transpose", "trace", "det", "norm", "abs"):
        if isinstance(first, np.ndarray):
            return first.T if op == "transpose" else float(_OF_MATRICES[op](first))
        if isinstance(first, Identity) and op != "transpose":
            raise NoValue
        return abs(first) if op in ("abs", "norm") else first
    if any(map(is_matrix, values)):
        raise NoValue
    return _QUICK[op](*values) if op in _QUICK else _by_ball(op, values)


_OF_MATRICES: dict[str, Any] = {"trace": np.trace, "det": np.linalg.det, "abs": np.linalg.det, "norm": np.linalg.norm}


def _by_ball(op: str, values: list[float]) -> float:
    if op not in FUNCTIONS:
        raise OutOfReach
    try:
        return float(FUNCTIONS[op].value(*(balls.settled(arb(value)) for value in values)))
    except (balls.NoValue, balls.Undecided):
        raise NoValue from None


def blocks(rows: list[list[Value]]) -> Value:
    """A 0 or an identity takes the size of its neighbours."""

    def size(line: Any, side: int) -> int:
        return next((entry.shape[side] for entry in line if isinstance(entry, np.ndarray)), 1)

    def block(entry: Value, shape: tuple[int, int]) -> Value:
        if isinstance(entry, np.ndarray):
            return entry
        return entry.scale * np.eye(*shape) if isinstance(entry, Identity) else np.full(shape, entry)

    widths = [size(column, 1) for column in zip(*rows, strict=True)]
    return settled(np.block([[block(e, (size(row, 0), w)) for e, w in zip(row, widths, strict=True)] for row in rows]))
