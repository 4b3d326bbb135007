"""A formula that is to become a function."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any

from symderiv.algebra.context import Context
from symderiv.algebra.term import Term
from symderiv.errors import InputError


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
    outputs: tuple[str, ...] = ()  # the names of its several results; the formula is then a `group` of them
    gradient: tuple[str, ...] = ()  # the arguments in which it also gives the derivatives
    hessian: bool = False
    unknown: str = ""  # the symbol for which it solves the formula, a relation, numerically
    first_index: int | str | None = None  # of every array; or "read", for the first that the formula reads


def kernel_options(gradient: Iterable[Any] | str, hessian: bool, first_index: int | str | None) -> dict[str, Any]:
    """Those fields of a spec, from what a user passed."""
    names = tuple(
        map(
            str,
            gradient if isinstance(gradient, Iterable) and not isinstance(gradient, str) else filter(None, [gradient]),
        )
    )
    if hessian and not names:
        raise InputError('hessian=True needs the parameters, as in gradient=["a", "b"]')
    if first_index not in (None, "read") and type(first_index) is not int:
        raise InputError(f'first_index is a whole number such as 1, or "read"; got {first_index!r}')
    return {"gradient": names, "hessian": bool(hessian), "first_index": first_index}
