"""A matched case-control study nested in a simulated source population."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from exposure_error.simulation.exposure import ErrorModel, Exposure
from exposure_error.simulation.fitter import Fits, Floats, fit_sets
from symderiv.errors import InputError


@dataclass(frozen=True, kw_only=True)
class MatchedStudy:
    """`sets` cases, drawn in proportion to their risk, each with `controls` drawn at random.

    The log risk is `theta` (one effect a lag) times the true exposure, plus `quadratic` times the
    square of lag 0, plus `covariate_effect` times a standard covariate that explains
    `covariate_r2` of lag 0. The model fitted has the measured lags, then the square unless
    `quadratic` is None, then the covariate unless `covariate_r2` is None.

    `subpopulations` holds (share of cases, factor on the exposure's variance) pairs; controls come
    from their case's sub-population.
    """

    sets: int
    theta: tuple[float, ...]
    controls: int = 1
    exposure: Exposure = Exposure()
    error: ErrorModel = ErrorModel()
    quadratic: float | None = None
    covariate_r2: float | None = None
    covariate_effect: float = 0.0
    subpopulations: tuple[tuple[float, float], ...] = ((1.0, 1.0),)

    def __post_init__(self) -> None:
        if self.sets < 1 or self.controls < 1 or not self.theta:
            raise InputError("A matched study needs a set, a control and an effect, at least.")
        if not 0 <= (self.covariate_r2 or 0) < 1:
            raise InputError(f"covariate_r2 must be in [0, 1), not {self.covariate_r2}.")

    @property
    def terms(self) -> tuple[str, ...]:
        """Names of the fitted coefficients."""
        square = ("square",) if self.quadratic is not None else ()
        covariate = ("covariate",) if self.covariate_r2 is not None else ()
        return (*(f"lag{lag}" for lag in range(len(self.theta))), *square, *covariate)

    @property
    def cells(self) -> int:
        """Numbers in one replicate's design matrix."""
        return self.sets * (self.controls + 1) * len(self.terms)

    def fit(self, rngs: Sequence[np.random.Generator]) -> Fits:
        """Draw and fit one replicate from each generator."""
        return fit_sets(np.stack([self.draw(rng) for rng in rngs]))

    def draw(self, rng: np.random.Generator) -> Floats:
        """One study as the investigator sees it: (term, member, set), the case first."""
        shares, factors = np.array(self.subpopulations).T
        counts = rng.multinomial(self.sets, shares / shares.sum())
        parts = [self._sample(rng, n, f) for n, f in zip(counts, factors, strict=True) if n]
        return np.concatenate(parts, axis=2)

    def _sample(self, rng: np.random.Generator, sets: int, variance_factor: float) -> Floats:
        # Sampling from a finite cohort makes the conditional model exact for any exposure law.
        # The cohort is large, so that it stands for the law and rarely gives a person twice.
        people = max(4 * sets, 4000 // len(self.subpopulations), 500)
        law = self.exposure
        x = law.draw(rng, len(self.theta), people)
        standard = (x[0] - law.mean) / law.variance**0.5
        if variance_factor != 1:
            x *= variance_factor**0.5
        true, measured = self.error.apply(rng, x)
        log_risk = np.einsum("l,lp->p", np.array(self.theta, dtype=float), true)
        columns = [*measured]
        if self.quadratic is not None:
            log_risk += self.quadratic * true[0] ** 2
            columns.append(measured[0] ** 2)
        if self.covariate_r2 is not None:
            noise = (1 - self.covariate_r2) ** 0.5 * rng.standard_normal(people)
            columns.append(variance_factor**0.5 * (self.covariate_r2**0.5 * standard + noise))
            log_risk += self.covariate_effect * columns[-1]
        cumulative = np.exp(log_risk - log_risk.max()).cumsum()
        members = rng.integers(people, size=(self.controls + 1, sets))
        members[0] = cumulative.searchsorted(np.sort(rng.random(sets)) * cumulative[-1])
        return np.stack(columns).take(members, axis=1)
