"""What evaluation gives: a number, the certainty that there is none, or neither."""

from flint import arb, fmpq

from symderiv.algebra.term import Term

# An exact rational, or a finite ball that holds the true value.
Number = fmpq | arb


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


class Infinite(OutOfReach):
    """The term is `oo`, `-oo` or a limit with that value, which only a whole side of a relation may be."""

    def __init__(self, sign: int) -> None:
        self.sign = sign
