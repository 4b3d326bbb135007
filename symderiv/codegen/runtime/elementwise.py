"""Kernels that give one value for each cell of their broadcast arguments."""

import contextvars
import math
from collections.abc import Iterator, Mapping
from functools import partial
from typing import Any

import numpy as np

from .arguments import Array, Domain, as_numbers, common_shape, domain_of
from .blocks import Block, blocks, part
from .definition import Definition, Options
from .givens import Given
from .graph import Node, in_order
from .labels import with_labels
from .numpy_loop import NumpyLoop
from .plan import Plan
from .python_code import as_function
from .threads import share
from .wide_range import evaluated

_FEW_CELLS = 1 << 16  # up to here, planning costs more than it saves
_COSTLY = ("gamma", "gammaln", "polygamma", "gamma_tail", "beta_tail", "log_gamma_tail", "log_beta_tail")
_CELLS_A_THREAD = 1 << 17


class Elementwise:
    def __init__(self, definition: Definition, options: Options, result: Node) -> None:
        self.definition, self.options, self._result = definition, options, result
        declared = {definition.arguments[name]: domain_of(d) for name, d in definition.declarations.items()}
        self._domains = {node: d for node, d in declared.items() if options.checks and d != Domain(d.text)}
        for node in [node for node in self._domains if node.value in options.bound]:
            with_labels(partial(_checked, self._domains.pop(node), node.value), [options.bound[node.value]])
        self._givens = [Given(definition, text) for text in definition.givens if options.checks]
        self._nodes = list(declared)
        self._is_costly = any(node.op in _COSTLY for node in in_order([result]))
        # NumPy keeps its error settings in a context variable, and entering a context is quicker than `errstate`.
        self._watchful = contextvars.Context()
        self._watchful.run(np.seterr, all="ignore", over="raise", under="raise")
        self._watchful.run(np.setbufsize, 512)
        self._formula = as_function(result, self._nodes)
        self._loop: Any = NumpyLoop
        if options.target == "c":
            from .c.elementwise import CLoop, source
            from .c.printer import refuse_what_is_missing

            refuse_what_is_missing(definition)
            self._loop, self.source = CLoop, source(result, self._nodes, self._domains)

    def shortcut(self, parameters: Mapping[str, str]) -> tuple[list[str], dict[str, Any]]:
        """Code that takes small float arrays of one shape straight to the formula, and the names that it needs."""
        names = list(parameters.values())
        listed = ", ".join(names)
        if not any(node.op == "argument" for node in in_order([self._result])):
            return [], {}
        if self.options.target == "c":
            from .c.elementwise import shortcut

            lines = [f"_result = _shortcut({listed})", "if _result is not None:"]
            lines += [f"    _check_all(*_map(_asarray, ({listed},)))"] * bool(self._givens) + ["    return _result"]
            namespace = {"_shortcut": shortcut(self.source, 2 * _CELLS_A_THREAD), "_map": map, "_asarray": np.asarray}
            return lines, namespace | {"_check_all": self.check}
        plain = [f"_type({name}) is _ndarray and {name}.dtype is _FLOAT" for name in names]
        sized = f"() != {' == '.join(f'{name}.shape' for name in names)} and {names[0]}.size <= {_FEW_CELLS}"
        checks = [f"    _check_all({listed})"] if self._domains or self._givens else []
        lines = [f"if {' and '.join([*plain, sized])}:", *checks, "    try:"]
        lines += [f"        return _copy().run(_formula, {listed})", "    except _FAILURES:", "        pass"]
        namespace = {"_ndarray": np.ndarray, "_FLOAT": np.dtype(float), "_copy": self._watchful.copy}
        return lines, namespace | {"_formula": self._formula, "_check_all": self.check}

    def compute(self, *values: Any) -> Any:
        return with_labels(self._on_bare_values, values)

    def _on_bare_values(self, *values: Any) -> Any:
        named = {node.value: as_numbers(node.value, value) for node, value in zip(self._nodes, values, strict=True)}
        shape, arrays = common_shape(named), list(named.values())
        if math.prod(shape) <= _FEW_CELLS:
            return self._at_once(arrays, shape)
        if (found := self._looked_up(arrays, shape)) is not None:
            return found
        flat = all(array.size == 1 or (array.shape == shape and array.flags.c_contiguous) for array in arrays)
        out = np.empty(math.prod(shape) if flat else shape)
        arrays = [with_axes(array.reshape(-1) if flat else array, out.ndim) for array in arrays]
        self._watchful.copy().run(self._in_blocks, dict(zip(self._nodes, arrays, strict=True)), out)
        return out.reshape(shape)

    def _looked_up(self, arrays: list[Array], shape: tuple[int, ...]) -> Array | None:
        """Where the one array holds counts, a costly formula is computed once for each count."""
        counts, *others = sorted(arrays, key=np.size, reverse=True)
        if not self._is_costly or any(other.size > 1 for other in others) or counts.item(0) % 1 or counts.item(-1) % 1:
            return None
        least, most = float(counts.min()), float(counts.max())
        if not (most - least < _FEW_CELLS / 8 and least % 1 == 0 and abs(least) < 2**52):
            return None
        own = [np.arange(least, most + 1) if array is counts else np.asarray(array, float).ravel() for array in arrays]
        table, found = evaluated(self._result, dict(zip(self._nodes, own, strict=True))), np.empty(counts.shape)
        for block in blocks(counts.shape, _FEW_CELLS):
            places = counts[block].astype(np.intp)
            if not (places == counts[block]).all():
                return None
            self.check(*(counts[block] if array is counts else array for array in arrays))
            table.take(places - int(least), out=found[block], mode="clip")
        return found.reshape(shape)

    def _at_once(self, arrays: list[Array], shape: tuple[int, ...]) -> Any:
        self.check(*arrays)
        try:
            result = self._watchful.copy().run(self._formula, *(np.asarray(array, float) for array in arrays))
        except FloatingPointError:
            result = evaluated(self._result, dict(zip(self._nodes, arrays, strict=True)))
        if not shape:
            return float(result)
        return result if result.shape == shape else np.broadcast_to(result, shape).copy()

    def _in_blocks(self, arguments: dict[Node, Array], out: Array) -> None:
        try:
            plan = Plan(self._result, arguments, out.shape)
        except FloatingPointError:
            self._carefully(arguments, out)
            return
        for node, domain in self._domains.items():
            if node not in plan.large:
                domain.check(node.value, arguments[node])
        large = [given for given in self._givens if not plan.is_small([arguments[node] for node in given.arguments])]
        for given in self._givens:
            if given not in large:
                given.check(arguments)
        threads = min(self.options.thread_count(), out.size // _CELLS_A_THREAD)
        work = partial(self._run, plan, large, arguments, out)
        share(lambda own: self._watchful.copy().run(work, own), blocks(out.shape, self._loop.block_size(plan)), threads)

    def _run(
        self, plan: Plan, givens: list[Given], arguments: dict[Node, Array], out: Array, own: Iterator[Block]
    ) -> None:
        loop = self._loop(plan, {node: domain for node, domain in self._domains.items() if node in plan.large})
        for block in own:
            try:
                loop([part(values, block) for values in plan.inputs.values()], out[block])
            except FloatingPointError:
                self._carefully({node: part(values, block) for node, values in arguments.items()}, out[block])
            for given in givens:
                given.check({node: part(arguments[node], block) for node in given.arguments})

    def _carefully(self, arguments: dict[Node, Array], out: Array) -> None:
        for block in blocks(out.shape, _FEW_CELLS // 4):
            parts = {node: part(values, block) for node, values in arguments.items()}
            self.check(*parts.values())
            out[block] = evaluated(self._result, parts)

    def check(self, *arrays: Array) -> None:
        arguments = dict(zip(self._nodes, arrays, strict=True))
        for node, domain in self._domains.items():
            domain.check(node.value, arguments[node])
        for given in self._givens:
            given.check(arguments)


def _checked(domain: Domain, name: str, value: Any) -> Array:
    domain.check(name, values := as_numbers(name, value))
    return values


def with_axes(array: Array, count: int) -> Array:
    return array.reshape(()) if array.size == 1 else array[(np.newaxis,) * (count - array.ndim)]
