"""A display cut into rows, and a row into its stretches of mathematics."""

from collections.abc import Iterator

from symderiv.readers.manuscript.tokens import CLOSING, OPENING, Token, with_depths
from symderiv.readers.manuscript.vocabulary import ARROWS, OPERATORS, RELATION_SIGNS, is_prose

_PUNCTUATION = (",", ";", ".", ":")
SPACES = ("&", r"\quad")
ASIDES = (r"\label{", r"\tag{", r"\ref{", r"\note{", r"\intertext{")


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
