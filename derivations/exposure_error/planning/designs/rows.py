"""A table's rows as the terms of a model: lags by date, covariates, sets, and what was dropped."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace

import numpy as np
from numpy.typing import NDArray

from exposure_error.planning.tables import Table, doubts
from exposure_error.planning.tables.numbers import NotANumber
from exposure_error.simulation.daily import Dates, time_strata
from exposure_error.simulation.fitter import Flags, Floats
from symderiv.errors import InputError

Codes = NDArray[np.intp]

MAX_LEVELS = 1000
SITE_SPACING = 10**7  # more days than any calendar holds, so no lag reaches another site


@dataclass(frozen=True, kw_only=True)
class Usage:
    """How much of a file was used, what was dropped for each reason, and each factor's number of levels."""

    name: str
    rows_read: int
    rows_used: int
    sets_used: int | None = None
    cases: float | None = None
    rows_dropped: dict[str, int] = field(default_factory=dict)
    sets_dropped: dict[str, int] = field(default_factory=dict)
    categories: dict[str, int] = field(default_factory=dict)
    notes: tuple[str, ...] = ()


@dataclass(frozen=True, kw_only=True, eq=False)
class Rows:
    """Complete rows. `exposure` and `covariates` are (term, row); sets are numbered from 0."""

    exposure: Floats
    covariates: Floats
    factors: list[Codes]
    stratum: Codes
    weights: Floats
    usage: Usage

    @property
    def sizes(self) -> Codes:
        """The members of each set."""
        return np.bincount(self.stratum)

    @property
    def negative_share(self) -> float:
        """The share of the exposures that are below 0."""
        return float((self.exposure < 0).mean())

    def indicators(self) -> list[Flags]:
        """A dense indicator for every level of every factor but its first."""
        return [codes == level for codes in self.factors for level in np.unique(codes)[1:]]


class Calendar:
    """The dates of a series, by site if it has several. Lags follow these, not the row order."""

    def __init__(self, table: Table, date: str, site: str | None) -> None:
        self.dates: Dates = table.dates(date)
        self.sites = np.zeros(table.rows, dtype=np.intp) if site is None else table.labels(site)[0]
        self.known: Flags = ~np.isnat(self.dates) & (self.sites >= 0)
        rows = np.flatnonzero(self.known)
        keys = self.sites[rows] * SITE_SPACING + self.dates[rows].astype(np.int64)
        order = np.argsort(keys, kind="stable")
        self._rows, self._keys = rows[order], keys[order]
        if (repeated := np.diff(self._keys) == 0).any():
            first, second = self._rows[repeated.argmax() :][:2]
            raise InputError(
                f"{table.where(second, date)}: the date {self.dates[second]} is repeated from {table.place(first)}. "
                "A series has one row a day" + (" at each site." if site else "; in a plan, --stratum can name sites.")
            )

    def lagged(self, values: Floats, lag: int) -> Floats:
        """Each row's value of `lag` days earlier, or NaN where that day is absent."""
        earlier = np.searchsorted(self._keys, self._keys - lag)
        found = self._keys[earlier] == self._keys - lag
        result = np.full(len(values), np.nan)
        result[self._rows[found]] = values[self._rows[earlier[found]]]
        return result

    def strata(self) -> Codes:
        """One number for the days that share year, month, weekday and site, rising with time."""
        strata = np.full(len(self.dates), -1, dtype=np.intp)
        labels = time_strata(self.dates[self.known]) * (self.sites.max() + 1) + self.sites[self.known]
        strata[self.known] = np.unique(labels, return_inverse=True)[1]
        return strata


def _distinct(codes: Codes) -> int:
    return int(np.count_nonzero(np.bincount(codes)))


