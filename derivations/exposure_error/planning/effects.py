"""The true effect, and how it is spread over the lags."""

import math

import numpy as np

from exposure_error.planning.requests.plan import PlanRequest
from exposure_error.simulation.fitter import Floats
from symderiv.errors import InputError


def stated_effect(request: PlanRequest) -> float:
    """Theta of the term tested, when it is not the unknown."""
    if request.theta is not None:
        return request.theta
    if request.odds_ratio is not None:
        return math.log(request.odds_ratio) / request.per
    return _listed_effect(request)


def lag_weights(request: PlanRequest) -> Floats:
    """Each lag's effect when the effect tested is 1."""
    if request.lag_effects:
        return np.array(request.lag_effects) / _listed_effect(request)
    count = len(request.lags)
    return np.full(count, 1 / count) if request.cumulative else np.eye(count)[request.tested]


def lag_effects(request: PlanRequest, theta: float) -> Floats:
    """Each lag's effect. `theta_others` is shared equally by the lags not tested."""
    effects = theta * lag_weights(request)
    if request.theta_others and len(effects) > 1:
        effects[np.arange(len(effects)) != request.tested] = request.theta_others / (len(effects) - 1)
    return effects


def other_lags_effect(request: PlanRequest, theta: float) -> float:
    """The total effect of the lags not tested."""
    if request.cumulative or not request.lag_effects:
        return request.theta_others or 0.0
    return float(np.delete(lag_effects(request, theta), request.tested).sum())


def _listed_effect(request: PlanRequest) -> float:
    listed = request.lag_effects
    effect = math.fsum(listed) if request.cumulative else listed[request.tested]
    if abs(effect) <= 1e-12 * max(map(abs, listed)):
        raise InputError(f"--lag-effects gives {'the total' if request.cumulative else 'the lag tested'} no effect.")
    return effect
