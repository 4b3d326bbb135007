"""Symbols with their accents, subscripts and superscripts: which of those name it, which count, which operate."""

from __future__ import annotations

import re
from collections.abc import Sequence
from itertools import takewhile
from typing import TYPE_CHECKING

from symderiv.algebra.context import Sort
from symderiv.algebra.term import PI, Term, call, num, sym
from symderiv.readers.manuscript.tokens import Token, Unreadable, spelling, split
from symderiv.readers.manuscript.vocabulary import ACCENTS, FUNCTIONS, MOMENTS, is_digit, is_latin, is_letter, upright

if TYPE_CHECKING:
    from symderiv.readers.manuscript.formula.grammar import Parser

EULER = call("exp", 1)
_TRANSPOSES = (r"\top", r"\mathrm{T}", r"\mathrm{t}", r"\mathbf{T}")
_MARKS = frozenset(r"* \star \dagger \circ + - \prime \perp".split())
_SUBSCRIPT_WORDS = frozenset("min int lin lim init kin".split())


def is_stem(tokens: Sequence[Token]) -> bool:
    """Is it one letter, perhaps with accents?"""
    texts = [token.text for token in tokens if token.text not in ("{", "}") and token.text not in ACCENTS]
    return len(texts) == 1 and is_letter(texts[0])


def read_symbol(parser: Parser, *, declaring: bool = False) -> Term:
    """A superscript that is no part of the name is left to come. In a declaration, only a number is such."""
    _unwrap_accent(parser)
    stem, labels = _stem(parser), ""
    subscript: list[Token] | None = None
    exponent: list[Token] = []
    places: list[str] = []
    indices: list[Term] = []
    scripts = []
    while parser.peek() in ("_", "^", "'"):
        mark = parser.take()
        script = [mark] if mark.text == "'" else parser.script()
        if mark.text == "_" and subscript is None and script:
            subscript = script
            places = [_place(parser, part, indices) for part in _subscript_parts(parser, stem, script)]
        elif mark.text == "_" or not script:
            raise Unreadable("a subscript is doubled, or a script is empty")
        else:
            scripts.append((mark, script))
    name = stem + (f"_{{{','.join(places)}}}" if places else "")
    for mark, script in scripts:
        label = None if exponent else _label(parser, name, script, indices, declaring)
        if label is None:
            exponent += [mark] if mark.text == "'" else [mark, mark.spelled("{"), *script, mark.spelled("}")]
        labels += label or ""
    if exponent:
        parser.tokens = [*parser.tokens[: parser.at], *exponent, *parser.tokens[parser.at :]]
    name += f"^{{{labels}}}" if labels else ""
    return Term("idx", indices, name) if indices else sym(name)


def constant(parser: Parser, symbol: Term) -> Term | None:
    """What `e`, `\\pi` and `I_n` stand for, unless the author has said otherwise."""
    name = symbol.value
    if parser.notation.knows(name):
        return None
    if name == r"\pi":
        return PI
    if name == r"\mathrm{e}" or (name == "e" and parser.reading.has_exponential):
        return EULER
    if name == "e":
        parser.doubt("e may be Euler's number or a variable", "let e real")
    if re.fullmatch(r"(I|\\math(bf|rm|bb)\{I\})(_\{[^,]*\})?", name) and parser.notation.survey.has_matrices:
        return Term("identity")
    return Term("zero") if re.match(r"\\mathbf\{0\}", name) else None


def constant_matrix(parser: Parser) -> Term:
    """`0_n` or `1_n`."""
    digit = parser.take().text
    parser.take()
    size = spelling(parser.script())
    if digit == "0":
        return Term("zero")
    if not re.fullmatch(r"\w+", size):
        raise Unreadable("indicator functions are not read")
    parser.doubt(f"the entries of 1_{{{size}}} are not used")
    parser.notation.seem_matrices.add(f"1_{{{size}}}")
    return sym(f"1_{{{size}}}")


def superscripted(parser: Parser, base: Term, script: list[Token]) -> Term:
    text = spelling(script)
    if text == r"\prime":
        return primed(parser, base)
    if text in _TRANSPOSES or (text == "T" and base != EULER and _is_transpose(parser, base)):
        return call("transpose", base)
    if text in ("-T", r"-\top", r"-\mathrm{T}") and base != EULER and _is_transpose(parser, base):
        return call("transpose", base ** -num(1))
    if base == EULER:
        return call("exp", parser.read(script))
    return base ** parser.read(script)


def primed(parser: Parser, base: Term) -> Term:
    if not any(_may_be_matrix(parser, name) for name in base.free):
        raise Unreadable("a prime may be a derivative or a transpose", "matrix A n by p")
    return call("transpose", base)


def _is_transpose(parser: Parser, base: Term) -> bool:
    if any(parser.notation.has_sort(name, Sort.MATRIX) for name in base.free):
        return True
    if parser.notation.knows("T") or "T" in parser.notation.survey.indices or not base.free:
        return False
    parser.doubt("^T may be a transpose or a power", "let T real")
    return True


def _may_be_matrix(parser: Parser, name: str) -> bool:
    notation = parser.notation
    if name in notation.declared:
        return notation.has_sort(name, Sort.MATRIX)
    return r"\mathbf" in name or name in notation.seem_matrices or notation.survey.has_matrices


def _unwrap_accent(parser: Parser) -> None:
    r"""Read `\hat{\beta_1}` as `\hat{\beta}_1`."""
    start = parser.at
    if parser.peek() in ACCENTS and parser.peek(1) == "{" and is_letter(parser.peek(2)) and parser.peek(3) == "_":
        accent = parser.take()
        letter, mark, *script = parser.bracketed()
        rest = parser.within(script)
        if script and rest.argument() and not rest:
            parser.tokens = [*parser.tokens[:start], accent, letter, mark, *script, *parser.tokens[parser.at :]]
        parser.at = start


