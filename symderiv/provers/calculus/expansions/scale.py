"""Products of powers of w, of its iterated logarithms and of exponentials, ordered by how fast they grow.

Sound because the logarithm of such a product is a sum of multiples of others, of which the fastest decides its fate.
"""

from __future__ import annotations

from fractions import Fraction

from symderiv.algebra.arithmetic import power, times
from symderiv.algebra.term import ONE, ZERO, Term, call, num
from symderiv.provers.calculus.cases import sign_of
from symderiv.provers.calculus.coefficients import Coefficients
from symderiv.provers.identities.writing import written

# Pairs of a base and its exponent. The base k is log applied k times to w; a growing monomial m stands for exp(m).
Monomial = tuple[tuple["int | Monomial", Term], ...]

UNIT: Monomial = ()
W: Monomial = ((0, ONE),)


def logarithm(base: int | Monomial) -> Monomial:
    return ((base + 1, ONE),) if isinstance(base, int) else base


def exponential(monomial: Monomial, multiple: Term) -> Monomial:
    """exp(multiple * monomial), for a monomial that grows."""
    (base, exponent), *others = monomial
    is_logarithm = not others and isinstance(base, int) and base > 0 and exponent == ONE
    return ((base - 1 if is_logarithm and isinstance(base, int) else monomial, multiple),)


def spelled(monomial: Monomial, w: Term) -> Term:
    """The monomial as a term in `w`."""
    parts = []
    for base, exponent in monomial:
        if isinstance(base, int):
            inner = w
            for _ in range(base):
                inner = call("log", inner)
            parts.append(power(inner, exponent))
        else:
            parts.append(call("exp", times(exponent, spelled(base, w))))
    return times(*parts)


def exponents(monomial: Monomial) -> list[Term]:
    inner = [part for base, _ in monomial if not isinstance(base, int) for part in exponents(base)]
    return [*inner, *(exponent for _, exponent in monomial)]


class Scale:
    """Arithmetic and comparison of monomials whose exponents may hold parameters."""

    def __init__(self, field: Coefficients) -> None:
        self.field = field
        self._compared: dict[tuple[Monomial, Monomial], int] = {}
        self._products: dict[tuple[Monomial, Monomial], Monomial] = {}

    def times(self, left: Monomial, right: Monomial) -> Monomial:
        if not left or not right:
            return left or right
        if (left, right) not in self._products:
            merged = dict(left)
            for base, exponent in right:
                merged[base] = self._added(merged[base], exponent) if base in merged else exponent
            kept = (pair for pair in merged.items() if pair[1] != ZERO)
            self._products[left, right] = tuple(sorted(kept, key=lambda pair: repr(pair[0])))
        return self._products[left, right]

    def power(self, monomial: Monomial, exponent: Term | int | Fraction) -> Monomial:
        by = exponent if isinstance(exponent, Term) else num(exponent)
        return UNIT if by == ZERO else tuple((base, self._multiplied(own, by)) for base, own in monomial)

    def compare(self, left: Monomial, right: Monomial) -> int:
        """1 if `left/right` grows without bound, -1 if it vanishes, and 0 if it is 1."""
        if left == right:
            return 0
        if (left, right) not in self._compared:
            self._compared[left, right] = self._growth(self.times(left, self.power(right, -1)))
        return self._compared[left, right]

    def growth(self, monomial: Monomial) -> int:
        return self.compare(monomial, UNIT)

    def _growth(self, monomial: Monomial) -> int:
        left = list(monomial)
        while left:
            fastest = left[:1]
            for pair in left[1:]:
                order = self._compare_bases(pair[0], fastest[0][0])
                fastest = [pair] if order > 0 else [*fastest, pair] if order == 0 else fastest
            total = fastest[0][1]
            for _, exponent in fastest[1:]:
                total = self._added(total, exponent)
            if sign := sign_of(total, self.field.prover):
                return sign
            left = [pair for pair in left if pair not in fastest]
        return 0

    def _compare_bases(self, left: int | Monomial, right: int | Monomial) -> int:
        if isinstance(left, int) and isinstance(right, int):
            return (left < right) - (left > right)
        return self.compare(logarithm(left), logarithm(right))

    def _added(self, left: Term, right: Term) -> Term:
        return num(left.value + right.value) if left.op == right.op == "num" else written(self.field.of(left + right))

    def _multiplied(self, left: Term, right: Term) -> Term:
        return num(left.value * right.value) if left.op == right.op == "num" else written(self.field.of(left * right))
