"""The numbers of rows and columns of terms. A scalar and a 1 by 1 matrix are the same thing.

An operator takes a matrix only where a rule here says so. Any other takes numbers, and gives one.
"""

from collections.abc import Sequence
from dataclasses import replace
from fractions import Fraction
from functools import lru_cache

from symderiv.algebra.arithmetic import folded, plus, times
from symderiv.algebra.context import Context, Sort, Variable
from symderiv.algebra.domain import Domain
from symderiv.algebra.operators import MATRIX_OPERATIONS, operator
from symderiv.algebra.substitution import substitute
from symderiv.algebra.term import ONE, ZERO, Term, sym
from symderiv.errors import InputError

Shape = tuple[Term, Term]
SCALAR: Shape = ONE, ONE
# Those whose arguments are sizes.
SIZED = ("identity", "ones", "zeros")

_LIKE_FIRST = ("neg", "named", "div", "sum", "integral", "limit", "E", "plim")
_ANY_PARTS = (
    *("and", "or", "not", "forall", "normal", "independent", "iid"),
    *("projection", "condition", "group", "apply", "row"),
)
_OF_SQUARES = ("inverse", "pow", "product", "trace", "det", "positive_definite", "positive_semidefinite")
_PASSING = (*_LIKE_FIRST, "add", "mul", "pow", "product", "piecewise", "diff", "at", "Var", "Cov", "avar")


class ShapeError(InputError):
    """The parts of `node` do not fit."""

    def __init__(self, message: str, node: Term | None = None) -> None:
        super().__init__(message)
        self.node = node


def has_matrices(term: Term, context: Context) -> bool:
    if term.has(*MATRIX_OPERATIONS) or any(context[name].sort is Sort.MATRIX for name in term.free):
        return True
    return term.has("argmax", "argmin", "at", "proportional", "iid") and any(
        is_matrix_name(node, context) for node in term.walk()
    )


def may_be_matrix(term: Term, context: Context) -> bool:
    """False if the term is plainly a number. Sizes are not looked at, so x^T x may be a matrix."""
    if term.op in ("sym", "idx"):
        return is_matrix_name(term, context)
    if term.op in ("argmax", "argmin"):
        return is_matrix_name(term.args[1], context)
    if term.op in MATRIX_OPERATIONS:
        return term.op not in ("trace", "det") and not operator(term.op).logical
    return term.op in _PASSING and any(may_be_matrix(arg, context) for arg in term.args)


def is_matrix_name(node: Term, context: Context) -> bool:
    """Is it a matrix or a member of a family of them, and not an entry of one?"""
    if node.op not in ("sym", "idx"):
        return False
    return context[node.value].sort is Sort.MATRIX and len(node.args) == context[node.value].indices


def entry_of(node: Term, context: Context) -> tuple[Term, Term, Term] | None:
    """The matrix, row and column, if the node is an entry. A vector's entries are in column 1."""
    if node.op != "idx" or context[node.value].sort is not Sort.MATRIX:
        return None
    count = context[node.value].indices
    if len(node.args) <= count:
        return None
    row, column, *_ = (*node.args[count:], ONE)
    return Term("idx" if count else "sym", node.args[:count], node.value), row, column


def shaped(term: Term, context: Context) -> tuple[Term, Context]:
    """The term and context with each unstated size filled in, as generally as may be. Raises where sizes clash."""
    whole = Term("and", (term, *context.givens))
    sizes = Shapes(context, _unstated_sizes(whole, context))
    sizes.of(whole)
    used = sorted({node.value for node in whole.walk() if node.op in ("sym", "idx")})
    matrices = [replace(context[n], shape=sizes.declared(context[n])) for n in used if context[n].sort is Sort.MATRIX]
    names = {name for matrix in matrices for size in matrix.shape or () for name in size.free}
    counts = [Variable(name, Domain.parse("integer >= 1")) for name in sorted(names) if name not in context]
    term, *givens = whole.rewrite(lambda n: n.with_args(map(sizes.size, n.args)) if n.op in SIZED else n).args
    return term, Context(context.declaring(*matrices, *counts).variables, tuple(givens))


def fits(term: Term, context: Context) -> bool:
    """Do the sizes in the term and the givens agree?"""
    try:
        return not has_matrices(Term("and", (term, *context.givens)), context) or bool(shaped(term, context))
    except ShapeError:
        return False


