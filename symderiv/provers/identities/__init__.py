"""Methods for identities, all built on one normal form."""

from symderiv.algebra.term import Term
from symderiv.provers.identities.normal_form import factors, fraction, is_zero, simplified
from symderiv.provers.prover import Prover, Toolkit

__all__ = ["TOOLKIT", "factors", "fraction", "is_zero", "simplified"]


def _by_normal_form(relation: Term, prover: Prover) -> str | None:
    if relation.op in ("eq", "le", "ge") and is_zero(relation.args[0] - relation.args[1], prover):
        return "rational normal form"
    return None


TOOLKIT = Toolkit(quick=(_by_normal_form,))
