"""Finite tables of probabilities that meet the givens, and at which a relation fails.

Sound because a table is a distribution: its chances lie between 0 and 1 and add up to 1 by construction, and every
domain, every given and the relation are evaluated on it as written.
"""

from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import dataclass, field
from fractions import Fraction
from math import inf

from symderiv.algebra.domain import Domain
from symderiv.algebra.operators import RELATIONS
from symderiv.algebra.substitution import substitute
from symderiv.algebra.term import Term, call, conjuncts, sym, term
from symderiv.derivation.verdict import Finding, Verdict, Witness
from symderiv.evaluation import NoValue, Undecided, truth_at, value_at
from symderiv.provers.events.equations import residuals, solution
from symderiv.provers.events.network import Design, Network, Parameter
from symderiv.provers.events.proof import speaks_of_events
from symderiv.provers.events.table import Entry, Row, Table, exactly
from symderiv.provers.identities.ratio import NoNormalForm
from symderiv.provers.logic import negation
from symderiv.provers.moments.polynomial import collected
from symderiv.provers.oracle import ByProof
from symderiv.provers.prover import Prover
from symderiv.provers.randomness import Unsupported
from symderiv.provers.search.evidence import shown
from symderiv.provers.search.space import Chooser, pick, seeded
from symderiv.provers.search.values import constants_of, usual

_METHOD = "a table of probabilities"
_NOWHERE = call("ne", 0, 0)
_DESIGNS = (
    Design(),
    Design(own_values=True, noiseless=True),
    Design(own_values=True),
    Design(pruned=True),
    Design(sides=3),
)
_CHANCES = tuple(map(Fraction, ["1/2", "1/4", "3/4", "1/3", "2/3", "1/10", "9/10", "1/5", "4/5", "1/100", "99/100"]))
_ROUNDS, _TABLES_A_ROUND = 60, 6
_EVALUATIONS_A_UNIT = 250
_WORK, _WORK_FOR_UNDEFINED, _WORK_TO_SHRINK = 1100, 250, 150
_FEWEST_TESTS = 5
_ORDERS = ("lt", "le", "gt", "ge")
_STEPS_DOWNHILL, _SLACK = 30, Fraction(1, 20)
_Values = dict[Parameter, Entry]


def by_table(relation: Term, prover: Prover) -> Finding | None:
    if not speaks_of_events(relation, prover):
        return None
    with suppress(Unsupported):
        search, found = _Search(Network(relation, prover.context), prover), None
        if not prover.defined(relation):
            with prover.budget.at_most(_WORK_FOR_UNDEFINED):
                found = next((failure for failure in search.failures(sparse=True) if failure.cause), None)
        with prover.budget.at_most(_WORK):
            found = found or next(search.failures(), None)
        if found is not None:
            return search.finding(search.smallest(found))
        if search.held >= _FEWEST_TESTS:
            return Finding(
                Verdict.TESTED, "search among tables", f"no method proves it; no failure at {search.held} of them"
            )
    return None


def a_table(prover: Prover) -> Witness | None:
    if not any(speaks_of_events(given, prover) for given in prover.context.givens):
        return None
    with suppress(Unsupported), prover.budget.at_most(_WORK):
        search = _Search(Network(_NOWHERE, prover.context), prover)
        return next((search.witness(failure) for failure in search.failures()), None)
    return None


@dataclass
class _Draw:
    """Values of the parameters, each chosen when it is first asked for."""

    design: Design
    choose: Chooser
    breadth: int  # how far down its list of numbers a choice may go
    sparse: bool = False  # may a chance be 0 or 1?
    values: _Values = field(default_factory=dict)
    solved: dict[str, Term] = field(default_factory=dict)
    named: dict[str, Parameter] = field(default_factory=dict)
    shortfall: float = inf

    def again(self, values: _Values) -> "_Draw":
        return _Draw(self.design, self.choose, self.breadth, self.sparse, dict(values), self.solved, self.named)


@dataclass(frozen=True)
class _Failure:
    draw: _Draw
    table: Table
    constants: dict[Term, Entry]
    row: int = 0
    cause: str = ""  # why a side has no value


