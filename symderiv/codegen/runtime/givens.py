"""The check of a condition on several arguments, cell by cell."""

from collections.abc import Mapping

import numpy as np

from .arguments import Array
from .definition import Definition
from .graph import Node, in_order
from .python_code import as_function
from .wide_range import evaluated


class Given:
    def __init__(self, definition: Definition, text: str) -> None:
        self._definition, self._text, self._condition = definition, text, definition.conditions[text]
        self.arguments = [node for node in in_order([self._condition]) if node.op == "argument"]
        self._function = as_function(self._condition, self.arguments)

    def check(self, arguments: Mapping[Node, Array]) -> None:
        """Raise ValueError at the first cell that fails and has no missing value."""
        arrays = {node: np.asarray(arguments[node], float) for node in self.arguments}
        with np.errstate(all="ignore"):
            holds = self._function(*arrays.values())
        if holds.all():
            return
        # The second opinion is for a side that left the range of floats.
        fails, *cells = np.broadcast_arrays(~np.logical_or(holds, evaluated(self._condition, arrays)), *arrays.values())
        if (fails := fails & ~np.isnan(cells).any(axis=0)).any():
            shown = {node.value: values[fails][0] for node, values in zip(arrays, cells, strict=True)}
            raise self._definition.broken(self._text, shown)
