"""What the declarations alone say about a term, and the plain relations within a given."""

from collections.abc import Iterator
from contextlib import suppress
from functools import lru_cache

from symderiv.algebra.context import Context, Sort
from symderiv.algebra.operators import NEGATED
from symderiv.algebra.term import Term
from symderiv.provers.budget import OutOfWork
from symderiv.provers.integrality import is_integer
from symderiv.provers.prover import Prover

_LIKE_THEIR_BODY = ("sum", "product", "integral", "diff", "at", "E", "Var", "Cov")


def is_scalar(term: Term, context: Context) -> bool:
    """Is it a real number, rather than a matrix, a set or a limit that may be infinite?"""
    seen, waiting = set(), [term]
    while waiting:
        if (node := waiting.pop()) in seen or node.op in ("trace", "det"):
            continue
        seen.add(node)
        if node.op in ("sym", "idx"):
            if context[node.value].sort in (Sort.MATRIX, Sort.SET):
                return False
        elif node.op in ("matmul", "transpose", "inverse", "identity", "oo", "limit"):
            return False
        else:
            waiting += node.args[:1] if node.op in _LIKE_THEIR_BODY else node.args
    return True


def is_declared_integer(term: Term, context: Context) -> bool:
    """Is it an integer by the declarations alone? The givens stay out, because reading them asks this."""
    whole = (
        any(context[name].domain.integer for name in term.free) or not term.free or term.has("floor", "ceil", "sign")
    )
    return whole and _is_integer(term, Context(context.variables))


@lru_cache(maxsize=4096)
def _is_integer(term: Term, context: Context) -> bool:
    with suppress(OutOfWork):
        return is_integer(term, Prover(context))
    return False


def plain_relations(*relations: Term) -> Iterator[Term]:
    for relation in relations:
        if relation.op == "and":
            yield from plain_relations(*relation.args)
        elif relation.op == "not" and relation.args[0].op in NEGATED:
            yield Term(NEGATED[relation.args[0].op], relation.args[0].args)
        else:
            yield relation
