"""Values for the parameters of a family of tables: simple numbers, or what the equations among the givens make them."""

from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from fractions import Fraction
from math import inf

from symderiv.algebra.domain import Domain
from symderiv.algebra.substitution import substitute
from symderiv.algebra.term import Term, call, sym, term
from symderiv.evaluation import NoValue, Undecided, truth_at
from symderiv.provers.events.equations import residuals, solution
from symderiv.provers.events.network import Design, Network, Parameter
from symderiv.provers.events.table import Entry, Row, Table, exactly
from symderiv.provers.identities.ratio import NoNormalForm
from symderiv.provers.oracle import ByProof
from symderiv.provers.prover import Prover
from symderiv.provers.search.space import Chooser, pick
from symderiv.provers.search.values import constants_of, usual

CHANCES = tuple(map(Fraction, ["1/2", "1/4", "3/4", "1/3", "2/3", "1/10", "9/10", "1/5", "4/5", "1/100", "99/100"]))
EVALUATIONS_A_UNIT = 250
Values = dict[Parameter, Entry]


@dataclass
class Draw:
    """Values of the parameters, each chosen when it is first asked for."""

    design: Design
    choose: Chooser
    breadth: int  # how far down its list of numbers a choice may go
    sparse: int = 0  # may a chance be 0 or 1 (1), or must each be that has parents (2)?
    values: Values = field(default_factory=dict)
    solved: dict[str, Term] = field(default_factory=dict)
    named: dict[str, Parameter] = field(default_factory=dict)
    shortfall: float = inf
    meets_givens: bool = False

    def is_sure(self, parameter: Parameter) -> bool:
        """Is it a chance that is now to be 0 or 1?"""
        if parameter.kind != "chance" or not self.sparse:
            return False
        return parameter.has_parents if self.sparse > 1 else not self.choose(3)

    def again(self, values: Values) -> "Draw":
        return Draw(self.design, self.choose, self.breadth, self.sparse, dict(values), self.solved, self.named)


class Sampler:
    def __init__(self, network: Network, prover: Prover) -> None:
        self.network, self.prover = network, prover
        whole = Term("and", (network.relation, *network.givens))
        self._numbers = constants_of(whole)
        nodes = [*network.constants, *(node for node in whole.walk() if node.op == "apply")]
        self._domains = {sym(node.value): network.domain(node) for node in nodes}

    def solve(self, draw: Draw, aims: Sequence[Term], *, is_plain: bool) -> Values | None:
        """Solve the givens and these further equations. Returns the values that must stay for that to hold."""
        deciding: dict[Parameter, Entry] = {}
        guess = draw.again({})

        def symbol(parameter: Parameter) -> Entry:
            if is_plain and parameter.kind == "value" and not draw.design.own_values:
                numbers = usual(parameter.domain)
                return deciding.setdefault(parameter, numbers[parameter.side % len(numbers)])
            if parameter.name not in draw.named and parameter not in deciding and draw.is_sure(parameter):
                deciding.setdefault(parameter, Fraction(draw.choose(2)))
            if parameter.domain.integer or parameter.domain.values:
                deciding.setdefault(parameter, self.pick(parameter, guess))
            if parameter in deciding and parameter.name not in draw.named:
                return deciding[parameter]
            draw.named[parameter.name] = parameter
            return sym(parameter.name)

        def at_guess(formula: Term) -> Term:
            values = {name: self.pick(draw.named[name], guess, inside=True) for name in sorted(formula.free)}
            return substitute(formula, {name: term(value) for name, value in values.items()})

        def decide(comparison: Term) -> bool:
            truth = bool(truth_at(at_guess(comparison), {}))
            if comparison.op not in ("eq", "ne"):
                deciding.update((draw.named[name], guess.values[draw.named[name]]) for name in sorted(comparison.free))
            return truth

        def constant(node: Term) -> Entry:
            return symbol(self.parameter_of(node.with_args(term(exactly(at_guess(arg))) for arg in node.args)))

        with suppress(NoValue, Undecided, NoNormalForm):
            table = self.table(draw.design, symbol, constant, decide)
            zeros = [zero for given in (*self.network.givens, *aims) for zero in residuals(given, table)]
            self.prover.budget.spend(1 + table.work // EVALUATIONS_A_UNIT)
            unknowns = {name: parameter for name, parameter in draw.named.items() if parameter not in deciding}
            if (solved := solution(zeros, unknowns, draw.choose, self.prover)) is not None:
                draw.solved = solved
                return deciding
        return None

    def parameter_of(self, node: Term) -> Parameter:
        if any(arg.op != "num" for arg in node.args):
            raise Undecided
        return Parameter("constant", str(node), self._domains[sym(node.value)])

    def table(
        self,
        design: Design,
        parameter: Callable[[Parameter], Entry],
        constant: Callable[[Term], Entry],
        decide: Callable[[Term], bool],
    ) -> Table:
        def of_row(row: Row) -> Table:
            return Table([(row, Fraction(1))], self.network.definitions, constant, decide)

        return Table(self.network.rows(design, parameter, of_row), self.network.definitions, constant, decide)

    def pick(self, parameter: Parameter, draw: Draw, *, inside: bool = False) -> Entry:
        if parameter not in draw.values:
            if parameter.name in draw.solved:
                formula = draw.solved[parameter.name]
                values = {name: term(self.pick(draw.named[name], draw)) for name in sorted(formula.free)}
                value = exactly(substitute(formula, values))
                if not self.lies_in(value, parameter.domain):
                    raise Undecided
            elif parameter.kind == "chance":
                is_sure = not inside and draw.is_sure(parameter)
                value = Fraction(draw.choose(2)) if is_sure else pick(CHANCES[: draw.breadth], draw.choose)
            else:
                own = [number for number in self._numbers if number in parameter.domain]
                value = pick([*usual(parameter.domain)[: draw.breadth], *own], draw.choose)
            draw.values[parameter] = value
        return draw.values[parameter]

    def lies_in(self, value: Entry, domain: Domain) -> bool:
        if isinstance(value, Fraction):
            return value in domain
        # Strictly inside, so that a row whose chance is irrational is certainly there.
        ends = [call("ne", value, end) for end in (domain.lower, domain.upper) if end is not None]
        return not domain.integer and all(map(self.decide, [*domain.conditions(value), *ends]))

    def decide(self, comparison: Term) -> bool:
        self.prover.budget.spend()
        if (truth := truth_at(comparison, {}, ByProof(self.prover))) is None:
            raise Undecided
        return truth
