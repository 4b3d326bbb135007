"""The eight error scenarios of Web Appendix 10, and one without error.

The paper gives their form, and gamma1 for the multiplicative ones. It gives neither kappa nor the
laws of the two noises, so those are round numbers chosen here, with no regard to its results.
"""

from dataclasses import dataclass
from typing import Literal

import numpy as np

from exposure_error.simulation.exposure import autoregressive
from exposure_error.simulation.fitter import Floats

ERROR_AUTOCORRELATION = 0.9
GAMMA_SHAPE, GAMMA_SCALE = 2.0, 0.05
TRACTS = 4


@dataclass(frozen=True)
class Scenario:
    """An error with slope `gamma1` and autocorrelated noise of SD `kappa`.

    Additive noise is in SDs of the exposure. In the Berkson-like forms people live in tracts with
    their own exposure, and the study sees only the arithmetic or geometric mean over tracts.
    """

    form: Literal["additive", "multiplicative", "arithmetic mean", "geometric mean"]
    gamma1: float
    kappa: float

    def apply(self, rng: np.random.Generator, x: Floats) -> tuple[Floats, Floats]:
        """The true exposure, shaped (day, tract), and the measured one. NaN marks a gap."""
        tracts = TRACTS if self.form.endswith("mean") else 1
        persistent = self.kappa * autoregressive(rng, (len(x), tracts), ERROR_AUTOCORRELATION)
        if self.form == "additive":
            return x[:, None], self.gamma1 * x + np.nanstd(x) * persistent[:, 0]
        erratic = rng.gamma(GAMMA_SHAPE, GAMMA_SCALE, persistent.shape)
        logarithm = self.gamma1 * np.log(x)[:, None] + persistent
        if self.form == "multiplicative":
            return x[:, None], np.exp(logarithm - erratic / 2)[:, 0]
        true = np.exp(logarithm - erratic)
        if self.form == "arithmetic mean":
            return true, true.mean(axis=1)
        return true, np.exp((logarithm - erratic).mean(axis=1))


SCENARIOS = {
    "none": Scenario("additive", 1.0, 0.0),
    "MLL1": Scenario("multiplicative", 0.9, 0.1),
    "MLL2": Scenario("multiplicative", 0.9, 0.3),
    "MLL3": Scenario("multiplicative", 1.1, 0.1),
    "MLL4": Scenario("multiplicative", 1.1, 0.3),
    "ALL1": Scenario("additive", 0.9, 0.5),
    "ALL2": Scenario("additive", 0.9, 1.0),
    "ABL": Scenario("arithmetic mean", 1.2, 0.3),
    "MBL": Scenario("geometric mean", 1.2, 0.3),
}
