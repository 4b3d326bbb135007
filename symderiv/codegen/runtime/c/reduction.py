"""An outermost sum as one C function, with its inner sums as loops within. See families.h."""

from collections.abc import Mapping

from ..graph import CONDITIONS, REDUCTIONS, Node, in_order
from ..summation import NEUTRAL
from .printer import indented, number, statement

_CHEAP = frozenset({"add", "subtract", "multiply", "negative", "square", "absolute", "floor", "index"})


class Reduction:
    """It takes the `numbers` that no index changes, and the `families`. `fixed` holds bounds that are known already."""

    def __init__(self, reduction: Node, name: str, fixed: Mapping[Node, float]) -> None:
        body, index = reduction.operands
        nodes = in_order([body], {node for node in in_order([body]) if not node.indices} | {index})
        operands = [body, *(operand for node in nodes for operand in node.operands)]
        self.numbers = [operand for operand in dict.fromkeys(operands) if not operand.indices]
        self.inner_indices = [node for node in nodes if node.op == "index"]
        self.families = list(dict.fromkeys(node.value for node in nodes if node.op == "member"))
        self._labels = {node: f"step{place}" for place, node in enumerate([*self.numbers, index, *nodes])}
        self._index, self._fixed = index, fixed
        self._by_rows: dict[int, None] = {}
        self._kept: dict[Node, str] = {}
        self._rooms: list[str] = []
        inner = [node for node in nodes if node.op in REDUCTIONS and node.indices == {index}]
        self._passes = {node: set(in_order([node.operands[0]], inner)) for node in inner}
        names = {node: self._labels[node] for node in (*self.numbers, index)}
        names |= {node: f"all({number(value)})" for node, value in fixed.items()}
        steps = self._steps(body, frozenset([index]), names)
        self.text = "\n".join(self._outermost(name, reduction, steps, names[body]))

    def _outermost(self, name: str, reduction: Node, steps: list[str], term: str) -> list[str]:
        index, neutral = self._labels[reduction.operands[1]], f"all({number(NEUTRAL[reduction.op])})"
        term = f"v_where(place <= last, {term}, {neutral})"
        step = f"compensated(result, {term}, &lost)" if reduction.op == "total" else f"v_{reduction.op}(result, {term})"
        rows = [f"const rows rows{k} = rows_of(&family{k}, place[0], last);" for k in self._by_rows]
        body = [
            *(self._number(node, place) for place, node in enumerate(self.numbers)),
            *(f"const family family{place} = families[{place}];" for place in range(len(self.families))),
            *(f"SCRATCH({room});" for room in self._rooms),
            f"vec result = {neutral}, lost = {{0}}, place;",
            "int failed = 1;",
            "EACH_LANE place[lane] = first + lane;",
            "for (; place[0] <= last; place += LANES) {",
            *indented([f"vec {index} = v_where(place <= last, place, all(last));", *rows, *steps, f"result = {step};"]),
            "}",
            "store(out, LANES, v_where(v_isnan(lost), result, result + lost));",
            "failed = 0;",
            "finish:",
            *(f"RELEASE({room});" for room in self._rooms),
            "return failed;",
        ]
        parameters = "double first, double last, const double *numbers, const family *families, double *out"
        return [f"int {name}({parameters}) {{", *indented(body), "}", ""]

    def _number(self, node: Node, place: int) -> str:
        if node.op in CONDITIONS:
            return f"const mask {self._labels[node]} = all(numbers[{place}]) != 0;"
        return f"const vec {self._labels[node]} = all(numbers[{place}]);"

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
        if node.op == "index" or node in self._fixed or not node.indices:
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
            *(f"RESERVE({room}, {label}_count);" for room in rooms.values()),
            f"vec {label}_at = all(least({lower}));",
            *(["#pragma GCC unroll 16"] if self._fixed else []),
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
