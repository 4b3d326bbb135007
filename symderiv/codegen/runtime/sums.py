"""How a formula writes a sum: it names an index, computes with it as with an array, and reduces over it."""

from typing import Any

from .graph import Node, as_node, record


def index(lower: Any, upper: Any, *, within: Node | None = None) -> Any:
    """The integers from `lower` to `upper`, both included; afresh for each value of the index `within`."""
    return Node("index", (as_node(lower), as_node(upper)), 0 if within is None else within.value + 1)


def total(terms: Any, over: Node) -> Any:
    return record("total", terms, over)


def product(factors: Any, over: Node) -> Any:
    return record("product", factors, over)


def largest(values: Any, over: Node) -> Any:
    return record("largest", values, over)
