"""A proof as data."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass

from symderiv.algebra.context import Context
from symderiv.algebra.term import Term

MOST_LINES = 12  # of a worked chain


@dataclass(frozen=True, eq=False, repr=False)
class Step:
    """The conclusion holds at each point of the context at which it has a value. Steps are shared, as terms are."""

    rule: str  # in the field's words; empty for a step that only joins its sub-steps
    conclusion: Term
    context: Context
    substeps: tuple[Step, ...] = ()  # the relations to which the rule reduced the conclusion
    rewrites: tuple[Step, ...] = ()  # equations between parts and the forms that the rule put for them
    conditions: tuple[Step, ...] = ()  # the side conditions that were proved as it ran

    @property
    def method(self) -> str:
        """Its rule and those of its sub-steps, each once."""
        rules = [step.rule for step in self._reached(lambda step: step.substeps)]
        first, *rest = dict.fromkeys(filter(None, rules)) or ["nothing to show"]
        return f"{first}{', then' if self.rule else ';'} {'; '.join(rest)}" if rest else first

    def walk(self) -> Iterator[Step]:
        """Every step of the proof once, this one first."""
        return self._reached(lambda step: (*step.substeps, *step.rewrites, *step.conditions))

    def _reached(self, below: Callable[[Step], Iterable[Step]]) -> Iterator[Step]:
        seen, stack = set(), [self]
        while stack:
            if (step := stack.pop()) not in seen:
                seen.add(step)
                yield step
                stack.extend(reversed([*below(step)]))

    def __repr__(self) -> str:
        return f"<{self.conclusion}: {self.rule}>"


@dataclass(frozen=True)
class Line:
    """One line of a worked chain, at a reader's grain. It is proved, as an equation, under the claim's givens."""

    left: Term
    right: Term
    reason: str  # in the field's words, with any formula in backticks; empty if the givens say it all
    givens: tuple[Term, ...] = ()  # those to which it appeals
