"""The `symderiv:` comments, read into plain instructions."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from difflib import get_close_matches
from fractions import Fraction

from symderiv.algebra.arithmetic import rational
from symderiv.algebra.context import Sort
from symderiv.algebra.domain import Domain
from symderiv.algebra.operators import RELATIONS
from symderiv.algebra.term import OO, ZERO, Term, call, sym
from symderiv.readers.manuscript.formula.grammar import Grammar, read_formula
from symderiv.readers.manuscript.formula.parser import Reading
from symderiv.readers.manuscript.formula.symbols import read_symbol
from symderiv.readers.manuscript.markup import plain
from symderiv.readers.manuscript.notation import Declaration, Notation
from symderiv.readers.manuscript.source.passages import Comment
from symderiv.readers.manuscript.syntax import CALLED
from symderiv.readers.manuscript.tokens import Token, Unreadable, spelling, split, trimmed, with_depths
from symderiv.readers.manuscript.vocabulary import GREEK, SIGNS

DECLARING = ("let", "random", "function", "matrix")
KEYWORDS = (*DECLARING, "define", "assume", "independent", "normal", "approx", "kernel", "skip", "off", "on", "strict")

_SETS = {r"\\in\s*\\mathbb\s*\{?R\}?(?![_^}])": "real", r"\\in\s*\\mathbb\s*\{?Z\}?(?![_^}])": "integer"}
_PROPERTIES = re.compile(r"(?<![\w\\{])(real|integer|random|function|matrix|symmetric|invertible|positive definite)\b")
_GREEK_NAME = re.compile(rf"(?<![\\a-zA-Z{{])({'|'.join(sorted(name[1:] for name in GREEK))})(?![a-zA-Z])")
_PROSE = re.compile(r"(?<!\S)(and|or|not|the|is|are|be|of|with|where)(?!\S)")
_REVERSED = {"lt": "gt", "le": "ge", "gt": "lt", "ge": "le", "ne": "ne", "eq": "eq"}


@dataclass
class Declared:
    declarations: list[Declaration] = field(default_factory=list)
    assumptions: list[Term] = field(default_factory=list)


@dataclass(frozen=True)
class Regime:
    """Where an approximation is meant to hold. With no variable and no tolerance it is meant exactly."""

    variable: Term | None = None
    point: Term | None = None
    order: int | None = None
    tolerance: Fraction | None = None


def keyword(comment: Comment) -> tuple[str, str]:
    """The comment's first word, and the rest."""
    word, rest = re.findall(r"([a-zA-Z]*)(.*)", comment.text, re.S)[0]
    if word.lower() not in KEYWORDS:
        near = "".join(f" (did you mean {match}?)" for match in get_close_matches(word, KEYWORDS, 1))
        raise Unreadable(f"it must start with one of {', '.join(KEYWORDS)}{near}")
    return word.lower(), re.sub(r"(^|\s)%(\s.*)?$", "", rest).strip()


def formula_tokens(comment: Comment, text: str) -> list[Token]:
    """LaTeX, and also `!=`, `oo`, the names of Greek letters, and a bare `for`."""
    if word := _PROSE.search(re.sub(r"\{[^{}]*\}", "{}", text)):
        raise Unreadable(f"`{word[0]}` is not read here; write one declaration a line, and a remark after ` % `")
    text = _GREEK_NAME.sub(r"\\\1 ", text).replace("!=", r"\ne ")
    text = re.sub(r"(?<![\w\\{])(for|if)(?: all)?\b", r"\\text{\1}", re.sub(r"(?<![\w\\])oo\b", r"\\infty ", text))
    return trimmed(plain(comment.expanded(text)))


def read_names(tokens: list[Token], notation: Notation) -> list[Term]:
    names = []
    for part in split(tokens, ","):
        texts = [token.text for token in part]
        word = re.match(r"[A-Za-z]{2,}", "".join(text if len(text) == 1 else "?" for text in texts))
        if word and not any(token.spaced for token in part[1 : word.end()]):
            part = [part[0].spelled(rf"\mathrm{{{word[0]}}}"), *part[word.end() :]]
        parser = Grammar(part, Reading(notation))
        names.append(read_symbol(parser, declaring=True))
        if parser:
            raise Unreadable(f"{spelling(part)} is not a single name")
    return names


