"""Designs from rows of data: the term tested, its variance in each set, and its R^2 within sets."""

from dataclasses import replace

import numpy as np

import exposure_error_kernels as kernels
from exposure_error.planning.designs.design import Design
from exposure_error.planning.designs.rows import Rows
from exposure_error.planning.designs.within_sets import (
    COLLINEAR,
    partial,
    residual_variance,
    set_variances,
    within_covariance,
)
from exposure_error.planning.effects import lag_weights
from exposure_error.planning.requests.plan import PlanRequest
from exposure_error.simulation.fitter import Floats
from symderiv.errors import InputError


def from_rows(request: PlanRequest, rows: Rows) -> Design:
    """Every variance is taken within sets: matching has already removed what lies between them."""
    row_weights = (rows.weights / rows.sizes)[rows.stratum]
    exposure = rows.exposure[request.tested]
    mean = float(np.average(exposure, weights=row_weights))
    variance = float(np.average((exposure - mean) ** 2, weights=row_weights))
    retained = np.ones(1)
    if request.matched:
        retained = np.asarray(kernels.expected_set_variance(variance=1.0, set_size=rows.sizes))
    if request.controls is not None:
        planned = kernels.expected_set_variance(variance=1.0, set_size=request.controls + 1)
        rescaling, retained = planned / retained, np.full(len(retained), planned)
    else:
        rescaling = np.ones(len(retained))
    # A set resized to the planned number of controls has that much more variance to contribute.
    resized = replace(rows, weights=rows.weights * rescaling)
    scale = float(np.average(rescaling, weights=rows.weights))

    lags = within_covariance(resized, rows.exposure)
    terms = model_terms(request, rows)
    model = within_covariance(resized, terms) if request.cumulative or request.quadratic else lags
    tested = 0 if request.cumulative or request.quadratic else request.tested
    share = _unexplained(request, rows, model, tested)
    lag_covariance = scale * partial(lags, len(rows.exposure))
    return Design(
        cases=rows.weights,
        variances=rescaling * set_variances(terms[tested], rows.stratum),
        r2=max(1 - share, 0.0),
        lag_covariance=lag_covariance,
        variance=variance,
        mean=mean,
        retained=float(np.average(retained, weights=rows.weights)),
        rows=rows,
        usage=rows.usage,
    )


def model_terms(request: PlanRequest, rows: Rows) -> Floats:
    """The terms made of the exposure: its lags, their weighted mean, or the square and its peers.

    Web Appendix 9 adjusts the square for the covariates' squares and for the exposure's products.
    """
    if request.cumulative:
        return (lag_weights(request) @ rows.exposure)[None]
    if not request.quadratic:
        return rows.exposure
    # Centring changes no coefficient of a square, and keeps it from being collinear with its root.
    lags, covariates = (terms - terms.mean(axis=1, keepdims=True) for terms in (rows.exposure, rows.covariates))
    x = lags[request.tested]
    others = np.delete(lags, request.tested, axis=0)
    by_level = [x * level for level in rows.indicators()]
    return np.vstack([x * x, lags, x * others, x * covariates, covariates**2, *by_level])


def _unexplained(request: PlanRequest, rows: Rows, covariance: Floats, tested: int) -> float:
    """The share of the tested term's variance that the other terms leave."""
    column = request.exposure[request.tested if len(request.exposure) > 1 else 0]
    term = f"{'the square of ' * request.quadratic}the exposure {column!r}"
    within = " within every set" if request.matched else ""
    if covariance[tested, tested] <= (1e-14 * np.abs(rows.exposure).max()) ** (4 if request.quadratic else 2):
        raise InputError(f"{rows.usage.name}: {term} is constant{within}, so its effect cannot be estimated.")
    share = residual_variance(covariance, tested) / float(covariance[tested, tested])
    if share < COLLINEAR:
        others = [*map(repr, request.covariates)]
        others += ["the other lags"] * (len(request.lags) > 1 and not request.cumulative)
        others += ["the exposure itself"] * request.quadratic
        raise InputError(
            f"{rows.usage.name}: {term} is collinear{within} with {', '.join(others)} (R^2 is 1), "
            "so its effect cannot be estimated. Adjust for less, or use more data."
        )
    return share
