"""A plan carried out on blocks by NumPy, in buffers that are used again and again."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from .arguments import Array, Domain
from .branches import on_chosen_cells, with_branches
from .graph import CONDITIONS, Node, in_order, record
from .operations import implementation
from .plan import Plan
from .python_code import as_function


class NumpyLoop:
    """One for each thread. Its slots hold the inputs, then the result's block, then the buffers."""

    def __init__(self, plan: Plan, domains: Mapping[Node, Domain]) -> None:
        slots = {node: place for place, node in enumerate(plan.inputs)}
        self._checks = [(slots[node], node.value, domain) for node, domain in domains.items()]
        self._converted = [slots[node] for node, values in plan.large.items() if values.dtype != float]
        self._buffers: list[Array] = []
        self._views: dict[tuple[int, ...], list[Array]] = {}
        self._steps: list[tuple[Any, list[int]]] = []
        nodes = in_order([with_branches(plan.result, slots)], slots) or [record("positive", plan.result)]
        last_use = {operand: node for node in nodes for operand in node.operands}
        free: dict[bool, list[int]] = {False: [], True: []}
        for node in nodes:
            for operand in dict.fromkeys(node.operands):
                if last_use[operand] is node and operand not in plan.inputs:
                    free[operand.op in CONDITIONS].append(slots[operand])
            logical = node.op in CONDITIONS
            if not free[logical] and node is not nodes[-1]:
                self._buffers.append(np.empty(self.block_size(plan), bool if logical else float))
                free[logical].append(len(plan.inputs) + len(self._buffers))
            slots[node] = len(plan.inputs) if node is nodes[-1] else free[logical].pop()
            self._steps.append((_writing(node), [slots[operand] for operand in (*node.operands, node)]))

    @staticmethod
    def block_size(plan: Plan) -> int:
        """Smaller blocks would keep threads waiting for the interpreter. Large arguments share the cache."""
        return 1 << 16 if plan.large else 1 << 17

    def __call__(self, inputs: list[Array], out: Array) -> None:
        """Raises FloatingPointError if a step leaves the range of floats."""
        if out.shape not in self._views:
            self._views[out.shape] = [buffer[: out.size].reshape(out.shape) for buffer in self._buffers]
        slots = [*inputs, out, *self._views[out.shape]]
        for place in self._converted:
            slots[place] = inputs[place].astype(float)
        for function, places in self._steps:
            function(*[slots[place] for place in places])
        for place, name, domain in self._checks:  # last, when the arithmetic has brought the values into the cache
            domain.check(name, inputs[place])


def _writing(node: Node) -> Any:
    """The operation as a function that writes to its last argument."""
    function = on_chosen_cells(as_function(*node.value)) if node.op == "branch" else implementation(node.op)
    if not isinstance(function, np.ufunc):
        return lambda *operands: np.copyto(operands[-1], function(*operands[:-1]))
    if node.op in ("minimum", "maximum"):
        return lambda first, second, out: function(first, second, out=out)
    return function
