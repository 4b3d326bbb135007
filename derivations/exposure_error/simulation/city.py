"""Weekly fine particles in the tracts of an invented city."""

import numpy as np

from exposure_error.simulation.exposure import autoregressive
from exposure_error.simulation.fitter import Floats


def weekly_exposure(rng: np.random.Generator, weeks: int = 208, tracts: int = 500) -> Floats:
    """Lognormal levels near 9, (week, tract), that are higher and more spread out in winter."""
    winter = np.cos(2 * np.pi * np.arange(weeks) / 52)[:, None]
    regional = 0.25 * autoregressive(rng, (weeks, 1), 0.4)
    local = 0.08 * rng.standard_normal(tracts) + 0.08 * autoregressive(rng, (weeks, tracts), 0.6)
    return np.asarray(9 * np.exp(0.15 * winter + (1 + 0.4 * winter) * (regional + local)))
