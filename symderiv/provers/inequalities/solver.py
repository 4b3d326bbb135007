"""z3's nlsat on relations whose other parts are unknowns, tied down by true facts.

Sound because each point of the context satisfies all that is asserted, so `unsat` leaves none. `sat` proves nothing.
"""

from __future__ import annotations

import itertools
import math
from collections.abc import Iterable, Iterator
from fractions import Fraction
from typing import Any

from symderiv.algebra.context import Context, Variable
from symderiv.algebra.domain import INTEGER
from symderiv.algebra.linear_form import constant
from symderiv.algebra.operators import NEGATED, RANGES, RELATIONS
from symderiv.algebra.substitution import substitute
from symderiv.algebra.term import TRUE, Term, call, fresh
from symderiv.functions.lemmas import implies
from symderiv.provers.identities.form import canonical
from symderiv.provers.inequalities.definitions import bounds, definition
from symderiv.provers.inequalities.smt import Script, Untranslatable, requirements
from symderiv.provers.prover import Memo, Prover
from symderiv.provers.ranges.bounds import Ranges
from symderiv.provers.ranges.reading import is_declared_integer, is_scalar, plain_relations

_MOST_INSTANCES = 30
_TACTICS = ("simplify", "propagate-values", "solve-eqs", "tseitin-cnf", "nlsat")
_MOST_CUTS = 6
_STEPS_A_UNIT = 2000
_FEWEST_UNITS = 15
# Steps on algebraic numbers grow ever dearer. A search that spends its steps on few conflicts is caught in them.
_FEWEST_CONFLICTS = 10
_BACKSTOP_MS = 3000
_ASSERTIONS_A_UNIT = 10
_SOLVER: Memo[None, tuple[Any, int]] = Memo()  # a tactic, and the steps that it has taken


