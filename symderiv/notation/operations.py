"""SymPy objects for the operators that SymPy lacks. None evaluates itself, and each prints as its term does."""

from collections.abc import Callable, Iterable
from typing import Any

import sympy
from sympy.core.symbol import Str
from sympy.logic.boolalg import Boolean

from symderiv.algebra.context import Variable
from symderiv.algebra.operators import LOGICAL, SCOPES, Binding, operator
from symderiv.algebra.term import Term, num, sym
from symderiv.errors import InputError
from symderiv.notation.latex_printer import LatexPrinter


class Operation(sympy.Basic):
    """Its arguments are a term's `op` and `value`, and a tuple of its own arguments."""

    @property
    def op(self) -> str:
        return self.args[0].name

    @property
    def operands(self) -> tuple[Any, ...]:
        return self.args[2].args

    def term(self, part: Callable[[Any], Term]) -> Term:
        return Term(self.op, map(part, self.operands), self.args[1].name or None)

    @property
    def free_symbols(self) -> set[Any]:
        return set().union(*(part.free_symbols for part in self.operands)) - self._bound_here()

    def _bound_here(self) -> set[Any]:
        record = operator(self.op)
        return {self.operands[record.place]} if record.variable in (Binding.RANGE, Binding.DOMAIN) else set()

    def _eval_subs(self, old: Any, new: Any) -> Any:
        """A value goes in after the operator has done its work, and is not captured by it."""
        variables = self.operands[1::2] if self.op == "at" else self.operands[operator(self.op).place :][:1]
        if self.op not in SCOPES or not (old in variables or new.free_symbols & {*variables}):
            return None
        if not old.is_Symbol or old not in self.free_symbols:
            return self
        return operation("at", self, old, new, shape=getattr(self, "shape", None))

    def _skeleton(self, printed: Callable[[Any], Term]) -> Term:
        def part(node: Any) -> Term:
            if isinstance(node, Operation):
                return node.term(part)
            return num(int(node)) if node.is_Integer else printed(node)

        return self.term(part)

    def _sympystr(self, printer: Any) -> str:
        is_infix = self.op in ("add", "mul", "div", "pow", "neg", "matmul")
        text = str(self._skeleton(lambda node: sym(f"({node})" if is_infix and node.args else printer._print(node))))
        return f"({text})" if is_infix else text

    def _latex(self, printer: Any, exp: str | None = None) -> str:
        parts: list[Variable] = []

        def placeholder(node: Any) -> Term:
            parts.append(Variable(f"part{len(parts)}", latex=printer._print(node)))
            return sym(parts[-1].name)

        skeleton = self._skeleton(placeholder)
        return (
            LatexPrinter(parts)(skeleton) if exp is None else rf"\left({LatexPrinter(parts)(skeleton)}\right)^{{{exp}}}"
        )


class Scalar(Operation, sympy.Expr):
    is_commutative = True
    is_number = False

    def _eval_derivative(self, symbol: Any) -> Any:
        return None


class Statement(Operation, Boolean):
    def __bool__(self) -> bool:
        raise TypeError(f"{self} is for symderiv to decide; join statements with And and Or, or list them")


class MatrixValue(Operation, sympy.MatrixExpr):
    """Its last argument is its shape."""

    @property
    def shape(self) -> tuple[Any, Any]:
        return tuple(self.args[3])

    def _entry(self, i: Any, j: Any, **options: Any) -> Any:
        return sympy.matrices.expressions.matexpr.MatrixElement(self, i, j)

    def _eval_derivative(self, symbol: Any) -> Any:
        return operation("diff", self, symbol, shape=self.shape)

    def _eval_derivative_matrix_lines(self, symbol: Any) -> Any:
        raise InputError(f"SymPy cannot differentiate {self}; use symderiv.stats.diff")


def operation(op: str, *operands: Any, value: str = "", shape: Iterable[Any] | None = None) -> Any:
    """A number, a statement, or with a `shape` a matrix. A law or a condition is none of them."""
    arguments = Str(op), Str(value), sympy.Tuple(*map(exactly, operands))
    if shape is not None:
        return MatrixValue(*arguments, sympy.Tuple(*shape))
    return (
        Statement(*arguments) if op in LOGICAL else Operation(*arguments) if operator(op).part else Scalar(*arguments)
    )


def exactly(operand: Any) -> Any:
    """Text is never handed to SymPy's parser, which runs it."""
    if isinstance(operand, bool):
        raise InputError(f"a relation has collapsed to {operand}; write Eq(a, b) or Ne(a, b), not == or !=")
    try:
        return sympy.sympify(operand, strict=True)
    except sympy.SympifyError:
        raise InputError(f"a SymPy expression is needed, not {operand!r}; or write the whole formula as text") from None


def shape_of(expression: Any) -> tuple[Any, Any] | None:
    return tuple(expression.shape) if getattr(expression, "is_Matrix", False) else None


class MatrixFamily:
    """Matrices of one shape, as `X[j]`."""

    def __init__(self, name: str, shape: tuple[Any, Any]) -> None:
        self.name, self.shape = name, shape

    def __getitem__(self, indices: Any) -> Any:
        return operation(
            "idx", *(indices if isinstance(indices, tuple) else [indices]), value=self.name, shape=self.shape
        )

    def __repr__(self) -> str:
        return self.name
