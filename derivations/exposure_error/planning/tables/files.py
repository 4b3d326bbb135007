"""Find the table in a text file or workbook, and take its wanted columns out as text."""

import codecs
import csv
import io
import re
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from itertools import chain, islice
from operator import itemgetter
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from exposure_error.planning.tables.header import likeness, locate
from exposure_error.planning.tables.workbooks import Workbook
from symderiv.errors import InputError

Row = tuple[int, list[str]]

DELIMITERS = ",;\t| "
HEADER_SEARCH = 100  # rows in which the header may stand, below titles
SAMPLE_ROWS = 200
TOP = 200_000  # characters from which the layout is judged
TOTAL = re.compile(r"\s*(grand\s+|sub-?)?(totals?|sum|mean|average|overall)\s*:?\s*", re.IGNORECASE)


@dataclass(frozen=True)
class Cells:
    """Columns of text, each row's line in the file, and what else was seen on the way."""

    header: list[str]
    columns: dict[str, NDArray[np.object_]]
    lines: NDArray[np.int64]
    delimiter: str
    sample: list[str]
    skipped: dict[str, int]
    short_rows: int


def read_cells(path: Path, data: bytes, wanted: Sequence[str], optional: Sequence[str], sheet: str | None) -> Cells:
    """Read a file by its content, whatever its extension says."""
    if data.startswith((b"PK\x03\x04", b"\xd0\xcf\x11\xe0")):
        book = Workbook(path, data)
        return _cells(path, book.rows(_sheet(path, book, wanted, optional, sheet)), "", wanted, optional)
    text = _decoded(data)
    if "\0" in text[:4096]:
        raise InputError(f"{path} is neither text, a workbook, nor a data file of a known kind. Save it as CSV.")
    top = text[:TOP]
    delimiter = max(DELIMITERS, key=lambda d: _header(_text_rows(path, top, d, strict=False), [*wanted, *optional])[0])
    rows = _text_rows(path, text, delimiter, strict=True)
    if _has_row_names(path, top, delimiter):
        rows = chain([next(rows)], ((line, row[1:]) for line, row in rows))
    return _cells(path, rows, delimiter, wanted, optional)


def _has_row_names(path: Path, top: str, delimiter: str) -> bool:
    """R's write.table starts each row with a name, and gives that column none."""
    header, *rows = [row for _, row in islice(_text_rows(path, top, delimiter, strict=False), SAMPLE_ROWS)] or [[]]
    rows = [row for row in rows[: len(rows) - (len(top) >= TOP)] if row]
    names = [row[0] for row in rows]
    if not rows or any(len(row) != len(header) + 1 for row in rows) or not any(row[-1] for row in rows):
        return False
    # Among commas, one more field in each row may be a decimal mark.
    is_quoted = top.partition("\n")[2].startswith('"')
    return len(set(names)) == len(names) and (is_quoted or (delimiter != "," and all(map(str.isdigit, names))))


def _decoded(data: bytes) -> str:
    if data.startswith((codecs.BOM_UTF32_LE, codecs.BOM_UTF32_BE)):
        return data.decode("utf-32", errors="replace")
    if data.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        return data.decode("utf-16", errors="replace")
    try:
        return data.decode("utf-8-sig").rstrip("\x1a")
    except UnicodeDecodeError:
        return data.decode("cp1252", errors="replace").rstrip("\x1a")


def _text_rows(path: Path, text: str, delimiter: str, *, strict: bool) -> Iterator[Row]:
    """Rows with the line on which they start. If `strict`, a quote that never closes is an error."""
    end_mark = "\uffff"
    lines = chain(io.StringIO(text, newline=""), [end_mark])
    reader = csv.reader(lines, delimiter=delimiter, skipinitialspace=True)
    line = 1
    try:
        for row in reader:
            if row and row[-1].endswith(end_mark):
                if row == [end_mark]:
                    return
                break
            yield line, row
            line = reader.line_num + 1
    except csv.Error:
        pass  # a field of absurd length, which has the same cause
    if strict:
        raise InputError(f"{path}, line {line}: a quotation mark is opened and never closed.")


