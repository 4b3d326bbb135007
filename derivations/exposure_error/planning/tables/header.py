"""Column names: matched whatever their case, spacing and punctuation, with a hint when misspelt."""

import difflib
import re
import unicodedata
from collections.abc import Sequence

from symderiv.errors import InputError


def folded(name: object) -> str:
    """A name without its letter case, spaces, underscores, hyphens and full stops."""
    return re.sub(r"[\s_.\-\ufeff\u200b]+", "", unicodedata.normalize("NFKC", str(name)).casefold())


def likeness(row: Sequence[str], wanted: Sequence[str]) -> float:
    """How much a row looks like a header with the wanted names: one point for each that it holds."""
    names = [folded(cell) for cell in row if cell]
    return sum(
        1.0 if key in names else 0.5 * bool(difflib.get_close_matches(key, names, n=1, cutoff=0.75))
        for key in map(folded, wanted)
    )


def positions(name: str, header: Sequence[str]) -> list[int]:
    """The columns that a name may mean: those spelt exactly so, or else those that fold to it."""
    exact = [i for i, cell in enumerate(header) if cell.strip() == name]
    return exact or [i for i, cell in enumerate(header) if cell and folded(cell) == folded(name)]


def locate(place: str, header: Sequence[str], wanted: Sequence[str], optional: Sequence[str]) -> dict[str, int]:
    """The position of every wanted column, and of those optional ones that exist."""
    found = {}
    for name in (*wanted, *optional):
        matches = positions(name, header)
        if len(matches) > 1:
            numbers = " and ".join(str(i + 1) for i in matches)
            raise InputError(f"{place}: columns {numbers} are both named {name!r}. Rename one.")
        if matches:
            found[name] = matches[0]
        elif name in wanted:
            names = {folded(cell): cell.strip()[:40] for cell in header if cell.strip()}
            close = difflib.get_close_matches(folded(name), names, n=1)
            close = close or [key for key in names if key.startswith(folded(name))]
            hint = f" Did you mean {names[close[0]]!r}?" if close else ""
            listed = ", ".join(list(names.values())[:30]) + (", ..." if len(names) > 30 else "")
            raise InputError(f"{place} has no column {name!r}.{hint} Its columns are: {listed}.")
    return found
