"""Whether a moment may be presumed finite.

A claim speaks of the distributions under which its moments are finite. But once a variable is declared normal its
tails are settled, and there may be none: so there, finiteness is shown. Sound because a term that grows no faster
than `exp(c*|x|)` has every moment under a normal law, and sums and products of such terms are such terms.

The givens may tie another variable to a normal one: a correlation of 1 makes it a copy. So a variable that shares a
given with a normal one is taken to grow as fast as the terms beside which it stands there.
"""

from enum import IntEnum

from symderiv.algebra.arithmetic import rational
from symderiv.algebra.context import Context
from symderiv.algebra.operators import MOMENTS
from symderiv.algebra.term import Term, call
from symderiv.provers.moments.premises import Premises
from symderiv.provers.moments.ties import Tie, ties
from symderiv.provers.outcomes import (
    of_distribution,
)
from symderiv.provers.randomness import parts_of, variables
from symderiv.provers.ranges import Ranges


class Growth(IntEnum):
    BOUNDED = 0
    LINEAR = 1
    POLYNOMIAL = 2
    EXPONENTIAL = 3
    UNKNOWN = 4


_NO_FASTER = ("add", "neg", "abs", "min", "max", "floor", "ceil", "sqrt", "asinh", "named")


def may_be_finite(moment: Term, context: Context) -> bool:
    """False if the moment involves normal variables, and is not shown to be finite."""
    if not any(given.has("normal") for given in context.givens):
        return True
    premises = Premises(context)
    normal = [part for given in premises.givens for node in given.walk() if node.op == "normal" for part in node.args]
    # A variable whose logarithm is normal grows exponentially in that.
    rates = {
        variable.value: Growth.EXPONENTIAL if part.has("log") else Growth.LINEAR
        for part in normal
        for variable in variables(part, context)
    }
    terms, how, on = parts_of(moment)
    gauge = _Gauge(rates, context)
    for name, tie in ties(set(rates), premises):
        gauge.tie(name, tie)
    squared = (*terms, *on) if how == "projection" else terms
    return all(gauge.of(premises.with_definitions(term)) < Growth.UNKNOWN for term in squared)


class _Gauge:
    """How fast a term may grow in the normal variables, with all else held fixed."""

    def __init__(self, rates: dict[str, Growth], context: Context) -> None:
        self._rates, self._context = rates, context
        self._ranges = Ranges.within(of_distribution(context))
        self._tied: set[str] = set()

    def tie(self, name: str, tie: Tie) -> None:
        growth = max([Growth.LINEAR, *map(self.of, tie.terms)])
        if tie.is_compressed:
            growth = Growth.EXPONENTIAL if growth is Growth.LINEAR else Growth.UNKNOWN
        self._rates[name] = max(growth, self._rates.get(name, growth))
        self._tied.add(name)

    def of(self, term: Term) -> Growth:
        if not self._moves(term):
            return Growth.BOUNDED
        growth = self._by_rule(term)
        if growth is Growth.UNKNOWN and self._ranges.of(term).magnitude().high < float("inf"):
            return Growth.BOUNDED
        return growth

    def _moves(self, term: Term) -> bool:
        """Does it depend on a normal variable?"""
        return any(variable.value in self._rates for variable in variables(term, self._context))

    def _by_rule(self, term: Term) -> Growth:
        op, args = term.op, term.args
        if op in ("sym", "idx"):
            return self._rates.get(term.value, Growth.UNKNOWN)
        if op in ("P", "indicator"):
            return Growth.BOUNDED
        if op in _NO_FASTER:
            return max(map(self.of, args))
        if op == "piecewise":
            return max(map(self.of, args[::2]))
        if op == "sum" and not (args[2].has("oo") or args[3].has("oo") or self._moves(args[2] + args[3])):
            return self.of(args[0])
        if op == "mul":
            return _of_product(*map(self.of, args))
        if op == "div":
            return _of_product(self.of(args[0]), self._reciprocal(args[1]))
        if op == "pow":
            return self._power(*args)
        if op in ("exp", "sinh", "cosh"):
            return self._exponential(args[0])
        if op == "log" and max(self.of(args[0]), self._reciprocal(args[0])) < Growth.UNKNOWN:
            return Growth.LINEAR
        if op in MOMENTS:
            return _of_product(*map(self.of, [*parts_of(term)[0] * (2 if op == "Var" else 1), *_regressors(term)]))
        return Growth.UNKNOWN

    def _exponential(self, exponent: Term) -> Growth:
        return {Growth.BOUNDED: Growth.BOUNDED, Growth.LINEAR: Growth.EXPONENTIAL}.get(
            self.of(exponent), Growth.UNKNOWN
        )

    def _reciprocal(self, term: Term) -> Growth:
        if not self._moves(term) or self._ranges.of(term).magnitude().low > 0:
            return Growth.BOUNDED
        if term.op == "exp":
            return self._exponential(term.args[0])
        if term.op in ("sym", "idx") and term.value in self._tied and self._rates[term.value] is Growth.LINEAR:
            return Growth.BOUNDED  # it is never 0, so it is no copy of a normal variable
        is_lognormal = term.op in ("sym", "idx") and self._rates[term.value] is Growth.EXPONENTIAL
        return Growth.EXPONENTIAL if is_lognormal else Growth.UNKNOWN

    def _power(self, base: Term, exponent: Term) -> Growth:
        if self._moves(exponent):
            return self._exponential(exponent * call("log", base))
        size = self.of(base)
        if not self._ranges.shows(call("ge", exponent, 0)):
            size = max(size, self._reciprocal(base))
        count = rational(exponent)
        return size if count is not None and abs(count) <= 1 else _of_product(size, size)


def _regressors(moment: Term) -> tuple[Term, ...]:
    _, how, on = parts_of(moment)
    return on if how == "projection" else ()


def _of_product(*factors: Growth) -> Growth:
    return max(*factors, Growth.POLYNOMIAL if sum(map(bool, factors)) > 1 else Growth.BOUNDED)
