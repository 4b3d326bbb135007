"""A formula that is to become a function."""

from dataclasses import dataclass

from symderiv.algebra.context import Context
from symderiv.algebra.term import Term


@dataclass(frozen=True)
class KernelSpec:
    """The variables of `context` are the free names of `formula`, in the order of the function's arguments."""

    name: str
    formula: Term
    context: Context
    title: str = ""
    claim: str = ""  # the id of the definition that it computes
    label: str = ""  # "Eq.4"
    equation: str = ""  # its key in the package's EQUATIONS, if it has one
    instead: str = ""  # the kernel to use in its place, because this one computes an erratum as printed
    rests_on: tuple[str, ...] = ()  # one line for each assumption and erratum upstream: "id: title"
    errata: tuple[str, ...] = ()  # the ids of those errata
    stands_for: tuple[tuple[str, Term], ...] = ()  # the derivation's own symbol or quantity behind each argument
