"""Read pilot sets, a daily series or an unmatched sample."""

from dataclasses import replace

import numpy as np

from exposure_error.planning.designs.rows import Calendar, Codes, Rows, RowSelection
from exposure_error.planning.requests.plan import PlanRequest
from exposure_error.planning.tables import Table, read_table
from exposure_error.planning.tables.header import folded
from exposure_error.simulation.fitter import Floats
from symderiv.errors import InputError

CASE_MARKS = dict.fromkeys(("1", "yes", "y", "true", "t", "case"), 1.0)
CASE_MARKS |= dict.fromkeys(("0", "no", "n", "false", "f", "control"), 0.0)


def read_pilot(request: PlanRequest) -> Rows:
    """The complete rows of the request's file."""
    for column in request.exposure:
        if [*map(folded, request.exposure + request.covariates)].count(folded(column)) > 1:
            raise InputError(f"The exposure {column!r} is named twice, so it is collinear with itself.")
    date = (request.date or "date") if request.series is not None else None
    roles = [name for name in (date, request.stratum, request.cases) if name]
    table = read_table(
        getattr(request, request.source), [*roles, *request.exposure, *request.covariates], request, date=date
    )
    selection, stratum = select_sets(table, date, request.stratum)
    selection.add_exposure(request.exposure, request.lags)
    selection.add_covariates(request.covariates, request.categorical, request.adjust_lags)
    if request.cases is None or stratum is None:
        # With no counts, cases are taken to fall evenly on days, and so on strata by their length.
        rows = selection.finish(stratum)
        return replace(rows, weights=rows.sizes.astype(float)) if date else rows
    cases = table.counts(request.cases) if date else _case_marks(table, request.cases)
    selection.drop(np.isnan(cases), f"missing {request.cases}")
    if not date and (several := selection.per_set(stratum, cases) > 1).any():
        row = int(np.flatnonzero((stratum == several.argmax()) & (cases == 1))[1])
        raise InputError(
            f"{table.where(row, request.cases)}: a second case in its set; {several.sum():,} of the sets have several. "
            "The paper's equations allow one case a set, and would overstate the power."
        )
    return selection.finish(stratum, cases)


def select_sets(table: Table, date: str | None, stratum: str | None) -> tuple[RowSelection, Codes | None]:
    """A selection of the rows whose set is known, and those sets: by date, by label, or none."""
    if date:
        calendar = Calendar(table, date, stratum)
        return RowSelection(table, calendar), calendar.strata()
    selection = RowSelection(table)
    if stratum is None:
        return selection, None
    sets = table.labels(stratum)[0]
    selection.drop(sets < 0, f"missing {stratum}")
    return selection, sets


def _case_marks(table: Table, column: str) -> Floats:
    codes, levels = table.labels(column, ignore_case=True)
    marks = [CASE_MARKS.get(level.rstrip("0").rstrip(".,") if level[1:2] in (".", ",") else level) for level in levels]
    if None in marks:
        level = marks.index(None)
        raise InputError(
            f"{table.where(int((codes == level).argmax()), column)}: {levels[level]!r} marks neither a case nor a "
            "control. Use 1 and 0, yes and no, or case and control."
        )
    return np.array([*marks, np.nan], dtype=float)[codes]
