"""Cells: the events that some listed variables take given values. Some are null, since they contradict a given."""

from collections.abc import Iterable, Iterator
from fractions import Fraction
from itertools import product

from symderiv.algebra.arithmetic import folded
from symderiv.algebra.context import Variable
from symderiv.algebra.operators import RELATIONS
from symderiv.algebra.term import ONE, TRUE, ZERO, Term, call, num, sym
from symderiv.evaluation import NoValue, truth_at
from symderiv.provers.events.consequences import is_total
from symderiv.provers.events.translation import Translation
from symderiv.provers.inequalities import impossible
from symderiv.provers.logic import negation
from symderiv.provers.outcomes import of_constants
from symderiv.provers.randomness import AVERAGES, Unsupported

Cell = frozenset[tuple[str, Fraction]]
WHOLE: Cell = frozenset()
FALSE = Term("or")


def names_of(cell: Cell) -> frozenset[str]:
    return frozenset(name for name, _ in cell)


def restricted(cell: Cell, names: frozenset[str]) -> Cell:
    return frozenset(pair for pair in cell if pair[0] in names)


def as_event(cell: Cell) -> Term:
    return Term("and", [call("eq", sym(name), value) for name, value in sorted(cell)])


def indicator(event: Term, value: Term = ONE) -> Term:
    return call("piecewise", value, event, ZERO, TRUE)


def occurs(event: Term, cell: Cell) -> bool:
    """For a translated event whose variables the cell gives."""
    if event.op in ("and", "or"):
        return (all if event.op == "and" else any)(occurs(part, cell) for part in event.args)
    if event.op == "eq" and event.args[0].op == "sym" and event.args[1].op == "num":
        return bool(dict(cell)[event.args[0].value] == event.args[1].value)
    try:
        truth = truth_at(event, dict(cell))
    except NoValue:
        truth = None
    if truth is None:
        raise Unsupported
    return truth


class Cells:
    def __init__(self, translation: Translation) -> None:
        self._variables = variables = translation.variables
        self._listed = frozenset(name for name, variable in variables.items() if variable.values)
        self._constraints = [given for given in translation.givens if not given.has(*AVERAGES)]
        self._events = {name: v.event for name, v in variables.items() if v.event is not None}
        relations = (*self._constraints, *self._events.values())
        self._constrained = sorted(self._listed & frozenset(self._events).union(*map(translation.depends, relations)))
        general = [Variable(name, variable.domain) for name, variable in variables.items()]
        self._prover = translation.prover.afresh(of_constants(translation.prover.context).declaring(*general))
        self._possible: dict[Cell, bool] = {}
        self._consistent: dict[tuple[Term, ...], bool] = {}

    def within(self, cell: Cell, names: Iterable[str]) -> Iterator[Cell]:
        """The parts into which these variables divide a cell, less those that are shown to be null."""
        more = sorted((self._listed & set(names)) - names_of(cell))
        for values in product(*(self._variables[name].values for name in more)):
            if self.is_possible(part := cell | frozenset(zip(more, values, strict=True))):
                yield part

    def is_possible(self, cell: Cell) -> bool:
        cell = restricted(cell, frozenset(self._constrained))
        if cell not in self._possible:
            missing = [name for name in self._constrained if name not in names_of(cell)]
            self._possible[cell] = any(True for _ in self.within(cell, missing[:1])) if missing else self._meets(cell)
        return self._possible[cell]

    def _meets(self, cell: Cell) -> bool:
        values = dict(cell)
        events = [event if values[name] else negation(event) for name, event in self._events.items()]
        relations = [self._at(relation, cell) for relation in (*self._constraints, *events)]
        if FALSE in relations:
            return False
        undecided = tuple(relation for relation in relations if relation != TRUE)
        if not self._events or not undecided:
            return True
        if undecided not in self._consistent:
            self._consistent[undecided] = not impossible(undecided, self._prover)
        return self._consistent[undecided]

    def _at(self, node: Term, cell: Cell) -> Term:
        """With the cell's values put in, and an unknown for each average."""
        if node.op in AVERAGES:
            return sym(str(node))
        if node.op == "sym":
            return next((num(value) for name, value in cell if name == node.value), node)
        if node.op == "piecewise" and node.free & self._listed:
            for value, test in zip(node.args[::2], node.args[1::2], strict=True):
                if test.free <= names_of(cell) and occurs(test, cell):
                    return self._at(value, cell)
                if not test.free <= names_of(cell):
                    break
        if node.free.isdisjoint(self._variables) and not node.has(*AVERAGES):
            return node
        found = node.with_args(self._at(arg, cell) for arg in node.args)
        if node.op in RELATIONS and is_total(found) and not (plain := folded(found)).free:
            return TRUE if occurs(plain, WHOLE) else FALSE
        if node.op == "or" and (TRUE in found.args or set(found.args) == {FALSE}):
            return TRUE if TRUE in found.args else FALSE
        return found
