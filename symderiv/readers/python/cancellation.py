"""What an expression needs in order to have a value, so that it shows when SymPy has dropped some of that."""

from collections.abc import Iterable, Mapping
from functools import cache, lru_cache
from typing import Any

import sympy

from symderiv.algebra.context import Variable
from symderiv.algebra.term import sym
from symderiv.functions import FUNCTIONS
from symderiv.notation.operations import Operation
from symderiv.notation.sympy_objects import Defined
from symderiv.notation.sympy_reader import operator_of
from symderiv.notation.sympy_writer import facts_of

# A sign, and what must have it; or an operator that may have no value, and its arguments.
Need = tuple[str, Any]
SIGNS = ("nonzero", "nonnegative", "positive")


@lru_cache(maxsize=1 << 14, typed=True)
def needs(node: Any) -> frozenset[Need]:
    return frozenset(_own_needs(node)).union(*map(needs, node.args))


def _own_needs(node: Any) -> Iterable[Need]:
    if isinstance(node, Operation) and node.op in ("div", "pow", "sqrt"):
        exponent = {"div": sympy.S.NegativeOne, "sqrt": sympy.S.Half}.get(node.op, node.operands[-1])
        return power_needs(node.operands[node.op == "div"], exponent)
    if isinstance(node, sympy.Pow):
        return power_needs(*node.args)
    op, args = operator_of(node), node.operands if isinstance(node, Operation) else node.args
    if op == "log":
        return [("positive", args[0])]
    if op == "inverse" or (op in FUNCTIONS and FUNCTIONS[op].domain(*[sym("x")] * len(args))):
        return [(op, sympy.Tuple(*args[: 1 if op == "inverse" else None]))]
    is_analytic = isinstance(node, sympy.Limit | sympy.Integral | sympy.Derivative | sympy.Sum)
    return [("value", sympy.Tuple(node))] if is_analytic else []


def power_needs(base: Any, exponent: Any) -> list[Need]:
    if exponent.is_Integer:
        factors = [factor.as_base_exp() for factor in sympy.Mul.make_args(base)] if exponent < 0 else []
        return [("nonzero", inner) for inner, power in factors if not (power.is_Rational and power < 0)]
    scale, rest = base.as_coeff_Mul()
    sign = "nonnegative" if exponent.is_Rational and exponent > 0 else "positive"
    return [(sign, rest if scale.is_Rational and scale > 0 else base)]


def is_kept(wanted: Iterable[Need], result: Any, variables: Mapping[str, Variable]) -> bool:
    """Does the result still need each of these, unless the declared signs plainly meet it?"""
    kept = needs(result)

    def is_met(kind: str, part: Any) -> bool:
        if kind in SIGNS:
            return ("positive", part) in kept or _has_sign(part, kind, variables)
        return kind in FUNCTIONS and not part.free_symbols and result.is_number and bool(result.is_real)

    return all(need in kept or is_met(*need) for need in wanted)


def _has_sign(node: Any, sign: str, variables: Mapping[str, Variable]) -> bool:
    @cache
    def has(node: Any, sign: str) -> bool:
        if node.is_Rational:
            return bool(node.p > 0 or (node.p == 0 if sign == "nonnegative" else sign == "nonzero" and node.p != 0))
        if isinstance(node, sympy.Symbol | sympy.Indexed):
            variable = variables.get(node.name if node.is_Symbol and not node.is_Indexed else node.base.name)
            return variable is not None and sign in facts_of(variable.domain)
        if isinstance(node, Defined):
            return has(node.args[1], sign)
        if node.is_Add:
            is_weak = all(has(part, "nonnegative") for part in node.args)
            return is_weak and (sign == "nonnegative" or any(has(part, "positive") for part in node.args))
        if node.is_Mul:
            return all(has(part, sign) for part in node.args)
        if node.is_Pow and node.exp.is_Integer and node.exp.p % 2 == 0:
            return sign == "nonnegative" or has(node.base, "nonzero")
        return has(node.base, sign) if node.is_Pow else isinstance(node, sympy.exp) or node in (sympy.pi, sympy.E)

    return has(node, sign)
