"""Likelihoods, log-densities and a design grid for kernels.py, each beside what a statistician would write by hand."""

import math
from collections.abc import Callable, Iterator
from functools import partial
from typing import Any

import numpy as np
import sympy
from kernels_contestants import FLOOR, Case, by_jax, floor
from scipy import stats

import symderiv

COLUMNS = ("NumPy", "NumPy, bound", "C", "C, bound", "numba", "JAX", FLOOR)
MODELS = {
    "Poisson": ("y[j]*(a + b*x[j]) - exp(a + b*x[j])", "integer >= 0"),
    "Logistic": ("y[j]*(a + b*x[j]) - log(1 + exp(a + b*x[j]))", "{0, 1}"),
}
# Each law's text and support, a way to draw from it, and its log-density in scipy.stats or a module like it.
LAWS: dict[str, tuple[str, str, Callable[..., Any], Callable[..., Any]]] = {
    "t": ("StudentT(k)", "real", lambda r, k, n: r.standard_t(k, n), lambda s, x, k: s.t.logpdf(x, k)),
    "Gamma": (
        "Gamma(k, 2)",
        "> 0",
        lambda r, k, n: r.gamma(k, 0.5, n),
        lambda s, x, k: s.gamma.logpdf(x, k, scale=0.5),
    ),
    "Negative binomial": (
        "NegBinomial(k, 0.4)",
        "integer >= 0",
        lambda r, k, n: r.negative_binomial(k, 0.4, n),
        lambda s, x, k: s.nbinom.logpmf(x, k, 0.4),
    ),
}
GRIDS = ("sqrt(a/(b*c) + d^2/(b*a))", "a*d^2/(b*c)", "sqrt(a*b/(c*d))")


def workloads(threads: int, *, peers: bool) -> dict[str, Iterator[Case]]:
    """The first contestant of a case is its baseline."""
    found = {}
    for rows, size, derivatives in ((5000, "5,000", False), (5000, "5,000", True), (10**6, "1e6", True)):
        for model in MODELS:
            title = f"{model} log-likelihood{', gradient and Hessian' * derivatives}, {size} rows"
            found[title] = regression(model, rows, derivatives, threads, peers)
    found |= {f"{law} log-density, 1e6 cells": log_density(law, threads, peers) for law in LAWS}
    return found | {f"50 x 50 x 50 x 80 grid of `{text}`": grid(text, threads, peers) for text in GRIDS}


def by_hand(arrays: Any, model: str, derivatives: bool, a: float, b: float, x: Any, y: Any) -> Any:
    """With no checks, and no care for overflow."""
    eta = a + b * x
    odds = arrays.exp(eta)
    value = (y * eta - (odds if model == "Poisson" else arrays.log1p(odds))).sum()
    if not derivatives:
        return value
    mean = odds if model == "Poisson" else odds / (1 + odds)
    residual, weight = y - mean, mean if model == "Poisson" else mean * (1 - mean)
    moment = weight * x
    cross = -moment.sum()
    hessian = arrays.array([[-weight.sum(), cross], [cross, -(moment * x).sum()]])
    return value, arrays.array([residual.sum(), (residual * x).sum()]), hessian


def looped(model: str, derivatives: bool, parallel: bool) -> Callable[..., Any]:
    import numba

    poisson = model == "Poisson"

    @numba.njit(parallel=parallel, error_model="numpy")
    def loop(a: float, b: float, x: Any, y: Any) -> Any:
        value = da = db = daa = dab = dbb = 0.0
        for j in numba.prange(len(x)):
            eta = a + b * x[j]
            odds = math.exp(eta)
            value += y[j] * eta - (odds if poisson else math.log1p(odds))
            if derivatives:
                mean = odds if poisson else odds / (1 + odds)
                weight = mean if poisson else mean * (1 - mean)
                da += y[j] - mean
                db += (y[j] - mean) * x[j]
                daa -= weight
                dab -= weight * x[j]
                dbb -= weight * x[j] * x[j]
        return value, np.array([da, db]), np.array([[daa, dab], [dab, dbb]])

    return loop if derivatives else lambda *values: loop(*values)[0]


def regression(model: str, rows: int, derivatives: bool, threads: int, peers: bool) -> Iterator[Case]:
    random = np.random.default_rng(0)
    x = random.normal(size=rows)
    y = 1.0 * (random.poisson(np.exp(0.3 + 0.5 * x)) if model == "Poisson" else random.logistic(size=rows) < x)
    term, domain = MODELS[model]
    options: dict[str, Any] = {"gradient": ["a", "b"], "hessian": True} if derivatives else {}
    made = symderiv.kernel(f"sum({term}, j, 1, n)", {"n": "integer >= 1", "y[j]": domain}, **options)
    contestants = {"NumPy by hand": partial(by_hand, np, model, derivatives, 0.2, 0.4, x, y)}
    for title, target in (("NumPy", "numpy"), ("C", "c")):
        kernel = made.using(target=target, threads=threads)
        contestants[title] = partial(kernel, a=0.2, b=0.4, x=x, y=y)
        contestants[f"{title}, bound"] = partial(kernel.bind(x=x, y=y), a=0.2, b=0.4)
    if peers:
        import jax.numpy as jnp

        contestants["numba"] = partial(looped(model, derivatives, rows > 10**5), 0.2, 0.4, x, y)
        contestants["JAX"] = by_jax(partial(by_hand, jnp, model, derivatives), [0.2, 0.4, x, y])
    yield Case(model, contestants, 1 if rows > 10**5 else 50)


def log_density(law: str, threads: int, peers: bool) -> Iterator[Case]:
    """Each cell has its own point; once with fixed parameters, and once with a parameter for each cell too."""
    random, cells = np.random.default_rng(0), 10**6
    for kind, k in (("fixed", 4.5), ("varying", random.uniform(1, 30, cells))):
        text, domain, draw, by_library = LAWS[law]
        x = 1.0 * draw(random, k, cells)
        kernel = symderiv.kernel(f"log(pdf({text}, x))", {"k": "> 0", "x": domain}).using(threads=threads)
        contestants = {"scipy.stats": partial(by_library, stats, x, k), "NumPy": partial(kernel, k=k, x=x)}
        contestants["C"] = partial(kernel.using(target="c"), k=k, x=x)
        if peers:
            import jax.scipy.stats

            contestants["JAX"] = by_jax(partial(by_library, jax.scipy.stats), [x, k])
        yield Case(f"{kind} parameters", contestants)


def grid(text: str, threads: int, peers: bool) -> Iterator[Case]:
    data = dict(zip("abcd", np.ix_(*(np.linspace(0.5, 2, length) for length in (50, 50, 50, 80))), strict=True))
    kernel = symderiv.kernel(text, dict.fromkeys(data, "> 0")).using(threads=threads)
    contestants = {"lambdify": partial(sympy.lambdify(sympy.symbols("a b c d"), sympy.sympify(text), cse=True), **data)}
    contestants |= {"NumPy": partial(kernel, **data), "C": partial(kernel.using(target="c"), **data)}
    yield Case(text, contestants | ({FLOOR: floor((), 10**7)} if peers else {}))
