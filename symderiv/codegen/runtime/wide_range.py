"""A second try, in `long double`, where a step overflowed or underflowed although the result may not."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from .graph import Node, in_order
from .special import implementation


def evaluated(result: Node, arguments: Mapping[Node, Any], kind: type = np.longdouble) -> Any:
    values: dict[Node, Any] = {node: np.asarray(value, kind) for node, value in arguments.items()}
    with np.errstate(all="ignore"):
        for node in in_order([result], values):
            operands = [values[operand] for operand in node.operands]
            if node.op == "constant":
                values[node] = np.asarray(node.value, kind)
            elif hasattr(np, node.op):
                values[node] = implementation(node.op)(*operands)
            else:  # SciPy's functions know doubles only
                values[node] = np.asarray(implementation(node.op)(*(part.astype(float) for part in operands)), kind)
        return np.asarray(values[result], float)
