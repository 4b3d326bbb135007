"""What every source of information about the exposure is reduced to."""

from dataclasses import dataclass

import numpy as np

import exposure_error_kernels as kernels
from exposure_error.planning.designs.rows import Rows, Usage
from exposure_error.simulation.fitter import Floats


@dataclass(frozen=True, kw_only=True, eq=False)
class Design:
    """The measured exposure in a planned study.

    `cases` and `variances` describe the term tested, set by set in the order of accrual, and `r2`
    is its R^2 within sets. The rest is about the exposure itself, for the error models:
    `lag_covariance` is that of the lags within sets, given the covariates; `variance` and `mean` are
    crude; and `retained` is the share, (m-1)/m, of an independent error's variance that sets hold.
    """

    cases: Floats
    variances: Floats
    r2: float
    lag_covariance: Floats
    variance: float
    mean: float | None
    retained: float
    rows: Rows | None = None
    usage: Usage | None = None

    def accrued(self, n: float | None) -> Floats:
        """How many of the first `n` cases each set gives; all of them, once `n` passes the end."""
        if n is None:
            return self.cases
        return np.clip(n - (self.cases.cumsum() - self.cases), 0, self.cases)

    def sigma2(self, n: float | None = None) -> float:
        """The mean within-set variance of the first `n` cases, or of all (Web Appendix 2)."""
        return float(kernels.weighted_variance(cases=self.accrued(n), variance=self.variances))
