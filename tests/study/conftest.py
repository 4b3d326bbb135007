import json

import numpy as np
import pandas as pd
import pytest
from typer.testing import CliRunner

from exposure_error.cli import app


@pytest.fixture
def pilot():
    """Sixty sets of 2 to 4, with an exposure that differs more between sets than within them."""
    rng = np.random.default_rng(1)
    sizes = rng.integers(2, 5, 60)
    stratum = np.repeat(np.arange(60), sizes)
    z = rng.normal(size=len(stratum))
    colour = rng.choice(["red", "green", "blue"], len(stratum))
    x = 20 + 3 * rng.normal(size=60)[stratum] + 0.6 * z + (colour == "red") + rng.normal(size=len(stratum))
    case = np.r_[True, np.diff(stratum) > 0].astype(int)
    return pd.DataFrame({"set_id": stratum, "case": case, "x": x.round(2), "z": z.round(2), "colour": colour})


@pytest.fixture
def daily():
    """Two years of an autocorrelated exposure."""
    rng = np.random.default_rng(2)
    noise = pd.Series(rng.normal(size=730)).ewm(alpha=0.5).mean().to_numpy()
    temp = rng.normal(size=730)
    return pd.DataFrame(
        {
            "date": pd.date_range("2019-01-01", periods=730),
            "deaths": rng.poisson(20, 730),
            "pm": (30 + 8 * noise + temp).round(2),
            "temp": temp.round(2),
        }
    )


@pytest.fixture
def within():
    """sigma2 and R^2 by weighted least squares with a dummy for each set: another road than the product's."""

    def moments(frame, exposure, others, stratum, cases=None):
        sets = frame.groupby(stratum)
        weight = (sets[cases].transform("sum") if cases else 1) / sets[exposure].transform("size")
        root = np.sqrt(weight.to_numpy() / weight.sum())
        dummies = pd.get_dummies(frame[stratum])

        def residual(*columns):
            x = pd.concat(columns, axis=1).to_numpy(float) * root[:, None]
            y = frame[exposure].to_numpy() * root
            return ((y - x @ np.linalg.lstsq(x, y)[0]) ** 2).sum()

        sigma2 = residual(dummies)
        return sigma2, 1 - residual(dummies, pd.get_dummies(frame[others])) / sigma2 if others else 0

    return moments


@pytest.fixture
def command(tmp_path, monkeypatch):
    """Run `exposure-error` in a scratch folder. With --json, the result has the object as `.json`."""
    monkeypatch.chdir(tmp_path)

    def run(line):
        result = CliRunner().invoke(app, line.split(), catch_exceptions=False)
        if "--json" in line and result.exit_code == 0:
            result.json = json.loads(result.stdout, parse_constant=pytest.fail)
        return result

    return run
