"""Sums, products, powers and brackets."""

from __future__ import annotations

import re
from collections.abc import Sequence
from fractions import Fraction

from symderiv.algebra.term import OO, Term, call, num
from symderiv.readers.manuscript.formula import calculus, calls, series, symbols, tables
from symderiv.readers.manuscript.formula.dots import DOTS, UNCLEAR, filled
from symderiv.readers.manuscript.formula.opaque import opaque
from symderiv.readers.manuscript.formula.parser import Parser, Reading
from symderiv.readers.manuscript.notation import Bars
from symderiv.readers.manuscript.syntax import letter
from symderiv.readers.manuscript.tokens import DEEPEST_NESTING, Token, Unreadable, split
from symderiv.readers.manuscript.vocabulary import (
    ACCENTS,
    TIMES,
    TIMES_AFTER_SUM,
    is_digit,
    is_letter,
    is_prose,
    upright,
)

_LONGEST_SIDE = 5000
_LONGEST_NUMBER = 200
_BRACKETS = {"(": "", "[": "", "{": "", r"\{": "", r"\lvert": "abs", r"\lfloor": "floor", r"\lceil": "ceil"}
_PREFIXES = (r"\sum", r"\prod", r"\lim", r"\nabla", r"\frac", r"\begin", r"\arg", r"\sup", r"\inf")
_OPTIMA = (r"\mathrm{max}", r"\mathrm{min}", r"\arg", r"\sup", r"\inf")
_CONVOLVED = frozenset(r"f g h F G H K \phi \varphi \psi".split())
_OUT_OF_SCOPE = {
    r"\pm": r"\pm makes two statements of one",
    r"\mp": r"\mp makes two statements of one",
    ",": "lists, vectors and intervals are not read",
    "|": "a bar may be an absolute value, a condition or an evaluation",
    r"\mid": "a bar outside E, Var, Cov or a function is not read",
    "^": "a superscript has nothing to stand on, or is doubled",
    "_": "a subscript stands on something that is no symbol",
}


def read_formula(tokens: Sequence[Token], reading: Reading) -> Term:
    if len(tokens) > _LONGEST_SIDE:
        raise Unreadable(f"one side has more than {_LONGEST_SIDE} tokens")
    return Grammar([], reading).read(tokens)


