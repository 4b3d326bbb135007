"""Rational functions of one variable, whose coefficients hold the parameters."""

from collections.abc import Sequence

from symderiv.algebra.arithmetic import rational
from symderiv.algebra.term import Term
from symderiv.provers.calculus.cases import Beyond
from symderiv.provers.calculus.coefficients import Coefficients
from symderiv.provers.identities.ratio import Ratio
from symderiv.provers.prover import Prover

_HIGHEST_DEGREE = 40


class Polynomials(Coefficients):
    """`prover` speaks of the parameters alone, and `inside` also of the variable, within its range."""

    def __init__(self, variable: Term, prover: Prover, inside: Prover) -> None:
        super().__init__(prover)
        self.variable, self.inside = variable, inside
        self.x = self.of(variable)
        self._place = self.x.atoms()[0]

    def moves(self, value: Term | Ratio) -> bool:
        return self.variable.value in value.free if isinstance(value, Term) else bool(self._moving_atoms(value))

    def is_rational(self, term: Term) -> bool:
        if not self.moves(term) or term.op == "sym":
            return True
        if term.op == "pow":
            exponent = rational(term.args[1])
            return exponent is not None and exponent.denominator == 1 and self.is_rational(term.args[0])
        return term.op in ("add", "neg", "mul", "div") and all(map(self.is_rational, term.args))

    def coefficients(self, value: Ratio) -> list[Ratio] | None:
        """From the constant up, if the value is a polynomial in the variable."""
        if self._moving_atoms(value) - {self._place} or self.moves(value.denominator):
            return None
        found = {own[0][1] if own else 0: part for own, part in value.collected({self._place}).items()}
        if max(found, default=0) > _HIGHEST_DEGREE:
            raise Beyond
        return [found.get(k, self.number(0)) / value.denominator for k in range(max(found, default=0) + 1)]

    def linear(self, value: Ratio) -> tuple[Ratio, Ratio] | None:
        """The slope and the intercept."""
        found = self.coefficients(value)
        return None if found is None or len(found) > 2 else ((*found, self.number(0))[1], found[0])

    def degree(self, value: Ratio) -> int:
        return len(self._of_polynomial(value.numerator)) - len(self._of_polynomial(value.denominator))

    def at(self, value: Ratio, point: Ratio) -> Ratio:
        top, bottom = (self._horner(self._of_polynomial(part), point) for part in (value.numerator, value.denominator))
        return top / bottom

    def derivative(self, value: Ratio) -> Ratio:
        top, bottom = value.numerator, value.denominator
        rise, fall = (
            self._horner([c * k for k, c in enumerate(self._of_polynomial(part))][1:], self.x) for part in (top, bottom)
        )
        return (rise * bottom - top * fall) / (bottom * bottom)

    def factored(self, value: Ratio) -> tuple[Ratio, list[tuple[Ratio, int]]]:
        """What is free of the variable, and the other irreducible factors with their multiplicities."""
        constant, parts = value.factors()
        fixed = self.product([self.number(constant), *(part**count for part, count in parts if not self.moves(part))])
        return fixed, [(part, count) for part, count in parts if self.moves(part)]

    def product(self, values: Sequence[Ratio]) -> Ratio:
        return self._form.product(values)

    def total(self, values: Sequence[Ratio]) -> Ratio:
        return self._form.total(values)

    def combination(self, target: Ratio, columns: Sequence[Ratio]) -> list[Ratio] | None:
        """Weights, free of the variable, with which the columns add up to the target. Early columns are preferred.

        The identity is formal: it holds wherever the denominators of the weights are not zero.
        """
        common = self.number(1)
        for value in (*columns, target):
            common = common * (value * common).denominator
        cleared = [value * common for value in (*columns, target)]
        moving = set().union(*map(self._moving_atoms, cleared))
        rows: dict[object, dict[int, Ratio]] = {}
        for place, value in enumerate(cleared):
            for monomial, entry in value.collected(moving).items():
                rows.setdefault(monomial, {})[place] = entry
        return self._solved(list(rows.values()), len(columns))

    def _solved(self, rows: list[dict[int, Ratio]], width: int) -> list[Ratio] | None:
        zero, pivots = self.number(0), []
        for place in range(width):
            if candidates := [row for row in rows if place in row]:
                pivot = min(candidates, key=lambda row: (len(row[place].top), len(row)))
                rows = [row for row in rows if row is not pivot]
                pivots.append((place, pivot))
                for row in (row for row in rows if place in row):
                    multiple = row[place] / pivot[place]
                    for column, entry in pivot.items():
                        row[column] = row.get(column, zero) - multiple * entry
                        if row[column].is_zero:
                            del row[column]
        if any(rows):
            return None
        weights = [zero] * width
        for place, row in reversed(pivots):
            known = self.total([entry * weights[column] for column, entry in row.items() if place < column < width])
            weights[place] = (row.get(width, zero) - known) / row[place]
        return weights

    def _moving_atoms(self, value: Ratio) -> set[int]:
        return {atom for atom in value.atoms() if self.variable.value in value.ring.atoms[atom].term.free}

    def _of_polynomial(self, value: Ratio) -> list[Ratio]:
        if (found := self.coefficients(value)) is None:
            raise Beyond
        return found

    def _horner(self, coefficients: list[Ratio], point: Ratio) -> Ratio:
        value = self.number(0)
        for coefficient in reversed(coefficients):
            value = value * point + coefficient
        return value
