"""Where a display breaks. Widths are estimates; the templates shrink any display that is still too wide."""

import re
from collections.abc import Iterator, Mapping
from dataclasses import replace
from itertools import pairwise
from typing import NamedTuple

from symderiv.derivation.mathematics import Row
from symderiv.report.latex_widths import cut, width
from symderiv.report.wording import Equation, Math, Sentence

LINE = 41.0  # in ems
_ROWS_A_BLOCK = 10


class Note(NamedTuple):
    """The reason for a step."""

    latex: str
    width: float


def note(latex: str, words: Sentence) -> Note:
    """`latex` is how the format sets the words."""
    return Note(
        latex * bool(words), sum(0.85 * width(one) if isinstance(one, Math) else 0.4 * len(one) for one in words)
    )


def blocks(rows: list[Row], notes: Mapping[str, Note], room: float = LINE) -> list[list[str]]:
    """The lines of `aligned` environments, few enough in each to fit a page. `notes` are the steps' reasons."""
    whole = " ".join(r"\qquad " * (place > 0 and bool(row.left)) + str(row) for place, row in enumerate(rows))
    notes = {step: note for step, note in notes.items() if note.latex}
    if rows and width(whole) + sum(note.width + 2 for note in notes.values()) <= room and not (notes and rows[1:]):
        return [[" ".join([f"& {whole}", *(rf"\qquad {note.latex}" for note in notes.values())])]]
    lefts = max((width(row.left) for row in rows if row.right), default=0)
    widest = max((width(" ".join(row.right)) + 1.3 for row in rows), default=0)
    beside = any(row.right for row in rows) and (lefts + widest <= room or lefts < room / 6)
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


def _ended(row: Row, mark: str) -> Row:
    return (
        replace(row, right=(*row.right[:-1], row.right[-1] + mark)) if row.right else replace(row, left=row.left + mark)
    )


def _lines(row: Row, note: Note | None, room: float, beside: bool, in_column: bool) -> Iterator[str]:
    if row.left and not (beside and row.right):
        yield from (line for line, _ in _filled("&", cut(row.left, room - 3), room))
    if not row.right:
        return
    opening = f"{row.left * beside} & " + r"\quad " * (not beside) + row.sign
    fits = width(" ".join(row.right)) + 1.3 <= room
    pieces = [" ".join(row.right)] if fits else [piece for part in row.right for piece in cut(part, room - 3)]
    *earlier, (line, used) = _filled(opening, pieces, room)
    yield from (full for full, _ in earlier)
    if note is None:
        yield line
    elif in_column:
        yield f"{line} && {note.latex}"
    elif used + note.width + 2 <= room:
        yield rf"{line} \qquad {note.latex}"
    else:
        yield line
        yield rf"& \qquad {note.latex}"


def _filled(line: str, pieces: list[str], room: float) -> Iterator[tuple[str, float]]:
    """Each line, with the width that it uses."""
    used = 2.0
    for place, piece in enumerate(pieces):
        if place and used + width(piece) > room:
            yield line, used
            line, used, piece = r"& \qquad {}", 2, re.sub(r"^\\(,|cdot)", r"\\times", piece)
        line, used = f"{line} {piece}", used + width(piece)
    yield line, used
