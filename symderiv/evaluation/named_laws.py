"""The density, distribution function and quantiles of a named law at a point.

Sound because each is the law's own formula; or a Poisson mixture, with a bound on the terms left out; or a bracket at
whose ends the distribution function is certainly on either side of the probability.
"""

from collections.abc import Callable
from fractions import Fraction
from typing import Protocol

from flint import arb, ctx, fmpq

from symderiv.algebra.term import Term, call, infinity, num
from symderiv.evaluation.effort import Effort
from symderiv.evaluation.outcomes import NoValue, Number, OutOfReach, Undecided
from symderiv.laws import AUTHORED, law, law_of

_LONGEST_SUM = 200
_MOST_BITS = 200
_MOST_DOUBLINGS = 200
_FINEST_PRECISION = 400


class _At(Protocol):
    effort: Effort

    def value(self, term: Term) -> Number: ...
    def truth(self, relation: Term) -> bool | None: ...
    def integer(self, term: Term) -> int: ...


def value_of_law(node: Term, at: _At) -> Number:
    """The value of `pdf`, `cdf` or `quantile` of a `law`."""
    named, x = node.args
    if named.value in AUTHORED:
        raise OutOfReach
    record = law_of(named)
    for part in (*named.args, x):
        at.value(part)
    if not _holds(at, *record.conditions):
        raise NoValue("has a parameter outside its range", named)
    if node.op == "quantile":
        return _quantile(node, at)
    if node.op == "pdf":
        if not _holds(at, *record.has_density(x)):
            return fmpq(0)
        return at.value(record.density(x)) if record.density else _noncentral_density(named, x, at)
    if not infinity(record.upper) and _holds(at, call("ge", x, record.upper)):
        return fmpq(1)
    if not infinity(record.lower) and _holds(at, call("lt" if record.discrete else "le", x, record.lower)):
        return fmpq(0)
    if record.discrete and record.density:
        x = num(last := at.integer(call("floor", x)))
        if last <= _LONGEST_SUM:  # which keeps a rational value exact
            return sum((at.value(record.density(num(k))) for k in range(last + 1)), fmpq(0))
    return at.value(record.cdf(x)) if record.cdf else _noncentral_cdf(named, x, at)


def _holds(at: _At, *relations: Term) -> bool:
    if (truth := at.truth(Term("and", relations))) is None:
        raise Undecided
    return truth


def _quantile(node: Term, at: _At) -> Number:
    (named, chance), record = node.args, law_of(node.args[0])
    if not _holds(at, call("gt", chance, 0), call("lt", chance, 1)):
        for edge, end in ((0, record.lower), (1, record.upper)):
            if _holds(at, call("eq", chance, edge)):
                if record.discrete:
                    raise OutOfReach  # authors differ here
                if not infinity(end):
                    return at.value(end)
        raise NoValue("needs a probability between 0 and 1", node)
    if record.quantile:
        return at.value(record.quantile(chance))

    if ctx.prec > _FINEST_PRECISION:
        raise OutOfReach

    def reached(x: Fraction) -> bool | None:
        at.effort.steps -= ctx.prec // 8
        return at.truth(call("ge", call("cdf", named, x), chance))

    low, high = _bracket(reached, Fraction(-1), False), _bracket(reached, Fraction(1), True)
    for _ in range(ctx.prec * 2 // 3 + int(high - low).bit_length()):
        if record.discrete and high - low == 1:
            return fmpq(int(high))
        middle = Fraction((low + high) // 2) if record.discrete else (2 * low + 3 * high) / 5
        if (side := reached(middle)) is None:
            break
        low, high = (low, middle) if side else (middle, high)
    if record.discrete:
        raise Undecided
    return arb(at.value(num(low))).union(arb(at.value(num(high))))


def _bracket(reached: Callable[[Fraction], bool | None], start: Fraction, side: bool) -> Fraction:
    for doublings in range(_MOST_DOUBLINGS):
        if reached(start * 2**doublings) is side:
            return start * 2**doublings
    raise OutOfReach


def _noncentral_cdf(named: Term, x: Term, at: _At) -> arb:
    *df, shift = (arb(at.value(parameter)) for parameter in named.args)
    point = arb(at.value(x))
    if named.value == "ChiSq":
        return _mixture(shift / 2, lambda j: (point / 2).gamma_lower(df[0] / 2 + j, regularized=1), arb(1), at)
    if named.value == "F":
        share = df[0] * point / (df[0] * point + df[1])
        return _mixture(shift / 2, lambda j: share.beta_lower(df[0] / 2 + j, df[1] / 2, regularized=1), arb(1), at)
    below_zero = (shift / arb(2).sqrt()).erfc() / 2
    if _holds(at, call("eq", x, 0)):
        return below_zero
    sign, share = 1 if _holds(at, call("gt", x, 0)) else -1, point * point / (point * point + df[0])

    def member(j: int) -> arb:
        odd = shift / arb(2).sqrt() * arb(j + 1).gamma() / arb(j + 1.5).gamma()
        first, second = (share.beta_lower(arb(j + a), df[0] / 2, regularized=1) for a in (0.5, 1))
        return (sign * first + odd * second) / 2

    return below_zero + _mixture(shift * shift / 2, member, 1 + abs(shift), at)


def _noncentral_density(named: Term, x: Term, at: _At) -> Number:
    *df, shift = named.args
    if named.value == "StudentT":
        if _holds(at, call("eq", x, 0)):
            return at.value(call("pdf", law("StudentT", *df), 0) * call("exp", -(shift**2) / 2))
        wider = call("cdf", law("StudentT", df[0] + 2, shift), x * call("sqrt", 1 + 2 / df[0]))
        return at.value(df[0] / x * (wider - call("cdf", named, x)))
    rate = arb(at.value(shift)) / 2
    if named.value == "ChiSq":  # a density with 2 degrees of freedom or more is at most 1/2
        return _mixture(rate, lambda j: arb(at.value(call("pdf", law("ChiSq", df[0] + 2 * j), x))), arb(1), at)
    # Each member is the central density times share^j (a + b)_j/(a)_j, where that ratio is at most ((a + b)/a)^j.
    a, b, share = (arb(at.value(part)) for part in (df[0] / 2, df[1] / 2, df[0] * x / (df[0] * x + df[1])))
    growth = (a + b) / a
    mixed = _mixture(rate * growth, lambda j: (share / growth) ** j * (a + b).rising(j) / a.rising(j), arb(1), at)
    return arb(at.value(call("pdf", law("F", *df), x))) * (rate * (growth - 1)).exp() * mixed


def _mixture(rate: arb, member: Callable[[int], arb], bound: arb, at: _At) -> arb:
    """The mean of member(J) for a Poisson count J, where no member after the first exceeds the bound in size."""
    total, weight, j = arb(0), (-rate).exp(), 0
    while True:
        at.effort.steps -= 5
        if at.effort.steps < 0:
            raise OutOfReach
        total += weight * member(j)
        j += 1
        weight *= rate / j
        # From here on each weight is at most half of the one before.
        if j > 2 * rate and weight < 2.0 ** -min(ctx.prec, _MOST_BITS):
            return total + arb(0, (2 * weight * bound).abs_upper())
