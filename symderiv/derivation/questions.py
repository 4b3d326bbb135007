"""What a claim asks of the provers. A question and a context settle a verdict, and are all that a worker sees."""

from collections.abc import Callable
from dataclasses import dataclass
from fractions import Fraction
from typing import Any

from symderiv.algebra.term import Term
from symderiv.derivation.verdict import Finding


class Question:
    """Base of the frozen questions."""


@dataclass(frozen=True)
class Holds(Question):
    """Does the relation hold everywhere in the context?"""

    relation: Term


@dataclass(frozen=True)
class HasValue(Question):
    """Is the term defined everywhere in the context?"""

    term: Term


@dataclass(frozen=True)
class Premise(Question):
    """A relation that is assumed. Some point of the context must satisfy it."""

    relation: Term


@dataclass(frozen=True)
class Attainable(Question):
    """Does the relation hold at some point of the context? This is how rounded numbers are checked."""

    relation: Term


@dataclass(frozen=True)
class Limit(Question):
    """What does the term tend to as each symbol goes to its point, left to right? Is that `expected`, if given?"""

    term: Term
    steps: tuple[tuple[str, Term], ...]
    expected: Term | None = None


@dataclass(frozen=True)
class ErrorOrder(Question):
    """Is the error O(small^order) as `small` goes to 0, and what is its leading term?

    The error is `approximate - exact`, or `approximate/exact - 1` if it is `relative`.
    """

    exact: Term
    approximate: Term
    small: str
    order: Fraction
    relative: bool = False


@dataclass(frozen=True)
class ErrorBound(Question):
    """Is `|approximate/exact - 1| <= within` on the box, a tuple of (symbol, lower, upper)?

    With `small`, also: how far may that symbol go from 0, the others staying in the box, before the error passes 1%,
    5% and 10%?
    """

    exact: Term
    approximate: Term
    box: tuple[tuple[str, Fraction, Fraction], ...]
    within: Fraction
    small: str | None = None


@dataclass(frozen=True)
class Simulated(Question):
    """Does `run(seed)`, which gives an estimate and its Monte Carlo error, agree with the constant `predicted`?"""

    predicted: Term
    run: Callable[[int], Any]
    seed: int
    tolerance: Fraction
    false_alarm: Fraction


@dataclass(frozen=True)
class Settled(Question):
    """A claim that its reader could already answer, as when a step could not be read."""

    finding: Finding
