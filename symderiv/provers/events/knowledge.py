"""What is known of the unknowns. Each fact holds at almost every outcome of one cell.

Sound because a question about a cell is put to the scalar methods with only the facts of the cells that contain it,
and because a mean of a term is positive if the term is.
"""

from collections.abc import Iterable
from dataclasses import dataclass

from symderiv.algebra.context import Context
from symderiv.algebra.term import TRUE, Term, call, conjuncts, sym
from symderiv.derivation.step import Step
from symderiv.provers.events.cells import Cell
from symderiv.provers.events.ordering import Names
from symderiv.provers.events.unknowns import Field
from symderiv.provers.identities.ratio import NoNormalForm, Ratio
from symderiv.provers.identities.writing import written
from symderiv.provers.prover import Prover

_SIGNS = {"eq": (0,), "ne": (-1, 1), "gt": (1,), "ge": (0, 1), "lt": (-1,), "le": (-1, 0)}
Comparison = tuple[str, Ratio]  # how a value stands to 0


@dataclass(frozen=True, eq=False)
class Fact:
    """One of the comparisons holds. A later one has a value where the earlier ones fail."""

    cell: Cell
    cases: tuple[Comparison, ...]
    is_general: bool = False  # it is left out of side conditions, which it would slow


@dataclass(frozen=True, eq=False)
class Solution:
    cell: Cell
    name: str
    value: Ratio