def _stem(parser: Parser) -> str:
    accents = []
    while parser.peek() in ACCENTS and len(accents) < 3:
        accents.append(parser.take().text)
    if not accents:
        if not is_letter(parser.coming.text):
            raise parser.unexpected()
        return _word(parser) or parser.take().text
    under = parser.argument()
    if is_stem(under):
        stem = _stem(parser.within([token for token in under if token.text not in ("{", "}")]))
    else:
        stem = spelling(under)
        if not stem or any(token.text in parser.bound for token in under):
            raise Unreadable(f"{accents[-1]} stands over a whole formula")
        if not parser.notation.knows(f"{accents[-1]}{{{stem}}}"):
            parser.doubt(f"{accents[-1]}{{{stem}}} is taken as one symbol", f"define {accents[-1]}{{{stem}}} = ...")
    for accent in reversed(accents):
        stem = f"{accent}{{{stem}}}"
    return stem


def _word(parser: Parser) -> str:
    """Bare letters that spell a name, such as Var or RSS, where they do not multiply."""
    if parser.peek(-1) in ("_", "^") or not is_latin(parser.peek()):
        return ""
    following = takewhile(lambda t: is_latin(t.text) and not t.spaced and not t.gap, parser.tokens[parser.at + 1 :])
    run = parser.peek() + "".join(token.text for token in following)
    notation, name = parser.notation, rf"\mathrm{{{run}}}"
    endings = [word for word in (*FUNCTIONS, *MOMENTS) if len(word) > 1 and run.endswith(word)]
    if len(run) < 2 or (endings and run not in endings and len(run) < len(endings[0]) + 3):
        return ""  # as in `nVar(X)`
    known = notation.knows(name) or name in notation.functions or any(key.startswith(name) for key in notation.declared)
    if not known and run not in endings:
        letters = [letter for letter in run if letter in notation.survey.alone or notation.knows(letter)]
        if len(letters) == len(run) or (run[0].islower() and len(run) < 4) or (len(run) == 2 and letters):
            return ""
        parser.doubt(f"{run} may be one name or a product", f"let {run} real")
    parser.at += len(run)
    return name


def _subscript_parts(parser: Parser, stem: str, script: list[Token]) -> list[list[Token]]:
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


def _place(parser: Parser, part: list[Token], indices: list[Term]) -> str:
    """`#` if the part of a script is an index, which then joins the others; else the label that it is."""
    texts = [token.text for token in part]
    spelled = re.sub(r"\\(?:mathrm|text)\{([^{}]*)\}", r"\1", spelling(part))
    letters = [text for text in texts if is_letter(text)]
    arithmetic = all(is_digit(text) or is_letter(text) or text in "+-()_{}" for text in texts)
    juxtaposed = any(is_letter(one) and is_letter(two) for one, two in zip(texts, texts[1:], strict=False))
    if part and arithmetic and not juxtaposed and all(_counts(parser, letter) for letter in letters):
        try:
            indices.append(parser.read(part))
        except Unreadable:
            pass
        else:
            if texts[0] != "(":
                return "#"
            return "(#)"
    if set(letters) & set(parser.bound) and not (spelled.isalpha() and len(spelled) > 2 and spelled[0] not in "ijk"):
        # The label changes with the index of a sum, so the symbol is a family of its own.
        indices += [sym(letter) for letter in dict.fromkeys(letters) if letter in parser.bound]
        parser.doubt(f"the subscript {spelled} is not read as an index")
    return spelled.replace("#", "")


def _label(parser: Parser, name: str, script: list[Token], indices: list[Term], declaring: bool) -> str | None:
    """The superscript as a part of the name, unless it is an operation."""
    texts, spelled = [token.text for token in script], spelling(script)
    is_exponential = name in ("e", r"\mathrm{e}") and not parser.notation.knows(name)
    if spelled in ("'", r"\prime", r"\prime\prime"):
        is_transpose = _may_be_matrix(parser, name) and parser.peek() != "(" and name not in parser.notation.functions
        return None if is_transpose and not declaring else r"\prime" * max(len(texts), 1)
    if (
        spelled in _TRANSPOSES
        or is_exponential
        or all(is_digit(text) or text == "-" for text in [*texts, "0"][1:-1] + texts[:1])
        and any(map(is_digit, texts))
    ):
        return None
    bare = re.sub(r"\\(?:mathrm|text)\{([^{}]*)\}", r"\1", spelled)
    if texts[0] == "(" and texts[-1] == ")" and len(texts) == 3:
        return f"({_place(parser, script[1:2], indices)})"
    if texts[0] == "(" and texts[-1] == ")" and len(texts) == 5 and texts[2] in "+-" and is_digit(texts[3]):
        if _counts(parser, texts[1]) and texts[1] not in "mn":
            return f"({_place(parser, script[1:4], indices)})"
    worded = len(texts) == 1 and bool(upright(spelled) or spelled.startswith(r"\text")) and upright(spelled) != "e"
    if declaring or worded or set(texts) <= _MARKS or parser.notation.knows(f"{name}^{{{bare}}}"):
        return bare
    run = list(takewhile(is_latin, texts))
    if len(run) > 1 and not all(parser.notation.knows(letter) or _counts(parser, letter) for letter in run):
        if not any(parser.notation.knows(letter) or letter in parser.reading.numbers for letter in run):
            parser.doubt(f"in {name}^{{{spelled}}} the superscript may be a label or a power", f"let {run[0]} real")
            return f"{bare}" if not set(texts) & set(parser.bound) else _place(parser, script, indices)
    return None
