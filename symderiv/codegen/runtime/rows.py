"""Sums over the rows of plain data, as most likelihoods are, turned into straight-line code.

All the sums over one index are taken in one pass, block by block, so a value, its gradient and its Hessian share their
work. A sum over the columns of X[i, k]*b[k] is a matrix product, and so is a table of sums of w*X[i, k]*X[i, l].
"""

import math
from collections.abc import Callable, Iterator, Mapping
from functools import partial, reduce
from typing import Any

import numpy as np

from .arguments import Array, Domain, Matrix, domain_of
from .branches import CHEAP
from .definition import Definition, Options
from .graph import BINDERS, CONDITIONS, Node, arguments_in, as_node, in_order, passes, record
from .python_code import as_function
from .row_passes import ROWS_A_BLOCK, ROWS_A_TASK, in_blocks, numpy_pass


class NotRows(Exception):
    """The formula has matrices, integrals, or sums within sums of another kind."""


class Rows:
    """`function` takes the `names`, as floats and arrays, and gives the results and then the truth of each given.

    `fixed` holds the values that are bound, and `checked` lists the families whose domains the passes check.
    """

    def __init__(self, definition: Definition, options: Options, fixed: Mapping[str, Any]) -> None:
        self._definition, self._options, self._fixed = definition, options, fixed
        self.checked: set[str] = set()
        self.sources: list[str] = []
        self._counts = {axis.counter for d in definition.declarations.values() for axis in getattr(d, "axes", ())}
        if any(not isinstance(definition.declarations[name], Domain) for name in self._counts - {""}):
            raise NotRows
        root = Node("outputs", [*definition.results, *(definition.conditions.values() if options.checks else ())])
        self._flat: dict[Node, Node] = {}
        for group in passes(root):
            self._add_pass(group)
        flat = self._outside(root)
        self.names = [name for name in definition.declarations if name not in fixed]
        tables = any(node.op == "each" for node in root.operands)
        self.function = as_function(flat, [definition.arguments[name] for name in self.names], arrays=tables)

    def _outside(self, root: Node) -> Node:
        """A value that no index changes. A place is an array along its own one of two axes."""
        for node in in_order([root], self._flat):
            if node.op in BINDERS or node.op in ("unit", "identity", "ones", "zeros", "side_by_side"):
                raise NotRows
            if node.op == "argument" and not isinstance(self._definition.declarations[node.value], Domain):
                raise NotRows
            operands = [self._flat[operand] for operand in node.operands]
            if node.op == "argument":
                self._flat[node] = self._argument(node.value)
            elif node.op == "member":
                firsts = self._firsts(node)
                self._flat[node] = _call(partial(_member, firsts), self._argument(node.value), *operands[: len(firsts)])
            elif node.op == "place":
                self._flat[node] = _call(partial(_places, (1, -1) if node.value else (-1, 1)), *operands)
            elif node.op == "each":
                self._flat[node] = _call(_table, *operands)
            else:
                self._flat[node] = Node(node.op, operands, node.value)
        return self._flat[root]

    def _argument(self, name: str) -> Node:
        return Node("fixed", value=self._fixed[name]) if name in self._fixed else self._definition.arguments[name]

    def _firsts(self, member: Node) -> list[int]:
        return [axis.first for axis in plain_axes(self._definition.declarations[member.value])]

    def _add_pass(self, group: list[Node]) -> None:
        index = group[0].operands[1]
        self._inputs: dict[Node, Node] = {}  # what the block is handed for each of its placeholders
        self._columns: list[Node] = []  # the placeholders of which it gets some rows
        self._domains: dict[Node, Domain] = {}
        self._inside: dict[Node, Node] = {}
        bodies = [self._body(node, index) for node in group]
        used = set(in_order(part for body in bodies for part in body))
        columns = [node for node in self._columns if node in used]
        numbers = [node for node in self._inputs if node in used and node not in columns]
        if not columns:
            raise NotRows
        ops = [node.op for node in group]
        if (
            self._options.target == "c"
            and all(len(body) == 1 for body in bodies)
            and "matmul" not in {n.op for n in used}
        ):
            from .c.rows import compiled_pass

            domains = {node: domain for node, domain in self._domains.items() if node in used}
            block, source = compiled_pass(ops, [body[0] for body in bodies], numbers, columns, domains)
            self.sources.append(source)
            self.checked |= {node.value for node in domains}
            rows = ROWS_A_TASK
        else:
            block, rows = numpy_pass(ops, bodies, numbers, columns), ROWS_A_BLOCK
        run = in_blocks(block, ops, len(numbers), rows, self._options)
        found = _call(run, *(self._inputs[node] for node in (*numbers, *columns)))
        self._flat |= {node: Node("item", [found], place) for place, node in enumerate(group)}

    def _body(self, reduction: Node, index: Node) -> list[Node]:
        """Its term; or for a table of sums, the weight and then the columns along each axis, or None there."""
        body = reduction.operands[0]
        if not body.places:
            return [self._row(body, index)]
        factors = list(_factors(body))
        members = {next(iter(f.places)): f for f in factors if f.op == "member" and len(f.places) == 1}
        weights = [factor for factor in factors if not factor.places]
        if reduction.op != "total" or len(members) + len(weights) < len(factors):
            raise NotRows
        weight = reduce(lambda a, b: record("multiply", a, b), [self._row(w, index) for w in weights] or [as_node(1)])
        sides = {place.value: self._column(member, index, place) for place, member in members.items()}
        return [weight, sides.get(0, _NO_SIDE), sides.get(1, _NO_SIDE)]

    def _row(self, node: Node, index: Node) -> Node:
        if node not in self._inside:
            self._inside[node] = self._as_row(node, index)
        return self._inside[node]

    def _as_row(self, node: Node, index: Node) -> Node:
        if node.op == "constant":
            return node
        if node.places or not node.indices <= {index}:
            raise NotRows
        if not node.indices:
            return self._input(self._outside(node))
        if node is index:
            return self._input(_call(partial(_places, (-1,)), *self._ends(index)), column=True)
        if node.op == "member":
            return self._column(node, index)
        if node.op in BINDERS:
            inner, factors = node.operands[1], sorted(_factors(node.operands[0]), key=lambda f: -len(f.indices))
            if node.op != "total" or [factor.op for factor in factors] != ["member", "member"]:
                raise NotRows
            return record(
                "matmul", self._column(factors[0], index, inner), self._input(self._sliced(factors[1], inner))
            )
        found = Node(node.op, [self._row(operand, index) for operand in node.operands])
        if node.op not in CHEAP and node.op != "where" and arguments_in(node) <= self._fixed.keys():
            return self._computed_once(found)
        return found

    def _computed_once(self, found: Node) -> Node:
        """A costly column that the bound data settle."""
        inputs = [node for node in in_order([found]) if node in self._inputs]
        if found.op in CONDITIONS or not all(self._inputs[node].op == "fixed" for node in inputs):
            return found
        with np.errstate(all="ignore"):
            values = as_function(found, inputs)(*(np.asarray(self._inputs[node].value, float) for node in inputs))
        return self._input(Node("fixed", value=values), column=True) if np.ndim(values) == 1 else found

    def _input(self, source: Node, *, column: bool = False, name: str = "") -> Node:
        placeholder = Node("argument", value=name)
        self._inputs[placeholder] = source
        self._columns += [placeholder] * column
        return placeholder

    def _column(self, member: Node, *indices: Node) -> Node:
        source = self._sliced(member, *indices)
        placeholder = self._input(source, column=True, name=member.value)
        domain = domain_of(self._definition.declarations[member.value])
        if source.op == "argument" and self._options.checks and domain != Domain(domain.text):
            self._domains[placeholder] = domain
        return placeholder

    def _sliced(self, member: Node, *indices: Node) -> Node:
        """The members as an array with an axis for each of those indices."""
        axes = plain_axes(self._definition.declarations[member.value])
        order, ends, whole = [], [], True
        for axis, operand in zip(axes, member.operands, strict=False):
            index, shift = _shifted(operand)
            if index in indices and index not in order:
                order.append(index)
                lower, upper = self._ends(index)
                ends += [record("add", lower, shift - axis.first), record("add", upper, shift - axis.first + 1)]
                counter = self._definition.arguments.get(axis.counter)
                whole &= not shift and index.operands[0].value == axis.first and index.operands[0].op == "constant"
                whole &= _shifted(index.operands[1]) == (counter, axis.offset)
            elif operand.op == "constant":
                ends += [as_node(operand.value - axis.first), as_node(-1)]
                whole = False
            else:
                raise NotRows
        if len(order) < len(indices):
            raise NotRows
        family, turned = self._argument(member.value), order != list(indices)
        return family if whole and not turned else _call(partial(_slice, turned), family, *ends)

    def _ends(self, index: Node) -> list[Node]:
        """They must follow from the sizes of the data, which makes them whole and keeps them within it."""
        if any(
            _shifted(end)[0].op != "constant" and _shifted(end)[0].value not in self._counts for end in index.operands
        ):
            raise NotRows
        return [self._outside(end) for end in index.operands]


