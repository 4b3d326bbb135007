"""Sums, products, powers and brackets."""

from __future__ import annotations

import re
from collections.abc import Sequence
from dataclasses import dataclass, field
from fractions import Fraction

from symderiv.algebra.operators import RELATIONS
from symderiv.algebra.term import OO, Term, call, num
from symderiv.readers.manuscript.formula import calculus, calls, cases, series, symbols
from symderiv.readers.manuscript.notation import Doubt, Notation
from symderiv.readers.manuscript.tokens import DEEPEST_NESTING, Cursor, Token, Unreadable, spelling, split, with_depths
from symderiv.readers.manuscript.vocabulary import ACCENTS, SIGNS, TIMES, TIMES_AFTER_SUM, is_digit, is_letter, is_prose

_LONGEST_SIDE = 5000
_LONGEST_NUMBER = 200
_BRACKETS = {"(": "", "[": "", "{": "", r"\{": "", r"\lvert": "abs", r"\lfloor": "floor", r"\lceil": "ceil"}
_OUT_OF_SCOPE = {
    r"\dots": r"dots leave terms to the reader; write the sum with \sum",
    r"\pm": r"\pm makes two statements of one",
    r"\mp": r"\mp makes two statements of one",
    ",": "lists, vectors and intervals are not read",
    "|": "a bar may be an absolute value, a condition or an evaluation",
    r"\mid": "a bar outside E, Var, Cov or a function is not read",
    "^": "a superscript has nothing to stand on, or is doubled",
    "_": "a subscript stands on something that is no symbol",
}


@dataclass
class Reading:
    """What the sides of one chain share, and what is noticed while one of them is read."""

    notation: Notation
    numbers: set[str] = field(default_factory=set)  # names that the chain uses as plain operands
    has_exponential: bool = False
    integrated: Term | None = None  # the variable of the latest integral
    counted: tuple[Term, Term] | None = None  # the bounds of the latest sum that has them
    doubts: list[Doubt] = field(default_factory=list)


def read_formula(tokens: Sequence[Token], reading: Reading) -> Term:
    if len(tokens) > _LONGEST_SIDE:
        raise Unreadable(f"one side has more than {_LONGEST_SIDE} tokens")
    return Parser([], reading).read(tokens)


