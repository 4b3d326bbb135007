"""Kernels with sums or matrices. Their plain arguments broadcast, and each cell of those sees all the data."""

from typing import Any

import numpy as np

from .arguments import Domain, Matrix, as_numbers, common_shape, domain_of
from .definition import Definition, Options
from .graph import in_order
from .labels import with_labels
from .layout import Layout
from .summation import Summation


class Indexed:
    def __init__(self, definition: Definition, options: Options) -> None:
        self.definition, self.options = definition, options
        self._summation: Any = Summation
        if options.target == "c":
            from .c.summation import CompiledSums

            self._summation = CompiledSums(definition)

    @property
    def c_source(self) -> str:
        return self._summation.source

    def compute(self, *values: Any) -> Any:
        declarations = self.definition.declarations
        given = dict(zip(declarations, values, strict=True))
        layout = Layout(declarations, given)
        self._check({name: m.values if m.constant is None else m.values.flat[:1] for name, m in layout.data.items()})
        self._check({name: np.array(count) for name, count in layout.counts.items()})
        plain = [name for name, d in declarations.items() if isinstance(d, Domain) and name not in layout.counts]
        if not self.definition.has_matrices:
            return with_labels(lambda *bare: self._cells(layout, plain, bare), [given[name] for name in plain])
        result = self._cells(layout, plain, tuple(given[name] for name in plain))
        vectors = [name for name, d in declarations.items() if isinstance(d, Matrix) and not d.axes[1].counter]
        columns = vectors and all(np.shape(given[name])[1:] == (1,) for name in vectors)
        return result[:, np.newaxis] if columns and np.ndim(result) == 1 and not plain else result

    def _cells(self, layout: Layout, names: list[str], values: tuple[Any, ...]) -> Any:
        arrays = {name: as_numbers(name, value) for name, value in zip(names, values, strict=True)}
        shape = common_shape(arrays)
        self._check(arrays)
        spread = {name: np.broadcast_to(array, shape) for name, array in arrays.items()}
        with np.errstate(all="ignore"):
            cells = [{name: array[cell] for name, array in spread.items()} for cell in np.ndindex(shape)]
            results = np.array([self._cell(layout, cell | layout.counts) for cell in cells], float)
        results = results.reshape(shape + results.shape[1:])
        return results if results.ndim else float(results)

    def _cell(self, layout: Layout, numbers: dict[str, Any]) -> Any:
        definition = self.definition
        values: dict[str, Any] = {name: np.float64(number) for name, number in numbers.items()}
        if definition.has_matrices:
            values |= {name: np.asarray(members.values, float) for name, members in layout.data.items()}
            for text, given in definition.givens.items() if self.options.checks else ():
                if not definition.call(given, values):
                    raise definition.broken(text, values)
            return definition.call(definition.formula, values)
        summation = self._summation(layout.data, values, self.options.thread_count())
        for text, condition in definition.conditions.items() if self.options.checks else ():
            used = [values[node.value] for node in in_order([condition]) if node.op == "argument"]
            if not summation.value(condition) and not np.isnan(used).any():
                raise definition.broken(text, values)
        return summation.value(definition.result)

    def _check(self, arrays: dict[str, Any]) -> None:
        for name, array in arrays.items() if self.options.checks else ():
            domain_of(self.definition.declarations[name]).check(name, array)
