"""Forms that can be read, but that the methods would take for something else. A claim with one is not tried."""

from symderiv.algebra.context import Context
from symderiv.algebra.term import Term


def unsupported(relation: Term, context: Context) -> str | None:
    for node in Term("and", (relation, *context.givens)).walk():
        if node.op in ("sym", "idx") and context[node.value].random:
            return "a random matrix"
    return None
