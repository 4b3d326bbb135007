"""The sides of a chain as terms, each read in the light of the others."""

from dataclasses import dataclass
from itertools import pairwise

from symderiv.algebra.term import ZERO, Term
from symderiv.readers.manuscript.binding.matrices import observe
from symderiv.readers.manuscript.formula.grammar import Reading, read_formula
from symderiv.readers.manuscript.notation import Doubt, Notation
from symderiv.readers.manuscript.tokens import Token, Unreadable, spelling, trimmed

_DEEPEST_TERM = 100


@dataclass(frozen=True)
class Side:
    term: Term | None
    doubts: tuple[Doubt, ...] = ()  # the first says why there is no term, if there is none
    text: str = ""


def read_sides(sides: list[list[Token]], notation: Notation) -> list[Side]:
    texts = [token.text for side in sides for token in side]
    powers = (texts[place + 1 : place + 4] for place, pair in enumerate(pairwise(texts)) if pair == ("e", "^"))
    is_power = any(power[1:2] != ["2"] or len(texts) < 8 for power in powers)
    is_entropy = r"\pi" in texts and not {r"\mathrm{log}", r"\mathrm{ln}"}.isdisjoint(texts)  # as in log(2 pi e)
    reading = Reading(notation, has_exponential=is_power or is_entropy)
    first = [_side(trimmed(side), reading) for side in sides]
    # A letter that some side uses as a number is one before a bracket too, so read again what was in doubt.
    again = [
        _side(trimmed(tokens), reading) if side.doubts or (side.term and side.term.has("apply")) else side
        for tokens, side in zip(sides, first, strict=True)
    ]
    for side in again:
        if side.term:
            observe(side.term, notation)
    return again


def _side(tokens: list[Token], reading: Reading) -> Side:
    reading.doubts = []
    try:
        if not tokens:
            raise Unreadable("one side of the sign is empty")
        term = read_formula(tokens, reading)
        _check_depth(term)
    except Unreadable as problem:
        return Side(None, (Doubt(problem.reason, problem.comment),))
    if "i" in term.rewrite(lambda node: ZERO if node.op == "idx" else node).free and not reading.notation.knows("i"):
        reading.doubts.append(Doubt("i may be the imaginary unit", "let i integer"))
    return Side(term, tuple(dict.fromkeys(reading.doubts)), spelling(tokens))


def _check_depth(term: Term) -> None:
    level = {term}
    for _ in range(_DEEPEST_TERM):
        level = {arg for node in level for arg in node.args}
    if level:
        raise Unreadable(f"it is nested more than {_DEEPEST_TERM} levels deep")
