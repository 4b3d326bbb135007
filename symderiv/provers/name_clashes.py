"""Terms in which a symbol plays two parts that the methods would confuse. Nothing is proved of them."""

from symderiv.algebra.context import Context, Sort
from symderiv.algebra.operators import MOMENTS
from symderiv.algebra.term import Term

_RANGES = ("sum", "product", "integral")


def has_clash(node: Term, context: Context) -> bool:
    if node.op in MOMENTS:
        # What is known of each member's moments says nothing of those of a member that is chosen at random.
        return any(_is_random(part.args, context) for part in node.walk() if part.op == "idx")
    if node.op in _RANGES and node.args[0].has(*MOMENTS) and _is_random(node.args[2:], context):
        return True  # rewriting would put a bound into the moment, where it would be averaged over
    # A case or a range may bound a symbol. That must not narrow the approach of a limit over the same name.
    return node.op in ("and", "or", "piecewise", *_RANGES) and any(
        part.op == "limit" and part.args[1].value in node.free for part in node.walk()
    )


def _is_random(terms: tuple[Term, ...], context: Context) -> bool:
    return any(context[name].sort is Sort.RANDOM for term in terms for name in term.free)
