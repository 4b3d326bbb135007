"""An operator with its variable, and how naturally a tied quantity is taken to move there."""

from dataclasses import dataclass
from enum import IntEnum

from symderiv.algebra.term import Term

OPTIMA = ("argmax", "argmin")
PARTIAL = ("diff", *OPTIMA)


class Leaning(IntEnum):
    """How naturally a tied quantity is taken to move. Each pass moves it where the leaning is at least its own."""

    FIXED = 0
    RATHER_FIXED = 1
    EITHER = 2
    MOVES = 3


@dataclass(frozen=True)
class Site:
    """One operator and its variable."""

    op: str
    name: str
    written: Term  # its body
    is_explicit: bool  # the author wrote the variable in its body
    is_idle: bool  # neither that, nor anything that the givens define by it
    is_only_bound: bool  # the claim has no free symbol of that name
    is_averaged: bool  # it stands within a moment, where a random variable is an outcome
    is_stationary: bool  # it is compared with 0, as at an optimum