class Shapes:
    def __init__(self, context: Context, unstated: frozenset[Term] = frozenset()) -> None:
        self.context, self._unstated = context, set(unstated)
        self._equal: dict[str, Term] = {}
        self._found: dict[Term, Shape] = {}

    def of(self, term: Term) -> Shape:
        if term not in self._found:
            self._found[term] = self._inferred(term)
        rows, columns = self._found[term]
        return self.size(rows), self.size(columns)

    def size(self, size: Term) -> Term:
        """The one way in which this size is written."""
        while self._equal and not size.free.isdisjoint(self._equal):
            size = substitute(size, self._equal)
        return _expanded(size) if size.args else size

    def declared(self, matrix: Variable) -> Shape:
        rows, columns = matrix.shape or (sym(f"rows of {matrix.name}"), sym(f"columns of {matrix.name}"))
        if matrix.shape is None:
            self._unstated |= {rows, columns}
        return self.size(rows), self.size(columns)

    def partition(self, node: Term) -> tuple[tuple[Term, ...], tuple[Term, ...]]:
        """The heights of the rows of a `matrix`, and the widths of its columns. A block 0 takes its neighbours'."""
        rows = [row.args for row in node.args]
        if len(set(map(len, rows))) > 1:
            raise ShapeError(f"{node} has rows with different numbers of blocks", node)
        heights = [self._alike(node, row, 0, "has blocks of different heights in one row") for row in rows]
        columns = zip(*rows, strict=True)
        widths = [self._alike(node, column, 1, "has blocks of different widths in one column") for column in columns]
        return tuple(map(self.size, heights)), tuple(map(self.size, widths))

    def _inferred(self, node: Term) -> Shape:
        op, args = node.op, node.args
        if is_matrix_name(node, self.context):
            self._numbers(node, args)
            return self.declared(self.context[node.value])
        parts = [self.of(arg) for arg in args]
        if op in _ANY_PARTS:
            return SCALAR
        if op in ("add", "eq", "ne", "piecewise"):
            shape = self._common(node, args[::2] if op == "piecewise" else args)
            return SCALAR if operator(op).logical else shape
        if op in ("mul", "matmul"):
            return self._of_product(node)
        if op in _OF_SQUARES:
            self._unify(node, *parts[0], "needs a square matrix")
            self._numbers(node, args[1:])
            return parts[0] if op in ("inverse", "pow", "product") else SCALAR
        if op in _LIKE_FIRST:
            self._numbers(node, args[1:])
            return parts[0]
        if op in MATRIX_OPERATIONS:
            return self._built(node, parts)
        if op in ("diff", "at", "argmax", "argmin", "proportional", "order"):
            return self._with_variable(node, parts)
        if op in ("Var", "Cov", "avar", "law", "distributed", "pdf"):
            return self._of_law(node, parts)
        self._numbers(node, args)
        if op in ("sym", "idx") and self.context[node.value].sort is Sort.MATRIX:
            self._check_entry(node)
        return SCALAR

    def _built(self, node: Term, parts: list[Shape]) -> Shape:
        op, args = node.op, node.args
        if op == "transpose":
            return parts[0][1], parts[0][0]
        if op == "diag":
            self._unify(node, parts[0][1], ONE, "needs a column")
            return parts[0][0], parts[0][0]
        if op == "kron":
            return parts[0][0] * parts[1][0], parts[0][1] * parts[1][1]
        if op == "matrix":
            heights, widths = self.partition(node)
            return plus(*heights), plus(*widths)
        self._numbers(node, args)
        for size in map(self.size, args if op in SIZED else ()):
            if size.op == "num" and (size.value < 1 or size.value.denominator != 1):
                raise ShapeError(f"{node} needs a size that is a whole number of at least 1, not {size}", node)
        return (args[0], ONE) if op == "unit" else (args[0], args[-1]) if op in SIZED else SCALAR

    def _with_variable(self, node: Term, parts: list[Shape]) -> Shape:
        op, args = node.op, node.args
        if op == "at":
            for pair in zip(args[1::2], args[2::2], strict=True):
                self._common(node, pair)
            return parts[0]
        if op == "order":
            self._common(node, args[:2])
            self._numbers(node, args[2:])
            return SCALAR
        if op != "diff":
            self._numbers(node, args[:-1])
            return SCALAR if op == "proportional" else parts[1]
        if SCALAR in parts:
            return parts[parts[0] == SCALAR]
        for _, columns in parts:
            self._unify(node, columns, ONE, "is no matrix: only a number, or a column by a column, has such a slope")
        return parts[0][0], parts[1][0]

    def _of_law(self, node: Term, parts: list[Shape]) -> Shape:
        """A law has the shape of its values."""
        op, args = node.op, node.args
        if op in ("distributed", "pdf"):
            self._common(node, args[:2])
            return SCALAR
        if op == "law" and (node.value != "Normal" or len(args) != 2):
            self._numbers(node, args)
            return SCALAR
        if op == "law":
            self._unify(node, *parts[1], "needs a square covariance matrix")
            for own, wanted in zip(parts[0], (parts[1][0], ONE), strict=True) if args[0] != ZERO else ():
                self._unify(node, own, wanted, "needs a column of means with the size of the covariance matrix")
            return parts[1][0], ONE
        both = parts[0], parts[op == "Cov"]
        for _, columns in both:
            self._unify(node, columns, ONE, "needs columns")
        return both[0][0], both[1][0]

    def _check_entry(self, node: Term) -> None:
        variable = self.context[node.value]
        count = len(node.args) - variable.indices
        if count not in (1, 2):
            wanted = f"{variable.indices} for a member of the family, and " * bool(variable.indices)
            raise ShapeError(f"{node} has the wrong number of indices: give {wanted}1 or 2 for an entry", node)
        if count == 1:
            self._unify(node, self.declared(variable)[1], ONE, "has one index, which needs a column")

    def _of_product(self, node: Term) -> Shape:
        shape = SCALAR
        for factor in map(self.of, node.args):
            if SCALAR in (shape, factor):
                shape = factor if shape == SCALAR else shape
            elif node.op == "mul":
                raise ShapeError(f"{node} multiplies two matrices as if they were numbers", node)
            else:
                self._unify(node, shape[1], factor[0], "multiplies matrices whose inner sizes differ")
                shape = self.size(shape[0]), self.size(factor[1])
        return shape

    def _numbers(self, node: Term, parts: Sequence[Term]) -> None:
        for size in (size for part in parts for size in self.of(part)):
            self._unify(node, ONE, size, "has a matrix where a number is needed")

    def _common(self, node: Term, parts: Sequence[Term]) -> Shape:
        problem = "mixes parts of different shapes"
        return self._alike(node, parts, 0, problem), self._alike(node, parts, 1, problem)

    def _alike(self, node: Term, parts: Sequence[Term], side: int, problem: str) -> Term:
        first, *rest = [self.of(part)[side] for part in parts if part not in (ZERO, -ZERO)] or [ONE]
        for size in rest:
            self._unify(node, first, size, problem)
        return first

    def _unify(self, node: Term, left: Term, right: Term, problem: str) -> None:
        left, right = sorted((self.size(left), self.size(right)), key=lambda size: size not in self._unstated)
        if left == right:
            return
        equations = [given.args for given in self.context.givens if given.op == "eq"]
        options = [(left, right)] if left in self._unstated else [*equations, *(pair[::-1] for pair in equations)]
        for name, value in ((self.size(a), self.size(b)) for a, b in options):
            if name.op == "sym" and name.value in (left.free | right.free) - value.free:
                self._equal[name.value] = value
                if self.size(left) == self.size(right):
                    return
                del self._equal[name.value]
        raise ShapeError(f"{node} {problem}: {left} against {right}", node)


