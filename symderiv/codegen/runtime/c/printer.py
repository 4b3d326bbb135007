"""Recorded operations as C statements on vectors."""

import math
from collections.abc import Iterable, Mapping

from ..arguments import Domain
from ..branches import with_branches
from ..graph import CONDITIONS, Node, in_order
from ..special import MILLS_COEFFICIENTS
from .compiler import header

_OPERATORS = {
    "add": "+", "subtract": "-", "multiply": "*", "divide": "/", "less": "<", "less_equal": "<=", "greater": ">",
    "greater_equal": ">=", "equal": "==", "not_equal": "!=", "logical_and": "&", "logical_or": "|",
}  # fmt: skip
_PREFIXES = {"negative": "-", "logical_not": "~"}
_MISSING = ("polygamma",)


def refuse_what_is_missing(name: str, result: Node) -> None:
    for node in in_order([result]):
        if node.op in _MISSING:
            raise NotImplementedError(f'the C target has no {node.op}, which {name} needs; use target="numpy"')


def prelude() -> str:
    coefficients = ", ".join(map(number, MILLS_COEFFICIENTS))
    return f"static const double MILLS_COEFFICIENTS[] = {{{coefficients}}};\n{header('vectors.h')}"


def number(value: float) -> str:
    return repr(float(value)).replace("inf", "INFINITY").replace("nan", "NAN")


def identifier(node: Node, place: int) -> str:
    """It shows an argument's name where that is safe."""
    plain = node.op == "argument" and node.value.isascii() and node.value.isidentifier()
    return f"{node.value}_in" if plain else f"input{place}"


def statement(node: Node, names: Mapping[Node, str], name: str) -> str:
    operands = [names[operand] for operand in node.operands]
    for place in range(len(operands) if node.op.startswith("logical") else node.op == "where"):
        if node.operands[place].op not in CONDITIONS:  # it was settled beforehand, and came in as 0 or 1
            operands[place] = f"({operands[place]} != 0)"
    if node.op == "constant":
        value = f"all({number(node.value)})"
    elif node.op in _OPERATORS:
        value = f" {_OPERATORS[node.op]} ".join(operands)
    elif node.op in _PREFIXES:
        value = _PREFIXES[node.op] + operands[0]
    else:
        value = f"v_{node.op}({', '.join(operands)})"
    return f"{'mask' if node.op in CONDITIONS else 'vec'} {name} = {value};"


def statements(result: Node, inputs: Mapping[Node, str], stem: str = "step") -> tuple[list[str], str]:
    """Those that compute the result from the named inputs, and the result's own name."""
    result, names, lines = with_branches(result, inputs), dict(inputs), []
    for place, node in enumerate(in_order([result], inputs)):
        name = f"{stem}{place}"
        if node.op == "branch":
            condition, other, *given = (names[operand] for operand in node.operands)
            inner, taken = statements(node.value.result, dict(zip(node.value.inputs, given, strict=True)), f"{name}_")
            inner.append(f"{name} = v_where({condition} != 0, {taken}, {other});")
            lines += [f"vec {name} = {other};", f"if (any({condition} != 0)) {{", *indented(inner), "}"]
        else:
            lines.append(statement(node, names, name))
        names[node] = name
    return lines, names[result]


def outside(name: str, domain: Domain) -> str:
    """A mask of the values that break the domain. NaN breaks none."""
    if domain.among:
        return " & ".join([f"({name} == {name})", *(f"({name} != {number(value)})" for value in domain.among)])
    tests = [
        f"({name} {sign} {number(end)})" for sign, end in zip("<>", domain.ends, strict=True) if math.isfinite(end)
    ]
    tests += [f"({name} == {number(value)})" for value in domain.excluded]
    return " | ".join(tests + [f"({name} > v_floor({name}))"] * domain.integer)


def indented(lines: Iterable[str]) -> list[str]:
    return [f"    {line}" for line in lines]
