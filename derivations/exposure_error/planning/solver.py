"""Solve one design for n, the power or the effect."""

import math
from dataclasses import dataclass

import exposure_error_kernels as kernels
from exposure_error.planning.answer import Solution
from exposure_error.planning.designs.design import Design
from exposure_error.planning.effects import stated_effect
from exposure_error.planning.errors.bias import Bias
from exposure_error.planning.errors.printed import printed_sample_size
from exposure_error.planning.requests.plan import PlanRequest
from symderiv.errors import InputError

MAX_N = 1e18


@dataclass(frozen=True)
class Solver:
    """Every model's n is Eq.4's times a factor, which then rescales sigma2 for the power and the SE."""

    request: PlanRequest
    design: Design

    def solve(self, bias: Bias) -> Solution:
        """Answer the request, if the measured exposure's coefficient is `bias` of the true effect."""
        request = self.request
        if request.unknown == "theta":
            theta = _true_effect(bias, self._detectable(request.n or 0))
        else:
            theta = stated_effect(request)
        observed = bias(theta)
        if observed * theta < 0 or (request.unknown == "n" and abs(observed) <= 1e-12 * abs(theta)):
            raise InputError(
                f"The error turns an effect of {theta:.4g} into {observed:.4g}, so no study of this design detects it."
            )
        n_exact = float(request.n or self._required(observed))
        n = math.ceil(n_exact * (1 - 1e-13))  # rounding error must not cost a case
        precision = {"n": n, "sigma2": self._effective_sigma2(observed, n), "r2": self.design.r2}
        power = kernels.power(theta=observed, alpha=request.alpha, sides=request.sides, **precision)
        return Solution(
            n=n,
            n_exact=n_exact,
            power=float(power) if request.unknown == "power" else request.target_power,
            theta=theta,
            theta_observed=observed,
            standard_error=float(kernels.standard_error(**precision)),
            sigma2=self._sigma2(n_exact),
        )

    def _sigma2(self, n: float) -> float:
        sigma2 = self.design.sigma2(n if self.request.iterate else None)
        if sigma2 == 0:
            raise InputError(f"The exposure is constant within the sets of the first {n:,.0f} cases.")
        return sigma2

    def _arguments(self, theta: float, sigma2: float) -> dict[str, float]:
        request = self.request
        # The factor between two models does not depend on the power, which may be the unknown.
        power = (1 + request.alpha) / 2 if request.unknown == "power" else request.target_power
        test = {"alpha": request.alpha, "power": power, "sides": request.sides}
        return {"theta": theta, "sigma2": sigma2, "r2": self.design.r2, **test}

    def _size(self, theta: float, sigma2: float) -> float:
        request, arguments = self.request, self._arguments(theta, sigma2)
        if request.incidence is not None:
            return float(kernels.sample_size_logistic(incidence=request.incidence, **arguments))
        if request.residual_variance is not None:
            return float(kernels.sample_size_linear(residual_variance=request.residual_variance, **arguments))
        if request.printed:
            return printed_sample_size(request, self.design, arguments)
        return float(kernels.sample_size(**arguments))

    def _effective_sigma2(self, theta: float, n: float) -> float:
        sigma2, theta = self._sigma2(n), theta or 1e-30
        return sigma2 * float(kernels.sample_size(**self._arguments(theta, sigma2))) / self._size(theta, sigma2)

    def _required(self, theta: float) -> float:
        overall = self.design.sigma2()
        n = self._size(theta, overall)
        if not n < MAX_N:
            raise InputError(f"The effect is too small to plan for: it needs {n:.3g} cases. Check its units.")
        if not self.request.iterate:
            return n
        from scipy.optimize import brentq

        # The paper's iteration can cycle. Its fixed point is where the information n * sigma2(n),
        # which only grows, reaches what is needed; bracketing always finds that.
        needed, most = n * overall, 2 * max(n, float(self.design.cases.sum()))
        return float(brentq(lambda k: (k and k * self.design.sigma2(k)) - needed, 0, most, xtol=1e-300, maxiter=2000))

    def _detectable(self, n: int) -> float:
        """The smallest coefficient of the measured exposure that n cases detect."""
        arguments = self._arguments(0.0, self._effective_sigma2(0.0, n))
        del arguments["theta"]
        effect = float(kernels.detectable_effect(n=n, **arguments))
        if not self.request.printed:
            return effect
        from scipy.optimize import brentq

        def shortfall(log_effect: float) -> float:
            return self._size(math.exp(log_effect), self._sigma2(n)) - n

        low, high = math.log(effect) - 1, math.log(effect) + 20
        if shortfall(high) >= 0:
            raise InputError(f"By the printed Eq.17, {n:,} cases detect no effect of any size. Leave out --printed.")
        return math.exp(brentq(shortfall, low, high, xtol=1e-14))


def _true_effect(bias: Bias, observed: float) -> float:
    """The positive effect that is seen as `observed`."""
    leaked = bias(0.0)
    slope = (bias(observed) - leaked) / observed
    if slope <= 0:
        raise InputError("The error reverses the sign of the effect, so no study of this design detects it.")
    if leaked >= observed:
        raise InputError(f"The other lags alone give this one a coefficient of {leaked:.4g}, which would be detected.")
    return (observed - leaked) / slope
