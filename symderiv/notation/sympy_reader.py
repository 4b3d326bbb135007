"""Terms from SymPy expressions."""

from collections.abc import Callable
from fractions import Fraction
from functools import lru_cache, reduce
from typing import Any

import sympy
from sympy.assumptions import AppliedPredicate
from sympy.core.function import AppliedUndef
from sympy.logic.boolalg import BooleanAtom
from sympy.matrices.expressions.matexpr import MatrixElement

from symderiv.algebra.substitution import one_sided
from symderiv.algebra.term import ONE, OO, PI, TRUE, Term, call, num, sym
from symderiv.errors import InputError
from symderiv.notation.operations import Operation
from symderiv.notation.sympy_heads import HEADS, RANGES
from symderiv.notation.sympy_objects import Named, Recorded

_OPS = {head: op for op, head in HEADS.items()} | {sympy.MatAdd: "add", sympy.Adjoint: "transpose"}
_RANGES = {head: op for op, head in RANGES.items()}
_CONSTANTS = {sympy.pi: PI, sympy.oo: OO, -sympy.oo: -OO, sympy.E: call("exp", 1)}


def _between(a: Term, b: Term, low: Term, high: Term) -> Term:
    below = call("betainc", a, b, high)
    return below if low == num(0) else below - call("betainc", a, b, low)


# Functions that are spelt with others.
_SPELT: dict[Any, Callable[..., Term]] = {
    sympy.loggamma: lambda x: call("log", call("gamma", x)),
    sympy.beta: lambda a, b: call("gamma", a) * call("gamma", b) / call("gamma", a + b),
    sympy.cot: lambda x: call("cos", x) / call("sin", x),
    sympy.sec: lambda x: 1 / call("cos", x),
    sympy.csc: lambda x: 1 / call("sin", x),
    sympy.coth: lambda x: 1 / call("tanh", x),
    sympy.sech: lambda x: 1 / call("cosh", x),
    sympy.acosh: lambda x: call("log", x + call("sqrt", x**2 - 1)),
    sympy.erfinv: lambda y: call("Phi_inv", (y + 1) / 2) / call("sqrt", 2),
    sympy.erfcinv: lambda y: -call("Phi_inv", y / 2) / call("sqrt", 2),
    sympy.lowergamma: lambda a, x: call("gamma", a) * call("gammainc", a, x),
    sympy.uppergamma: lambda a, x: call("gamma", a) * (1 - call("gammainc", a, x)),
    sympy.betainc_regularized: _between,
    sympy.betainc: lambda a, b, low, high: call("beta", a, b) * _between(a, b, low, high),
    sympy.UnevaluatedExpr: lambda x: x,
    sympy.KroneckerDelta: lambda i, j: call("piecewise", 1, call("eq", i, j), 0, TRUE),
    sympy.Implies: lambda premise, conclusion: call("or", call("not", premise), conclusion),
    sympy.KroneckerProduct: lambda *factors: reduce(lambda a, b: call("kron", a, b), factors),
    sympy.DiagMatrix: lambda vector: call("diag", vector),
}
_TYPED_DIGITS = 12
_HIGHEST_MATRIX_POWER = 100


def from_sympy(expression: Any, *, rounded: bool = False) -> Term:
    """The expression as SymPy built it. A float is the decimal that was typed; `rounded` allows any float."""
    try:
        expression = sympy.sympify(expression, strict=True)
    except sympy.SympifyError:
        raise InputError(f"a SymPy expression is needed, not {expression!r}") from None
    if isinstance(expression, BooleanAtom):
        raise InputError(
            f"the relation has collapsed to {expression} before it could be checked; build it with Eq(a, b, "
            "evaluate=False), Lt(a, b, evaluate=False) and the like, not with ==, or give it as text"
        )
    return _term(expression, rounded)


@lru_cache(maxsize=1 << 12, typed=True)  # a derivation builds each formula from earlier ones
def _term(node: Any, rounded: bool) -> Term:
    def of(*parts: Any) -> list[Term]:
        return [_term(part, rounded) for part in parts]

    head = type(node)
    if isinstance(node, sympy.Rational):
        return num(Fraction(node.p, node.q))
    if isinstance(node, sympy.Float):
        return num(_decimal(node, rounded))
    if node in _CONSTANTS:
        return _CONSTANTS[node]
    if isinstance(node, sympy.Symbol | sympy.MatrixSymbol | sympy.Idx):
        return sym(name_of(node))
    if isinstance(node, sympy.Indexed):
        return Term("idx", of(*node.indices), node.base.name)
    if isinstance(node, AppliedUndef):
        return Term("apply", of(*node.args), head.__name__)
    if isinstance(node, Named):
        return Term("named", of(node.args[1]), node.id)
    if isinstance(node, Operation):
        return node.term(lambda part: _term(part, rounded))
    if isinstance(node, Recorded):
        return Term(head.__name__, of(*node.args))
    if head in _RANGES and all(len(bounds) == 3 for bounds in node.limits):
        result = _term(node.function, rounded)
        for bounds in node.limits:
            gap = bounds[2] - bounds[1]
            is_reversed = head is not sympy.Integral and gap.is_Integer and gap < -1  # SymPy then counts backwards
            result = Term(_RANGES[head], [result, *of(*bounds)], "reversed" if is_reversed else None)
        return result
    if head is sympy.Derivative and all(count.is_Integer and v.is_Symbol for v, count in node.variable_count):
        result = _term(node.expr, rounded)
        for variable in node.variables:
            result = call("diff", result, *of(variable))
        return result
    if head is sympy.Subs:
        return call("at", *of(node.expr, *(part for pair in zip(*node.args[1:], strict=True) for part in pair)))
    if head is sympy.Limit and (node.args[2].is_infinite or str(node.args[3]) == "+-"):
        return call("limit", *of(*node.args[:3]))
    if head is sympy.Limit:
        body, variable, point = of(*node.args[:3])
        return one_sided(body, variable, point, str(node.args[3]))
    if head is sympy.Piecewise:
        return Term("piecewise", of(*(part for pair in node.args for part in pair)))
    if isinstance(node, BooleanAtom):
        return Term("and" if node else "or")
    if (matrix := _of_matrices(node, of)) is not None:
        return matrix
    if head is sympy.Order and len(node.variables) == 1:
        return Term("O", of(node.expr, *node.variables, *node.point))
    if head is sympy.log and len(node.args) == 2:
        return call("log", *of(node.args[0])) / call("log", *of(node.args[1]))
    if head in (sympy.Mul, sympy.Pow):
        return _quotient(of(*sympy.Mul.make_args(node)) if head is sympy.Mul else [Term("pow", of(*node.args))])
    if head in _SPELT:
        return _SPELT[head](*of(*node.args))
    if head in _OPS:
        return Term(_OPS[head], of(*node.args))
    raise InputError(f"symderiv has no real-valued meaning for {node} ({head.__name__})")


