"""Web Appendix 3's calibration, from a file that holds the true and the measured exposure."""

from dataclasses import dataclass

import numpy as np

from exposure_error.planning.designs.pilot import select_sets
from exposure_error.planning.designs.rows import Rows, Usage
from exposure_error.planning.designs.within_sets import COLLINEAR, partial, within_covariance
from exposure_error.planning.requests.plan import PlanRequest
from exposure_error.planning.tables import read_table
from exposure_error.simulation.fitter import Floats
from symderiv.errors import InputError

SETS = "the matched sets"


@dataclass(frozen=True, kw_only=True, eq=False)
class Calibration:
    """`partial` is the covariance of the measured lags, then the true ones, given what the file has of
    the sets and covariates; `lacks` names the rest. `crude` is that of one measured and true lag.
    """

    partial: Floats
    crude: Floats
    lacks: tuple[str, ...]
    usage: Usage

    @property
    def lags(self) -> int:
        """How many lags were calibrated together."""
        return len(self.partial) // 2

    @property
    def gamma1(self) -> float:
        """The crude slope of the measured exposure on the true."""
        return float(self.crude[0, 1] / self.crude[1, 1])

    @property
    def r2_error(self) -> float:
        """Their crude squared correlation."""
        return min(float(self.gamma1 * self.crude[0, 1] / self.crude[0, 0]), 1.0)


def calibrate(rows: Rows, lacks: tuple[str, ...] = ()) -> Calibration:
    """`rows.exposure` holds the measured lags, then the true ones."""
    lags = len(rows.exposure) // 2
    within = within_covariance(rows, rows.exposure)
    joint, sd = partial(within, 2 * lags), np.sqrt(np.diag(within))[: 2 * lags]
    if not sd.all():
        which = "true" if sd[:lags].all() else "measured"
        raise InputError(f"{rows.usage.name}: the {which} exposure is constant, so nothing can be calibrated.")
    if np.linalg.eigvalsh((joint / np.outer(sd, sd))[:lags, :lags])[0] < COLLINEAR:
        raise InputError(f"{rows.usage.name}: the measured exposure is collinear with its lags or the covariates.")
    crude = np.cov(rows.exposure[[0, lags]], bias=True)
    if crude[0, 1] <= 0:
        raise InputError(
            f"{rows.usage.name}: the measured exposure does not rise with the true one. Check the columns."
        )
    return Calibration(partial=joint, crude=crude, lacks=lacks, usage=rows.usage)


def read_validation(request: PlanRequest) -> Calibration:
    """Calibrate given as much of the study's lags, sets and covariates as the file has."""
    measured, true = _columns(request)
    date = (request.date or "date") if request.series is not None else None
    context = [name for name in (date, request.stratum, *request.covariates) if name]
    table = read_table(request.validation, [*measured, *true], request, optional=context, date=date)
    dated = date in table.columns
    stratum = request.stratum if request.stratum in table.columns and (dated or not date) else None
    selection, sets = select_sets(table, date if dated else None, stratum)
    selection.add_exposure([*measured, *true], request.lags)
    covariates = [name for name in request.covariates if name in table.columns]
    selection.add_covariates(covariates, request.categorical, request.adjust_lags)
    rows = selection.finish(sets)
    terms = len(rows.exposure) // 2 + len(rows.covariates)
    if rows.usage.rows_used - len(rows.weights) <= terms:
        raise InputError(f"{table.name} has {rows.usage.rows_used} usable rows, too few to calibrate the exposure.")
    lacks = [SETS] * (request.matched and sets is None)
    lacks += ["the other lags"] * (len(request.lags) > len(rows.exposure) // 2)
    lacks += [name for name in request.covariates if name not in covariates]
    lacks += ["the covariates behind --r2"] * bool(request.r2)
    return calibrate(rows, tuple(lacks))


def _columns(request: PlanRequest) -> tuple[tuple[str, ...], tuple[str, ...]]:
    measured, true = request.measured_exposure or request.exposure, request.true_exposure
    if not measured:
        raise InputError("--validation needs --measured-exposure, the column of the measured exposure.")
    if len(true) == 1:
        measured = measured[:1] if not request.measured_exposure else measured
    if len(true) != len(measured) or len(true) not in (1, 1 if request.series is not None else len(request.lags)):
        raise InputError("--true-exposure and --measured-exposure name one column each, or one for each lag.")
    if set(true) & set(measured):
        raise InputError("The true and the measured exposure are the same column. Name two with --measured-exposure.")
    return measured, true
