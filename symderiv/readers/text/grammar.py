"""The grammar of one-line text, its limits, and messages that point at the place."""

import re
from functools import cache

from lark import Lark, Token, Tree, UnexpectedCharacters, UnexpectedInput, UnexpectedToken

from symderiv.errors import InputError

LONGEST_TEXT = 20_000
DEEPEST_NESTING = 100

_GRAMMAR = r"""
?start: clauses | clauses (_OR clauses)+ -> any
?clauses: clause | clause (_AND clause)+ -> all
?clause: negation | has_law | sum BAR conditions TILDE sum -> conditional_law | relation AS NAME _ARROW sum -> approach
has_law: sum TILDE sum
conditions: event ("," event)*
?event: conjunction | conjunction (_OR conjunction)+ -> any
?conjunction: negation | negation (_AND negation)+ -> all
?negation: relation | NOT negation -> negated
?relation: sum | sum (RELATION sum)+ -> chain
?sum: product | product ((PLUS | MINUS) product)+ -> sum
?product: signed | signed ((TIMES | DIVIDE) signed)+ -> product
?signed: power | (PLUS | MINUS) signed -> signed | NUMBER word_power -> implicit
?power: word_power | NUMBER | NUMBER POWER signed -> power | NUMBER SUPERSCRIPT -> raised
?word_power: atom | atom POWER signed -> power | atom SUPERSCRIPT -> raised
?atom: NAME
     | NAME "(" arguments [(BAR | SEMICOLON) arguments] ")" -> call
     | NAME "[" arguments "]" -> member
     | "(" start ")" -> bracket
     | "(" start ("," start)+ ")" -> group
     | "[" arguments "]" -> rows
arguments: argument ("," argument)*
?argument: event | has_law

_OR.2: /or\b/
_AND.2: /and\b/
NOT.2: /not(?=\s+(?!(and|or)\b)\w)/
AS.2: /as(?=\s+\w+\s*(->|→))/
_ARROW.2: /->|→/
TILDE: /[~∼]/
RELATION: /<=|>=|!=|==|[=<>≤≥≠⩽⩾]/
PLUS: "+"
MINUS: /[-−–]/
POWER.2: /\^|\*\*/
TIMES: /[*×·⋅∗]/
DIVIDE: /[\/÷∕]/
BAR: "|"
SEMICOLON: ";"
SUPERSCRIPT: /⁻?[⁰¹²³⁴⁵⁶⁷⁸⁹]+/
NUMBER: /([0-9]+\.?[0-9]*|\.[0-9]+)([eE][-+−]?[0-9]+)?/
NAME: /[∞√]|[^\W\d⁰¹²³⁴⁵⁶⁷⁸⁹¼-¾⅐-⅞][^\W⁰¹²³⁴⁵⁶⁷⁸⁹¼-¾⅐-⅞]*/
%ignore /[\s\u200b\ufeff]+/
"""

_HINTS = {
    "!": "write factorial(n)",
    "|": "write abs(x), or a condition as in E(Y | X) or Y | X ~ Poisson(X)",
    "\\": "this is plain text, not LaTeX; `symderiv verify` reads LaTeX files",
    "{": "use round brackets",
    "[": "an index follows a name, as in x[j]",
    "->": "write limit(f, x, a), or A = B + O(1/n) as n -> oo",
    "⊥": "write independent(X, Y)",
    "&": "write and",
    "%": "write a fraction or a decimal",
    "'": "write diff(f, x) for a derivative",
    "≈": "state the error, as in A = B + O(x^2)",
    ")": "this bracket closes nothing, or something is missing before it",
}


def located(text: str, position: int, problem: str) -> InputError:
    """An error that shows the text with a caret under the place."""
    start = max(0, position - 60)
    excerpt = re.sub(r"[\s\x00-\x1f]", " ", text[start : position + 40])
    return InputError(f"{problem} (column {position + 1})\n  {excerpt}\n  {' ' * (position - start)}^")


def parse(text: str) -> Tree | Token:
    if len(text) > LONGEST_TEXT:
        raise InputError(f"the text has {len(text):,} characters; the limit is {LONGEST_TEXT:,}")
    if not text.strip():
        raise InputError("the text is empty")
    try:
        tree = _parser().parse(text)
    except UnexpectedInput as error:
        raise _explained(text, error) from None
    level: list[Tree | Token] = [tree]
    for _ in range(3 * DEEPEST_NESTING):
        level = [child for node in level if isinstance(node, Tree) for child in node.children]
    if level:
        raise too_deep()
    return tree


def too_deep() -> InputError:
    return InputError(f"the formula is nested too deeply; the limit is {DEEPEST_NESTING} levels")


@cache
def _parser() -> Lark:
    return Lark(_GRAMMAR, parser="lalr", lexer="basic", maybe_placeholders=False, propagate_positions=True)


def _stray_bar(text: str) -> int | None:
    """Outside all brackets, a bar belongs before a `~`."""
    bars = (bar.start() for bar in re.finditer(r"\|(?!.*[~∼])", text, re.S))
    return next((bar for bar in bars if text.count("(", 0, bar) == text.count(")", 0, bar)), None)


def _explained(text: str, error: UnexpectedInput) -> InputError:
    if isinstance(error, UnexpectedToken) and error.token.type == "$END":
        if text.count("(") + text.count("[") > text.count(")") + text.count("]"):
            return located(text, len(text), "a bracket is never closed")
        if _stray_bar(text) is None:
            return located(text, len(text), "the text ends too early")
    position = error.pos_in_stream or 0
    found = text[position] if isinstance(error, UnexpectedCharacters) else str(getattr(error, "token", ""))
    if found == "," and re.fullmatch(r"\d,\d", text[max(position - 1, 0) : position + 2]):
        return located(text, position, "a comma inside a number: write decimals with a point, and no separators")
    if (bar := _stray_bar(text)) is not None and (bar <= position or not found):
        position, found = bar, "|"
    if found in _HINTS:
        return located(text, position, f"unexpected {found!r}: {_HINTS[found]}")
    if re.match(r"[\w(]", found) and re.search(r"[\w)\]]\s*$", text[:position]):
        return located(text, position, f"an operator, such as *, is missing before {found!r}")
    return located(text, position, f"unexpected {found!r}")
