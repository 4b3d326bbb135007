"""One claim or formula with its declarations and givens, from text or SymPy."""

from collections.abc import Iterable, Mapping
from typing import Any

from symderiv.algebra.context import Context, Variable
from symderiv.algebra.operators import LOGICAL
from symderiv.algebra.shapes import ShapeError
from symderiv.algebra.term import Term
from symderiv.errors import InputError
from symderiv.readers.resolution import completed, quantified, with_constants, with_orders, with_plain_limits
from symderiv.readers.text.builder import pointed_at, read_term
from symderiv.readers.text.declarations import read_declarations


def read_claim(claim: Any, symbols: Mapping[str, str] | None = None, given: Iterable[Any] = ()) -> tuple[Term, Context]:
    term, context = _read(claim, symbols, given, rounded=False)
    if term.op not in LOGICAL:
        raise InputError(f"{term} is a formula; a claim needs one of = != < <= > >=")
    return term, context


def read_formula(
    formula: Any, symbols: Mapping[str, str] | None = None, given: Iterable[Any] = (), *, exact: bool = False
) -> tuple[Term, Context]:
    term, context = _read(formula, symbols, given, rounded=not exact)
    if term.op in LOGICAL:
        raise InputError(f"{term} is a relation; give the formula alone")
    return term, context


def read_example(example: Any, context: Context) -> Term | None:
    """Values by name, or relations such as `n = 3` and `X ~ Normal(0, 1)`, that lead to a point of the givens."""
    items = [f"{name} = {value}" for name, value in example.items()] if isinstance(example, Mapping) else example
    declared = {variable.name: variable for variable in context.variables}
    relations = [_term(item, declared, [], False) for item in ([items] if isinstance(items, str) else items)]
    for relation in relations:
        if relation.op not in LOGICAL or not relation.free & context.names:
            raise InputError(f"an example gives values to the claim's own symbols, as in x = 1; got {relation}")
    return Term("and", [quantified(relation, context.names) for relation in relations]) if relations else None


def _read(source: Any, symbols: Mapping[str, str] | None, given: Any, *, rounded: bool) -> tuple[Term, Context]:
    declared, givens = read_declarations({} if symbols is None else symbols)
    term = with_orders(_term(source, declared, givens, rounded))
    items = list(given if isinstance(given, Iterable) and not isinstance(given, str) else filter(None, [given]))
    for item in items:
        try:
            relation = _term(item, declared, givens, rounded)
            if relation.op not in LOGICAL or relation.has("O", "o"):
                raise InputError("a given is a relation, such as x > 0")
        except InputError as error:
            raise InputError(f"in the given {str(item)[:60]!r}: {error}") from None
        givens.append(relation)
    term, *givens = with_constants([term, *givens], declared, numbers=term.op in LOGICAL)
    try:
        return term, completed(term, Context(tuple(declared.values()), tuple(givens)))
    except ShapeError as error:
        places = (
            pointed_at(error.node or term, str(error), text, declared)
            for text in (source, *items)
            if isinstance(text, str)
        )
        raise next(filter(None, places), error) from None


def _term(source: Any, declared: dict[str, Variable], givens: list[Term], rounded: bool) -> Term:
    if isinstance(source, str):
        return read_term(source, declared)
    from symderiv.notation.sympy_assumptions import assumed_ranges, assumed_variables
    from symderiv.notation.sympy_reader import from_sympy

    term = from_sympy(source, rounded=rounded)
    declared |= assumed_variables(source, declared)  # SymPy may already have used them
    givens += assumed_ranges(source)
    return with_plain_limits(term, Context(tuple(declared.values())))
