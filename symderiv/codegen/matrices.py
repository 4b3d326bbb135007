"""Matrices as the targets take them. One of a single entry is made a number, so each operation has one meaning."""

from functools import reduce

from symderiv.algebra.arithmetic import plus, rational, times
from symderiv.algebra.context import Context
from symderiv.algebra.term import ONE, ZERO, Term, call
from symderiv.errors import InputError

Shape = tuple[Term, Term]
_LIKE_THEIR_PARTS = ("add", "neg", "mul", "div", "named", "piecewise", "where", "inverse", "matrix_power", "times0")


def shape_of(node: Term, context: Context) -> Shape | None:
    """None for a number."""
    op, args = node.op, node.args
    if op == "sym":
        return context[node.value].shape
    if op in ("identity", "ones", "zeros", "unit"):
        return (args[1], ONE) if op == "unit" else (args[0], args[-1])
    if op not in (*_LIKE_THEIR_PARTS, "matmul", "solve", "transpose", "diag", "kron", "matrix", "row"):
        return None
    if op in ("matrix", "row", "kron"):
        rows, columns = zip(*(shape_of(arg, context) or (ONE, ONE) for arg in args), strict=True)
        if op == "kron":
            return times(*rows), times(*columns)
        return (plus(*rows), columns[0]) if op == "matrix" else (rows[0], plus(*columns))
    if not any(context[name].shape for name in node.free) and not node.has(
        "identity", "ones", "zeros", "matrix", "unit"
    ):
        return None
    if not (shapes := [shape for arg in args if (shape := shape_of(arg, context))]):
        return None
    (rows_, columns_), last = shapes[0], shapes[-1][1]
    return {"transpose": (columns_, rows_), "diag": (rows_, rows_)}.get(op, (rows_, last))


def regular(node: Term, context: Context) -> Term:
    """One operation, whose arguments are regular already."""
    op, args = node.op, node.args
    if op == "idx" and context[node.value].shape:
        if context[node.value].indices:
            raise InputError(f"a kernel takes no family of matrices, such as {node.value}")
        return node if len(args) == 2 else node.with_args((ONE, *args) if _is_row(node, context) else (*args, ONE))
    matrices = [arg for arg in args if shape_of(arg, context)]
    if op in ("sum", "product", "integral") and matrices:
        raise InputError(f"a kernel cannot compute a {op} of matrices")
    if op in ("transpose", "inverse", "trace", "det", "diag") and not matrices:
        return 1 / args[0] if op == "inverse" else args[0]
    if op == "pow" and matrices:
        exponent = rational(args[1])
        if exponent is not None and exponent.denominator == 1 and 0 < abs(exponent) <= 8:
            base = args[0] if exponent > 0 else call("inverse", args[0])
            return reduce(lambda a, b: call("matmul", a, b), [base] * abs(int(exponent)))
        return call("matrix_power", *args)
    if op == "piecewise" and matrices:
        zeros = call("zeros", *(shape_of(node, context) or ()))
        return node.with_args(zeros if arg == ZERO else arg for arg in args)
    if op in ("matmul", "mul") and (op == "matmul" or len(matrices) > 1):
        node = times(*(arg for arg in args if arg not in matrices), *_chained(matrices, context))
    return call("entry", node) if shape_of(node, context) == (ONE, ONE) and op != "row" else node


def _is_row(entry: Term, context: Context) -> bool:
    shape = context[entry.value].shape
    return shape is not None and shape[0] == ONE != shape[1]


def _chained(matrices: list[Term], context: Context) -> list[Term]:
    return matrices if len(matrices) < 2 else [regular_product(matrices, context)]


def regular_product(matrices: list[Term], context: Context) -> Term:
    product = Term("matmul", matrices)
    return call("entry", product) if shape_of(product, context) == (ONE, ONE) else product


def as_returned(result: Term, context: Context) -> Term:
    """A matrix of one column is returned as a vector."""
    shape = shape_of(result, context)
    return call("column", result) if shape and shape[1] == ONE else result
