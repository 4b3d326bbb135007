"""Moments and probabilities in terms of the factors of the joint distribution.

The variables that are conditioned on stand in one order, and all others follow together. A mean is taken over the last
variable first: by total probability over a listed one, and by taking out what is known over a general one. Each factor
is conditional on the earlier variables, less those of which it is independent. A condition on a later variable goes by
Bayes' rule.

Sound by iterated expectation, and by one invariant: what is computed for a cell exists, and is right, at almost every
outcome of that cell. Before cells are added up, each value is made to exist in the null ones too.
"""

from collections.abc import Callable
from functools import partial
from itertools import product

from symderiv.algebra.operators import LOGICAL
from symderiv.algebra.term import Term
from symderiv.provers.events.cells import WHOLE, Cell, Cells, as_event, indicator, names_of, occurs, restricted
from symderiv.provers.events.knowledge import Knowledge
from symderiv.provers.events.ordering import Dependence, Names
from symderiv.provers.events.translation import Translation
from symderiv.provers.events.unknowns import Averaging, Field
from symderiv.provers.identities.ratio import Ratio
from symderiv.provers.identities.writing import written
from symderiv.provers.outcomes import of_constants
from symderiv.provers.randomness import AVERAGES, Unsupported, parts_of

_CELLS_A_UNIT = 4