def _sheet(path: Path, book: Workbook, wanted: Sequence[str], optional: Sequence[str], sheet: str | None) -> str:
    """The sheet asked for, or else the one that holds the columns."""
    if sheet is not None:
        chosen = [name for name in book.names if name.strip().casefold() == sheet.strip().casefold()]
        if not chosen:
            raise InputError(f"{path} has no sheet {sheet!r}. Its sheets are: {', '.join(book.names)}.")
        return chosen[0]
    scores = {name: _header(book.rows(name, HEADER_SEARCH), [*wanted, *optional])[0] for name in book.names}
    best = max(len(wanted), 1, *(score[0] for score in scores.values()))
    chosen = [name for name, score in scores.items() if score[0] == best and score[2]]
    if len(chosen) > 1:
        raise InputError(f"{path}: sheets {', '.join(chosen)} all hold these columns. Choose one with --sheet.")
    return chosen[0] if chosen else max(scores, key=scores.__getitem__)


def _header(rows: Iterable[Row], wanted: Sequence[str]) -> tuple[tuple[float, bool, bool], int]:
    """The score and index of the likeliest header: by its names, then by a width like the data's."""
    top = [row for _, row in islice(rows, HEADER_SEARCH)]
    widths = Counter(len(row) for row in top if any(row))
    usual = widths.most_common(1)[0][0] if widths else 0
    scores = [
        (
            likeness(row, wanted),
            len(row) == usual > 1 and sum(map(bool, row)) > 1,
            any(map(any, islice(top, index + 1, None))),
        )
        for index, row in enumerate(top)
    ]
    best = max(scores, default=(0.0, False, False))
    return best, scores.index(best) if scores else 0


def _cells(path: Path, rows: Iterator[Row], delimiter: str, wanted: Sequence[str], optional: Sequence[str]) -> Cells:
    top = list(islice(rows, HEADER_SEARCH + SAMPLE_ROWS))
    start = _header(top, [*wanted, *optional])[1]
    if not top or not any(top[start][1]):
        raise InputError(f"{path} is empty.")
    header, body = top[start][1], top[start + 1 :]
    found = locate(str(path), header, wanted, optional)
    width, pick = len(header), itemgetter(*found.values(), 0)
    picked: list[str] = []
    lines: list[int] = []
    short: list[int] = []
    last: list[list[str]] = []
    skipped: Counter[str] = Counter()
    for line, row in chain(body, rows):
        if len(row) != width or not row[0] or row[0][0] == "#" or row[0] == header[0]:
            if reason := _not_data(row, header):
                skipped[reason] += 1
                continue
            if "".join(row[width:]).strip() and delimiter:
                raise InputError(
                    f"{path}, line {line}: {len(row)} fields under a header of {width}. "
                    f"Name every column, and quote any value that contains {delimiter!r}."
                )
            if len(row) < width:
                short.append(line)
                row += [""] * (width - len(row))
        picked += pick(row)
        lines.append(line)
        last.append(row)
        if len(last) > 40:
            del last[:20]
    while last and _is_footer(last.pop()):
        skipped["total or note below the table"] += 1
        lines.pop()
    step = len(found) + 1
    skipped.pop("empty", None)
    return Cells(
        header=header,
        columns={name: np.array(picked[i : step * len(lines) : step], dtype=object) for i, name in enumerate(found)},
        lines=np.array(lines, dtype=np.int64),
        delimiter=delimiter,
        sample=[cell for _, row in body for cell in row],
        skipped=dict(skipped),
        short_rows=sum(line <= lines[-1] for line in short) if delimiter and lines else 0,
    )


def _not_data(row: list[str], header: list[str]) -> str | None:
    if not "".join(row).strip():
        return "empty"
    if row == header:
        return "repeated header"
    if row[0].startswith("# ") or (row[0].startswith("#") and len(row) < len(header)):
        return "comment"
    return None


def _is_footer(row: list[str]) -> bool:
    filled = [cell for cell in row if cell.strip()]
    if TOTAL.fullmatch(filled[0]):
        return True
    return len(filled) == 1 < len(row) and bool(re.search(r"[^\W\d]{3}", filled[0]))
