"""Explicit bounds on a function of w for all w past a start.

Sound by one invariant, which each rule keeps: past the start the function has a value and is continuous, and its
quotient by `w^power * exp(rate * w)` lies in the ball.
"""

from __future__ import annotations

from dataclasses import dataclass
from fractions import Fraction
from functools import reduce

from flint import arb, fmpq

from symderiv.algebra.arithmetic import rational
from symderiv.algebra.term import Term, call, sym
from symderiv.evaluation import enclose
from symderiv.functions import record_of
from symderiv.functions.derivative import derivative
from symderiv.functions.interval import LINE
from symderiv.provers.calculus.cases import Beyond
from symderiv.provers.calculus.polynomials import Polynomials
from symderiv.provers.identities.writing import written

PRECISION = 128
_ZERO = Fraction(0)
_BOUNDED = (_ZERO, _ZERO)  # the scale of a constant
_SLOW = Fraction(1, 16)  # log(w) is at most w^_SLOW / _SLOW
_RATES = [Fraction(2) ** k for k in range(12, -20, -1)]


def ball(value: Fraction) -> arb:
    return arb(fmpq(value.numerator, value.denominator))


@dataclass(frozen=True)
class Tail:
    ball: arb
    rate: Fraction = _ZERO
    power: Fraction = _ZERO

    @property
    def scale(self) -> tuple[Fraction, Fraction]:
        return self.rate, self.power