class Problem:
    """Is there a point of the context at which the relations are true, and the terms in `valued` have values?"""

    def __init__(self, relations: Iterable[Term], context: Context, valued: Iterable[Term] = ()) -> None:
        relations = list(relations)
        names = frozenset().union(*(relation.free for relation in relations))
        givens = _connected(list(plain_relations(*context.givens)), names)
        self.context = context
        self._taken = names | context.names
        self._assertions: dict[str, None] = {}
        self._described = 0
        self.model: Any = None
        self.is_stalled = False  # did the last run use up its steps on hardly any conflicts?
        self.is_whole = True  # until a relation is left out
        stated = [self._positive(relation, True) for relation in plain_relations(*relations, *givens)]
        plain = [part for part in plain_relations(*valued, *relations, *givens) if part.op in RELATIONS]
        self._required = dict.fromkeys(need for part in plain for need in requirements(part))
        self.ranges = Ranges.within(self.context)
        self._script = Script(self.ranges, self._is_nonzero)
        self.add(*stated, *self._required)
        self._instantiate()

    @property
    def parts(self) -> list[Term]:
        """The terms that stand as unknowns."""
        return list(self._script.unknowns)

    def add(self, *facts: Term) -> None:
        """Assert relations, and what is known of each new unknown. What cannot be translated is left out."""
        self._assert(facts)
        while self._described < len(self._script.unknowns):
            self._described += 1
            self._assert(self._description(self.parts[self._described - 1]))

    def is_impossible(self, steps: int, prover: Prover) -> bool:
        """True if there is no point. Otherwise `model` is z3's solution, or None if it ran out of steps."""
        for _ in range(_MOST_CUTS):
            if self._is_unsatisfiable(steps, prover):
                return True
            if self.model is None or not (cuts := list(self._cuts())):
                break
            self.add(*cuts)
        return False

    def solution(self, part: Term) -> Any:
        """z3's number for an unknown."""
        import z3

        return self.model.eval(z3.Real(self._script.unknowns[part], self.model.ctx), model_completion=True)

    def approximately(self, part: Term) -> Fraction:
        value = self.solution(part)
        return (value.approx(12) if hasattr(value, "approx") else value).as_fraction()

    def _is_unsatisfiable(self, steps: int, prover: Prover) -> bool:
        import z3

        # A z3 context is slow to make, but its answers depend on its history: so each claim has its own.
        tactic, before = prover.memo(_SOLVER).get(None) or (z3.Then(*_TACTICS, ctx=z3.Context()), 0)
        solver = tactic.solver()
        steps = min(steps, max(prover.budget.left, _FEWEST_UNITS) * _STEPS_A_UNIT)
        solver.set("rlimit", steps)
        solver.set("timeout", _BACKSTOP_MS)
        solver.from_string("".join([*self._script.declarations, *(f"(assert {text})" for text in self._assertions)]))
        answer = solver.check()
        self.model = solver.model() if answer == z3.sat else None
        counts = dict(iter(solver.statistics()))
        total = counts.get("rlimit count", before)
        self.is_stalled = answer == z3.unknown and counts.get("nlsat conflicts", 0) < _FEWEST_CONFLICTS
        if answer == z3.unknown and total - before < steps and solver.reason_unknown() in ("timeout", "canceled"):
            prover.trouble("z3 was stopped by the clock")
        prover.memo(_SOLVER)[None] = tactic, total
        prover.budget.spend(
            3 + len(self._assertions) // _ASSERTIONS_A_UNIT + min(max(total - before, 0), steps) // _STEPS_A_UNIT
        )
        return bool(answer == z3.unsat)

    def _cuts(self) -> Iterator[Term]:
        for part in self.parts:
            if is_declared_integer(part, self.context) and (value := self.approximately(part)).denominator > 1:
                yield call("or", call("le", part, math.floor(value)), call("ge", part, math.ceil(value)))

    def _assert(self, facts: Iterable[Term]) -> None:
        for fact in facts:
            try:
                self._assertions[self._script.formula(fact)] = None
            except Untranslatable:
                self.is_whole = False

    def _description(self, part: Term) -> Iterator[Term]:
        yield from bounds(part, self.ranges.of(part), 24)
        if part.op in ("sym", "idx", "apply"):
            yield from self.context[part.value].domain.conditions(part)
        yield from definition(part)
        if part.op in RANGES:
            twins = (other for other in self.parts[: self._described - 1] if other.op == part.op)
            yield from (call("eq", part, other) for other in twins if canonical(other) == canonical(part))
        if part.op in ("idx", "apply"):
            for other in self.parts[: self._described - 1]:
                if (other.op, other.value, len(other.args)) == (part.op, part.value, len(part.args)):
                    pairs = list(zip(part.args, other.args, strict=True))
                    if not any(constant(a - b) for a, b in pairs):
                        yield implies(call("and", *(call("eq", *pair) for pair in pairs)), call("eq", part, other))

    def _is_nonzero(self, term: Term) -> bool:
        return call("ne", term, 0) in self._required or self.ranges.of(term).nonzero

    def _positive(self, relation: Term, truth: bool) -> Term:
        """A consequence, free of quantifiers and negations, of the relation's having this truth value."""
        op, args = relation.op, relation.args
        if op == "not":
            return self._positive(args[0], not truth)
        if op in ("and", "or"):
            return Term(op if truth else "or" if op == "and" else "and", [self._positive(a, truth) for a in args])
        if op == "forall" and not truth:
            index = fresh(args[1].value, self._taken)
            self._taken |= {index.value}
            self.context = self.context.declaring(Variable(index.value, INTEGER))
            return self._positive(substitute(args[0], {args[1].value: index}), False)
        if op not in RELATIONS or not is_scalar(relation, self.context):
            return TRUE
        op = op if truth else NEGATED[op]
        if op in ("lt", "gt", "ne") and is_declared_integer(args[0] - args[1], self.context):
            below, above = call("le", args[0] + 1, args[1]), call("ge", args[0], args[1] + 1)
            return below if op == "lt" else above if op == "gt" else call("or", below, above)
        return Term(op, args)

    def _instantiate(self) -> None:
        """Put the indices that occur into the givens about all indices."""
        indices = dict.fromkeys(arg for part in self.parts if part.op == "idx" for arg in part.args)
        whole = [index for index in indices if is_declared_integer(index, self.context)]
        for given in plain_relations(*self.context.givens):
            bound: list[str] = []
            while given.op == "forall":
                given, bound = given.args[0], [*bound, given.args[1].value]
            if bound and not given.has("forall"):
                for values in itertools.islice(itertools.product(whole, repeat=len(bound)), _MOST_INSTANCES):
                    self.add(self._positive(substitute(given, dict(zip(bound, values, strict=True))), True))


def _connected(givens: list[Term], names: frozenset[str]) -> list[Term]:
    """The givens that are linked to these names; all of them if there is no name."""
    while names and (more := names.union(*(given.free for given in givens if given.free & names))) != names:
        names = more
    return [given for given in givens if not names or given.free & names]
