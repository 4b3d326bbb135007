"""The pieces of which a report is made, whatever its format. A plain string is text."""

from __future__ import annotations

import re
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field

from symderiv.derivation.mathematics import Row


class Math(str):
    """LaTeX for mathematics."""


class Displayed(Math):
    """An author's own display, within prose."""


class Lead(str):
    """A title that is run into its paragraph."""


class Mark(str):
    """A raised sign that sends the reader to a table's note."""


class Keys(str):
    """Citation keys, joined by commas, for the author's own bibliography."""


class Link(str):
    """The words by which a claim or a table is referred to, such as `(3)` or `(A1)`."""

    id: str
    number: int  # of its equation, if that is what the words give

    def __new__(cls, words: str, id: str, number: int = 0) -> Link:
        link = super().__new__(cls, words)
        link.id, link.number = id, number
        return link


Sentence = list[str]  # text and the pieces above, to be joined


@dataclass(frozen=True)
class Heading:
    title: str
    kind = "heading"

    @property
    def numbered(self) -> bool:
        """Not if it has a number of its own, as `Web Appendix 6` has."""
        return not re.match(r"((Web|Supplementary) )?(e?Appendix|Section|Table)s? [A-Z]?\d|[\d.]+ ", self.title)


@dataclass(frozen=True)
class Paragraph:
    words: Sentence
    continues: bool = False  # the sentence that led to the equation before it
    kind = "paragraph"


@dataclass(frozen=True)
class Item:
    """An assumption or a cited work, hanging from its label."""

    label: str
    words: Sentence
    kind = "item"


@dataclass(frozen=True)
class Equation:
    rows: list[Row]
    number: int
    punctuation: str = "."
    reasons: Mapping[str, Sentence] = field(default_factory=dict)  # by the step of each row
    kind = "equation"


@dataclass(frozen=True)
class Grid:
    """A table."""

    id: str
    label: str
    title: str
    columns: list[Sentence]
    rows: list[list[Sentence]]
    note: Sentence
    kind = "table"


Block = Heading | Paragraph | Item | Equation | Grid


def decimal(digits: str) -> Math:
    mantissa, _, exponent = digits.partition("e")
    return Math(mantissa + (rf" \times 10^{{{int(exponent)}}}" if exponent else ""))


def joined(items: Iterable[Sentence], between: str = ", ", last: str = "") -> Sentence:
    kept = [item for item in items if item]
    gaps = ["", *[between] * (len(kept) - 2), last or between]
    return [piece for gap, item in zip(gaps, kept, strict=False) for piece in [gap, *item] if piece]


def listed(items: Iterable[Sentence]) -> Sentence:
    return joined(items, last=" and ")


def capitalised(words: Sentence) -> Sentence:
    return [words[0][0].upper() + words[0][1:], *words[1:]] if words and type(words[0]) is str else words


def closed(text: str) -> str:
    """With a full stop, unless it has one."""
    return text + "." * (bool(text) and not text.rstrip().endswith((".", "?", "!", ":")))


def alignment(column: Iterable[Sentence]) -> str:
    """Numbers stand to the right, formulas in the centre, and words to the left."""
    pieces = [piece for cell in column for piece in cell if not isinstance(piece, Mark) and piece != "—"]
    if all(re.fullmatch(r"[-−+\d.,%() ]+", piece) for piece in pieces) and any("." in piece for piece in pieces):
        return "right"
    return "centre" if all(isinstance(piece, Math) for piece in pieces) else "left"
