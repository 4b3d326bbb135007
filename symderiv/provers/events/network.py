"""Families of finite tables that factorise along the stated independences.

Each variable takes a few values, with chances that depend on its parents. Nothing here is trusted: a table counts only
after the givens have been checked on it.
"""

from collections.abc import Callable
from dataclasses import dataclass
from fractions import Fraction
from math import prod

from symderiv.algebra.context import Context
from symderiv.algebra.domain import Domain
from symderiv.algebra.operators import LOGICAL, STATISTICAL
from symderiv.algebra.term import Term, conjuncts, sym
from symderiv.evaluation import NoValue
from symderiv.provers.events.consequences import bernoulli_meaning, has_events, is_bernoulli, written_term_by_term
from symderiv.provers.events.table import Entry, Row, Table
from symderiv.provers.events.translation import BINARY, MOST_VALUES
from symderiv.provers.moments.factors import few_values
from symderiv.provers.moments.independence import Independences, statements
from symderiv.provers.outcomes import lasting_givens, outcome_givens
from symderiv.provers.randomness import AVERAGES, Unsupported, is_set, parts_of, variables
from symderiv.provers.search.space import seeded
from symderiv.provers.search.values import narrowed

CHANCE = Domain.parse("[0, 1]")
_MOST_ROWS = 300
_ORDERS_TRIED = 12


@dataclass(frozen=True)
class Parameter:
    kind: str  # chance, value, or constant
    name: str
    domain: Domain
    side: int = 0  # which of a variable's values it is
    has_parents: bool = False


@dataclass(frozen=True)
class Design:
    sides: int = 2  # how many values a general variable takes
    own_values: bool = False  # do the values of one that is never conditioned on depend on its parents?
    noiseless: bool = False  # is such a variable a function of its parents?
    pruned: bool = False  # is there no arrow between variables that some given calls independent?


