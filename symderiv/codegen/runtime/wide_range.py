"""A second try, in `long double`, where a step overflowed or underflowed although the result may not."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from .arguments import Array
from .graph import CONDITIONS, Node, in_order
from .special import implementation

_WITHIN_RANGE = CONDITIONS | {"constant", "where", "negative", "absolute", "sign", "floor", "ceil", "sqrt", "log"}
_DOUBLE = np.finfo(float)


def evaluated(result: Node, arguments: Mapping[Node, Any]) -> Array:
    """`long double` is slow, so it is kept for the cells at which some step is infinite, tiny or 0."""
    shape = np.broadcast_shapes(*map(np.shape, arguments.values()))
    with np.errstate(all="ignore"):
        steps, doubtful = _steps(result, arguments, float), np.zeros(shape, bool)
        for node, values in steps.items():
            if node.operands and node.op not in _WITHIN_RANGE:
                sizes = np.abs(values)
                doubtful |= (sizes < _DOUBLE.tiny) | (sizes > _DOUBLE.max)
        found = np.array(np.broadcast_to(steps[result], shape), float)
        cells = {node: np.broadcast_to(values, shape)[doubtful] for node, values in arguments.items()}
        found[doubtful] = _steps(result, cells, np.longdouble)[result]
    return found


def _steps(result: Node, arguments: Mapping[Node, Any], kind: type) -> dict[Node, Any]:
    values: dict[Node, Any] = {node: np.asarray(value, kind) for node, value in arguments.items()}
    for node in in_order([result], values):
        operands = [values[operand] for operand in node.operands]
        if node.op == "constant":
            values[node] = np.asarray(node.value, kind)
        elif hasattr(np, node.op) or node.op == "gamma":
            values[node] = implementation(node.op)(*operands)
        else:  # SciPy's functions know doubles only
            values[node] = np.asarray(implementation(node.op)(*(np.asarray(x, float) for x in operands)), kind)
    return values
