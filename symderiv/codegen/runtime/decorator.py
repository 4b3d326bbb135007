"""The decorator that turns a plain NumPy formula into a checked, blocked and threaded function."""

from __future__ import annotations

import copy
import functools
import inspect
import warnings
from collections.abc import Callable, Mapping
from types import FunctionType
from typing import Any, ParamSpec, Protocol

from .arguments import Declaration, is_traced
from .definition import Definition, Options, Solution

Arguments = ParamSpec("Arguments")


class ErratumWarning(UserWarning):
    """The kernel computes a formula as it was printed, and that formula is known to be wrong."""


class Kernel(Protocol[Arguments]):
    """A function of keyword arguments. It gives a float for numbers, and an array for arrays."""

    __name__: str
    definition: Definition

    def __call__(self, *args: Arguments.args, **kwargs: Arguments.kwargs) -> Any: ...

    def using(self, *, target: str = ..., checks: bool = ..., threads: int | None = ...) -> Kernel[Arguments]:
        """The same kernel for another target ("c" or "jax"), without its checks, or on a set number of threads."""
        ...

    def bind(self, **data: Any) -> Kernel[...]:
        """The kernel as a function of its other arguments. The data are copied and checked now, and not again."""
        ...


def kernel(
    declarations: Mapping[str, Declaration],
    *,
    givens: Mapping[str, Callable[..., Any]] | None = None,
    erratum: str = "",
    solution: Solution | None = None,
) -> Callable[[Callable[Arguments, Any]], Kernel[Arguments]]:
    return lambda formula: _configured(Definition(formula, declarations, givens or {}, erratum, solution), Options())


def _configured(definition: Definition, options: Options) -> Any:
    function: Any = FunctionType(_first_call.__code__, {})
    function.__globals__["_prepared"] = functools.partial(_prepared, function, definition, options)
    if options.target != "numpy" or options.bound:  # so that a missing compiler or a bad value shows at once
        _prepared(function, definition, options)
    if definition.erratum or any(parameter != name for parameter, name in definition.symbols.items()):
        function = _with_preliminaries(function, definition)
    functools.update_wrapper(function, definition.formula)
    function.definition = definition
    function.using = functools.partial(_using, definition, options)
    function.bind = functools.partial(_bind, definition, options)
    left_out = {*options.bound, definition.solution and definition.solution.unknown} - {None}
    if left_out:
        own = inspect.signature(definition.formula)
        kept = [value for name, value in own.parameters.items() if definition.symbols[name] not in left_out]
        function.__signature__ = own.replace(parameters=kept)
    return function


def _first_call(**arguments: Any) -> Any:
    return globals()["_prepared"]()(**arguments)


def _prepared(function: Any, definition: Definition, options: Options) -> Any:
    """Give the function its real code. Waiting keeps imports quick, and working in place spares every call a frame."""
    from .entry import entry_point

    entry = entry_point(definition, options)
    function.__globals__.update(entry.__globals__)
    function.__dict__.update(entry.__dict__)
    function.__kwdefaults__ = entry.__kwdefaults__
    function.__code__ = entry.__code__
    return function


def _with_preliminaries(function: Any, definition: Definition) -> Any:
    """Warn of an erratum, and accept a symbol such as `lambda` under its own name as well as `lambda_`."""
    spellings = {name: parameter for parameter, name in definition.symbols.items()}
    function.__qualname__ = definition.formula.__name__

    def outer(**arguments: Any) -> Any:
        if definition.erratum:
            warnings.warn(definition.erratum, ErratumWarning, stacklevel=2)
        respelt = {spellings.get(name, name): value for name, value in arguments.items()}
        if len(respelt) < len(arguments):
            raise TypeError(f"{function.__qualname__}() got one argument under two spellings: {', '.join(arguments)}")
        return function(**respelt)

    outer.__dict__.update(function.__dict__)
    return outer


def _using(definition: Definition, current: Options, **changes: Any) -> Any:
    options = Options(**(current._asdict() | changes))
    if options.target not in ("numpy", "c", "jax"):
        raise ValueError(f'target must be "numpy", "c" or "jax", but got {options.target!r}')
    if options.threads is not None and not (isinstance(options.threads, int) and options.threads >= 1):
        raise ValueError(f"threads must be a positive integer, but got {options.threads!r}")
    return _configured(definition, options)


def _bind(definition: Definition, current: Options, /, **data: Any) -> Any:
    named = {definition.symbols.get(name, name): value for name, value in data.items()}
    known = [name for name in definition.declarations if not definition.solution or name != definition.solution.unknown]
    for name in named:
        if name not in known or name in current.bound:
            free = ", ".join(name for name in known if name not in current.bound)
            raise TypeError(f"{definition.formula.__name__}() has no argument {name} to bind; it has {free}")
    copies = {name: value if is_traced(value) else copy.deepcopy(value) for name, value in named.items()}
    return _configured(definition, current._replace(bound={**current.bound, **copies}))