class RowSelection:
    """Gathers terms, and counts each dropped row under the first reason that applies to it."""

    def __init__(self, table: Table, calendar: Calendar | None = None) -> None:
        self.table, self._calendar = table, calendar
        self.kept: Flags = np.ones(table.rows, dtype=bool)
        self._rows_dropped = dict(table.skipped)
        self._sets_dropped: dict[str, int] = {}
        self._exposure: list[Floats] = []
        self._first_terms: dict[str, int] = {}
        self._covariates: list[Floats] = []
        self._factors: list[Codes] = []
        self._categories: dict[str, int] = {}
        if calendar:
            self.drop(np.isnat(calendar.dates), "missing date")
            self.drop(~calendar.known, "missing site")

    def drop(self, rows: Flags, reason: str) -> None:
        """Leave these rows out."""
        if count := int((rows & self.kept).sum()):
            self._rows_dropped[reason] = self._rows_dropped.get(reason, 0) + count
            self.kept &= ~rows

    def drop_sets(self, stratum: Codes, sets: Flags, reason: str) -> None:
        """Leave out every row of the sets flagged."""
        rows = np.append(sets, False)[stratum]
        if count := _distinct(stratum[rows & self.kept]):
            self._sets_dropped[reason] = count
        self.drop(rows, f"in a set with {reason}")

    def per_set(self, stratum: Codes, values: Floats | None = None) -> Floats:
        """Each set's total over the rows kept so far; without values, their number."""
        weights = np.ones(self.kept.sum()) if values is None else values[self.kept]
        return np.asarray(np.bincount(stratum[self.kept], weights, stratum.max() + 1), dtype=float)

    def add_exposure(self, columns: Sequence[str], lags: Sequence[int]) -> None:
        """A term for each column, or in a series for each lag of each."""
        for column in columns:
            self._first_terms[column] = len(self._exposure)
            self._exposure += self._terms(column, self.table.numbers(column), lags)

    def add_covariates(self, columns: Sequence[str], categorical: Sequence[str] = (), max_lag: int = 0) -> None:
        """Numeric covariates, and as factors those that hold text or are named categorical."""
        lags = range(max_lag + 1)
        for column in columns:
            if column not in categorical and not self.table.holds_text(column):
                try:
                    self._covariates += self._terms(column, self.table.numbers(column), lags)
                except NotANumber as problem:
                    raise InputError(f"{problem} If the column holds categories, name it with --categorical.") from None
                continue
            codes, levels = self.table.labels(column, ignore_case=True)
            if len(levels) > MAX_LEVELS:
                raise InputError(
                    f"{self.table.name}: column {column!r} has {len(levels):,} categories, and a covariate may have "
                    f"{MAX_LEVELS:,}. Is it an identifier?"
                )
            if column not in categorical and column not in self.table.categorical:
                self.table.warn(column, doubts.numbers_with_units(levels))
            self._categories[column] = len(levels)
            for term in self._terms(column, np.where(codes < 0, np.nan, codes), lags):
                self._factors.append(np.nan_to_num(term).astype(np.intp))

    def _terms(self, column: str, values: Floats, lags: Sequence[int]) -> list[Floats]:
        terms = []
        for lag in lags if self._calendar else [0]:
            terms.append(self._calendar.lagged(values, lag) if self._calendar and lag else values)
            self.drop(np.isnan(terms[-1]), f"no {column} on an earlier day" if lag else f"missing {column}")
        return terms

    def finish(self, stratum: Codes | None, cases: Floats | None = None) -> Rows:
        """The rows that are left. Without `stratum` they are one group; `cases` weigh the sets."""
        sets = np.zeros(self.table.rows, dtype=np.intp) if stratum is None else stratum
        if stratum is not None:
            if emptied := _distinct(sets[sets >= 0]) - _distinct(sets[self.kept]):
                self._sets_dropped["no complete row"] = emptied
            self.drop_sets(sets, self.per_set(sets) == 1, "one member")
            if cases is not None:
                self.drop_sets(sets, self.per_set(sets, cases) == 0, "no case")
        usage = self.usage(at_least=2)
        kept = self.kept
        labels, numbered = np.unique(sets[kept], return_inverse=True)
        weights = np.ones(len(labels)) if cases is None else np.bincount(numbered, cases[kept]).astype(float)
        for column, place in self._first_terms.items():
            self._doubt_variance(column, self._exposure[place][kept], numbered, weights)
        usage = replace(usage, notes=tuple(self.table.warnings))
        if stratum is not None:
            usage = replace(usage, sets_used=len(labels), cases=None if cases is None else float(weights.sum()))
        return Rows(
            exposure=np.array([term[kept] for term in self._exposure]),
            covariates=np.array([term[kept] for term in self._covariates]).reshape(-1, usage.rows_used),
            factors=[codes[kept] for codes in self._factors],
            stratum=numbered,
            weights=weights,
            usage=usage,
        )

    def _doubt_variance(self, column: str, values: Floats, sets: Codes, weights: Floats) -> None:
        sizes = np.bincount(sets)
        squares = (values - (np.bincount(sets, values) / sizes)[sets]) ** 2 * (weights / sizes)[sets]
        if found := doubts.dominant_rows(squares):
            rows, share = found
            worst = rows[np.abs(values[rows] - np.median(values)).argmax()]
            place = self.table.place(int(np.flatnonzero(self.kept)[worst]))
            self.table.warn(
                column,
                f"{len(rows):,} of {len(values):,} rows carry {share:.0%} of the variance, such as {values[worst]:g} "
                f"at {place}. The plan rests on them: check them, and name any code with --missing.",
            )

    def usage(self, *, at_least: int) -> Usage:
        """The counts so far. Fewer rows than `at_least` are an error."""
        if (used := int(self.kept.sum())) < at_least:
            reasons = "; ".join(f"{count:,} {reason}" for reason, count in self._rows_dropped.items())
            raise InputError(f"{self.table.name} has too few usable rows. Dropped: {reasons or 'none'}.")
        return Usage(
            name=self.table.name,
            rows_read=self.table.rows + sum(self.table.skipped.values()),
            rows_used=used,
            rows_dropped=self._rows_dropped,
            sets_dropped=self._sets_dropped,
            categories=self._categories,
            notes=tuple(self.table.warnings),
        )
