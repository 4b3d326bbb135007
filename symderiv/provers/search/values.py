"""The rationals that the search tries for a symbol, simplest first."""

import math
from collections.abc import Iterator
from dataclasses import replace
from fractions import Fraction
from functools import lru_cache

from symderiv.algebra.arithmetic import rational
from symderiv.algebra.domain import Domain
from symderiv.algebra.operators import RELATIONS
from symderiv.algebra.term import Term

_SIMPLE = "0 1 -1 2 1/2 3 -2 -1/2 1/4 3/4 4 3/2 5 -3 1/3 2/3 10 1/10 9/10 -1/4 -3/4 -3/2 5/2 -5 -10 -1/10 -9/10 6 7"
_SHARES = tuple(map(Fraction, ["1/2", "1/4", "3/4", "1/10", "9/10"]))
_POWERS_OF_TEN = (2, 3, 6, 12, 50)
_COUNTS = (*range(-4, 25), 30, 40, 64)
_MOST_CONSTANTS = 12
_ROUND_BEYOND = 10**6


def complexity(value: Fraction) -> tuple[int, bool, Fraction]:
    """Smaller is easier to check by hand."""
    length = _length(abs(value.numerator)) + _length(value.denominator) + (value.denominator > 1)
    return length, value < 0, abs(value)


def _length(count: int) -> int:
    """Beyond a million, a round number is as easy as its leading digits."""
    zeros = 0
    while count > _ROUND_BEYOND and count % 10 == 0:
        count, zeros = count // 10, zeros + 1
    return count + _ROUND_BEYOND * zeros


@lru_cache(maxsize=256)
def usual(domain: Domain) -> tuple[Fraction, ...]:
    """Small numbers, the ends of the domain, and points well inside it. Never empty."""
    if domain.values is not None:
        return tuple(sorted(domain.values, key=complexity))
    near_ends = [end + side * step for end, side in _ends(domain) for step in range(len(domain.excluded) + 3)]
    inside = [_within(domain, share) for share in _SHARES] if len(_ends(domain)) == 2 else []
    return _kept(domain, [*map(Fraction, _SIMPLE.split()), *near_ends, *inside])


@lru_cache(maxsize=256)
def unusual(domain: Domain, constants: tuple[Fraction, ...]) -> tuple[Fraction, ...]:
    """Counts, extremes, points close to the ends, and the neighbours of a claim's own constants."""
    scales = [Fraction(10) ** (side * power) for power in _POWERS_OF_TEN for side in (1, -1)]
    values = [*map(Fraction, _COUNTS if domain.integer else (8, 20, -20, 40, -40)), *scales, *(-s for s in scales)]
    values += [end + side * scale for end, side in _ends(domain) for scale in scales]
    for constant in constants:
        values += [constant, -constant, constant + 1, constant - 1, 2 * constant, -2 * constant, constant / 2]
        values += [1 / constant, constant**2]
    return tuple(value for value in _kept(domain, values) if value not in usual(domain))


def roundings(value: Fraction) -> Iterator[Fraction]:
    """Shorter numbers near this one, the shortest first."""
    if not value:
        return
    size = math.floor(math.log10(abs(value.numerator)) - math.log10(value.denominator))
    yield from (Fraction(10) ** power * (1 if value > 0 else -1) for power in (size // 2, size - 1, size, size + 1))
    for digits in (0, 1, 2, 3, 4, 6, 10):
        unit = Fraction(10) ** (size - digits)
        yield from (math.floor(value / unit) * unit, math.ceil(value / unit) * unit)


def constants_of(term: Term) -> tuple[Fraction, ...]:
    """The rational constants that a term holds, but for those that are tried anyway."""
    found = (rational(node) for node in term.walk() if not node.free and node.op in ("num", "pow", "div", "mul"))
    sizes = dict.fromkeys(abs(value) for value in found if value and abs(value) not in (1, 2, Fraction(1, 2)))
    return tuple(sizes)[:_MOST_CONSTANTS]


def narrowed(domain: Domain, name: Term, givens: tuple[Term, ...]) -> Domain:
    """The domain within the rational bounds that givens put on the symbol. It only steers the search."""
    for given in givens:
        if given.op not in RELATIONS or name not in given.args or domain.values is not None:
            continue
        flipped = given.args[1] == name
        bound, strict = rational(given.args[not flipped]), given.op in ("lt", "gt")
        if bound is None or given.op in ("eq", "ne") or bound not in domain:
            continue
        if (given.op in ("gt", "ge")) != flipped:
            tighter = replace(domain, lower=bound, lower_open=strict)
        else:
            tighter = replace(domain, upper=bound, upper_open=strict)
        domain = tighter if usual(tighter) else domain
    return domain


def _ends(domain: Domain) -> list[tuple[Fraction, int]]:
    """Each finite end, and the direction from it into the domain."""
    return [(end, side) for end, side in ((domain.lower, 1), (domain.upper, -1)) if end is not None]


def _within(domain: Domain, share: Fraction) -> Fraction:
    (lower, _), (upper, _) = _ends(domain)
    value = lower + (upper - lower) * share
    return Fraction(round(value)) if domain.integer else value


def _kept(domain: Domain, values: list[Fraction]) -> tuple[Fraction, ...]:
    return tuple(sorted({value for value in values if value in domain}, key=complexity))
