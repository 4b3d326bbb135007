"""Numbers spelt with decimal points or commas, and with or without separators of thousands."""

import re
from collections.abc import Callable, Iterable
from contextlib import suppress

import numpy as np
from numpy.typing import NDArray

from symderiv.errors import InputError

MISSING = frozenset({"", ".", "..", "-", "--", "–", "—", "?", "na", "n/a", "n.a.", "nan", "null", "#n/a", "<na>"})

_EXPONENT = r"(?:[eE][+-]?\d+)?"
_SPELLING = {
    mark: re.compile(
        rf"[+-]?(?:(?:\d+|[1-9]\d{{0,2}}(?:[{other} '’]\d{{3}})+)(?:[{mark}]\d*)?|[{mark}]\d+){_EXPONENT}", re.ASCII
    )
    for mark, other in (".,", ",.")
}
_TYPOGRAPHY = str.maketrans("−–\u00a0\u202f\u2009０１２３４５６７８９．－", "--   0123456789.-")
_TO_PYTHON = {".": str.maketrans("", "", ", '’"), ",": str.maketrans(",", ".", ". '’")}


class NotANumber(InputError):
    """A cell that is neither a number nor missing."""


def marks(text: str) -> str:
    """The decimal marks under which the text is a number: "", ".", "," or both."""
    text = text.strip().translate(_TYPOGRAPHY)
    return "".join(mark for mark, spelling in _SPELLING.items() if spelling.fullmatch(text))


def evident_mark(texts: Iterable[str]) -> str | None:
    """The decimal mark of the first value that can be read in only one way."""
    return next((found for text in texts if ("," in text or "." in text) and len(found := marks(text)) == 1), None)


def parse_numbers(
    texts: NDArray[np.object_], *, decimal: str | None, usual: Callable[[], str | None], where: Callable[[int], str]
) -> NDArray[np.float64]:
    """Floats, with NaN where a value is missing.

    The decimal mark is `decimal`, or else the one that the column shows, or else `usual()`, the
    file's. `where` names a row's place for a message.
    """
    joined = "\n".join(texts.tolist())
    mark = decimal
    if mark is None and ("," in joined or "." in joined):
        mark = evident_mark(texts) or usual()
        if mark is None:
            for row, text in enumerate(texts):
                if ("," in text or "." in text) and marks(text):
                    raise InputError(
                        f"{where(row)}: {text!r} may have a decimal mark or a separator of thousands. "
                        "Say which with --decimal . or --decimal ,"
                    )
    mark = mark or "."
    if mark == "." and joined.isascii() and not joined.encode().translate(None, b"0123456789.-\n"):
        with suppress(ValueError):  # a missing or malformed value, which the slower way handles
            return np.fromiter(map(float, texts.tolist()), float, len(texts))
    values = np.full(len(texts), np.nan)
    # Plain spellings are converted in bulk, and only the others are looked at one by one.
    plain = rf"-?\d+(?:[{mark}]\d+)?{_EXPONENT}"
    odd = np.zeros(len(texts), dtype=bool)
    if joined.count("\n") == len(texts) - 1:
        row = position = 0
        for match in re.finditer(rf"^(?!{plain}$)", joined, re.MULTILINE | re.ASCII):
            row += joined.count("\n", position, match.start())
            odd[row], position = True, match.start()
        spelt = texts if mark == "." else np.array(joined.replace(",", ".").split("\n"), dtype=object)
        values[~odd] = spelt[~odd].astype(float)
    else:
        odd[:] = True
    for row in np.flatnonzero(odd).tolist():
        text = texts[row].strip().translate(_TYPOGRAPHY)
        if text.casefold() in MISSING:
            continue
        if not _SPELLING[mark].fullmatch(text):
            cause = f"is not a number with {mark!r} as its decimal mark" if marks(text) else "is not a number"
            raise NotANumber(f"{where(row)}: {text[:40]!r} {cause}. Correct it, or name it with --missing.")
        values[row] = float(text.translate(_TO_PYTHON[mark]))
    return values
