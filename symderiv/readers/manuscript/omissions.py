"""Displays whose brackets do not balance, and displays that state a relation but gave no claim."""

import re
from collections.abc import Iterable, Iterator, Sequence

from symderiv.derivation.claim import Claim
from symderiv.derivation.document import Omission
from symderiv.readers.manuscript.markup import plain
from symderiv.readers.manuscript.source.passages import Comment, Display, Passage
from symderiv.readers.manuscript.tokens import CLOSING, OPENING, Token, Unreadable, spelling, with_depths
from symderiv.readers.manuscript.vocabulary import SIGNS

_PARTNERS = {"(": ")", "[": "]", r"\{": r"\}", "{": "}", r"\begin": r"\end"}
_REVERSED_INTERVAL = re.compile(r"(?:\\in|=|\\subset|\\cup|\\times|\{)\][^][]*[,;]|[,;][^][,;]*\[(?:$|[,.;})\\])")


Cleaned = tuple[Display, list[Token] | Unreadable]


def wanted_displays(passages: Iterable[Passage]) -> Iterator[Cleaned]:
    """What the author's comments pass over is no omission."""
    is_off = skips = False
    for passage in passages:
        if isinstance(passage, Comment):
            word = passage.text.partition("%")[0].strip().lower()
            is_off, skips = word == "off" or (is_off and word != "on"), skips or word == "skip"
        elif isinstance(passage, Display):
            if not (is_off or skips):
                try:
                    yield passage, plain(passage.tokens)
                except Unreadable as problem:
                    yield passage, problem
            skips = False


def broken_brackets(displays: Iterable[Cleaned]) -> Iterator[tuple[Token, str]]:
    return filter(None, (_broken_bracket(tokens) for _, tokens in displays if isinstance(tokens, list)))


def without_claims(displays: Iterable[Cleaned], reported: Iterable[Claim | Omission]) -> Iterator[tuple[Token, str]]:
    lines = {(item.file, item.line) for item in reported}
    for display, tokens in displays:
        if any((token.file, token.line) in lines for token in display.tokens):
            continue
        if isinstance(tokens, Unreadable):
            yield display.opening, tokens.reason
        elif signs := [token for token, depth in with_depths(tokens) if token.text in SIGNS and not depth]:
            yield signs[0], "no step could be made of it"
        elif _has_enclosed_relation(tokens):
            yield display.opening, "its relations stand in a table or an environment that is not read"


def _has_enclosed_relation(tokens: Sequence[Token]) -> bool:
    opened: list[str] = []
    for token in tokens:
        if token.text in SIGNS and opened[-1:] == [r"\begin"]:
            return True
        opened = [*opened, token.text] if token.text in OPENING else opened[:-1] if token.text in CLOSING else opened
    return False


def _broken_bracket(tokens: Sequence[Token]) -> tuple[Token, str] | None:
    """An interval may open with one kind and close with another, and a brace may stand alone beside a stack of rows."""
    if _REVERSED_INTERVAL.search(spelling(tokens)):
        return None
    has_rows = any(token.text in (r"\\", r"\begin") for token in tokens)
    opened: list[tuple[Token, bool]] = []  # with whether a comma has stood directly within it
    for place, token in enumerate(tokens):
        text, coming = token.text, [later.text for later in tokens[place + 1 : place + 3] if later.text != "&"]
        if text in _PARTNERS:
            opened.append((token, False))
        elif text in (",", ";") and opened:
            opened[-1] = (opened[-1][0], True)
        elif text == r"\\" and opened and opened[-1][0].text in "([" and coming[:1] and coming[0] in SIGNS:
            return opened[-1][0], f"this {opened[-1][0].text} is still open where the next step begins"
        elif text in _PARTNERS.values():
            if text == r"\}" and has_rows and not (opened and opened[-1][0].text == r"\{"):
                continue
            if not opened:
                return token, f"this {text} closes nothing"
            opening, has_comma = opened.pop()
            if _PARTNERS[opening.text] != text and not (has_comma and opening.text + text in ("(]", "[)")):
                if {opening.text, text} & {"{", "}", r"\begin", r"\end"}:
                    return None  # TeX's groups need not nest with the brackets that print
                return opening, f"this {opening.text} is closed by {text}"
    for opening, _ in reversed(opened):
        if opening.text != r"\{" or not has_rows:
            return opening, f"this {opening.text} is never closed"
    return None
