"""A non-Berkson error as a slope and a noise, and what that implies within sets (Web Appendix 3)."""

from dataclasses import dataclass

import numpy as np

import exposure_error_kernels as kernels
from exposure_error.planning.designs.design import Design
from exposure_error.planning.designs.within_sets import COLLINEAR, residual_variance
from exposure_error.planning.effects import lag_weights
from exposure_error.planning.errors.validation import Calibration
from exposure_error.planning.requests.plan import PlanRequest
from exposure_error.simulation.fitter import Floats
from symderiv.errors import InputError

FEW_NEGATIVE = 0.05  # a monitor reads below 0 now and then


@dataclass(frozen=True, kw_only=True)
class Noise:
    """measured = constant + gamma1 * true + noise of this `variance`. `r2` goes into Eq.19 and Eq.20."""

    gamma1: float
    variance: float
    r2: float


def noise_of(request: PlanRequest, design: Design, calibration: Calibration | None) -> Noise:
    """The error, from whichever option gives its size."""
    gamma1 = request.gamma1 or 1.0
    if calibration:
        r2 = calibration.r2_error
        return Noise(gamma1=calibration.gamma1, variance=(1 - r2) * float(calibration.crude[0, 0]), r2=r2)
    if request.r2_error is not None:
        return Noise(gamma1=gamma1, variance=(1 - request.r2_error) * design.variance, r2=request.r2_error)
    if request.partial_r2_error is not None:
        measured, unit = _measured_and_unit(request, design)
        variance = (1 - request.partial_r2_error) * measured / unit
        return Noise(gamma1=gamma1, variance=variance, r2=request.partial_r2_error)
    variance = request.error_variance or 0.0
    if request.log_error_variance is not None:
        gamma1, variance = _as_additive(design, request.log_error_variance)
    if variance >= design.variance:
        raise InputError(
            f"The error adds a variance of {variance:.4g}, but the measured exposure, error included, has only "
            f"{design.variance:.4g}. Give a smaller error."
        )
    return Noise(gamma1=gamma1, variance=variance, r2=1 - variance / design.variance)


def _as_additive(design: Design, var_log_error: float) -> tuple[float, float]:
    """Section 4.4.2: x e^u is E[e^u] x plus a noise that is uncorrelated with x and between lags."""
    if design.mean is None or (design.rows and design.rows.negative_share > FEW_NEGATIVE):
        raise InputError("Multiplicative error needs a positive exposure, and many values are not. Was it centred?")
    mean_square = design.variance + design.mean**2
    return (
        float(kernels.theta_multiplicative_berkson(theta=1.0, var_log_error=var_log_error)),
        float(kernels.multiplicative_noise_variance(mean_square=mean_square, var_log_error=var_log_error)),
    )


def _unit_noise(request: PlanRequest, design: Design) -> Floats:
    """The within-set covariance, between lags, of a noise with variance 1."""
    lags = np.arange(len(design.lag_covariance))
    return design.retained * (request.error_autocorrelation or 0.0) ** np.abs(lags[:, None] - lags)


def _measured_and_unit(request: PlanRequest, design: Design) -> tuple[float, float]:
    """The variance of the lag or weighted mean tested, given all else, and a unit noise's part in it."""
    measured, unit = design.lag_covariance, _unit_noise(request, design)
    if len(measured) == 1:
        return float(measured[0, 0]), design.retained
    if request.cumulative:
        weights = lag_weights(request)
        return float(weights @ measured @ weights), float(weights @ unit @ weights)
    return residual_variance(measured, request.tested), residual_variance(unit, request.tested)


def term_variances(request: PlanRequest, design: Design, noise: Noise) -> tuple[float, float]:
    """The variances of the true exposure and of the noise in the term tested, given all else."""
    measured, unit = _measured_and_unit(request, design)
    if (left := measured - noise.variance * unit) <= COLLINEAR * measured:
        raise _too_large(noise, measured / unit)
    return left / noise.gamma1**2, noise.variance * unit


def lag_cross_covariance(request: PlanRequest, design: Design, noise: Noise) -> Floats:
    """Cov(measured, true) between lags, within sets and given the covariates."""
    from scipy.linalg import eigvalsh

    unit = _unit_noise(request, design)
    room = eigvalsh(design.lag_covariance, unit)
    if room[0] < COLLINEAR * room[-1]:
        raise InputError("The lags of the exposure are collinear, so the bias in each cannot be told apart.")
    if noise.variance >= room[0]:
        raise _too_large(noise, float(room[0]))
    return (design.lag_covariance - noise.variance * unit) / noise.gamma1


def _too_large(noise: Noise, room: float) -> InputError:
    return InputError(
        f"The error is too large to be independent: its variance is {noise.variance:.4g}, but the measured exposure, "
        f"given the sets, covariates and other lags, leaves room for {room:.4g}. Give a smaller error, or its "
        "--partial-r2-error."
    )
