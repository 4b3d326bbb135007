"""What evaluation gives: a number, the certainty that there is none, or neither."""

from symderiv.functions.balls import NoValue, Number, OutOfReach, Undecided

__all__ = ["Infinite", "NoValue", "Number", "OutOfReach", "Undecided"]


class Infinite(OutOfReach):
    """The term is `oo`, `-oo` or a limit with that value, which only a whole side of a relation may be."""

    def __init__(self, sign: int) -> None:
        self.sign = sign