class Tails:
    """Bounds for w from `start`, which is at least 1. Raises `Beyond` where it finds none."""

    def __init__(self, line: Polynomials, start: int) -> None:
        self.line, self.start = line, arb(start)

    def area(self, term: Term) -> arb:
        """An upper bound on the integral of the absolute value, and on its sum over the integers past the start."""
        tail = self.of(term)
        if tail.rate < 0:
            half = tail.rate / 2
            return abs(self._on_scale(tail, (half, _ZERO))) * (ball(half) * self.start).exp() / ball(-half)
        if tail.rate > 0 or tail.power >= -1:
            raise Beyond
        return abs(tail.ball) * self.start ** ball(tail.power + 1) / ball(-tail.power - 1)

    def values(self, term: Term) -> arb:
        """A ball that holds every value."""
        return self._on_scale(self.of(term), _BOUNDED)

    def of(self, term: Term) -> Tail:
        op, args, line = term.op, term.args, self.line
        if not line.moves(term):
            return Tail(_finite(enclose(term, {}, PRECISION)))
        if line.is_rational(term):
            return self._rational(term)
        if op == "add":
            return self._added([self.of(arg) for arg in args])
        if op in ("neg", "abs"):
            tail = self.of(args[0])
            return Tail(-tail.ball if op == "neg" else abs(tail.ball), *tail.scale)
        if op in ("mul", "div"):
            return reduce(_times, map(self.of, args if op == "mul" else (args[0], args[1] ** -1)))
        if op in ("pow", "sqrt"):
            exponent = rational(args[1]) if op == "pow" else Fraction(1, 2)
            return (
                self.of(call("exp", args[1] * call("log", args[0])))
                if exponent is None
                else self._raised(args[0], exponent)
            )
        if op in ("exp", "log"):
            return self._exponential(args[0]) if op == "exp" else self._logarithm(args[0])
        function = record_of(op)
        if len(args) != 1 or function.domain(*args) or function.smooth(*args):
            raise Beyond
        tail = self.of(args[0])
        if tail.scale > _BOUNDED:
            size = function.range(LINE).magnitude().high
            if isinstance(size, float):
                raise Beyond
            return Tail(arb(0, ball(size).upper()))
        shape, values = call(op, sym("u")), {"u": self.values(args[0])}
        if tail.scale < _BOUNDED and function.centre == 0:  # by the mean value theorem, as the values take in 0
            return Tail(tail.ball * _finite(enclose(derivative(shape, "u") or shape, values, PRECISION)), *tail.scale)
        return Tail(_finite(enclose(shape, values, PRECISION)))

    def _rational(self, term: Term) -> Tail:
        for node in term.walk():  # cancelling must not hide a pole
            if self.line.moves(node) and (node.op == "div" or (node.op == "pow" and (rational(node.args[1]) or 0) < 0)):
                self._raised(node.args[node.op == "div"], Fraction(-1))
        value, sides = self.line.of(term), []
        for part in (value.numerator, value.denominator):
            found = enumerate(self.line.coefficients(part) or ())
            sides.append(self._added([Tail(self.of(written(c)).ball, _ZERO, Fraction(k)) for k, c in found]))
        return Tail(_finite(sides[0].ball / sides[1].ball), _ZERO, sides[0].power - sides[1].power)

    def _added(self, tails: list[Tail]) -> Tail:
        scale = max(tail.scale for tail in tails)
        return Tail(sum((self._on_scale(tail, scale) for tail in tails), arb(0)), *scale)

    def _on_scale(self, tail: Tail, scale: tuple[Fraction, Fraction]) -> arb:
        """The ball for a scale that grows at least as fast."""
        rate, power = tail.rate - scale[0], tail.power - scale[1]
        if tail.scale == scale:
            return tail.ball
        if tail.scale > scale:
            raise Beyond
        peak = self.start.max(ball(-power / rate)) if rate else self.start
        return tail.ball * (peak ** ball(power) * (ball(rate) * peak).exp()).union(arb(0))

    def _raised(self, base: Term, exponent: Fraction) -> Tail:
        tail = self.of(base)
        if exponent.denominator != 1 and not tail.ball > 0:
            raise Beyond
        raised = tail.ball ** (int(exponent) if exponent.denominator == 1 else ball(exponent))
        return Tail(_finite(raised), tail.rate * exponent, tail.power * exponent)

    def _exponential(self, argument: Term) -> Tail:
        tail = self.of(argument)
        straight = self.line.linear(self.line.of(argument))
        if straight is not None and straight[0].constant is not None:
            return Tail(self.of(written(straight[1])).ball.exp(), straight[0].constant)
        if tail.scale <= _BOUNDED:
            return Tail(_finite(self.values(argument).exp()))
        if not tail.ball < 0:
            raise Beyond
        # The argument is at most -c w^p, and exp(-y) is at most (n/y)^n.
        least, power = self._least(tail)
        if power >= 1:
            slope = least * self.start ** ball(power - 1)
            rate = next((rate for rate in _RATES if slope > ball(rate)), _ZERO)
            return Tail(arb(0).union(arb(1)), -rate)
        count = int(8 / power) + 1
        return Tail(arb(0).union((count / least) ** count), _ZERO, -power * count)

    def _least(self, tail: Tail) -> tuple[arb, Fraction]:
        """c and p > 0 such that the function's size is at least c w^p."""
        if not tail.rate:
            return abs(tail.ball).lower(), tail.power
        inverse = self._on_scale(Tail(arb(1), -tail.rate, -tail.power), (_ZERO, Fraction(-1)))
        return (abs(tail.ball).lower() / inverse.upper()).lower(), Fraction(1)

    def _logarithm(self, argument: Term) -> Tail:
        tail = self.of(argument)
        if self.line.is_rational(argument) and (excess := self.of(argument - 1)).scale < _BOUNDED:
            values = self._on_scale(excess, _BOUNDED) + 1  # log(1 + u) is u over some number between 1 and 1 + u
            return Tail(_finite(excess.ball / values), *excess.scale)
        parts = [Tail(_finite(tail.ball.log()))]
        if tail.power:
            parts.append(Tail(arb(0).union(ball(tail.power / _SLOW)), _ZERO, _SLOW))
        if tail.rate:
            parts.append(Tail(ball(tail.rate), _ZERO, Fraction(1)))
        return self._added(parts)


def _times(left: Tail, right: Tail) -> Tail:
    return Tail(left.ball * right.ball, left.rate + right.rate, left.power + right.power)


def _finite(value: arb | None) -> arb:
    if value is None or not value.is_finite():
        raise Beyond
    return value
