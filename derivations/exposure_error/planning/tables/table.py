"""A table's columns as numbers, labels or dates, from a file or a DataFrame alike."""

import os
from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from exposure_error.planning.requests.options import Request, Source
from exposure_error.planning.tables import doubts
from exposure_error.planning.tables.dates import days_in_zone, parse_dates, time_of_day
from exposure_error.planning.tables.files import read_cells
from exposure_error.planning.tables.formats import statistical_frame, unpacked
from exposure_error.planning.tables.header import locate
from exposure_error.planning.tables.numbers import MISSING, evident_mark, marks, parse_numbers
from symderiv.errors import InputError

DATE_PARTS = ["year", "month", "day"]


@dataclass(frozen=True, kw_only=True, eq=False)
class Table:
    """Columns under the names that they were asked for by. `skipped` counts rows that are not data."""

    name: str
    header: list[str]
    columns: dict[str, NDArray[Any]]
    place: Callable[[int], str]
    rows: int
    request: Request
    usual_mark: Callable[[], str | None] = lambda: "."
    categorical: frozenset[str] = frozenset()
    skipped: dict[str, int] = field(default_factory=dict)
    warnings: list[str] = field(default_factory=list)

    def where(self, row: int, column: str) -> str:
        """A cell's place, for a message."""
        return f"{self.name}, {self.place(row)}, column {column!r}"

    def warn(self, column: str, doubt: str | None) -> None:
        if doubt and (warning := f"{self.name}, column {column!r}: {doubt}") not in self.warnings:
            self.warnings.append(warning)

    def numbers(self, column: str) -> NDArray[np.float64]:
        """Floats, with NaN where a value is missing."""
        cells = self.columns[column]
        if cells.dtype == object:
            if codes := {code.casefold() for code in self.request.missing}:
                cells = np.where([cell.strip().casefold() in codes for cell in cells], "", cells)
            cells = parse_numbers(
                cells, decimal=self.request.decimal, usual=self.usual_mark, where=lambda row: self.where(row, column)
            )
        values = cells.astype(float)
        for code in self.request.missing:
            with suppress(ValueError), np.errstate(over="ignore"):
                values[(values == float(code)) | (values == np.float32(code))] = np.nan
        if (huge := np.abs(values) > 1e70).any():
            row = int(huge.argmax())
            raise InputError(f"{self.where(row, column)}: {values[row]} is too large to be a measurement.")
        self.warn(column, doubts.missing_codes(values))
        return values

    def counts(self, column: str) -> NDArray[np.float64]:
        """Numbers that cannot be negative."""
        values = self.numbers(column)
        if (negative := values < 0).any():
            row = int(negative.argmax())
            raise InputError(
                f"{self.where(row, column)}: {values[row]:g} is negative. Correct it, or name it with --missing."
            )
        return values

    def labels(self, column: str, *, ignore_case: bool = False) -> tuple[NDArray[np.intp], list[str]]:
        """Each row's level, numbered as they first appear and -1 where missing, and the levels."""
        codes, distinct = pd.factorize(self.columns[column])
        absent = MISSING | {code.casefold() for code in self.request.missing}
        texts = [str(value).strip().removesuffix(".0") for value in distinct.tolist()]
        keys = [None if text.casefold() in absent else text.casefold() if ignore_case else text for text in texts]
        merged, levels = pd.factorize(np.array(keys, dtype=object))
        if distinct.dtype == object:
            self.warn(column, doubts.twin_labels(levels))
        return np.append(merged, -1)[codes], levels.tolist()

    def dates(self, column: str) -> NDArray[np.datetime64]:
        """Calendar days, with NaT where a date is missing."""
        codes, texts = self.labels(column)
        days = parse_dates(
            texts, order=self.request.date_order, where=lambda i: self.where(int((codes == i).argmax()), column)
        )
        if self.request.time_zone:
            days = days_in_zone(days, texts, self.request.time_zone)
        elif late := next((text for text in texts if time_of_day(text)), None):
            self.warn(
                column,
                f"times such as {late!r} are not midnight, and the day was taken as written. If they are days of "
                "another zone, name it, as in --time-zone Asia/Seoul.",
            )
        return np.append(days, np.datetime64("NaT", "D"))[codes]

    def holds_text(self, column: str) -> bool:
        """Whether the column is categorical on its face: declared so, or without a single number."""
        cells = self.columns[column]
        if column in self.categorical or cells.dtype != object:
            return column in self.categorical
        return not any(map(marks, cells[:1000])) and not any(map(marks, pd.unique(cells)))


