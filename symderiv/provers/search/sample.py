"""A few points at which a failed relation holds and a few at which it does not, to sift guesses before any proof."""

from collections import defaultdict
from itertools import islice

from symderiv.algebra.term import Term, conjuncts
from symderiv.derivation.verdict import Witness
from symderiv.evaluation import Number, Point
from symderiv.provers.prover import Prover
from symderiv.provers.search.fitting import Fitter
from symderiv.provers.search.meter import Meter, Outcome, is_strict
from symderiv.provers.search.space import Space

_POINTS = 24
_WORK = 3000
_SIFTING = 12_000
_FAILURES = (Outcome.FAILS, Outcome.NO_VALUE)


class Sample:
    def __init__(self, relation: Term, prover: Prover, witness: Witness) -> None:
        self.relation, self.space, self.meter = relation, Space(relation, prover.context), Meter()
        self._prover, self._stated = prover, dict(witness)
        self.holding: list[Point] = []
        self.failing: list[Point] = []
        self.is_blind = False  # to some point, as where a limit, integral or series has no closed form throughout
        self._known: dict[int, dict[Term, Number]] = defaultdict(dict)  # an edit leaves most parts as they were
        if not self.space.is_scalar:
            return
        if witness or not relation.free:
            self.failing.append(self.space.around(witness))
        fitter = Fitter(self.space, prover, self.meter)
        for point in islice(self.space.points(), _POINTS):
            if self.meter.used < _WORK and (fitted := fitter.fitted(point, relation)) is not None:
                outcome = self.meter.outcome(relation, fitted)
                self.is_blind = self.is_blind or outcome is Outcome.BEYOND
                if outcome in (*_FAILURES, Outcome.HOLDS) or (outcome is Outcome.CLOSE and not is_strict(relation)):
                    (self.failing if outcome in _FAILURES else self.holding).append(fitted)

    def may_hold(self, relation: Term) -> bool:
        """Does it survive these points? Once the work allowed for sifting is spent, nothing does."""
        if self.meter.used > _SIFTING:
            return False
        if not self.space.is_scalar:  # the witness of a claim about moments often states just those that it needs
            stated = self._prover.reduce(relation).rewrite(lambda node: self._stated.get(node, node))
            return self.meter.outcome(stated, Point()) not in _FAILURES
        # The first point is the cheapest, and the later ones are the most generic.
        points = (*self.failing[:1], *self.failing[:0:-1], *self.holding)
        outcomes = (self.meter.outcome(relation, point, known=self._known[id(point)]) for point in points)
        return all(outcome not in _FAILURES for outcome in outcomes)

    def satisfies(self, condition: Term) -> bool:
        """Is the condition certainly true at one of the holding points?"""
        return any(self.meter.outcome(condition, point) is Outcome.HOLDS for point in self.holding)

    def survives_under(self, given: Term) -> bool:
        """Does the relation hold at a new sample, of points that satisfy one more given?"""
        narrower = Sample(self.relation, self._prover.under(*conjuncts(given)), ())
        return bool(narrower.holding) and not narrower.failing

    def share(self, condition: Term) -> int:
        """At how many of the holding points is the condition true? 0 if it is true at a failing one."""
        if any(self.meter.outcome(condition, point) is Outcome.HOLDS for point in self.failing):
            return 0
        inside = [point for point in self.holding if self.meter.outcome(condition, point) is Outcome.HOLDS]
        # A bound that leaves a symbol one value, such as n <= 1, is no repair.
        pinned = len(condition.free) == 1 and len({point.values.get((min(condition.free), ())) for point in inside}) < 2
        return 0 if pinned and condition.op in ("le", "ge", "lt", "gt") else len(inside)
