"""An author's prose, with its mathematics, references and citations told apart."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Formula:
    latex: str
    displayed: bool = False


@dataclass(frozen=True)
class Reference:
    id: str  # of a claim, a remark or a table


@dataclass(frozen=True)
class Citation:
    keys: tuple[str, ...]  # a key that the bibliography lacks is for the author's own BibTeX file
    in_text: bool = False  # it is part of the sentence, and so not in brackets


Word = str | Formula | Reference | Citation
Words = tuple[Word, ...]


@dataclass(frozen=True)
class Cell:
    words: Words = ()  # with none, it shows the value of its claim
    claim: str = ""  # the id of the claim that gives it, or checks it


@dataclass(frozen=True)
class Table:
    id: str
    title: str
    columns: tuple[Cell, ...]
    rows: tuple[tuple[Cell, ...], ...]
    note: Words = ()
    label: str = ""  # in place of its number: "Web Table 2"

    @property
    def claims(self) -> list[str]:
        return list(dict.fromkeys(cell.claim for row in self.rows for cell in row if cell.claim))


Part = Word | Table


@dataclass(frozen=True)
class Passage:
    """One or more paragraphs: a blank line in its plain text parts them. A table is a passage of its own."""

    parts: tuple[Part, ...]
    section: str = ""
    before: str = ""  # the id of the next claim that was written in its section; empty at the end
    file: str = ""
    line: int = 0
