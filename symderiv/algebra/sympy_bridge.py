"""Terms from SymPy expressions, and back."""

from collections.abc import Callable
from fractions import Fraction
from functools import cache, lru_cache
from typing import Any

import sympy
from sympy.core.function import AppliedUndef
from sympy.core.symbol import Str
from sympy.logic.boolalg import BooleanAtom

from symderiv.algebra import functions
from symderiv.algebra.context import Context
from symderiv.algebra.domain import Domain
from symderiv.algebra.operators import MOMENTS
from symderiv.algebra.substitution import approach_of, one_sided
from symderiv.algebra.term import ONE, OO, PI, Term, call, num, sym
from symderiv.errors import InputError
from symderiv.functions import FUNCTIONS, record_of

# A function that neither SymPy nor we have a class for goes over as its definition.
_CLASSES = {
    op: getattr(functions, op, None) or getattr(sympy, op if f.sympy is None else f.sympy, None)
    for op, f in FUNCTIONS.items()
}
_HEADS: dict[str, Any] = {
    **{op: head for op, head in _CLASSES.items() if head},
    **{op: getattr(sympy, op.capitalize()) for op in ("eq", "ne", "lt", "le", "gt", "ge", "and", "or", "not")},
    "normal": functions.Normal,
    "independent": functions.Independent,
    "add": sympy.Add,
    "mul": sympy.Mul,
    "pow": sympy.Pow,
}
_OPS = {head: op for op, head in _HEADS.items()} | {
    sympy.MatAdd: "add",
    sympy.Transpose: "transpose",
    sympy.Trace: "trace",
    sympy.Determinant: "det",
    sympy.Identity: "identity",
}
_RANGES = {sympy.Sum: "sum", sympy.Product: "product", sympy.Integral: "integral"}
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
}
_TYPED_DIGITS = 12
_HIGHEST_MATRIX_POWER = 100
FACTS = ("positive", "negative", "nonnegative", "nonpositive", "nonzero", "integer")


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
    if head is functions.Defined:
        return Term("named", of(node.args[1]), node.args[0].name)
    if head is functions.Moment:
        name, terms, how, variables = node.args
        return Term(name.name, of(*terms) + ([Term(how.name, of(*variables))] if variables else []))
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
    if head is sympy.Inverse:
        return call("inverse", *of(node.args[0]))
    if head is sympy.MatPow and node.exp.is_Integer and 0 < abs(node.exp) <= _HIGHEST_MATRIX_POWER:
        factors = of(node.base if node.exp > 0 else sympy.Inverse(node.base)) * int(abs(node.exp))
        return Term("matmul", factors) if factors[1:] else factors[0]
    if head is sympy.MatMul:
        scalar, matrices = node.as_coeff_matrices()
        product = Term("matmul", of(*matrices)) if len(matrices) > 1 else _term(matrices[0], rounded)
        return product if scalar == 1 else _term(scalar, rounded) * product
    if head is sympy.log and len(node.args) == 2:
        return call("log", *of(node.args[0])) / call("log", *of(node.args[1]))
    if head in (sympy.Mul, sympy.Pow):
        return _quotient(of(*sympy.Mul.make_args(node)) if head is sympy.Mul else [Term("pow", of(*node.args))])
    if head in _SPELT:
        return _SPELT[head](*of(*node.args))
    if head in _OPS:
        return Term(_OPS[head], of(*node.args))
    raise InputError(f"symderiv has no real-valued meaning for {node} ({head.__name__})")


def name_of(symbol: Any) -> str:
    return f"{symbol.name}_{symbol.dummy_index}" if isinstance(symbol, sympy.Dummy) else symbol.name


def _decimal(number: sympy.Float, rounded: bool) -> Fraction:
    if number._prec > 53:
        return Fraction(str(number))
    # Beyond the range of a double, SymPy keeps digits that Python would turn into 0 or infinity.
    typed = repr(float(number)) if number.is_zero or 1e-300 < abs(number) < 1e300 else str(number)
    if not rounded and len(typed.split("e")[0].replace(".", "").strip("-0")) > _TYPED_DIGITS:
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


def facts_of(domain: Domain) -> list[str]:
    """The assumptions, in SymPy's words, that hold throughout a domain."""
    above, below = domain.lower is not None and domain.lower >= 0, domain.upper is not None and domain.upper <= 0
    nonzero = 0 not in domain
    holds = (above and nonzero, below and nonzero, above, below, nonzero, domain.integer)
    return [fact for fact, true in zip(FACTS, holds, strict=True) if true]


def to_sympy(term: Term, context: Context | None = None) -> Any:
    """The term as SymPy evaluates it. With a context, symbols carry their signs."""

    @cache
    def built(node: Term) -> Any:
        return _built(node, context, built)

    return built(term)


def _built(term: Term, context: Context | None, built: Callable[[Term], Any]) -> Any:
    op = term.op
    if op == "limit" and (approach := approach_of(term))[3]:
        return sympy.Limit(*map(built, approach[:3]), approach[3])
    if op == "num":
        return sympy.Rational(term.value.numerator, term.value.denominator)
    if op == "sym" and context and (shape := context[term.value].shape):
        return sympy.MatrixSymbol(term.value, *(to_sympy(size, context) for size in shape))
    if op in ("sym", "idx"):
        facts = {} if context is None else dict.fromkeys(["real", *facts_of(context[term.value].domain)], True)
        if op == "sym":
            return sympy.Symbol(term.value, **facts)
        return sympy.IndexedBase(term.value, **facts)[tuple(to_sympy(index, context) for index in term.args)]
    args = [built(arg) for arg in term.args]
    if op == "apply":
        return sympy.Function(term.value)(*args)
    if op in MOMENTS:
        how = term.args[-1].op if term.args[-1].op in ("projection", "condition") else ""
        variables = args.pop() if how else sympy.Tuple()
        return functions.Moment(Str(op), sympy.Tuple(*args), Str(how), variables)
    if op not in _BUILDERS and (definition := record_of(op).definition):
        return to_sympy(definition(*term.args), context)
    if op not in _BUILDERS:
        raise InputError(f"SymPy has no counterpart of {term}")
    return _BUILDERS[op](*args)


_BUILDERS: dict[str, Any] = {
    **{op: head for head, op in _OPS.items()},
    **_HEADS,
    "gammainc": lambda a, x: sympy.lowergamma(a, x) / sympy.gamma(a),
    "betainc": lambda a, b, x: sympy.betainc_regularized(a, b, 0, x),
    **{op: (lambda body, *bounds, head=head: head(body, bounds)) for head, op in _RANGES.items()},
    "pi": lambda: sympy.pi,
    "oo": lambda: sympy.oo,
    "named": lambda body: body,
    "neg": lambda x: -x,
    "div": lambda a, b: a / b,
    "diff": sympy.Derivative,
    "limit": lambda body, variable, point: sympy.Limit(body, variable, point, "+-"),
    "at": lambda body, *pairs: sympy.Subs(body, pairs[::2], pairs[1::2]),
    "piecewise": lambda *parts: sympy.Piecewise(*zip(parts[::2], parts[1::2], strict=True)),
    "projection": sympy.Tuple,
    "condition": sympy.Tuple,
    "matmul": sympy.MatMul,
    "inverse": sympy.Inverse,
}
