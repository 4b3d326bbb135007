"""Each approximation of the coefficient that the measured exposure will have."""

from collections.abc import Callable
from functools import partial

import numpy as np

import exposure_error_kernels as kernels
from exposure_error.planning.designs import within_sets
from exposure_error.planning.designs.design import Design
from exposure_error.planning.effects import lag_effects, lag_weights, other_lags_effect
from exposure_error.planning.errors.noise import Noise, lag_cross_covariance, noise_of, term_variances
from exposure_error.planning.errors.validation import SETS, Calibration
from exposure_error.planning.requests.consistency import NOISY
from exposure_error.planning.requests.plan import PlanRequest
from exposure_error.simulation.fitter import Floats
from symderiv.errors import InputError

Bias = Callable[[float], float]  # from the true effect to the one observed; always affine


def approximations(request: PlanRequest, design: Design, calibration: Calibration | None) -> dict[str, Bias]:
    """Every approximation that the request's information allows, by name."""
    kind = request.error_kind
    found: dict[str, Bias] = {"calibration": partial(_calibrated, request, calibration)} if calibration else {}
    if kind not in NOISY:
        return found or {kind: partial(_berkson, request)}
    noise = noise_of(request, design, calibration)
    if not calibration or calibration.lacks:
        found["conditional"] = partial(_conditional, request, design, noise)
    if not (request.cumulative or request.quadratic):
        found["eq19+"] = partial(_eq19, request, noise, 1)
        found["eq19-"] = partial(_eq19, request, noise, -1)
    found["eq20"] = partial(_eq20, request, noise)
    return found


def best_founded(request: PlanRequest, design: Design, calibration: Calibration | None, names: list[str]) -> list[str]:
    """The approximation to plan by, or the rivals when the information does not determine the bias."""
    if request.bias:
        if request.bias not in names:
            raise InputError(f"--bias {request.bias} does not apply here. These do: {', '.join(names)}.")
        return [request.bias]
    if len(names) == 1:
        return names
    leaks = other_lags_effect(request, 1.0) != 0
    if calibration and (calibration.lags > 1 or not (leaks or len(design.lag_covariance) > 1)):
        # Matching removes variance from the true exposure, and perhaps none from the error.
        return ["calibration", "conditional"] if SETS in calibration.lacks else ["calibration"]
    if leaks and len(design.lag_covariance) == 1:
        return names
    if request.error_kind != "linear-like" or request.error_autocorrelation is not None:
        return ["conditional"]
    return ["conditional"] if request.partial_r2_error is not None and not leaks else names


def _coefficient(request: PlanRequest, cov_ww: Floats, cov_wx: Floats, theta: float) -> float:
    """Web Appendix 3's sum over lags, for the lag or the weighted mean tested."""
    effects, tested = np.array([theta]), 0
    if len(cov_ww) > 1 and request.cumulative:
        weights = lag_weights(request)[None]
        cov_ww, cov_wx = weights @ cov_ww @ weights.T, weights @ cov_wx @ weights.T
    elif len(cov_ww) > 1:
        effects, tested = lag_effects(request, theta), request.tested
    return float(kernels.lagged_bias(cov_ww=cov_ww, cov_wx=cov_wx, theta=effects)[tested])


def _berkson(request: PlanRequest, theta: float) -> float:
    if request.log_error_variance is not None:
        return float(kernels.theta_multiplicative_berkson(theta=theta, var_log_error=request.log_error_variance))
    return _berkson_like(request, theta)


def _calibrated(request: PlanRequest, calibration: Calibration, theta: float) -> float:
    lags, joint = calibration.lags, calibration.partial
    if not request.quadratic:
        return _coefficient(request, joint[:lags, :lags], joint[:lags, lags:], theta)
    tested = request.tested if lags > 1 else 0
    order = [tested, lags + tested, *(lag for lag in range(lags) if lag != tested)]
    (var_w, cov), (_, var_x) = within_sets.partial(joint[np.ix_(order, order)], 2)
    if cov <= 0:
        raise InputError("Given the other terms, the measured exposure does not rise with the true one.")
    return theta * float(kernels.quadratic_bias_factor(r2_error=min(cov**2 / (var_w * var_x), 1), gamma1=cov / var_x))


def _conditional(request: PlanRequest, design: Design, noise: Noise, theta: float) -> float:
    several = len(design.lag_covariance) > 1 and not request.quadratic
    if several and (request.error_autocorrelation or other_lags_effect(request, 1.0)):
        cov_wx = lag_cross_covariance(request, design, noise)
        return _berkson_like(request, _coefficient(request, design.lag_covariance, cov_wx, theta))
    var_x, var_u = term_variances(request, design, noise)
    factor = float(kernels.bias_factor(gamma1=noise.gamma1, var_x=var_x, var_u=var_u))
    if request.quadratic:
        r2_error = min(factor * noise.gamma1, 1.0)
        factor = float(kernels.quadratic_bias_factor(r2_error=r2_error, gamma1=noise.gamma1))
    return float(kernels.theta_compound(theta=theta, varrho=request.varrho or 0.0, bias_factor=factor))


def _eq19(request: PlanRequest, noise: Noise, sign: int, theta: float) -> float:
    others = other_lags_effect(request, theta)
    leaked = kernels.theta_with_leakage(
        theta=theta, theta_others=others, r2_error=noise.r2, gamma1=noise.gamma1, sign=sign
    )
    return _berkson_like(request, float(leaked))


def _eq20(request: PlanRequest, noise: Noise, theta: float) -> float:
    if request.quadratic:
        return theta * float(kernels.quadratic_bias_factor(r2_error=noise.r2, gamma1=noise.gamma1))
    attenuated = kernels.theta_without_leakage(theta=theta, r2_error=noise.r2, gamma1=noise.gamma1)
    return _berkson_like(request, float(attenuated))


def _berkson_like(request: PlanRequest, theta: float) -> float:
    return float(kernels.theta_berkson_like(theta=theta, varrho=request.varrho or 0.0))
