"""Subscripts and superscripts of a symbol: which name it, which count, and which operate."""

from __future__ import annotations

import re
from itertools import pairwise, takewhile

from symderiv.algebra.term import Term, sym
from symderiv.readers.manuscript.formula.parser import Parser
from symderiv.readers.manuscript.indices import in_order
from symderiv.readers.manuscript.syntax import is_capital
from symderiv.readers.manuscript.tokens import Token, Unreadable, spelling, split
from symderiv.readers.manuscript.vocabulary import TRANSPOSES, is_digit, is_latin, is_letter, upright

_MARKS = frozenset(r"* \star \dagger \circ + - \prime \perp".split())
_SUBSCRIPT_WORDS = frozenset("min int lin lim init kin".split())


def subscript_parts(parser: Parser, stem: str, script: list[Token]) -> list[list[Token]]:
    parts = split(script, ",")
    texts = [token.text for token in script]
    if len(parts) > 1 or len(script) == 1 or "".join(texts) in _SUBSCRIPT_WORDS:
        return parts
    if all(map(is_digit, texts)):
        rank = f"{stem}_{{{','.join('#' * len(texts))}}}"
        return [[token] for token in script] if parser.notation.knows(rank) else parts
    counting = [text for text in texts if _counts(parser, text)]
    others = [text for text in texts if text not in counting]
    simple = all(is_digit(text) or is_letter(text) or text in (r"\cdot", r"\bullet", ".") for text in others)
    is_word = len(texts) > 2 and any(map(is_latin, others))
    return [[token] for token in script] if counting and simple and not is_word else parts


def _counts(parser: Parser, letter: str) -> bool:
    return letter in parser.bound or parser.notation.counts(letter)


def script_place(parser: Parser, part: list[Token], indices: list[Term]) -> str:
    """`#` if the part of a script is an index, which then joins the others; else the label that it is."""
    texts = [token.text for token in part]
    spelled = re.sub(r"\\(?:mathrm|text)\{([^{}]*)\}", r"\1", spelling(part))
    letters = [text for text in texts if is_letter(text)]
    arithmetic = all(is_digit(text) or is_letter(text) or text in "+-()_{}" for text in texts)
    juxtaposed = any(is_letter(one) and is_letter(two) for one, two in pairwise(texts))
    is_code = len(texts) > 1 and texts[0] == "0" and is_digit(texts[1])  # 01 is not 1
    if part and arithmetic and not juxtaposed and not is_code and all(_counts(parser, letter) for letter in letters):
        try:
            indices.append(in_order(parser.read_exactly(part)))
        except Unreadable:
            pass
        else:
            if texts[0] != "(":
                return "#"
            return "(#)"
    if (texts[-2:-1] == ["_"] or texts[:-1] == [r"\setminus"]) and len(texts) < 4 and _counts(parser, texts[-1]):
        indices.append(sym(texts[-1]))
        return spelled.removesuffix(texts[-1]) + "#"
    if set(letters) & set(parser.bound) and not (spelled.isalpha() and len(spelled) > 2 and spelled[0] not in "ijk"):
        # The label changes with the index of a sum, so the symbol is a family of its own.
        indices += [sym(letter) for letter in dict.fromkeys(letters) if letter in parser.bound]
        parser.doubt(f"the subscript {spelled} is not read as an index")
    return spelled.replace("#", "")


def script_label(parser: Parser, name: str, script: list[Token], indices: list[Term], declaring: bool) -> str | None:
    """The superscript as a part of the name, unless it is an operation."""
    texts, spelled = [token.text for token in script], spelling(script)
    is_exponential = name in ("e", r"\mathrm{e}") and not parser.notation.knows(name)
    if spelled in ("'", r"\prime", r"\prime\prime"):
        is_transpose = (
            parser.notation.may_be_matrix(name) and parser.peek() != "(" and name not in parser.notation.functions
        )
        return None if is_transpose and not declaring else r"\prime" * max(len(texts), 1)
    if spelled in ("11", "12", "21", "22") and is_capital(name) and parser.notation.may_be_matrix(name):
        return spelled  # a block of an inverse
    if spelled in ("0", "1") and name.partition("_")[0] == "Y":
        return f"({script_place(parser, script, indices)})"  # a potential outcome: nobody writes these powers
    letters = {text for text in texts if is_letter(text)}
    if letters and letters <= parser.notation.survey.iterations and not is_exponential and texts[0] != "(":
        indices.append(in_order(parser.read_exactly(script)))
        parser.doubt(f"the superscript {spelled} is taken to count iterations")
        return "(#)"
    if spelled in TRANSPOSES or is_exponential or re.fullmatch(r"[-\d]*\d[-\d]*", spelled):
        return None
    bare = re.sub(r"\\(?:mathrm|text)\{([^{}]*)\}", r"\1", spelled)
    if texts[0] == "(" and texts[-1] == ")" and len(texts) == 3:
        return f"({script_place(parser, script[1:2], indices)})"
    if re.fullmatch(r"\([^mn][+-]\d\)", spelled) and _counts(parser, texts[1]):
        return f"({script_place(parser, script[1:4], indices)})"
    worded = len(texts) == 1 and bool(upright(spelled) or spelled.startswith(r"\text")) and upright(spelled) != "e"
    if declaring or worded or set(texts) <= _MARKS or parser.notation.knows(f"{name}^{{{bare}}}"):
        return bare
    if re.fullmatch(r"[A-Z]+\([A-Z]+\)", spelled):
        return spelled
    run = list(takewhile(is_latin, texts))
    has_number = any(parser.notation.knows(letter) or letter in parser.reading.numbers for letter in run)
    if len(run) < 2 or has_number or all(_counts(parser, letter) for letter in run):
        return None
    parser.doubt(f"in {name}^{{{spelled}}} the superscript may be a label or a power", f"let {run[0]} real")
    return script_place(parser, script, indices) if set(texts) & set(parser.bound) else bare
