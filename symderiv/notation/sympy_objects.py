"""The functions that SymPy lacks: the standard normal's, moments, and defined quantities. None evaluates itself."""

from functools import lru_cache
from typing import Any

import sympy
from sympy.core.symbol import Str
from sympy.logic.boolalg import Boolean

from symderiv.errors import InputError
from symderiv.notation.operations import exactly, operation, shape_of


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

    def _latex(self, printer: Any, exp: str | None = None) -> str:
        latex = rf"\Phi^{{-1}}\left({printer._print(self.args[0])}\right)"
        return latex if exp is None else f"{latex}^{{{exp}}}"

    def _eval_rewrite_as_erf(self, p: sympy.Expr, **hints: Any) -> sympy.Expr:
        return sympy.sqrt(2) * sympy.erfinv(2 * p - 1)


class Recorded(sympy.Function):
    """Base of the classes that are named after a function's record."""


def conditions(given: Any) -> list[Any]:
    return [exactly(item) for item in (given if isinstance(given, list | tuple) else [given])]


def _moment(name: str, terms: tuple[Any, ...], adjusted: Any, given: Any) -> Any:
    projected, conditioned = conditions(adjusted), conditions(given)
    if projected and conditioned:
        raise TypeError(f"{name} takes `adjusted` or `given`, not both")
    first, last = shape_of(terms[0]), shape_of(terms[-1])
    rows = [(shape or (1, 1))[0] for shape in (first, last)]
    shape = first if name == "E" else rows if first or last else None
    after = [operation("projection" if projected else "condition", *projected, *conditioned)]
    return operation(name, *terms, *(after if projected or conditioned else ()), shape=shape)


def E(x: Any, *, adjusted: Any = (), given: Any = ()) -> Any:
    """The mean; with `adjusted`, the best linear predictor from those variables; with `given`, the conditional mean."""
    return _moment("E", (x,), adjusted, given)


def Var(x: Any, *, adjusted: Any = (), given: Any = ()) -> Any:
    """The variance; with `adjusted`, of the residual from a linear projection; with `given`, the conditional one."""
    return _moment("Var", (x,), adjusted, given)


def Cov(x: Any, y: Any, *, adjusted: Any = (), given: Any = ()) -> Any:
    """The covariance; with `adjusted`, the partial one; with `given`, the conditional one."""
    return _moment("Cov", (x, y), adjusted, given)


class Normal(Boolean):
    """The random terms are jointly normal."""

    def _latex(self, printer: Any) -> str:
        return printer._print(operation("normal", *self.args))


class Independent(Boolean):
    """The random terms are mutually independent."""

    def _latex(self, printer: Any) -> str:
        return printer._print(operation("independent", *self.args))


@lru_cache(maxsize=1 << 12)
def binders_in(node: sympy.Basic) -> frozenset[tuple[sympy.Basic, sympy.Basic]]:
    """Each bound variable, with the formula in which it is bound."""
    is_range = isinstance(node, sympy.Sum | sympy.Product | sympy.Integral)
    variables = node.variables if is_range else node.args[1:2] if isinstance(node, sympy.Limit) else ()
    return frozenset((variable, node.args[0]) for variable in variables).union(*map(binders_in, node.args))


@lru_cache(maxsize=1 << 12)
def _free_symbols(body: sympy.Basic) -> frozenset[sympy.Basic]:
    return frozenset(body.free_symbols)


class Named(sympy.Basic):
    """A formula that keeps its name. `subs` and `diff` reach inside, and `doit()` writes it out."""

    @property
    def free_symbols(self) -> set[sympy.Basic]:
        return set(_free_symbols(self.args[1]))

    @property
    def id(self) -> str:
        """The id of the claim that the formula comes from."""
        return self.args[0].name

    def doit(self, **hints: Any) -> sympy.Expr:
        return _plain(self)

    def _eval_subs(self, old: sympy.Basic, new: sympy.Basic) -> None:
        """SymPy would let a sum or an integral capture a symbol of what is put in."""
        for name, body in sorted(binders_in(self.args[1]), key=lambda pair: str(pair[0])):
            if name in new.free_symbols and name != old and body.has(old):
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


class Defined(Named, sympy.Expr):
    is_commutative = True


class DefinedMatrix(Named, sympy.MatrixExpr):
    @property
    def shape(self) -> tuple[Any, Any]:
        return self.args[1].shape

    def _entry(self, i: Any, j: Any, **options: Any) -> Any:
        return self.args[1]._entry(i, j, **options)

    def doit(self, **hints: Any) -> Any:
        """SymPy's matrix arithmetic asks for a shallow `doit` at each step."""
        return _plain(self) if hints.get("deep", True) else self


def defined(id: str, formula: Any) -> Any:
    return (DefinedMatrix if shape_of(formula) else Defined)(Str(id), formula)


@lru_cache(maxsize=1 << 12, typed=True)
def _plain(node: sympy.Basic) -> sympy.Basic:
    if isinstance(node, Named):
        return _plain(node.args[1])
    args = tuple(map(_plain, node.args))
    return node if all(new is old or new == old for new, old in zip(args, node.args, strict=True)) else node.func(*args)
