"""Which matrices are invertible, positive definite or positive semi-definite.

Sound because each class is closed under the operations used for it: U^T P U, for one, is definite if P is and U is one
to one.
"""

from functools import cached_property
from itertools import pairwise

from symderiv.algebra.operators import BINDERS
from symderiv.algebra.shapes import SCALAR
from symderiv.algebra.term import ZERO, Term, call, num
from symderiv.provers.identities.form import Form
from symderiv.provers.identities.instances import bearing_on
from symderiv.provers.identities.signs import shows
from symderiv.provers.matrices.reading import REWRITES, Reader
from symderiv.provers.matrices.words import transposed
from symderiv.provers.scopes import within_range


class Definiteness:
    """Asked only of square matrices that have values."""

    def __init__(self, reader: Reader, about: Term) -> None:
        self.reader, self.prover, self.shapes = reader, reader.form.prover, reader.alphabet.shapes
        reader.learn(about)
        self.facts = bearing_on(about, list(self.prover.context.givens), self.prover)

    def is_invertible(self, matrix: Term) -> bool:
        op, (scalars, factors) = matrix.op, self._factors(matrix)
        if op in ("inverse", "identity") or any(self._is_multiple(matrix, m, "ne") for m in self._invertible):
            return True
        if op == "transpose":
            return self.is_invertible(matrix.args[0])
        if factors != [matrix] and (blocks := self._square_blocks(factors)) != [matrix]:
            return all(self._shows("ne", s) for s in scalars) and all(map(self.is_invertible, blocks))
        return self.is_definite(matrix)

    def is_definite(self, matrix: Term) -> bool:
        op, args = matrix.op, matrix.args
        if op == "identity" or any(self._is_multiple(matrix, known, "gt") for known in self._definite):
            return True
        if op in ("inverse", "transpose"):
            return self.is_definite(args[0])
        if op == "add" and all(map(self.is_semidefinite, args)) and any(map(self.is_definite, args)):
            return True
        scalars, factors = self._factors(matrix)
        if scalars and all(self._shows("gt", scalar) for scalar in scalars):
            return self.is_definite(_product(factors))
        if not scalars and (inner := self._between_mirrors(factors)) is not None and self._is_injective(factors[-1]):
            return not inner or self.is_definite(_product(inner))
        return any(self._is_multiple(matrix, known, "ne") for known in self._invertible) and self._is_gram(matrix)

    def is_semidefinite(self, matrix: Term) -> bool:
        return self._is_gram(matrix) or any(self._is_multiple(matrix, known, "ge") for known in self._definite)

    def _is_gram(self, matrix: Term) -> bool:
        """Is it semi-definite by the way in which it is built?"""
        op, args = matrix.op, matrix.args
        if op in ("inverse", "transpose", "add", "identity"):
            return op == "identity" or all(map(self.is_semidefinite, args))
        if op == "sum" and not matrix.has("oo"):
            body, _, inner = within_range(matrix, self.prover)
            return Definiteness(Form(inner, REWRITES).part(Reader), body).is_semidefinite(body)
        scalars, factors = self._factors(matrix)
        if scalars:
            return all(self._shows("ge", scalar) for scalar in scalars) and self.is_semidefinite(_product(factors))
        middle = self._between_mirrors(factors)
        return middle is not None and (not middle or self.is_semidefinite(_product(middle)))

    @cached_property
    def _definite(self) -> list[Term]:
        return [fact.args[0] for fact in self.facts if fact.op == "positive_definite"]

    @cached_property
    def _invertible(self) -> list[Term]:
        found = list(self._definite)
        for fact in self.facts:
            if fact.op in ("ne", "gt", "lt") and ZERO in fact.args:
                side = fact.args[fact.args[0] == ZERO]
                found += [side.args[0]] if side.op == "det" else []
            if fact.op == "eq":
                found += [a for a, b in (fact.args, fact.args[::-1]) if b.op in ("identity", "inverse")]
            if not fact.has("or", "piecewise", "not", *BINDERS):
                found += [node.args[0] for node in fact.walk() if node.op == "inverse"]
        found += [block for matrix in found for block in self._square_blocks(self._factors(matrix)[1])]
        return list(dict.fromkeys(found))

    def _is_injective(self, matrix: Term) -> bool:
        rows, columns = self.shapes.of(matrix)
        products = (self._factors(known)[1] for known in self._invertible)
        ends = [end for factors in products if factors for end in (factors[-1], call("transpose", factors[0]))]
        return any(self._is_multiple(matrix, end, "ne") for end in ends) or (
            rows == columns and self.is_invertible(matrix)
        )

    def _is_multiple(self, matrix: Term, known: Term, op: str) -> bool:
        """Is it the known matrix, or its transpose, times a scalar that stands in this relation to 0?"""
        if self.shapes.of(matrix) != self.shapes.of(known):
            return False
        self.reader.learn(known)
        value, other = self.reader.read(matrix), self.reader.read(known)
        options = [other, transposed(other)] if len(set(self.shapes.of(known))) == 1 else [other]
        ratios = (self.reader.ratio(value, option) for option in options)
        return any(ratio is not None and shows(self.reader.form, op, ratio) for ratio in ratios)

    def _between_mirrors(self, factors: list[Term]) -> list[Term] | None:
        """The inner factors of a product whose first factor is the transpose of its last."""
        if len(factors) < 2 or self.shapes.of(factors[0])[::-1] != self.shapes.of(factors[-1]):
            return None
        return factors[1:-1] if self.reader.is_equal(call("transpose", factors[0]), factors[-1]) else None

    def _factors(self, matrix: Term) -> tuple[list[Term], list[Term]]:
        """The scalars and the matrices of a product."""
        op, args = matrix.op, matrix.args
        if op not in ("mul", "matmul", "div", "neg"):
            return [], [matrix]
        scalars = [num(-1)] if op == "neg" else [1 / args[1]] if op == "div" else []
        factors: list[Term] = []
        for part in args[:1] if op == "div" else args:
            own = ([part], []) if self.shapes.of(part) == SCALAR else self._factors(part)
            if factors and own[1] and self.shapes.of(_product(factors)) == SCALAR:
                scalars, factors = [*scalars, _product(factors)], []
            scalars, factors = scalars + own[0], factors + own[1]
        return scalars, factors

    def _square_blocks(self, factors: list[Term]) -> list[Term]:
        size = self.shapes.of(factors[0])[0] if factors else None
        cuts = [0, *(place + 1 for place, factor in enumerate(factors) if self.shapes.of(factor)[1] == size)]
        return [_product(factors[start:end]) for start, end in pairwise(cuts)]

    def _shows(self, op: str, scalar: Term) -> bool:
        return self.prover.quickly(call(op, scalar, 0))


def _product(factors: list[Term]) -> Term:
    return Term("matmul", factors) if len(factors) > 1 else factors[0] if factors else call("identity", 1)
