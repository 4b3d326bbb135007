"""Entries, and their sums over a whole row or column, as products of matrices.

Sound because A[i, j] is e_i^T A e_j for the unit vectors e, and the e_i e_i^T add up to the identity.
"""

from contextlib import suppress
from itertools import product

from symderiv.algebra.arithmetic import rational
from symderiv.algebra.shapes import SCALAR, entry_of, is_matrix_name
from symderiv.algebra.term import ONE, Term, call
from symderiv.provers.matrices.products import Products, Unhandled, ones, unit

_HIGHEST_POWER = 4
_MOST_MONOMIALS = 200


def with_units(term: Term, shapes: Products, names: frozenset[str] | None = None) -> Term:
    """The term with each entry, of these matrices or of all, as a product."""

    def as_product(node: Term) -> Term:
        entry = entry_of(node, shapes.context)
        if entry is None or (names is not None and node.value not in names):
            return node
        left, right = map(unit, shapes.of(entry[0]), entry[1:])
        return shapes.times(shapes.transposed(left), entry[0], right)

    return term.rewrite(as_product) if term.has("idx") else term


def with_entries(term: Term, shapes: Products) -> Term:
    """The term with each product that picks an entry of a named matrix, or of its moments, written as that entry."""

    def picked(matrix: Term, places: list[Term]) -> Term | None:
        if is_matrix_name(matrix, shapes.context):
            return Term("idx", [*matrix.args, *places], matrix.value)
        if matrix.op == "transpose":
            return picked(matrix.args[0], places[::-1])
        if matrix.op == "E" and (inner := picked(matrix.args[0], places)):
            return matrix.with_args([inner, *matrix.args[1:]])
        if matrix.op in ("Var", "Cov") and len(places) == 2:
            left, right = picked(matrix.args[0], places[:1]), picked(matrix.args[matrix.op == "Cov"], places[1:])
            return call("Cov", left, right, *matrix.args[1 + (matrix.op == "Cov") :]) if left and right else None
        return None

    def as_entry(node: Term) -> Term:
        if node.op != "matmul" or shapes.of(node) != SCALAR:
            return node
        bare = [arg.args[0] if arg.op == "transpose" else arg for arg in node.args]
        rest = [arg for arg, own in zip(node.args, bare, strict=True) if own.op != "unit"]
        return (picked(rest[0], [own.args[1] for own in bare if own.op == "unit"]) if len(rest) == 1 else None) or node

    return term.rewrite(as_entry) if term.has("unit") else term


def contracted(term: Term, shapes: Products) -> Term:
    """The term with each sum or product over all the entries as a product, a trace or a determinant."""

    def whole(node: Term) -> Term:
        if node.op not in ("sum", "product") or node.args[2] != ONE:
            return node
        body, size = with_units(node.args[0], shapes), shapes.size(node.args[3])
        if unit(size, node.args[1]) in body.walk():
            with suppress(Unhandled):
                return _Contraction(shapes, node.args[1], size).of(node.op, body)
        return node

    return term.rewrite(whole) if term.has("sum", "product") else term


class _Contraction:
    def __init__(self, shapes: Products, index: Term, size: Term) -> None:
        self.shapes, self.name, self.size, self.unit = shapes, index.value, size, unit(size, index)

    def of(self, op: str, body: Term) -> Term:
        if op == "product":
            return call("det", self.shapes.diag(self._vector(body)))
        return self.shapes.plus(self.shapes.of(body), *map(self._summed, self._monomials(body)))

    def _monomials(self, term: Term) -> list[list[Term]]:
        if self.name not in term.free:
            return [[term]]
        if term.op == "add":
            return [monomial for arg in term.args for monomial in self._monomials(arg)]
        if term.op == "pow" and (count := rational(term.args[1])) in range(1, _HIGHEST_POWER + 1):
            parts = [term.args[0]] * int(count or 0)
        else:
            numbers, chain = self.shapes.factors(term)
            parts = [*numbers, *([self.shapes.times(*chain)] if chain else [])]
            parts = [part for part in parts if part != ONE]
        if len(parts) == 1 and (parts[0] == term or term.op == "div"):
            return [[term]]
        options = [self._monomials(part) for part in parts]
        found = [[factor for monomial in chosen for factor in monomial] for chosen in product(*options)]
        if len(found) > _MOST_MONOMIALS:
            raise Unhandled
        return found

    def _summed(self, factors: list[Term]) -> Term:
        shapes = self.shapes
        fixed = [factor for factor in factors if self.name not in factor.free]
        squares = {factor: square for factor in factors if (square := self._square(factor))}
        # A vector that moves with an outer index stands at an end, where that index can be summed in its turn.
        vectors = [self._vector(factor) for factor in factors if factor not in fixed and factor not in squares]
        vectors.sort(key=lambda vector: vector.has("unit"))
        if sum(factor in squares for factor in factors) > 1:
            raise Unhandled
        if squares:
            return shapes.times(shapes.trace(shapes.times(*map(shapes.diag, vectors), *squares.values())), *fixed)
        if not vectors:
            return shapes.times(self.size, *fixed)
        *middle, left, right = vectors if vectors[1:] else [ones(self.size), *vectors]
        return shapes.times(shapes.times(shapes.transposed(left), *map(shapes.diag, middle), right), *fixed)

    def _square(self, factor: Term) -> Term | None:
        """The matrix on whose diagonal the factor runs."""
        chain = self.shapes.factors(factor)[1]
        if len(chain) < 2 or (chain[0], chain[-1]) != (call("transpose", self.unit), self.unit):
            return None
        matrix = self.shapes.times(call("identity", self.size), *chain[1:-1])
        return None if self.name in matrix.free else matrix

    def _vector(self, number: Term) -> Term:
        """The vector whose entry at the index is this number."""
        shapes, every = self.shapes, ones(self.size)
        if shapes.of(number) != SCALAR:
            raise Unhandled
        if self.name not in number.free:
            return shapes.times(number, every)
        if number.op == "add":
            return Term("add", map(self._vector, number.args))
        if number.op == "div":
            return shapes.times(shapes.inverse(shapes.diag(self._vector(number.args[1]))), self._vector(number.args[0]))
        if number.op == "pow" and (count := rational(number.args[1])) in range(1, _HIGHEST_POWER + 1):
            return shapes.times(*[shapes.diag(self._vector(number.args[0]))] * int(count or 0), every)
        numbers, chain = shapes.factors(number)
        if numbers != [number]:
            for own in (chain, [*map(shapes.transposed, reversed(chain))]) if chain else ():
                if own[0] == call("transpose", self.unit) and not any(self.name in part.free for part in own[1:]):
                    return shapes.times(*(shapes.diag(self._vector(other)) for other in numbers), *own[1:])
            if not chain:
                return shapes.times(*(shapes.diag(self._vector(other)) for other in numbers), every)
        raise Unhandled
