"""A random term as a sum of products of links, each of the form u^T M v.

An end of a link is a random vector, or is closed, or is the row or the column side of the whole term. So a product of
links shows each random vector on its own, and two of them can be paired by putting their covariance between two links.
"""

from collections.abc import Callable
from dataclasses import dataclass, replace
from itertools import product

from symderiv.algebra.arithmetic import rational
from symderiv.algebra.shapes import SCALAR
from symderiv.algebra.term import ONE, Term, num
from symderiv.provers.matrices.products import Products, Unhandled, identity, is_zero

CLOSED, ROWS, COLUMNS = Term("closed"), Term("rows"), Term("columns")
_FLIPPED = {ROWS: COLUMNS, COLUMNS: ROWS}
_MOST_MONOMIALS = 600
_HIGHEST_POWER = 6


@dataclass(frozen=True)
class Link:
    left: Term
    matrix: Term
    right: Term

    @property
    def vectors(self) -> list[Term]:
        return [end for end in (self.left, self.right) if end not in (CLOSED, ROWS, COLUMNS)]


Monomial = tuple[Link, ...]


def vectors_of(monomial: Monomial) -> list[Term]:
    return [vector for link in monomial for vector in link.vectors]


class Links:
    def __init__(self, shapes: Products, is_known: Callable[[Term], bool]) -> None:
        self.shapes, self.is_known = shapes, is_known

    def expanded(self, term: Term) -> list[Monomial]:
        op, args, shapes = term.op, term.args, self.shapes
        if is_zero(term):
            return []
        if self.is_known(term):
            return [(self.whole(term),)]
        if op in ("add", "named"):
            return [monomial for arg in args for monomial in self.expanded(arg)]
        if op in ("neg", "div") and not (op == "div" and args[0] == ONE):
            return self._product(num(-1) if op == "neg" else 1 / args[1], args[0])
        if op in ("mul", "matmul"):
            return self._product(*shapes.halves(term))
        if op == "pow" and (count := rational(args[1])) in range(1, _HIGHEST_POWER + 1):
            return self.expanded(shapes.times(*[args[0]] * int(count or 0)))
        if op == "transpose":
            return [self.transposed(monomial) for monomial in self.expanded(args[0])]
        if op == "trace":
            return [self._traced(monomial) for monomial in self.expanded(args[0])]
        if op == "matrix":
            return self.expanded(shapes.without_blocks(term))
        rows, columns = shapes.of(term)
        if columns == ONE:
            return [(Link(CLOSED if rows == ONE else ROWS, identity(rows), term),)]
        return [(Link(shapes.transposed(term), identity(columns), COLUMNS) if rows == ONE else self.whole(term),)]

    def transposed(self, monomial: Monomial) -> Monomial:
        return tuple(
            self.turned(Link(_FLIPPED.get(k.left, k.left), k.matrix, _FLIPPED.get(k.right, k.right)))
            if {k.left, k.right} & _FLIPPED.keys()
            else k
            for k in monomial
        )

    def turned(self, link: Link) -> Link:
        return Link(link.right, self.shapes.transposed(link.matrix), link.left)

    def spelt(self, monomial: Monomial) -> Term:
        """The numbers first, then the column and the row of which the matrix is the product."""
        ranked = sorted(
            ((k.left == ROWS) + 2 * (k.right == COLUMNS), str(t), t) for k in monomial for t in [self.of_link(k)]
        )
        return self.shapes.times(ONE, *(term for _, _, term in ranked))

    def of_link(self, link: Link) -> Term:
        shapes = self.shapes
        if link.left != ROWS and link.right != COLUMNS and repr(link.left) > repr(link.right):
            link = self.turned(link)
        left = [shapes.transposed(link.left)] if link.left in link.vectors else []
        return shapes.times(*left, link.matrix, *([link.right] if link.right in link.vectors else []))

    def ending_in(self, link: Link, vector: Term) -> Link:
        return link if link.right == vector else self.turned(link)

    def upright(self, link: Link) -> Link:
        return self.turned(link) if link.right == ROWS or link.left == COLUMNS else link

    def whole(self, term: Term) -> Link:
        rows, columns = self.shapes.of(term)
        return Link(CLOSED if rows == ONE else ROWS, term, CLOSED if columns == ONE else COLUMNS)

    def _product(self, left: Term, right: Term) -> list[Monomial]:
        firsts, seconds = self.expanded(left), self.expanded(right)
        if len(firsts) * len(seconds) > _MOST_MONOMIALS:
            raise Unhandled
        first, second = self.shapes.of(left), self.shapes.of(right)
        if SCALAR in (first, second) or first[1] == ONE:
            return [a + b for a, b in product(firsts, seconds)]
        return [self._joined(a, b) for a, b in product(firsts, seconds)]

    def _joined(self, left: Monomial, right: Monomial) -> Monomial:
        (a,), (b,) = [k for k in left if k.right == COLUMNS], [k for k in right if k.left == ROWS]
        rest = (*(k for k in left if k is not a), *(k for k in right if k is not b))
        return (*rest, Link(a.left, self.shapes.times(a.matrix, b.matrix), b.right))

    def _traced(self, monomial: Monomial) -> Monomial:
        sides = [link for link in monomial if link.left == ROWS or link.right == COLUMNS]
        rest = tuple(link for link in monomial if link not in sides)
        if len(sides) == 1:
            return (*rest, replace(sides[0], left=CLOSED, matrix=self.shapes.trace(sides[0].matrix), right=CLOSED))
        last = tuple(link for link in sides if link.right == COLUMNS)
        return (*rest, *self._joined(last, tuple(link for link in sides if link not in last))) if sides else rest
