"""Forms that can be read, but that the methods would take for something else. A claim with one is not tried."""

from symderiv.algebra.context import Context
from symderiv.algebra.operators import LOGICAL
from symderiv.algebra.term import Term


def unsupported(relation: Term, context: Context) -> str | None:
    for node in Term("and", (relation, *context.givens)).walk():
        if node.op == "distributed":
            return "a declared law"

        if node.op == "condition" and any(part.op in LOGICAL for part in node.args):
            return "conditioning on an event"
        if node.op == "independent" and node.has("condition", "group"):
            return "conditional independence"
        if node.op == "iid":
            return "iid"

        if node.op in ("sym", "idx") and context[node.value].random:
            return "a random matrix"
    return None
