"""Signs that a column was read as written but not as meant. Each would change a plan without any error."""

import math
import re
from collections.abc import Sequence
from statistics import NormalDist

import numpy as np
from numpy.typing import NDArray

_CODE = re.compile(r"-[1-9]|-?(9+[6-9]|88+|77+|666+)(\.9+|\.8+)?|9|-?9\.9+|-?3276[78]|65535|-1(11+|000+)")
_WITH_UNIT = re.compile(r"[<>≤≥~$€£]?\s*[-+−]?\d[\d.,]*\s*(\D\S{0,9}(?: \S{1,4})?)?")
_FEW = 0.03  # of the rows
_FEWEST_ROWS = 20


def missing_codes(values: NDArray[np.float64]) -> str | None:
    """Numbers such as -999 that lie apart from all others."""
    distinct, counts = np.unique(values[~np.isnan(values)], return_counts=True)
    ends = {*range(len(distinct))[:4], *range(len(distinct))[-4:]}
    coded = sorted(place for place in ends if _CODE.fullmatch(f"{distinct[place]:.7g}"))
    if len(rest := np.delete(distinct, coded)) < 2:
        return None
    low, high = rest[0], rest[-1]

    def is_apart(place: int) -> bool:
        value, is_repeated = distinct[place], counts[place] > 2
        if value < 0 <= low and len(rest) > 5 and (is_repeated or value <= -9):
            return True
        return bool(max(low - value, value - high) > (high - low) * (0.25 if is_repeated and abs(value) > 9 else 1))

    if not (apart := [place for place in coded if is_apart(place)]):
        return None
    codes, rows = [f"{distinct[place]:.7g}" for place in apart], counts[apart].sum()
    return (
        f"{rows:,} row{'s hold' if rows > 1 else ' holds'} {' or '.join(codes)}, and the rest lie between {low:g} and "
        f"{high:g}. That was used as a measurement; if it means a missing value, add --missing={','.join(codes)}."
    )


def dominant_rows(squares: NDArray[np.float64]) -> tuple[NDArray[np.intp], float] | None:
    """The few rows, largest first, that carry most of a sum of squares, and twice what they would if normal."""
    if len(squares) < _FEWEST_ROWS or not (total := squares.sum()) > 0:
        return None
    few = max(2, math.ceil(_FEW * len(squares)))
    z = NormalDist().inv_cdf(1 - few / len(squares) / 2)
    usual = few / len(squares) + 2 * z * NormalDist().pdf(z)
    rows = np.argpartition(-squares, few)[:few]
    rows = rows[np.argsort(-squares[rows], kind="stable")]
    shares = np.cumsum(squares[rows]) / total
    if shares[-1] <= max(0.5, 2 * usual):
        return None
    count = int(np.argmax(shares >= 0.9 * shares[-1])) + 1
    return rows[:count], float(shares[count - 1])


def numbers_with_units(levels: Sequence[str]) -> str | None:
    units = [found[1] for level in levels if (found := _WITH_UNIT.fullmatch(level))]
    if len(levels) < 3 or len(units) < 0.8 * len(levels) or len(set(units)) > max(2, len(levels) / 4):
        return None
    return (
        f"values such as {levels[0]!r} look like numbers with a unit, and were taken as {len(levels):,} categories. "
        "Remove the unit; or, if they are categories, name the column with --categorical."
    )


def twin_labels(levels: Sequence[str]) -> str | None:
    seen: dict[str, str] = {}
    for level in levels:
        if (first := seen.setdefault("".join(level.casefold().split()), level)) != level:
            return (
                f"{first!r} and {level!r} differ only in case or spacing, and were taken as different. "
                "If they are the same, spell them alike."
            )
    return None
