"""Givens that define a matrix, or a number by matrices. Sound because the sides are equal with probability 1."""

from dataclasses import dataclass

from symderiv.algebra.context import Context, Sort
from symderiv.algebra.operators import MOMENTS, MOVING
from symderiv.algebra.shapes import SIZED, has_matrices, is_matrix_name
from symderiv.algebra.substitution import substitute
from symderiv.algebra.term import ZERO, Term, fresh, sym
from symderiv.provers.matrices.entry_sums import with_units
from symderiv.provers.matrices.products import Products, zeros
from symderiv.provers.moments.premises import unquantified
from symderiv.provers.outcomes import lasting_givens
from symderiv.provers.randomness import variables


@dataclass(frozen=True)
class Definition:
    head: Term  # a symbol, or a member of a family at symbols
    value: Term
    given: Term

    def at(self, member: Term) -> Term:
        return substitute(
            self.value, {name.value: index for name, index in zip(self.head.args, member.args, strict=True)}
        )


def definitions_in(context: Context) -> dict[str, Definition]:
    """By name. None leads back to itself."""
    found: dict[str, Definition] = {}
    givens = lasting_givens(context)
    laws = [unquantified(given)[0] for given in givens if given.has("distributed")]
    kept = {law.args[0].value for law in laws if law.op == "distributed" and law.args[0].op in ("sym", "idx")}
    kept |= {name for variable in context.variables for size in variable.shape or () for name in size.free}
    kept |= {name for given in givens for node in given.walk() if node.op in SIZED for name in node.free}
    for given in givens:
        body, bound = unquantified(given)
        for head, value in (body.args, body.args[::-1]) if body.op == "eq" and has_matrices(body, context) else ():
            if _defines(head, value, bound, context) and head.value not in {*kept, *found, *_reached(value, found)}:
                found[head.value] = Definition(
                    head, zeros(Products(context).of(head)) if value == ZERO else value, given
                )
                break
    return found


def with_definitions(term: Term, definitions: dict[str, Definition], shapes: Products) -> Term:
    while names := term.free & definitions.keys():
        before, term = term, with_units(term, shapes, names)
        term = substitute(term, {name: definitions[name].value for name in names if not definitions[name].head.args})
        term = _with_members(term, {name: definitions[name] for name in names if definitions[name].head.args})
        if term == before:
            break
    return term


def _with_members(term: Term, definitions: dict[str, Definition]) -> Term:
    if term.free.isdisjoint(definitions) or term.op in (*MOVING, "iid"):
        return term
    incoming = frozenset().union(*(definition.given.free for definition in definitions.values()))
    if term.variables and (bound := term.variables[0]).value in incoming:
        name = fresh(bound.value, incoming | term.args[0].free)
        term = term.with_args([substitute(term.args[0], {bound.value: name}), name, *term.args[2:]])
    term = term.with_args(_with_members(arg, definitions) for arg in term.args)
    return definitions[term.value].at(term) if term.op == "idx" and term.value in definitions else term


def _defines(head: Term, value: Term, bound: list[str], context: Context) -> bool:
    """A name for a moment is kept, so that closed forms use it."""
    if head.op not in ("sym", "idx") or sorted(head.args, key=str) != [sym(name) for name in sorted(bound)]:
        return False
    variable = context[head.value]
    if variable.sort is Sort.MATRIX and not is_matrix_name(head, context):
        return False
    is_constant = not variable.is_random and not variable.domain.integer
    return value.op not in MOMENTS and (variable.is_random or (is_constant and not variables(value, context)))


def _reached(term: Term, definitions: dict[str, Definition]) -> set[str]:
    return set(term.free).union(
        *(_reached(definitions[name].value, definitions) for name in term.free & {*definitions})
    )
