"""The costly side of a `where`, computed only for the cells that take it."""

from collections.abc import Callable, Container
from typing import Any, NamedTuple

import numpy as np

from .graph import CONDITIONS, Node, in_order

CHEAP = CONDITIONS | {"add", "subtract", "multiply", "divide", "negative", "square", "absolute"}
_MOST_CHEAP_STEPS = 6


class Branch(NamedTuple):
    """The value of a `branch` node, whose operands are the condition, the other side, and values for `inputs`."""

    result: Node
    inputs: tuple[Node, ...]


def with_branches(result: Node, inputs: Container[Node]) -> Node:
    copies: dict[Node, Node] = {}
    for node in in_order([result], inputs):
        branch = _set_apart(node, result, inputs) if node.op == "where" else None
        operands = (node.operands[0], node.operands[2], *branch.inputs) if branch else node.operands
        copied = [copies.get(operand, operand) for operand in operands]
        copies[node] = (
            Node("branch", copied, branch) if branch else Node(node.op, copied, node.value) if copied else node
        )
    return copies.get(result, result)


def _set_apart(choice: Node, result: Node, inputs: Container[Node]) -> Branch | None:
    condition, taken, other = choice.operands
    shared = {node for node in in_order([result, condition, other], {choice}) if node.operands or node in inputs}
    shared |= {node for node in in_order([taken]) if node in inputs}
    own = [node for node in in_order([taken], shared) if node.operands]
    if len(own) <= _MOST_CHEAP_STEPS and all(node.op in CHEAP for node in own):
        return None
    return Branch(taken, tuple(dict.fromkeys(part for node in own for part in node.operands if part in shared)))


def on_chosen_cells(function: Callable[..., Any]) -> Callable[..., Any]:
    """A `branch` on arrays, from the function that computes its result."""

    def branch(condition: Any, other: Any, *inputs: Any) -> Any:
        if not (count := np.count_nonzero(condition)):
            return other
        if count == np.size(condition):
            return function(*inputs)
        shape = np.broadcast_shapes(*{np.shape(operand) for operand in (condition, other, *inputs)})
        values = np.array(_spread(other, shape), float, order="C")
        chosen = np.flatnonzero(_spread(condition, shape))
        own = function(*(_spread(x, shape).ravel().take(chosen) if np.ndim(x) else x for x in inputs))
        values.ravel()[chosen] = own
        return values

    return branch


def _spread(values: Any, shape: tuple[int, ...]) -> Any:
    return values if np.shape(values) == shape else np.broadcast_to(values, shape)
