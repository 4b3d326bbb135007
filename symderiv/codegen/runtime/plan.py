"""What is left of a formula once all that is small has been computed.

On a design grid each argument varies along one axis, so most operations need far fewer cells than the result has.
Products are regrouped by the shapes of their factors, which often leaves a single multiplication of full size.
"""

import math
from collections import Counter
from collections.abc import Mapping
from functools import reduce

import numpy as np

from .arguments import Array
from .graph import CONDITIONS, Node, as_node, in_order, record
from .operations import implementation

_LARGEST_TABLE = 1 << 18
_SHORT_ROW, _LONGEST_ROW = 1 << 9, 1 << 14
_JUMPS = CONDITIONS | {"floor", "ceil", "sign"}

Factor = tuple[Node, bool]  # True where it divides


class Plan:
    """`result` is a formula in the `inputs`. Along the axes from `row_axis` on, each is constant or a whole row."""

    def __init__(self, result: Node, arguments: Mapping[Node, Array], shape: tuple[int, ...]) -> None:
        self.shape = shape
        self._limit = min(math.prod(shape) // 4, _LARGEST_TABLE)
        self.row_axis = _row_axis(shape)
        self._known = {node: np.asarray(value, float) for node, value in arguments.items() if value.size <= self._limit}
        nodes = in_order([result])
        self._uses = Counter(operand for node in nodes for operand in node.operands)
        # Regrouping changes the last digit, and a jump would turn that into a whole unit, as in ceil(7*n/10).
        self._as_written = set(in_order(node for node in nodes if node.op in _JUMPS))
        self._factors: dict[Node, list[Factor]] = {}
        self._finished: dict[Node, Node] = {}
        for node in nodes:
            self._factors[node] = self._as_factors(node)
        self.result = self._finish(result)
        tables = {node: self._in_rows(self._known[node]) for node in in_order([self.result]) if node in self._known}
        self.large = {node: value for node, value in arguments.items() if node not in self._known}
        self.inputs = self.large | tables

    def is_small(self, arrays: list[Array]) -> bool:
        return math.prod(np.broadcast_shapes(*{array.shape for array in arrays})) <= self._limit

    def _as_factors(self, node: Node) -> list[Factor]:
        if node.op == "constant":
            self._known[node] = np.array(node.value)
        if not node.operands:
            return [(node, False)]
        if node.op in ("multiply", "divide") and node not in self._as_written:
            left, right = map(self._opened, node.operands)
            return left + [(factor, divides != (node.op == "divide")) for factor, divides in right]
        if node.op in ("sqrt", "square") and node not in self._as_written:
            factors = self._grouped(self._opened(node.operands[0]))
            if all(f in self._known and (node.op == "square" or (self._known[f] >= 0).all()) for f, _ in factors):
                return [(self._applied(node.op, factor), divides) for factor, divides in factors]
        return [(self._applied(node.op, *map(self._finish, node.operands)), False)]

    def _opened(self, node: Node) -> list[Factor]:
        """Its factors; but a costly product that is needed elsewhere too is computed once."""
        factors = self._factors[node]
        if self._uses[node] == 1 or all(factor in self._known for factor, _ in factors):
            return factors
        return [(self._finish(node), False)]

    def _finish(self, node: Node) -> Node:
        if node not in self._finished:
            self._finished[node] = self._multiplied(self._grouped(self._factors[node]))
        return self._finished[node]

    def _grouped(self, factors: list[Factor]) -> list[Factor]:
        """Multiply out the known factors that are constant along a row, and those that are the same in all rows."""
        known = sorted((f for f in factors if f[0] in self._known), key=lambda f: self._known[f[0]].size)
        rest = [factor for factor in factors if factor[0] not in self._known]
        if not any(divides for _, divides in known) and len(known) < 2:
            return factors
        if self.is_small([self._known[factor] for factor, _ in known]):
            return [(self._multiplied(known), False), *rest]
        groups: dict[object, list[Factor]] = {}
        for factor in known:
            shape = self._known[factor[0]].shape
            across, along = math.prod(shape[: self.row_axis]) > 1, math.prod(shape[self.row_axis :]) > 1
            groups.setdefault(shape if across and along else along, []).append(factor)
        return [(self._multiplied(group), False) for group in groups.values()] + rest

    def _multiplied(self, factors: list[Factor]) -> Node:
        """One division at most, since it costs several multiplications."""
        above, below = ([factor for factor, divides in factors if divides == side] for side in (False, True))
        if not above:
            above = [self._table(np.array(1.0))]
        sides = [reduce(lambda a, b: self._applied("multiply", a, b), side) for side in (above, below) if side]
        return self._applied("divide", *sides) if below else sides[0]

    def _applied(self, op: str, *operands: Node) -> Node:
        tables = [self._known[operand] for operand in operands if operand in self._known]
        if len(tables) == len(operands) and self.is_small(tables):
            return self._table(np.asarray(implementation(op)(*tables)))
        return record(op, *operands)

    def _table(self, values: Array) -> Node:
        node = as_node(math.nan)
        self._known[node] = values
        return node

    def _in_rows(self, table: Array) -> Array:
        """Written out along whole rows, so that inner loops are long."""
        shape = table.shape[: self.row_axis] + self.shape[self.row_axis :]
        if math.prod(table.shape[self.row_axis :]) == 1 or math.prod(shape) > 2 * _LARGEST_TABLE:
            return table
        return np.ascontiguousarray(np.broadcast_to(table, shape))


def _row_axis(shape: tuple[int, ...]) -> int:
    """Rows are just long enough to pay for starting a loop, so that tables written out along them stay small."""
    axis = len(shape) - 1
    while axis and math.prod(shape[axis:]) < _SHORT_ROW and math.prod(shape[axis - 1 :]) <= _LONGEST_ROW:
        axis -= 1
    return axis
