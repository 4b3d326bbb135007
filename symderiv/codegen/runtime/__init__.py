"""The machinery behind every kernel. It needs only NumPy, and each generated package holds a copy of it."""

from . import results, special, sums
from .arguments import Axis, Domain, Family, Matrix, Values
from .decorator import ErratumWarning, Kernel, kernel
from .definition import Solution

__all__ = [
    "Axis",
    "Domain",
    "ErratumWarning",
    "Family",
    "Kernel",
    "Matrix",
    "Solution",
    "Values",
    "kernel",
    "results",
    "special",
    "sums",
]
