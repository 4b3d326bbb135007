"""Small edits of a relation: the slips that an author makes, and so also their repairs."""

from collections.abc import Callable, Iterator
from itertools import chain

from symderiv.algebra.arithmetic import negative
from symderiv.algebra.context import Context
from symderiv.algebra.operators import BINDERS, LOGICAL, MATRIX_OPERATIONS, MOMENTS
from symderiv.algebra.term import Term, call, num, sym
from symderiv.functions import record_of

Edit = Callable[[Term, Term | None], list[Term]]  # given a node and its parent
# How many leading arguments hold the formula; the rest name variables, or say where they go.
_OPEN_ARGUMENTS = {"diff": 1, "at": 1, "forall": 1, "limit": 1, "order": 2, "projection": 0, "condition": 0, "idx": 0}


def mutations(relation: Term, context: Context) -> Iterator[Term]:
    """Signs, numbers, factors, exponents, swapped symbols and functions; of each kind, the right side first."""
    seen = {relation}
    for edit in (_sign, _number, _factor, _without_factor, _exponent, _swap(relation, context), _shift, _function):
        for mutant in edited(relation, edit):
            if mutant not in seen:
                seen.add(mutant)
                yield mutant


def numerical_mutations(relation: Term) -> Iterator[Term]:
    """Those that change only a bound, a coefficient or an exponent, and leave the likes of `1 - p` alone."""

    def coefficient(node: Term, parent: Term | None) -> list[Term]:
        return [] if parent is not None and parent.op in ("add", "neg") and node == num(1) else _number(node, parent)

    return chain(edited(relation, coefficient), edited(relation, _factor))


def edited(term: Term, edit: Edit, parent: Term | None = None) -> Iterator[Term]:
    """The term with the edit made at one place, for each place."""
    if term.op not in LOGICAL and term.op not in ("oo", "projection", "condition"):
        yield from edit(term, parent)
    places = [place for place in range(_OPEN_ARGUMENTS.get(term.op, len(term.args))) if _is_formula(term, place)]
    if term.op in LOGICAL:
        places.reverse()
    for place in places:
        for new in edited(term.args[place], edit, term):
            yield term.with_args([*term.args[:place], new, *term.args[place + 1 :]])


def _is_formula(term: Term, place: int) -> bool:
    return not (term.op in BINDERS and place == 1) and term.op != "identity"


def _is_whole(node: Term, parent: Term | None) -> bool:
    """Is it a side, a summand or an argument, rather than one factor of a larger product?"""
    return parent is None or (node.op != "neg" and parent.op not in ("mul", "matmul") and not _is_bound(node, parent))


def _is_bound(node: Term, parent: Term) -> bool:
    return parent.op in BINDERS and node is not parent.args[0]


def _sign(node: Term, parent: Term | None) -> list[Term]:
    if node.op == "neg":
        return [node.args[0]]
    in_place = parent is not None and parent.op not in ("neg", "div", "binomial") and _is_whole(node, parent)
    return [negative(node)] if in_place and node != num(0) else []


def _number(node: Term, parent: Term | None) -> list[Term]:
    if node.op != "num":
        return []
    value = node.value
    alone = parent is not None and (parent.op in LOGICAL or _is_bound(node, parent))
    halves = [value / 2] if value.denominator > 1 or value % 2 == 0 or alone else []
    idle = () if alone or parent is None else (0, 1) if parent.op in ("mul", "pow") else (0,)  # other edits drop these
    return [num(new) for new in (value + 1, value - 1, 2 * value, *halves) if new not in idle]


def _factor(node: Term, parent: Term | None) -> list[Term]:
    if node.op == "num" or not _is_whole(node, parent) or (parent is not None and parent.op == "div"):
        return []
    return [Term("mul", [num(2), *(node.args if node.op == "mul" else [node])]), node / 2]


def _without_factor(node: Term, parent: Term | None) -> list[Term]:
    if node.op == "div":
        return [] if node.args[1].args else [node.args[0]]
    return _without_each(node) if node.op == "mul" else []


def _without_each(node: Term) -> list[Term]:
    rests = ([*node.args[:place], *node.args[place + 1 :]] for place in range(len(node.args)))
    return [rest[0] if len(rest) == 1 else node.with_args(rest) for rest in rests]


def _exponent(node: Term, parent: Term | None) -> list[Term]:
    if node.op in ("pow", "sqrt", "abs"):
        return [node.args[0]]
    if node.op == "div":
        return [node.args[1] / node.args[0], node.args[0] * node.args[1]]
    if parent is None or parent.op in ("pow", "sqrt", *MATRIX_OPERATIONS) or _is_bound(node, parent):
        return []
    return [node**2, call("sqrt", node)] if node.op in ("sym", "idx", "add", *MOMENTS) else []


def _swap(relation: Term, context: Context) -> Edit:
    named = [node for node in relation.walk() if node.op in ("sym", "idx") and node.value in relation.free]
    ranks = dict(sorted((node.value, len(node.args)) for node in named))

    def others(node: Term, parent: Term | None) -> list[Term]:
        if node.op not in ("sym", "idx") or node.value not in ranks:
            return []
        alike = [
            name for name in ranks if (ranks[name], context[name].sort) == (len(node.args), context[node.value].sort)
        ]
        return [Term(node.op, node.args, name) if node.args else sym(name) for name in alike if name != node.value]

    return others


def _shift(node: Term, parent: Term | None) -> list[Term]:
    """`n - 1` for `n`, `1 - p` for `p`, and a summand left out."""
    if node.op == "add":
        return _without_each(node)
    if node.op != "sym" or parent is None or parent.op in (*MOMENTS, *MATRIX_OPERATIONS):
        return []
    return [node - 1, node + 1, 1 - node]


def _function(node: Term, parent: Term | None) -> list[Term]:
    return [Term(twin, node.args)] if (twin := record_of(node.op).confused_with) else []
