"""Simulate the study that was just planned, and fit it as its investigator would."""

from collections.abc import Iterator
from statistics import NormalDist

import numpy as np

from exposure_error.planning.answer import Plan, PowerCheck
from exposure_error.planning.designs.design import Design
from exposure_error.planning.designs.from_rows import model_terms
from exposure_error.planning.designs.rows import Rows
from exposure_error.planning.designs.within_sets import independent_terms
from exposure_error.planning.effects import lag_effects, other_lags_effect
from exposure_error.planning.errors.noise import noise_of
from exposure_error.planning.requests.plan import PlanRequest
from exposure_error.planning.runner import Runner
from exposure_error.simulation import ErrorModel, Exposure, MatchedStudy
from exposure_error.simulation.fitter import Floats
from exposure_error.simulation.replicates import Study
from exposure_error.simulation.resampled import ResampledSets, UnmatchedStudy

POPULATION = 20_000
SUBPOPULATIONS = 20
BIAS_ASSUMED = " The effect is the one expected on the measured exposure, so the bias is assumed, not checked."


def check_power(request: PlanRequest, design: Design, plan: Plan, runner: Runner) -> PowerCheck:
    """The simulated power, and the mean and SD of the estimate."""
    term = 0
    if design.rows and request.controls is None:
        study, method = _resampled(request, design, design.rows, plan), "Exposures are resampled from the file."
    elif request.matched:
        study, method = _matched(request, design, plan), "Exposures are drawn from a normal law."
        term = int(study.quadratic is not None)
    else:
        study, method = _unmatched(request, _normal_population(plan), plan), "Exposures are drawn from a normal law."
    if isinstance(study, MatchedStudy) and study.error != ErrorModel():
        method += " The error is drawn too, so the bias is checked."
    elif request.error_kind != "none":
        method += BIAS_ASSUMED
    fits = runner.run(study, request)
    power = fits.power(term, alpha=request.alpha, sides=request.sides, direction=plan.theta_observed)
    figures = {"power": power, "mean_estimate": fits.mean(term), "sd_estimate": fits.sd(term)}
    return PowerCheck(
        method=method,
        runs=request.runs,
        seed=request.seed,
        failures=fits.failures,
        **{name: figure.value for name, figure in figures.items()},
        **{f"{name}_mc_error": figure.mc_error for name, figure in figures.items()},
    )


def power_cautions(plan: Plan, check: PowerCheck) -> Iterator[str]:
    """Where the simulation disagrees with the plan."""
    expected_error = (plan.power * (1 - plan.power) / check.runs) ** 0.5
    if plan.power - check.power > 3 * expected_error:
        yield f"The simulated power, {check.power:.3f}, falls short of the planned {plan.power:.3f}."
    if failed := sum(check.failures.values()):
        yield f"{failed:,} of {check.runs:,} simulated studies gave no estimate. They count as not rejecting."


def _resampled(request: PlanRequest, design: Design, rows: Rows, plan: Plan) -> Study:
    terms = model_terms(request, rows)
    effects = np.zeros(len(terms))
    tested = 0
    if not (request.cumulative or request.quadratic):
        effects, tested = lag_effects(request, plan.theta), request.tested
    effects[tested] = plan.theta_observed
    order = [tested, *(term for term in range(len(terms)) if term != tested)]
    x = np.vstack([terms[order], rows.covariates, *rows.indicators()])
    effects = np.pad(effects[order], (0, len(x) - len(terms)))
    kept = independent_terms(rows, x)
    if not request.matched:
        return _unmatched(request, x[kept] - x[kept].mean(axis=1, keepdims=True), plan, effects[kept])
    weights = design.accrued(plan.n if request.iterate else None)
    return ResampledSets(x=x[kept], stratum=rows.stratum, weights=weights, effects=effects[kept], cases=plan.n)


def _unmatched(request: PlanRequest, x: Floats, plan: Plan, effects: Floats | None = None) -> Study:
    return UnmatchedStudy(
        x=x,
        effects=np.array([plan.theta_observed]) if effects is None else effects,
        subjects=plan.n,
        incidence=request.incidence,
        residual_variance=request.residual_variance or 1.0,
    )


def _normal_population(plan: Plan) -> Floats:
    """The exposure's residual given the covariates, which is all that the test of it sees."""
    x = np.array([NormalDist().inv_cdf((rank + 0.5) / POPULATION) for rank in range(POPULATION)])
    return np.asarray(x[None] * (plan.sigma2 * (1 - plan.r2)) ** 0.5 / x.std())


def _matched(request: PlanRequest, design: Design, plan: Plan) -> MatchedStudy:
    measured = plan.sigma2 / design.retained
    variance, r2, theta, error = measured, plan.r2, plan.theta_observed, ErrorModel()
    plain = not (request.quadratic or design.rows or request.validation is not None or request.log_error_variance)
    if plain and plan.bias == "conditional" and not other_lags_effect(request, 1.0) and not request.iterate:
        noise = noise_of(request, design, None)
        signal = measured - noise.variance
        variance, r2, theta = signal / noise.gamma1**2, r2 * measured / signal, plan.theta
        error = ErrorModel(gamma1=noise.gamma1, variance=noise.variance, varrho=request.varrho or 0.0)
    subpopulations: tuple[tuple[float, float], ...] = ((1.0, 1.0),)
    if request.subpopulations is not None and error == ErrorModel() and not request.quadratic:
        subpopulations = _grouped(design, plan.n if request.iterate else None)
    if request.quadratic:
        variance, r2 = (measured * (1 - r2) / 2) ** 0.5, 0.0  # a normal exposure whose square varies as planned
    return MatchedStudy(
        sets=plan.n,
        controls=request.controls or 1,
        theta=(0.0 if request.quadratic else theta,),
        quadratic=theta if request.quadratic else None,
        exposure=Exposure(variance=variance),
        error=error,
        covariate_r2=r2 or None,
        subpopulations=subpopulations,
    )


def _grouped(design: Design, n: int | None) -> tuple[tuple[float, float], ...]:
    """(share of cases, relative variance) of a few groups of sub-populations with similar variances."""
    cases = design.accrued(n)
    order = np.argsort(design.variances)
    groups = [group for group in np.array_split(order[cases[order] > 0], SUBPOPULATIONS) if len(group)]
    return tuple(
        (float(cases[group].sum()), float(np.average(design.variances[group], weights=cases[group])) / design.sigma2(n))
        for group in groups
    )
