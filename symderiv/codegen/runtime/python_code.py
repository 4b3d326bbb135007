"""Recorded operations as Python code again, for inputs so small that only the interpreter's overhead counts."""

import math
from collections import Counter
from collections.abc import Callable, Mapping, Sequence
from typing import Any

import numpy as np

from .branches import on_chosen_cells, with_branches
from .graph import Node, in_order
from .operations import implementation

_ON_NUMBERS = {
    "add": "({} + {})",
    "subtract": "({} - {})",
    "multiply": "({} * {})",
    "divide": "({} / {})",
    "negative": "(-{})",
    "less": "({} < {})",
    "less_equal": "({} <= {})",
    "greater": "({} > {})",
    "greater_equal": "({} >= {})",
    "equal": "({} == {})",
    "not_equal": "({} != {})",
    "square": "((_base := {}) * _base)",
    "where": "({1} if {0} else {2})",
    "logical_and": "({} and {})",
    "logical_or": "({} or {})",
    "logical_not": "(not {})",
}
_MATH_NAMES = {"power": "pow", "absolute": "fabs"}
_LONGEST_LINE = 200  # Python's parser limits how deeply brackets nest


class PythonCode:
    """`lines` compute what is shared, `results` are an expression for each root, and both need `namespace`."""

    def __init__(self, roots: Sequence[Node], names: Mapping[Node, str], *, arrays: bool) -> None:
        self.lines: list[str] = []
        self.namespace: dict[str, Any] = {}
        self._arrays = arrays
        roots = with_branches(Node("outputs", roots), names).operands
        nodes, texts = in_order(roots, names), dict(names)
        uses = Counter([*roots, *(operand for node in nodes for operand in node.operands)])
        for node in nodes:
            text = self._expression(node, [texts[operand] for operand in node.operands])
            if node.operands and (uses[node] > 1 or len(text) > _LONGEST_LINE):
                self.lines.append(f"_step{len(self.lines)} = {text}")
                text = f"_step{len(self.lines) - 1}"
            texts[node] = text
        self.results = [texts[root] for root in roots]

    def _expression(self, node: Node, operands: list[str]) -> str:
        if node.op == "constant":
            if not self._arrays and math.isfinite(node.value):
                return repr(node.value)
            # NumPy would convert a float anew at every call.
            name = f"_constant{len(self.namespace)}"
            self.namespace[name] = np.array(node.value) if self._arrays else node.value
            return name
        if node.op == "outputs":
            return f"({', '.join(operands)},)"
        if node.op == "item":
            return f"{operands[0]}[{node.value}]"
        if node.op in ("call", "fixed"):  # of a Python function, and a value that is known already
            name = f"_{node.op}{len(self.namespace)}"
            self.namespace[name] = node.value
            return f"{name}({', '.join(operands)})" if node.op == "call" else name
        if node.op == "branch":
            function = as_function(node.value.result, node.value.inputs, arrays=self._arrays)
            name = f"_branch{len(self.namespace)}"
            self.namespace[name] = on_chosen_cells(function) if self._arrays else function
            if self._arrays:
                return f"{name}({', '.join(operands)})"
            return f"({name}({', '.join(operands[2:])}) if {operands[0]} else {operands[1]})"
        if not self._arrays and node.op in _ON_NUMBERS:
            return _ON_NUMBERS[node.op].format(*operands)
        self.namespace[f"_{node.op}"] = implementation(node.op) if self._arrays else _on_numbers(node.op)
        return f"_{node.op}({', '.join(operands)})"


def as_function(result: Node, inputs: Sequence[Node], *, arrays: bool = True) -> Callable[..., Any]:
    """A function of the inputs' values. It never returns one of those arrays itself."""
    names = {node: f"_{place}" for place, node in enumerate(inputs)}
    code = PythonCode([result], names, arrays=arrays)
    copy = ".copy()" * (arrays and (result.op == "where" or not result.operands))
    return defined(
        "formula", ", ".join(names.values()), [*code.lines, f"return {code.results[0]}{copy}"], code.namespace
    )


def _on_numbers(op: str) -> Callable[..., Any]:
    if op == "ndtr":
        return lambda x: math.erfc(-math.sqrt(0.5) * x) / 2
    if op in ("minimum", "maximum"):
        return lambda a, b: a if (a < b if op == "minimum" else a > b) or a != a else b
    if function := getattr(math, _MATH_NAMES.get(op, op.replace("arc", "a")), None):
        return function
    on_arrays = implementation(op)
    return lambda *numbers: float(on_arrays(*map(float, numbers)))


def defined(name: str, parameters: str, body: Sequence[str], namespace: dict[str, Any]) -> Any:
    """A function from its text. That text holds identifiers, operators and numbers, and nothing that a user wrote."""
    exec("\n    ".join([f"def _function({parameters}):", *body]), namespace)
    function = namespace.pop("_function")
    function.__qualname__ = name
    return function
