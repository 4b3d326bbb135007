"""The claim that a term is positive, or not negative, and the search through rules that reduce it to simpler ones.

Sound because a goal holds only by a quick method or by a rule whose own goals hold. Sample points only prune.
Each goal's term has a value throughout its context: a rule that widens the context proves that again.
"""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial
from itertools import takewhile

from symderiv.algebra.arithmetic import negative
from symderiv.algebra.context import Context
from symderiv.algebra.linear_form import linear_form
from symderiv.algebra.term import Term, call
from symderiv.derivation.step import Step
from symderiv.provers.identities.writing import size
from symderiv.provers.inequalities.real_arithmetic import is_hopeless
from symderiv.provers.inequalities.samples import sampled_signs
from symderiv.provers.prover import Memo, Prover
from symderiv.provers.ranges.bounds import Ranges

_NODES_A_UNIT = 12
Rule = Callable[["Goal"], "Step | None"]
# A proof, or a failure, with the number of steps that were allowed.
_TRIED: Memo[tuple[Term, Context, tuple[Rule, ...]], tuple[Step | None, int]] = Memo()


@dataclass(frozen=True)
class Goal:
    gap: Term
    strict: bool
    prover: Prover
    rules: tuple[Rule, ...]
    steps: int  # how many rules that may complicate the term can still be nested

    @property
    def relation(self) -> Term:
        return call("gt" if self.strict else "ge", self.gap, 0)

    @property
    def is_product(self) -> bool:
        """Is the term a product or quotient, which is better taken factor by factor?"""
        form = linear_form(self.gap)
        return len(form) == 1 and next(iter(form)).op in ("mul", "div")

    @property
    def is_evident(self) -> bool:
        return Ranges.within(self.prover.context).shows(self.relation)

    @property
    def wants_logarithms(self) -> bool:
        """Does it compare two products with a power such as x^x, which neither slopes nor balls make simpler?"""
        form = linear_form(self.gap)
        factors = (factor for part in form for factor in (part.args if part.op in ("mul", "div") else (part,)))
        return len(form) == 2 and any(f.op == "pow" and f.args[0].free & f.args[1].free for f in factors)

    def proof(self) -> Step | None:
        if self.steps < 0:
            return None
        if self.is_evident:
            return self.by("sign analysis")
        signs = sampled_signs(self.gap, self.prover)
        if -1 in signs or (self.strict and 0 in signs):
            return None
        key, answers = (self.relation, self.prover.context, self.rules), self.prover.memo(_TRIED)
        found, steps = answers.get(key, (None, -1))
        if found is None and steps < self.steps:
            self.prover.budget.spend(1 + size(self.gap) // _NODES_A_UNIT)
            answers[key] = None, self.steps
            rules = takewhile(lambda _: not is_hopeless(self.relation, self.prover), self.rules)
            found = next(filter(None, (self.prover.concluded(partial(rule, self)) for rule in rules)), None)
            answers[key] = found, self.steps
        return found

    def by(self, rule: str, *substeps: Step) -> Step:
        return self.prover.step(rule, self.relation, *substeps)

    def to(self, gap: Term, *, strict: bool | None = None, prover: Prover | None = None, cost: int = 0) -> Goal:
        strict = self.strict if strict is None else strict
        return replace(self, gap=gap, strict=strict, prover=prover or self.prover, steps=self.steps - cost)

    def sign(self, term: Term, *, strict: bool, cost: int = 0) -> int | None:
        """1 or -1, if the term is proved to keep to that side of 0."""
        sides = ((1, term), (-1, negative(term)))
        return next((sign for sign, signed in sides if self.to(signed, strict=strict, cost=cost).proof()), None)


def by_quick_methods(goal: Goal) -> Step | None:
    return goal.prover.quick_proof(goal.relation)
