"""Run the experiment, and tabulate it as Web Tables 2 and 3 and Web Figure 4 do."""

import dataclasses
from collections.abc import Iterator
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np

from exposure_error.planning.answer import plain
from exposure_error.planning.designs.rows import Usage
from exposure_error.planning.experiment.approximations import Approximations, approximate
from exposure_error.planning.experiment.series import daily_series
from exposure_error.planning.requests.experiment import ExperimentRequest
from exposure_error.planning.runner import Runner
from exposure_error.simulation import Estimate, Replicates
from exposure_error.simulation.daily import DailyStudy
from exposure_error.simulation.scenarios import SCENARIOS
from symderiv.errors import InputError

if TYPE_CHECKING:
    import pandas as pd

TABLES = ("estimates", "standard_errors", "power", "scenarios")
MAX_LAGS = 31
CURVE_POINTS = 60


@dataclass(frozen=True, kw_only=True, eq=False)
class Experiment:
    """The counterparts of Web Table 2 (`estimates`), Web Table 3 (`standard_errors`) and Web Figure 4
    (`power`, with `curves` between its points). `scenarios` gives each error's size and counts the fits
    that failed, and `differences` says how the experiment departs from the paper's.
    """

    estimates: "pd.DataFrame"
    standard_errors: "pd.DataFrame"
    power: "pd.DataFrame"
    curves: "pd.DataFrame"
    scenarios: "pd.DataFrame"
    runs: int
    seed: int
    differences: tuple[str, ...]
    data: Usage | None

    def to_dict(self) -> dict[str, Any]:
        """The object that `simulate --json` prints."""
        tables = {name: getattr(self, name).to_dict("records") for name in TABLES}
        about = {"runs": self.runs, "seed": self.seed, "differences": self.differences}
        data = [dataclasses.asdict(self.data)] if self.data else []
        return dict(plain({"format": 1, **about, "data": data, **tables}))


def run_experiment(request: ExperimentRequest, runner: Runner) -> Experiment:
    """A scenario's results depend on the seed, and not on which other scenarios are run."""
    import pandas as pd

    if len(request.lag_effects) > MAX_LAGS:
        raise InputError(f"--lag-effects lists {len(request.lag_effects)} lags, and the limit is {MAX_LAGS}.")
    series, usage = daily_series(request)
    tables: dict[str, list[dict[str, Any]]] = {name: [] for name in (*TABLES, "curves")}
    for name in dict.fromkeys(request.scenario):
        number = list(SCENARIOS).index(name) + 1
        study = DailyStudy(
            series=series, scenario=SCENARIOS[name], cases=1, theta=request.lag_effects, controls=request.controls
        )
        predicted = approximate(study, np.random.default_rng([request.seed, number]))
        for n in request.sizes:
            fits = runner.run(dataclasses.replace(study, cases=n), request, stream=n * len(SCENARIOS) + number)
            for table, row in _rows(request, n, fits, predicted):
                tables[table].append({"scenario": name, "n": n, **row})
        for n in np.linspace(1, 1.05 * request.sizes[-1], CURVE_POINTS):
            curve = zip(_terms(request), predicted.powers(n, request.alpha, request.sides), strict=True)
            tables["curves"] += [{"scenario": name, "n": n, "term": term, "calculated": power} for term, power in curve]
    return Experiment(
        **{name: pd.DataFrame(rows) for name, rows in tables.items()},
        runs=request.runs,
        seed=request.seed,
        differences=tuple(_differences(request)),
        data=usage,
    )


def _terms(request: ExperimentRequest) -> list[str]:
    return [*(f"lag{lag}" for lag in range(len(request.lag_effects))), "sum"]


def _rows(
    request: ExperimentRequest, n: int, fits: Replicates, predicted: Approximations
) -> Iterator[tuple[str, dict[str, Any]]]:
    yield "scenarios", {"r2_error": predicted.r2_error, "gamma1": predicted.gamma1, **fits.failures}
    lags = len(request.lag_effects)
    contrasts = np.vstack([np.eye(lags), np.ones(lags)])
    fits, truth = fits.contrasts(contrasts), contrasts @ request.lag_effects
    calculated, printed = predicted.standard_errors(n), predicted.printed_standard_errors(n)
    powers = predicted.powers(n, request.alpha, request.sides)
    for i, term in enumerate(_terms(request)):
        effects = {name: values[i] for name, values in predicted.effects.items()}
        yield "estimates", {"term": term, "theta": truth[i], **_compared(fits.mean(i), effects)}
        errors = _compared(fits.mean_standard_error(i), {"calculated": calculated[i], "printed": printed[i]})
        yield "standard_errors", {"term": term, **errors, **_columns("sd", fits.sd(i))}
        rejected = fits.power(i, alpha=request.alpha, sides=request.sides, direction=effects["calibration"])
        yield "power", {"term": term, **_columns("empirical", rejected), "calculated": powers[i]}


def _compared(empirical: Estimate, approximations: dict[str, float]) -> dict[str, float]:
    """A simulated figure, its approximations, and the paper's "Difference (%)" of each."""
    base = empirical.value or np.nan
    differences = {f"{name}_percent_off": 100 * (value - base) / base for name, value in approximations.items()}
    return _columns("empirical", empirical) | approximations | differences


def _columns(name: str, figure: Estimate) -> dict[str, float]:
    return {name: figure.value, f"{name}_mc_error": figure.mc_error}


def _differences(request: ExperimentRequest) -> Iterator[str]:
    yield "The author's data is not available. These are counterparts of the paper's numbers, not tuned to them."
    if request.series is None:
        yield (
            "One generated series stands for 784 census tracts: lognormal, autocorrelated, with a seasonal spread. "
            "It and ozone have the paper's variances; the baseline rate and heat are generated too."
        )
    else:
        yield "The file's exposure serves as the true one. Covariates are fitted, but have no effect on the outcome."
    yield "The error is AR(1) in time, not an estimated spatiotemporal field, and is drawn anew in each run."
    yield "The paper gives neither the errors' sizes nor the number of cases, so round numbers are used."
    yield "Berkson-like error averages four equal tracts, and takes log X where the paper prints X."
    yield "A run has a fixed number of cases, spread over days by their risk: the rare-disease limit."
    if request.controls:
        yield f"Each case has {request.controls} of its stratum's days drawn as controls, not all of them."
