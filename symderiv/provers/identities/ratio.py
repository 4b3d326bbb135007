"""Quotients of polynomials over atoms, in lowest terms.

Sound by one invariant: at each point of the context every atom has a value and no denominator is zero. Cancelling a
common factor keeps it, and so does a rule `atom^k = value` that is true at each point.
"""

from __future__ import annotations

import math
from dataclasses import dataclass
from fractions import Fraction
from functools import cache
from typing import Any

from flint import fmpq, fmpq_mpoly_ctx

from symderiv.algebra.term import Term
from symderiv.provers.budget import Budget

Monomial = tuple[tuple[int, int], ...]  # (atom, exponent)

_MOST_PRODUCTS = 4_000_000
_MOST_TERMS = 60_000
_MOST_BITS = 400_000
_HIGHEST_DEGREE = 20_000
_LARGEST_FACTORED = 600  # terms, and degree


class NoNormalForm(Exception):
    """The form would be too large, its rewrites go in circles, or a denominator is identically zero."""


@dataclass(frozen=True)
class Atom:
    """A generator. `kind` and `parts` tell the rewrite that made it what it stands for."""

    term: Term
    kind: str
    parts: tuple[Ratio, ...] = ()


@cache
def _polynomials(size: int) -> Any:
    return fmpq_mpoly_ctx.get(("x", size), "lex")


def _fraction(value: Any) -> Fraction:
    return Fraction(int(value.p), int(value.q))


class Ring:
    """The atoms met so far, and the rules that lower their powers."""

    def __init__(self, budget: Budget) -> None:
        self.budget = budget
        self.atoms: list[Atom] = []
        self.rules: dict[int, tuple[int, Ratio]] = {}
        self.polynomials = _polynomials(8)
        self.terms: dict[str, Term] = {}  # the values written so far, by key
        self._work = 0
        self._numbers: dict[int | Fraction, Ratio] = {}

    def number(self, value: int | Fraction) -> Ratio:
        if value not in self._numbers:
            constant = self.polynomials.constant
            self._numbers[value] = Ratio(self, constant(fmpq(value.numerator, value.denominator)), constant(1))
        return self._numbers[value]

    def add_atom(self, atom: Atom) -> int:
        if len(self.atoms) == self.polynomials.nvars():
            self.polynomials = _polynomials(2 * len(self.atoms))
        self.atoms.append(atom)
        return len(self.atoms) - 1

    def bare(self, monomial: Monomial) -> Ratio:
        """A product of atoms, with no rule applied."""
        product = one = self.polynomials.constant(1)
        for atom, exponent in monomial:
            product = product * self.polynomials.gen(atom) ** exponent
        return Ratio(self, product, one)

    def generator(self, atom: int) -> Ratio:
        return self.bare(((atom, 1),)).current()

    def spend(self, products: int) -> None:
        if products > _MOST_PRODUCTS:
            raise NoNormalForm
        units, self._work = divmod(self._work + products + 100, 5000)
        if units:
            self.budget.spend(units)

    def times(self, left: Any, right: Any) -> Any:
        self.spend(len(left) * len(right))
        product = left * right
        if len(product) > _MOST_TERMS:
            raise NoNormalForm
        return product

    def quotient(self, top: Any, bottom: Any) -> Ratio:
        """Two polynomials as a ratio, with the rules applied and common factors cancelled."""
        while self.rules:
            top, bottom, above = self._lowered(top, bottom)
            bottom, top, below = self._lowered(bottom, top)
            if not above and not below:
                break
        if bottom.is_zero():
            raise NoNormalForm
        if not bottom.is_constant():
            self.spend(20 * (len(top) + len(bottom)))
            common = top.gcd(bottom)
            top, bottom = top / common, bottom / common
        lead = bottom.leading_coefficient()
        return Ratio(self, top, bottom) if lead == 1 else Ratio(self, top / lead, bottom / lead)

    def _lowered(self, polynomial: Any, other: Any) -> tuple[Any, Any, bool]:
        if polynomial.is_constant():
            return polynomial, other, False
        degrees = polynomial.degrees()
        self._work += 4 * len(degrees)
        for atom, (degree, value) in self.rules.items():
            if degrees[atom] >= degree:
                high, low = divmod(polynomial, self.polynomials.gen(atom) ** degree)
                return self.times(high, value.top) + self.times(low, value.bottom), other * value.bottom, True
        return polynomial, other, False


