"""Each scalar operation on exact rationals and balls."""

from collections.abc import Callable
from functools import reduce

from flint import arb

from symderiv.functions import FUNCTIONS
from symderiv.functions.balls import Number, fraction_near, is_integer, power, quotient, settled, sign

__all__ = ["OPERATIONS", "fraction_near", "is_integer", "settled", "sign"]


def _fold(combine: Callable[[Number, Number], Number]) -> Callable[..., Number]:
    return lambda *values: reduce(combine, values)


OPERATIONS: dict[str, Callable[..., Number]] = {
    "add": _fold(lambda a, b: a + b),
    "mul": _fold(lambda a, b: a * b),
    "neg": lambda value: -value,
    "named": lambda value: value,
    "div": quotient,
    "pow": power,
    "pi": arb.pi,
    **{name: function.ball for name, function in FUNCTIONS.items() if function.ball},
}
