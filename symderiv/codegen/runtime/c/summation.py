"""Sums over families by compiled loops: each outermost sum is one function, with its inner sums as loops within."""

import ctypes
from collections.abc import Mapping
from typing import Any

import numpy as np

from ..definition import Definition
from ..graph import CONDITIONS, REDUCTIONS, Node, in_order
from ..layout import Members
from ..summation import NEUTRAL, Summation, reduced
from .compiler import header, library
from .printer import indented, number, prelude, refuse_what_is_missing, statement

_MOST_INDICES = 4
_CHEAP = frozenset({"add", "subtract", "multiply", "negative", "square", "absolute", "floor", "index"})


class _Family(ctypes.Structure):
    _fields_ = [
        *((name, ctypes.c_void_p) for name in ("values", "starts")),
        *((name, ctypes.c_int64) for name in ("last", "rows")),
        *((name, ctypes.c_int64 * _MOST_INDICES) for name in ("firsts", "steps")),
    ]


class _Function:
    """The text of one outermost reduction. It takes the `numbers` that no index changes, and the `families`."""

    def __init__(self, reduction: Node, name: str) -> None:
        body, index = reduction.operands
        nodes = in_order([body], {node for node in in_order([body]) if not node.indices} | {index})
        self.numbers = list(dict.fromkeys(p for n in nodes for p in n.operands if not p.indices)) + [body] * (
            not body.indices
        )
        self.families = list(dict.fromkeys(node.value for node in nodes if node.op == "member"))
        self._labels = {node: f"step{place}" for place, node in enumerate([*self.numbers, index, *nodes])}
        self._index = index
        self._by_rows: dict[int, None] = {}
        self._kept: dict[Node, str] = {}
        self._rooms: list[str] = []
        inner = [node for node in nodes if node.op in REDUCTIONS and node.indices == {index}]
        self._passes = {node: set(in_order([node.operands[0]], inner)) for node in inner}
        names = {node: self._labels[node] for node in (*self.numbers, index)}
        steps = self._steps(body, frozenset([index]), names)
        self.text = "\n".join(self._outermost(name, reduction, steps, names[body]))

    def _outermost(self, name: str, reduction: Node, steps: list[str], term: str) -> list[str]:
        index, neutral = self._labels[reduction.operands[1]], f"all({number(NEUTRAL[reduction.op])})"
        term = f"v_where(place <= last, {term}, {neutral})"
        step = f"compensated(result, {term}, &lost)" if reduction.op == "total" else f"v_{reduction.op}(result, {term})"
        rows = [f"const rows rows{k} = rows_of(&family{k}, place[0], last);" for k in self._by_rows]
        body = [
            *(f"const vec {self._labels[node]} = all(numbers[{place}]);" for place, node in enumerate(self.numbers)),
            *(f"const family family{place} = families[{place}];" for place in range(len(self.families))),
            *(f"scratch {room} = {{0}};" for room in self._rooms),
            f"vec result = {neutral}, lost = {{0}}, place;",
            "int failed = 1;",
            "EACH_LANE place[lane] = first + lane;",
            "for (; place[0] <= last; place += LANES) {",
            *indented([f"vec {index} = v_where(place <= last, place, all(last));", *rows, *steps, f"result = {step};"]),
            "}",
            "store(out, LANES, v_where(v_isnan(lost), result, result + lost));",
            "failed = 0;",
            "finish:",
            *(f"free({room}.values);" for room in self._rooms),
            "return failed;",
        ]
        parameters = "double first, double last, const double *numbers, const family *families, double *out"
        return [f"int {name}({parameters}) {{", *indented(body), "}", ""]

    def _steps(self, root: Node, running: frozenset[Node], names: dict[Node, str]) -> list[str]:
        """All that the root needs, that is not yet named, and that the running indices determine."""
        lines = []
        for node in in_order([root], names):
            if node.indices <= running:
                label = self._labels[node]
                if node.op in REDUCTIONS:
                    lines += self._loop(node, running, names)
                elif node.op == "member":
                    lines.append(f"vec {label} = {self._member(node, names)};")
                else:
                    lines.append(statement(node, names, label))
                names[node] = label
        return lines

    def _member(self, node: Node, names: Mapping[Node, str]) -> str:
        place = self.families.index(node.value)
        family, (first, *others) = f"&family{place}", node.operands
        if first is not self._index or not all(map(self._is_same_in_all_lanes, others)):
            offsets = (f"offset({family}, {k}, {names[index]})" for k, index in enumerate(node.operands))
            return f"member({family}, {' + '.join(offsets)})"
        self._by_rows[place] = None
        columns = (f"column({family}, {k}, {names[index]})" for k, index in enumerate(others, 1))
        return f"in_rows({family}, rows{place}, {' + '.join(columns) or 0})"

    def _is_same_in_all_lanes(self, node: Node) -> bool:
        """An inner index is, since its loop spans the ranges of all lanes."""
        if node.op == "index" or not node.indices:
            return node is not self._index
        return node.op not in REDUCTIONS and all(map(self._is_same_in_all_lanes, node.operands))

    def _loop(self, node: Node, running: frozenset[Node], names: Mapping[Node, str]) -> list[str]:
        """It spans the ranges of all lanes, and each lane leaves out what lies beyond its own."""
        (body, index), label = node.operands, self._labels[node]
        lower, upper = (names[bound] for bound in index.operands)
        neutral, at = f"all({number(NEUTRAL[node.op])})", self._labels[index]
        earlier = {part: f"{room}.values[k]" for part, room in self._kept.items() if index in part.indices}
        inside = {**names, index: at, **(earlier if node in self._passes else {})}
        steps = self._steps(body, running | {index}, inside)
        rooms = self._keep(node, [part for part in inside if part not in earlier and index in part.indices])
        ends = zip(index.operands, (f"({lower} <= {at})", f"({at} <= {upper})"), strict=True)
        tests = " & ".join(test for end, test in ends if not self._is_same_in_all_lanes(end))
        term = f"v_where({tests}, {inside[body]}, {neutral})" if tests else inside[body]
        return [
            f"vec {label} = {neutral};",
            f"const int64_t {label}_count = most({upper}) - least({lower}) + 1;",
            *(
                f"if ({label}_count > {room}.size && !grown(&{room}, {label}_count)) goto finish;"
                for room in rooms.values()
            ),
            f"vec {label}_at = all(least({lower}));",
            f"for (int64_t k = 0; k < {label}_count; k++, {label}_at += 1) {{",
            *indented([f"vec {at} = {label}_at;", *steps]),
            *indented(f"{room}.values[k] = {inside[part]};" for part, room in rooms.items()),
            f"    {label} = v_{node.op}({label}, {term});",
            "}",
        ]

    def _keep(self, loop: Node, computed: list[Node]) -> dict[Node, str]:
        if self._passes.pop(loop, None) is None:
            return {}
        wanted = set().union(*self._passes.values())
        costly = [part for part in computed if part in wanted and part.op not in _CHEAP | CONDITIONS]
        rooms = {part: f"{self._labels[part]}_kept" for part in costly}
        self._kept |= rooms
        self._rooms += rooms.values()
        return rooms


