"""Terms as SymPy expressions."""

from collections.abc import Callable
from functools import cache
from typing import Any

import sympy
from sympy.matrices.expressions.matexpr import MatrixElement

from symderiv.algebra.context import Context
from symderiv.algebra.domain import Domain
from symderiv.algebra.shapes import SCALAR, Shapes, has_matrices, is_matrix_name
from symderiv.algebra.substitution import approach_of
from symderiv.algebra.term import Term
from symderiv.errors import InputError
from symderiv.functions import record_of
from symderiv.notation.operations import operation, shape_of
from symderiv.notation.sympy_heads import HEADS, RANGES
from symderiv.notation.sympy_objects import defined

FACTS = ("positive", "negative", "nonnegative", "nonpositive", "nonzero", "integer")
_BUILDERS: dict[str, Callable[..., Any]] = {
    **HEADS,
    **{op: (lambda body, *bounds, head=head: head(body, bounds)) for op, head in RANGES.items()},
    "gammainc": lambda a, x: sympy.lowergamma(a, x) / sympy.gamma(a),
    "betainc": lambda a, b, x: sympy.betainc_regularized(a, b, 0, x),
    "pi": lambda: sympy.pi,
    "oo": lambda: sympy.oo,
    "named": lambda body: body,
    "neg": lambda x: -x,
    "div": lambda a, b: a / b,
    "diff": sympy.Derivative,
    "limit": lambda body, variable, point: sympy.Limit(body, variable, point, "+-"),
    "at": lambda body, *pairs: sympy.Subs(body, pairs[::2], pairs[1::2]),
    "piecewise": lambda *parts: sympy.Piecewise(*zip(parts[::2], parts[1::2], strict=True)),
    "matmul": sympy.MatMul,
}
# SymPy would not know that the result is a matrix.
_OF_NUMBERS_ALONE = (*RANGES, "diff", "limit", "at", "piecewise")


def facts_of(domain: Domain) -> list[str]:
    """The assumptions, in SymPy's words, that hold throughout a domain."""
    above, below = domain.lower is not None and domain.lower >= 0, domain.upper is not None and domain.upper <= 0
    nonzero = 0 not in domain
    holds = (above and nonzero, below and nonzero, above, below, nonzero, domain.integer)
    return [fact for fact, true in zip(FACTS, holds, strict=True) if true]


def to_sympy(term: Term, context: Context | None = None, *, signs: bool = True, names: bool = False) -> Any:
    """The term as SymPy evaluates it.

    With a context, matrices have their shapes, and symbols their `signs`. With `names`, defined quantities keep theirs.
    """
    declared = context or Context()
    shapes = Shapes(declared)

    def shape(node: Term) -> list[Any] | None:
        try:
            found = shapes.of(node) if context and has_matrices(node, context) else SCALAR
        except InputError:
            return None
        return None if found == SCALAR else [built(size) for size in found]

    def name(node: Term, indices: list[Any]) -> Any:
        variable = declared[node.value]
        if variable.shape:
            sizes, own = [built(size) for size in variable.shape], indices[: variable.indices]
            whole = (
                operation("idx", *own, value=node.value, shape=sizes) if own else sympy.MatrixSymbol(node.value, *sizes)
            )
            row, column = [*indices[variable.indices :], 1, 1][:2]
            return whole if is_matrix_name(node, declared) else MatrixElement(whole, row - 1, column - 1)
        facts = dict.fromkeys(["real", *facts_of(variable.domain)], True) if context and signs else {}
        return sympy.IndexedBase(node.value, **facts)[tuple(indices)] if indices else sympy.Symbol(node.value, **facts)

    @cache
    def built(node: Term) -> Any:
        op = node.op
        if op == "num":
            return sympy.Rational(node.value.numerator, node.value.denominator)
        if op == "limit" and (approach := approach_of(node))[3]:
            return sympy.Limit(*map(built, approach[:3]), approach[3])
        if op not in _BUILDERS and (definition := record_of(op).definition):
            return built(definition(*node.args))
        args = [built(arg) for arg in node.args]
        if op in ("sym", "idx"):
            return name(node, args)
        if op == "apply":
            return sympy.Function(node.value)(*args)
        if op == "named" and names:
            return defined(node.value, args[0])
        found = _by_sympy(node, args)
        return operation(op, *args, value=node.value or "", shape=shape(node)) if found is None else found

    return built(term)


def _by_sympy(node: Term, args: list[Any]) -> Any:
    """None where SymPy has no such operator, or would misread its arguments."""
    op, shapes = node.op, [shape for arg in args if (shape := shape_of(arg))]
    if op == "matrix":
        rows = [list(row.operands) for row in args]
        return None if any(shape_of(entry) for row in rows for entry in row) else sympy.ImmutableMatrix(rows)
    is_grouped = op == "independent" and any(arg.op in ("group", "condition") for arg in node.args)
    is_at_once = (
        op == "at" and len(args) > 3 and any(v.value in to.free for v in node.variables for to in node.args[2::2])
    )
    if op not in _BUILDERS or is_at_once or is_grouped or (shapes and op in _OF_NUMBERS_ALONE):
        return None
    try:
        if shapes and op in ("add", "mul", "pow"):
            return {"add": sympy.MatAdd, "mul": sympy.MatMul, "pow": sympy.MatPow}[op](*args).doit(deep=False)
        return _BUILDERS[op](*args)
    except (TypeError, ValueError, AttributeError, NotImplementedError):  # a 1 by 1 matrix is no number to SymPy
        return None
