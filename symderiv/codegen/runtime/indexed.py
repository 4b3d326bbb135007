"""Kernels with sums, integrals or matrices. Their plain arguments broadcast, and each cell sees all the data."""

import contextvars
import math
from collections.abc import Mapping, Sequence
from functools import cached_property
from typing import Any

import numpy as np

from .arguments import Domain, Matrix, as_numbers, common_shape, domain_of
from .definition import Definition, Options
from .graph import arguments_in
from .labels import with_labels
from .layout import Layout
from .rows import NotRows, Rows, plain_axes
from .summation import Summation, WideSummation
from .wide_range import narrow


class Indexed:
    def __init__(self, definition: Definition, options: Options) -> None:
        self.definition, self.options = definition, options
        self._quiet = contextvars.Context()
        self._quiet.run(np.seterr, all="ignore")
        declarations = definition.declarations
        self._bound = Layout(declarations, dict.fromkeys(declarations) | dict(options.bound), complete=False)
        self._check_layout(self._bound, {})
        for members in self._bound.data.values():
            members.values = np.ascontiguousarray(members.values, float) if members.constant is None else members.values
        if options.target == "c":
            from .c.printer import refuse_what_is_missing

            refuse_what_is_missing(definition)
        try:
            self._rows: Rows | None = Rows(definition, options, self._flat(self._bound, {}))
        except NotRows:
            self._rows = None

    @cached_property
    def _summation(self) -> Any:
        if self.options.target != "c" or self._rows:
            return Summation
        from .c.summation import CompiledSums

        return CompiledSums(self.definition)

    @property
    def source(self) -> str:
        return "\n".join(self._rows.sources) if self._rows else self._summation.source

    def shortcut(self, names: Mapping[str, str]) -> tuple[list[str], dict[str, Any]]:
        """Code that takes plain numbers and arrays straight to the rows, and the names that it needs.

        `names` gives each symbol's parameter. Whatever is amiss, the general path finds again and reports.
        """
        if not self._rows:
            return [], {}
        declarations, counts = self.definition.declarations, dict[str, str]()
        namespace: dict[str, Any] = {"_ndarray": np.ndarray, "_quiet": self._quiet.copy, "_on_rows": self._on_rows}
        tests, checks, values = [], [], []
        counts |= {name: repr(count) for name, count in self._bound.counts.items()}
        for name in (name for name in self._rows.names if not isinstance(declarations[name], Domain)):
            axes, own = plain_axes(declarations[name]), names[name]
            tests.append(f"_type({own}) is _ndarray and {own}.ndim == {len(axes)} and {own}.dtype.kind in 'fiub'")
            for place, axis in enumerate(axes):
                count = f"{own}.shape[{place}] + {axis.first - 1 - axis.offset}"
                if (known := counts.setdefault(axis.counter, count) if axis.counter else "0") != count:
                    tests.append(f"{known} == {count}")
        tests += [
            f"({names[name]} is None or _type({names[name]}) is _int and {names[name]} == {count})"
            for name, count in counts.items()
        ]
        for name in self._rows.names:
            own, domain = counts.get(name, names[name]), domain_of(declarations[name])
            plain = isinstance(declarations[name], Domain)
            values.append(f"_float({own})" if plain else own)
            tests += [f"_type({own}) in _NUMBERS"] * (plain and name not in counts)
            if self.options.checks and domain != Domain(domain.text) and name not in self._rows.checked:
                namespace[f"_check_{names[name]}"] = domain.check
                tests += [domain.test(f"({own})")] * plain
                checks += [f"    _check_{names[name]}({name!r}, {own})"] * (not plain)
        lines = [f"if {' and '.join(tests) or True}:", *checks]
        lines += [f"    _result = _quiet().run(_on_rows, {', '.join(values)})", "    if _result is not None:"]
        return [*lines, "        return _result"], namespace

    def compute(self, *values: Any) -> Any:
        declarations = self.definition.declarations
        given = dict(zip(declarations, values, strict=True))
        layout = Layout(declarations, given, self._bound)
        self._check_layout(layout, self._bound.data)
        plain = [name for name, d in declarations.items() if isinstance(d, Domain) and name not in layout.counts]
        own = [given[name] for name in plain]
        if not self.definition.has_matrices:
            return with_labels(lambda *bare: self._cells(layout, plain, bare), own, self.definition.outputs)
        result = self._cells(layout, plain, own)
        vectors = [name for name, d in declarations.items() if isinstance(d, Matrix) and not d.axes[1].counter]
        columns = vectors and all(np.shape(given[name])[1:] == (1,) for name in vectors) and not self.definition.outputs
        return result[:, np.newaxis] if columns and np.ndim(result) == 1 and not plain else result

    def _cells(self, layout: Layout, names: list[str], values: Sequence[Any]) -> Any:
        arrays = {name: as_numbers(name, value) for name, value in zip(names, values, strict=True)}
        shape = common_shape(arrays)
        self._check(arrays)
        spread = {name: np.broadcast_to(array, shape) for name, array in arrays.items()}
        with np.errstate(all="ignore"):
            cells = [{name: float(array[cell]) for name, array in spread.items()} for cell in np.ndindex(shape)]
            results = [self._cell(layout, cell) for cell in cells]

        def gathered(parts: Sequence[Any]) -> Any:
            array = np.array(parts, float)
            return array.reshape(shape + array.shape[1:]) if shape or array.ndim > 1 else float(array[0])

        if outputs := self.definition.outputs:
            return outputs.kind._make(gathered([part[k] for part in results]) for k in range(len(outputs.kind._fields)))
        return gathered(results)

    def _cell(self, layout: Layout, numbers: dict[str, float]) -> Any:
        definition, threads = self.definition, self.options.thread_count()
        if self._rows:
            flat = self._flat(layout, numbers)
            if (result := self._on_rows(*(flat[name] for name in self._rows.names))) is not None:
                return result
        values: dict[str, Any] = {name: np.float64(number) for name, number in (numbers | layout.counts).items()}
        values |= {name: np.asarray(m.values, float) for name, m in layout.data.items() if definition.has_matrices}

        def lacks_a_value(names: set[str]) -> bool:
            return any(
                np.isnan(layout.data[name].values if name in layout.data else values[name]).any() for name in names
            )

        summation = self._summation(layout.data, values, threads)
        for text, condition in definition.conditions.items() if self.options.checks else ():
            if not np.all(summation.value(condition)) and not lacks_a_value(arguments_in(condition)):
                raise definition.broken(text, values)
        found = summation.value(definition.bundle)
        if not definition.has_matrices and not _is_safe(found) and not lacks_a_value(set(definition.declarations)):
            found = list(map(narrow, WideSummation(layout.data, values, threads).value(definition.bundle)))
        return definition.outputs.packed(found) if definition.outputs else found[0]

    def _on_rows(self, *values: Any) -> Any:
        """None if a given fails, or a result may have left the range of floats."""
        assert self._rows
        try:
            found = self._rows.function(*values)
        except (ArithmeticError, ValueError, IndexError):
            return None
        count, outputs = len(self.definition.results), self.definition.outputs
        if len(found) > count:
            found, holds = found[:count], found[count:]
            if not all(holds):
                return None
        if not outputs:
            return float(found[0]) if 1e-290 < abs(found[0]) < math.inf else None
        return outputs.packed(found) if _is_safe(found) else None

    def _flat(self, layout: Layout, numbers: dict[str, float]) -> dict[str, Any]:
        """The arguments as `Rows` takes them."""
        declarations = self.definition.declarations
        arrays = {
            n: m.values.reshape(m.values.shape[: len(plain_axes(declarations[n]))]) for n, m in layout.data.items()
        }
        return numbers | {name: float(count) for name, count in layout.counts.items()} | arrays

    def _check_layout(self, layout: Layout, done: Mapping[str, Any]) -> None:
        data = {name: members for name, members in layout.data.items() if name not in done}
        self._check({name: m.values if m.constant is None else m.values.flat[:1] for name, m in data.items()})
        self._check({name: np.array(count) for name, count in layout.counts.items()})

    def _check(self, arrays: dict[str, Any]) -> None:
        for name, array in arrays.items() if self.options.checks else ():
            domain_of(self.definition.declarations[name]).check(name, array)


def _is_safe(found: Sequence[Any]) -> bool:
    """Are all the results finite, and the first not 0?"""
    try:
        return abs(found[0]) > 1e-290 and math.isfinite(math.fsum(found))
    except (TypeError, ValueError, OverflowError):  # some are arrays, or infinite
        return all(np.isfinite(values).all() for values in found) and bool(np.any(found[0]))
