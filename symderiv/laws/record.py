"""What is recorded of a law. Each formula holds wherever `requires` does, and `whole` are integers."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from math import comb

from symderiv.algebra.arithmetic import plus, power, rational, times
from symderiv.algebra.term import ONE, OO, TRUE, ZERO, Operand, Term, call, infinity, term

Formula = Callable[[Term], Term]
Conditions = Callable[[Term], tuple[Term, ...]]
FALSE = Term("or")


@dataclass(frozen=True, kw_only=True)
class Law:
    """A law at given parameters. A formula that is None has no closed form."""

    requires: tuple[Term, ...]
    whole: tuple[Term, ...] = ()
    lower: Term = -OO
    upper: Term = OO
    discrete: bool = False  # it lies on the integers from `lower` to `upper`
    # When the formula for the density also holds at each finite end. Otherwise the density is 0 there.
    closed: tuple[Term, Term] = (TRUE, TRUE)
    density: Formula | None  # within the support; for a discrete law, the mass
    cdf: Formula | None  # within the support, short of its upper end
    quantile: Formula | None = None  # between 0 and 1
    moment: Callable[[int], Term] | None  # E(X^k)
    power_mean: Formula | None = None  # E(X^r) for a real r, if X is positive
    partial_mean: Callable[[Term, Term], Term] | None = None  # E(X^r * indicator(X <= x)) for x within the support
    # Exactly when E(|X|^r) is finite. Unless there is a `power_mean`, it speaks only of r >= 0.
    has_moment: Conditions | None = lambda r: ()
    mgf: Formula | None = None  # E(exp(t*X)), but perhaps not at t = 0
    has_mgf: Conditions | None = lambda t: ()  # exactly when that is finite
    standard: tuple[Term, Formula] | None = None  # a simpler law, and an increasing map that takes it to this one
    general: Term | None = None  # the same law, as a member of a wider family
    adds: tuple[int, ...] = ()  # the parameters that add in a sum of independent variables which share the others

    @property
    def mean(self) -> Term | None:
        """Where `has_moment(1)` holds."""
        return self.moment and self.moment(1)

    @property
    def variance(self) -> Term | None:
        """Where `has_moment(2)` holds."""
        return self.moment and self.moment(2) - self.moment(1) ** 2

    @property
    def conditions(self) -> tuple[Term, ...]:
        """All that the parameters must satisfy, as relations."""
        return (*self.requires, *map(is_whole, self.whole))

    def support(self, x: Term) -> tuple[Term, ...]:
        """Bounds that an outcome meets with probability 1."""
        above, below = ("ge", "le") if self.discrete else ("gt", "lt")
        return tuple(call(op, x, end) for op, end in ((above, self.lower), (below, self.upper)) if not infinity(end))

    def has_density(self, x: Term) -> tuple[Term, ...]:
        """Relations that say where the formula for the density holds. Elsewhere it is 0."""
        tests = [is_whole(x)] if self.discrete else []
        for end, closed, strict, weak in zip(
            (self.lower, self.upper), self.closed, ("gt", "lt"), ("ge", "le"), strict=True
        ):
            if not infinity(end):
                beyond, at_least = call(strict, x, end), call(weak, x, end)
                either = call("or", beyond, call("and", at_least, closed))
                tests.append(at_least if closed == TRUE else beyond if closed == FALSE else either)
        return tuple(tests)

    def pdf_anywhere(self, x: Term, inside: Term) -> Term:
        """The density at any real point, from its value within the support."""
        tests = self.has_density(x)
        return call("piecewise", inside, Term("and", tests), ZERO, TRUE) if tests else inside

    def cdf_anywhere(self, x: Term, inside: Term) -> Term:
        cases = [] if infinity(self.lower) else [ZERO, call("lt" if self.discrete else "le", x, self.lower)]
        cases += [] if infinity(self.upper) else [ONE, call("ge", x, self.upper)]
        return call("piecewise", *cases, inside, TRUE) if cases else inside


def law(name: str, *parameters: Operand) -> Term:
    return Term("law", map(term, parameters), name)


def positive(*values: Term) -> tuple[Term, ...]:
    return tuple(call("gt", value, 0) for value in values)


def is_whole(value: Term) -> Term:
    return call("eq", call("floor", value), value)


def rising(start: Term, count: Operand) -> Term:
    """gamma(start + count)/gamma(start), as a product where the count is a small integer."""
    steps = rational(term(count))
    if steps is None or steps.denominator != 1 or abs(steps) > 30:
        return call("gamma", start + count) / call("gamma", start)
    if steps < 0:
        return ONE / rising(plus(start, steps), -steps)
    return times(*(plus(start, step) for step in range(int(steps))))


def shifted(location: Term, central: Callable[[int], Operand]) -> Callable[[int], Term]:
    """The moments of a symmetric law, from those of order 2i about its centre."""
    return lambda k: plus(*(times(comb(k, 2 * i), power(location, k - 2 * i), central(i)) for i in range(k // 2 + 1)))


def from_cumulants(cumulants: Sequence[Term]) -> Term:
    """The moment whose order is the number of cumulants."""
    moments = [ONE]
    for order in range(len(cumulants)):
        moments.append(plus(*(times(comb(order, i), cumulants[i], moments[order - i]) for i in range(order + 1))))
    return moments[-1]
