"""Sums over families, integrals and matrices, by NumPy.

An outermost index is cut into blocks and runs along the last axis. Each index within it takes one more axis in front,
so a block of matched sets is stored member by member. Sets of one size go together, and need no padding.
"""

import itertools
from collections.abc import Iterator, Mapping, Sequence
from typing import Any

import numpy as np

from . import wide_range
from .arguments import Array
from .graph import BINDERS, INTEGRALS, REDUCTIONS, Node, as_node, in_order, passes, substituted
from .layout import Members
from .operations import implementation
from .quadrature import scaled_integral
from .threads import share

_TERMS_A_TASK = 1 << 16
_CELLS_A_BLOCK, _CELLS_A_BLOCK_OF_INTEGRALS = 120_000, 4_000
_REDUCERS = {"total": np.add, "product": np.multiply, "largest": np.maximum}
NEUTRAL = {"total": 0.0, "product": 1.0, "largest": -np.inf}


def reduced(op: str, values: Any, axis: int = 0) -> Any:
    return _REDUCERS[op].reduce(values, initial=NEUTRAL[op], axis=axis)


class Summation:
    """The values of a formula's nodes at one cell of its plain arguments."""

    operation: Any = staticmethod(implementation)
    reduced: Any = staticmethod(reduced)

    def __init__(self, data: Mapping[str, Members], numbers: Mapping[str, Any], threads: int) -> None:
        self.data, self._numbers, self._threads = data, numbers, threads
        self.known: dict[Node, Any] = {}

    def value(self, root: Node) -> Any:
        root = substituted(root, {node: self._expanded_table(node) for node in in_order([root]) if node.op == "each"})
        for group in passes(root, self.known):
            self._settle([operand for node in group for operand in node.operands])
            self.known.update(zip(group, self._outermost(group), strict=True))
        self._settle([root])
        return self.known[root]

    def partial_results(self, group: Sequence[Node], terms: range) -> list[Any]:
        """Outermost reductions over some of the values of their one index."""
        index = group[0].operands[1]
        steps = in_order([node.operands[0] for node in group], self.known.keys() | {index})
        parts: dict[Node, list[Any]] = {node: [] for node in group}
        for lanes in self._blocks(steps, index, terms):
            values = self._block(steps, index, lanes)
            for node in group:
                own = np.broadcast_to(np.reshape(values[node.operands[0]], -1), len(lanes))
                parts[node].append(self.reduced(node.op, own))
        return [self.reduced(node.op, parts[node]) for node in group]

    def _settle(self, roots: list[Node]) -> None:
        """Compute all that no index changes. The outermost reductions among it are known already."""
        for node in in_order(roots, self.known):
            if node.op == "argument":
                self.known[node] = self._numbers[node.value]
            elif not node.indices:
                self.known[node] = self._step(node, self.known)

    def _expanded_table(self, table: Node) -> Node:
        """The table with a copy of its formula for each entry. The copies share all that no place changes."""
        entry, *places = table.operands
        spans = [np.arange(self.value(place.operands[0]), self.value(place.operands[1]) + 1) for place in places]
        shape = tuple(map(len, spans))
        if not any(node.places and node.op in (*BINDERS, "unit") for node in in_order([entry])):
            grid = {place: Node("fixed", value=span) for place, span in zip(places, np.ix_(*spans), strict=True)}
            return Node("call", [substituted(entry, grid)], lambda values: np.broadcast_to(values, shape))
        cells = (dict(zip(places, map(as_node, cell), strict=True)) for cell in itertools.product(*spans))
        return Node("call", [substituted(entry, cell) for cell in cells], lambda *values: np.reshape(values, shape))

    def _outermost(self, group: list[Node]) -> list[Any]:
        lower, upper = (np.real(self.known[bound]) for bound in group[0].operands[1].operands)
        if np.isnan(lower + upper):
            return [np.float64(np.nan)] * len(group)
        if not (float(lower).is_integer() and float(upper).is_integer()):
            raise ValueError(f"a sum or product runs between whole numbers, but got {lower} and {upper}")
        terms = range(int(lower), int(upper) + 1)
        parts: list[Any] = [None] * -(-len(terms) // _TERMS_A_TASK)

        def work(own: Iterator[int]) -> None:
            with np.errstate(all="ignore"):
                np.setbufsize(512)  # so that rows are not copied in order to broadcast; `errstate` restores it
                for task in own:
                    parts[task] = self.partial_results(group, terms[task * _TERMS_A_TASK : (task + 1) * _TERMS_A_TASK])

        share(work, range(len(parts)), self._threads)
        return [self.reduced(node.op, [part[place] for part in parts]) for place, node in enumerate(group)]

    def _blocks(self, steps: list[Node], index: Node, terms: range) -> Iterator[range | Array]:
        """The terms in groups whose inner sums are equally long."""
        inner = [node for node in steps if node.op == "index" and node.indices <= {node, index}]
        bounds = [bound for node in inner for bound in node.operands]
        values = self._block(in_order(bounds, self.known.keys() | {index}), index, terms)
        lengths = np.ones(1)
        for node in inner:
            lengths = np.maximum(lengths, np.ravel(values[node.operands[1]] - values[node.operands[0]] + 1))
        groups: list[tuple[Any, Any]] = [(terms, lengths[0])]
        if lengths.min() < lengths.max():
            order = np.argsort(lengths.astype(np.min_scalar_type(int(lengths.max()))), kind="stable")
            runs = np.split(order, np.flatnonzero(np.diff(lengths[order])) + 1)
            groups = [(run + terms.start, lengths[run[0]]) for run in runs]
        cells = _CELLS_A_BLOCK_OF_INTEGRALS if any(node.op in INTEGRALS for node in steps) else _CELLS_A_BLOCK
        cells = min(cells, max(1024, 200 * cells // max(len(steps), 1)))
        for lanes, length in groups:
            step = max(1, cells // int(length))
            yield from (lanes[start : start + step] for start in range(0, len(lanes), step))

    def _block(self, steps: list[Node], index: Node, lanes: range | Array) -> dict[Node, Any]:
        places = np.arange(lanes.start, lanes.stop, dtype=float) if isinstance(lanes, range) else lanes.astype(float)
        values = self.known | {index: places}
        last_use = {operand: node for node in steps for operand in node.operands if operand.indices - {index}}
        if any(node.op in INTEGRALS for node in steps):  # which come back to their operands again and again
            steps, last_use = _ready(steps, values), {}
        for node in steps:
            if node.op == "member" and (constant := self.data[node.value].constant) is not None:
                values[node] = np.full((1,) * max(np.ndim(values[place]) for place in node.operands), constant)
            elif node.op == "member" and node.operands[0] is index and isinstance(lanes, range):
                values[node] = self._neighbours(node, lanes, values)
            else:
                values[node] = self._step(node, values)
            for operand in node.operands:
                if last_use.get(operand) is node and operand.op != "index" and node.op != "index":
                    values.pop(operand, None)  # so that the next step gets memory that is still in the cache
        return values

    def _neighbours(self, node: Node, lanes: range, values: dict[Node, Any]) -> Any:
        """Members of neighbouring rows, by slicing where that is possible."""
        members = self.data[node.value]
        rows = members.values[lanes.start - members.firsts[0] : lanes.stop - members.firsts[0]]
        if members.lengths is None and rows.ndim == 1:
            return np.asarray(rows, float)
        if members.lengths is None and rows.ndim == 2 and rows.size:
            columns = values[node.operands[1]]
            if np.shape(columns)[-1:] in ((), (1,)):
                chosen = columns.ravel() - members.firsts[1]
                if chosen.size == 1:
                    rows = rows[:, min(max(int(chosen[0]), 0), rows.shape[1] - 1)]
                elif not np.array_equal(chosen, np.arange(rows.shape[1])):
                    rows = rows.take(chosen.astype(np.intp), axis=1, mode="clip")
                return np.asarray(rows.T, float, order="C").reshape(*columns.shape[:-1], len(lanes))
        return self._step(node, values)

    def _step(self, node: Node, values: dict[Node, Any]) -> Any:
        if node.op in INTEGRALS:
            return self._integral(node, values)
        operands = [values[operand] for operand in node.operands]
        if node.op in ("constant", "fixed"):
            return np.float64(node.value)
        if node.op in ("call", "outputs"):
            return node.value(*operands) if node.op == "call" else operands
        if node.op == "member":
            return np.asarray(self.data[node.value].at(list(map(np.real, operands))), float)
        if node.op == "index":
            return np.arange(operands[0].real.min(), operands[1].real.max() + 1).reshape(-1, *[1] * node.value)
        if node.op not in REDUCTIONS:
            return self.operation(node.op)(*operands)
        terms, places = operands
        lower, upper = (values[bound].real for bound in node.operands[1].operands)
        if any(end.size > 1 and np.ptp(end) for end in (lower, upper)):
            terms = np.where((lower <= places) & (places <= upper), terms, NEUTRAL[node.op])
        elif terms.ndim < places.ndim or terms.shape[-places.ndim] != len(places):  # the terms are all the same
            terms = np.broadcast_to(terms, np.broadcast_shapes(terms.shape, places.shape))
        return self.reduced(node.op, terms, -places.ndim)

    def _integral(self, node: Node, values: dict[Node, Any]) -> Any:
        """Its variable takes an axis in front, as an index would."""
        factor, variable, exponent = node.operands
        steps = _ready(in_order([factor, exponent], values.keys() | {variable}), {**values, variable: None})

        def integrand(points: Array) -> tuple[Any, Any]:
            inside = values | {variable: points}
            for step in steps:
                inside[step] = self._step(step, inside)
            return wide_range.narrow(inside[factor]), wide_range.narrow(inside[exponent])

        axes = np.zeros((1,) * variable.value)
        lower, upper = (wide_range.narrow(values[bound]) + axes for bound in variable.operands)
        size, scale = scaled_integral(integrand, lower, upper)
        if node.op == "log_integral":
            return np.log(np.abs(size)) + scale
        return self.operation("multiply")(size, self.operation("exp")(scale))


class WideSummation(Summation):
    """The second try, with an unbounded exponent. Its values are wide numbers."""

    operation, reduced = staticmethod(wide_range.widened), staticmethod(wide_range.reduced)


def _ready(steps: list[Node], values: Mapping[Node, Any]) -> list[Node]:
    """Without those that wait for the variable of an integral."""
    return [node for node in steps if all(index.op != "variable" or index in values for index in node.indices)]
