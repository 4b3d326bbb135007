"""Positive numbers cut to a few significant digits, in a stated direction."""

import math
from fractions import Fraction


def rounded_up(value: Fraction, digits: int) -> Fraction:
    return math.ceil(value / last_place(value, digits)) * last_place(value, digits) if value else value


def rounded_down(value: Fraction, digits: int) -> Fraction:
    return value // last_place(value, digits) * last_place(value, digits) if value else value


def last_place(value: Fraction, digits: int) -> Fraction:
    """The unit of the last digit kept."""
    exponent = (value.numerator.bit_length() - value.denominator.bit_length()) * 30103 // 100000 + 2
    while Fraction(10) ** exponent > value:
        exponent -= 1
    return Fraction(10) ** (exponent + 1 - digits)
