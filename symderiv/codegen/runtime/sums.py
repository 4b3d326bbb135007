"""How a formula writes a sum or an integral: it names an index, computes with it as with an array, and reduces it."""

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


def variable(lower: Any, upper: Any, *, within: Node | None = None) -> Any:
    """The variable of an integral."""
    return Node("variable", (as_node(lower), as_node(upper)), 0 if within is None else within.value + 1)


def integral(factor: Any, exponent: Any, over: Node) -> Any:
    """Of factor*exp(exponent), which is never formed where it would leave the range of floats."""
    return record("integral", factor, over, exponent)


def log_integral(factor: Any, exponent: Any, over: Node) -> Any:
    return record("log_integral", factor, over, exponent)


def place(lower: Any, upper: Any, axis: int) -> Any:
    """The number of an entry along one axis of a table."""
    return Node("place", (as_node(lower), as_node(upper)), axis)


def each(entry: Any, *places: Node) -> Any:
    """The table of that entry, with an axis for each place."""
    return record("each", entry, *places)