def read_table(
    source: Source, wanted: Sequence[str], request: Request, *, optional: Sequence[str] = (), date: str | None = None
) -> Table:
    """The `wanted` columns of a file or DataFrame, and those of `optional` that it has.

    Among them, `date` may instead be three columns: those that it lists, or by default year, month and day.
    """
    parts = DATE_PARTS if date == "date" else [part.strip() for part in (date or "").split(",")]
    if date is None or len(parts) != len(DATE_PARTS):
        return _read(source, wanted, optional, request)
    others = [name for name in wanted if name != date]
    table = _read(source, others, list(dict.fromkeys([*optional, date, *parts])), request)
    if date not in table.columns and all(part in table.columns for part in parts):
        cells = [np.array([*levels, ""], dtype=object)[codes] for codes, levels in map(table.labels, parts)]
        table.columns[date] = np.array(["-".join(row) * all(row) for row in zip(*cells, strict=True)], dtype=object)
    elif date not in table.columns and date in wanted:
        locate(table.name, table.header, parts if "," in date else [date], ())
    return table


def _read(source: Source, wanted: Sequence[str], optional: Sequence[str], request: Request) -> Table:
    if isinstance(source, pd.DataFrame):
        table = _from_frame(source, wanted, optional, request)
    elif isinstance(source, str | os.PathLike):
        table = _from_file(Path(source), wanted, optional, request)
    else:
        raise InputError(f"A table is a file's path or a pandas DataFrame, not a {type(source).__name__}.")
    if not table.rows:
        raise InputError(f"{table.name} has a header and no rows.")
    return table


def _from_file(path: Path, wanted: Sequence[str], optional: Sequence[str], request: Request) -> Table:
    try:
        data = unpacked(path, path.read_bytes())
    except OSError as error:
        raise InputError(f"Cannot read {path}: {error.strerror}.") from None
    if (frame := statistical_frame(path, data)) is not None:
        return replace(_from_frame(frame, wanted, optional, request, str(path)), place=lambda row: f"row {row + 1}")
    cells = read_cells(path, data, wanted, optional, request.sheet)

    def usual_mark() -> str | None:
        # Semicolons, or numbers left as text in a workbook, are signs of a locale where 1.234 is a whole number.
        foreign = cells.delimiter in (";", "")
        return evident_mark(cells.sample) or _unless_commas(cells.columns, None if foreign else ".")

    short = f"{path}: {cells.short_rows} rows have fewer fields than the header; their last values count as missing."
    return Table(
        name=str(path),
        header=cells.header,
        columns=cells.columns,
        place=lambda row: f"{'line' if cells.delimiter else 'row'} {cells.lines[row]}",
        rows=len(cells.lines),
        request=request,
        usual_mark=usual_mark,
        skipped=cells.skipped,
        warnings=[short] if cells.short_rows else [],
    )


def _unless_commas(columns: dict[str, NDArray[Any]], mark: str | None) -> str | None:
    """With nothing else to go by, a point is a decimal point, but 1,234 stays ambiguous."""
    texts = (cell for column in columns.values() if column.dtype == object for cell in column)
    return None if any("," in text and marks(text) for text in texts) else mark


def _from_frame(
    frame: pd.DataFrame, wanted: Sequence[str], optional: Sequence[str], request: Request, file: str = ""
) -> Table:
    levels = [name for name in frame.index.names if name is not None and name not in frame.columns]
    flat = frame.reset_index(levels) if levels else frame
    header = [str(name) for name in flat.columns]
    found = locate(file or "The DataFrame", header, wanted, optional)
    series = {name: flat.iloc[:, position] for name, position in found.items()}
    columns = {name: _array(column) for name, column in series.items()}
    return Table(
        name=file or "the DataFrame",
        header=header,
        columns=columns,
        place=lambda row: f"index {frame.index[row]}",
        rows=len(frame),
        request=request,
        usual_mark=lambda: _unless_commas(columns, "."),
        categorical=frozenset(name for name, column in series.items() if column.dtype == "category"),
    )


def _array(column: pd.Series) -> NDArray[Any]:
    if pd.api.types.is_integer_dtype(column) and not column.hasnans:
        return np.asarray(column.to_numpy(dtype=np.int64))  # long identifiers would collide as floats
    if pd.api.types.is_numeric_dtype(column):
        return np.asarray(column.to_numpy(dtype=float, na_value=np.nan))
    codes, distinct = pd.factorize(column)
    return np.asarray(np.array([*map(str, distinct), ""], dtype=object)[codes])
