"""Terms of fixed sizes as grids of exact numbers and terms. Sound by the definition of each operation."""

from collections.abc import Callable, Iterable
from fractions import Fraction
from functools import cache
from itertools import combinations
from typing import TypeAlias

from flint import fmpq, fmpq_mat

from symderiv.algebra.arithmetic import rational
from symderiv.algebra.context import Context
from symderiv.algebra.operators import MOMENTS
from symderiv.algebra.shapes import SCALAR, entry_of, has_matrices, is_matrix_name
from symderiv.algebra.substitution import substitute
from symderiv.algebra.term import Term, call, num
from symderiv.evaluation import NoValue
from symderiv.provers.matrices.products import Products, Unhandled, is_zero

Entry: TypeAlias = fmpq | Term
Grid = list[list[Entry]]

NOUGHT, UNITY = fmpq(0), fmpq(1)
_LARGEST_SIZE = 16
_LARGEST_EXPANDED = 6  # of a determinant whose entries are terms
_MOST_SUMMANDS = 40


def as_term(entry: Entry) -> Term:
    return entry if isinstance(entry, Term) else num(Fraction(int(entry.p), int(entry.q)))


def exact(value: Fraction | int) -> fmpq:
    return fmpq(value.numerator, value.denominator)


def total(entries: Iterable[Entry]) -> Entry:
    constant, terms = NOUGHT, []
    for entry in entries:
        if isinstance(entry, Term):
            terms.append(entry)
        else:
            constant += entry
    terms += [as_term(constant)] if terms and constant else []
    return Term("add", terms) if terms[1:] else terms[0] if terms else constant


def times(left: Entry, right: Entry) -> Entry:
    if isinstance(left, Term):
        return left * right if isinstance(right, Term) else times(right, left)
    if not isinstance(right, Term):
        return left * right
    return left if not left else right if left == 1 else as_term(left) * right


def difference(left: Entry, right: Entry) -> Entry:
    return total([left, -right])


def transposed(grid: Grid) -> Grid:
    return [list(column) for column in zip(*grid, strict=True)]


def product(left: Grid, right: Grid) -> Grid:
    columns = transposed(right)
    return [[total(map(times, row, column)) for column in columns] for row in left]


def scaled(grid: Grid, factor: Entry) -> Grid:
    return [[times(factor, entry) for entry in row] for row in grid]


def is_exact(grid: Grid) -> bool:
    return not any(isinstance(entry, Term) for row in grid for entry in row)


def determinant(grid: Grid) -> Entry:
    if is_exact(grid):
        return fmpq_mat(grid).det() if grid else UNITY
    if len(grid) > _LARGEST_EXPANDED:
        raise Unhandled

    @cache
    def minor(columns: tuple[int, ...]) -> Entry:
        row = grid[-len(columns)]
        parts = (times(row[c], minor(columns[:k] + columns[k + 1 :])) for k, c in enumerate(columns))
        return total(-part if k % 2 else part for k, part in enumerate(parts)) if columns else UNITY

    return minor(tuple(range(len(grid))))


def minors(grid: Grid, *, leading: bool) -> list[Entry]:
    """A symmetric matrix is definite if the leading ones are positive, and semidefinite if none is negative."""
    places = range(len(grid))
    chosen = (
        [places[: k + 1] for k in places] if leading else [own for k in places for own in combinations(places, k + 1)]
    )
    return [determinant([[grid[r][c] for c in own] for r in own]) for own in chosen]


