"""Symbols with their accents and scripts, and the few that stand for constants."""

from __future__ import annotations

import re
from collections.abc import Sequence
from itertools import takewhile

from symderiv.algebra.term import PI, Term, call, num, sym
from symderiv.readers.manuscript.formula.parser import Parser
from symderiv.readers.manuscript.formula.scripts import script_label, script_place, subscript_parts
from symderiv.readers.manuscript.notation import Bars
from symderiv.readers.manuscript.syntax import spelled
from symderiv.readers.manuscript.tokens import Token, Unreadable, spelling
from symderiv.readers.manuscript.vocabulary import (
    ACCENTS,
    ACRONYMS,
    FUNCTIONS,
    MOMENTS,
    TRANSPOSES,
    is_latin,
    is_letter,
)

EULER = call("exp", 1)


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
    scripts, start = [], parser.at
    named: list[Token] = []  # the scripts that belong to the name, as written
    while parser.peek() in ("_", "^", "'"):
        here, mark = parser.at, parser.take()
        script = [mark] if mark.text == "'" else parser.script()
        if mark.text == "_" and subscript is None and script:
            subscript = script
            named += parser.tokens[here : parser.at]
            parts = subscript_parts(parser, stem, script)
            places = [spelling(parts.pop(0))] if parser.notation.survey.is_label(stem, spelling(parts[0])) else []
            places += [script_place(parser, part, indices) for part in parts]
        elif mark.text == "_" or not script:
            raise Unreadable("a subscript is doubled, or a script is empty")
        else:
            is_starred = len(script) == 2 and script[0].text in ("*", r"\star") and script[1].text.isdigit()
            parts_written = [([one], [mark, one]) for one in script]  # a mark and then a power
            scripts += parts_written if is_starred else [(script, list(parser.tokens[here : parser.at]))]
    name = stem + (f"_{{{','.join(places)}}}" if places else "")
    for script, written in scripts:
        label = None if exponent else script_label(parser, name, script, indices, declaring)
        (exponent if label is None else named).extend(written)
        labels += label or ""
    if exponent:
        parser.tokens = [*parser.tokens[:start], *named, *exponent, *parser.tokens[parser.at :]]
        parser.at = start + len(named)
    name += f"^{{{labels}}}" if labels else ""
    return Term("idx", indices, name) if indices else sym(name)


def constant(parser: Parser, symbol: Term) -> Term | None:
    """What `e`, `\\pi` and `I_n` stand for, unless the author has said otherwise."""
    name = symbol.value
    if parser.notation.knows(name):
        return None
    if name == r"\pi" and not parser.notation.survey.has_probability_pi:
        return PI
    if name == r"\pi":
        parser.doubt(r"\pi may be a probability or the constant", r"let \pi in (0, 1)")
    if name == r"\mathrm{e}" or (name == "e" and parser.reading.has_exponential):
        return EULER
    if name == "e":
        parser.doubt("e may be Euler's number or a variable", "let e real", Bars.SUSPICION)
    if re.fullmatch(r"(I|\\math(bf|rm|bb)\{I\})(_\{[^,]*\})?", name) and parser.notation.has_matrices:
        return Term("identity", [sym(size[1])] if (size := re.search(r"_\{([a-zA-Z])\}", spelled(symbol))) else [])
    if re.fullmatch(r"\\mathbf\{1\}(_\{[^,]*\})?", name):
        return Term("ones", [sym(size[1])] if (size := re.search(r"_\{([a-zA-Z])\}", spelled(symbol))) else [])
    return Term("zero") if re.match(r"\\mathbf\{0\}", name) else None


def constant_matrix(parser: Parser) -> Term:
    """`0_n` or `1_n`."""
    digit = parser.take().text
    parser.take()
    size = spelling(parser.script())
    if digit == "0":
        return Term("zero")
    if not re.fullmatch("[a-zN]", size):
        raise Unreadable("a 1 with this subscript is not read")
    return Term("ones", [sym(size)])


def superscripted(parser: Parser, base: Term, script: list[Token]) -> Term:
    text = spelling(script)
    if text == r"\prime":
        return primed(parser, base)
    if text in TRANSPOSES or (text == "T" and base != EULER and _is_transpose(parser, base)):
        return call("transpose", base)
    if text in ("-T", r"-\top", r"-\mathrm{T}") and base != EULER and _is_transpose(parser, base):
        return call("transpose", base ** -num(1))
    if base == EULER:
        return call("exp", parser.read(script))
    return base ** parser.read(script)


def primed(parser: Parser, base: Term) -> Term:
    if not any(parser.notation.may_be_matrix(name) for name in base.free):
        raise Unreadable("a prime may be a derivative or a transpose", "matrix A n by p")
    return call("transpose", base)


def _is_transpose(parser: Parser, base: Term) -> bool:
    if any(map(parser.notation.involves_matrices, base.free)):
        return True
    is_number = all(name in parser.notation.declared for name in base.free)
    if is_number or parser.notation.knows("T") or "T" in parser.notation.survey.indices:
        return False
    parser.doubt("^T may be a transpose or a power", "let T real")
    return True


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
    accents: list[str] = []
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
    if not known and run not in endings and (run in ACRONYMS or run in notation.survey.acronyms):
        parser.doubt(f"{run} may be one name or a product", f"let {run} real")
    elif not known and run not in endings:
        letters = [letter for letter in run if letter in notation.survey.alone or notation.knows(letter)]
        if len(letters) == len(run) or (run[0].islower() and len(run) < 4) or (len(run) == 2 and letters):
            return ""
        parser.doubt(f"{run} may be one name or a product", f"let {run} real")
    parser.at += len(run)
    return name
