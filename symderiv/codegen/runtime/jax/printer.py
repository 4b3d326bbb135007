"""Recorded operations as the source of a JAX function.

A branch that is not taken may be NaN, and JAX would carry that into a gradient as 0 times NaN. So each side of a
`where` is computed from copies of its inputs that pass derivatives on only in the cells that take that side.
"""

import math

from ..definition import Definition
from ..graph import BINDERS, CONDITIONS, REDUCTIONS, Node, arguments_in, as_node, in_order, record
from . import operations

_OPERATORS = {"add": "+", "subtract": "-", "multiply": "*", "divide": "/", "matmul": "@"}
_LINEAR = CONDITIONS | {"add", "subtract", "negative", "constant", "index", "place", "member", "argument"}
_SIZES = {
    "index": 0,
    "place": 0,
    "identity": 0,
    "ones": 0,
    "zeros": 0,
    "unit": 1,
    "matrix_power": 1,
}  # from this operand on


def source(definition: Definition) -> str:
    printer = _Printer(definition)
    names = {definition.arguments[name]: parameter for parameter, name in definition.symbols.items()}
    printer.parameters = {name: parameter for parameter, name in definition.symbols.items()}
    roots = [*definition.results, *definition.conditions.values()]
    results = [printer.name(root, names, "    ") for root in roots]
    return "\n".join(
        [
            "import jax.numpy as _jnp",
            "import numpy as _np",
            "",
            f"from {__package__} import operations as _operations",
            "",
            "",
            f"def formula({', '.join(definition.symbols)}):",
            '    """The results, and then the truth of each given."""',
            *printer.lines,
            f"    return [{', '.join(results)}]",
            "",
        ]
    )


class _Printer:
    def __init__(self, definition: Definition) -> None:
        self.lines: list[str] = []
        self.parameters: dict[str, str] = {}
        nodes = in_order([definition.result, *definition.conditions.values()])
        for node in nodes:
            if node.op not in _STRUCTURAL and not operations.has(node.op):
                word, name = node.op.removeprefix("log_").replace("variable", "integral"), definition.formula.__name__
                raise NotImplementedError(f'the JAX target has no {word}, which {name} needs; use target="numpy"')
        # Sizes must be known while JAX traces, so NumPy computes them.
        self._sizes = set(in_order(size for n in nodes if n.op in _SIZES for size in n.operands[_SIZES[n.op] :]))

    def name(self, node: Node, names: dict[Node, str], indent: str) -> str:
        if node not in names:
            text = self._text(node, names, indent)
            names[node] = text if node.op == "constant" or text.isidentifier() else self._line(text, indent)
        return names[node]

    def _line(self, text: str, indent: str) -> str:
        self.lines.append(f"{indent}_{len(self.lines)} = {text}")
        return f"_{len(self.lines) - 1}"

    def _text(self, node: Node, names: dict[Node, str], indent: str) -> str:
        if node.op == "constant":
            return repr(node.value) if math.isfinite(node.value) else f"float('{node.value}')"
        if node.op == "each":
            return self._table(node, names, indent)
        if node.op == "where" and node not in self._sizes:
            return self._choice(node, names, indent)
        if (lifted := _lifted(node)) is not None:
            return self.name(lifted, names, indent)
        operands = [self.name(operand, names, indent) for operand in node.operands]
        if node.op == "argument":
            return self.parameters[node.value]
        if node.op == "member":
            return f"_operations.member({', '.join([self.parameters[node.value], *operands])})"
        if node.op == "index":
            return f"_operations.index({', '.join(operands)}, depth={node.value})"
        if node.op in REDUCTIONS:
            ends = [self.name(end, names, indent) for end in node.operands[1].operands]
            return f"_operations.reduced({node.op!r}, {', '.join([*operands, *ends])})"
        if node.op in _OPERATORS and any(operand.op != "constant" for operand in node.operands):
            return f" {_OPERATORS[node.op]} ".join(operands)
        module = "_np" if node in self._sizes else "_operations" if hasattr(operations, node.op) else "_jnp"
        return f"{module}.{node.op}({', '.join(operands)})"

    def _choice(self, node: Node, names: dict[Node, str], indent: str) -> str:
        condition, sides = self.name(node.operands[0], names, indent), []
        for side, taken in zip(node.operands[1:], (condition, f"~_jnp.asarray({condition})"), strict=True):
            own = in_order([side], names)
            if all(part.op in _LINEAR for part in own):
                sides.append(self.name(side, names, indent))
                continue
            inside = dict(names)
            used = dict.fromkeys(operand for part in own for operand in part.operands if operand in names)
            for part in (*used, *(part for part in own if part.op == "member")):
                if part.op not in CONDITIONS and part.op != "index" and part not in self._sizes and arguments_in(part):
                    gated = f"_operations.only_where({taken}, {self.name(part, inside, indent)})"
                    inside[part] = self._line(gated, indent)
            sides.append(self.name(side, inside, indent))
        return f"_jnp.where({condition}, {', '.join(sides)})"

    def _table(self, node: Node, names: dict[Node, str], indent: str) -> str:
        entry, *places = node.operands
        spans = [f"({', '.join(self.name(end, names, indent) for end in place.operands)})" for place in places]
        inside = names | {place: f"_place{place.value}" for place in places}
        self.lines.append(f"{indent}def _entry({', '.join(inside[place] for place in places)}):")
        result = self.name(entry, inside, f"{indent}    ")
        self.lines.append(f"{indent}    return {result}")
        return f"_operations.table(_entry, {', '.join(spans)})"


_STRUCTURAL = (BINDERS & REDUCTIONS) | {"argument", "constant", "member", "index", "place", "each", "outputs"}


def _lifted(node: Node) -> Node | None:
    """A root of max(0, v) as a choice between two roots. Its slope is infinite at 0, where that of max is 0."""
    inner = node.operands[0] if node.op in ("sqrt", "cbrt", "power") else node
    if inner is node or inner.op not in ("minimum", "maximum"):
        return None
    fixed, moving = sorted(inner.operands, key=lambda operand: operand.op != "constant")
    if fixed.op != "constant":
        return None
    flat = moving <= fixed if inner.op == "maximum" else moving >= fixed
    return record("where", flat, *(Node(node.op, [as_node(side), *node.operands[1:]]) for side in (fixed, moving)))
