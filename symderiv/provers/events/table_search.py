"""Finite tables of probabilities that meet the givens, and at which a relation fails.

Sound because a table is a distribution: its chances lie between 0 and 1 and add up to 1 by construction, and every
domain, every given and the relation are evaluated on it as written.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from fractions import Fraction
from itertools import product
from math import inf

from symderiv.algebra.term import Term
from symderiv.evaluation import NoValue, Undecided
from symderiv.provers.events.network import Design, Network
from symderiv.provers.events.sampling import CHANCES, EVALUATIONS_A_UNIT, Draw, Sampler, Values
from symderiv.provers.events.table import Entry, Table
from symderiv.provers.logic import negation
from symderiv.provers.prover import Prover
from symderiv.provers.search.space import pick, seeded
from symderiv.provers.search.values import usual

_DESIGNS = (
    Design(),
    Design(own_values=True, noiseless=True),
    Design(own_values=True),
    Design(pruned=True),
    Design(sides=3),
)
_ROUNDS, _TABLES_A_ROUND, _STEPS_DOWNHILL = 60, 6, 30
_SPARSITY = (0, 0, 1, 2, 0, 1, 2)
_WORK_TO_SHRINK = 150
_MOST_TESTS = 20
_ORDERS = ("lt", "le", "gt", "ge")
_SLACK = Fraction(1, 20)


@dataclass(frozen=True)
class Failure:
    draw: Draw
    table: Table
    sample: Table  # on which the claim fails: the same, or independent copies of it
    constants: dict[Term, Entry]
    row: int = 0
    cause: str = ""  # why a side has no value


class TableSearch:
    def __init__(
        self, network: Network, prover: Prover, claim: Term | None = None, copies: Sequence[Term] = ()
    ) -> None:
        """With `copies`, the claim speaks of independent rows at those indices, each with the network's law."""
        self.network, self.prover, self.held = network, prover, 0
        self.claim, self._copies = claim or network.relation, copies
        self._sampler = Sampler(network, prover)
        self._has_inequalities = not copies and any(part.op in _ORDERS for part in (self.claim, *network.givens))

    def failures(self, *, poles: Sequence[Term] | None = None) -> Iterator[Failure]:
        """With `poles`, equations under which a side has no value, it looks for those and for empty cells."""
        choose, designs = seeded(7), list(filter(self.network.fits, _DESIGNS))
        for turn in range(_ROUNDS if designs else 0):
            lap, place = divmod(turn, len(designs))
            first = Draw(designs[place], choose, 5 if lap < 2 else 11 + lap, _SPARSITY[lap % len(_SPARSITY)])
            aims = [poles[turn // 2 % len(poles)]] if poles and turn % 2 else []
            if (fixed := self._sampler.solve(first, aims, is_plain=lap % 2 == 0)) is None:
                continue
            tried = []
            for _ in range(_TABLES_A_ROUND):
                if failure := self._failure(draw := first.again(fixed), is_wanted=poles is not None):
                    yield failure
                tried.append(draw)
            if poles is not None:
                for draw in [draw for draw in tried if draw.meets_givens and not aims][:1]:
                    yield from self._at_edges(draw)
            elif lap and self._has_inequalities:
                yield from self._downhill(min(tried, key=lambda draw: draw.shortfall), fixed)

    def _at_edges(self, draw: Draw) -> Iterator[Failure]:
        """Make one chance after another 0 or 1, and keep some of the changes that the givens allow."""
        for parameter, end in product([p for p in draw.values if p.kind == "chance"], (Fraction(0), Fraction(1))):
            free = {p: value for p, value in draw.values.items() if p.name not in draw.solved}
            if parameter in free and free[parameter] not in (0, 1):
                if failure := self._failure(moved := draw.again(free | {parameter: end}), is_wanted=True):
                    yield failure
                draw = moved if moved.meets_givens and end == draw.choose(2) else draw

    def _downhill(self, draw: Draw, fixed: Values) -> Iterator[Failure]:
        """Change one parameter at a time, towards a table at which the givens hold and the relation does not."""
        for _ in range(_STEPS_DOWNHILL if draw.shortfall < inf else 0):
            free = {p: value for p, value in draw.values.items() if p.name not in draw.solved}
            if not (movable := [parameter for parameter in free if parameter not in fixed]):
                return
            del free[pick(movable, draw.choose)]
            if failure := self._failure(moved := draw.again(free)):
                yield failure
            draw = min(moved, draw, key=lambda option: option.shortfall)

    def _shortfall(self, table: Table) -> float:
        """How far the inequalities are from what a witness needs. It only steers the search."""
        total = 0.0
        for wanted in (negation(self.network.relation), *self.network.givens):
            for row in table.places(wanted) if wanted.op in _ORDERS else ():
                left, right = (table.value(side, row) for side in wanted.args)
                if isinstance(left, Fraction) and isinstance(right, Fraction) and not table.holds(wanted, row):
                    total += float(abs(left - right) / (abs(left) + abs(right) + _SLACK) + _SLACK)
        return total

    def smallest(self, found: Failure) -> Failure:
        """With fewer rows and plainer numbers, where the failure stays."""
        with self.prover.budget.at_most(_WORK_TO_SHRINK):
            for parameter in [p for p in found.draw.values if p.name not in found.draw.solved]:
                plain = (
                    [Fraction(0), Fraction(1), CHANCES[0]]
                    if parameter.kind == "chance"
                    else usual(parameter.domain)[:2]
                )
                free = {p: value for p, value in found.draw.values.items() if p.name not in found.draw.solved}
                for value in plain:
                    if value == free.get(parameter, value):
                        break
                    simpler = self._failure(found.draw.again(free | {parameter: value}))
                    if simpler and bool(simpler.cause) == bool(found.cause):
                        found = simpler
                        break
        return found

    def _failure(self, draw: Draw, *, is_wanted: bool = False) -> Failure | None:
        network, constants = self.network, dict[Term, Entry]()

        def constant(node: Term) -> Entry:
            return constants.setdefault(node, self._sampler.pick(self._sampler.parameter_of(node), draw))

        self.prover.budget.spend()
        try:
            table = self._sampler.table(
                draw.design, lambda parameter: self._sampler.pick(parameter, draw), constant, self._sampler.decide
            )
        except (NoValue, Undecided):
            return None
        try:
            sample = table.copied(network.members, self._copies) if self._copies else table
            for node in network.constants:
                constant(node)
            try:
                row, cause = sample.failing_row(self.claim), ""
            except NoValue as missing:
                row, cause = 0, str(missing)
            table.work += sample.work if self._copies else 0
            if self._has_inequalities and not cause:
                draw.shortfall = self._shortfall(table)
            if (row is None and self.held >= _MOST_TESTS and not is_wanted) or not self._meets_givens(table):
                return None
            draw.meets_givens = True
            self.held += 1 if row is None else 0
            return None if row is None else Failure(draw, table, sample, constants, row, cause)
        except (NoValue, Undecided):
            return None
        finally:
            self.prover.budget.spend(table.work // EVALUATIONS_A_UNIT)

    def _meets_givens(self, table: Table) -> bool:
        network, rows = self.network, range(len(table.rows))
        if any(table.failing_row(given) is not None for given in network.givens):
            return False
        return all(
            self._sampler.lies_in(table.value(member, row), network.context[member.value].domain)
            for member in network.definitions
            for row in rows
        )
