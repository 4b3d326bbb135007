"""Laws of an exposure and of its measurement error. Time runs along the first axis."""

from dataclasses import dataclass
from typing import Literal

import numpy as np

from exposure_error.simulation.fitter import Floats
from symderiv.errors import InputError


def autoregressive(rng: np.random.Generator, shape: tuple[int, ...], correlation: float) -> Floats:
    """Stationary standard normal AR(1) noise."""
    noise = rng.standard_normal(shape)
    if correlation == 0:
        return noise
    noise[1:] *= np.sqrt(1 - correlation**2)
    # A prefix scan: each pass doubles the number of past innovations that a value includes.
    reach, weight = 1, correlation
    while reach < len(noise) and abs(weight) > 1e-17:
        noise[reach:] += weight * noise[:-reach]
        reach, weight = 2 * reach, weight**2
    return noise


@dataclass(frozen=True, kw_only=True)
class Exposure:
    """A stationary exposure with this mean, variance and correlation between successive lags.

    A lognormal exposure has that correlation on the log scale.
    """

    law: Literal["normal", "gamma", "lognormal"] = "normal"
    mean: float = 0.0
    variance: float = 1.0
    autocorrelation: float = 0.0

    def __post_init__(self) -> None:
        if self.law not in ("normal", "gamma", "lognormal"):
            raise InputError(f"The law is normal, gamma or lognormal, not {self.law!r}.")
        if not (self.variance > 0 and abs(self.autocorrelation) < 1):
            raise InputError("An exposure needs variance > 0 and autocorrelation in (-1, 1).")
        if self.law != "normal" and self.mean <= 0:
            raise InputError(f"A {self.law} exposure needs a positive mean.")
        if self.law == "gamma" and self.autocorrelation < 0:
            raise InputError("A gamma exposure cannot have a negative autocorrelation.")

    def draw(self, rng: np.random.Generator, times: int, people: int) -> Floats:
        """Exposure histories, shaped (time, person)."""
        rho = self.autocorrelation
        if self.law == "gamma":
            shape = self.mean**2 / self.variance
            x = rng.standard_gamma(shape, (times, people))
            # Beta thinning keeps the gamma law and gives the correlation exactly.
            for t in range(1, times if rho else 0):
                kept = rng.beta(shape * rho, shape * (1 - rho), people)
                x[t] = kept * x[t - 1] + rng.standard_gamma(shape * (1 - rho), people)
            return x * (self.mean / shape)
        z = autoregressive(rng, (times, people), rho)
        if self.law == "normal":
            return self.mean + self.variance**0.5 * z
        log_variance = float(np.log1p(self.variance / self.mean**2))
        return self.mean * np.exp(log_variance**0.5 * z - log_variance / 2)


@dataclass(frozen=True, kw_only=True)
class ErrorModel:
    """How the true and the measured exposure arise from the exposure x that was drawn.

        true     = x + varrho * (x - its mean) + normal noise of `berkson_variance`
        measured = gamma0 + gamma1 * x + normal AR(1) noise of `variance`

    When `multiplicative`, all three are logarithms. The default is no error.
    """

    gamma0: float = 0.0
    gamma1: float = 1.0
    variance: float = 0.0
    autocorrelation: float = 0.0
    berkson_variance: float = 0.0
    varrho: float = 0.0
    multiplicative: bool = False

    def __post_init__(self) -> None:
        if min(self.variance, self.berkson_variance) < 0 or not abs(self.autocorrelation) < 1:
            raise InputError("An error needs variances >= 0 and an autocorrelation in (-1, 1).")

    def apply(self, rng: np.random.Generator, x: Floats) -> tuple[Floats, Floats]:
        """The true and the measured exposure."""
        if self.multiplicative:
            if x.min() <= 0:
                raise InputError("Multiplicative error needs a gamma or lognormal exposure.")
            x = np.log(x)
        true = x + self.varrho * (x - x.mean()) if self.varrho else x
        if self.berkson_variance:
            true = true + self.berkson_variance**0.5 * rng.standard_normal(x.shape)
        measured = self.gamma0 + self.gamma1 * x
        if self.variance:
            measured += self.variance**0.5 * autoregressive(rng, x.shape, self.autocorrelation)
        return (np.exp(true), np.exp(measured)) if self.multiplicative else (true, measured)
