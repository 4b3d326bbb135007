"""Eq.15-18 as the paper prints them. They are refuted, and computed only on request."""

import warnings

import exposure_error_kernels as kernels
from exposure_error.planning.designs.design import Design
from exposure_error.planning.errors.noise import noise_of
from exposure_error.planning.requests.plan import PlanRequest


def as_printed(equation: str, **arguments: float) -> float:
    """A refuted equation's value. The caller's answer says so, in place of the kernel's warning."""
    with warnings.catch_warnings(action="ignore"):
        return float(kernels.EQUATIONS[equation](**arguments))


def printed_sample_size(request: PlanRequest, design: Design, arguments: dict[str, float]) -> float:
    """Eq.17 or Eq.18. Section 4.4.1's c and the multiplier's variance follow from a lognormal error."""
    ratio, multiplier = 1.0, 0.0
    if request.log_error_variance:
        noise = noise_of(request, design, None)
        ratio = (1 - noise.variance / design.variance) / noise.gamma1**2
        multiplier = design.retained * float(kernels.lognormal_variance(var_log_error=request.log_error_variance))
    return as_printed(
        "eq18" if request.cumulative else "eq17",
        **arguments | {"sigma2": arguments["sigma2"] * (request.variance_ratio or ratio)},
        sigma2_error=request.sigma2_error or multiplier,
    )
