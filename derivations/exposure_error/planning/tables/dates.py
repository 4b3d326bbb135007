"""Dates in the usual spellings. The order of day and month is settled by the whole column."""

import re
from collections.abc import Callable, Sequence
from datetime import UTC, date, datetime, time, timedelta
from zoneinfo import ZoneInfo, ZoneInfoNotFoundError

import numpy as np
from numpy.typing import NDArray

from symderiv.errors import InputError

ORDERS = ("dmy", "mdy", "ymd")
MONTHS = ["january", "february", "march", "april", "may", "june", "july"]
MONTHS += ["august", "september", "october", "november", "december"]

_ISO = re.compile(r"\d{4}-\d\d-\d\d(?:[T ]\d\d:\d\d:\d\d)?", re.ASCII)
_TIME = re.compile(
    r"(?:t|[\s,:]+)(?P<hour>\d\d?):(?P<minute>\d\d)(?::(?P<second>\d\d)(?:[.,]\d+)?)?\s*(?P<half>[ap]m)?\s*"
    r"(?P<zone>z|utc|gmt|[a-z]{1,3}t|msk)?(?:(?P<sign>[+-])(?P<hours>\d\d):?(?P<minutes>\d\d)?)?$"
)
_ORNAMENT = re.compile(r"\b(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*|(?<=\d)(?:st|nd|rd|th)\b|\bof\b")


def parse_dates(texts: Sequence[str], *, order: str | None, where: Callable[[int], str]) -> NDArray[np.datetime64]:
    """Calendar days; a time of day is ignored. `where` names a value's place for a message."""
    if all(map(_ISO.fullmatch, texts)):
        try:
            return np.array([text[:10] for text in texts], dtype="datetime64[D]")
        except ValueError:
            pass  # the slow way names the line
    readings = [_readings(text) for text in texts]
    possible = [order] if order else list(ORDERS)
    for index, reading in enumerate(readings):
        if not reading:
            hint = "Format the column as dates" if texts[index].isdigit() else "Write it like 2020-12-31"
            raise InputError(f"{where(index)}: {texts[index][:40]!r} is not a date. {hint}.")
        if not (left := [each for each in possible if each in reading]):
            raise InputError(
                f"{where(index)}: {texts[index]!r} is not in the order {' or '.join(possible)}, "
                + ("which --date-order gives." if order else "as the dates before it are.")
            )
        possible = left
    for index, reading in enumerate(readings):
        if len(days := {reading[each] for each in possible}) > 1:
            raise InputError(
                f"{where(index)}: {texts[index]!r} may be {' or '.join(map(str, sorted(days)))}. "
                f"Say which with --date-order {' or '.join(possible)}."
            )
    return np.array([reading[possible[0]] for reading in readings], dtype="datetime64[D]")


def time_of_day(text: str) -> timedelta:
    if ":" not in text or not (found := _TIME.search(text.casefold())):
        return timedelta()
    hour = int(found["hour"]) % 12 + 12 * (found["half"] == "pm") if found["half"] else int(found["hour"])
    return timedelta(hours=hour, minutes=int(found["minute"]), seconds=int(found["second"] or 0))


def days_in_zone(days: NDArray[np.datetime64], texts: Sequence[str], name: str) -> NDArray[np.datetime64]:
    """The calendar days in a zone. A time with no offset is UTC; a bare date, or a time in a named zone, is local."""
    try:
        zone = ZoneInfo(name)
    except (ZoneInfoNotFoundError, ValueError, OSError):
        raise InputError(f"--time-zone takes a name such as Asia/Seoul or UTC, not {name!r}.") from None

    def local(day: date, text: str) -> date:
        found = _TIME.search(text.casefold())
        if not found or found["zone"] not in (None, "z", "utc", "gmt") or not 1 < day.year < 9999:
            return day
        offset = timedelta(hours=int(found["hours"] or 0), minutes=int(found["minutes"] or 0))
        instant = datetime.combine(day, time(), UTC) + time_of_day(text) - (-offset if found["sign"] == "-" else offset)
        return instant.astimezone(zone).date()

    return np.array(list(map(local, days.tolist(), texts)), dtype="datetime64[D]")


def _readings(text: str) -> dict[str, date]:
    """The day that the text names under each order of the column that allows it."""
    text = _ORNAMENT.sub(" ", _TIME.sub("", text.casefold())).strip()
    if re.fullmatch(r"[0-9]{8}", text):
        parts = [text[:4], text[4:6], text[6:]] if text[:2] in ("19", "20") else []
    else:
        parts = re.findall(r"[0-9]+|[a-z]+", text)
    if len(parts) != 3:
        return {}
    named = any(part.isalpha() for part in parts)
    found = {order: day for order in ORDERS if (day := _day(dict(zip(order, parts, strict=True))))}
    if named and "dmy" in found:
        return dict.fromkeys(ORDERS, found["dmy"])  # 01-Feb-20 is never written year first
    if found and (named or len(parts[0]) == 4):
        return dict.fromkeys(ORDERS, next(iter(found.values())))
    return found


def _day(parts: dict[str, str]) -> date | None:
    year, month, day = parts["y"], parts["m"], parts["d"]
    if len(year) not in (2, 4) or len(day) > 2:
        return None
    named = [number for number, name in enumerate(MONTHS, 1) if len(month) > 2 and name.startswith(month)]
    try:
        century = 0 if len(year) == 4 else 1900 if int(year) >= 69 else 2000
        return date(century + int(year), named[0] if named else int(month), int(day))
    except (ValueError, OverflowError):
        return None
