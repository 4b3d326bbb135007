"""Sums over families by compiled loops."""

import ctypes
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from ..definition import Definition
from ..graph import REDUCTIONS, Node, in_order
from ..layout import Members
from ..summation import NEUTRAL, Summation, reduced
from .compiler import header, library
from .printer import prelude
from .reduction import Reduction

_MOST_INDICES, _MOST_LANES = 4, 8
_SHORT, _MANY_TERMS = 16, 1 << 16  # so many short and even inner sums repay compiling for their length


class _Family(ctypes.Structure):
    _fields_ = [
        *((name, ctypes.c_void_p) for name in ("values", "starts")),
        *((name, ctypes.c_int64) for name in ("last", "rows")),
        *((name, ctypes.c_int64 * _MOST_INDICES) for name in ("firsts", "steps")),
    ]


class CompiledSums:
    """Called as the class `Summation` is."""

    def __init__(self, definition: Definition) -> None:
        name = definition.formula.__name__
        nodes = in_order([definition.result])
        if any(node.op == "member" and len(node.operands) > _MOST_INDICES for node in nodes):
            raise NotImplementedError(f"the C target takes at most {_MOST_INDICES} indices, and {name} has more")
        outermost = [node for node in nodes if node.op in REDUCTIONS and not node.indices and not node.places]
        self.reductions = {node: Reduction(node, f"sum{place}", {}) for place, node in enumerate(outermost)}
        self.source = _source(list(self.reductions.values()))
        loaded = library(self.source)
        self._compiled: dict[Any, Any] = {(node, ()): loaded[f"sum{place}"] for place, node in enumerate(outermost)}

    def compiled(self, node: Node, fixed: Mapping[Node, float]) -> Any:
        key = node, tuple(fixed.values())
        if key not in self._compiled:
            self._compiled[key] = library(f"#define SHORT {_SHORT}\n" + _source([Reduction(node, "sum", fixed)])).sum
        return self._compiled[key]

    def __call__(self, data: Mapping[str, Members], numbers: Mapping[str, Any], threads: int) -> Summation:
        return _CSummation(self, data, numbers, threads)


class _CSummation(Summation):
    def __init__(
        self, sums: CompiledSums, data: Mapping[str, Members], numbers: Mapping[str, Any], threads: int
    ) -> None:
        super().__init__(data, numbers, threads)
        self._sums = sums
        self._arrays = {name: _doubles(members.values) for name, members in data.items()}
        self._families = {name: _described(self._arrays[name], members) for name, members in data.items()}

    def partial_results(self, group: Sequence[Node], terms: range) -> list[Any]:
        if any(node not in self._sums.reductions for node in group):  # it belongs to a given, or to a table
            return super().partial_results(group, terms)
        return [self._partial_result(node, terms) for node in group]

    def _partial_result(self, node: Node, terms: range) -> float:
        reduction = self._sums.reductions[node]
        function = self._sums.compiled(node, self._fixed_bounds(reduction) if len(terms) >= _MANY_TERMS else {})
        numbers = (ctypes.c_double * len(reduction.numbers))(*(self.known[part] for part in reduction.numbers))
        families = (_Family * len(reduction.families))(*(self._families[name] for name in reduction.families))
        lanes = (ctypes.c_double * _MOST_LANES)(*[NEUTRAL[node.op]] * _MOST_LANES)
        if function(ctypes.c_double(terms[0]), ctypes.c_double(terms[-1]), numbers, families, lanes):
            raise MemoryError("there is no room for the terms of an inner sum")
        return reduced(node.op, lanes[:])

    def _fixed_bounds(self, reduction: Reduction) -> dict[Node, float]:
        """Those of the inner sums, if all are short and the same throughout, and the data are tables; or else none."""
        fixed: dict[Node, Any] = {}
        for index in reduction.inner_indices:
            for end in index.operands:
                fixed[end] = self.data[end.value].constant if end.op == "member" else self.known.get(end)
            lower, upper = (fixed[end] for end in index.operands)
            if lower is None or upper is None or not 0 <= upper - lower < _SHORT:
                return {}
        return fixed if all(self.data[name].lengths is None for name in reduction.families) else {}


def _source(reductions: list[Reduction]) -> str:
    return "\n".join([prelude(), header("families.h"), *(reduction.text for reduction in reductions)])


def _doubles(values: Any) -> Any:
    """Without a copy if they are doubles that lie in order, and one value if they are all the same."""
    if not values.size or not any(values.strides):
        return np.full((1,) * values.ndim, values.flat[0] if values.size else 0, float)
    return np.require(values, float, ["C", "A"])


def _described(values: Any, members: Members) -> _Family:
    ragged = members.lengths is not None
    steps = [0, 1] if ragged else [step // 8 * (n > 1) for step, n in zip(values.strides, values.shape, strict=True)]
    starts, rows = (members.starts.ctypes.data, len(members.starts)) if ragged else (None, len(values))
    return _Family(values.ctypes.data, starts, values.size - 1, rows, tuple(members.firsts), tuple(steps))
