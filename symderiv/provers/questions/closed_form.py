"""A term in closed form, for the stage that must see how a moment depends on a parameter."""

from symderiv.algebra.context import Context
from symderiv.algebra.term import Term
from symderiv.provers.methods import root_prover

_WORK = 3000


def closed_form(term: Term, context: Context) -> Term:
    """A term that is proved equal throughout an author's context; at worst the same one."""
    prover = root_prover(context, _WORK)
    with prover.budget.at_most(_WORK):
        return prover.attempt(prover.reduce, term) or term
    return term
