"""Building matrix terms, and taking products apart. Zeros and identities are folded; factors keep their order."""

from symderiv.algebra.arithmetic import negative, over, plus, times
from symderiv.algebra.shapes import SCALAR, Shape, Shapes
from symderiv.algebra.term import ONE, ZERO, Term, call, num


class Unhandled(Exception):
    """The term lies outside what the rules for matrices reach."""


def zeros(shape: Shape) -> Term:
    return ZERO if shape == SCALAR else call("zeros", *shape)


def identity(size: Term) -> Term:
    return ONE if size == ONE else call("identity", size)


def ones(size: Term) -> Term:
    return ONE if size == ONE else call("ones", size, 1)


def unit(size: Term, place: Term) -> Term:
    return ONE if size == ONE else call("unit", size, place)


def is_zero(term: Term) -> bool:
    return term == ZERO or term.op == "zeros" or (term.op == "neg" and is_zero(term.args[0]))


def selector(sizes: tuple[Term, ...], place: int) -> Term:
    """The columns of an identity matrix that belong to one of the blocks of these sizes."""
    blocks = [identity(size) if k == place else zeros((size, sizes[place])) for k, size in enumerate(sizes)]
    return Term("matrix", (call("row", block) for block in blocks)) if sizes[1:] else blocks[0]


class Products(Shapes):
    def factors(self, term: Term) -> tuple[list[Term], list[Term]]:
        """The numbers in a product, and its matrices in order. Of a product that is 1 by 1, the matrices are given."""
        op, args = term.op, term.args
        if op not in ("mul", "matmul", "div", "neg", "named"):
            return ([term], []) if self.of(term) == SCALAR else ([], [term])
        numbers = [num(-1)] if op == "neg" else [1 / args[1]] if op == "div" else []
        chain: list[Term] = []
        for part in args[:1] if op == "div" else args:
            own = ([part], []) if self.of(part) == SCALAR else self.factors(part)
            if chain and own[1] and (self.of(chain[0])[0], self.of(chain[-1])[1]) == SCALAR:
                numbers, chain = [*numbers, Term("matmul", chain)], []
            numbers, chain = numbers + own[0], chain + own[1]
        return numbers, chain

    def times(self, *parts: Term) -> Term:
        whole = Term("matmul", parts)
        numbers, chain = self.factors(whole)
        if any(map(is_zero, numbers + chain)):
            return zeros(self.of(whole))
        chain = [factor for factor in chain if factor.op != "identity"] or chain[:1]
        product = [Term("matmul", chain)] if chain[1:] else chain
        divisors = [number.args[1] for number in numbers if number.op == "div" and number.args[0] == ONE]
        rest = [number for number in numbers if number.op != "div" or number.args[0] != ONE]
        return over(times(*rest, *product), times(*divisors))

    def plus(self, shape: Shape, *parts: Term) -> Term:
        kept = [part for part in parts if not is_zero(part)]
        return plus(*kept) if kept else zeros(shape)

    def minus(self, left: Term, right: Term) -> Term:
        return left if is_zero(right) else self.plus(self.of(right), left, negative(right))

    def transposed(self, term: Term) -> Term:
        op, args = term.op, term.args
        if op in ("identity", "diag", "Var") or self.of(term) == SCALAR:
            return term
        if op == "transpose":
            return args[0]
        if op in ("zeros", "ones") and (op == "zeros" or ONE not in args):
            return call(op, *args[::-1])
        if op == "Cov":
            return term.with_args([args[1], args[0], *args[2:]])
        if op in ("mul", "matmul", "div", "neg"):
            numbers, chain = self.factors(term)
            return self.times(*numbers, *map(self.transposed, reversed(chain)))
        return call("transpose", term)

    def inverse(self, term: Term) -> Term:
        if self.of(term) == SCALAR:
            return 1 / term
        return term if term.op == "identity" else term.args[0] if term.op == "inverse" else call("inverse", term)

    def trace(self, term: Term) -> Term:
        return ZERO if is_zero(term) else term if self.of(term) == SCALAR else call("trace", term)

    def diag(self, vector: Term) -> Term:
        size = self.of(vector)[0]
        return vector if size == ONE else identity(size) if vector == ones(size) else call("diag", vector)

    def halves(self, product: Term) -> tuple[Term, Term]:
        """A product as two factors, of which one is a number or which fit together."""
        *front, last = product.args
        return (product.with_args(front) if front[1:] else front[0]), last

    def without_blocks(self, matrix: Term) -> Term:
        """A `matrix` as the sum of its blocks, each moved to its place."""
        heights, widths = self.partition(matrix)
        parts = [
            self.times(selector(heights, i), block, self.transposed(selector(widths, j)))
            for i, row in enumerate(matrix.args)
            for j, block in enumerate(row.args)
            if not is_zero(block)
        ]
        return self.plus(self.of(matrix), *parts)

    def outer(self, left: Term, right: Term) -> Term:
        return self.times(left, self.transposed(right))

    def inner(self, left: Term, right: Term) -> Term:
        return self.times(self.transposed(left), right)
