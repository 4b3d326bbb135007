"""Write a paper's equations once; verify them, derive limits, generate kernels and typeset the appendix."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from symderiv import stats
    from symderiv.api.building import Build, build
    from symderiv.api.checking import check, claims, verify
    from symderiv.api.derivation import Derivation
    from symderiv.api.deriving import derive
    from symderiv.api.formulas import evaluate, kernel, limit
    from symderiv.derivation.result import Result, Results
    from symderiv.derivation.verdict import Verdict
    from symderiv.errors import InputError
    from symderiv.notation.sympy_objects import Cov, E, Independent, Normal, Phi, Phi_inv, Var, phi

__all__ = [
    "Build", "Cov", "Derivation", "E", "Independent", "InputError", "Normal", "Phi", "Phi_inv", "Result", "Results",
    "Var", "Verdict", "build", "check", "claims", "derive", "evaluate", "kernel", "limit", "phi", "stats",
    "verify",
]  # fmt: skip

# Each name is imported on first use, so that the command line and the workers start without SymPy.
_HOMES = {
    **dict.fromkeys(["Cov", "E", "Independent", "Normal", "Phi", "Phi_inv", "Var", "phi"], "notation.sympy_objects"),
    **dict.fromkeys(["Build", "build"], "api.building"),
    **dict.fromkeys(["check", "claims", "verify"], "api.checking"),
    **dict.fromkeys(["evaluate", "kernel", "limit"], "api.formulas"),
    **dict.fromkeys(["Result", "Results"], "derivation.result"),
    "Verdict": "derivation.verdict",
    "InputError": "errors",
    "Derivation": "api.derivation",
    "derive": "api.deriving",
}

if not TYPE_CHECKING:

    def __getattr__(name: str) -> Any:
        if name == "stats":
            return import_module("symderiv.stats")
        if name not in _HOMES:
            raise AttributeError(f"module 'symderiv' has no attribute {name!r}")
        return getattr(import_module(f"symderiv.{_HOMES[name]}"), name)

    def __dir__() -> list[str]:
        return __all__