class Grammar(Parser):
    def read(self, tokens: Sequence[Token]) -> Term:
        """The whole of some tokens, such as those in a bracket."""
        doubts = len(self.reading.doubts)
        try:
            return self.read_exactly(tokens)
        except Unreadable as problem:
            del self.reading.doubts[doubts:]
            return opaque(self, tokens, problem)

    def read_exactly(self, tokens: Sequence[Token]) -> Term:
        for infix, op in ((r"\over", "div"), (r"\choose", "binomial")):
            if len(parts := split(tokens, infix)) == 2:
                return self.within([]).pair(op, *parts)
        inner = self.within(calculus.with_evaluation_brackets(tokens))
        term = inner.expression()
        if inner:
            raise inner.unexpected()
        if term.has("dots"):
            raise Unreadable(UNCLEAR)
        return term

    def pair(self, op: str, top: list[Token], bottom: list[Token]) -> Term:
        if op == "binomial" and any(token.text == "," for token in bottom):
            written = [top[0].spelled(r"\binom"), *top, top[0].spelled(";"), *(t for t in bottom if t.text not in "{}")]
            return opaque(self, written, Unreadable("multinomial coefficients are not read"))
        return call(op, self.read(top), self.read(bottom))

    def unexpected(self) -> Unreadable:
        text = self.coming.text
        if is_prose(text):
            return Unreadable(f'the words "{text[6:-1]}" stand within the formula')
        return Unreadable(_OUT_OF_SCOPE.get(text, f"{text} is not read here"))

    def expression(self) -> Term:
        summands = [self.signed()]
        while self.peek() in ("+", "-"):
            summands.append(self.signed())
        summands = series.with_strays(self, filled("sum", summands))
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
        factors = [self._factor_or_rest()]
        while not series.starts_afresh(self):
            if self.peek() == TIMES_AFTER_SUM:
                self.doubt(
                    "the factor that opens a row may multiply the whole row above, or its last term",
                    bars=Bars.SUSPICION,
                )
            if self.peek() == "*" and self._may_convolve(factors[-1]):
                raise Unreadable("a star between functions may be a convolution")
            if self.accept(*TIMES):
                factors.append(-self.factor() if self.accept("-") else self._factor_or_rest())
            elif self.accept("/"):
                factors = [multiplied(filled("product", factors)) / self._divisor()]
                self.depth += 1
            elif self.at_factor():
                factors.append(self._factor_or_rest())
            else:
                break
        return multiplied(filled("product", factors))

    def _may_convolve(self, left: Term) -> bool:
        names = (letter(left.value), self.peek(1)) if left.op in ("sym", "idx") else ()
        return bool(names) and all(
            name in self.notation.functions or (name in _CONVOLVED and not self.notation.knows(name)) for name in names
        )

    def _divisor(self) -> Term:
        """Symbols that follow it closely usually stand below the line too."""
        factors = [-self.factor() if self.accept("-") else self.factor()]
        if self.at_factor():
            is_close = not self.coming.gap and not self.coming.spaced and not upright(self.peek())
            if is_close != self.other_way("divisor", r"in a/bc the c may stand above or below the line; use \frac"):
                factors.append(self.factor())
                while self.at_factor() and not self.coming.gap and not upright(self.peek()):
                    factors.append(self.factor())
        return multiplied(factors)

    def _factor_or_rest(self) -> Term:
        """An operator that is not understood may reach to the end of its product, which is then opaque."""
        state = self.tokens, self.at, self.bound, self.depth, self.open_bars
        doubts, first = len(self.reading.doubts), self.peek()
        try:
            return self.factor()
        except Unreadable as problem:
            self.tokens, self.at, self.bound, self.depth, self.open_bars = state
            rest = series.summand(self.tokens[self.at :])
            is_prefix = is_letter(first) or first in (*ACCENTS, *_PREFIXES, *_BRACKETS)
            below = (
                {token.text for token in rest[2:6] if is_letter(token.text)} if len(split(rest[:3], "_")) > 1 else set()
            )
            may_reach_on = first in _OPTIMA and any(token.text in below for token in self.tokens[self.at + len(rest) :])
            if may_reach_on or not is_prefix or self.open_bars or len(split(rest, r"\int", r"\pm", r"\mp", ",")) > 1:
                raise
            del self.reading.doubts[doubts:]
            self.at += len(rest)
            return opaque(self, rest, problem)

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
        start, tokens = self.at, self.argument()
        if self.tokens[start].text in (r"\frac", r"\sqrt"):  # TeX takes these with their arguments
            for _ in range(1 + (tokens[0].text == r"\frac")):
                self.argument()
            return list(self.tokens[start : self.at])
        if is_digit(self.peek(-1)) and is_digit(self.peek()) and not self.coming.spaced and not self.coming.gap:
            raise Unreadable("a script of several digits needs braces")
        return tokens

    def _atom(self) -> Term:
        text = self.coming.text
        if is_digit(text) or (text == "." and is_digit(self.peek(1))):
            return self._number()
        if text in _BRACKETS:
            return self._bracket()
        if is_letter(text) or text in (*ACCENTS, r"\arg", r"\sup", r"\inf"):
            return calls.named(self)
        if text in (r"\sum", r"\prod"):
            return series.series(self)
        if text == r"\langle":
            return calls.angled(self)
        if (text in (r"\lVert", r"\|") or text == self.peek(1) == "|") and (length := calls.norm(self)):
            return length
        if text == r"\begin":
            return tables.table(self)
        if text == r"\partial":
            return calculus.slashed_derivative(self)
        readers = {
            r"\frac": self._fraction,
            r"\binom": lambda: self.pair("binomial", self.argument(), self.argument()),
            r"\dots": lambda: DOTS,
            r"\nabla": lambda: calculus.gradient(self),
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
        is_mixed = self.peek() == r"\frac" and re.match(r"(\d|\{\d+\}){2}", "".join(map(self.peek, range(1, 12))))
        if is_mixed and self.other_way("fraction", "a number before a fraction may be a factor or a whole part"):
            return num(Fraction(digits)) + self._atom()
        return num(Fraction(digits) / (100 if self.accept(r"\%") else 1))

    def _bracket(self) -> Term:
        start, opening, before = self.at, self.peek(), self.peek(-1)
        inner = self.bracketed()
        is_operand = before not in ("", "+") or self.peek() not in ("", "+", "-")
        if opening == "{" and _is_bare_sum(inner) and is_operand:
            self.doubt("braces do not print, so the sum in them appears without brackets", bars=Bars.PROOF)
        if opening == "{" and self.peek() in ("_", "'") and symbols.is_stem(inner):
            self.tokens, self.at = [*self.tokens[:start], *inner, *self.tokens[self.at :]], start
            return calls.named(self)
        if self.peek() == "_" or (self.peek() == "^" and calculus.has_both_bounds(self)):
            return calculus.evaluated(self, inner, start)
        if opening in ("[", "(") and len(entries := split(inner, ",")) > 1 and (opening == "[" or self.peek() == "^"):
            return tables.matrix(self, [entries], inner)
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
        is_variation = all(part[1:] and part[0].text == r"\delta" and is_letter(part[1].text) for part in (top, bottom))
        if is_variation and not self.notation.knows(r"\delta") and r"\delta" not in self.notation.stated:
            raise Unreadable(r"\delta above and below the line may mark a variation", r"let \delta real")
        return calculus.derivative(self, top, bottom) or self.read(top) / self.read(bottom)

    def _root(self) -> Term:
        degree = self.read(self.bracketed()) if self.peek() == "[" else None
        radicand = self.read(self.argument())
        if degree is not None and (degree.op != "num" or degree.value % 2):
            self.doubt("an odd root of a negative number may be meant", bars=Bars.SUSPICION)
        return call("sqrt", radicand) if degree is None else radicand ** (1 / degree)


def _is_bare_sum(tokens: list[Token]) -> bool:
    return len([part for part in split(tokens, "+", "-") if part]) > 1 and len(split(tokens, r"\over", r"\choose")) == 1


def multiplied(factors: Sequence[Term]) -> Term:
    return factors[0] if len(factors) == 1 else Term("mul", factors)
