"""The functions that SymPy lacks: the standard normal's, moments, and defined quantities. None evaluates itself."""

from functools import lru_cache
from typing import Any

import sympy
from sympy.core.symbol import Str
from sympy.logic.boolalg import Boolean

from symderiv.errors import InputError


class phi(sympy.Function):
    """The standard normal density."""

    nargs = 1

    def fdiff(self, argindex: int = 1) -> sympy.Expr:
        return -self.args[0] * self

    def _eval_rewrite_as_erf(self, x: sympy.Expr, **hints: Any) -> sympy.Expr:
        return sympy.exp(-(x**2) / 2) / sympy.sqrt(2 * sympy.pi)

    def _eval_evalf(self, prec: int) -> sympy.Expr:
        return self.rewrite(sympy.erf)._eval_evalf(prec)


class Phi(sympy.Function):
    """The standard normal distribution function."""

    nargs = 1
    _eval_evalf = phi._eval_evalf

    def fdiff(self, argindex: int = 1) -> sympy.Expr:
        return phi(self.args[0])

    def _eval_rewrite_as_erf(self, x: sympy.Expr, **hints: Any) -> sympy.Expr:
        return sympy.erfc(-x / sympy.sqrt(2)) / 2


class Phi_inv(sympy.Function):
    """The standard normal quantile function."""

    nargs = 1
    _eval_evalf = phi._eval_evalf

    def fdiff(self, argindex: int = 1) -> sympy.Expr:
        return 1 / phi(self)

    def _eval_rewrite_as_erf(self, p: sympy.Expr, **hints: Any) -> sympy.Expr:
        return sympy.sqrt(2) * sympy.erfinv(2 * p - 1)


class Moment(sympy.Expr):
    """Its arguments are its name, its random terms, how it is conditioned, and on what."""

    is_commutative = True

    def _sympystr(self, printer: Any) -> str:
        name, terms, how, variables = self.args
        bar = {"projection": "; ", "condition": " | "}.get(how.name, "")
        return f"{name.name}({printer.stringify(terms, ', ')}{bar}{printer.stringify(variables, ', ')})"


def _moment(name: str, terms: tuple[Any, ...], adjusted: Any, given: Any) -> Moment:
    projected, conditioned = ([*v] if isinstance(v, list | tuple) else [v] for v in (adjusted, given))
    if projected and conditioned:
        raise TypeError(f"{name} takes `adjusted` or `given`, not both")
    how = "projection" if projected else "condition" if conditioned else ""
    return Moment(Str(name), sympy.Tuple(*terms), Str(how), sympy.Tuple(*projected, *conditioned))


def E(x: Any, *, adjusted: Any = (), given: Any = ()) -> Moment:
    """The mean; with `adjusted`, the best linear predictor from those variables; with `given`, the conditional mean."""
    return _moment("E", (x,), adjusted, given)


def Var(x: Any, *, adjusted: Any = (), given: Any = ()) -> Moment:
    """The variance; with `adjusted`, of the residual from a linear projection; with `given`, the conditional one."""
    return _moment("Var", (x,), adjusted, given)


def Cov(x: Any, y: Any, *, adjusted: Any = (), given: Any = ()) -> Moment:
    """The covariance; with `adjusted`, the partial one; with `given`, the conditional one."""
    return _moment("Cov", (x, y), adjusted, given)


class Normal(Boolean):
    """The random terms are jointly normal."""


class Independent(Boolean):
    """The random terms are mutually independent."""


@lru_cache(maxsize=1 << 12)
def _binders(node: sympy.Basic) -> tuple[sympy.Basic, ...]:
    own = (node,) if isinstance(node, sympy.Sum | sympy.Product | sympy.Integral) else ()
    return own + tuple(binder for arg in node.args for binder in _binders(arg))


class Defined(sympy.Expr):
    """A formula that keeps its name. `subs` and `diff` reach inside, and `doit()` writes it out."""

    is_commutative = True

    def __new__(cls, name: Str, body: sympy.Expr) -> "Defined":
        return super().__new__(cls, name, body)

    @property
    def id(self) -> str:
        """The id of the claim that the formula comes from."""
        return self.args[0].name

    def doit(self, **hints: Any) -> sympy.Expr:
        return self.args[1].replace(lambda node: isinstance(node, Defined), lambda node: node.args[1])

    def _eval_subs(self, old: sympy.Basic, new: sympy.Basic) -> None:
        """SymPy would let a sum or an integral capture a symbol of what is put in."""
        for binder in _binders(self.args[1]):
            if (captured := new.free_symbols & set(binder.variables)) and binder.function.has(old):
                name = min(map(str, captured))
                raise InputError(
                    f"{name} is bound within {self.id}, so it cannot be put in for {old}; use another name"
                )

    def _eval_derivative(self, symbol: sympy.Symbol) -> sympy.Expr:
        return self.args[1].diff(symbol)

    def _eval_evalf(self, prec: int) -> sympy.Expr:
        return self.args[1]._eval_evalf(prec)

    def _sympystr(self, printer: Any) -> str:
        return f"({printer._print(self.args[1])})"

    def _latex(self, printer: Any) -> str:
        return rf"\left({printer._print(self.args[1])}\right)"
