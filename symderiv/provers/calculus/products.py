"""A summand or integrand as a sum of products: a rational function, times powers, times an exponential.

Sound because each step is an identity at every point of the range where the term has a value. A fractional power or a
logarithm is spread over a product only where the factors are proved positive.
"""

from __future__ import annotations

from dataclasses import dataclass, replace
from fractions import Fraction
from functools import reduce

from symderiv.algebra.arithmetic import plus, power, times
from symderiv.algebra.term import Term, call
from symderiv.functions import FUNCTIONS
from symderiv.provers.calculus.cases import Beyond
from symderiv.provers.calculus.polynomials import Polynomials
from symderiv.provers.identities.ratio import Ratio
from symderiv.provers.identities.writing import written
from symderiv.provers.integrality import is_integer

_MOST_PRODUCTS = 60
_HIGHEST_EXPANDED = 6


@dataclass(frozen=True)
class Product:
    """`factor * prod(base^exponent) * exp(growth)`. The factor is a rational function of the variable."""

    factor: Ratio
    powers: dict[Term, Ratio]
    growth: Ratio

    @property
    def nonrational(self) -> Term:
        """All but the factor."""
        raised = (power(base, written(exponent)) for base, exponent in self.powers.items())
        return times(*raised, *([] if self.growth.is_zero else [call("exp", written(self.growth))]))

    @property
    def term(self) -> Term:
        return times(written(self.factor), self.nonrational)

    def without(self, *bases: Term) -> Product:
        return replace(self, powers={base: own for base, own in self.powers.items() if base not in bases})


class Products(Polynomials):
    """Splits terms that have a value throughout the range."""

    def split(self, term: Term) -> list[Product]:
        op, args = term.op, term.args
        if self.is_rational(term):
            return self._collected([self.rational(self.of(term))])
        if op == "add":
            return self._collected([product for arg in args for product in self.split(arg)])
        if op in ("mul", "neg"):
            return reduce(
                self._multiplied, map(self.split, args), [self.rational(self.number(-1 if op == "neg" else 1))]
            )
        if op == "div":
            return self._multiplied(self.split(args[0]), [self._raised(args[1], self.number(-1))])
        if op in ("pow", "sqrt"):
            return self._power(args[0], self.of(args[1]) if op == "pow" else self.number(Fraction(1, 2)))
        if op in ("exp", "log"):
            return [self._exponential(args[0])] if op == "exp" else self._logarithm(args[0])
        return [self._alone(term.with_args(map(self.tidied, args)) if op in FUNCTIONS else term)]

    def tidied(self, term: Term) -> Term:
        return written(self.of(plus(*(product.term for product in self.split(term)))))

    def rational(self, factor: Ratio) -> Product:
        return Product(factor, {}, self.number(0))

    def times(self, left: Product, right: Product) -> Product:
        factor, powers = left.factor * right.factor, dict(left.powers)
        for base, exponent in right.powers.items():
            powers[base] = powers[base] + exponent if base in powers else exponent
        for base, exponent in list(powers.items()):
            whole = exponent.constant
            if whole == 0 or (whole is not None and whole.denominator == 1 and self.is_rational(base)):
                factor = factor * self.of(base) ** int(whole)
                del powers[base]
        return Product(factor, dict(sorted(powers.items(), key=lambda pair: str(pair[0]))), left.growth + right.growth)

    def oriented(self, polynomial: Ratio) -> tuple[int, Term] | None:
        """The sign of a factor throughout the range, and the factor made positive."""
        for sign in (1, -1):
            if self.inside.quickly(call("gt", base := written(polynomial * sign), 0)):
                return sign, base
        return None

    def _collected(self, products: list[Product]) -> list[Product]:
        found: dict[Term, Product] = {}
        for product in products:
            kernel = product.nonrational
            found[kernel] = (
                replace(product, factor=product.factor + found[kernel].factor) if kernel in found else product
            )
        if len(found) > _MOST_PRODUCTS:
            raise Beyond
        return [product for product in found.values() if not product.factor.is_zero]

    def _multiplied(self, left: list[Product], right: list[Product]) -> list[Product]:
        self.prover.budget.spend(len(left) * len(right) // 4)
        return self._collected([self.times(a, b) for a in left for b in right])

    def _alone(self, base: Term, exponent: Ratio | None = None) -> Product:
        return Product(self.number(1), {base: exponent or self.number(1)}, self.number(0))

    def _single(self, term: Term) -> Product:
        products = self.split(term)
        return products[0] if len(products) == 1 else self._alone(self.tidied(term))

    def _power(self, base: Term, exponent: Ratio) -> list[Product]:
        whole = exponent.constant
        if whole is not None and whole.denominator == 1 and 0 < whole <= _HIGHEST_EXPANDED:
            return reduce(self._multiplied, [self.split(base)] * int(whole))
        if self.moves(exponent):
            return [self._alone(written(self.of(base)), exponent)]
        return [self._raised(base, exponent)]

    def _raised(self, base: Term, exponent: Ratio) -> Product:
        product, whole = self._single(base), exponent.constant
        if whole is not None and whole.denominator == 1:
            factor, powers = product.factor ** int(whole), product.powers
        elif (positive := self._positive(product)) and (
            self.inside.quickly(call("gt", written(positive.factor), 0)) or is_integer(written(exponent), self.prover)
        ):
            factor, powers = self.function("pow", positive.factor, exponent), positive.powers
        else:
            return self._alone(self.tidied(base), exponent)
        raised = Product(factor, {own: count * exponent for own, count in powers.items()}, product.growth * exponent)
        return self.times(raised, self.rational(self.number(1)))

    def _positive(self, product: Product) -> Product | None:
        """The same product with a constant factor and positive bases."""
        if product.factor.is_zero or not all(self.inside.quickly(call("gt", base, 0)) for base in product.powers):
            return None
        constant, parts = self.factored(product.factor)
        powers = dict(product.powers)
        for part, count in parts:
            if (found := self.oriented(part)) is None:
                return None
            constant = constant * found[0] ** abs(count)
            powers[found[1]] = powers.get(found[1], self.number(0)) + count
        return Product(constant, powers, product.growth)

    def _exponential(self, argument: Term) -> Product:
        result = self.rational(self.number(1))
        for product in self.split(argument):
            (base, count), *others = product.powers.items() or [(argument, self.number(0))]
            is_logarithm = base.op == "log" and count.constant == 1 and not others and product.growth.is_zero
            if is_logarithm and not self.moves(product.factor):
                result = self.times(result, self._raised(base.args[0], product.factor))
            else:
                result = replace(result, growth=result.growth + self.of(product.term))
        if (coefficients := self.coefficients(result.growth)) is None:
            return result
        fixed = coefficients[0]
        return Product(result.factor * self.function("exp", fixed), result.powers, result.growth - fixed)

    def _logarithm(self, argument: Term) -> list[Product]:
        positive = self._positive(self._single(argument))
        if positive is None or not self.inside.quickly(call("gt", written(positive.factor), 0)):
            return [self._alone(call("log", self.tidied(argument)))]
        parts = self.split(written(positive.growth + self.function("log", positive.factor)))
        for base, exponent in positive.powers.items():
            logarithm = (
                self._alone(call("log", base)) if self.moves(base) else self.rational(self.of(call("log", base)))
            )
            parts += self._multiplied([logarithm], self.split(written(exponent)))
        return self._collected(parts)
