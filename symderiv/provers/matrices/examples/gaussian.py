"""Exact means of polynomials in jointly normal noises, also given affine functions of them, by Stein's identity."""

from __future__ import annotations

from collections.abc import Callable
from functools import lru_cache

from flint import fmpq

from symderiv.algebra.arithmetic import rational
from symderiv.algebra.term import Term, sym
from symderiv.provers.matrices.grids import NOUGHT, UNITY, Entry, exact, times, total
from symderiv.provers.matrices.products import Unhandled

# A monomial is the sorted names of its symbols. A coefficient that is a term is a constant.
Polynomial = dict[tuple[str, ...], Entry]

_HIGHEST_DEGREE = 8


def added(*parts: Polynomial) -> Polynomial:
    found: Polynomial = {}
    for part in parts:
        for monomial, weight in part.items():
            found[monomial] = total([found[monomial], weight]) if monomial in found else weight
    return {monomial: weight for monomial, weight in found.items() if weight != NOUGHT}


def multiplied(left: Polynomial, right: Polynomial) -> Polynomial:
    if left and right and max(map(len, left)) + max(map(len, right)) > _HIGHEST_DEGREE:
        raise Unhandled
    return added(*({tuple(sorted(u + v)): times(a, b)} for u, a in left.items() for v, b in right.items()))


def polynomial(entry: Entry) -> Polynomial:
    return _of_term(entry) if isinstance(entry, Term) else added({(): entry})


def as_entry(value: Polynomial) -> Entry:
    return total(
        times(weight, Term("mul", map(sym, names)) if names[1:] else sym(*names)) if names else weight
        for names, weight in value.items()
    )


def rational_weight(value: Polynomial, *names: str) -> fmpq:
    if isinstance(weight := value.get(names, NOUGHT), Term):
        raise Unhandled
    return weight


@lru_cache(maxsize=1 << 12)
def _of_term(term: Term) -> Polynomial:
    op, args = term.op, term.args
    if not term.free:
        return added({(): term if (value := rational(term)) is None else exact(value)})
    if op == "sym":
        return {(term.value,): UNITY}
    if op == "add":
        return added(*map(_of_term, args))
    if op == "neg" or (op == "div" and not args[1].free):
        return multiplied(_of_term(args[0]), {(): -UNITY} if op == "neg" else _of_term(1 / args[1]))
    if op == "pow" and (count := rational(args[1])) in range(_HIGHEST_DEGREE):
        args = args[:1] * int(count or 0)
    elif op != "mul":
        raise Unhandled
    result: Polynomial = {(): UNITY}
    for arg in args:
        result = multiplied(result, _of_term(arg))
    return result


class Gaussian:
    """Any symbol that is no noise is a constant."""

    def __init__(self, is_noise: Callable[[str], bool], covariance: Callable[[str, str], fmpq]) -> None:
        self.is_noise, self.covariance = is_noise, covariance
        self.centre: Callable[[str], Polynomial] = lambda name: {}
        self._means: dict[tuple[str, ...], Polynomial] = {}

    def between(self, left: Polynomial, right: Polynomial) -> fmpq:
        """The covariance of two affine functions."""
        if any(len(names) > 1 or not all(map(self.is_noise, names)) for names in (*left, *right)):
            raise Unhandled
        pairs = ((u, v) for u in left if u for v in right if v)
        return sum(
            (rational_weight(left, *u) * rational_weight(right, *v) * self.covariance(*u, *v) for u, v in pairs), NOUGHT
        )

    def given(self, regressor: Polynomial) -> Gaussian:
        if not (spread := self.between(regressor, regressor)):
            return self
        gap = added(regressor, multiplied({(): -UNITY}, self.mean(regressor)))

        def shared(name: str) -> fmpq:
            return self.between({(name,): UNITY}, regressor)

        law = Gaussian(
            self.is_noise, lru_cache(None)(lambda a, b: self.covariance(a, b) - shared(a) * shared(b) / spread)
        )
        law.centre = lambda name: added(self.centre(name), multiplied({(): shared(name) / spread}, gap))
        return law

    def mean(self, value: Polynomial) -> Polynomial:
        return added(*(multiplied({(): weight}, self._of_monomial(names)) for names, weight in value.items()))

    def _of_monomial(self, names: tuple[str, ...]) -> Polynomial:
        if not names:
            return {(): UNITY}
        if names not in self._means:
            first, rest = names[0], names[1:]
            is_noise = self.is_noise(first)
            parts = [multiplied(self.centre(first) if is_noise else {(first,): UNITY}, self._of_monomial(rest))]
            for k, other in enumerate(rest if is_noise else ()):
                if self.is_noise(other):
                    parts.append(
                        multiplied({(): self.covariance(first, other)}, self._of_monomial(rest[:k] + rest[k + 1 :]))
                    )
            self._means[names] = added(*parts)
        return self._means[names]
