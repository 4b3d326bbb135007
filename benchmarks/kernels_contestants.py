"""The workloads of kernels.py, and each contestant's way to compute them."""

from collections.abc import Callable, Iterator
from functools import partial
from typing import Any, NamedTuple

import numpy as np
import sympy

import exposure_error_kernels as kernels
from symderiv.algebra.context import Variable
from symderiv.notation.sympy_objects import Phi, Phi_inv
from symderiv.notation.sympy_writer import to_sympy
from symderiv.readers.targets import read_target

BASELINE, FLOOR = "lambdify", "Floor"
COLUMNS = ("NumPy", "NumPy, unchecked", "C", "numexpr", "numba", "JAX", FLOOR)
# Formulas that every peer can express: numexpr and numba have no normal quantile.
ARITHMETIC = ("standard_error", "bias_factor", "variance_correction_factor", "theta_with_leakage")
RANGES = {"n": (100, 5000), "theta": (0.005, 0.1), "sigma2": (1, 10), "alpha": (0.001, 0.1), "power": (0.5, 0.99)}
Contestants = dict[str, Callable[[], Any]]


class Case(NamedTuple):
    name: str
    contestants: Contestants
    calls: int = 1  # in one timing


def workloads(threads: int, *, peers: bool) -> dict[str, Iterator[Case]]:
    specs = {spec.name: spec for spec in read_target(None).kernels}

    def cases(names: tuple[str, ...], cells: int, *, grid: bool = False) -> Iterator[Case]:
        for name in names:
            data = arguments(specs[name].context.variables, cells, grid)
            formula = to_sympy(specs[name].formula.unnamed()).rewrite(Phi, Phi_inv, sympy.erf)
            symbols = sorted(formula.free_symbols, key=lambda symbol: list(data).index(symbol.name))
            contestants = {BASELINE: partial(sympy.lambdify(symbols, formula, cse=True), **data)}
            contestants |= {title: partial(kernel, **data) for title, kernel in ours(name, threads).items()}
            if peers:
                contestants |= peers_on_cells(symbols, formula, list(data.values()), grid)
            yield Case(name, contestants, 1 if cells > 1000 else 200)

    return {
        "1e7 cells, all arguments arrays": cases(ARITHMETIC, 10**7),
        "1e7-cell design grid": cases(ARITHMETIC, 10**7, grid=True),
        "Power, 1e7 cells": cases(("power",), 10**7),
        "Sample size, 1e7 cells": cases(("sample_size",), 10**7),
        "Score and information, 1e6 sets of 5": matched_sets(10**6, 5, threads, peers),
        "1e3 cells": cases(ARITHMETIC, 1000),
        "Scalars": cases(ARITHMETIC, 1),
    }


def arguments(variables: tuple[Variable, ...], cells: int, grid: bool) -> dict[str, Any]:
    """On a grid each argument has an axis of its own."""
    random, data = np.random.default_rng(0), {}
    length = round(cells ** (1 / len(variables))) if grid else cells
    for axis, variable in enumerate(variables):
        if variable.domain.values:
            values = random.choice(np.array(variable.domain.values, float), length)
        else:
            values = random.uniform(*RANGES.get(variable.name, (0.1, 0.6)), length)
        shape = (-1, *[1] * (len(variables) - 1 - axis)) if grid else -1
        data[variable.name] = values.reshape(shape) if cells > 1 else values.item()
    return data


def ours(name: str, threads: int) -> dict[str, Any]:
    kernel = getattr(kernels, name).using(threads=threads)
    return {"NumPy": kernel, "NumPy, unchecked": kernel.using(checks=False), "C": kernel.using(target="c")}


def peers_on_cells(symbols: list[Any], formula: Any, values: list[Any], grid: bool) -> Contestants:
    import jax.scipy.special
    import numba
    import numexpr

    special = {name: getattr(jax.scipy.special, name) for name in ("erf", "erfc", "erfinv")}
    large = np.broadcast(*values).size > 1000
    contestants = {"JAX": by_jax(sympy.lambdify(symbols, formula, [special, "jax"], cse=True), values)}
    if not formula.has(sympy.erf, sympy.erfc, sympy.erfinv, sympy.erfcinv):
        names = {symbol: sympy.Symbol(f"{symbol}_") for symbol in symbols}  # `sign` is one of its functions
        named = dict(zip(map(str, names.values()), values, strict=True))
        contestants["numexpr"] = partial(numexpr.evaluate, str(formula.xreplace(names)), named)
        plain = sympy.lambdify(symbols, formula, "numpy")  # one expression, which numba fuses into one loop
        if grid:  # its parallel array expressions do not broadcast
            compiled = numba.vectorize([numba.float64(*[numba.float64] * len(values))], target="parallel")(plain)
        else:
            compiled = numba.njit(plain, parallel=large, error_model="numpy")
        contestants["numba"] = partial(compiled, *values)
    if large:
        contestants[FLOOR] = floor(() if grid else tuple(values), np.broadcast(*values).size)
    return contestants


def by_jax(function: Callable[..., Any], values: list[Any]) -> Callable[[], Any]:
    """With the data loaded beforehand."""
    import jax

    compiled, loaded = jax.jit(function), list(map(jax.device_put, values))
    return lambda: jax.block_until_ready(compiled(*loaded))


def floor(inputs: tuple[Any, ...], cells: int) -> Callable[[], Any]:
    """A threaded loop that reads each input once and writes the result once."""
    import numba

    names = [f"input{place}" for place in range(len(inputs))]
    total = " + ".join([*(f"{name}[i]" for name in names), "1.0"])
    namespace: dict[str, Any] = {"prange": numba.prange}
    exec(f"def loop(out, {', '.join(names)}):\n for i in prange(len(out)): out[i] = {total}", namespace)
    loop = numba.njit(namespace["loop"], parallel=True)
    return lambda: loop(np.empty(cells), *inputs)


def matched_sets(sets: int, size: int, threads: int, peers: bool) -> Iterator[Case]:
    """The peers get one set's share, written out for this size, as a function of the table's columns."""
    table = np.random.default_rng(0).normal(size=(sets, size))
    theta, *x = symbols = sympy.symbols(f"theta x:{size}")
    moments = [sum(member**k * sympy.exp(theta * member) for member in x) for k in range(3)]
    mean = moments[1] / moments[0]
    for name, share in (("score", x[0] - mean), ("information", moments[2] / moments[0] - mean**2)):
        contestants = {BASELINE: partial(summed(sympy.lambdify(symbols, share, cse=True)), 0.3, table)}
        contestants |= {title: partial(kernel, theta=0.3, x=table) for title, kernel in ours(name, threads).items()}
        yield Case(name, contestants | (peers_on_sets(symbols, share, table) if peers else {}))


def summed(share: Callable[..., Any]) -> Callable[..., Any]:
    return lambda theta, table: share(theta, *table.T).sum()


def peers_on_sets(symbols: list[Any], share: Any, table: Any) -> Contestants:
    import numba
    import numexpr

    names = [symbol.name for symbol in symbols]
    looped = numba.vectorize([numba.float64(*[numba.float64] * len(names))], target="parallel")
    functions = {
        "numexpr": lambda *values: numexpr.evaluate(str(share), dict(zip(names, values, strict=True))),
        "numba": looped(sympy.lambdify(symbols, share, "math", cse=True)),
    }
    contestants: Contestants = {name: partial(summed(function), 0.3, table) for name, function in functions.items()}
    return contestants | {"JAX": by_jax(summed(sympy.lambdify(symbols, share, "jax", cse=True)), [0.3, table])}
