"""Which SymPy class stands for which operator."""

from typing import Any

import sympy

from symderiv.functions import FUNCTIONS
from symderiv.notation import sympy_objects

_CLASSES = {
    op: getattr(sympy_objects, op, None) or getattr(sympy, op if f.sympy is None else f.sympy, None)
    for op, f in FUNCTIONS.items()
}
# A function that neither SymPy nor we have a class for goes over as its definition.
HEADS: dict[str, Any] = {
    **{op: head for op, head in _CLASSES.items() if head},
    **{op: getattr(sympy, op.capitalize()) for op in ("eq", "ne", "lt", "le", "gt", "ge", "and", "or", "not")},
    "normal": sympy_objects.Normal,
    "independent": sympy_objects.Independent,
    "add": sympy.Add,
    "mul": sympy.Mul,
    "pow": sympy.Pow,
    "transpose": sympy.Transpose,
    "inverse": sympy.Inverse,
    "trace": sympy.Trace,
    "det": sympy.Determinant,
    "identity": sympy.Identity,
    "ones": sympy.OneMatrix,
    "zeros": sympy.ZeroMatrix,
    "kron": sympy.KroneckerProduct,
}
RANGES = {"sum": sympy.Sum, "product": sympy.Product, "integral": sympy.Integral}
