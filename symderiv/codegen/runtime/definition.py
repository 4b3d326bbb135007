"""A kernel's formula with its declarations, and the options under which it runs."""

from __future__ import annotations

import os
from collections.abc import Callable, Mapping
from functools import cached_property
from types import MappingProxyType
from typing import Any, NamedTuple

import numpy as np

from .arguments import Declaration, Domain, Matrix
from .graph import Node, as_node, in_order

_MAKING_MATRICES = ("identity", "ones", "zeros", "side_by_side")


class Options(NamedTuple):
    target: str = "numpy"
    checks: bool = True
    threads: int | None = None
    bound: Mapping[str, Any] = MappingProxyType({})  # arguments that were given once and for all

    def thread_count(self) -> int:
        if self.threads is not None:
            return self.threads
        chosen = os.environ.get("SYMDERIV_THREADS") or os.environ.get("OMP_NUM_THREADS", "")
        if chosen.isdecimal() and int(chosen):
            return int(chosen)
        return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


class Solution(NamedTuple):
    """The kernel gives the value of `unknown` at which its formula is 0, or from which it is positive. See roots.py."""

    unknown: str
    equation: str
    suffices: str = ""  # for an integer, the signs of the formula that may suffice: "+" or "+-"; ">=" or ">" if stated
    jumps: bool = False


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
        solution: Solution | None = None,
    ) -> None:
        self.formula, self.declarations, self.givens, self.erratum = formula, declarations, givens, erratum
        self.solution = solution
        self.symbols = dict(zip(parameters(formula), declarations, strict=True))

    @property
    def is_elementwise(self) -> bool:
        plain = all(isinstance(declaration, Domain) for declaration in self.declarations.values())
        checked = (self.formula, *self.givens.values())
        return plain and not self.has_matrices and not any("sums" in code.__code__.co_names for code in checked)

    @cached_property
    def has_matrices(self) -> bool:
        """Does it compute with whole matrices, and not only with their entries?"""
        whole = {self.arguments[name] for name, d in self.declarations.items() if isinstance(d, Matrix)}
        return any(node in whole or node.op in _MAKING_MATRICES for node in in_order([self.result]))

    @cached_property
    def arguments(self) -> dict[str, Node]:
        return {name: Node("argument", value=name) for name in self.declarations}

    @cached_property
    def result(self) -> Node:
        with np.errstate(all="ignore"):  # constants are computed on the spot, in branches not taken too
            return as_node(self.call(self.formula, self.arguments))

    @cached_property
    def outputs(self) -> Any:
        """What packs its several results, if it has several."""
        return self.result.value if self.result.op == "outputs" else None

    @cached_property
    def results(self) -> tuple[Node, ...]:
        return self.result.operands if self.outputs else (self.result,)

    @cached_property
    def bundle(self) -> Node:
        return Node("outputs", self.results)

    @cached_property
    def conditions(self) -> dict[str, Node]:
        return {text: as_node(self.call(given, self.arguments)) for text, given in self.givens.items()}

    def call(self, function: Callable[..., Any], values: Mapping[str, Any]) -> Any:
        """The formula or a given, at the values that it asks for."""
        return function(**{parameter: values[self.symbols[parameter]] for parameter in parameters(function)})

    def broken(self, given: str, values: Mapping[str, Any]) -> ValueError:
        names = [self.symbols[parameter] for parameter in parameters(self.givens[given])]
        counts = {axis.counter for d in self.declarations.values() for axis in getattr(d, "axes", ())}
        plain = {name for name, d in self.declarations.items() if isinstance(d, Domain)} - counts
        shown = ", ".join(f"{name} = {values[name]}" for name in names if name in plain)
        return ValueError(f"the arguments must satisfy {given}" + (f", but got {shown}" if shown else ""))