def read_declaration(comment: Comment, notation: Notation) -> Declared:
    word, text = keyword(comment)
    for pattern, meaning in _SETS.items():
        text = re.sub(pattern, f" {meaning} ", text)
    properties = {word, *_PROPERTIES.findall(text)}
    text = _PROPERTIES.sub(" ", text).replace(":", " ")
    if "matrix" in properties:
        return _matrices(comment, text, properties, notation)
    text = re.sub(r"(?<![\\\w])in\b|(?<=[\w}])\s+(?=[\[(][^()]*,|\\?\{[-\d])", r" \\in ", text)
    text = re.sub(r"\\in\s+\\in\b", r"\\in", text)
    sort = Sort.RANDOM if "random" in properties else Sort.FUNCTION if "function" in properties else Sort.SCALAR
    subject, bounds, values = _restrictions(formula_tokens(comment, text), notation)
    parts = split(subject, ",")
    if any(without_square(part) != part for part in parts):  # `let \sigma^2 > 0` says nothing of the sign of sigma
        roots = [name for part in parts for name in read_names(without_square(part), notation)]
        if values or "integer" in properties:
            raise Unreadable("a square takes only bounds, as in let s^2 > 0")
        named = [root if without_square(part) == part else root**2 for root, part in zip(roots, parts, strict=True)]
        assumed = [call(op, name, bound) for name in named for op, bound in bounds]
        return Declared([Declaration(root, sort) for root in roots], assumed)
    if sort is Sort.FUNCTION:
        subject = without_arguments(subject)
    numeric = [f"{RELATIONS[op]} {rational(bound)}" for op, bound in bounds if _is_numeric(op, bound)]
    domain = Domain.parse(" ".join(["integer" if "integer" in properties else "real", values, *numeric]))
    heads = read_names(subject, notation)
    others = [call(op, head, bound) for head in heads for op, bound in bounds if not _is_numeric(op, bound)]
    if sort is Sort.FUNCTION:
        heads = [sym(head.value + CALLED) for head in heads]
    return Declared([Declaration(head, sort, domain) for head in heads], others)


def read_regime(comment: Comment, notation: Notation) -> Regime:
    text = keyword(comment)[1]
    if text == "exact":
        return Regime()
    if within := re.fullmatch(r"within\s+(\d{1,9}\.?\d{0,9}|\.\d{1,9})\s*(\\?%)?", text):
        return Regime(tolerance=Fraction(within[1]) / (100 if within[2] else 1))
    approach, order = re.findall(r"^(?:as\s)?(.*?)(?:,?\s+order\s+([1-9]\d?))?$", text.replace("->", r"\to "), re.S)[0]
    parts = split(formula_tokens(comment, approach), r"\to")
    if len(parts) != 2:
        raise Unreadable(r"write approx x \to 0, approx x \to 0 order 2, approx within 5% or approx exact")
    variable, point = (read_formula(part, Reading(notation)) for part in parts)
    if variable.op not in ("sym", "idx"):
        raise Unreadable("a single symbol must tend to the point")
    return Regime(variable, point, int(order) if order else None)


def _is_numeric(op: str, bound: Term) -> bool:
    return op != "eq" and rational(bound) is not None


def without_square(tokens: list[Token]) -> list[Token]:
    """`s^2` and `s^{2}_x` name s and s_x."""
    for place, (_, depth) in enumerate(with_depths(tokens)):
        for square in ("^2", "^{2}"):
            if not depth and spelling(tokens[place : place + len(square)]) == square:
                return tokens[:place] + tokens[place + len(square) :]
    return tokens


