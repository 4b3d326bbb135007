"""The analyses of the paper's Figures 2 and 3, on a simulated city. The author's data is not available."""

import itertools

import numpy as np
import pandas as pd

import exposure_error_kernels as kernels
from exposure_error.simulation.city import weekly_exposure
from exposure_error.simulation.fitter import Floats

TEST = {"alpha": 0.05, "power": 0.8, "sides": 2}
THETA = 0.01
ERROR = {"r2_error": 0.919, "gamma1": 0.88}  # section 6
SETS, SAMPLES = 2000, 40
FIGURE_3_CONTROLS = 1

PANELS_2 = {
    "A": "No bias (no error, or Berkson)",
    "B": "Linear-like error (Eq.20)",
    "C": "Two other weeks leak in (Eq.19, -)",
    "D": "Lachin's form, with the overall SD",
}
PANELS_3 = {"A": (0.01, 2), "B": (0.01, 4), "C": (0.05, 2), "D": (0.05, 4)}  # theta, other weeks


def figure_2(seed: int) -> pd.DataFrame:
    """Cases needed by number of controls and R^2: the median and range over samples of matched sets."""
    rng = np.random.default_rng(seed)
    exposure = weekly_exposure(rng)
    effects = {
        "A": THETA,
        "B": kernels.theta_without_leakage(theta=THETA, **ERROR),
        "C": kernels.theta_with_leakage(theta=THETA, theta_others=2 * THETA, sign=-1, **ERROR),
        "D": THETA,
    }
    rows = []
    for controls in range(1, 9):
        sampled = _mean_variances(rng, exposure, controls)
        lachin = kernels.expected_set_variance(variance=exposure.var(), set_size=controls + 1)
        for panel, r2 in itertools.product(effects, (0.25, 0.5, 0.75)):
            n = kernels.sample_size(theta=effects[panel], sigma2=lachin if panel == "D" else sampled, r2=r2, **TEST)
            sizes = {"n": np.median(n), "n_low": np.min(n), "n_high": np.max(n)}
            rows.append({"panel": panel, "controls": controls, "r2": r2, **sizes})
    return pd.DataFrame(rows)


def figure_3(seed: int) -> pd.DataFrame:
    """Cases needed by the error's R^2 and slope, by Eq.19 with "-". Other weeks keep theta = 0.01."""
    rng = np.random.default_rng(seed)
    sigma2 = float(np.median(_mean_variances(rng, weekly_exposure(rng), FIGURE_3_CONTROLS)))
    rows = []
    for panel, gamma1, r2_error in itertools.product(PANELS_3, (0.9, 1.0, 1.1), np.arange(80, 101) / 100):
        theta, weeks = PANELS_3[panel]
        error = {"r2_error": r2_error, "gamma1": gamma1}
        observed = kernels.theta_with_leakage(theta=theta, theta_others=weeks * THETA, sign=-1, **error)
        n = kernels.sample_size(theta=observed, sigma2=sigma2, r2=0.5, **TEST)
        rows.append({"panel": panel, "theta": theta, "other_weeks": weeks, **error, "n": float(n)})
    return pd.DataFrame(rows)


def _mean_variances(rng: np.random.Generator, exposure: Floats, controls: int) -> Floats:
    """Section 6's sampling: a case and its controls are random tracts, matched here on the month."""
    weeks, tracts = exposure.shape
    variances = []
    for _ in range(SAMPLES):
        week = 4 * rng.integers(weeks // 4, size=(SETS, 1)) + rng.integers(4, size=(SETS, controls + 1))
        x = exposure[week, rng.integers(tracts, size=week.shape)]
        variances.append(kernels.mean_within_set_variance(x=x))
    return np.array(variances)