def _of_matrices(node: Any, of: Callable[..., list[Term]]) -> Term | None:
    if isinstance(node, sympy.MatrixBase | sympy.BlockMatrix):
        rows = (node.blocks if isinstance(node, sympy.BlockMatrix) else node).tolist()
        return Term("matrix", [Term("row", of(*row)) for row in rows])
    if isinstance(node, MatrixElement) and (whole := of(node.parent)[0]).op in ("sym", "idx"):
        places = of(node.i + 1, *[node.j + 1] * (node.parent.shape[1] != 1 or node.j != 0))  # SymPy counts from 0
        return Term("idx", [*whole.args, *places], whole.value)
    if isinstance(node, MatrixElement) and node.parent.shape == (1, 1):
        return of(node.parent)[0]
    if isinstance(node, AppliedPredicate) and node.function == sympy.Q.positive_definite:
        return call("positive_definite", *of(*node.arguments))
    if type(node) is sympy.MatPow and node.exp.is_Integer and 0 < abs(node.exp) <= _HIGHEST_MATRIX_POWER:
        factors = of(node.base if node.exp > 0 else sympy.Inverse(node.base)) * int(abs(node.exp))
        return Term("matmul", factors) if factors[1:] else factors[0]
    if type(node) is sympy.MatPow and not node.exp.is_Rational:
        return Term("pow", of(*node.args))
    if isinstance(node, sympy.Inverse):
        return call("inverse", *of(node.args[0]))
    if isinstance(node, sympy.MatMul):
        scalar, matrices = node.as_coeff_matrices()
        product = Term("matmul", of(*matrices)) if len(matrices) > 1 else of(*matrices)[0]
        return product if scalar == 1 else of(scalar)[0] * product
    return None


def operator_of(node: Any) -> str | None:
    """The operator that takes just the node's own arguments."""
    if isinstance(node, Operation):
        return node.op
    return type(node).__name__ if isinstance(node, Recorded) else _OPS.get(type(node))


def is_typed(number: Any) -> bool:
    """Has the float few enough digits to be a decimal that someone wrote?"""
    digits = _digits(sympy.Float(number)) if abs(number) < sympy.oo else "nan"
    return digits != "nan" and len(digits.split("e")[0].replace(".", "").strip("-0")) <= _TYPED_DIGITS


def _digits(number: sympy.Float) -> str:
    # Beyond the range of a double, SymPy keeps digits that Python would turn into 0 or infinity.
    return repr(float(number)) if number.is_zero or 1e-300 < abs(number) < 1e300 else str(number)


def name_of(symbol: Any) -> str:
    return f"{symbol.name}_{symbol.dummy_index}" if isinstance(symbol, sympy.Dummy) else symbol.name


def _decimal(number: sympy.Float, rounded: bool) -> Fraction:
    if number._prec > 53:
        return Fraction(str(number))
    typed = _digits(number)
    if not rounded and not is_typed(number):
        raise InputError(f"{typed} looks rounded by float arithmetic; write exact numbers, such as Rational(1, 3)")
    return Fraction(typed)


def _quotient(factors: list[Term]) -> Term:
    """SymPy holds a/b as a*b**-1, -a as -1*a, and a root as a power."""
    above: list[Term] = []
    below: list[Term] = []
    negative = False
    for factor in factors:
        if factor.op == "num":
            negative ^= factor.value < 0
            above.append(num(abs(factor.value.numerator)))
            below.append(num(factor.value.denominator))
        elif factor.op == "pow" and factor.args[1].op == "num":
            base, exponent = factor.args[0], abs(factor.args[1].value)
            raised = base if exponent == 1 else call("sqrt", base) if exponent == Fraction(1, 2) else base**exponent
            (below if factor.args[1].value < 0 else above).append(raised)
        elif factor.op == "div" and factor.args[0] == ONE:
            below.append(factor.args[1])
        else:
            above.append(factor)
    top, bottom = (_product([part for part in side if part != ONE]) for side in (above, below))
    result = top if bottom == ONE else top / bottom
    return -result if negative else result


def _product(factors: list[Term]) -> Term:
    return Term("mul", factors) if len(factors) > 1 else factors[0] if factors else ONE