class _Search:
    def __init__(self, network: Network, prover: Prover) -> None:
        self.network, self.prover, self.held = network, prover, 0
        self._domains = {node: network.domain(node) for node in network.constants}
        whole = Term("and", (network.relation, *network.givens))
        self._numbers = constants_of(whole)
        self._has_inequalities = any(part.op in _ORDERS for part in whole.args)
        for node in whole.walk():
            if node.op == "apply":
                self._domains[sym(node.value)] = network.domain(node)

    def failures(self, *, sparse: bool = False) -> Iterator[_Failure]:
        choose, designs = seeded(7), list(filter(self.network.fits, _DESIGNS))
        for turn in range(_ROUNDS if designs else 0):
            lap, place = divmod(turn, len(designs))
            first = _Draw(designs[place], choose, 5 if lap < 2 else 11 + lap, sparse or lap % 3 == 2)
            if (fixed := self._solve(first, is_plain=lap % 2 == 0)) is None:
                continue
            tried = []
            for _ in range(_TABLES_A_ROUND):
                if failure := self._failure(draw := first.again(fixed)):
                    yield failure
                tried.append(draw)
            if lap and not sparse and self._has_inequalities:
                yield from self._downhill(min(tried, key=lambda draw: draw.shortfall), fixed)

    def _downhill(self, draw: _Draw, fixed: _Values) -> Iterator[_Failure]:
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

    def smallest(self, found: _Failure) -> _Failure:
        """With fewer rows and plainer numbers, where the failure stays."""
        with self.prover.budget.at_most(_WORK_TO_SHRINK):
            for parameter in [p for p in found.draw.values if p.name not in found.draw.solved]:
                plain = (
                    [Fraction(0), Fraction(1), _CHANCES[0]]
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

    def finding(self, found: _Failure) -> Finding:
        if found.cause:
            return Finding(Verdict.UNDEFINED, _METHOD, found.cause, self.witness(found))
        table, witness, sides = found.table, self.witness(found), tuple[str, ...]()
        failing = next(part for part in conjuncts(self.network.relation) if not table.holds(part, found.row))
        if len(table.places(failing)) > 1:
            witness += tuple((member, self._written(value)) for member, value in table.rows[found.row].items())
        if failing.op in RELATIONS:
            sides = shown(*(value_at(term(table.value(side, found.row)), {}) for side in failing.args))
        return Finding(Verdict.REFUTED, _METHOD, "", witness, sides)

    def witness(self, found: _Failure) -> Witness:
        chances: dict[Term, Entry] = {}
        for row, chance in zip(found.table.rows, found.table.chances, strict=True):
            values = [
                call("eq", member, self._written(value))
                for member, value in sorted(row.items(), key=lambda pair: str(pair[0]))
            ]
            event = call("P", values[0] if len(values) == 1 else Term("and", values))
            chances[event] = chances[event] + chance if event in chances else chance
        pairs = [
            *sorted(found.constants.items(), key=lambda pair: (pair[0].op != "sym", str(pair[0]))),
            *chances.items(),
        ]
        return tuple((name, self._written(value)) for name, value in pairs)

    def _written(self, value: Entry) -> Term:
        return collected(term(value), self.prover)

    def _solve(self, draw: _Draw, *, is_plain: bool) -> _Values | None:
        """Find formulas for some parameters. Returns the values that must stay as they are for those to serve."""
        deciding: dict[Parameter, Entry] = {}
        guess = draw.again({})

        def symbol(parameter: Parameter) -> Entry:
            if is_plain and parameter.kind == "value" and not draw.design.own_values:
                numbers = usual(parameter.domain)
                return deciding.setdefault(parameter, numbers[parameter.side % len(numbers)])
            if parameter.kind == "chance" and draw.sparse and parameter.name not in draw.named and not draw.choose(3):
                deciding.setdefault(parameter, Fraction(draw.choose(2)))
            if parameter.domain.integer or parameter.domain.values:
                deciding.setdefault(parameter, self._pick(parameter, guess))
            if parameter in deciding and parameter.name not in draw.named:
                return deciding[parameter]
            draw.named[parameter.name] = parameter
            return sym(parameter.name)

        def at_guess(formula: Term) -> Term:
            values = {name: self._pick(draw.named[name], guess, inside=True) for name in sorted(formula.free)}
            return substitute(formula, {name: term(value) for name, value in values.items()})

        def decide(comparison: Term) -> bool:
            truth = bool(truth_at(at_guess(comparison), {}))
            if comparison.op not in ("eq", "ne"):
                deciding.update((draw.named[name], guess.values[draw.named[name]]) for name in sorted(comparison.free))
            return truth

        def constant(node: Term) -> Entry:
            return symbol(self._constant(node.with_args(term(exactly(at_guess(arg))) for arg in node.args)))

        with suppress(NoValue, Undecided, NoNormalForm):
            table = self._table(draw.design, symbol, constant, decide)
            zeros = [zero for given in self.network.givens for zero in residuals(given, table)]
            self.prover.budget.spend(1 + table.work // _EVALUATIONS_A_UNIT)
            unknowns = {name: parameter for name, parameter in draw.named.items() if parameter not in deciding}
            if (solved := solution(zeros, unknowns, draw.choose, self.prover)) is not None:
                draw.solved = solved
                return deciding
        return None

    def _constant(self, node: Term) -> Parameter:
        if any(arg.op != "num" for arg in node.args):
            raise Undecided
        return Parameter("constant", str(node), self._domains[sym(node.value)])

    def _table(
        self,
        design: Design,
        parameter: Callable[[Parameter], Entry],
        constant: Callable[[Term], Entry],
        decide: Callable[[Term], bool],
    ) -> Table:
        def of_row(row: Row) -> Table:
            return Table([(row, Fraction(1))], self.network.definitions, constant, decide)

        return Table(self.network.rows(design, parameter, of_row), self.network.definitions, constant, decide)

    def _pick(self, parameter: Parameter, draw: _Draw, *, inside: bool = False) -> Entry:
        if parameter not in draw.values:
            if parameter.name in draw.solved:
                formula = draw.solved[parameter.name]
                values = {name: term(self._pick(draw.named[name], draw)) for name in sorted(formula.free)}
                value = exactly(substitute(formula, values))
                if not self._lies_in(value, parameter.domain):
                    raise Undecided
            elif parameter.kind == "chance":
                is_sure = draw.sparse and not inside and not draw.choose(3)
                value = Fraction(draw.choose(2)) if is_sure else pick(_CHANCES[: draw.breadth], draw.choose)
            else:
                own = [number for number in self._numbers if number in parameter.domain]
                value = pick([*usual(parameter.domain)[: draw.breadth], *own], draw.choose)
            draw.values[parameter] = value
        return draw.values[parameter]

    def _lies_in(self, value: Entry, domain: Domain) -> bool:
        if isinstance(value, Fraction):
            return value in domain
        # Strictly inside, so that a row whose chance is irrational is certainly there.
        ends = [call("ne", value, end) for end in (domain.lower, domain.upper) if end is not None]
        return not domain.integer and all(map(self._decide, [*domain.conditions(value), *ends]))

    def _decide(self, comparison: Term) -> bool:
        self.prover.budget.spend()
        if (truth := truth_at(comparison, {}, ByProof(self.prover))) is None:
            raise Undecided
        return truth

    def _failure(self, draw: _Draw) -> _Failure | None:
        network, constants = self.network, dict[Term, Entry]()

        def constant(node: Term) -> Entry:
            return constants.setdefault(node, self._pick(self._constant(node), draw))

        self.prover.budget.spend()
        try:
            table = self._table(draw.design, lambda parameter: self._pick(parameter, draw), constant, self._decide)
        except (NoValue, Undecided):
            return None
        try:
            for node in network.constants:
                constant(node)
            try:
                row, cause = table.failing_row(network.relation), ""
            except NoValue as missing:
                row, cause = 0, str(missing)
            if self._has_inequalities and not cause:
                draw.shortfall = self._shortfall(table)
            if (row is None and self.held >= _FEWEST_TESTS * 4) or not self._meets_givens(table):
                return None
            self.held += row is None
            return None if row is None else _Failure(draw, table, constants, row, cause)
        except (NoValue, Undecided):
            return None
        finally:
            self.prover.budget.spend(table.work // _EVALUATIONS_A_UNIT)

    def _meets_givens(self, table: Table) -> bool:
        network, rows = self.network, range(len(table.rows))
        if any(table.failing_row(given) is not None for given in network.givens):
            return False
        return all(
            self._lies_in(table.value(member, row), network.context[member.value].domain)
            for member in network.definitions
            for row in rows
        )
