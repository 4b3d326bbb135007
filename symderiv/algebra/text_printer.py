"""Terms in the one-line text syntax."""

from __future__ import annotations

from collections.abc import Iterable
from typing import Any, Protocol

from symderiv.algebra.operators import RELATIONS

_CLAUSE, _LOGIC, _RELATION, _SUM, _PRODUCT, _POWER, _ATOM = range(7)


class Node(Protocol):
    """What the printer needs of a `Term`, which calls on it to show itself."""

    @property
    def op(self) -> str: ...
    @property
    def args(self) -> tuple[Node, ...]: ...
    @property
    def value(self) -> Any: ...
    def with_args(self, args: Iterable[Any]) -> Node: ...


def to_text(term: Node) -> str:
    """A defined quantity is written out."""
    return _printed(term)[0]


def _within(term: Node, level: int) -> str:
    text, own = _printed(term)
    return text if own >= level else f"({text})"


def _listed(terms: tuple[Node, ...]) -> str:
    return ", ".join(_within(term, _LOGIC) for term in terms)


def _printed(term: Node) -> tuple[str, int]:
    op, args = term.op, term.args
    if op == "num":
        return str(term.value), _SUM if term.value < 0 else _ATOM if term.value.denominator == 1 else _PRODUCT
    if op in ("sym", "pi", "oo"):
        return term.value or op, _ATOM
    if op == "named":
        return _printed(args[0])
    if op == "idx":
        return f"{term.value}[{_listed(args)}]", _ATOM
    if op == "add":
        # A leading minus covers the first summand alone, so it may become the operator.
        head, *tail = (_within(arg, _SUM) for arg in args)
        return head + "".join(f" - {part[1:]}" if part[0] == "-" else f" + {part}" for part in tail), _SUM
    if op == "neg":
        return "-" + _within(args[0], _PRODUCT), _SUM
    if op in ("mul", "div", "matmul"):
        first, *rest = args
        head = _printed(first)[0] if first.op in ("neg", "num") else _within(first, _PRODUCT)
        tail = [_within(arg, _PRODUCT if op == "mul" and arg.op in ("mul", "div") else _POWER) for arg in rest]
        return ("/" if op == "div" else "*").join([head, *tail]), _SUM if head[0] == "-" else _PRODUCT
    if op == "pow":
        return f"{_within(args[0], _ATOM)}^{_within(args[1], _ATOM)}", _POWER
    if op in RELATIONS:
        return f"{to_text(args[0])} {RELATIONS[op]} {to_text(args[1])}", _RELATION
    if op == "order":
        equation = f"{to_text(args[0])} = {to_text(args[1])} + {term.value or 'O'}({to_text(args[3])})"
        return (
            (f"{equation} as {to_text(args[2])} -> {to_text(args[4])}", _CLAUSE) if args[4:] else (equation, _RELATION)
        )
    if op == "distributed":
        given = f" | {_listed(args[2].args)}" if args[2:] else ""
        return f"{to_text(args[0])}{given} ~ {to_text(args[1])}", _CLAUSE
    if op in ("matrix", "row"):
        return f"[{_listed(args)}]", _ATOM
    if op == "weights":
        return _listed(args), _ATOM
    if op == "group":
        return f"({_listed(args)})", _ATOM
    if op in ("and", "or") and not args:
        return "0 = 0" if op == "and" else "0 != 0", _RELATION
    if op in ("and", "or"):
        return f" {op} ".join(_within(arg, _RELATION) for arg in args), _LOGIC
    if op == "piecewise" and (args[-1].op, args[-1].args) == ("and", ()):
        return f"{op}({_listed(args[:-1])})", _ATOM
    if op == "diff" and args[0].op == "diff" and args[0].args[1] == args[1]:
        body, order = term, 0
        while body.op == "diff" and body.args[1] == args[1]:
            body, order = body.args[0], order + 1
        return f"diff({_listed((body, args[1]))}, {order})", _ATOM
    if args and args[-1].op in ("projection", "condition") and not args[-1].args:
        return _printed(term.with_args(args[:-1]))
    if args and args[-1].op in ("projection", "condition"):
        bar = "; " if args[-1].op == "projection" else " | "
        return f"{op}({_listed(args[:-1])}{bar}{_listed(args[-1].args)})", _ATOM
    return f"{term.value if op in ('apply', 'law') else op}({_listed(args)})", _ATOM
