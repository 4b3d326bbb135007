"""Exact rationals and Arb's balls, and what evaluating on them gives: a number, certainly none, or neither.

Sound because a ball result encloses the operation over its whole argument, and `NoValue` is raised only on a
comparison that Arb finds certainly true.
"""

from collections.abc import Callable
from fractions import Fraction
from typing import TypeAlias

from flint import acb, arb, fmpq

from symderiv.algebra.term import Term

# An exact rational, or a finite ball that holds the true value.
Number: TypeAlias = fmpq | arb

EXACT_BITS = 40_000  # beyond this a rational gives way to a ball
NOT_HOLOMORPHIC = acb(arb("nan"), arb("nan"))
_HUGE = arb(2) ** 4096  # Arb's time on a larger argument has no useful bound
_HUGE_COMPLEX = arb(2) ** 400


class NoValue(Exception):
    """The term certainly has no real value at the point. `term` is the part at fault."""

    def __init__(self, cause: str, term: Term | None = None) -> None:
        self.cause, self.term = cause, term

    def __str__(self) -> str:
        return f"{self.term} {self.cause}"


class Undecided(Exception):
    """It is not known whether the term has a value. More precision may tell."""


class OutOfReach(Undecided):
    """Undecided, and more precision will not help."""


def settled(value: Number) -> Number:
    """The value as a rational if it is known exactly and is of moderate size, else as a finite ball."""
    if type(value) is fmpq:
        return value if value.height_bits() <= EXACT_BITS else arb(value)
    if not value.is_finite():
        raise Undecided
    if value.is_exact():
        mantissa, exponent = value.man_exp()
        if abs(exponent) <= EXACT_BITS:
            return fmpq(mantissa) * fmpq(2) ** int(exponent)
    return value


def fraction_near(value: Number) -> Fraction:
    """A rational as it is, and the centre of a ball to about 80 bits."""
    if type(value) is fmpq:
        return Fraction(int(value.p), int(value.q))
    mantissa, exponent = map(int, value.mid().man_exp())
    if abs(exponent) > EXACT_BITS:
        raise OutOfReach
    spare = max(mantissa.bit_length() - 80, 0)
    return (mantissa >> spare) * Fraction(2) ** (exponent + spare)


def sign(value: Number) -> int:
    if value > 0:
        return 1
    if value < 0:
        return -1
    if value == 0:
        return 0
    raise Undecided


def is_integer(value: Number) -> bool:
    if type(value) is fmpq:
        return bool(value.q == 1)
    if value.contains_integer():
        raise Undecided
    return False


def moderate(value: Number) -> arb:
    ball = arb(value)
    if not abs(ball) < _HUGE:
        raise OutOfReach
    return ball


def quotient(top: Number, bottom: Number) -> Number:
    if not sign(bottom):
        raise NoValue("divides by zero")
    return top / bottom


def power(base: Number, exponent: Number) -> Number:
    if type(exponent) is fmpq and exponent.q == 1:
        if exponent == 0:
            return fmpq(1)
        if exponent < 0 and not sign(base):
            raise NoValue("divides by zero")
        if type(base) is fmpq:
            if base in (0, 1, -1):
                return base if exponent.p % 2 else base * base
            if base.height_bits() * abs(exponent.p) <= EXACT_BITS:
                return base ** int(exponent.p)
        moderate(exponent)
        return arb(base) ** exponent.p
    side = sign(base)
    if side < 0:
        if is_integer(exponent):
            raise OutOfReach
        raise NoValue("is a fractional power of a negative number")
    if side == 0:
        if sign(exponent) < 0:
            raise NoValue("divides by zero")
        return fmpq(0 if sign(exponent) else 1)
    if type(base) is type(exponent) is fmpq and exponent.q <= 64:
        root = fmpq(base.p.root(int(exponent.q)), base.q.root(int(exponent.q)))
        if root ** int(exponent.q) == base:
            return power(root, fmpq(exponent.p))
    return arb(base) ** moderate(exponent)


def entire(function: Callable[[arb], arb]) -> Callable[[Number], Number]:
    """One of Arb's functions that has a value at every real number."""
    return lambda value: function(moderate(value))


def within_unit(function: Callable[[arb], arb], *, ends: bool) -> Callable[[Number], Number]:
    def guarded(value: Number) -> Number:
        if sign(1 - abs(value)) < (0 if ends else 1):
            raise NoValue(f"needs an argument in {'[-1, 1]' if ends else '(-1, 1)'}")
        return function(arb(value))

    return guarded


def entire_complex(function: Callable[[acb], acb]) -> Callable[[acb], acb]:
    return lambda value: function(value) if abs(value) < _HUGE_COMPLEX else NOT_HOLOMORPHIC


def off_the_cut(function: Callable[[acb], acb]) -> Callable[[acb], acb]:
    """A function that is holomorphic away from 0 and the negative axis."""
    return lambda value: function(value) if value.real > 0 or abs(value.imag) > 0 else NOT_HOLOMORPHIC
