"""The form in which a formula is computed."""

from dataclasses import dataclass

from symderiv.algebra.context import Context
from symderiv.algebra.term import Term


@dataclass(frozen=True)
class StableForm:
    formula: Term
    names: tuple[tuple[Term, str], ...] = ()  # its parts that are defined quantities
    rewrites: tuple[str, ...] = ()


def stable_form(formula: Term, context: Context) -> StableForm:
    names = tuple((node.unnamed(), node.value) for node in formula.walk() if node.op == "named")
    return StableForm(formula.unnamed(), names)
