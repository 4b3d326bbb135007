"""Which relations read as side conditions when no word introduces them."""

from symderiv.readers.manuscript.tokens import Token, split
from symderiv.readers.manuscript.vocabulary import ACCENTS, RELATION_SIGNS, is_letter


def restricts(piece: list[Token]) -> bool:
    """Is it like `x > 0`, `0 < p < 1` or `i = 1`, which restrict the statement before them?"""
    sides = split(piece, *RELATION_SIGNS)
    texts = [token.text for token in piece]
    if "=" in texts:
        return len(texts) == 3 and texts[0] in "ijklt" and texts[2] in "01"
    return len(sides) > 1 and r"\sim" not in texts and r"\approx" not in texts and min(map(len, sides)) <= 3


def bounds_symbol(piece: list[Token]) -> bool:
    """Is one side a lone symbol, as in `x_i > y + 1` or `|r| < 1`, that no formula on another side holds?"""
    sides = split(piece, *RELATION_SIGNS)
    in_formulas = {token.text for side in sides if not _lone_letter(side) for token in side}
    return any(letter not in in_formulas for letter in filter(None, map(_lone_letter, sides)))


def _lone_letter(side: list[Token]) -> str:
    texts = [token.text for token in side if token.text not in ("|", r"\lvert", r"\rvert", "{", "}", *ACCENTS)]
    is_member = texts[1:2] == ["_"] and all(text.isalnum() or is_letter(text) or text == "," for text in texts[2:])
    return texts[0] if texts and is_letter(texts[0]) and (len(texts) == 1 or is_member) else ""
