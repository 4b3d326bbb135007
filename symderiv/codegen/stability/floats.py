"""Floating point as an ideal machine does it: IEEE arithmetic, and functions that Arb rounds.

No system library takes part, so a form has the same errors, and the search the same result, on every machine.
"""

import math
from collections.abc import Callable, Mapping
from functools import lru_cache, reduce
from typing import Any

import numpy as np
from flint import arb, ctx

from symderiv.algebra.term import Term
from symderiv.codegen.lowering import lowered
from symderiv.codegen.runtime.arguments import Array
from symderiv.codegen.runtime.series import mills_ratio, polynomial
from symderiv.evaluation import NoValue, Undecided
from symderiv.evaluation.operations import OPERATIONS


def _log_normal_tail(z: Any) -> Any:
    tail = (abs(z) / arb(2).sqrt()).erfc() / 2
    return (-tail).log1p() if z > 0 else -z * z / 2 if z < -1e12 else tail.log()


_EXACTLY_ROUNDED: dict[str, Callable[..., Any]] = {
    "add": lambda *parts: reduce(np.add, parts),
    "mul": lambda *parts: reduce(np.multiply, parts),
    "neg": np.negative, "div": np.divide, "sqrt": np.sqrt, "abs": np.abs, "sign": np.sign, "floor": np.floor,
    "ceil": np.ceil, "min": np.minimum, "max": np.maximum, "where": np.where, "lt": np.less, "le": np.less_equal,
    "gt": np.greater, "ge": np.greater_equal, "eq": np.equal, "ne": np.not_equal, "and": np.logical_and,
    "or": np.logical_or, "not": np.logical_not, "pi": lambda: math.pi, "nan": lambda: math.nan,
    "mills": mills_ratio, "oo": lambda: math.inf, "times0": lambda c, a: np.where(c == 0, 0.0, c * a),
}  # fmt: skip
_BY_ARB: dict[str, Callable[..., Any]] = {
    **OPERATIONS,
    **{op: getattr(arb, op) for op in ("exp", "expm1", "log1p", "sin", "cos", "tan", "atan", "erf", "erfc")},
    "log": lambda value: arb("-inf") if value == 0 else value.log(),
    "log2": lambda value: value.log_base(2),
    "log10": lambda value: value.log_base(10),
    "acosh": arb.acosh,
    "log_Phi": _log_normal_tail,
    "cbrt": lambda value: value if value == 0 else value.root(3),
    "quantile_difference": lambda p, q: OPERATIONS["Phi_inv"](p) - OPERATIONS["Phi_inv"](q),
    "shifted_probability": lambda p, shift: OPERATIONS["Phi"](OPERATIONS["Phi_inv"](p) + shift),
    "pow": lambda base, exponent: base**exponent,
}
# Beyond this their floats change no more.
_SATURATING = dict.fromkeys(["exp", "expm1", "sinh", "cosh", "tanh", "erf", "erfc", "Phi"], 1000.0)


class Floats:
    """Any formula's values at fixed points."""

    def __init__(self, points: Mapping[str, Array], size: int) -> None:
        self._size = size
        self._values: dict[Term, Array] = {Term("sym", (), name): values for name, values in points.items()}

    def __call__(self, formula: Term) -> Array:
        if formula not in self._values:
            with np.errstate(all="ignore"), ctx.workprec(90):
                self._values[formula] = self._value(lowered(formula))
        return self._values[formula]

    def _value(self, node: Term) -> Array:
        if node not in self._values:
            values = self._computed(node, [self._value(arg) for arg in node.args])
            self._values[node] = values if np.ndim(values) else np.full(self._size, values)
        return self._values[node]

    def _computed(self, node: Term, parts: list[Array]) -> Any:
        if node.op == "num":
            return _rounded("named", node.value.numerator) if node.value.denominator == 1 else float(node.value)
        if node.op == "polynomial":
            return polynomial(parts[0], node.value)
        if node.op == "pow" and node.args[1].value == 2:
            return parts[0] * parts[0]
        if node.op in _EXACTLY_ROUNDED:
            return _EXACTLY_ROUNDED[node.op](*parts)
        if limit := _SATURATING.get(node.op):
            parts = [parts[0].clip(-limit, limit)]
        return np.array([_rounded(node.op, *point) for point in zip(*(part.tolist() for part in parts), strict=True)])


@lru_cache(maxsize=1 << 15)
def _rounded(op: str, *arguments: float) -> float:
    try:
        with ctx.workprec(200 if op == "log_Phi" else ctx.prec):
            ball = arb(_BY_ARB[op](*map(arb, arguments)))
    except (NoValue, Undecided):
        return math.nan
    return float(ball) if ball.rel_accuracy_bits() > 40 or ball.is_exact() else math.nan
