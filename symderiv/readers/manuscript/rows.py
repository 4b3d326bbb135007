"""A display cut into rows, and a row into its stretches of mathematics."""

import re
from collections.abc import Iterator

from symderiv.readers.manuscript.tokens import CLOSING, OPENING, Token, with_depths
from symderiv.readers.manuscript.vocabulary import ARROWS, OPERATORS, RELATION_SIGNS, is_prose

_PUNCTUATION = (",", ";", ".", ":")
SPACES = ("&", r"\quad")
ASIDES = (r"\label{", r"\tag{", r"\ref{", r"\note{", r"\intertext{")


def with_whole_numbers(tokens: list[Token]) -> list[Token]:
    r"""Without the commas of 30,000, and with `\iint` as two signs. In brackets or a script a comma makes a list."""
    tokens = [part for t in tokens for part in ([t.spelled(r"\int")] * 2 if t.text == r"\iint" else [t])]
    shape, lists = [], [False]
    for place, token in enumerate(tokens):
        if token.text in OPENING:
            lists.append(lists[-1] or token.text != "{" or (place > 0 and tokens[place - 1].text in "_^"))
        elif token.text in CLOSING and len(lists) > 1:
            lists.pop()
        is_comma = token.text == "," and not lists[-1] and not any(t.spaced for t in tokens[place : place + 2])
        shape.append("," if is_comma else token.text if token.text in tuple("0123456789._^") else " ")
    numbers = re.finditer(r"(?<![\d,._^])[1-9]\d{0,2}(,\d{3})+(?!,?\d)", "".join(shape))
    commas = {place for number in numbers for place in range(*number.span()) if shape[place] == ","}
    return [token for place, token in enumerate(tokens) if place not in commas]


def rows(tokens: list[Token]) -> Iterator[list[Token]]:
    """A break within brackets is no end of a row, unless a bracket was left open and a new step begins."""
    row: list[Token] = []
    brackets: list[str] = []
    for place, token in enumerate(tokens):
        if token.text in CLOSING:
            del brackets[-1:]
        elif token.text in OPENING:
            brackets.append(token.text)
        within_table = r"\begin" in brackets or (brackets[-1:] == ["{"] and token.text == r"\\")
        if token.text == r"\\" and not within_table:
            coming = [later.text for later in tokens[place + 1 : place + 3] if later.text != "&"]
            if not brackets or (coming and coming[0] in RELATION_SIGNS):
                yield row
                row, brackets = [], []
        elif within_table or not brackets or token.text not in SPACES:
            row.append(token)
    yield row


def pieces(row: list[Token]) -> Iterator[tuple[list[Token], list[Token]]]:
    """The stretches of mathematics in a row, each with the punctuation, spaces and prose before it."""
    before: list[Token] = []
    piece: list[Token] = []
    for place, (token, depth) in enumerate(with_depths(row)):
        text, last = token.text, piece[-1].text if piece else ""
        decimal = text == "." and "".join(later.text for later in row[place + 1 : place + 2]).isdigit()
        parts = (text in (*_PUNCTUATION, *SPACES, *ARROWS, r"\forall") and not decimal) or is_prose(text)
        if depth or not parts or last in ("_", "^", r"\begin"):
            piece.append(token)
        elif last not in OPERATORS and last not in RELATION_SIGNS and not last.startswith(ASIDES):
            if piece:
                yield before, piece
                before, piece = [], []
            before.append(token)
        elif text not in SPACES:
            piece.append(token)
    yield before, piece
