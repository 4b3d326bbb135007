"""The language of statistics as SymPy objects: laws, events, matrices, likelihoods and large samples.

Each name means what it does in text. Nothing here evaluates itself; the provers do that.
"""

from collections.abc import Callable
from inspect import Parameter, Signature
from typing import Any

import sympy

from symderiv.algebra.term import Term, sym
from symderiv.errors import InputError
from symderiv.functions import FUNCTIONS
from symderiv.laws import AUTHORED, LAWS, parameter_names
from symderiv.notation.operations import Operation, exactly, operation, shape_of
from symderiv.notation.sympy_objects import Recorded, conditions
from symderiv.notation.sympy_writer import to_sympy

__all__ = [
    "O", "P", "argmax", "argmin", "avar", "betainc", "cdf", "diag", "diff", "distributed", "expit", "expm1", "gammainc",
    "iid", "independent", "indicator", "log1p", "logit", "o", "pdf", "plim", "positive_definite",
    "positive_semidefinite", "proportional", "quantile",
]  # fmt: skip


def _function(name: str) -> Any:
    """It stays as written, and is differentiated and evaluated as SymPy's own formula for it is."""
    letters = [f"x{place}" for place in range(FUNCTIONS[name].arity or 1)]
    formula = sympy.Lambda(tuple(map(sympy.Symbol, letters)), to_sympy(Term(name, map(sym, letters))))
    methods = {
        "nargs": len(letters),
        "__module__": __name__,
        "fdiff": lambda self, at=1: sympy.Lambda(formula.variables, formula.expr.diff(formula.variables[at - 1]))(
            *self.args
        ),
        "_eval_evalf": lambda self, precision: formula(*self.args)._eval_evalf(precision),
    }
    return type(name, (Recorded,), methods)


logit, expit, log1p, expm1 = map(_function, ("logit", "expit", "log1p", "expm1"))
gammainc, betainc = map(_function, ("gammainc", "betainc"))


def _law(name: str) -> Callable[..., Any]:
    needed, further = parameter_names(name)
    kind = Parameter.POSITIONAL_OR_KEYWORD
    signature = Signature(
        [*(Parameter(one, kind) for one in needed), *(Parameter(one, kind, default=0) for one in further)]
    )

    def law(*parameters: Any, **named: Any) -> Any:
        try:
            values = signature.bind(*parameters, **named).args
        except TypeError as error:
            raise InputError(f"{name}{signature}: {error}") from None
        return operation("law", *([operation("weights", *values)] if name in AUTHORED else values), value=name)

    law.__name__, law.__qualname__, law.__doc__ = name, name, f"The law {name}{signature}."
    law.__signature__ = signature  # type: ignore[attr-defined]
    return law


_LAWS = {name: _law(name) for name in LAWS}
__all__ += _LAWS


def __getattr__(name: str) -> Callable[..., Any]:
    if name not in _LAWS:
        raise AttributeError(f"module 'symderiv.stats' has no attribute {name!r}")
    return _LAWS[name]


def __dir__() -> list[str]:
    return __all__


def distributed(x: Any, law: Any, *, given: Any = ()) -> Any:
    """`x ~ law`, or with `given`, `x | ... ~ law`."""
    if not _is_law(law):
        raise InputError(f"a law, such as stats.Normal(mean, variance), is needed, not {law}")
    return operation("distributed", x, law, *_given(given))


def pdf(law: Any, x: Any) -> Any:
    """The density or mass at `x`, of a law or of a random term."""
    return operation("pdf", law, x)


def cdf(law: Any, x: Any) -> Any:
    """The distribution function at `x`, of a law or of a random term."""
    return operation("cdf", law, x)


def quantile(law: Any, p: Any) -> Any:
    """The `p`-th quantile of a law or of a random term."""
    return operation("quantile", law, p)


def P(event: Any, *, given: Any = ()) -> Any:
    """The probability of an event such as `x > 1` or `Eq(a, 1)`, perhaps given events and variables."""
    return operation("P", _event(event), *_given(given))


