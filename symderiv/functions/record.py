"""What is known of a function. Each callable takes the function's arguments, and each default claims nothing."""

from collections.abc import Callable, Iterable
from dataclasses import KW_ONLY, dataclass
from fractions import Fraction
from typing import Any, NamedTuple

from symderiv.algebra.term import Operand, Term
from symderiv.functions.balls import Number, OutOfReach
from symderiv.functions.interval import LINE, Interval

Formula = Callable[..., Term]
Conditions = Callable[..., tuple[Term, ...]]
FALSE = Term("or")


def everywhere(*args: Term) -> tuple[Term, ...]:
    return ()


def nowhere(*args: Term) -> tuple[Term, ...]:
    return (FALSE,)


class Known(NamedTuple):
    """How a record asks a prover about its arguments."""

    quickly: Callable[[Term], bool]
    proves: Callable[[Term], bool]
    is_integer: Callable[[Term], bool]


class Bounds(NamedTuple):
    name: str
    lowers: list[Term]
    uppers: list[Term]
    strict: bool = True


class Expansion(NamedTuple):
    """`offset + factor * sum(coefficient(k) * small^k)`, cut off anywhere, errs by O of the next term."""

    offset: Operand
    factor: Operand
    small: Term
    coefficient: Callable[[int], Operand]
    in_exponent: bool = False  # it is `factor * exp(offset + sum(...))` instead


@dataclass(frozen=True)
class Function:
    name: str
    arity: int | None = 1  # None is two or more
    _: KW_ONLY

    # Its value.
    domain: Conditions  # these give it a value. They are also necessary, unless it has `poles`
    poles: bool = False  # it goes on below its domain, but for a pole at each whole step
    has_value: Callable[..., bool] | None = None  # takes a `Known` first, and then stands in for proving the domain
    ball: Callable[..., Number] | None = None  # raises `NoValue` only where it certainly has none
    holomorphic: Callable[[Any], Any] | None = None  # on complex balls, and finite only where it is holomorphic
    definition: Formula | None = None  # it abbreviates this, which has just the same domain. Provers work on that
    spelling: Formula | None = None  # equal to it where it has a value, in fewer kinds of function
    special: Callable[..., Term | None] = lambda *args: None  # an exact value, or None
    integer: Callable[..., bool] = lambda *whole: False  # is it an integer, if those arguments marked True are?

    # Calculus. All conditions are sufficient, and hold on top of its having a value.
    slopes: Callable[..., tuple[Term | None, ...]] | None = None  # a partial derivative for each argument, if known
    smooth: Conditions = nowhere  # strict relations, under which it is analytic near the point
    continuous: Conditions = nowhere  # within its domain
    branches: Callable[..., list[tuple[Term, tuple[Term, ...]]]] | None = None  # values, and conditions that cover all
    by_parts: bool = False  # its derivative is a simpler kind of function, so differentiating removes it
    far_out: Formula | None = None  # an equal form, from which to expand it at a large argument of either sign
    at_ends: Formula | None = None  # the same, at the ends of its domain
    at_infinity: Callable[..., Expansion] | None = None  # as its last argument grows
    at_zero: Callable[..., Expansion] | None = None  # as its last argument falls to 0

    # Order.
    range: Callable[..., Interval] = lambda *args: LINE  # holds each value that it takes over these intervals
    direction: int = 0  # it strictly rises (1) or falls (-1) in its last argument; if `even`, in that one's size
    monotone: Conditions | None = None  # where that is so, if not on the whole domain
    curvature: int = 0  # it is convex (1) or concave (-1)
    even: bool = False
    centre: Fraction | None = None  # f(x) - centre is odd
    contracts: bool = False  # |f(x) - f(y)| <= |x - y|
    facts: Callable[..., Iterable[Term]] = lambda value, *args: ()  # relations that are true even outside the domain
    algebraic: bool = False  # those facts are polynomial, and with its range and its being an integer pin it down
    bounds: Callable[..., Bounds | None] = lambda known, *args: None  # takes a `Known` first

    # Solving.
    inverse: str | None = None  # the function g for which f(g(y)) = y, wherever g has a value
    preimages: Callable[[Term], list[Term]] | None = None  # where it may take a value, if not just at its `inverse`

    # Names.
    aliases: tuple[str, ...] = ()
    latex: str | None = None  # if not its name, upright
    sympy: str | None = None  # the class that takes the same arguments, if not of its own name; empty for none
    confused_with: str | None = None  # what a slip may put in its place

    def value(self, *args: Number) -> Number:
        if self.ball is None:
            raise OutOfReach
        return self.ball(*args)

    def solutions(self, value: Term) -> list[Term]:
        """Arguments at which it may take the value. They are proposals, which the caller checks."""
        if self.preimages:
            return self.preimages(value)
        return [Term(self.inverse, (value,))] if self.inverse else []

    @property
    def is_monotone(self) -> bool:
        """Is it strictly monotone on its whole domain?"""
        return bool(self.direction) and not self.even and self.monotone is None


def regular(name: str, arity: int = 1, **fields: Any) -> Function:
    """A function that is continuous on its domain and, unless `smooth` says otherwise, analytic there."""
    return Function(name, arity, **{"smooth": everywhere, "continuous": everywhere, **fields})
