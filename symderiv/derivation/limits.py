"""Limits in which a defined quantity moves, as well as symbols."""

import re
from collections.abc import Iterable, Set

from symderiv.algebra.term import Term, fresh
from symderiv.derivation.questions import Limit
from symderiv.errors import InputError


def limit_question(
    formula: Term, steps: Iterable[tuple[Term, Term]], expected: Term | None = None, tied: Set[str] = frozenset()
) -> Limit:
    """Each step moves a symbol, or a `named` quantity, which then counts as a symbol of its own.

    The formula depends on the `tied` symbols through its givens.
    """
    moves: list[tuple[str, Term]] = []
    quantities = []
    for moving, point in steps:
        if moving.op == "named":
            symbol = fresh(re.sub(r"\W", "_", moving.value), formula.free | {name for name, _ in moves})
            used = next((node for node in formula.walk() if (node.op, node.value) == ("named", moving.value)), moving)
            quantities.append((symbol.value, used.unnamed()))
            formula, moving = with_symbol_for(formula, moving.value, symbol), symbol
        if moving.op != "sym":
            raise InputError(f"a limit moves a symbol or a defined quantity, not {moving}")
        if any(moving.value == name for name, _ in moves):
            raise InputError(f"{moving} is sent to a limit twice")
        if moving.value in point.free:
            raise InputError(f"{moving} cannot go to {point}, which depends on it")
        if moving.value not in formula.free.union(tied, *(earlier.free for _, earlier in moves)):
            raise InputError(f"the formula does not depend on {moving}; it has {', '.join(sorted(formula.free))}")
        moves.append((moving.value, point))
    if not moves:
        raise InputError("a limit needs a symbol and the point that it goes to")
    return Limit(formula, tuple(moves), expected, tuple(quantities))


def with_symbol_for(formula: Term, id: str, symbol: Term) -> Term:
    """The formula with a symbol in place of the quantity that the claim `id` defines."""
    if len({node for node in formula.walk() if node.op == "named" and node.value == id}) > 1:
        raise InputError(f"{id} stands in the formula with different things put in, so no one symbol can replace it")
    return formula.rewrite(lambda node: symbol if node.op == "named" and node.value == id else node)
