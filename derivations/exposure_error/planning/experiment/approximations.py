"""What the paper's equations predict for one scenario, from validation data drawn apart from the runs."""

from dataclasses import dataclass

import numpy as np

import exposure_error_kernels as kernels
from exposure_error.planning.designs.rows import Rows, Usage
from exposure_error.planning.designs.within_sets import partial, residual_variance, within_covariance
from exposure_error.planning.errors.printed import as_printed
from exposure_error.simulation.daily import DailyStudy, time_strata
from exposure_error.simulation.fitter import Floats

VALIDATION_DAYS = 300_000  # in all draws of the error; the approximations' own noise is then slight


@dataclass(frozen=True, kw_only=True, eq=False)
class Approximations:
    """Each array has an entry for every lag and a last one for their sum.

    The last `sigma2` and `r2` are those of the weighted mean of the lags, and `free_sum_sigma2` is the
    information in a case about the sum of freely fitted ones. `sigma2_power` and `sigma2_multiplier`,
    for multiplicative error only, are Eq.15's two variances.
    """

    effects: dict[str, Floats]
    r2_error: float
    gamma1: float
    sigma2: Floats
    r2: Floats
    free_sum_sigma2: float
    sigma2_power: Floats | None
    sigma2_multiplier: Floats | None

    def standard_errors(self, n: int) -> Floats:
        """Eq.10 on the measured exposure; for the sum, with each lag fitted freely as the runs do."""
        lags = kernels.standard_error(n=n, sigma2=self.sigma2[:-1], r2=self.r2[:-1])
        return np.append(lags, kernels.standard_error(n=n, sigma2=self.free_sum_sigma2, r2=0.0))

    def printed_standard_errors(self, n: int) -> Floats:
        """What Web Table 3 uses: Eq.15 and Eq.16 for multiplicative error, else Eq.12 and Eq.14."""
        if self.sigma2_power is None or self.sigma2_multiplier is None:
            return np.asarray(kernels.standard_error(n=n, sigma2=self.sigma2, r2=self.r2))
        equations = ["eq15"] * (len(self.r2) - 1) + ["eq16"]
        terms = zip(
            equations, self.sigma2_power, self.r2, self.effects["calibration"], self.sigma2_multiplier, strict=True
        )
        return np.array([as_printed(eq, n=n, sigma2=s, r2=r2, theta=t, sigma2_error=e) for eq, s, r2, t, e in terms])

    def powers(self, n: int, alpha: float, sides: int) -> Floats:
        """The power curve of Web Figure 4, at n."""
        sigma2 = np.append(self.sigma2[:-1], self.free_sum_sigma2)
        r2 = np.append(self.r2[:-1], 0.0)
        effects = self.effects["calibration"]
        return np.asarray(kernels.power(n=n, theta=effects, sigma2=sigma2, r2=r2, alpha=alpha, sides=sides))


def approximate(study: DailyStudy, rng: np.random.Generator) -> Approximations:
    """Apply Web Appendix 3, Eq.19 and Eq.20 to the study's scenario."""
    theta, lags = np.array(study.theta), len(study.theta)
    rows, crude = _validation(study, rng)
    # Controls drawn from a stratum's days hold (m-1)/m of the variance among those days.
    scale = kernels.expected_set_variance(variance=1.0, set_size=study.controls + 1) if study.controls else 1.0
    within = scale * within_covariance(rows, rows.exposure)
    joint = partial(within, 2 * lags)
    cov_ww = joint[:lags, :lags]
    gamma1 = float(crude[0, 1] / crude[1, 1])
    error = {"r2_error": min(float(gamma1 * crude[0, 1] / crude[0, 0]), 1.0), "gamma1": gamma1}
    effects = {
        "calibration": kernels.lagged_bias(cov_ww=cov_ww, cov_wx=joint[:lags, lags:], theta=theta),
        "eq19_plus": kernels.theta_with_leakage(theta=theta, theta_others=theta.sum() - theta, sign=1, **error),
        "eq19_minus": kernels.theta_with_leakage(theta=theta, theta_others=theta.sum() - theta, sign=-1, **error),
        "eq20": kernels.theta_without_leakage(theta=theta, **error),
    }
    weights = theta / theta.sum() if abs(theta.sum()) > 1e-9 * np.abs(theta).max() else np.full(lags, 1 / lags)
    sigma2 = np.append(np.diag(within)[:lags], weights @ within[:lags, :lags] @ weights)
    left = [*(residual_variance(cov_ww, lag) for lag in range(lags)), weights @ cov_ww @ weights]
    power = multiplier = None
    if study.scenario.form == "multiplicative":
        power, multiplier = (scale * each for each in _printed_variances(study, rows, weights))
    return Approximations(
        effects={name: np.append(each, np.sum(each)) for name, each in effects.items()},
        sigma2=sigma2,
        r2=np.maximum(1 - np.array(left) / sigma2, 0),
        free_sum_sigma2=1 / float(np.linalg.inv(cov_ww).sum()),
        sigma2_power=power,
        sigma2_multiplier=multiplier,
        **error,
    )


def _validation(study: DailyStudy, rng: np.random.Generator) -> tuple[Rows, Floats]:
    """Measured then true lags over many draws of the error, and the crude covariance of the two."""
    series, days = study.series, study.days
    strata = np.unique(time_strata(series.dates[days]), return_inverse=True)[1]
    draws = -(-VALIDATION_DAYS // len(days))
    blocks, crude = [], np.zeros((2, 2))
    for _ in range(draws):
        true, measured = study.scenario.apply(rng, series.exposure)
        # The risk is nearly linear in exposure, so a day's cases follow the mean over its tracts.
        blocks.append([each[days - lag] for each in (measured, true.mean(axis=1)) for lag in range(len(study.theta))])
        crude += np.cov(measured[days].repeat(true.shape[1]), true[days].ravel())
    rows = Rows(
        exposure=np.concatenate(blocks, axis=1),
        covariates=np.tile(series.covariates[:, days], draws),
        factors=[],
        stratum=(strata + (strata.max() + 1) * np.arange(draws)[:, None]).ravel(),
        weights=np.tile(np.bincount(strata, series.baseline[days]), draws),
        usage=Usage(name="validation", rows_read=draws * len(days), rows_used=draws * len(days)),
    )
    return rows, crude


def _printed_variances(study: DailyStudy, rows: Rows, weights: Floats) -> tuple[Floats, Floats]:
    measured, true = np.split(rows.exposure, 2)
    power = true**study.scenario.gamma1
    multiplier = measured / power
    terms = np.vstack([power, multiplier.mean() * weights @ power, multiplier, np.exp(weights @ np.log(multiplier))])
    variances = np.diag(within_covariance(rows, terms))[: len(terms)]
    return variances[: len(terms) // 2], variances[len(terms) // 2 :]
