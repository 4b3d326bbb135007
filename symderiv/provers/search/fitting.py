"""Moving a point until it satisfies the givens. Whatever comes out has been checked against each of them."""

from collections.abc import Iterator
from itertools import product

from symderiv.algebra.operators import RELATIONS
from symderiv.algebra.substitution import substitute
from symderiv.algebra.term import Term, conjuncts, num, sym
from symderiv.evaluation import Point, holds_at
from symderiv.evaluation.point import Key, placeholder, term_of
from symderiv.provers.oracle import ByProof
from symderiv.provers.prover import Prover
from symderiv.provers.search.meter import Meter, Outcome
from symderiv.provers.search.roots import beside, roots
from symderiv.provers.search.space import Space, pick, seeded
from symderiv.provers.search.systems import solved_together

_ROUNDS = 3
_MOST_INSTANCES = 150
SOLVING = 150  # what solving an equation costs, in evaluated nodes
PROVING = 1500


class Fitter:
    def __init__(self, space: Space, prover: Prover, meter: Meter) -> None:
        self.space, self.prover, self.meter = space, prover, meter
        givens = conjuncts(Term("and", space.context.givens))
        self.plain = sorted((given for given in givens if given.op != "forall"), key=lambda given: given.op == "eq")
        self.general = [given for given in givens if given.op == "forall"]
        self._choose = seeded(2)

    def fitted(self, point: Point, relation: Term, keep: Key | None = None) -> Point | None:
        """The point, or one that differs from it in a few entries other than `keep`."""
        if not self.general:
            return self._satisfying(self.plain, point, keep)
        listed = self._member_by_member(point, relation, keep)
        if listed is not None and all(self.holds(given, listed) for given in self.general):
            return listed
        ruled = self._satisfying(self.plain, self.space.by_formulas(point, self._choose), keep)
        return ruled if ruled is not None and all(self.holds(given, ruled) for given in self.general) else None

    def _member_by_member(self, point: Point, relation: Term, keep: Key | None) -> Point | None:
        for term in (relation, *self.plain):
            self.meter.outcome(term, point)  # so that the members in use are listed
        # While the point is fitted, the entry (name, ()) stands for all the members that are not listed.
        rest: dict[Key, Term] = {(name, ()): point.rules[name] for name in self.space.families}
        instances = [part for given in self.general for part in _instances(given, point)]
        found = self._satisfying([*instances, *self.plain], Point(point.values | rest, point.rules, point.fill), keep)
        if found is None:
            return None
        listed = {key: value for key, value in found.values.items() if key not in rest}
        rules = {name: found.values[name, ()] for name in self.space.families}
        scalars = {name: listed[name, ()] for name in self.space.scalars}
        rules |= {name: rule for given in self.general for name, rule in _stated_rule(given, scalars)}
        return Point(listed, found.rules | rules)

    def holds(self, given: Term, point: Point) -> bool:
        outcome = self.meter.outcome(given, point)
        if outcome in (Outcome.HOLDS, Outcome.FAILS, Outcome.NO_VALUE):
            return outcome is Outcome.HOLDS
        self.meter.used += PROVING // 5
        with self.prover.budget.at_most(100):
            return holds_at(given, point, ByProof(self.prover))
        return False

    def _satisfying(self, givens: list[Term], point: Point, keep: Key | None) -> Point | None:
        return self._one_by_one(givens, point, keep) or self._together(givens, point, keep)

    def _together(self, givens: list[Term], point: Point, keep: Key | None) -> Point | None:
        equations = [given for given in givens if given.op == "eq"]
        if len(equations) < 2:
            return None
        keys = {key for given in equations for key in self.meter.entries(given, point)} - {keep}
        names = sorted({name for name, _ in keys if not self.space.domains[name].integer})
        turn = self._choose(len(names) or 1)
        unknowns = [key for name in names[turn:] + names[:turn] for key in sorted(keys) if key[0] == name]
        found = solved_together(equations, unknowns, point, self.meter)
        if found is None or not all(self.space.admits(key[0], found[key]) for key in unknowns):
            return None
        return found if all(self.holds(given, found) for given in givens) else None

    def _one_by_one(self, givens: list[Term], point: Point, keep: Key | None) -> Point | None:
        for _ in range(_ROUNDS + 1):
            before, spoken_for = point, set[Key]()
            for given in givens:
                if not self.holds(given, point):
                    moves = self._moves(given, point, keep, spoken_for)
                    found = next((moved for moved in moves if self.holds(given, moved)), None)
                    if found is None:
                        return None
                    point = found
                if given.op == "eq" and len(givens) > 1:
                    spoken_for.update(self.meter.entries(given, point))
            if point is before:
                return point
        return None

    def _moves(self, given: Term, point: Point, keep: Key | None, spoken_for: set[Key]) -> Iterator[Point]:
        keys = [key for key in self.meter.entries(given, point) if key != keep]
        if not keys:
            return
        for _ in range(0 if given.op == "eq" else 4):
            key = pick(keys, self._choose)
            yield point.changed(key, num(pick(self.space.values(key[0]), self._choose)))
        turn = self._choose(len(keys))
        keys = sorted(
            keys[turn:] + keys[:turn],
            key=lambda key: (key in spoken_for, term_of(key) not in given.args, self.space.domains[key[0]].integer),
        )
        comparisons = [node for node in given.walk() if node.op in RELATIONS][:2]
        for key, comparison in product(keys[:3], comparisons):
            self.meter.used += SOLVING
            solved = roots(comparison.args[0] - comparison.args[1], key, point)
            turn = self._choose(min(len(solved), 4))
            for root in solved[turn:] + solved[:turn]:
                values = [root] if comparison.op == "eq" else [*beside(root), root]
                yield from (point.changed(key, value) for value in values if self.space.admits(key[0], value))


def _opened(given: Term) -> tuple[Term, list[str]]:
    body, names = given, list[str]()
    while body.op == "forall":
        body, names = body.args[0], [*names, body.args[1].value]
    return body, names


def _stated_rule(given: Term, scalars: dict[str, Term]) -> Iterator[tuple[str, Term]]:
    """The rule of a family that a given such as `x[j] = a*j` defines."""
    body, names = _opened(given)
    if body.op == "eq" and body.args[0].op == "idx" and not body.args[1].has("idx"):
        member, value = body.args
        if all(index.value in names for index in member.args):
            places = {index.value: placeholder(place) for place, index in enumerate(member.args)}
            yield member.value, substitute(value, scalars | places)


def _instances(given: Term, point: Point) -> Iterator[Term]:
    """A `forall` at the indices that are listed, and for all the other members at once."""
    body, names = _opened(given)
    rest = body.rewrite(lambda node: sym(node.value) if node.op == "idx" and node.free & set(names) else node)
    if rest.free.isdisjoint(names):
        yield from conjuncts(rest)
    listed = sorted({index for name, indices in point.values if name in body.free for index in indices})
    if len(listed) ** len(names) <= _MOST_INSTANCES:
        for indices in product(map(num, listed), repeat=len(names)):
            yield from conjuncts(substitute(body, dict(zip(names, indices, strict=True))))