class Network:
    def __init__(self, relation: Term, context: Context) -> None:
        self.context = context
        stated = [*lasting_givens(context), *outcome_givens(context)]
        self._binary = {given.args[0] for given in stated if is_bernoulli(given) and not has_events(given)}
        self.relation = _plain(relation)
        self.givens = [part for given in stated for part in conjuncts(_plain(given))]
        whole = Term("and", (self.relation, *self.givens))
        if whole.has("forall", *(STATISTICAL - AVERAGES - {"independent", "cdf"})):
            raise Unsupported
        members = [node for node in whole.walk() if node.op in ("sym", "idx") and context[node.value].is_random]
        if any(is_set(member, context) or any(index.op != "num" for index in member.args) for member in members):
            raise Unsupported
        self.constants = [
            sym(node.value)
            for node in whole.walk()
            if node.op == "sym" and node.value in whole.free and node not in members
        ]
        self.definitions = self._definitions()
        self.members = members
        self._statements = [s for given in self.givens if given.op == "independent" for s in statements(given)]
        bars = [part for node in whole.walk() if node.op == "condition" for part in node.args]
        self._conditioned = {member for part in bars if part.op not in LOGICAL for member in self._underlying(part)}
        basic = [member for member in members if member not in self.definitions]
        self._parents = self._sparse_graph(sorted(basic, key=lambda member: self._lateness(member, whole)))
        self._order = list(self._parents)
        self._domains = {member: self.domain(member) for member in self._order}
        self._restrictions = self._by_last_variable()

    def domain(self, node: Term) -> Domain:
        return narrowed(self.context[node.value].domain, node, tuple(self.givens))

    def fits(self, design: Design) -> bool:
        """Is it small enough, and unlike the plainest design?"""
        general = [member for member in self._order if not self._listed(member)]
        free = [member for member in general if member not in self._conditioned and self._parents[member]]
        size = prod(self._sides(member, design) for member in self._order)
        is_new = (free or not design.own_values) and (general or design.sides == 2)
        return bool(is_new) and size <= _MOST_ROWS and (not design.pruned or len(self._statements) > 1)

    def rows(
        self, design: Design, choose: Callable[[Parameter], Entry], table: Callable[[Row], Table]
    ) -> list[tuple[Row, Entry]]:
        """`table` gives a table of one row, on which to see whether a value is allowed."""
        rows: list[tuple[dict[Term, int], dict[Term, Entry], Entry]] = [({}, {}, Fraction(1))]
        for member in self._order:
            parents, longer = self._parents_in(member, design), []
            for sides, values, chance in rows:
                place = f"{member} at {[sides[parent] for parent in parents]}"
                options = [
                    (side, values | {member: value})
                    for side, value in enumerate(self._values(member, design, place, choose))
                ]
                options = [option for option in options if self._is_allowed(member, table, option[1])]
                if not options:
                    raise NoValue("leaves a variable no value")
                for count, (side, row) in enumerate(options, 1):
                    share = (
                        Fraction(1)
                        if count == len(options)
                        else choose(Parameter("chance", f"{place} is {side}", CHANCE, side, bool(parents)))
                    )
                    if share != 0:
                        longer.append((sides | {member: side}, row, chance if share == 1 else chance * share))
                    if share == 1:
                        break
                    chance = chance * (1 - share)
            rows = longer
        return [(values, chance) for _, values, chance in rows]

    def _values(self, member: Term, design: Design, place: str, choose: Callable[[Parameter], Entry]) -> list[Entry]:
        if listed := self._listed(member):
            return list(listed)
        name, domain = place if self._has_own_values(member, design) else str(member), self._domains[member]
        return [choose(Parameter("value", f"{name} no. {k}", domain, k)) for k in range(self._sides(member, design))]

    def _listed(self, member: Term) -> tuple[Fraction, ...]:
        domain = self.context[member.value].domain
        return tuple(v for v in BINARY if v in domain) if member in self._binary else few_values(domain, MOST_VALUES)

    def _has_own_values(self, member: Term, design: Design) -> bool:
        return design.own_values and member not in self._conditioned and bool(self._parents[member])

    def _sides(self, member: Term, design: Design) -> int:
        is_function = design.noiseless and self._has_own_values(member, design)
        return len(self._listed(member)) or (1 if is_function else design.sides)

    def _is_allowed(self, member: Term, table: Callable[[Row], Table], row: Row) -> bool:
        try:
            return all(table(row).holds(given, 0) for given in self._restrictions.get(member, ()))
        except NoValue:
            return False

    def _parents_in(self, member: Term, design: Design) -> list[Term]:
        def are_apart(other: Term) -> bool:
            return any({member, other} & s.left and {member, other} & s.right for s in self._statements)

        return [parent for parent in self._parents[member] if not (design.pruned and are_apart(parent))]

    def _definitions(self) -> dict[Term, Term]:
        self.definitions = found = dict[Term, Term]()
        for given in self.givens:
            for head, formula in (given.args, given.args[::-1]) if given.op == "eq" else ():
                if variables(head, self.context) == (head,) and head not in {*found, *self._reached(formula)}:
                    found[head] = formula
                    break
        return found

    def _reached(self, formula: Term) -> set[Term]:
        members = {node for node in formula.walk() if node.op in ("sym", "idx") and self.context[node.value].is_random}
        return members.union(*(self._reached(self.definitions[m]) for m in members if m in self.definitions))

    def _underlying(self, formula: Term) -> frozenset[Term]:
        """The variables with no definition of which it is a function."""
        members = variables(formula, self.context)
        parts = (self._underlying(self.definitions[m]) if m in self.definitions else {m} for m in members)
        return frozenset().union(*parts)

    def _lateness(self, member: Term, whole: Term) -> int:
        """What is conditioned on comes early, above all in a given."""
        score, claimed = 0, set(self.relation.walk())
        for node in whole.walk():
            if node.op in (*AVERAGES, "independent") and node.args[-1].op == "condition":
                before, after = (self._underlying(Term("add", parts)) for parts in (node.args[:-1], parts_of(node)[2]))
                score += (1 if node in claimed else 3) * ((member in before) - (member in after))
        return score

    def _sparse_graph(self, members: list[Term]) -> dict[Term, list[Term]]:
        """The parents of each variable, in an order with few of them. What no independence names comes last."""
        terms = {term for s in self._statements for term in s.left | s.right | s.given}
        known = Independences(self._statements, {t: self._underlying(t) for t in terms if t not in members})
        named = [member for member in members if any(member in self._underlying(term) for term in terms)]

        def graph(order: list[Term]) -> dict[Term, list[Term]]:
            parents = {}
            for place, member in enumerate(order):
                kept = order[:place]
                for other in kept[::-1]:
                    if known.hold([member], [other], rest := [parent for parent in kept if parent != other]):
                        kept = rest
                parents[member] = kept
            return parents

        choose, others = seeded(3), [member for member in members if member not in named]
        shuffled = [sorted(named, key=lambda _: choose(1000)) for _ in range(_ORDERS_TRIED if self._statements else 0)]
        graphs = [graph(order + others) for order in (named, *shuffled)]
        return min(graphs, key=lambda parents: sum(2 ** len(own) for own in parents.values()))

    def _by_last_variable(self) -> dict[Term, list[Term]]:
        """The givens that rule out some rows, each under the last variable that it names."""
        found: dict[Term, list[Term]] = {}
        bounds = [bound for head in self.definitions for bound in self.context[head.value].domain.conditions(head)]
        for given in (*self.givens, *bounds):
            reached = self._reached(given)
            is_plain = not Term("and", (given, *(self.definitions.get(m, m) for m in reached))).has(*STATISTICAL)
            is_definition = given.op == "eq" and any(self.definitions.get(side) in given.args for side in given.args)
            if is_plain and not is_definition and (members := self._underlying(given)):
                found.setdefault(max(members, key=self._order.index), []).append(given)
        return found


def _plain(relation: Term) -> Term:
    """With Bernoulli laws as relations, and short sums written out."""
    return written_term_by_term(relation).rewrite(lambda n: Term("and", bernoulli_meaning(n)) if is_bernoulli(n) else n)