class Ratio:
    """An element of a ring's field. `==` is identity: use `same`."""

    __slots__ = ("_bottom", "_polynomials", "_top", "ring")

    def __init__(self, ring: Ring, top: Any, bottom: Any) -> None:
        self.ring, self._top, self._bottom, self._polynomials = ring, top, bottom, top.context()

    @property
    def top(self) -> Any:
        if self._polynomials is not self.ring.polynomials:
            self._widen()
        return self._top

    @property
    def bottom(self) -> Any:
        if self._polynomials is not self.ring.polynomials:
            self._widen()
        return self._bottom

    @property
    def numerator(self) -> Ratio:
        return self._whole(self.top)

    @property
    def denominator(self) -> Ratio:
        return self._whole(self.bottom)

    @property
    def is_zero(self) -> bool:
        return bool(self._top.is_zero())

    @property
    def is_polynomial(self) -> bool:
        return bool(self._bottom.is_one())

    @property
    def constant(self) -> Fraction | None:
        if not (self.is_polynomial and self._top.is_constant()):
            return None
        return Fraction(0) if self.is_zero else self.lead

    @property
    def integer(self) -> int | None:
        constant = self.constant
        return constant.numerator if constant is not None and constant.denominator == 1 else None

    @property
    def offset(self) -> Fraction:
        """The constant term of a polynomial, and 0 for any other ratio."""
        return _fraction(self.top[(0,) * self.ring.polynomials.nvars()]) if self.is_polynomial else Fraction(0)

    @property
    def lead(self) -> Fraction:
        return _fraction(self._top.leading_coefficient())

    @property
    def atom(self) -> Atom | None:
        """The atom that this is, if it is one."""
        if self.is_polynomial and len(self._top) == 1 and self._top.total_degree() == 1 and self.lead == 1:
            return self.ring.atoms[self.atoms()[0]]
        return None

    @property
    def key(self) -> str:
        return f"{self._top}|{self._bottom}"

    def current(self) -> Ratio:
        """The same value under the rules that have been added since it was made."""
        return self.ring.quotient(self.top, self.bottom) if self.ring.rules else self

    def same(self, other: Ratio) -> bool:
        if self.top == other.top and self.bottom == other.bottom:
            return True
        return bool(self.ring.rules) and (self - other).is_zero

    def atoms(self) -> list[int]:
        parts = (part for part in (self._top, self._bottom) if not part.is_constant())
        return sorted({atom for part in parts for atom, degree in enumerate(part.degrees()) if degree})

    def monomials(self) -> list[tuple[Fraction, Monomial]]:
        """The terms of the numerator."""
        self.ring.spend(50 * len(self._top))
        return [
            (_fraction(coefficient), tuple((atom, int(k)) for atom, k in enumerate(exponents) if k))
            for exponents, coefficient in self._top.terms()
        ]

    def pieces(self) -> list[tuple[Fraction, Ratio]]:
        """Summands with their coefficients: monomials, then monomials of the remainder over the denominator."""
        whole, rest = map(self._whole, divmod(self.top, self.bottom))
        found = [(coefficient, self.ring.bare(monomial)) for coefficient, monomial in whole.monomials()]
        return found + [(c, self.ring.bare(monomial) / self.denominator) for c, monomial in rest.monomials()]

    def collected(self, atoms: set[int]) -> dict[Monomial, Ratio]:
        """The numerator as a polynomial in some atoms, with coefficients in the others."""
        self.ring.spend(100 * len(self._top))
        groups: dict[Monomial, dict[tuple[int, ...], Any]] = {}
        for exponents, coefficient in self.top.terms():
            inside = tuple((atom, int(k)) for atom, k in enumerate(exponents) if k and atom in atoms)
            groups.setdefault(inside, {})[tuple(0 if a in atoms else k for a, k in enumerate(exponents))] = coefficient
        return {monomial: self._whole(self.ring.polynomials.from_dict(rest)) for monomial, rest in groups.items()}

    def factors(self) -> tuple[Fraction, list[tuple[Ratio, int]]]:
        """A constant, and polynomials with their multiplicities, which are negative in the denominator."""
        constant, found = Fraction(1), []
        for polynomial, side in ((self.top, 1), (self.bottom, -1)):
            if max(len(polynomial), polynomial.total_degree()) > _LARGEST_FACTORED and len(polynomial) > 1:
                found.append((self._whole(polynomial), side))
                continue
            self.ring.spend(len(polynomial) * (100 + 10 * int(polynomial.total_degree())))
            content, parts = polynomial.factor()
            constant *= _fraction(content) ** side
            found += [(self._whole(part), side * int(count)) for part, count in parts]
        return constant, found

    def _widen(self) -> None:
        """Follow the ring, which has grown to hold more atoms."""
        self._polynomials = wider = self.ring.polynomials
        self._top, self._bottom = self._top.project_to_context(wider), self._bottom.project_to_context(wider)

    def _whole(self, polynomial: Any) -> Ratio:
        return Ratio(self.ring, polynomial, polynomial.context().constant(1))

    def _coerced(self, other: Ratio | int | Fraction) -> Ratio:
        return other if isinstance(other, Ratio) else self.ring.number(other)

    def __add__(self, other: Ratio | int | Fraction) -> Ratio:
        ring, other = self.ring, self._coerced(other)
        ring.spend(0)
        if self.bottom == other.bottom:
            return ring.quotient(self.top + other.top, self.bottom)
        common = self.bottom.gcd(other.bottom)
        left, right = self.bottom / common, other.bottom / common
        return ring.quotient(ring.times(self.top, right) + ring.times(other.top, left), ring.times(self.bottom, right))

    def __mul__(self, other: Ratio | int | Fraction) -> Ratio:
        ring, other = self.ring, self._coerced(other)
        if self.is_polynomial and other.is_polynomial and not ring.rules:
            return Ratio(ring, ring.times(self.top, other.top), self.bottom)
        return ring.quotient(ring.times(self.top, other.top), ring.times(self.bottom, other.bottom))

    def __truediv__(self, other: Ratio | int | Fraction) -> Ratio:
        """The caller knows that the divisor is nowhere zero."""
        other = self._coerced(other)
        return self * Ratio(self.ring, other.bottom, other.top)

    def __pow__(self, exponent: int) -> Ratio:
        if exponent < 0:
            return (self.ring.number(1) / self) ** -exponent
        if exponent == 1:
            return self.current()
        for part in (self._top, self._bottom):
            bits = max((c.height_bits() for c in part.coeffs()), default=1) + math.log2(len(part) or 1) - 1
            if bits * min(exponent, 10**9) > _MOST_BITS or exponent * part.total_degree() > _HIGHEST_DEGREE:
                raise NoNormalForm
        result, square = self.ring.number(1), self
        while exponent:
            exponent, odd = divmod(exponent, 2)
            result = result * square if odd else result
            square = square * square if exponent else square
        return result

    def __neg__(self) -> Ratio:
        return Ratio(self.ring, -self._top, self._bottom)

    def __sub__(self, other: Ratio | int | Fraction) -> Ratio:
        return self + -other

    def __rsub__(self, other: int | Fraction) -> Ratio:
        return -self + other

    __radd__ = __add__
    __rmul__ = __mul__
