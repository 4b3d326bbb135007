"""A formula's operations, recorded by calling it once on placeholders."""

from __future__ import annotations

from collections.abc import Callable, Container, Iterable, Mapping
from typing import Any

REDUCTIONS = frozenset({"total", "product", "largest"})
INTEGRALS = frozenset({"integral", "log_integral"})
BINDERS = REDUCTIONS | INTEGRALS  # the second operand of each is its index or variable
CONDITIONS = frozenset(
    {"less", "less_equal", "greater", "greater_equal", "equal", "not_equal", "isnan"}
    | {"logical_and", "logical_or", "logical_not"}
)


def _operator(op: str, *, reflected: bool = False) -> Callable[..., Node]:
    return lambda *operands: record(op, *(reversed(operands) if reflected else operands))


class Node:
    """One operation, named as in NumPy; or an `argument`, a `constant`, a `member` of a family, or one from sums.py.

    Its value varies with the `indices` of the sums and integrals around it, and with the `places` of a table.
    """

    __slots__ = ("indices", "op", "operands", "places", "value")

    def __init__(self, op: str, operands: Iterable[Node] = (), value: Any = None) -> None:
        self.op, self.operands, self.value = op, tuple(operands), value
        indices: frozenset[Node] = frozenset().union(*(operand.indices for operand in self.operands))
        if op in ("index", "variable"):
            indices |= {self}
        self.indices: frozenset[Node] = indices - {self.operands[1]} if op in BINDERS else indices
        places = [self] if op == "place" else [place for operand in self.operands for place in operand.places]
        self.places: frozenset[Node] = frozenset(() if op == "each" else places)

    __add__, __radd__ = _operator("add"), _operator("add", reflected=True)
    __sub__, __rsub__ = _operator("subtract"), _operator("subtract", reflected=True)
    __mul__, __rmul__ = _operator("multiply"), _operator("multiply", reflected=True)
    __truediv__, __rtruediv__ = _operator("divide"), _operator("divide", reflected=True)
    __matmul__ = _operator("matmul")
    __lt__, __le__ = _operator("less"), _operator("less_equal")
    __gt__, __ge__ = _operator("greater"), _operator("greater_equal")
    __neg__, __rpow__ = _operator("negative"), _operator("power", reflected=True)

    def __pow__(self, exponent: Any) -> Node:
        return record("square", self) if exponent == 2 else record("power", self, exponent)

    def __getitem__(self, place: Any) -> Node:
        return Node("member", map(as_node, place if isinstance(place, tuple) else (place,)), self.value)

    def __array_ufunc__(self, ufunc: Any, method: str, *operands: Any) -> Node:
        return record(ufunc.__name__, *operands)

    def __array_function__(self, function: Any, types: Any, operands: Any, options: Any) -> Node:
        return record(function.__name__, *operands)


def as_node(value: Any) -> Node:
    return value if isinstance(value, Node) else Node("constant", value=float(value))


def record(op: str, *operands: Any) -> Node:
    return Node(op, map(as_node, operands))


def in_order(roots: Iterable[Node], known: Container[Node] = ()) -> list[Node]:
    """The nodes that the roots need, each after its operands, leaving out those known and all behind them."""
    done: dict[Node, None] = {}
    stack = list(roots)[::-1]
    while stack:
        node = stack[-1]
        if node in done or node in known:
            stack.pop()
        elif waiting := [operand for operand in node.operands if operand not in done and operand not in known]:
            stack.extend(reversed(waiting))
        else:
            done[stack.pop()] = None
    return list(done)


def substituted(root: Node, changes: Mapping[Node, Node]) -> Node:
    """A copy with those nodes replaced. What they do not reach stays shared."""
    copies = dict(changes)
    for node in in_order([root], changes):
        if any(operand in copies for operand in node.operands):
            copies[node] = Node(node.op, (copies.get(operand, operand) for operand in node.operands), node.value)
    return copies.get(root, root)


def arguments_in(root: Node) -> set[str]:
    """The names of the arguments on which the value depends."""
    return {node.value for node in in_order([root]) if node.op in ("argument", "member")}


def passes(root: Node, known: Container[Node] = ()) -> list[list[Node]]:
    """The outermost reductions, in groups that run over one index and need only the groups before them."""
    levels: dict[Node, int] = {}
    groups: dict[tuple[int, Node], list[Node]] = {}
    for node in in_order([root], known):
        levels[node] = max((levels.get(operand, 0) for operand in node.operands), default=0)
        if node.op in REDUCTIONS and not node.indices:
            levels[node] += 1
            groups.setdefault((levels[node], node.operands[1]), []).append(node)
    return [groups[key] for key in sorted(groups, key=lambda key: key[0])]
