"""The author's own source for a call, and for the names in it."""

from __future__ import annotations

import ast
import builtins
import linecache
import sys
from collections import ChainMap
from collections.abc import Callable, Iterator, MutableMapping
from contextlib import suppress
from dataclasses import dataclass, replace
from decimal import Decimal
from fractions import Fraction
from functools import lru_cache
from math import inf
from types import CodeType, FrameType
from typing import Any

_SCOPES = (ast.FunctionDef, ast.AsyncFunctionDef, ast.Lambda, ast.ClassDef)


class Source:
    """One file or notebook cell, indexed by position."""

    def __init__(self, text: str) -> None:
        self.calls: dict[tuple[int | None, ...], tuple[ast.Call, tuple[ast.AST, ...]]] = {}
        self.functions: dict[int, list[ast.FunctionDef | ast.Lambda]] = {}
        self.assigned: dict[tuple[ast.AST, str], list[tuple[int, ast.expr | None]]] = {}
        self.decimals: dict[ast.AST, Fraction] = {}  # those with more digits than a float can keep
        lines = text.encode().splitlines()
        try:
            self.module: ast.AST = ast.parse(text)
        except (SyntaxError, ValueError, RecursionError):
            self.module = ast.Module([], [])
        waiting: list[tuple[ast.AST, tuple[ast.AST, ...]]] = [(self.module, (self.module,))]
        while waiting:
            node, scopes = waiting.pop()
            if isinstance(node, ast.Call):
                self.calls[node.end_lineno, node.end_col_offset] = node, scopes
            elif isinstance(node, ast.Assign | ast.AnnAssign | ast.AugAssign):
                for target in node.targets if isinstance(node, ast.Assign) else [node.target]:
                    for name, value in _bindings(target, _value_of(node)):
                        self.assigned.setdefault((scopes[0], name), []).append((node.end_lineno or 0, value))
            elif isinstance(node, ast.Constant) and isinstance(node.value, float):
                self._note_digits(node, lines[node.lineno - 1][node.col_offset : node.end_col_offset])
            elif isinstance(node, ast.FunctionDef | ast.Lambda):
                self.functions.setdefault(node.lineno, []).append(node)
            inner = (node, *scopes) if isinstance(node, _SCOPES) else scopes
            waiting += [(child, inner) for child in ast.iter_child_nodes(node)]

    def _note_digits(self, node: ast.Constant, typed: bytes) -> None:
        with suppress(ValueError):
            digits = typed.decode()
            if (
                float(digits) == node.value
                and len(digits.partition("e")[2]) < 6
                and Decimal(digits) != Decimal(repr(node.value))
            ):
                self.decimals[node] = Fraction(digits)

    def assignment(self, name: str, scope: ast.AST, before: float) -> tuple[int, ast.expr | None] | None:
        earlier = (found for found in self.assigned.get((scope, name), ()) if found[0] < before)
        return max(earlier, key=lambda found: found[0], default=None)


def _value_of(statement: ast.Assign | ast.AnnAssign | ast.AugAssign) -> ast.expr | None:
    if not isinstance(statement, ast.AugAssign):
        return statement.value
    return ast.copy_location(ast.BinOp(statement.target, statement.op, statement.value), statement)


def _bindings(target: ast.expr, value: ast.expr | None) -> Iterator[tuple[str, ast.expr | None]]:
    if isinstance(target, ast.Name):
        yield target.id, value
    elif isinstance(target, ast.Tuple | ast.List):
        is_paired = isinstance(value, ast.Tuple | ast.List) and len(value.elts) == len(target.elts)
        for place, part in enumerate(target.elts):
            yield from _bindings(part, value.elts[place] if is_paired else None)  # type: ignore[union-attr]


_parsed = lru_cache(maxsize=64)(Source)


def source_of(code: CodeType) -> Source:
    if code.co_filename == "<string>" and "-c" in sys.orig_argv[:-1]:
        return _parsed(sys.orig_argv[sys.orig_argv.index("-c") + 1])
    linecache.checkcache(code.co_filename)
    return _parsed("".join(linecache.getlines(code.co_filename)))


@dataclass(frozen=True)
class Place:
    """A line of source, and the values that names have there."""

    source: Source
    scopes: tuple[ast.AST, ...]
    line: float
    names: MutableMapping[str, Any]
    frame: FrameType | None = None
    now: float = inf  # the line that its innermost scope has reached

    def is_reassigned(self, name: str) -> bool:
        return any(self.line <= line < self.now for line, _ in self.source.assigned.get((self.scopes[0], name), ()))

    def origin(self, name: str) -> tuple[ast.expr, Place] | None:
        """The expression that may have given the name its value: the last assignment, or the caller's argument."""
        for depth, scope in enumerate(self.scopes):
            if found := self.source.assignment(name, scope, inf if depth else self.line):
                line, value = found
                there = replace(self, scopes=self.scopes[depth:], line=line)
                return None if value is None else (value, replace(there, frame=None, now=inf) if depth else there)
            if isinstance(scope, ast.FunctionDef | ast.Lambda) and name in (formal := [a.arg for a in scope.args.args]):
                site = call_site(self.frame.f_back) if self.frame and depth == 0 else None
                argument = site and _argument(site[0], formal.index(name) - (formal[0] == "self"), name)
                return (argument, site[1]) if site and argument else None
        return self._in_earlier_cell(name)

    def _in_earlier_cell(self, name: str) -> tuple[ast.expr, Place] | None:
        cells = self.names.get("_ih")  # IPython's record of its input
        for text in reversed(cells[:-1]) if isinstance(cells, list) else ():
            source = _parsed(text) if isinstance(text, str) and name in text else None
            if source and (found := source.assignment(name, source.module, inf)):
                return None if found[1] is None else (found[1], Place(source, (source.module,), found[0], self.names))
        return None


def _argument(call: ast.Call, place: int, name: str) -> ast.expr | None:
    named = next((keyword.value for keyword in call.keywords if keyword.arg == name), None)
    return named or (call.args[place] if 0 <= place < len(call.args) else None)


def call_site(frame: FrameType | None) -> tuple[ast.Call, Place] | None:
    """The call that the frame is making, if its source is at hand."""
    if frame is None:
        return None
    _, end_line, _, end_column = _positions(frame.f_code)[frame.f_lasti // 2]
    source = source_of(frame.f_code)
    if (found := source.calls.get((end_line, end_column))) is None:
        return None
    names = ChainMap(
        dict(frame.f_locals) if frame.f_locals is not frame.f_globals else {}, frame.f_globals, frame.f_builtins
    )
    return found[0], Place(source, found[1], found[0].lineno, names, frame, found[0].lineno)


@lru_cache(maxsize=8)
def _positions(code: CodeType) -> list[tuple[int | None, ...]]:
    return list(code.co_positions())


def definition_of(function: Callable[..., Any]) -> tuple[ast.FunctionDef | ast.Lambda, Place] | None:
    """The source of a plain Python function, with the names that it sees."""
    code = function.__code__
    source = source_of(code)
    if len(found := source.functions.get(code.co_firstlineno, [])) != 1:
        return None
    cells = {name: cell.cell_contents for name, cell in zip(code.co_freevars, function.__closure__ or (), strict=True)}
    names = ChainMap(cells, function.__globals__, vars(builtins))
    return found[0], Place(source, (source.module,), inf, names)