class Parser(Cursor):
    def __init__(self, tokens: Sequence[Token], reading: Reading, bound: tuple[str, ...] = (), depth: int = 0) -> None:
        super().__init__(tokens)
        self.reading, self.notation = reading, reading.notation
        self.bound = bound  # the indices of the sums and products around this place
        self.depth = depth
        self.outermost = len(bound)  # the indices from here on are bound within these very brackets
        self.open_bars = 0

    def within(self, tokens: Sequence[Token]) -> Parser:
        return Parser(tokens, self.reading, self.bound, self.depth + 1)

    def read(self, tokens: Sequence[Token]) -> Term:
        """The whole of some tokens, such as those in a bracket."""
        for infix, op in ((r"\over", "div"), (r"\choose", "binomial")):
            if len(parts := split(tokens, infix)) == 2:
                return call(op, *map(self.within([]).read, parts))
        inner = self.within(tokens)
        term = inner.expression()
        if inner:
            raise inner.unexpected()
        return term

    def condition(self, tokens: Sequence[Token]) -> Term:
        """A chain of plain relations, such as `0 < p < 1`."""
        ops = [SIGNS[token.text] for token, depth in with_depths(tokens) if not depth and token.text in SIGNS]
        if not ops or not set(ops) <= set(RELATIONS):
            raise Unreadable(f"{spelling(tokens)} is no equation or inequality")
        sides = [self.read(side) for side in split(tokens, *SIGNS)]
        links = [call(op, *sides[place : place + 2]) for place, op in enumerate(ops)]
        return links[0] if len(links) == 1 else Term("and", links)

    def doubt(self, reason: str, comment: str = "skip") -> None:
        self.reading.doubts.append(Doubt(reason, comment))

    def unexpected(self) -> Unreadable:
        text = self.coming.text
        if is_prose(text):
            return Unreadable(f'the words "{text[6:-1]}" stand within the formula')
        return Unreadable(_OUT_OF_SCOPE.get(text, f"{text} is not read here"))

    def expression(self) -> Term:
        summands = [self.signed()]
        while self.peek() in ("+", "-"):
            summands.append(self.signed())
        series.check_scope(summands, self.bound)
        return summands[0] if len(summands) == 1 else Term("add", summands)

    def signed(self) -> Term:
        signs: list[str] = []
        while self.peek() in ("+", "-") and len(signs) < 2:
            signs.append(self.take().text)
        term = self.product()
        for _ in range(signs.count("-")):
            term = -term
        return term

    def product(self) -> Term:
        factors = [self.factor()]
        while not series.starts_afresh(self):
            if self.peek() == TIMES_AFTER_SUM:
                self.doubt("the factor that opens a row may multiply the whole row above, or its last term")
            if self.accept(*TIMES):
                factors.append(-self.factor() if self.accept("-") else self.factor())
            elif self.accept("/"):
                factors = [multiplied(factors) / (-self.factor() if self.accept("-") else self.factor())]
                self.depth += 1
                if self.at_factor():
                    raise Unreadable(r"in a/bc the c may stand above or below the line; use \frac or brackets")
            elif self.at_factor():
                factors.append(self.factor())
            else:
                break
        return multiplied(factors)

    def at_factor(self) -> bool:
        text = self.peek()
        if text == "|":
            return not self.open_bars
        return bool(text) and text not in ("+", "-", "/", *TIMES)

    def factor(self) -> Term:
        self.depth += 1
        if self.depth > 2 * DEEPEST_NESTING:
            raise Unreadable(f"it is nested more than {DEEPEST_NESTING} levels deep")
        term = self.raised(self._atom())
        self.depth -= 1
        return term

    def raised(self, base: Term) -> Term:
        """The base with its superscript and factorial sign."""
        if self.accept("'"):
            base = symbols.primed(self, base)
        if self.accept("^"):
            base = symbols.superscripted(self, base, self.script())
        if self.accept("!"):
            base = call("factorial", base)
            if self.peek() == "!":
                raise Unreadable("double factorials are not read")
            if self.accept("^"):
                base = base ** self.read(self.script())
        return base

    def script(self) -> list[Token]:
        tokens = self.argument()
        if is_digit(self.peek(-1)) and is_digit(self.peek()) and not self.coming.spaced and not self.coming.gap:
            raise Unreadable("a script of several digits needs braces")
        return tokens

    def _atom(self) -> Term:
        text = self.coming.text
        if is_digit(text) or (text == "." and is_digit(self.peek(1))):
            return self._number()
        if text in _BRACKETS:
            return self._bracket()
        if is_letter(text) or text in ACCENTS:
            return calls.named(self)
        if text in (r"\sum", r"\prod"):
            return series.series(self)
        if text in (r"\langle", r"\lVert", r"\|"):
            return calls.angled(self)
        if text == r"\begin":
            return cases.cases(self)
        if text == r"\partial":
            return calculus.slashed_derivative(self)
        readers = {
            r"\frac": self._fraction,
            r"\binom": lambda: call("binomial", self.read(self.argument()), self.read(self.argument())),
            r"\sqrt": self._root,
            r"\infty": lambda: OO,
            r"\int": lambda: calculus.integral(self),
            r"\lim": lambda: calculus.limit(self),
            "|": self._absolute,
        }
        if text not in readers:
            raise self.unexpected()
        self.take()
        return readers[text]()

    def _number(self) -> Term:
        digits = ""
        while is_digit(self.peek()) or (self.peek() == "." and is_digit(self.peek(1)) and "." not in digits):
            if digits and self.coming.gap and not all(is_digit(self.peek(ahead)) for ahead in range(3)):
                raise Unreadable("two numbers stand side by side")
            digits += self.take().text
        if len(digits) > _LONGEST_NUMBER:
            raise Unreadable(f"a number has more than {_LONGEST_NUMBER} digits")
        if self.peek() == "_" and digits in ("0", "1"):
            self.at -= 1
            return symbols.constant_matrix(self)
        if self.peek() == r"\frac" and re.match(r"(\d|\{\d+\}){2}", "".join(map(self.peek, range(1, 12)))):
            self.doubt("a number before a fraction may be a factor or a whole part")
        return num(Fraction(digits) / (100 if self.accept(r"\%") else 1))

    def _bracket(self) -> Term:
        start, opening, before = self.at, self.peek(), self.peek(-1)
        inner = self.bracketed()
        if opening == "{" and _is_bare_sum(inner) and (before not in ("", "+") or self.peek() not in ("", "+", "-")):
            raise Unreadable("braces do not print, so the sum in them appears without brackets")
        if opening == "{" and self.peek() in ("_", "'") and symbols.is_stem(inner):
            self.tokens, self.at = [*self.tokens[:start], *inner, *self.tokens[self.at :]], start
            return calls.named(self)
        if self.peek() == "_" or (self.peek() == "^" and calculus.has_both_bounds(self)):
            return calculus.evaluated(self, self.read(inner))
        return call(_BRACKETS[opening], self.read(inner)) if _BRACKETS[opening] else self.read(inner)

    def _absolute(self) -> Term:
        self.open_bars += 1
        inner = self.expression()
        self.open_bars -= 1
        if not self.accept("|"):
            raise Unreadable(_OUT_OF_SCOPE["|"])
        return call("abs", inner)

    def _fraction(self) -> Term:
        top, bottom = self.argument(), self.argument()
        return calculus.derivative(self, top, bottom) or self.read(top) / self.read(bottom)

    def _root(self) -> Term:
        degree = self.read(self.bracketed()) if self.peek() == "[" else None
        radicand = self.read(self.argument())
        if degree is not None and (degree.op != "num" or degree.value % 2):
            self.doubt("an odd root of a negative number may be meant")
        return call("sqrt", radicand) if degree is None else radicand ** (1 / degree)


def _is_bare_sum(tokens: list[Token]) -> bool:
    return len([part for part in split(tokens, "+", "-") if part]) > 1 and len(split(tokens, r"\over", r"\choose")) == 1


def multiplied(factors: Sequence[Term]) -> Term:
    return factors[0] if len(factors) == 1 else Term("mul", factors)
