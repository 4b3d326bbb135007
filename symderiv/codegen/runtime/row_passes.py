"""One pass over rows by NumPy, and any pass cut into blocks. See rows.py."""

from collections.abc import Callable, Iterator, Sequence
from functools import partial
from typing import Any

import numpy as np

from .arguments import Array
from .definition import Options
from .graph import CONDITIONS, Node, in_order, substituted
from .python_code import as_function
from .summation import reduced
from .threads import share

ROWS_A_BLOCK = 10_000  # its arrays stay in the cache, and BLAS keeps to one thread
ROWS_A_TASK = 1 << 16


def numpy_pass(ops: list[str], bodies: list[list[Node]], numbers: list[Node], columns: list[Node]) -> Any:
    def varies(node: Node) -> bool:
        """Surely: a branch that no cell takes may leave a single number."""
        return node in columns or (node.op not in ("where", *CONDITIONS) and any(map(varies, node.operands)))

    def summed(op: str, term: Node) -> Node:
        if op == "total" and term.op == "negative":
            return -summed(op, term.operands[0])
        if op == "total" and term.op in ("multiply", "square") and all(map(varies, term.operands)):
            return Node("call", [term.operands[0], term.operands[-1]], np.ndarray.dot)
        if op == "total" and varies(term):
            return Node("call", [term], _total)
        return Node("call", [term, columns[0]], lambda v, rows: reduced(op, np.broadcast_to(v, len(rows))))

    results: Sequence[Node] = [
        summed(op, body[0]) if len(body) == 1 else Node("call", body, _cross_products)
        for op, body in zip(ops, bodies, strict=True)
    ]
    ramps = [n for n in in_order(results) if n.op in ("minimum", "maximum") and any(_is_zero(x) for x in n.operands)]
    zeros = Node("call", columns[:1], lambda rows: _ZEROS[: len(rows)])  # NumPy compares with a single number slowly
    results = substituted(
        Node("outputs", results), {x: zeros for n in ramps for x in n.operands if _is_zero(x)}
    ).operands
    as_floats = {column: Node("call", [column], _floats) for column in columns}
    return as_function(substituted(Node("outputs", results), as_floats), [*numbers, *columns])


_floats = partial(np.asarray, dtype=float)


_ZEROS, _ONES = np.zeros(ROWS_A_BLOCK), np.ones(ROWS_A_BLOCK)


def _is_zero(node: Node) -> bool:
    return node.op == "constant" and node.value == 0


def _total(terms: Array) -> Any:
    return terms.dot(_ONES[: len(terms)])


def _cross_products(weights: Any, left: Array, right: Array) -> Array:
    if left.ndim and right.ndim:
        return (left.T * weights) @ right
    side = left if left.ndim else right
    sums = (weights if np.ndim(weights) else np.full(len(side), weights)) @ side
    return sums[:, np.newaxis] if left.ndim else sums[np.newaxis]


def in_blocks(block: Any, ops: Sequence[str], numbers: int, rows: int, options: Options) -> Callable[..., Any]:
    def run(*inputs: Any) -> Any:
        count = len(inputs[-1])
        if count <= rows:
            return block(*inputs)
        parts: list[Any] = [None] * -(-count // rows)

        def work(own: Iterator[int]) -> None:
            with np.errstate(all="ignore"):
                for task in own:
                    cut = slice(task * rows, (task + 1) * rows)
                    parts[task] = block(*inputs[:numbers], *[column[cut] for column in inputs[numbers:]])

        # NumPy's blocks are too short to let go of the interpreter for long.
        share(work, range(len(parts)), min(options.thread_count(), len(parts) // 2) if rows == ROWS_A_TASK else 1)
        return [reduced(op, values) for op, values in zip(ops, zip(*parts, strict=True), strict=True)]

    return run
