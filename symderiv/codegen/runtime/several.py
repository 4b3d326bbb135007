"""Kernels that give several values for each cell of their broadcast arguments."""

import math
from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np

from .arguments import Array, as_numbers, common_shape
from .blocks import Block, blocks, part
from .definition import Definition, Options
from .elementwise import Elementwise, with_axes
from .labels import with_labels
from .python_code import as_function
from .threads import share
from .wide_range import evaluated

_CELLS_A_BLOCK = 1 << 14


class Several:
    """With NumPy, what the results share is computed once. With C, each has a compiled loop of its own."""

    def __init__(self, definition: Definition, options: Options) -> None:
        self.definition, self.options = definition, options
        self._nodes = list(definition.arguments.values())
        self._formula = as_function(definition.bundle, self._nodes)
        first, *others = definition.results
        self._singles = [Elementwise(definition, options, first)]
        if options.target == "c":
            self._singles += [Elementwise(definition, options._replace(checks=False), result) for result in others]
            self.source = "\n".join(single.source for single in self._singles)

    def shortcut(self, names: Mapping[str, str]) -> tuple[list[str], dict[str, Any]]:
        return [], {}

    def compute(self, *values: Any) -> Any:
        return with_labels(self._on_bare_values, values, self.definition.outputs)

    def _on_bare_values(self, *values: Any) -> Any:
        if self.options.target == "c":
            return self.definition.outputs.packed([single.compute(*values) for single in self._singles])
        named = {node.value: as_numbers(node.value, value) for node, value in zip(self._nodes, values, strict=True)}
        shape = common_shape(named)
        arrays = [with_axes(array, len(shape)) for array in named.values()]
        self._singles[0].check(*arrays)
        results = [np.empty(shape) for _ in self.definition.results]

        def work(own: Iterator[Block]) -> None:
            for block in own:
                found = self._block([np.asarray(part(array, block), float) for array in arrays])
                for result, values in zip(results, found, strict=True):
                    result[block] = values

        cuts = blocks(shape, _CELLS_A_BLOCK) if math.prod(shape) else []
        share(work, cuts, min(self.options.thread_count(), len(cuts) // 8))
        return self.definition.outputs.packed(results if shape else list(map(float, results)))

    def _block(self, arrays: list[Array]) -> Any:
        try:
            with np.errstate(all="ignore", over="raise", under="raise"):
                return self._formula(*arrays)
        except FloatingPointError:
            return [
                evaluated(result, dict(zip(self._nodes, arrays, strict=True))) for result in self.definition.results
            ]
