"""Putting terms in for whole parts of a term."""

from collections.abc import Mapping

from symderiv.algebra.operators import RELATIONS
from symderiv.algebra.substitution import replaced
from symderiv.algebra.term import Term
from symderiv.functions import FUNCTIONS

# Operations whose value depends on the values of their arguments at the point alone.
POINTWISE = frozenset({*FUNCTIONS, *RELATIONS, "add", "mul", "neg", "div", "pow", "and", "or", "not"})


def replaced_pointwise(term: Term, parts: Mapping[Term, Term]) -> Term:
    """Outermost first, and never inside a binder, derivative or moment, where the same part means another thing."""
    return replaced(term, parts, lambda node: node.op in POINTWISE)


def other_parts(term: Term) -> list[Term]:
    """The outermost parts that are no pointwise operation: numbers, symbols, members, sums, moments and so on."""
    if term.op not in POINTWISE:
        return [term]
    return list(dict.fromkeys(part for arg in term.args for part in other_parts(arg)))
