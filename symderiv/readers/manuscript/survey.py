"""Habits of notation that show across a whole manuscript."""

import re
from collections.abc import Iterable
from dataclasses import dataclass, field

from symderiv.readers.manuscript.tokens import Cursor, Token, Unreadable
from symderiv.readers.manuscript.vocabulary import TRANSPOSES, is_latin, is_letter


@dataclass
class Survey:
    indices: set[str] = field(default_factory=lambda: set("ijklmnt"))  # letters that count, when in a subscript
    alone: set[str] = field(default_factory=set)  # Latin letters seen with no other letter beside them
    applied: set[str] = field(default_factory=set)  # letters seen as in f(x)
    has_normal_distribution: bool = False
    has_matrices: bool = False  # the prose or a comment speaks of them
    has_transposes: bool = False
    has_probability_pi: bool = False  # 1 - pi occurs

    def take_prose(self, prose: str) -> None:
        self.has_matrices |= bool(re.search(r"\bmatri(x|ces)\b", prose, re.I))

    def take_formula(self, tokens: list[Token]) -> None:
        texts = ["", *(token.text for token in tokens), "", "", ""]
        for place, token in enumerate(tokens):
            before, (text, second, third, fourth) = texts[place], texts[place + 1 : place + 5]
            if text in (r"\sum", r"\prod"):
                self.indices.update(_counters(tokens[place + 1 : place + 40]))
            self.has_normal_distribution |= text == r"\Phi"
            self.has_transposes |= text in TRANSPOSES and before in ("^", "{")
            self.has_probability_pi |= (text, second, third) == ("1", "-", r"\pi") and fourth not in ("_", "^", "/")
            if is_letter(text) and second == "(" and is_letter(third) and fourth in (")", ",", ";", "|", r"\mid"):
                self.applied.add(text)
            joined = (is_latin(before) and not token.spaced) or (is_latin(second) and not tokens[place + 1].spaced)
            if is_latin(text) and not joined:
                self.alone.add(text)


def _counters(scripts: list[Token]) -> Iterable[str]:
    """The index of a sum, and its upper bound if that is a letter."""
    cursor = Cursor(scripts)
    try:
        while cursor.accept("_", "^"):
            texts = [token.text for token in cursor.argument()]
            if texts and is_letter(texts[0]) and texts[1:2] in ([], ["="], ["-"]):
                yield texts[0]
    except Unreadable:
        return
