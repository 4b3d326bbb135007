"""The daily series that the experiment samples: generated, or the user's."""

import numpy as np

from exposure_error.planning.designs.pilot import select_sets
from exposure_error.planning.designs.rows import Usage
from exposure_error.planning.designs.within_sets import independent_terms
from exposure_error.planning.requests.experiment import ExperimentRequest
from exposure_error.planning.tables import read_table
from exposure_error.simulation.daily import DailySeries, generate_series
from exposure_error.simulation.fitter import Flags, Floats
from exposure_error.simulation.scenarios import SCENARIOS
from symderiv.errors import InputError

MAX_DAYS = 200_000


def daily_series(request: ExperimentRequest) -> tuple[DailySeries, Usage | None]:
    """The series, and for a file how much of it can be used."""
    if request.exposure is None:
        return generate_series(np.random.default_rng(request.seed), request.days), None
    date, lags = request.date or "date", len(request.lag_effects)
    counts = [request.cases] if request.cases else []
    named = list(dict.fromkeys(request.adjust + request.categorical))
    table = read_table(request.series, [date, request.exposure, *counts, *named], request, date=date)
    selection, strata = select_sets(table, date, None)
    selection.add_exposure([request.exposure], range(lags))
    selection.add_covariates(named, request.categorical)
    cases = table.counts(request.cases) if request.cases else np.ones(table.rows)
    selection.drop(np.isnan(cases), f"missing {request.cases}")
    rows = selection.finish(strata, cases if request.cases else None)
    terms = np.vstack([rows.covariates, *rows.indicators()])
    if independent_terms(rows, np.vstack([terms, rows.exposure]))[-lags:] != list(range(len(terms), len(terms) + lags)):
        raise InputError(
            f"{table.name}: {request.exposure!r} is constant, or collinear with its lags or the covariates."
        )
    exposure = table.numbers(request.exposure)
    if (exposure <= 0).any() and (logged := [s for s in request.scenario if SCENARIOS[s].form != "additive"]):
        row = int((exposure <= 0).argmax())
        raise InputError(
            f"{table.where(row, request.exposure)}: {exposure[row]:g} has no logarithm, which {', '.join(logged)} "
            "need. Use a positive exposure, or --scenario ALL1,ALL2."
        )
    dates = table.dates(date)
    known = ~np.isnat(dates)
    calendar = np.arange(dates[known].min(), dates[known].max() + 1)
    if len(calendar) > MAX_DAYS:
        raise InputError(f"{table.name} runs from {calendar[0]} to {calendar[-1]}. Is a date mistyped?")

    def spread(values: Floats, where: Flags) -> Floats:
        """Values of the rows `where`, on the unbroken calendar."""
        days = np.full((*values.shape[:-1], len(calendar)), np.nan)
        days[..., (dates[where] - calendar[0]).astype(int)] = values
        return days

    # Counts are averaged over their stratum, so that the data's own association does not leak in.
    baseline = (rows.weights / rows.sizes)[rows.stratum] if request.cases else np.ones(len(rows.stratum))
    covariates = terms[independent_terms(rows, terms)]
    series = DailySeries(
        dates=calendar,
        exposure=spread(exposure[known], known),
        baseline=spread(baseline, selection.kept),
        covariates=spread(covariates, selection.kept),
        covariate_effects=np.zeros(len(covariates)),
    )
    return series, rows.usage
