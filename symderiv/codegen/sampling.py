"""Seeded values across a domain, made by exact operations alone, so that they are the same on every machine."""

import math
from fractions import Fraction
from random import Random

from symderiv.algebra.domain import Domain

# A point's values are log-uniform within 2^-span and 2^span.
SPANS = (2, 4, 8, 16, 30, 70)


def draw(domain: Domain, span: int, random: Random) -> float:
    """Close to an end of the domain or to 0, or far from them, at any scale within the span."""
    if domain.values is not None:
        return float(random.choice(domain.values))
    for _ in range(100):
        value = _near_an_anchor(domain, span, random)
        value = float(round(value)) if domain.integer else value
        if Fraction(value) in domain:
            return value
    return float(domain.lower or domain.upper or 1)


def _near_an_anchor(domain: Domain, span: int, random: Random) -> float:
    anchor = random.choice([0.0, *(float(end) for end in (domain.lower, domain.upper) if end is not None)])
    size = random.choice((-1, 1)) * (1 + random.random())
    if domain.lower is not None and domain.upper is not None:
        return anchor + float(domain.upper - domain.lower) * math.ldexp(size, random.randint(-span, -1))
    return anchor + math.ldexp(size, random.randint(-1 if domain.integer else -span, span))
