"""The sides of a chain as terms, each read in the light of the others."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, replace
from itertools import pairwise

from symderiv.algebra.term import Term, sym
from symderiv.readers.manuscript.binding.matrix_names import observe
from symderiv.readers.manuscript.formula.grammar import read_formula
from symderiv.readers.manuscript.formula.parser import Reading
from symderiv.readers.manuscript.notation import Bars, Doubt, Notation
from symderiv.readers.manuscript.syntax import CALLED
from symderiv.readers.manuscript.tokens import CLOSING, DEEPEST_NESTING, OPENING, Token, Unreadable, spelling, trimmed

_DEEPEST_TERM = 100
_MOST_READINGS = 3


@dataclass(frozen=True)
class Side:
    term: Term | None
    doubts: tuple[Doubt, ...] = ()  # the first says why there is no term, if there is none
    text: str = ""
    others: tuple[tuple[str, Term], ...] = ()  # each kind of ambiguity in it, and the term with that read otherwise


def read_sides(sides: list[list[Token]], notation: Notation) -> list[Side]:
    sides = _with_primed_indices([trimmed(side) for side in sides])
    texts = [token.text for side in sides for token in side]
    powers = (texts[place + 1 : place + 4] for place, pair in enumerate(pairwise(texts)) if pair == ("e", "^"))
    is_power = any(power[1:2] != ["2"] or len(texts) < 8 for power in powers)
    is_entropy = r"\pi" in texts and not {r"\mathrm{log}", r"\mathrm{ln}"}.isdisjoint(texts)  # as in log(2 pi e)
    reading = Reading(notation, has_exponential=is_power or is_entropy, tolerant=True)
    first = [_side(side, reading) for side in sides]
    known = set(reading.numbers)
    # A letter that some side uses as a number is one before a bracket too, so read again what was in doubt.
    again = [
        _side(tokens, reading) if side.term and _calls(side.term) & known else side
        for tokens, side in zip(sides, first, strict=True)
    ]
    observe([side.term for side in again if side.term], notation)
    return again


def _calls(term: Term) -> set[str]:
    """The letters that were taken for functions, or for a part of a label."""
    names = {node.value for node in term.walk() if node.op in ("apply", "density", "sym", "idx")}
    return {part for name in names for part in (name.removesuffix(CALLED), *name.partition("^")[2]) if part != name}


def _side(tokens: list[Token], reading: Reading) -> Side:
    reading.doubts, reading.ambiguities = [], []
    try:
        _check_brackets(tokens)
        term = read_formula(tokens, reading)
        _check_depth(term)
    except Unreadable as problem:
        return Side(None, (Doubt(problem.reason, problem.comment),))
    factors = (part for node in term.walk() if node.op in ("mul", "pow") for part in node.args)
    indices = (name for node in term.walk() if node.op == "idx" for name in node.free)
    if "i" in term.free and sym("i") in factors and "i" not in indices and not reading.notation.knows("i"):
        reading.doubts.append(Doubt("i may be the imaginary unit", "let i integer", Bars.SUSPICION))
    others = []
    for kind in list(dict.fromkeys(reading.ambiguities))[:_MOST_READINGS]:
        apart = replace(reading, flipped=kind, doubts=[], ambiguities=[], numbers=set(reading.numbers))
        others.append((kind, read_formula(tokens, apart)))
    return Side(term, tuple(dict.fromkeys(reading.doubts)), spelling(tokens), tuple(others))


def _with_primed_indices(sides: list[list[Token]]) -> list[list[Token]]:
    """A k' that a sum runs over is a letter of its own."""
    text = " ".join(token.text for side in sides for token in side)
    primed = set(re.findall(r"\\(?:sum|prod) _ \{ (\S+) '", text))

    def merged(side: list[Token]) -> Iterator[Token]:
        for before, token, after in zip([None, *side], side, [*side[1:], None], strict=False):
            if token.text in primed and after and after.text == "'":
                yield token.spelled(rf"\mathit{{{token.text}'}}")
            elif not (token.text == "'" and before and before.text in primed):
                yield token

    return [list(merged(side)) for side in sides] if primed else sides


def _check_brackets(tokens: list[Token]) -> None:
    if not tokens:
        raise Unreadable("one side of the sign is empty")
    opened: list[str] = []
    for token in tokens:
        if token.text in CLOSING and not opened:
            raise Unreadable(f"the bracket {token.text} is never opened")
        opened = opened[:-1] if token.text in CLOSING else [*opened, token.text] if token.text in OPENING else opened
        if len(opened) > DEEPEST_NESTING:
            raise Unreadable(f"it is nested more than {DEEPEST_NESTING} levels deep")
    if opened:
        raise Unreadable(f"the bracket {opened[0]} is never closed")


def _check_depth(term: Term) -> None:
    level = {term}
    for _ in range(_DEEPEST_TERM):
        level = {arg for node in level for arg in node.args}
    if level:
        raise Unreadable(f"it is nested more than {_DEEPEST_TERM} levels deep")
