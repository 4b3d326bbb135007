"""Sums whose terms cancel in pairs. Sound because each cancellation is proved at every index of the range."""

from symderiv.algebra.arithmetic import minus, plus
from symderiv.algebra.substitution import substitute
from symderiv.algebra.term import ZERO, Term
from symderiv.provers.calculus.products import Product, Products


def telescoped(products: list[Product], last: Term, line: Products) -> Term | None:
    """The sum from 0 to `last`, if moving some parts on by one index makes them all cancel."""
    k, left, ends = line.variable, products, []

    def at(term: Term, index: Term) -> Term:
        return substitute(term, {k.value: index})

    for _ in range(2 * len(products)):
        for product in left:
            moved = at(product.term, k + 1)
            if not line.inside.defined(moved):
                continue
            rest = line.split(plus(moved, *(other.term for other in left if other is not product)))
            if len(rest) < len(left):
                ends.append(minus(at(product.term, ZERO), at(product.term, last + 1)))
                left = rest
                break
        else:
            break
    return None if left else plus(*ends)
