"""The numbers of rows and columns of terms. A scalar and a 1 by 1 matrix are the same thing."""

from dataclasses import replace

from symderiv.algebra.arithmetic import folded
from symderiv.algebra.context import Context, Sort, Variable
from symderiv.algebra.domain import Domain
from symderiv.algebra.operators import MATRIX_OPERATIONS
from symderiv.algebra.term import ONE, ZERO, Term, call, sym
from symderiv.errors import InputError

Shape = tuple[Term, Term]
SCALAR: Shape = ONE, ONE

_LIKE_FIRST = ("neg", "named", "sum", "integral", "limit", "at", "E")
_ANY_PARTS = ("and", "or", "not", "forall", "normal", "independent", "projection", "condition", "apply")


def has_matrices(term: Term, context: Context) -> bool:
    return any(context[name].sort is Sort.MATRIX for name in term.free) or term.has(*MATRIX_OPERATIONS)


def may_be_matrix(term: Term, context: Context) -> bool:
    """False if the term is plainly a number. Sizes are not looked at, so x^T x may be a matrix."""
    if term.op in ("sym", "idx"):
        return is_matrix_name(term, context)
    if term.op in MATRIX_OPERATIONS:
        return term.op not in ("trace", "det")
    passed_on = (*_LIKE_FIRST, "add", "mul", "div", "pow", "product", "piecewise", "diff", "Var", "Cov")
    return term.op in passed_on and any(may_be_matrix(arg, context) for arg in term.args)


def is_matrix_name(node: Term, context: Context) -> bool:
    """Is it a matrix or a member of a family of them, and not an entry of one?"""
    if node.op not in ("sym", "idx"):
        return False
    return context[node.value].sort is Sort.MATRIX and len(node.args) == context[node.value].indices


def shaped(term: Term, context: Context) -> tuple[Term, Context]:
    """The term and context with each unstated size filled in, as generally as may be. Raises where sizes clash."""
    whole = Term("and", (term, *context.givens))
    sizes = Shapes(context, _identity_sizes(whole, context))
    sizes.of(whole)
    matrices = [context[name] for name in sorted(whole.free) if context[name].sort is Sort.MATRIX]
    matrices = [replace(matrix, shape=sizes.declared(matrix)) for matrix in matrices]
    names = {name for matrix in matrices for size in matrix.shape or () for name in size.free}
    counts = [Variable(name, Domain.parse("integer >= 1")) for name in sorted(names) if name not in context]
    term, *givens = whole.rewrite(lambda n: n.with_args(map(sizes.size, n.args)) if n.op == "identity" else n).args
    return term, Context(context.declaring(*matrices, *counts).variables, tuple(givens))


class Shapes:
    def __init__(self, context: Context, unstated: frozenset[Term] = frozenset()) -> None:
        self.context, self._unstated = context, set(unstated)
        self._equal: dict[Term, Term] = {}
        self._found: dict[Term, Shape] = {}

    def of(self, term: Term) -> Shape:
        if term not in self._found:
            self._found[term] = self._inferred(term)
        rows, columns = self._found[term]
        return self.size(rows), self.size(columns)

    def size(self, size: Term) -> Term:
        """The one way in which this size is written."""
        size = folded(size)
        size = size.with_args(sorted(size.args, key=str)) if size.op in ("add", "mul") else size
        while size in self._equal:
            size = self._equal[size]
        return size

    def declared(self, matrix: Variable) -> Shape:
        rows, columns = matrix.shape or (sym(f"rows of {matrix.name}"), sym(f"columns of {matrix.name}"))
        if matrix.shape is None:
            self._unstated |= {rows, columns}
        return self.size(rows), self.size(columns)

    def _inferred(self, node: Term) -> Shape:
        op = node.op
        if is_matrix_name(node, self.context):
            return self.declared(self.context[node.value])
        if op == "identity":
            return node.args[0], node.args[0]
        parts = [self.of(arg) for arg in node.args]
        if op in ("add", "eq", "ne", "piecewise"):
            values = node.args[::2] if op == "piecewise" else node.args
            shape = self._common(node, [self.of(arg) for arg in values if arg != ZERO] or [SCALAR])
            return SCALAR if op in ("eq", "ne") else shape
        if op in ("mul", "matmul"):
            return self._of_product(node)
        if op in _ANY_PARTS:
            return SCALAR
        if op in ("Var", "Cov"):
            return parts[0][0], parts[op == "Cov"][0]
        if op == "transpose":
            return parts[0][1], parts[0][0]
        if op == "diff":
            return next((shape for shape in parts if shape != SCALAR), SCALAR)
        if op in ("inverse", "trace", "det", "pow", "product", "positive_definite"):
            self._unify(node, *parts[0], "needs a square matrix")
            self._common(node, [SCALAR, *parts[1:]])
            return parts[0] if op in ("inverse", "pow", "product") else SCALAR
        if op in _LIKE_FIRST:
            return parts[0]
        self._common(node, [SCALAR, *parts[op == "div" :]])
        return parts[0] if op == "div" else SCALAR

    def _of_product(self, node: Term) -> Shape:
        shape = SCALAR
        for factor in map(self.of, node.args):
            if SCALAR in (shape, factor):
                shape = factor if shape == SCALAR else shape
            elif node.op == "mul":
                raise InputError(f"{node} multiplies two matrices as if they were numbers")
            else:
                self._unify(node, shape[1], factor[0], "multiplies matrices whose inner sizes differ")
                shape = self.size(shape[0]), self.size(factor[1])
        return shape

    def _common(self, node: Term, shapes: list[Shape]) -> Shape:
        for shape in shapes[1:]:
            for left, right in zip(shapes[0], shape, strict=True):
                self._unify(node, left, right, "mixes parts of different shapes")
        return shapes[0]

    def _unify(self, node: Term, left: Term, right: Term, problem: str) -> None:
        left, right = sorted((self.size(left), self.size(right)), key=lambda size: size not in self._unstated)
        if left == right:
            return
        stated = {call("eq", left, right), call("eq", right, left)}
        if left not in self._unstated and stated.isdisjoint(self.context.givens):
            raise InputError(f"{node} {problem}: {left} against {right}")
        self._equal[right if left == ONE else left] = left if left == ONE else right


def _identity_sizes(term: Term, context: Context) -> frozenset[Term]:
    """The symbols that stand nowhere but as the size of an identity matrix."""
    elsewhere = term.rewrite(lambda node: ONE if node.op == "identity" else node).free
    declared = {name for variable in context.variables for size in variable.shape or () for name in size.free}
    return frozenset(map(sym, term.free - elsewhere - declared))
