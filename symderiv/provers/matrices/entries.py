"""Claims about matrices of fixed sizes, as claims about their entries. Sound by the definition of each operation."""

from collections.abc import Callable, Mapping

from symderiv.algebra.arithmetic import rational
from symderiv.algebra.context import Context, Sort
from symderiv.algebra.operators import RELATIONS
from symderiv.algebra.shapes import SCALAR, Shapes, has_matrices, is_matrix_name
from symderiv.algebra.substitution import substitute
from symderiv.algebra.term import ONE, ZERO, Term, call, num
from symderiv.derivation.verdict import Witness
from symderiv.evaluation.point import Point, key_of
from symderiv.functions import FUNCTIONS

Grid = list[list[Term]]

_LARGEST_SIZE = 5
_ON_NUMBERS = frozenset({*FUNCTIONS, *RELATIONS, "pow", "product", "piecewise", "and", "or", "not", "forall"})


class NoEntries(Exception):
    """The claim has a part that cannot be written entry by entry."""


class Entries:
    """Nothing is simplified, so an entry lacks a value just where its matrix does."""

    def __init__(self, context: Context, sizes: Mapping[str, Term], symmetric: frozenset[str]) -> None:
        self.context, self.shapes = context, Shapes(context)
        self.sizes, self.symmetric = sizes, symmetric
        self._grids: dict[Term, Grid] = {}

    def scalar(self, term: Term) -> Term:
        return self.of(term)[0][0]

    def of(self, term: Term) -> Grid:
        if term not in self._grids:
            self._grids[term] = self._evaluated(term)
        return self._grids[term]

    def witness(self, listed: Witness, point: Point) -> Witness:
        """The witness with every entry of each matrix that it mentions."""
        found = {}
        for name, value in listed:
            if name.op != "idx" or self.context[name.value].sort is not Sort.MATRIX:
                found[name] = value
                continue
            matrix = Term("idx" if name.args[:-2] else "sym", name.args[:-2], name.value)
            for row, line in enumerate(self.of(matrix), 1):
                for column, entry in enumerate(line, 1):
                    found[name.with_args([*matrix.args, num(row), num(column)])] = point[key_of(entry)]
        return tuple(found.items())

    def _count(self, size: Term) -> int:
        count = rational(substitute(size, self.sizes))
        if count not in range(1, _LARGEST_SIZE + 1):
            raise NoEntries
        return int(count or 0)

    def _filled(self, node: Term, entry: Callable[[int, int], Term]) -> Grid:
        rows, columns = map(self._count, self.shapes.of(node))
        return [[entry(row, column) for column in range(columns)] for row in range(rows)]

    def _evaluated(self, node: Term) -> Grid:
        op, args = node.op, node.args
        if not has_matrices(node, self.context) and op != "positive_definite":
            return [[node]]
        if is_matrix_name(node, self.context):
            arranged = sorted if node.value in self.symmetric else list
            return self._filled(node, lambda *at: Term("idx", [*args, *(num(k + 1) for k in arranged(at))], node.value))
        if op == "identity":
            return self._filled(node, lambda row, column: num(int(row == column)))
        if op in ("add", "neg"):
            parts = [self.of(arg) for arg in args if arg != ZERO]
            return self._filled(node, lambda r, c: -parts[0][r][c] if op == "neg" else _total([p[r][c] for p in parts]))
        if op in ("div", "sum"):
            return self._filled(node, lambda r, c: call(op, self.of(args[0])[r][c], *map(self.scalar, args[1:])))
        if op in ("eq", "ne"):
            return [[self._compared(node)]]
        if op in _ON_NUMBERS and all(self.shapes.of(arg) == SCALAR for arg in args):
            return [[node.with_args(map(self.scalar, args))]]
        return self._operated(node)

    def _operated(self, node: Term) -> Grid:
        op, args = node.op, node.args
        if op in ("mul", "matmul"):
            return self._product(args)
        if op == "pow" and (count := rational(args[1])) in range(1, _LARGEST_SIZE):
            return self._product(args[:1] * int(count or 0))
        if op not in ("transpose", "inverse", "trace", "det", "positive_definite"):
            raise NoEntries
        grid = self.of(args[0])
        if op == "transpose":
            return [list(column) for column in zip(*grid, strict=True)]
        if op == "inverse":
            whole = _determinant(grid)
            return self._filled(node, lambda row, column: _cofactor(grid, column, row) / whole)
        if op == "positive_definite":
            minors = [_determinant([row[:size] for row in grid[:size]]) for size in range(1, len(grid) + 1)]
            symmetry = self._compared(call("eq", args[0], call("transpose", args[0])))
            return [[call("and", symmetry, *(call("gt", minor, 0) for minor in minors))]]
        if op == "det":
            return [[_determinant(grid)]]
        return [[_total([grid[place][place] for place in range(len(grid))])]]

    def _product(self, factors: tuple[Term, ...]) -> Grid:
        result = self.of(factors[0])
        for grid in map(self.of, factors[1:]):
            if len(result[0]) == len(grid):
                columns = list(zip(*grid, strict=True))
                result = [[_total(list(map(Term.__mul__, row, column))) for column in columns] for row in result]
            else:
                ((scalar,),), rest = sorted((result, grid), key=lambda part: len(part) * len(part[0]))
                result = [[scalar * entry for entry in row] for row in rest]
        return result

    def _compared(self, relation: Term) -> Term:
        whole = relation.args[0] - relation.args[1]
        sides = [self._filled(whole, lambda *_: ZERO) if side == ZERO else self.of(side) for side in relation.args]
        pairs = [pair for rows in zip(*sides, strict=True) for pair in zip(*rows, strict=True)]
        parts = [call(relation.op, *pair) for pair in pairs]
        return parts[0] if len(parts) == 1 else Term("and" if relation.op == "eq" else "or", parts)


def _total(terms: list[Term]) -> Term:
    return Term("add", terms) if len(terms) > 1 else terms[0]


def _determinant(grid: Grid) -> Term:
    if len(grid) < 2:
        return grid[0][0] if grid else ONE
    return _total([entry * _cofactor(grid, 0, column) for column, entry in enumerate(grid[0])])


def _cofactor(grid: Grid, row: int, column: int) -> Term:
    minor = _determinant([line[:column] + line[column + 1 :] for line in grid[:row] + grid[row + 1 :]])
    return -minor if (row + column) % 2 else minor
