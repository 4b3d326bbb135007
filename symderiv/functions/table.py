"""Every function, by its name."""

from functools import lru_cache

from symderiv.algebra.term import Term
from symderiv.functions import exponential, gamma, hyperbolic, incomplete, kinked, normal, polygamma, trigonometric
from symderiv.functions.record import Function, nowhere

_FAMILIES = (exponential, kinked, trigonometric, hyperbolic, normal, gamma, polygamma, incomplete)
FUNCTIONS: dict[str, Function] = {function.name: function for family in _FAMILIES for function in family.FAMILY}
# Those that only abbreviate a formula in others.
DEFINED = frozenset(name for name, function in FUNCTIONS.items() if function.definition)
_UNLISTED = Function("", domain=nowhere)


def record_of(op: str) -> Function:
    """The record of a function. Anything else has none of the properties."""
    return FUNCTIONS.get(op, _UNLISTED)


@lru_cache(maxsize=4096)
def unfolded(term: Term) -> Term:
    """The term with each abbreviation replaced by its definition. It has the same value, at just the same points."""
    if not term.has(*DEFINED):
        return term
    args, definition = [unfolded(arg) for arg in term.args], record_of(term.op).definition
    return unfolded(definition(*args)) if definition else term.with_args(args)