def without_arguments(tokens: list[Token]) -> list[Token]:
    """`f(x), g(x, y)` names f and g."""
    kept: list[Token] = []
    dropping = False
    for token, depth in with_depths(tokens):
        dropping = dropping or (token.text == "(" and not depth)
        kept += [] if dropping else [token]
        dropping = dropping and (depth > 0 or token.text != ")")
    return kept


def _restrictions(tokens: list[Token], notation: Notation) -> tuple[list[Token], list[tuple[str, Term]], str]:
    """The names, their bounds, and the text of the finite set in which they lie."""
    subject, *sets = split(tokens, r"\in")
    if sets:
        return trimmed(subject), *_membership(sets[-1], notation)
    sides = [trimmed(side) for side in split(tokens, *SIGNS)]
    ops = [SIGNS[token.text] for token, depth in with_depths(tokens) if not depth and token.text in SIGNS]
    if not set(ops) <= set(RELATIONS) - {"eq"}:
        raise Unreadable("let gives a range; for an equation write define or assume")
    place = 1 if len(sides) == 3 and ops[0][0] == ops[1][0] and _starts_name(sides[1]) else 0
    place = 1 if len(sides) > 1 and not _starts_name(sides[0]) else place
    if len(sides) > 3:
        raise Unreadable("declare one range a line, and write longer chains with assume")
    bounds = [(_REVERSED[ops[0]], sides[0])] if place else []
    bounds += zip(ops[place:], sides[place + 1 :], strict=True)
    if len(sides) > 2 and any(len(split(side, ",")) > 1 for _, side in bounds):
        raise Unreadable("declare one range a line")
    reading = Reading(notation)
    terms = [(op, read_formula(side, reading)) for op, side in bounds]
    if any(bound.op == "mul" and bound.args[0] == ZERO for _, bound in terms) or reading.doubts:
        raise Unreadable("a bound has no single reading; put a remark after ` % `")
    return sides[place], [(op, bound) for op, bound in terms if bound not in (OO, -OO)], ""


def _starts_name(tokens: list[Token]) -> bool:
    return bool(tokens) and not re.match(r"[-+\d.(]|\\(frac|infty|sqrt)", tokens[0].text)


def _membership(tokens: list[Token], notation: Notation) -> tuple[list[tuple[str, Term]], str]:
    opening, closing = (tokens[0].text, tokens[-1].text) if tokens else ("", "")
    if opening not in ("(", "[", "{", r"\{"):
        raise Unreadable("write a range such as > 0, integer >= 1, in (0, 1) or in {0, 1}")
    ends = [read_formula(part, Reading(notation)) for part in split(tokens[1:-1], ",")]
    if "{" in opening:
        return [], "{" + ", ".join(str(rational(end)) for end in ends) + "}"
    if len(ends) != 2 or closing not in (")", "]"):
        raise Unreadable("an interval has two ends")
    bounds = [("gt" if opening == "(" else "ge", ends[0]), ("lt" if closing == ")" else "le", ends[1])]
    return [(op, end) for op, end in bounds if end not in (OO, -OO)], ""


def _matrices(comment: Comment, text: str, properties: set[str], notation: Notation) -> Declared:
    found = re.fullmatch(r"(.*\S)\s+(\S+)\s+(?:by|\\times)\s+([^\s,]+)[\s,]*(?:and\s*)?", text.strip())
    if not found or "random" in properties:
        raise Unreadable("write matrix A n by p, or matrix y n by 1 for a vector")
    rows, columns = (read_formula(formula_tokens(comment, size), Reading(notation)) for size in found.groups()[1:])
    heads = read_names(formula_tokens(comment, found[1]), notation)
    declarations = [Declaration(head, Sort.MATRIX, shape=(rows, columns)) for head in heads]
    return Declared(declarations, [fact for head in heads for fact in _matrix_facts(head, properties)])


def _matrix_facts(matrix: Term, properties: set[str]) -> Iterator[Term]:
    if "symmetric" in properties:
        yield call("eq", call("transpose", matrix), matrix)
    if "invertible" in properties:
        yield call("ne", call("det", matrix), 0)
    if "positive definite" in properties:
        yield call("positive_definite", matrix)
