"""Designs from summary numbers: a mean variance, an SD, or a table of sub-populations."""

import numpy as np

import exposure_error_kernels as kernels
from exposure_error.planning.designs.design import Design
from exposure_error.planning.designs.rows import RowSelection, Usage
from exposure_error.planning.requests.plan import PlanRequest
from exposure_error.planning.tables import read_table
from exposure_error.simulation.fitter import Floats
from symderiv.errors import InputError


def from_summary(request: PlanRequest) -> Design:
    """Other lags and covariates enter only through the R^2 that the user states."""
    set_size = (request.controls or 1) + 1
    retained = float(kernels.expected_set_variance(variance=1.0, set_size=set_size)) if request.matched else 1.0
    cases, usage = np.ones(1), None
    if request.sigma2 is not None:
        variances = np.array([request.sigma2 / retained])
    elif request.sd is not None:
        variances = np.array([request.sd**2])
    else:
        cases, variances, usage = _subpopulations(request)
    variance = float(kernels.weighted_variance(cases=cases, variance=variances))
    if request.quadratic and request.sigma2 is None:
        variances = variances.copy()
        variances[variances > 0] = kernels.squared_term_variance(variance=variances[variances > 0])
    r2 = request.r2 or 0.0
    return Design(
        cases=cases,
        variances=variances * retained if request.sigma2 is None else np.array([request.sigma2]),
        r2=r2,
        lag_covariance=np.array([[variance * retained * (1 - r2)]]),
        variance=variance,
        mean=request.mean,
        retained=retained,
        usage=usage,
    )


def _subpopulations(request: PlanRequest) -> tuple[Floats, Floats, Usage]:
    named = [name for name in (request.cases, request.variance) if name]
    usual = ["cases", "expected_cases", "population", "rate", "variance", "sd"]
    table = read_table(request.subpopulations, named, request, optional=usual)

    def first(*choices: list[str], problem: str) -> list[str]:
        for columns in choices:
            if all(column in table.columns for column in columns):
                return columns
        raise InputError(f"{table.name} has no column {problem}. Its columns are: {', '.join(table.header)}.")

    factors = first(
        [request.cases or "cases"],
        ["expected_cases"],
        ["population", "rate"],
        problem="'cases', nor 'population' and 'rate': name the expected cases with --cases",
    )
    (spread,) = first(
        [request.variance or "variance"], ["sd"], problem="'variance' or 'sd': name the variance with --variance"
    )
    selection = RowSelection(table)
    values = {column: table.counts(column) for column in (*factors, spread)}
    for column, numbers in values.items():
        selection.drop(np.isnan(numbers), f"missing {column}")
    cases = np.prod([values[column] for column in factors], axis=0)
    selection.drop(cases == 0, "no expected case")
    usage = selection.usage(at_least=1)
    variances = values[spread][selection.kept] ** (2 if spread == "sd" and not request.variance else 1)
    if not variances.any():
        raise InputError(f"{table.name}: the exposure is constant in every sub-population.")
    return cases[selection.kept], variances, usage