class CompiledSums:
    """Called as the class `Summation` is."""

    def __init__(self, definition: Definition) -> None:
        name = definition.formula.__name__
        if definition.has_matrices:
            raise NotImplementedError(f'the C target has no matrices, which {name} needs; use target="numpy"')
        nodes = in_order([definition.result])
        refuse_what_is_missing(name, definition.result)
        if any(node.op == "member" and len(node.operands) > _MOST_INDICES for node in nodes):
            raise NotImplementedError(f"the C target takes at most {_MOST_INDICES} indices, and {name} has more")
        outermost = [node for node in nodes if node.op in REDUCTIONS and not node.indices]
        self.functions = {node: _Function(node, f"sum{place}") for place, node in enumerate(outermost)}
        self.source = "\n".join([prelude(), header("families.h"), *(f.text for f in self.functions.values())])
        loaded = library(self.source)
        self.compiled = {node: loaded[f"sum{place}"] for place, node in enumerate(outermost)}
        for function in self.compiled.values():
            function.argtypes = [ctypes.c_double] * 2 + [ctypes.c_void_p] * 3

    def __call__(self, data: Mapping[str, Members], numbers: Mapping[str, Any], threads: int) -> Summation:
        return _CSummation(self, data, numbers, threads)


class _CSummation(Summation):
    def __init__(
        self, sums: CompiledSums, data: Mapping[str, Members], numbers: Mapping[str, Any], threads: int
    ) -> None:
        super().__init__(data, numbers, threads)
        self._sums = sums
        self._arrays = {name: _doubles(members.values) for name, members in data.items()}
        self._families = {name: _described(self._arrays[name], members) for name, members in data.items()}

    def partial_result(self, node: Node, terms: range) -> float:
        if node not in self._sums.functions:  # it belongs to a given
            return super().partial_result(node, terms)
        function = self._sums.functions[node]
        numbers = (ctypes.c_double * len(function.numbers))(*(self.known[part] for part in function.numbers))
        families = (_Family * len(function.families))(*(self._families[name] for name in function.families))
        lanes = np.full(4, NEUTRAL[node.op])
        if self._sums.compiled[node](terms[0], terms[-1], numbers, families, lanes.ctypes.data):
            raise MemoryError("there is no room for the terms of an inner sum")
        return reduced(node.op, lanes)


def _doubles(values: Any) -> Any:
    """Without a copy if they are doubles that lie in order, and one value if they are all the same."""
    if not values.size or not any(values.strides):
        return np.full((1,) * values.ndim, values.flat[0] if values.size else 0, float)
    return np.require(values, float, ["C", "A"])


def _described(values: Any, members: Members) -> _Family:
    ragged = members.lengths is not None
    steps = [0, 1] if ragged else [step // 8 * (n > 1) for step, n in zip(values.strides, values.shape, strict=True)]
    starts, rows = (members.starts.ctypes.data, len(members.starts)) if ragged else (None, 0)
    return _Family(values.ctypes.data, starts, values.size - 1, rows, tuple(members.firsts), tuple(steps))
