"""Where a display breaks. Widths are estimates; the templates shrink any display that is still too wide."""

import re
from collections.abc import Iterator, Mapping
from dataclasses import replace
from itertools import pairwise, takewhile
from typing import NamedTuple

from symderiv.derivation.mathematics import Row
from symderiv.report.wording import Equation, Math, Sentence

LINE = 41.0  # in ems
_ROWS_A_BLOCK = 10
_TOKEN = re.compile(r"\\[A-Za-z]+|\\.|\S")
_FONTS = "mathrm text operatorname boldsymbol bm mathbf mathcal mathbb mathbin mathrel symchanged"
_INVISIBLE = {rf"\{name}" for name in f"left right bar hat tilde ! {_FONTS}".split()}
_WORDS = {rf"\{name}" for name in "exp log sin cos tan sinh cosh tanh lim min max det".split()}
_WIDTHS = {
    r"\,": 0.17,
    r"\;": 0.28,
    r"\quad": 1,
    r"\qquad": 2,
    r"\sum": 1.6,
    r"\prod": 1.5,
    r"\sqrt": 1,
    r"\mid": 0.85,
} | {
    **dict.fromkeys(["+", "-", "=", "<", ">", r"\le", r"\ge", r"\ne", r"\approx"], 1.25),
    **dict.fromkeys("()[]|,.", 0.42),
}


class Note(NamedTuple):
    """The reason for a step."""

    latex: str
    width: float


def note(latex: str, words: Sentence) -> Note:
    """`latex` is how the format sets the words."""
    return Note(
        latex * bool(words), sum(0.85 * width(one) if isinstance(one, Math) else 0.4 * len(one) for one in words)
    )


def width(latex: str) -> float:
    return _group(iter(_TOKEN.findall(latex)))


def blocks(rows: list[Row], notes: Mapping[str, Note], room: float = LINE) -> list[list[str]]:
    """The lines of `aligned` environments, few enough in each to fit a page. `notes` are the steps' reasons."""
    whole = " ".join(r"\qquad " * (place > 0 and bool(row.left)) + str(row) for place, row in enumerate(rows))
    notes = {step: note for step, note in notes.items() if note.latex}
    if rows and width(whole) + sum(note.width + 2 for note in notes.values()) <= room and not (notes and rows[1:]):
        return [[" ".join([f"& {whole}", *(rf"\qquad {note.latex}" for note in notes.values())])]]
    lefts = max((width(row.left) for row in rows), default=0)
    widest = max((width(" ".join(row.right)) + 1.3 for row in rows), default=0)
    beside = lefts + widest <= room or lefts < room / 6
    room -= lefts * beside
    in_column = widest + 1 + max((note.width for note in notes.values()), default=0) <= room
    lines = [line for row in rows for line in _lines(row, notes.get(row.step), room, beside, in_column)]
    count = -(-len(lines) // _ROWS_A_BLOCK)
    return [lines[len(lines) * block // count : len(lines) * (block + 1) // count] for block in range(count)]


def displays(equation: Equation, notes: Mapping[str, Note], room: float) -> list[str]:
    """A journal's equation, with its punctuation: one display, or several if it is long."""
    rows = [_ended(row, ",") if after.left else row for row, after in pairwise(equation.rows)]
    found = blocks([*rows, _ended(equation.rows[-1], equation.punctuation)], notes, room)
    return [
        lines[0].removeprefix("& ")
        if len(lines) == 1 and lines[0].startswith("& ")
        else "\\begin{aligned}\n" + " \\\\\n".join(lines) + "\n\\end{aligned}"
        for lines in found
    ]


def longest_unbroken(latex: str) -> float:
    """The widest stretch of an inline formula within which TeX will not break a line."""
    stretches: list[list[str]] = [[]]
    depth = 0
    for token in _TOKEN.findall(latex):
        depth += (token in ("{", r"\left", r"\begin")) - (token in ("}", r"\right", r"\end"))
        stretches[-1].append(token)
        stretches += [[]] * (depth == 0 and _WIDTHS.get(token) == 1.25)
    return max(_group(iter(stretch)) for stretch in stretches)


def _ended(row: Row, mark: str) -> Row:
    return (
        replace(row, right=(*row.right[:-1], row.right[-1] + mark)) if row.right else replace(row, left=row.left + mark)
    )


def _lines(row: Row, note: Note | None, room: float, beside: bool, in_column: bool) -> Iterator[str]:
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
    if note is None:
        yield line
    elif in_column:
        yield f"{line} && {note.latex}"
    elif used + note.width + 2 <= room:
        yield rf"{line} \qquad {note.latex}"
    else:
        yield line
        yield rf"& \qquad {note.latex}"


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


def _array(tokens: Iterator[str]) -> float:
    """As wide as its widest row."""
    _argument(tokens)
    rows: list[list[str]] = [[]]
    for token in takewhile(lambda token: token != r"\end", tokens):
        rows += [[]] * (token == r"\\")
        rows[-1].append(r"\quad" if token == "&" else token)
    _argument(tokens)
    return 1.2 + max(_group(iter(row)) for row in rows)


def _argument(tokens: Iterator[str]) -> float:
    return _single(next(tokens, ""), tokens)


def _single(token: str, tokens: Iterator[str]) -> float:
    if token == "{":
        return _group(tokens)
    if token in (r"\frac", r"\dfrac", r"\binom"):
        return max(_argument(tokens), _argument(tokens)) + 0.3
    if token == r"\begin":
        return _array(tokens)
    if token in _WORDS:
        return 0.5 * (len(token) - 1)
    return 0 if token in _INVISIBLE else _WIDTHS.get(token, 0.75 if token.isupper() else 0.54)