class Grids:
    """Names stay as they are. A subclass gives them values."""

    def __init__(self, context: Context, shapes: Products | None = None) -> None:
        self.context, self.shapes = context, shapes or Products(context)
        self._grids: dict[Term, Grid] = {}

    def of(self, term: Term) -> Grid:
        if term not in self._grids:
            self._grids[term] = self._evaluated(term)
        return self._grids[term]

    def number(self, term: Term) -> Entry:
        return self.of(term)[0][0]

    def like(self, term: Term, whole: Term) -> Grid:
        """The grid of a term that has the shape of another, unless it is the 0 that fits any."""
        return self.filled(whole, lambda *_: NOUGHT) if is_zero(term) else self.of(term)

    def integer(self, term: Term) -> int:
        value = self.number(term)
        if isinstance(value, Term) or value.q != 1:
            raise Unhandled
        return int(value.p)

    def count(self, size: Term) -> int:
        if not 1 <= (count := self.integer(size)) <= _LARGEST_SIZE:
            raise Unhandled
        return count

    def filled(self, node: Term, entry: Callable[[int, int], Entry]) -> Grid:
        rows, columns = map(self.count, self.shapes.of(node))
        return [[entry(row, column) for column in range(columns)] for row in range(rows)]

    def named(self, node: Term) -> Grid:
        """A symbol or a member of a family."""
        if not is_matrix_name(node, self.context):
            return [[node]]
        return self.filled(node, lambda *at: Term("idx", [*node.args, *(num(k + 1) for k in at)], node.value))

    def other(self, node: Term) -> Grid:
        """A node that is no arithmetic of matrices."""
        if not has_matrices(node, self.context):
            return [[node if (value := rational(node)) is None else exact(value)]]
        if node.op in MOMENTS and node.args[-1].op not in ("condition", "projection"):
            first, second = self.of(node.args[0]), self.of(node.args[-1])
            if node.op == "E":
                return self.filled(node, lambda r, c: call("E", as_term(first[r][c])))
            return self.filled(node, lambda r, c: call("Cov", as_term(first[r][0]), as_term(second[c][0])))
        if node.variables or node.has(*MOMENTS) or any(self.shapes.of(arg) != SCALAR for arg in node.args):
            raise Unhandled
        return [[node.with_args(as_term(self.number(arg)) for arg in node.args)]]

    def reciprocal(self, entry: Entry, node: Term) -> Entry:
        if isinstance(entry, Term):
            return 1 / entry
        if not entry:
            raise NoValue("divides by 0" if node.op == "div" else "inverts a singular matrix", node)
        return 1 / entry

    def _evaluated(self, node: Term) -> Grid:
        op, args = node.op, node.args
        if op == "num":
            return [[exact(node.value)]]
        if entry := entry_of(node, self.context):
            grid, row, column = self.of(entry[0]), self.integer(entry[1]), self.integer(entry[2])
            if not (0 < row <= len(grid) and 0 < column <= len(grid[0])):
                raise NoValue("lies outside the matrix", node)
            return [[grid[row - 1][column - 1]]]
        if op in ("sym", "idx"):
            return self.named(node)
        if op in ("add", "named"):
            parts = [self.like(arg, node) for arg in args]
            return [[*map(total, zip(*rows, strict=True))] for rows in zip(*parts, strict=True)]
        if op in ("neg", "div"):
            return scaled(self.of(args[0]), -UNITY if op == "neg" else self.reciprocal(self.number(args[1]), node))
        if op in ("mul", "matmul"):
            left, right = self.shapes.halves(node)
            if self.shapes.of(left) != SCALAR != self.shapes.of(right):
                return product(self.of(left), self.of(right))
            number, rest = (left, right) if self.shapes.of(left) == SCALAR else (right, left)
            return scaled(self.of(rest), self.number(number))
        if op in ("sum", "product") and has_matrices(node, self.context) and not node.has("oo"):
            return self._unrolled(node)
        if op == "pow" and self.shapes.of(node) != SCALAR:
            count, one = self.integer(args[1]), call("identity", self.shapes.of(node)[0])
            if abs(count) > _MOST_SUMMANDS:
                raise Unhandled
            self.of(args[0])
            return self.of(call("matmul", one, one, *[args[0] if count > 0 else call("inverse", args[0])] * abs(count)))
        return self._built(node) or self.other(node)

    def _unrolled(self, node: Term) -> Grid:
        body, index, lower, upper = node.args
        places = range(self.integer(lower), self.integer(upper) + 1)
        if len(places) > _MOST_SUMMANDS:
            raise Unhandled
        parts, (rows, columns) = [substitute(body, {index.value: num(k)}) for k in places], self.shapes.of(node)
        start = call("zeros", rows, columns) if node.op == "sum" else call("identity", rows)
        return self.of(call("add" if node.op == "sum" else "matmul", start, start, *parts))

    def _built(self, node: Term) -> Grid | None:
        op, args = node.op, node.args
        if op in ("identity", "ones", "zeros"):
            return self.filled(node, lambda r, c: fmpq(int(op == "ones" or (op == "identity" and r == c))))
        if op == "unit":
            return self.filled(node, lambda row, _: fmpq(int(row + 1 == self.integer(args[1]))))
        if op == "matrix":
            heights, widths = self.shapes.partition(node)
            rows = [
                [self.like(b, call("zeros", n, m)) for b, m in zip(row.args, widths, strict=True)]
                for row, n in zip(args, heights, strict=True)
            ]
            return [[entry for part in line for entry in part] for row in rows for line in zip(*row, strict=True)]
        if op == "kron":
            return [
                [times(a, b) for a in upper for b in lower] for upper in self.of(args[0]) for lower in self.of(args[1])
            ]
        if op not in ("transpose", "diag", "trace", "det", "inverse"):
            return None
        grid = self.of(args[0])
        if op == "transpose":
            return transposed(grid)
        if op == "diag":
            return self.filled(node, lambda r, c: grid[r][0] if r == c else NOUGHT)
        if op != "inverse":
            return [[determinant(grid) if op == "det" else total(row[k] for k, row in enumerate(grid))]]
        scale = self.reciprocal(determinant(grid), node)
        if is_exact(grid):
            return list(map(list, fmpq_mat(grid).inv().tolist()))
        return self.filled(node, lambda r, c: times(scale, _cofactor(grid, c, r)))


def _cofactor(grid: Grid, row: int, column: int) -> Entry:
    minor = determinant([line[:column] + line[column + 1 :] for line in grid[:row] + grid[row + 1 :]])
    return -minor if (row + column) % 2 else minor