def indicator(event: Any) -> Any:
    """1 where the event holds, and 0 elsewhere."""
    return operation("indicator", _event(event))


def independent(*parts: Any, given: Any = ()) -> Any:
    """The parts are mutually independent, perhaps given events and variables. A tuple counts as one part."""

    def member(part: Any) -> Any:
        if isinstance(part, list | tuple):
            return operation("group", *map(member, part))
        return indicator(part) if _is_event(exactly(part)) else part

    return operation("independent", *map(member, parts), *_given(given))


def iid(*members: Any) -> Any:
    """The rows of members such as `x[j], y[j]` are independent, and share one law."""
    return operation("iid", *members)


def positive_definite(matrix: Any) -> Any:
    """It is symmetric, with positive eigenvalues."""
    return operation("positive_definite", matrix)


def positive_semidefinite(matrix: Any) -> Any:
    """It is symmetric, with no negative eigenvalue."""
    return operation("positive_semidefinite", matrix)


def diag(vector: Any) -> Any:
    """The diagonal matrix of a vector."""
    return operation("diag", vector, shape=[(shape_of(vector) or (1, 1))[0]] * 2)


def diff(f: Any, x: Any, order: int = 1) -> Any:
    """A derivative in a number, a vector or a matrix. That of a vector in a vector is the Jacobian."""
    if not isinstance(order, int | sympy.Integer) or order < 1:
        raise InputError(f"the order of a derivative is a whole number from 1; got {order!r}")
    for _ in range(order):
        own, by = shape_of(f), shape_of(x)
        shape = own if by is None else by if own in (None, (1, 1)) else (own[0], by[0])
        f = operation("diff", f, _variable(x), shape=shape)
    return f


def argmax(f: Any, x: Any) -> Any:
    """The one point of the domain of `x` at which `f` is greatest."""
    return operation("argmax", f, _variable(x), shape=shape_of(x))


def argmin(f: Any, x: Any) -> Any:
    """The one point of the domain of `x` at which `f` is least."""
    return operation("argmin", f, _variable(x), shape=shape_of(x))


def proportional(f: Any, g: Any, x: Any) -> Any:
    """`f = c*g` for some `c > 0` that is free of `x`."""
    return operation("proportional", f, g, _variable(x))


def plim(statistic: Any, n: Any) -> Any:
    """The limit in probability as `n` grows."""
    return operation("plim", statistic, _variable(n), shape=shape_of(statistic))


def avar(statistic: Any, n: Any) -> Any:
    """The variance of the normal limit of `sqrt(n)*(statistic - plim(statistic, n))`."""
    shape = shape_of(statistic)
    return operation("avar", statistic, _variable(n), shape=shape and (shape[0], shape[0]))


def O(scale: Any, x: Any, point: Any = 0) -> Any:  # noqa: E743
    """An error that is at most a multiple of the scale as `x` goes to the point. It is added to a right side."""
    return operation("O", scale, _variable(x), point)


def o(scale: Any, x: Any, point: Any = 0) -> Any:
    """An error that vanishes beside the scale as `x` goes to the point. It is added to a right side."""
    return operation("o", scale, _variable(x), point)


def _is_law(value: Any) -> bool:
    return isinstance(value, Operation) and value.op == "law"


def _is_event(value: Any) -> bool:
    return isinstance(value, sympy.Rel | sympy.And | sympy.Or | sympy.Not)


def _event(value: Any) -> Any:
    if not _is_event(exactly(value)):
        raise InputError(f"an event, such as x > 1 or Eq(a, 1), is needed, not {value}")
    return value


def _given(given: Any) -> list[Any]:
    return [operation("condition", *listed)] if (listed := conditions(given)) else []


def _variable(x: Any) -> Any:
    if not isinstance(x, sympy.Symbol | sympy.MatrixSymbol):
        raise InputError(f"the variable must be a symbol, not {x}")
    return x
