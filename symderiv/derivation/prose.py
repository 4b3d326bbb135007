"""An author's prose, with its mathematics, references and citations told apart."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Formula:
    latex: str
    displayed: bool = False


@dataclass(frozen=True)
class Reference:
    id: str  # of a claim or a remark


@dataclass(frozen=True)
class Citation:
    keys: tuple[str, ...]  # a key that the bibliography lacks is for the author's own BibTeX file
    in_text: bool = False  # it is part of the sentence, and so not in brackets


Part = str | Formula | Reference | Citation


@dataclass(frozen=True)
class Passage:
    """One or more paragraphs: a blank line in its plain text parts them."""

    parts: tuple[Part, ...]
    section: str = ""
    after: str = ""  # the id of the claim without a parent that it follows; empty at the head of its section
    file: str = ""
    line: int = 0
