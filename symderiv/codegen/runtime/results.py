"""Kernels with several results: named ones, or a value with its derivatives."""

from collections import namedtuple
from collections.abc import Sequence
from itertools import combinations_with_replacement
from typing import Any, NamedTuple

import numpy as np

from .graph import Node, as_node


class WithGradient(NamedTuple):
    value: Any
    gradient: Any


class WithHessian(NamedTuple):
    value: Any
    gradient: Any
    hessian: Any


def named(**values: Any) -> Any:
    return Node("outputs", map(as_node, values.values()), Named(tuple(values)))


def derivatives(value: Any, gradient: Sequence[Any], hessian: Sequence[Any] = ()) -> Any:
    """`hessian` is the upper triangle, row by row. A parameter that is a vector has a table for each of its entries."""
    parts = [as_node(part) for part in (value, *gradient, *hessian)]
    return Node("outputs", parts, Derivatives(len(gradient), bool(hessian), any(part.op == "each" for part in parts)))


class Named:
    def __init__(self, names: tuple[str, ...]) -> None:
        self.kind: Any = namedtuple("Results", names)  # type: ignore[misc]

    def packed(self, values: Sequence[Any], arrays: Any = np) -> Any:
        return self.kind._make(float(value) if isinstance(value, float) else value for value in values)


class Derivatives:
    """The parameters run along the last axis of the gradient, and along the last two of the Hessian."""

    def __init__(self, count: int, second: bool, vectors: bool) -> None:
        self.kind: Any = WithHessian if second else WithGradient
        self._count, self._second, self._vectors = count, second, vectors
        self._places = np.zeros((count, count), np.intp)
        for place, pair in enumerate(combinations_with_replacement(range(count), 2), count + 1):
            self._places[pair] = self._places[pair[::-1]] = place

    def packed(self, values: Sequence[Any], arrays: Any = np) -> Any:
        """`arrays` is NumPy, or a module like it."""
        if self._vectors:
            return self._of_vectors(values, arrays)
        flat = arrays.array(values) if isinstance(values[0], float) else arrays.stack(values, axis=-1)
        if self._second:
            return WithHessian(values[0], flat[..., 1 : self._count + 1], flat.take(self._places, -1))
        return WithGradient(values[0], flat[..., 1:])

    def _of_vectors(self, values: Sequence[Any], arrays: Any) -> Any:
        pieces = [arrays.atleast_1d(piece) for piece in values[1 : self._count + 1]]
        if not self._second:
            return WithGradient(values[0], arrays.concatenate(pieces))

        def block(row: int, column: int) -> Any:
            if row > column:
                return block(column, row).T
            return arrays.asarray(values[self._places[row, column]]).reshape(len(pieces[row]), len(pieces[column]))

        rows = [arrays.concatenate([block(r, c) for c in range(self._count)], axis=1) for r in range(self._count)]
        whole = arrays.concatenate(rows)
        return WithHessian(values[0], arrays.concatenate(pieces), (whole + whole.T) / 2)