class Factorisation:
    def __init__(self, translation: Translation, dependence: Dependence, order: tuple[str, ...]) -> None:
        self.translation, self.dependence, self.order = translation, dependence, order
        self.variables = variables = translation.variables
        constants = translation.prover.afresh(of_constants(translation.prover.context))
        self.field, self.cells = Field(constants), Cells(translation)
        self.knowledge = Knowledge(self.field, constants)
        self.general = frozenset(name for name, variable in variables.items() if not variable.values)
        self.outcomes = frozenset(variables).difference(order)  # those that are never conditioned on
        self._values: dict[tuple[Term, Cell, int], Ratio] = {}
        self._depends: dict[Term, Names] = {}
        self._visited = 0

    def depends(self, term: Term) -> Names:
        """The variables whose values `value` needs."""
        if term not in self._depends:
            if term.op in AVERAGES:
                found = self.dependence.determined(self.translation.depends(term)).intersection(self.order)
            else:
                found = (term.free & self.variables.keys() if term.op == "sym" else frozenset()).union(
                    *map(self.depends, term.args)
                )
            self._depends[term] = found
        return self._depends[term]

    def value(self, term: Term, cell: Cell) -> Ratio:
        if term.free.isdisjoint(self.variables) and not term.has(*AVERAGES):
            return self.field.form.read(term)
        cell = restricted(cell, self.depends(term))
        key = term, cell, len(self.knowledge.solutions)
        if key not in self._values:
            self._values[key] = self._value(term, cell)
        return self._values[key]

    def mean(self, term: Term, events: list[Term], cell: Cell, known: Names) -> Ratio:
        """Given the events, the cell and these general variables."""
        others = []
        for event in events:
            name = event.args[0].value if event.op == "eq" and event.args[0].op == "sym" else None
            if name in self.order and name not in names_of(cell) and event.args[1].op == "num":
                cell |= {(str(name), event.args[1].value)}
            else:
                others.append(event)
        if any(value not in self.variables[name].values for name, value in cell):
            raise Unsupported
        settled = [name in known or name in names_of(cell) for name in self.order]
        first = max([[*settled, False].index(False), *(self.order.index(name) for name in known)])
        late = restricted(cell, frozenset(self.order[first:]))
        if late or others:
            event = Term("and", [*as_event(late).args, *others])
            amount, chance = (
                self._mean(part, cell - late, known) for part in (indicator(event, term), indicator(event))
            )
            return self.knowledge.solved(amount / chance, cell, known)
        return self._mean(term, cell, known)

    def over_outcomes(self, value: Callable[[Cell], Ratio], listed: Names, cell: Cell) -> Ratio:
        """The mean given all the ordered variables, of what depends on these listed outcomes and on general ones."""
        field, known = self.field, self.general - self.outcomes
        parts: dict[Cell, Ratio] = {}
        for inner in self.cells.within(cell, listed):
            here = self.knowledge.solved(value(inner), inner)
            here = here if inner == cell else self.knowledge.total(here, cell)
            # The indicator of a variable's first value is 1 less those of its others.
            options = [
                [(WHOLE, 1), *((frozenset([(name, v)]), -1) for v in self.variables[name].values[1:])]
                if number == self.variables[name].values[0]
                else [(frozenset([(name, number)]), 1)]
                for name, number in sorted(inner - cell)
            ]
            for choice in product(*options) if not here.is_zero else ():
                event, sign = WHOLE.union(*(part for part, _ in choice)), (-1) ** sum(s < 0 for _, s in choice)
                parts[event] = parts.get(event, field.zero) + here * sign
        means = (self.average(part, None, event, cell, known) for event, part in parts.items())
        return self.knowledge.solved(field.form.total(means), cell, known)

    def average(self, value: Ratio, over: str | None, event: Cell, cell: Cell, known: Names) -> Ratio:
        """The mean over one general variable, or over all the outcomes, of the value times the event's indicator."""
        moving = self.outcomes if over is None else frozenset([over])
        pieces = self.field.pieces(value, moving)
        return self.field.form.total(c * self._of_piece(piece, over, event, cell, known) for c, piece in pieces)

    def _value(self, term: Term, cell: Cell) -> Ratio:
        op, args, form = term.op, term.args, self.field.form
        if op == "sym":
            if term.value in self.general:
                return self.field.unknown(term.value, term.free, self.variables[term.value].domain)
            return form.ring.number(dict(cell)[term.value])
        if op == "piecewise":
            for value, test in zip(args[::2], args[1::2], strict=True):
                if occurs(test, cell):
                    return self.value(value, cell)
            raise Unsupported
        if op in AVERAGES:
            terms, _, after_bar = parts_of(term)
            events = [part for part in after_bar if part.op in LOGICAL]
            mean = partial(self.mean, events=events, cell=cell, known=self.depends(term) & self.general)
            return mean(terms[0]) if op == "E" else mean(terms[0] * terms[-1]) - mean(terms[0]) * mean(terms[-1])
        values = [self.value(arg, cell) for arg in args]
        if op in ("add", "mul", "neg", "div"):
            if op in ("add", "mul"):
                return form.total(values) if op == "add" else form.product(values)
            return -values[0] if op == "neg" else values[0] / values[1]
        if op == "pow" and (exponent := values[1].integer) is not None:
            return values[0] ** exponent
        return form.read(term.with_args(map(written, values)))

    def _mean(self, term: Term, cell: Cell, known: Names) -> Ratio:
        """Over each variable that is not given, in order."""
        self._visited += 1
        if self._visited % _CELLS_A_UNIT == 0:
            self.field.prover.budget.spend()
        given, knowledge = known | names_of(cell), self.knowledge
        if self.depends(term) <= given:
            return knowledge.solved(self.value(term, cell), cell, known)
        name = next((name for name in self.order if name not in given), None)
        if name is None:
            return self.over_outcomes(partial(self.value, term), self.depends(term), cell)
        if name in self.general:
            found = self.average(self._mean(term, cell, known | {name}), name, WHOLE, cell, known)
        else:
            chances = self._chances(name, cell, known)
            values = [self._mean(term, part, known) for part in chances]
            if len(chances) > 1:
                values = [knowledge.total(value, cell) for value in values]
            found = self.field.form.total(map(Ratio.__mul__, values, chances.values()))
        return knowledge.solved(found, cell, known)

    def _chances(self, name: str, cell: Cell, known: Names) -> dict[Cell, Ratio]:
        """The conditional probabilities of the parts into which a variable divides the cell."""
        field, knowledge = self.field, self.knowledge
        parts = list(self.cells.within(cell, [name]))
        parents = self._parents(frozenset([name]), cell, known)
        above = restricted(cell, parents)
        chances = {
            part: field.mean(Averaging(None, part - cell, above, known & parents), field.one, frozenset(), bool)
            for part in parts[1:]
        }
        chances = {part: field.one - field.form.total(chances.values()) for part in parts[:1]} | chances
        for part, chance in chances.items():
            is_complete = len(parts) == len(self.variables[name].values)
            knowledge.add((above | part - cell) if is_complete else part, ("gt", chance))
            if len(parts) > 2:
                knowledge.add(WHOLE, ("ge", chance))
        current = {part: knowledge.solved(chance, cell, known) for part, chance in chances.items()}
        return {part: chance for part, chance in current.items() if not chance.is_zero}

    def _parents(self, targets: Names, cell: Cell, known: Names, kept: Names = frozenset()) -> Names:
        given = known | names_of(cell)
        return self.dependence.parents(targets, (name for name in self.order if name in given), kept)

    def _of_piece(self, piece: Ratio, over: str | None, event: Cell, cell: Cell, known: Names) -> Ratio:
        field, depends = self.field, self.field.depends(piece)
        targets = (depends - known) | names_of(event)
        if not targets:
            return piece
        if split := self._independent_parts(piece, event, targets, known | names_of(cell)):
            return field.form.product(self._of_piece(part, over, own, cell, known) for part, own in split)
        parents = self._parents(targets, cell, known, depends & known)
        averaging = Averaging(over, event, restricted(cell, parents), known & parents)
        if averaging not in field.means and piece.constant is None:
            base = self._of_piece(field.one, over, event, averaging.cell, averaging.known)
            field.means.setdefault(averaging, {}).setdefault(field.one.key, (field.one, base))
        moving = self.outcomes if over is None else frozenset([over])
        return field.mean(averaging, piece, moving, lambda value: self.knowledge.is_nonzero(value, averaging.cell))

    def _independent_parts(self, piece: Ratio, event: Cell, targets: Names, given: Names) -> list[tuple[Ratio, Cell]]:
        """Two factors that are independent given what is known, if there are such."""
        if len(targets) < 2 or not self.translation.independences:
            return []
        factors = piece.factors()[1]
        uses = [self.field.depends(factor) & targets for factor, _ in factors]
        for name in sorted(targets):
            own = frozenset([name])
            for _ in targets:
                linked = (
                    other for other in targets - own if not self.dependence.independent(own, frozenset([other]), given)
                )
                own = own.union(linked, *(use for use in uses if use & own))
            if own != targets and self.dependence.independent(own, targets - own, given):
                part = self.field.form.product(
                    f**count for (f, count), use in zip(factors, uses, strict=True) if use & own
                )
                return [(part, restricted(event, own)), (piece / part, restricted(event, targets - own))]
        return []
