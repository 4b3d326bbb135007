"""Givens that define a matrix, put in for it. Sound because the two are equal throughout the context."""

from symderiv.algebra.context import Context, Sort
from symderiv.algebra.operators import MOMENTS
from symderiv.algebra.shapes import has_matrices, shaped
from symderiv.algebra.substitution import substitute
from symderiv.algebra.term import ZERO, Term, call, conjuncts


def is_about_matrices(relation: Term, context: Context) -> bool:
    """Do matrices stand in the relation, or in a given about one of its symbols?"""
    givens = (given for given in context.givens if given.free & relation.free)
    return any(has_matrices(term, context) for term in (relation, *givens))


def written_out(relation: Term, context: Context) -> tuple[Term, Context, dict[str, Term]]:
    """The relation and context with all sizes stated and without defined matrices; and those definitions."""
    relation, context = shaped(relation, context)
    givens, defined = [part for given in context.givens for part in conjuncts(given)], dict[str, Term]()
    # These look beyond the point at hand, where a given need not hold.
    if Term("and", (relation, *givens)).has("diff", "limit", "at", "order", *MOMENTS):
        return relation, context, defined
    while found := next(filter(None, (_definition(given, context) for given in givens)), None):
        given, values = found
        # What remains of the given is that its inverses exist.
        givens = [substitute(other, values) for other in givens if other != given]
        givens += [call("eq", value, value) for value in values.values()]
        relation = substitute(relation, values)
        defined = {name: substitute(value, values) for name, value in defined.items()} | values
    return relation, Context(context.variables, tuple(givens)), defined


def _definition(given: Term, context: Context) -> tuple[Term, dict[str, Term]] | None:
    for name, value in (given.args, given.args[::-1]) if given.op == "eq" else ():
        if name.op == "sym" and context[name.value].sort is Sort.MATRIX and name.value not in value.free:
            return None if value == ZERO else (given, {name.value: value})
    return None