@lru_cache(maxsize=1024)
def _expanded(size: Term) -> Term:
    monomials = sorted(_monomials(folded(size)).items(), key=lambda item: list(map(str, item[0])))
    return plus(*(times(count, *factors) for factors, count in monomials))


def _monomials(size: Term) -> dict[tuple[Term, ...], Fraction]:
    if size.op == "num":
        return {(): size.value}
    if size.op == "neg":
        return {factors: -count for factors, count in _monomials(size.args[0]).items()}
    if size.op == "pow" and size.args[1].op == "num" and size.args[1].value in (2, 3):
        return _monomials(Term("mul", size.args[:1] * int(size.args[1].value)))
    if size.op not in ("add", "mul"):
        return {(size,): Fraction(1)}
    total = _monomials(size.args[0])
    for part in map(_monomials, size.args[1:]):
        products = [(tuple(sorted(u + v, key=str)), a * b) for u, a in total.items() for v, b in part.items()]
        pairs, total = [*total.items(), *part.items()] if size.op == "add" else products, {}
        for factors, count in pairs:
            total[factors] = total.get(factors, Fraction(0)) + count
    return total


def _unstated_sizes(term: Term, context: Context) -> frozenset[Term]:
    """The symbols that stand nowhere but as the size of an identity matrix."""
    elsewhere = term.rewrite(lambda node: ONE if node.op == "identity" else node).free
    declared = {name for variable in context.variables for size in variable.shape or () for name in size.free}
    return frozenset(map(sym, term.free - elsewhere - declared))
