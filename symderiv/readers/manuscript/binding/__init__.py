"""From the relations of one step, as the grammar read them, to terms and variables that the provers can take."""

from collections.abc import Sequence
from dataclasses import dataclass

from symderiv.algebra.context import Variable
from symderiv.algebra.term import Term
from symderiv.readers.manuscript.binding.matrices import with_matrices
from symderiv.readers.manuscript.binding.members import resolved
from symderiv.readers.manuscript.binding.names import renamed
from symderiv.readers.manuscript.binding.related_symbols import doubt_related
from symderiv.readers.manuscript.binding.scope import Scope
from symderiv.readers.manuscript.binding.sorts import check_derivatives, declare_variables
from symderiv.readers.manuscript.notation import Doubt, Notation


@dataclass(frozen=True)
class Bound:
    relations: tuple[Term, ...]
    definitions: tuple[Term, ...]
    implied: tuple[Term, ...]  # what the declarations say that no variable's domain does
    variables: tuple[Variable, ...]
    doubts: tuple[Doubt, ...]


def bind(relations: Sequence[Term], definitions: Sequence[Term], notation: Notation) -> Bound:
    """The first relation is the step. Raises `Unreadable` where the names have no consistent meaning."""
    scope = Scope(notation, list(relations), list(definitions))
    resolved(scope)
    check_derivatives(scope)
    declare_variables(scope)
    doubt_related(scope)
    with_matrices(scope)
    renamed(scope)
    parts = scope.relations, scope.definitions, scope.implied, scope.variables.values(), scope.doubts
    return Bound(*map(tuple, parts))  # type: ignore[arg-type]
