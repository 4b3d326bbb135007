"""The standard series, each as the sum over k >= 0 of `multiplier(k) * z^k * prod((a)_k) / prod((b)_k)`.

Sound because each entry is a classical sum, given only once its condition of convergence is proved.
"""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from fractions import Fraction
from functools import partial
from math import ceil

from symderiv.algebra.arithmetic import minus, plus, power, times
from symderiv.algebra.substitution import substitute
from symderiv.algebra.term import ONE, PI, Term, call, num, sym
from symderiv.functions.polygamma import hurwitz
from symderiv.provers.calculus.cases import Beyond, require
from symderiv.provers.calculus.products import Products
from symderiv.provers.calculus.sums.partial_sums import binomial_terms, poisson_terms
from symderiv.provers.calculus.sums.term_ratio import Hypergeometric
from symderiv.provers.identities.ratio import Ratio
from symderiv.provers.identities.writing import written
from symderiv.provers.integrality import is_integer

_HALF = Fraction(1, 2)
_Y = sym("#root")
_FINEST_POLE = 8


@dataclass(frozen=True)
class StandardSum:
    """`value` raises `Beyond` unless the series is proved to converge."""

    multiplier: Ratio
    value: Callable[[], Term]


@dataclass(frozen=True)
class _Entry:
    """A sum that is even in y: where z = y^2, and where z = -y^2. The multiplier is 1 over the k + pole."""

    poles: tuple[Fraction, ...]
    above: Term | None
    below: Term | None
    bounds: tuple[tuple[str, int], ...] = ()


_ARCSINE, _AREA = call("asin", _Y), call("asinh", _Y)
_OPEN, _CLOSED = (("gt", -1), ("lt", 1)), (("ge", -1), ("le", 1))
_ERF = call("sqrt", PI) * call("erf", _Y)
# By the upper and the lower parameters.
_ENTRIES: dict[tuple[tuple[Fraction | int, ...], ...], tuple[_Entry, ...]] = {
    ((), (1,)): (_Entry((_HALF,), None, _ERF / _Y),),
    ((), (_HALF,)): (_Entry((), 1 + _Y * call("exp", _Y**2) * _ERF, None),),
    ((), (_HALF, 1)): (
        _Entry((), call("cosh", 2 * _Y), call("cos", 2 * _Y)),
        _Entry((_HALF,), call("sinh", 2 * _Y) / _Y, call("sin", 2 * _Y) / _Y),
    ),
    ((_HALF,), (1,)): (_Entry((_HALF,), 2 * _ARCSINE / _Y, 2 * _AREA / _Y, _CLOSED),),
    ((1,), (_HALF,)): (
        _Entry(
            (),
            (1 + _Y * _ARCSINE / call("sqrt", 1 - _Y**2)) / (1 - _Y**2),
            (1 - _Y * _AREA / call("sqrt", 1 + _Y**2)) / (1 + _Y**2),
            _OPEN,
        ),
        _Entry((_HALF, Fraction(1)), 2 * (_ARCSINE / _Y) ** 2, 2 * (_AREA / _Y) ** 2, _CLOSED),
    ),
}
_ARCTANGENT = _Entry((_HALF,), 2 * call("atanh", _Y) / _Y, 2 * call("atan", _Y) / _Y, (("ge", -1), ("lt", 1)))


def known_sums(
    form: Hypergeometric, poles: list[tuple[Ratio, int]], last: Term | None, line: Products
) -> Iterator[StandardSum]:
    """Sums of the term up to `last`, or without end. `poles` are the c of each (k + c)^m that divides the summand."""
    one, z = line.number(1), written(form.z)
    if not form.upper and not form.lower:
        yield from _rational(form.z, poles, last, line)
    others = list(form.lower)
    if unit := next((b for b in others if b.constant == 1), None):
        others.remove(unit)
        if (len(form.upper), len(others)) == (1, 0):
            if _is_whole(form, last, line):
                yield StandardSum(one, partial(_binomial_series, written(form.upper[0]), z, last, line))
            for shift, _ in poles if form.z.constant == 1 else ():  # c/(k + c) is (c)_k/(c + 1)_k
                parameters = map(written, (form.upper[0], shift, shift + 1))
                if line.prover.quickly(call("gt", written(shift), 0)):
                    yield StandardSum(shift / (line.x + shift), partial(_gauss, *parameters, last=last, line=line))
        if (len(form.upper), len(others)) == (2, 1) and form.z.constant == 1:
            yield StandardSum(one, partial(_gauss, *map(written, (*form.upper, *others)), last=last, line=line))
        if not form.upper and not others and last is None:
            yield StandardSum(one, lambda: call("exp", z))
    if last is None and all(value.constant is not None for value in (*form.upper, *form.lower)):
        key = tuple(tuple(sorted(value.constant or 0 for value in side)) for side in (form.upper, form.lower))
        yield from (_from_entry(entry, form.z, line) for entry in _ENTRIES.get(key, ()))
    if len(form.lower) == 1 and len(form.upper) < 2 and form.z.constant != 1 and not _is_whole(form, last, line):
        b = written(form.lower[0])
        terms = partial(binomial_terms, written(form.upper[0])) if form.upper else partial(poisson_terms)
        yield StandardSum(one, lambda: terms(b, z, last, line))


