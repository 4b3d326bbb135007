"""Where a display breaks. Widths are estimates; the templates shrink any display that is still too wide."""

import re
from collections.abc import Iterator, Mapping

from symderiv.derivation.mathematics import Row

LINE = 41.0  # in ems
_ROWS_A_BLOCK = 8
_TOKEN = re.compile(r"\\[A-Za-z]+|\\.|\S")
_INVISIBLE = {rf"\{name}" for name in "left right mathrm text operatorname bar hat tilde boldsymbol mathbf !".split()}
_WORDS = {rf"\{name}" for name in "exp log sin cos tan sinh cosh tanh lim min max det".split()}
_WIDTHS = {r"\,": 0.17, r"\;": 0.28, r"\quad": 1, r"\sum": 1.6, r"\prod": 1.5, r"\sqrt": 1, r"\mid": 0.85} | {
    **dict.fromkeys(["+", "-", "=", "<", ">", r"\le", r"\ge", r"\ne", r"\approx"], 1.25),
    **dict.fromkeys("()[]|,.", 0.42),
}


def width(latex: str) -> float:
    return _group(iter(_TOKEN.findall(latex)))


def blocks(rows: list[Row], notes: Mapping[str, str], room: float = LINE) -> list[list[str]]:
    """The lines of `aligned` environments, few enough in each to fit a page. `notes` are the steps' reasons."""
    whole = " ".join(map(str, rows))
    if len(rows) > 1 and not notes and not any(row.left for row in rows[1:]) and width(whole) <= room:
        return [[f"& {whole}"]]
    lefts = max((width(row.left) for row in rows), default=0)
    widest = max((width(" ".join(row.right)) + 1.3 for row in rows), default=0)
    beside = lefts + widest <= room or lefts < room / 6
    room -= lefts * beside
    lines = [line for row in rows for line in _lines(row, notes.get(row.step, ""), room, beside, widest)]
    return [lines[start : start + _ROWS_A_BLOCK] for start in range(0, len(lines), _ROWS_A_BLOCK)]


def _lines(row: Row, note: str, room: float, beside: bool, widest: float) -> Iterator[str]:
    if row.left and not (beside and row.right):
        yield f"& {row.left}"
    if not row.right:
        return
    line = f"{row.left * beside} & " + r"\quad " * (not beside) + f"{row.sign} {row.right[0]}"
    used = width(row.right[0]) + 2
    for summand in row.right[1:]:
        if used + width(summand) > room:
            yield line
            line, used = r"& \qquad {}", 2
        line, used = f"{line} {summand}", used + width(summand)
    if note and widest + 0.45 * len(note) > room:
        yield line
        yield rf"& \qquad \symreason{{{note}}}"
    else:
        yield line + rf" && \symreason{{{note}}}" * bool(note)


def _group(tokens: Iterator[str]) -> float:
    total, script = 0.0, 0.0
    for token in tokens:
        if token == "}":
            break
        if token in ("_", "^"):
            small = 0.7 * _argument(tokens)
            total, script = total + max(small - script, 0), small
        else:
            total, script = total + _single(token, tokens), 1.6 * (token in (r"\sum", r"\prod", r"\lim"))
    return total


def _argument(tokens: Iterator[str]) -> float:
    return _single(next(tokens, ""), tokens)


def _single(token: str, tokens: Iterator[str]) -> float:
    if token == "{":
        return _group(tokens)
    if token in (r"\frac", r"\binom"):
        return max(_argument(tokens), _argument(tokens)) + 0.3
    if token in _WORDS:
        return 0.5 * (len(token) - 1)
    return 0 if token in _INVISIBLE else _WIDTHS.get(token, 0.75 if token.isupper() else 0.54)
