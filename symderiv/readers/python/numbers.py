"""Numbers as a paper prints them."""

import re
from fractions import Fraction
from typing import Any

from symderiv.algebra.arithmetic import rational
from symderiv.errors import InputError
from symderiv.notation.sympy_reader import from_sympy
from symderiv.readers.text.builder import read_term

_PRINTED = re.compile(r"-?\d+(\.(\d+))?")


def rounding_interval(printed: str) -> tuple[Fraction, Fraction]:
    """All that could have been rounded to these digits, whichever way ties were broken."""
    if not isinstance(printed, str) or not (match := _PRINTED.fullmatch(printed)):
        raise InputError(f'a printed number is text, so that its last digit is known, as in "0.920"; got {printed!r}')
    half = Fraction(1, 2 * 10 ** len(match[2] or ""))
    return Fraction(printed) - half, Fraction(printed) + half


def exact(number: Any, what: str) -> Fraction:
    if (value := rational(read_term(number, {}) if isinstance(number, str) else from_sympy(number))) is None:
        raise InputError(f"{what} is a rational number; got {number}")
    return value
