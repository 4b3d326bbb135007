"""Inequalities that the factors of every distribution satisfy.

Sound because a term that is never negative within a cell has no negative mean there, and because a covariance matrix is
positive semi-definite. With the indicator of an event as one of the variables, these give the bounds of Boole and
Fréchet, and those on truncated means.
"""

from collections.abc import Iterator
from contextlib import suppress
from itertools import combinations, combinations_with_replacement, islice

from symderiv.algebra.term import sym
from symderiv.provers.events.assumptions import add_fact
from symderiv.provers.events.cells import WHOLE, Cell, names_of
from symderiv.provers.events.factorisation import Factorisation
from symderiv.provers.events.knowledge import Comparison
from symderiv.provers.identities.ratio import NoNormalForm, Ratio
from symderiv.provers.randomness import Unsupported

_MOST_CELLS = 32
_FLIPPED = {"lt": "gt", "le": "ge"}


def assume_first_order(model: Factorisation) -> None:
    """No cell has a negative probability, and a mean respects each bound on a general outcome."""
    listed = model.outcomes - model.general
    for cell in islice(model.cells.within(WHOLE, model.order), _MOST_CELLS):
        for inner in islice(model.cells.within(cell, listed), _MOST_CELLS) if listed else ():
            for bound in (model.field.one, *(bound for _, bound in _bounds(cell, model))):
                _assume(cell, "ge", _mean(bound, cell, model, inner - cell), model)
        for op, bound in _bounds(cell, model):
            _assume(cell, op, _mean(bound, cell, model), model)


def assume_second_order(model: Factorisation) -> None:
    """Only for squares and products whose means are already spoken of."""
    field = model.field
    met = frozenset(field.unknowns)
    for cell in islice(model.cells.within(WHOLE, model.order), _MOST_CELLS):
        bounds = [bound for op, bound in _bounds(cell, model) if op != "eq"]
        for term in (a * b for a, b in combinations(bounds, 2)):
            if field.names(mean := _mean(term, cell, model)) & field.unknowns.keys() <= met:
                _assume(cell, "ge", mean, model)
    for averaging, means in list(field.means.items()):
        if averaging.event:
            continue
        pairs = [pair for pair in means.values() if pair[0].constant is None]
        spreads = {
            (a.key, b.key): means[(a * b).key][1] - first * second
            for (a, first), (b, second) in combinations_with_replacement(pairs, 2)
            if (a * b).key in means
        }
        for (a, b), spread in spreads.items():
            if a == b:
                _assume(averaging.cell, "ge", spread, model)
            elif (a, a) in spreads and (b, b) in spreads:
                _assume(averaging.cell, "ge", spreads[a, a] * spreads[b, b] - spread**2, model)


def _assume(cell: Cell, op: str, value: Ratio, model: Factorisation) -> None:
    with suppress(Unsupported, NoNormalForm):
        add_fact(cell, [(op, value)], model, is_general=True)


def _mean(value: Ratio, cell: Cell, model: Factorisation, event: Cell = WHOLE) -> Ratio:
    """Of the value times the indicator of an event among the outcomes."""
    return model.over_outcomes(lambda at: value if event <= at else model.field.zero, names_of(event), cell)


def _bounds(cell: Cell, model: Factorisation) -> Iterator[Comparison]:
    """Functions of the general outcomes that are positive, not negative, or 0 within the cell."""
    field, found = model.field, list[Comparison]()
    for name in sorted(model.outcomes & model.general):
        conditions = model.variables[name].domain.conditions(sym(name))
        found += [(c.op, model.value(c.args[0] - c.args[1], cell)) for c in conditions if c.op != "or"]
    found += [fact.cases[0] for fact in list(model.knowledge.facts) if fact.cell <= cell and len(fact.cases) == 1]
    for op, stated in found:
        value = model.knowledge.solved(stated, cell)
        if op != "ne" and field.depends(value) & model.outcomes:
            yield (_FLIPPED[op], -value) if op in _FLIPPED else (op, value)
