"""Habits of notation that show across a whole manuscript."""

import re
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field

from symderiv.readers.manuscript.tokens import Cursor, Token, Unreadable, split
from symderiv.readers.manuscript.vocabulary import TRANSPOSES, is_latin, is_letter


@dataclass
class Survey:
    indices: set[str] = field(default_factory=lambda: set("ijklmnt"))  # letters that count, when in a subscript
    alone: set[str] = field(default_factory=set)  # Latin letters seen with no other letter beside them
    applied: set[str] = field(default_factory=set)  # letters seen as in f(x)
    summed: set[str] = field(default_factory=set)
    updated: set[tuple[str, str]] = field(default_factory=set)  # (a, n) for a_n = a_0 + ...
    labelled: set[str] = field(default_factory=set)  # letters seen with a Latin subscript that is no index, as m_c
    shifted: set[str] = field(default_factory=set)  # letters seen as in x_{t-1}
    iterations: set[str] = field(default_factory=set)  # letters that the prose says count iterations
    acronyms: set[str] = field(default_factory=set)  # runs of capitals that are words of the prose
    has_digamma: bool = False
    has_normal_distribution: bool = False
    has_matrices: bool = False  # the prose or a comment speaks of them
    has_transposes: bool = False
    has_probability_pi: bool = False  # 1 - pi occurs

    def is_label(self, stem: str, subscript: str) -> bool:
        """In a_n = a_0 + n/2, the n says that this is the updated a, and a_0 is no case of it. Nor is it of a_t,
        beside an a_c.
        """
        is_group = subscript in ("t", "m", "l") and stem in self.labelled and subscript not in self.shifted
        return ((stem, subscript) in self.updated or is_group) and subscript not in self.summed

    def take_prose(self, prose: str) -> None:
        self.has_matrices |= bool(re.search(r"\bmatri(x|ces)\b", prose, re.I))
        self.has_digamma |= "digamma" in prose
        self.acronyms.update(re.findall(r"\b[A-Z]{2,5}\b", prose))

    def take_formula(self, tokens: list[Token]) -> None:
        texts = ["", *(token.text for token in tokens), "", "", ""]
        self.updated.update(_updates(tokens))
        if len(set(re.findall(r"(?<![A-Za-z])[TF][PN](?![A-Za-z])", "".join(texts)))) > 1:
            self.acronyms.update(("TP", "FP", "TN", "FN"))  # the counts of a confusion table
        for place, token in enumerate(tokens):
            before, (text, second, third, fourth) = texts[place], texts[place + 1 : place + 5]
            if text in (r"\sum", r"\prod"):
                counters = list(_counters(tokens[place + 1 : place + 40]))
                self.indices.update(counters)
                self.summed.update(counters[:1])
            script = [text for text in texts[place + 3 : place + 7] if text != "{"] if second == "_" else []
            is_lone = third != "{" or script[1:2] == ["}"]
            if script and is_lone and is_latin(script[0]) and script[0].islower() and script[0] not in "ijklmnt":
                self.labelled.add(text)
            if script[1:2] in (["+"], ["-"]) and third == "{":
                self.shifted.add(script[0])
            if script and is_lone and is_latin(script[0]) and r"\dots" in texts[max(place - 3, 0) : place + 1]:
                self.indices.add(script[0])  # the last of x_1, ..., x_d
            self.has_normal_distribution |= text == r"\Phi"
            self.has_transposes |= text in TRANSPOSES and before in ("^", "{")
            self.has_probability_pi |= (text, second, third) == ("1", "-", r"\pi") and fourth not in ("_", "^", "/")
            if is_letter(text) and second == "(" and is_letter(third) and fourth in (")", ",", ";", "|", r"\mid"):
                self.applied.add(text)
            joined = (is_latin(before) and not token.spaced) or (is_latin(second) and not tokens[place + 1].spaced)
            if is_latin(text) and not joined:
                self.alone.add(text)


def _updates(tokens: list[Token]) -> Iterator[tuple[str, str]]:
    """Each letter and subscript that stand on the left of an equation whose right side has the subscript 0."""
    for row in split(tokens, r"\\"):
        sides = [[token.text for token in side if token.text not in "{}&"] for side in split(row, "=")[:2]]
        left, right = _subscripted(sides[0]), _subscripted(sides[-1])
        if len(sides) == 2 and len(left) == 1:
            yield from ((stem, index) for stem, index in left if is_letter(index) and (stem, "0") in right)


def _subscripted(texts: list[str]) -> set[tuple[str, str]]:
    return {(stem, index) for stem, mark, index in zip(texts, texts[1:], texts[2:], strict=False) if mark == "_"}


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