_NO_SIDE = as_node(math.nan)


def plain_axes(declaration: Any) -> tuple[Any, ...]:
    """A matrix of one column is taken as a vector."""
    column = isinstance(declaration, Matrix) and declaration.axes[1] == (1, "", 1)
    return declaration.axes[:1] if column else declaration.axes


def _call(function: Callable[..., Any], *operands: Node) -> Node:
    """Made at once, if the bound data settle it."""
    node = Node("call", operands, function)
    if any(part.op == "argument" for part in in_order([node])):
        return node
    with np.errstate(all="ignore"):
        return Node("fixed", value=as_function(Node("outputs", [node]), [])()[0])


def _shifted(node: Node) -> tuple[Node, float]:
    if node.op in ("add", "subtract") and node.operands[1].op == "constant":
        return node.operands[0], node.operands[1].value * (1 if node.op == "add" else -1)
    return node, 0


def _factors(node: Node) -> Iterator[Node]:
    """Down to those that no place or inner index changes."""
    if node.op in ("multiply", "negative") and (node.places or len(node.indices) > 1):
        yield from [as_node(-1)] * (node.op == "negative")
        for operand in node.operands:
            yield from _factors(operand)
    else:
        yield node


def _member(firsts: list[int], family: Array, *indices: Any) -> Any:
    places = (np.clip(np.asarray(i, np.intp) - first, 0, None) for i, first in zip(indices, firsts, strict=True))
    return np.asarray(family[tuple(places)], float)[()]


def _places(shape: tuple[int, ...], lower: Any, upper: Any) -> Array:
    return np.arange(lower, upper + 1.0).reshape(shape)


def _table(entries: Any, *places: Array) -> Array:
    return (entries + np.zeros(np.broadcast(*places).shape)).reshape([place.size for place in places])


def _slice(turned: bool, family: Array, *ends: Any) -> Array:
    """Each axis has a start and a stop; or one place, and -1."""
    cuts = (int(a) if b == -1 else slice(int(a), max(int(b), 0)) for a, b in zip(ends[::2], ends[1::2], strict=True))
    part = family[tuple(cuts)]
    return part.T if turned else part