class Knowledge:
    def __init__(self, field: Field, constants: Prover) -> None:
        self.field, self._constants = field, constants
        self.facts: list[Fact] = []
        self.solutions: list[Solution] = []
        self._recorded: set[object] = set()
        self._shown: set[tuple[str, str, Cell]] = set()
        self._relations: dict[tuple[Fact, Cell, int], Term] = {}
        self._ties: list[Term] = []  # between a solved constant and its value

    def add(self, cell: Cell, *cases: Comparison, is_general: bool = False) -> None:
        key = cell, *((op, value.key) for op, value in cases)
        if key not in self._recorded and not any(_is_evident(*case) for case in cases):
            self._recorded.add(key)
            self.facts.append(Fact(cell, cases, is_general))

    def solve(self, cell: Cell, name: str, value: Ratio) -> None:
        """From now on the symbol is replaced within the cell. What its domain says is kept."""
        if name in self.field.unknowns:
            for bound in self.field.unknowns[name].variable.domain.conditions(sym(name)):
                if bound.op != "or":
                    self.add(cell, (bound.op, value - bound.args[1].value))
        else:
            self._ties.append(call("eq", sym(name), written(value)))
        self.solutions.append(Solution(cell, name, value))

    def solved(self, value: Ratio, cell: Cell, known: Names | None = None) -> Ratio:
        """An equal value within the cell, which brings in no general variable but those that are known."""
        names = self.field.names(value) if self.solutions else frozenset()
        for solution in self.solutions:
            fits = solution.name in names and solution.cell <= cell
            if fits and (known is None or self.field.depends(solution.value) <= known):
                value = self.field.put(value, {solution.name: solution.value})
                names = self.field.names(value)
        return value

    def is_nonzero(self, value: Ratio, cell: Cell) -> bool:
        if value.numerator.constant is not None:
            return not value.is_zero
        return all(self.shows("ne", factor, cell) for factor, _ in value.numerator.factors()[1])

    def shows(self, op: str, value: Ratio, cell: Cell, *, general: bool = False) -> bool:
        """Does a value that exists within the cell stand so to 0 there?"""
        if value.constant is not None:
            return _is_evident(op, value)
        if (op, value.key, cell) in self._shown:
            return True
        current = self.solved(value, cell)
        goal = call(op, written(current), 0)
        if _is_evident(op, current) or self._scalar([goal], cell, general=general).quickly(goal):
            self._shown.add((op, value.key, cell))
        elif self.by_monotonicity(op, current, cell, general=general):
            self._shown.add((op, value.key, cell))
            self.add(cell, (op, current))
        return (op, value.key, cell) in self._shown

    def by_monotonicity(self, op: str, value: Ratio, cell: Cell, *, general: bool = True) -> bool:
        """For a value that is the mean of a term over one general variable."""
        field = self.field
        symbols = [term.value for _, term in field.terms(value) if term.op == "sym" and term.value in field.unknowns]
        averagings = [field.unknowns[name].averaging for name in symbols]
        for averaging in dict.fromkeys(a for a in averagings if a is not None and a.over is not None):
            if not averaging.cell <= cell or not field.depends(value) <= averaging.known:
                continue
            pieces = {
                name: unknown.piece
                for name, unknown in field.unknowns.items()
                if unknown.averaging == averaging and unknown.piece is not None
            }
            places = {place for place, term in field.terms(value) if not term.free.isdisjoint(pieces)}
            is_plain = all(field.ring.atoms[place].term.op == "sym" for place in places)
            is_linear = all(sum(count for _, count in monomial) <= 1 for monomial in value.collected(places))
            if is_plain and is_linear and places.isdisjoint(value.denominator.atoms()):
                term = field.put(value, pieces)
                if self.total(term, averaging.cell) is term:
                    return any(
                        self.shows(sign, term, averaging.cell, general=general)
                        for sign in (("gt", "lt") if op == "ne" else (op,))
                    )
        return False

    def total(self, value: Ratio, cell: Cell) -> Ratio:
        """A value that exists throughout the cell, and is this one wherever this one exists."""
        field, result = self.field, value
        partial = [
            (place, term)
            for place, term in field.terms(value)
            if term.args and not self._scalar([term], cell).defined(term)
        ]
        if partial:
            stand_ins = {term: self._stand_in(field.ring.generator(place)) for place, term in partial}
            return self.total(field.form.read(written(value).rewrite(lambda node: stand_ins.get(node, node))), cell)
        for factor, count in value.denominator.factors()[1] if not value.is_polynomial else ():
            if not self.shows("ne", factor, cell):
                reciprocal = field.form.read(self._stand_in(field.one / factor))
                self.add(cell, ("eq", factor), ("eq", factor * reciprocal - 1))
                result = result * (factor * reciprocal) ** count
        return result

    def proof(self, goal: Term, cell: Cell, supposing: Iterable[Term] = (), *, thorough: bool = False) -> Step | None:
        supposing = list(supposing)
        scalar = self._scalar([goal, *supposing], cell, general=True).under(*supposing)
        return scalar.proves(goal) if thorough else scalar.quick_proof(goal)

    def _stand_in(self, value: Ratio) -> Term:
        name = f"[{written(value)}]"
        self.field.unknown(name, self.field.depends(value))
        return sym(name)

    def _scalar(self, terms: list[Term], cell: Cell, *, general: bool = False) -> Prover:
        """A prover for the unknowns at one outcome of the cell, with the facts that are linked to these terms."""
        facts = [
            self._relation(fact, cell) for fact in self.facts if fact.cell <= cell and (general or not fact.is_general)
        ]
        facts = [fact for fact in dict.fromkeys([*facts, *self._ties, *self._constants.context.givens]) if fact != TRUE]
        names = frozenset().union(*(term.free for term in terms))
        while (more := names.union(*(fact.free for fact in facts if fact.free & names))) != names:
            names = more
        constants = [v for v in self._constants.context.variables if v.name in names and not v.is_random]
        linked = (part for fact in facts if fact.free & names for part in conjuncts(fact))
        return self._constants.afresh(Context((*constants, *self.field.declared(names)), tuple(linked)))

    def _relation(self, fact: Fact, cell: Cell) -> Term:
        key = fact, cell, len(self.solutions)
        if key not in self._relations:
            try:
                cases = [(op, self.solved(value, cell)) for op, value in fact.cases]
            except NoNormalForm:
                cases = [("eq", self.field.zero)]
            parts = [call(op, written(value), 0) for op, value in cases]
            is_trivial = any(_is_evident(*case) for case in cases)
            self._relations[key] = TRUE if is_trivial else parts[0] if len(parts) == 1 else Term("or", parts)
        return self._relations[key]


def _is_evident(op: str, value: Ratio) -> bool:
    constant = value.constant
    return constant is not None and (constant > 0) - (constant < 0) in _SIGNS[op]
