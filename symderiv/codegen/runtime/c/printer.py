"""Recorded operations as C statements on vectors."""

import math
import re
from collections.abc import Iterable, Mapping, Sequence

from ..arguments import Domain
from ..branches import with_branches
from ..definition import Definition
from ..graph import CONDITIONS, Node, in_order
from ..series import MILLS_COEFFICIENTS, STIRLING_COEFFICIENTS
from .compiler import header

_OPERATORS = {
    "add": "+", "subtract": "-", "multiply": "*", "divide": "/", "less": "<", "less_equal": "<=", "greater": ">",
    "greater_equal": ">=", "equal": "==", "not_equal": "!=", "logical_and": "&", "logical_or": "|",
}  # fmt: skip
_PREFIXES = {"negative": "-", "logical_not": "~"}
_STRUCTURAL = frozenset({"argument", "constant", "member", "index", "place", "each", "outputs"})


def refuse_what_is_missing(definition: Definition) -> None:
    ops = [node.op for node in in_order([definition.result]) if node.op not in {*_STRUCTURAL, *_OPERATORS, *_PREFIXES}]
    known = set(re.findall(r"\bv_(\w+)", header("vectors.h") + header("special.h")))
    missing = ["matrices"] * definition.has_matrices + [op for op in ops if op not in known]
    for op in missing[:1]:
        word, name = op.removeprefix("log_").replace("variable", "integral"), definition.formula.__name__
        raise NotImplementedError(f'the C target has no {word}, which {name} needs; use target="numpy"')


def prelude() -> str:
    tables = {"MILLS_COEFFICIENTS": MILLS_COEFFICIENTS, "STIRLING_COEFFICIENTS": STIRLING_COEFFICIENTS}
    lines = [f"static const double {name}[] = {{{', '.join(map(number, own))}}};" for name, own in tables.items()]
    return "\n".join([*lines, header("vectors.h"), header("special.h")])


def number(value: float) -> str:
    return repr(float(value)).replace("inf", "INFINITY").replace("nan", "NAN")


def identifier(node: Node, place: int) -> str:
    """It shows an argument's name where that is safe."""
    plain = node.op == "argument" and node.value.isascii() and node.value.isidentifier()
    return f"{node.value}_in" if plain else f"input{place}"


def statement(node: Node, names: Mapping[Node, str], name: str) -> str:
    operands = [names[operand] for operand in node.operands]
    tests = len(operands) if node.op.startswith("logical") else node.op == "where"
    for place, operand in enumerate(node.operands):
        if place < tests and operand.op not in CONDITIONS:  # it was settled beforehand, and came in as 0 or 1
            operands[place] = f"({operands[place]} != 0)"
        elif place >= tests and operand.op in CONDITIONS:
            operands[place] = f"v_where({operands[place]}, all(1), all(0))"
    if node.op == "constant":
        value = f"all({number(node.value)})"
    elif node.op in _OPERATORS:
        value = f" {_OPERATORS[node.op]} ".join(operands)
    elif node.op in ("minimum", "maximum") and (first := _never_nan_alone(*node.operands)) is not None:
        value = f"quick_{node.op}({operands[first]}, {operands[1 - first]})"
    elif node.op in _PREFIXES:
        value = _PREFIXES[node.op] + operands[0]
    else:
        value = f"v_{node.op}({', '.join(operands)})"
    return f"{'mask' if node.op in CONDITIONS else 'vec'} {name} = {value};"


def _never_nan_alone(*pair: Node) -> int | None:
    """The place of an operand that is NaN only if the other is."""
    for place, (own, other) in enumerate((pair, pair[::-1])):
        is_number = own.op in CONDITIONS or (own.op == "constant" and not math.isnan(own.value))
        if is_number or (own.op == "negative" and own.operands[0] is other):
            return place
    return None


def statements(results: Sequence[Node], inputs: Mapping[Node, str], stem: str = "step") -> tuple[list[str], list[str]]:
    """Those that compute the results from the named inputs, and the results' own names."""
    results, names, lines = with_branches(Node("outputs", results), inputs).operands, dict(inputs), []
    for place, node in enumerate(in_order(results, inputs)):
        name = f"{stem}{place}"
        if node.op == "branch":
            condition, other, *given = (names[operand] for operand in node.operands)
            inner, (taken,) = statements(
                [node.value.result], dict(zip(node.value.inputs, given, strict=True)), f"{name}_"
            )
            inner.append(f"{name} = v_where({condition} != 0, {taken}, {other});")
            lines += [f"vec {name} = {other};", f"if (any({condition} != 0)) {{", *indented(inner), "}"]
        else:
            lines.append(statement(node, names, name))
        names[node] = name
    return lines, [names[result] for result in results]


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
