"""Checks that a term uses each name in the way that it was declared."""

from collections.abc import Set
from dataclasses import replace

from symderiv.algebra.context import Context, Sort
from symderiv.algebra.operators import MOMENTS
from symderiv.algebra.shapes import has_matrices, shaped
from symderiv.algebra.term import Term, call, sym
from symderiv.errors import InputError


def quantified(given: Term, fixed: Set[str]) -> Term:
    """A given about `x[j]` speaks of every `j`, unless `j` is one of the `fixed` names."""
    if given.op == "and":
        return given.with_args(quantified(part, fixed) for part in given.args)
    indices = {name for node in given.walk() if node.op == "idx" for index in node.args for name in index.free}
    for name in sorted((indices & given.free) - fixed):
        given = call("forall", given, sym(name))
    return given


def completed(term: Term, context: Context) -> Context:
    """The context with every free name declared. Raises where a default would be a guess."""
    whole = Term("and", (term, *context.givens))
    ranks: dict[str, int] = {}
    for node in whole.walk():
        scalar = node.op in ("sym", "idx") and context[node.value].sort is not Sort.MATRIX
        if scalar and ranks.setdefault(node.value, len(node.args)) != len(node.args):
            raise InputError(f"{node.value} is used with different numbers of indices; give each use its own name")
        _check(node, whole.free, context)
    variables = []
    for name in sorted(whole.free):
        variable, rank = context[name], ranks.get(name, 0)
        if variable.indices not in (0, rank) and variable.sort is not Sort.MATRIX:
            raise InputError(f"{name} is declared as a family with {variable.indices} indices, but is used with {rank}")
        variables.append(variable if variable.sort is Sort.MATRIX else replace(variable, indices=rank))
    if has_matrices(whole, context):
        shaped(term, context)
    return context.declaring(*variables)


def _check(node: Term, free: Set[str], context: Context) -> None:
    counts = node.args if node.op == "idx" else node.args[2:] if node.op in ("sum", "product") else ()
    for name in sorted(name for count in counts for name in count.free if name in free and name not in context):
        raise InputError(f'{name} counts terms in {node}, so declare it, as in "{name}": "integer >= 1"')
    if node.op in MOMENTS and not any(context[name].is_random for name in node.free):
        for name in sorted(name for name in node.free & free if name not in context):
            raise InputError(f'nothing in {node} is random; declare "{name}": "random", or "real" if it is a constant')
    if node.op in ("diff", "sum", "product"):
        for name in sorted(node.args[0].free):
            if any(node.args[1].value in size.free for size in context[name].shape or ()):
                raise InputError(f"{node.args[1]} is a size of the matrix {name}, so it cannot vary in {node}")
    if node.op == "order" and len(node.args) == 4:
        variable = context[node.args[2].value]
        domain = variable.domain
        if domain.integer or domain.values or (domain.lower or 0) > 0 or (domain.upper or 0) < 0:
            raise InputError(f"O(...) lets {variable.name} go to 0, which its domain ({domain}) does not allow")
