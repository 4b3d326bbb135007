"""A statement's context, with every name declared and used in the way that it was declared."""

from collections.abc import Set
from dataclasses import replace

from symderiv.algebra.context import Context, Sort, Variable
from symderiv.algebra.operators import MOMENTS, SERIES
from symderiv.algebra.shapes import has_matrices, shaped
from symderiv.algebra.term import Term, conjuncts
from symderiv.errors import InputError
from symderiv.readers.resolution.indices import with_quantifiers
from symderiv.readers.resolution.orders import points_of
from symderiv.readers.resolution.randomness import with_randomness


def completed(term: Term, context: Context) -> Context:
    """The context with its givens quantified and every free name declared. Raises where a default would be a guess."""
    givens = dict.fromkeys(part for given in context.givens for part in conjuncts(given))
    context = with_quantifiers(term, replace(context, givens=tuple(givens)))
    whole = Term("and", (term, *context.givens))
    ranks: dict[str, int] = {}
    for node in whole.walk():
        scalar = node.op in ("sym", "idx") and context[node.value].sort is not Sort.MATRIX
        if scalar and ranks.setdefault(node.value, len(node.args)) != len(node.args):
            raise InputError(f"{node.value} is used with different numbers of indices; give each use its own name")
    variables = []
    for name in sorted(whole.free):
        variable, rank = context[name] if name in context else Variable(name, presumed=True), ranks.get(name, 0)
        if variable.indices not in (0, rank) and variable.sort is not Sort.MATRIX:
            raise InputError(f"{name} is declared as a family with {variable.indices} indices, but is used with {rank}")
        variables.append(variable if variable.sort is Sort.MATRIX else replace(variable, indices=rank))
    context = with_randomness(term, context.declaring(*variables))
    presumed = {variable.name for variable in context.variables if variable.presumed}
    for part in (term, *context.givens):
        for node in part.walk():
            _check(node, presumed & part.free, context)
    if has_matrices(whole, context):
        shaped(term, context)
    return context


def _check(node: Term, presumed: Set[str], context: Context) -> None:
    counts = node.args if node.op == "idx" else node.args[2:] if node.op in SERIES else ()
    for name in sorted(name for count in counts for name in count.free & presumed):
        raise InputError(f'{name} counts terms in {node}, so declare it, as in "{name}": "integer >= 1"')
    if node.op in MOMENTS and node.free.isdisjoint(context.random_names):
        for name in sorted(name for name in node.free if context[name].presumed):
            raise InputError(f'nothing in {node} is random; declare "{name}": "random", or "real" if it is a constant')
    if node.op == "diff" or node.op in SERIES:
        for name in sorted(node.args[0].free):
            if any(node.args[1].value in size.free for size in context[name].shape or ()):
                raise InputError(f"{node.args[1]} is a size of the matrix {name}, so it cannot vary in {node}")
    variable = context[node.args[2].value] if node.op == "order" and len(node.args) == 4 else None
    if variable and not points_of(node, variable.domain):
        raise InputError(
            f"the domain of {variable.name} ({variable.domain}) lets it go neither to infinity nor to where "
            f"O({node.args[3]}) vanishes"
        )