def _is_whole(form: Hypergeometric, last: Term | None, line: Products) -> bool:
    """Does the range hold every term of a series with k! below?"""
    ends = last is None or any(natural_end(written(a), last, line) for a in form.upper)
    return form.lower[0].constant == 1 and ends if len(form.lower) == 1 else False


def natural_end(upper: Term, last: Term | None, line: Products) -> Term | None:
    """The index after which the parameter `upper` makes every term zero, if the range reaches it."""
    end = written(-line.of(upper))
    bounds = [call("ge", end, 0), *([] if last is None else [call("le", end, last)])]
    return end if is_integer(end, line.prover) and all(map(line.prover.quickly, bounds)) else None


def _from_entry(entry: _Entry, z: Ratio, line: Products) -> StandardSum:
    def value() -> Term:
        for op, bound in entry.bounds:
            require(call(op, written(z), bound), line.prover)
        sign = line.sign(z) if line.is_nonzero(z) else 0
        formula = entry.above if sign > 0 else entry.below
        if not sign or formula is None:
            raise Beyond
        return substitute(formula, {_Y.value: line.square_root(z * sign, signed=True)})

    return StandardSum(line.number(1) / line.product([line.x + pole for pole in entry.poles]), value)


def _binomial_series(a: Term, z: Term, last: Term | None, line: Products) -> Term:
    if natural_end(a, last, line) is None:
        if last is not None:
            raise Beyond
        inside = call("and", call("gt", z, -1), call("lt", z, 1))
        if not line.prover.proves(inside):
            for condition in (call("ge", z, -1), call("le", z, 1), call("lt", a, 0)):
                require(condition, line.prover)
    return power(written(1 - line.of(z)), written(-line.of(a)))


def _gauss(a: Term, b: Term, c: Term, *, last: Term | None, line: Products) -> Term:
    for ending, other in ((a, b), (b, a)):
        if (end := natural_end(ending, last, line)) is not None:
            tops = (written(line.of(top + end - 1)) for top in (c - other, c))
            above, below = (call("binomial", top, end) for top in tops)
            return above / below
    if last is not None:
        raise Beyond
    arguments = (c, c - a - b, c - a, c - b)
    for argument in arguments:
        require(call("gt", argument, 0), line.prover)
    gammas = [call("gamma", argument) for argument in arguments]
    return gammas[0] * gammas[1] / (gammas[2] * gammas[3])


def _rational(z: Ratio, poles: list[tuple[Ratio, int]], last: Term | None, line: Products) -> Iterator[StandardSum]:
    orders: dict[Term, int] = {}
    for shift, count in poles:
        own = shift if shift.constant is None else shift - (ceil(shift.constant) - 1)
        orders[written(own)] = max(orders.get(written(own), 0), count)
    if z.constant not in (1, -1):
        if last is None and ONE in orders:
            yield StandardSum(line.number(1) / (line.x + 1), partial(_logarithm, z, line))
        if last is None and num(_HALF) in orders:
            yield _from_entry(_ARCTANGENT, z, line)
        for place in orders if last is None and z.constant is not None else ():
            if place.op == "num" and 2 < place.value.denominator <= _FINEST_POLE:
                yield StandardSum(line.number(1) / (line.x + place.value), partial(_as_integral, z, place.value, line))
        return
    first = next(iter(orders), ONE)
    for place, most in orders.items():
        for order in range(1, most + 1):
            own_sum = _zeta(order, place, z.constant < 0, last, line)
            if order > 1 or z.constant < 0 or last is not None:
                yield own_sum
            elif place != first:  # harmonic series converge only in pairs
                yield _difference(own_sum, _zeta(1, first, False, None, line))


def _difference(left: StandardSum, right: StandardSum) -> StandardSum:
    return StandardSum(left.multiplier - right.multiplier, lambda: minus(left.value(), right.value()))


def _zeta(order: int, shift: Term, alternating: bool, last: Term | None, line: Products) -> StandardSum:
    def tail(start: Term) -> Term:
        if not alternating:
            return hurwitz(order, written(line.of(start)))
        even, odd = (hurwitz(order, written(line.of((start + step) / 2))) for step in (0, 1))
        return minus(even, odd) / 2**order

    def value() -> Term:
        require(call("gt", shift, 0), line.prover)
        if last is None:
            return tail(shift)
        return plus(tail(shift), times(power(-1, last) if alternating else -1, tail(shift + last + 1)))

    return StandardSum((line.x + line.of(shift)) ** -order, value)


def _as_integral(z: Ratio, shift: Fraction, line: Products) -> Term:
    """For |z| < 1 the sum of z^k/(k + p/q) is the integral of q u^(p - 1)/(1 - z u^q) from 0 to 1."""
    require(call("lt", written(z * z), 1), line.prover)
    p, q, u = shift.numerator, shift.denominator, sym("u")
    found = line.prover.afresh().reduce(call("integral", q * power(u, p - 1) / (1 - written(z) * u**q), u, 0, 1))
    if found.has("integral"):
        raise Beyond
    return found


def _logarithm(z: Ratio, line: Products) -> Term:
    for op, bound in (("ge", -1), ("lt", 1)):
        require(call(op, written(z), bound), line.prover)
    if not line.is_nonzero(z):
        return ONE
    return -call("log", written(1 - z)) / written(z)
