"""Sums over families, by NumPy.

An outermost index is cut into blocks and runs along the last axis. Each index within it takes one more axis in front,
so a block of matched sets is stored member by member. Sets of one size go together, and need no padding.
"""

from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np

from .arguments import Array
from .graph import REDUCTIONS, Node, in_order
from .layout import Members
from .special import implementation
from .threads import share

_TERMS_A_TASK = 1 << 16
_CELLS_A_BLOCK = 120_000
_REDUCERS = {"total": np.add, "product": np.multiply, "largest": np.maximum}
NEUTRAL = {"total": 0.0, "product": 1.0, "largest": -np.inf}


def reduced(op: str, values: Any, **options: Any) -> Any:
    return _REDUCERS[op].reduce(values, initial=NEUTRAL[op], **options)


class Summation:
    """The values of a formula's nodes at one cell of its plain arguments."""

    def __init__(self, data: Mapping[str, Members], numbers: Mapping[str, Any], threads: int) -> None:
        self.data, self._numbers, self._threads = data, numbers, threads
        self.known: dict[Node, Any] = {}

    def value(self, root: Node) -> Any:
        for node in in_order([root], self.known):
            if node.op == "argument":
                self.known[node] = self._numbers[node.value]
            elif not node.indices:
                self.known[node] = self._outermost(node) if node.op in REDUCTIONS else self._step(node, self.known)
        return self.known[root]

    def partial_result(self, node: Node, terms: range) -> float:
        """An outermost reduction over some of its terms."""
        body, index = node.operands
        steps = in_order([body], self.known.keys() | {index})
        parts = []
        for lanes in self._blocks(steps, index, terms):
            values = self._block(steps, index, lanes)[body]
            parts.append(reduced(node.op, np.broadcast_to(np.reshape(values, -1), len(lanes))))
        return reduced(node.op, parts)

    def _outermost(self, node: Node) -> Any:
        lower, upper = (self.known[bound] for bound in node.operands[1].operands)
        if np.isnan(lower + upper):
            return np.float64(np.nan)
        if not (float(lower).is_integer() and float(upper).is_integer()):
            raise ValueError(f"a sum or product runs between whole numbers, but got {lower} and {upper}")
        terms = range(int(lower), int(upper) + 1)
        parts = np.empty(-(-len(terms) // _TERMS_A_TASK))

        def work(own: Iterator[int]) -> None:
            with np.errstate(all="ignore"):
                np.setbufsize(512)  # so that rows are not copied in order to broadcast; `errstate` restores it
                for task in own:
                    parts[task] = self.partial_result(node, terms[task * _TERMS_A_TASK : (task + 1) * _TERMS_A_TASK])

        share(work, range(len(parts)), self._threads)
        return reduced(node.op, parts)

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
        for lanes, length in groups:
            step = max(1, _CELLS_A_BLOCK // int(length))
            yield from (lanes[start : start + step] for start in range(0, len(lanes), step))

    def _block(self, steps: list[Node], index: Node, lanes: range | Array) -> dict[Node, Any]:
        places = np.arange(lanes.start, lanes.stop, dtype=float) if isinstance(lanes, range) else lanes.astype(float)
        values = self.known | {index: places}
        last_use = {operand: node for node in steps for operand in node.operands if operand.indices - {index}}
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
        operands = [values[operand] for operand in node.operands]
        if node.op == "constant":
            return np.float64(node.value)
        if node.op == "member":
            return np.asarray(self.data[node.value].at(operands), float)
        if node.op == "index":
            return np.arange(operands[0].min(), operands[1].max() + 1).reshape(-1, *[1] * node.value)
        if node.op not in REDUCTIONS:
            return implementation(node.op)(*operands)
        terms, places = operands
        lower, upper = (values[bound] for bound in node.operands[1].operands)
        if any(end.size > 1 and np.ptp(end) for end in (lower, upper)):
            terms = np.where((lower <= places) & (places <= upper), terms, NEUTRAL[node.op])
        elif terms.ndim < places.ndim or terms.shape[-places.ndim] != len(places):  # the terms are all the same
            terms = terms * np.ones_like(places)
        return reduced(node.op, terms, axis=-places.ndim)
