"""A kernel's formula with its declarations, and the options under which it runs."""

from __future__ import annotations

import os
from collections.abc import Callable, Mapping
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from .arguments import Declaration, Domain, Matrix
from .graph import Node, as_node


class Options(NamedTuple):
    target: str = "numpy"
    checks: bool = True
    threads: int | None = None

    def thread_count(self) -> int:
        if self.threads is not None:
            return self.threads
        chosen = os.environ.get("SYMDERIV_THREADS") or os.environ.get("OMP_NUM_THREADS", "")
        if chosen.isdecimal() and int(chosen):
            return int(chosen)
        return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def parameters(function: Callable[..., Any]) -> tuple[str, ...]:
    code = function.__code__
    return code.co_varnames[: code.co_argcount + code.co_kwonlyargcount]


class Definition:
    """`declarations` go by the names of the symbols, in the order of the formula's parameters."""

    def __init__(
        self,
        formula: Callable[..., Any],
        declarations: Mapping[str, Declaration],
        givens: Mapping[str, Callable[..., Any]],
        erratum: str,
    ) -> None:
        self.formula, self.declarations, self.givens, self.erratum = formula, declarations, givens, erratum
        self.symbols = dict(zip(parameters(formula), declarations, strict=True))

    @property
    def is_elementwise(self) -> bool:
        plain = all(isinstance(declaration, Domain) for declaration in self.declarations.values())
        return plain and "sums" not in self.formula.__code__.co_names

    @property
    def has_matrices(self) -> bool:
        return any(isinstance(declaration, Matrix) for declaration in self.declarations.values())

    @cached_property
    def arguments(self) -> dict[str, Node]:
        return {name: Node("argument", value=name) for name in self.declarations}

    @cached_property
    def result(self) -> Node:
        with np.errstate(all="ignore"):  # constants are computed on the spot, in branches not taken too
            return as_node(self.call(self.formula, self.arguments))

    @cached_property
    def conditions(self) -> dict[str, Node]:
        return {text: as_node(self.call(given, self.arguments)) for text, given in self.givens.items()}

    def call(self, function: Callable[..., Any], values: Mapping[str, Any]) -> Any:
        """The formula or a given, at the values that it asks for."""
        return function(**{parameter: values[self.symbols[parameter]] for parameter in parameters(function)})

    def broken(self, given: str, values: Mapping[str, Any]) -> ValueError:
        names = [self.symbols[parameter] for parameter in parameters(self.givens[given])]
        shown = ", ".join(f"{name} = {values[name]}" for name in names if isinstance(self.declarations[name], Domain))
        return ValueError(f"the arguments must satisfy {given}" + (f", but got {shown}" if shown else ""))
