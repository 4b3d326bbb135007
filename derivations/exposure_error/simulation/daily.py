"""A daily exposure series, and the case-crossover or matched study that samples it."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from exposure_error.simulation.exposure import autoregressive
from exposure_error.simulation.fitter import Fits, Flags, Floats, fit_sets, set_layout
from exposure_error.simulation.scenarios import Scenario

Dates = NDArray[np.datetime64]

OZONE_EFFECTS = (0.0001, 0.0003, 0.0001)
HEAT_EFFECTS = (0.01, 0.005)


def time_strata(dates: Dates) -> NDArray[np.int64]:
    """One number for the days that share year, month and weekday, rising with the month."""
    return 7 * dates.astype("datetime64[M]").astype(np.int64) + dates.astype(np.int64) % 7


def lagged(values: Floats, lag: int) -> Floats:
    """The value `lag` days earlier, on an unbroken calendar."""
    return np.concatenate([np.full(min(lag, len(values)), np.nan), values])[: len(values)]


@dataclass(frozen=True, kw_only=True, eq=False)
class DailySeries:
    """Consecutive days, with NaN in gaps. `covariates` is (term, day); `baseline` is a rate."""

    dates: Dates
    exposure: Floats
    baseline: Floats
    covariates: Floats
    covariate_effects: Floats


def generate_series(rng: np.random.Generator, days: int = 1461) -> DailySeries:
    """Fine particles with ozone and heat as confounders, and a baseline that varies by month.

    Particles are lognormal and autocorrelated, with a spread that changes with the season. They
    have mean 10, and they and ozone have the variances that the paper reports.
    """
    dates = np.datetime64("2015-01-01") + np.arange(days)
    winter = np.cos(2 * np.pi * (np.arange(days) - 15) / 365.25)
    weather, own, photochemistry = autoregressive(rng, (days, 3), 0.6).T
    shape = np.exp(0.3 * (1 + 0.4 * winter) * (0.4 * weather + 0.9 * own) + 0.1 * winter)
    particles = _rescaled_by_power(shape, mean=10.0, variance=13.8)
    ozone = _rescaled_by_power(np.exp(0.1 * weather + 0.2 * photochemistry - 0.3 * winter), mean=40.0, variance=164.6)
    heat = np.maximum(-9 - 13 * winter + 4 * weather, 0)
    month = dates.astype("datetime64[M]").astype(np.int64)
    monday = dates.astype(np.int64) % 7 == 4
    trend = 0.002 * (month - month[0])
    return DailySeries(
        dates=dates,
        exposure=particles,
        baseline=np.exp(0.1 * np.cos(np.pi * month / 6) - trend + 0.03 * monday),
        covariates=np.array([lagged(ozone, lag) for lag in range(3)] + [lagged(heat, lag) for lag in range(2)]),
        covariate_effects=np.array(OZONE_EFFECTS + HEAT_EFFECTS),
    )


def _rescaled_by_power(shape: Floats, *, mean: float, variance: float) -> Floats:
    """a * shape**b with this mean and variance; a shift could make an exposure negative."""
    power = 1.0
    for _ in range(40):
        values = shape**power
        power *= variance**0.5 / mean / (values.std() / values.mean())
    return values * (mean / float(values.mean()))


@dataclass(frozen=True, kw_only=True, eq=False)
class DailyStudy:
    """`cases` events on the days of a series, analysed with the measured lags and the covariates.

    Each replicate draws a new error and new events. A case is compared with all the days of its
    time stratum, or, given `controls`, with that many drawn from them at random.
    """

    series: DailySeries
    scenario: Scenario
    cases: int
    theta: tuple[float, ...]
    controls: int | None = None

    @cached_property
    def days(self) -> NDArray[np.intp]:
        """Positions of the days with every lag and covariate, and another such in their stratum."""
        series = self.series
        lags = [lagged(series.exposure, lag) for lag in range(len(self.theta))]
        days = np.flatnonzero(np.isfinite([*lags, *series.covariates, series.baseline]).all(axis=0))
        _, stratum, sizes = np.unique(time_strata(series.dates[days]), return_inverse=True, return_counts=True)
        return days[sizes[stratum] > 1]

    @cached_property
    def _layout(self) -> tuple[NDArray[np.intp], Flags]:
        rows, present = set_layout(time_strata(self.series.dates[self.days]))
        return self.days[rows], present

    @property
    def cells(self) -> int:
        """Numbers in one replicate's design matrix."""
        rows = len(self.days) if self.controls is None else self.cases * (self.controls + 1)
        return rows * (len(self.theta) + len(self.series.covariates))

    def fit(self, rngs: Sequence[np.random.Generator]) -> Fits:
        """Draw and fit one replicate from each generator."""
        drawn = [self._draw(rng) for rng in rngs]
        if self.controls is None:
            x, cases = map(np.stack, zip(*drawn, strict=True))
            return fit_sets(x, cases=cases, present=self._layout[1])
        return fit_sets(np.stack([self._match(r, *d) for r, d in zip(rngs, drawn, strict=True)]))

    def _draw(self, rng: np.random.Generator) -> tuple[Floats, Floats]:
        """The design, (term, day of the stratum, stratum), and the events of each day."""
        series, (days, present) = self.series, self._layout
        true, measured = self.scenario.apply(rng, series.exposure)
        covariates = series.covariates.take(days, axis=1)
        log_risk = np.einsum("p,pms->ms", series.covariate_effects, covariates)[..., None]
        for lag, theta in enumerate(self.theta):
            log_risk = log_risk + theta * true.take(days - lag, axis=0)
        rate = (series.baseline[days] * np.exp(log_risk - log_risk.max()).sum(axis=2))[present]
        cases = np.zeros(days.shape)
        cases[present] = rng.multinomial(self.cases, rate / rate.sum())
        lags = [measured[days - lag] for lag in range(len(self.theta))]
        return np.stack([*lags, *covariates]), cases

    def _match(self, rng: np.random.Generator, x: Floats, cases: Floats) -> Floats:
        """A set for each case. Controls are other people, so they may share the case's day."""
        strata = cases.shape[1]
        cell = np.repeat(np.arange(cases.size), cases.ravel().astype(np.intp))
        stratum = cell % strata
        sizes = self._layout[1].sum(axis=0)[stratum]
        day = (rng.random((self.controls or 0, self.cases)) * sizes).astype(np.intp)
        return x.reshape(len(x), -1).take(np.vstack([cell, day * strata + stratum]), axis=1)
