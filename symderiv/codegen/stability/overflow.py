"""A way out for products of factorials, which overflow long before their value does.

The search would miss it: a binomial probability is of moderate size only on a ridge that no seeded point hits.
"""

from collections.abc import Iterator, Sequence
from functools import reduce

from symderiv.algebra.context import Context
from symderiv.algebra.operators import LOGICAL
from symderiv.algebra.term import Term, call
from symderiv.codegen.stability.proofs import guards_for, replaced
from symderiv.codegen.stability.rules import logarithm
from symderiv.codegen.stability.search import Rewrite, guarded
from symderiv.codegen.stability.shapes import factored

_FACTORIALS = ("gamma", "factorial", "binomial")
_HUGE = 10**300


def fallbacks(start: Term, made: Sequence[Rewrite], context: Context) -> Iterator[Rewrite]:
    """To follow the rewrites already `made` of `start`. Logarithms take over where a product is 0, huge or NaN."""
    for product in dict.fromkeys(_products(start)):
        new = call("exp", logarithm(product))
        if (guards := guards_for(product, new, (), context)) is not None:
            old = reduce(lambda part, rewrite: replaced(part, {rewrite.old: rewrite.new}), made, product)
            failed = call("not", call("and", call("gt", call("abs", old), 0), call("lt", call("abs", old), _HUGE)))
            yield Rewrite("logarithms where a factor overflows", old, guarded(old, new, (failed, *guards)))


def _products(node: Term) -> Iterator[Term]:
    factors = [factor for factor, _ in factored(node)[1] if factor.free] if node.op in ("mul", "div") else []
    if len(factors) > 1 and any(factor.op in _FACTORIALS for factor in factors):
        yield node
    elif node.op not in LOGICAL:
        for arg in node.args:
            yield from _products(arg)
