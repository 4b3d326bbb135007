"""Kernels for the definitions that `kernel` comments name."""

import keyword

from symderiv.algebra.context import Context
from symderiv.algebra.term import Term
from symderiv.derivation.kernel_spec import KernelSpec
from symderiv.errors import InputError
from symderiv.readers.manuscript.binding import bind
from symderiv.readers.manuscript.claims import Book
from symderiv.readers.manuscript.premises import Entry, check_signs, relations
from symderiv.readers.manuscript.syntax import CALLED, expand_definitions
from symderiv.readers.manuscript.tokens import Unreadable


def definition_of(head: Term, book: Book) -> Entry | None:
    functions = book.premises.definitions.get(head.value + CALLED, {})
    return book.premises.definition(head) or next(iter(functions.values()), None)


def kernel_spec(name: str, entry: Entry, book: Book, place: str) -> KernelSpec:
    if not name.isidentifier() or not name.isascii() or keyword.iskeyword(name):
        raise InputError(f"{place}: {name} cannot name a function; write kernel SYMBOL as NAME")
    try:
        if len(entry.relation.args) < 2:
            raise Unreadable(entry.doubts[0].reason)
        support = book.premises.support([entry.relation.args[1]])
        check_signs([entry.relation.args[1]], support)
        terms = [entry.relation, *relations(support.assumptions)]
        bound = bind(terms, relations(support.definitions), book.notation)
        for doubt in (*entry.doubts, *support.doubts, *bound.doubts):
            raise Unreadable(doubt.reason)
    except Unreadable as problem:
        raise InputError(f"{place}: no kernel can be made of {name}: {problem.reason}") from None
    definition, *givens = (
        expand_definitions(relation, bound.definitions) for relation in (*bound.relations, *bound.implied)
    )
    formula = definition.args[1]
    kept = tuple(given for given in givens if given.free <= formula.free)
    context = Context(tuple(variable for variable in bound.variables if variable.name in formula.free), kept)
    label = next((claim.label for claim in book.claims if claim.id == entry.id), "")
    return KernelSpec(name, formula, context, name.replace("_", " ").capitalize(), entry.id, label)
