"""The function that callers reach: plain numbers are computed on the spot, and all else is handed on."""

from typing import Any

import numpy as np

from .arguments import Domain, domain_of
from .definition import Definition, Options
from .python_code import PythonCode, defined

# Python's floats overflow and underflow in silence, so numbers beyond these sizes take the path of arrays.
_SMALLEST, _LARGEST = 1e-25, 1e25


def entry_point(definition: Definition, options: Options) -> Any:
    names = {name: parameter for parameter, name in definition.symbols.items()}
    engine = _engine(definition, options)
    body, namespace = engine.shortcut(names)
    if options.target != "jax" and definition.is_elementwise and not definition.outputs and not definition.solution:
        lines, needed = _on_numbers(definition, options)
        body, namespace = lines + body, needed | namespace
    namespace |= {"_general": engine.compute, "_type": type, "_float": float, "_int": int}
    namespace |= {"_NUMBERS": frozenset({float, int, np.float64}), "_FAILURES": (ArithmeticError, ValueError)}
    namespace |= {names[name]: value for name, value in options.bound.items()}
    defaults, unknown = definition.formula.__kwdefaults__ or {}, definition.solution and definition.solution.unknown
    listed = [parameter for name, parameter in names.items() if name != unknown]
    free = [f"{p}=None" if p in defaults else p for p in listed if definition.symbols[p] not in options.bound]
    signature = ", ".join(["*", *free]) if free else ""
    entry = defined(definition.formula.__name__, signature, [*body, f"return _general({', '.join(listed)})"], namespace)
    if options.target != "numpy":
        entry.source = engine.source
    return entry


def _engine(definition: Definition, options: Options) -> Any:
    """Each is imported when it is first needed."""
    if options.target == "jax":
        from .jax.traced import Traced

        return Traced(definition, options)
    if not definition.is_elementwise:
        from .indexed import Indexed

        engine: Any = Indexed(definition, options)
    elif definition.outputs:
        from .several import Several

        engine = Several(definition, options)
    else:
        from .elementwise import Elementwise

        engine = Elementwise(definition, options, definition.result)
    if definition.solution:
        from .roots import Solver

        return Solver(definition, engine)
    return engine


def _on_numbers(definition: Definition, options: Options) -> tuple[list[str], dict[str, Any]]:
    names = {definition.arguments[name]: parameter for parameter, name in definition.symbols.items()}
    conditions = list(definition.conditions.values()) if options.checks else []
    code = PythonCode([definition.result, *conditions], names, arrays=False)
    tests = [f"(_type({name}) is _float or _type({name}) is _int)" for name in names.values()]
    for parameter, name in definition.symbols.items():
        tests += _within(parameter, domain_of(definition.declarations[name]))
    accepted = ["(1e-280 < _result < 1e280 or -1e280 < _result < -1e-280)", *code.results[1:]]
    body = [
        f"if {' and '.join(tests) or True}:",
        "    try:",
        *(f"        {line}" for line in code.lines),
        f"        _result = {code.results[0]} + 0.0",
        f"        if {' and '.join(accepted)}:",
        "            return _result",
        "    except _FAILURES:",
        "        pass",
    ]
    return body, code.namespace


def _within(name: str, domain: Domain) -> list[str]:
    """Tests that a number is in its domain, and of a safe size."""
    if domain.among:
        return [f"({' or '.join(f'{name} == {float(value)}' for value in domain.among)})"]
    least, most = domain.ends
    spans = [
        (max(least, low), min(most, high)) for low, high in ((_SMALLEST, _LARGEST), (-_LARGEST, -_SMALLEST), (0, 0))
    ]
    inside = " or ".join(f"{low} <= {name} and {name} <= {high}" for low, high in spans if low <= high)
    whole = [f"{name} % 1 == 0"] if domain.integer else []
    return [f"({inside or False})", *whole, *(f"{name} != {value}" for value in domain.excluded)]
