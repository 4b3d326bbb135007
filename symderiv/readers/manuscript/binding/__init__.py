"""From the relations of one step, as the grammar read them, to terms and variables that the provers can take."""

from collections.abc import Sequence
from dataclasses import dataclass

from symderiv.algebra.context import Variable
from symderiv.algebra.term import Term, call, sym
from symderiv.readers.manuscript.binding.densities import as_call, quotient
from symderiv.readers.manuscript.binding.measures import with_finite_sums
from symderiv.readers.manuscript.binding.members import resolve_members
from symderiv.readers.manuscript.binding.movement import (
    put_values_in,
    separate_members,
    show_dependence,
    write_out_under_operators,
)
from symderiv.readers.manuscript.binding.names import renamed
from symderiv.readers.manuscript.binding.random_calls import put_values_into_moments, with_outcomes
from symderiv.readers.manuscript.binding.randomness import random_names
from symderiv.readers.manuscript.binding.related_symbols import doubt_related
from symderiv.readers.manuscript.binding.scope import Scope
from symderiv.readers.manuscript.binding.shapes import typed
from symderiv.readers.manuscript.binding.sorts import check_derivatives, declare_variables
from symderiv.readers.manuscript.notation import Doubt, Notation


@dataclass(frozen=True)
class Bound:
    relations: tuple[Term, ...]
    definitions: tuple[Term, ...]
    implied: tuple[Term, ...]  # what the declarations say that no variable's domain does
    variables: tuple[Variable, ...]
    doubts: tuple[Doubt, ...]


def shown(relation: Term, notation: Notation) -> Bound:
    """Bound as a reader would have it shown, with each density as one function."""
    if relation.op == "proportional" and relation.value:
        relation = call("eq", relation.args[0], relation.args[1] + sym("const"))
    relation = relation.with_args(relation.args[:3]) if relation.op == "proportional" else relation
    return bind([relation.rewrite(lambda node: as_call(node) if node.op == "density" else node)], [], notation)


def bind(relations: Sequence[Term], definitions: Sequence[Term], notation: Notation, *, formal: bool = False) -> Bound:
    """The first relation is the step. Raises `Unreadable` where the names have no consistent meaning.

    A `formal` reading keeps nothing of integrals and expectations but their linearity.
    """
    written, outcomes = with_outcomes([*relations, *definitions], definitions, notation)
    terms, shapes = typed(written, notation)
    scope = Scope(notation, terms[: len(relations)], terms[len(relations) :], shapes)
    scope.random = random_names(written, notation) | outcomes
    if scope.whole.has("density"):
        scope.rewrite(lambda node: quotient(node) if node.op == "density" else node)
    put_values_into_moments(scope)
    write_out_under_operators(scope)
    check_derivatives(scope)
    show_dependence(scope)
    separate_members(scope)
    put_values_in(scope)
    with_finite_sums(scope, formal=formal)
    resolve_members(scope)
    declare_variables(scope)
    doubt_related(scope)
    renamed(scope)
    parts = scope.relations, scope.definitions, scope.implied, scope.variables.values(), scope.doubts
    return Bound(*map(tuple, parts))  # type: ignore[arg-type]
