"""What the replicates of a study show, each figure with its Monte Carlo error."""

import math
from dataclasses import dataclass
from statistics import NormalDist
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from exposure_error.simulation.fitter import Fits, Floats, Status


class Estimate(NamedTuple):
    """A simulated figure and its Monte Carlo standard error; NaN when too few fits succeeded."""

    value: float
    mc_error: float


@dataclass(frozen=True, eq=False)
class Replicates(Fits):
    """Every replicate's fit, in order. A failed fit is left out of means, and never rejects."""

    @property
    def failures(self) -> dict[str, int]:
        """How many fits were separated, singular, or did not converge."""
        return {s.name.lower(): int((self.status == s).sum()) for s in Status if s}

    def mean(self, term: int = 0) -> Estimate:
        """The mean estimate of a term."""
        return _mean(self._converged(self.estimate, term))

    def mean_standard_error(self, term: int = 0) -> Estimate:
        """The mean of the standard errors that the fits report."""
        return _mean(self._converged(self.standard_error, term))

    def sd(self, term: int = 0) -> Estimate:
        """The standard deviation of the estimates. Its error does not assume that they are normal."""
        values = self._converged(self.estimate, term)
        if len(values) < 2:
            return Estimate(math.nan, math.nan)
        sd = float(values.std(ddof=1))
        return Estimate(sd, _mean((values - values.mean()) ** 2).mc_error / (2 * sd) if sd else 0.0)

    def power(self, term: int = 0, *, alpha: float = 0.05, sides: int = 2, direction: float = 1) -> Estimate:
        """The share of Wald tests that reject. A one-sided test looks in the sign of `direction`."""
        z = self.estimate[:, term] / self.standard_error[:, term]
        statistic = np.abs(z) if sides == 2 else math.copysign(1, direction) * z
        return _mean((statistic > -NormalDist().inv_cdf(alpha / sides)).astype(float))

    def contrasts(self, weights: ArrayLike) -> "Replicates":
        """Linear combinations of the leading coefficients, one for each row of `weights`."""
        rows: Floats = np.atleast_2d(np.asarray(weights, dtype=float))
        used = rows.shape[1]
        covariance = np.einsum("ap,rpq,bq->rab", rows, self.covariance[:, :used, :used], rows)
        estimate = np.einsum("ap,rp->ra", rows, self.estimate[:, :used])
        return Replicates(estimate, covariance, self.status)

    def _converged(self, values: Floats, term: int) -> Floats:
        return values[self.status == Status.CONVERGED, term]


def _mean(values: Floats) -> Estimate:
    if len(values) < 2:
        return Estimate(float(values[0]) if len(values) else math.nan, math.nan)
    return Estimate(float(values.mean()), float(values.std(ddof=1)) / math.sqrt(len(values)))
