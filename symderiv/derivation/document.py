"""A whole derivation as frozen data: what every reader returns."""

from dataclasses import dataclass

from symderiv.algebra.context import Variable
from symderiv.derivation.claim import Claim
from symderiv.derivation.kernel_spec import KernelSpec


@dataclass(frozen=True)
class Section:
    title: str
    text: str = ""


@dataclass(frozen=True)
class Remark:
    """A statement that is not checked, and why."""

    id: str
    title: str
    reason: str
    section: str = ""


@dataclass(frozen=True)
class Document:
    name: str  # an identifier, which names the output folders
    title: str
    variables: tuple[Variable, ...] = ()
    claims: tuple[Claim, ...] = ()
    kernels: tuple[KernelSpec, ...] = ()
    sections: tuple[Section, ...] = ()
    remarks: tuple[Remark, ...] = ()
    citation: str = ""
    note: str = ""
