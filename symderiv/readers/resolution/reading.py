"""The ways in which one statement may be read."""

from dataclasses import dataclass, replace
from enum import Enum, auto

from symderiv.algebra.context import Context
from symderiv.algebra.term import Term


class Weight(Enum):
    """What a further reading can do to the verdict of the first."""

    EQUAL = auto()  # it is as natural, so it must get the same verdict
    LESSER = auto()  # it goes against a declaration, so only the opposite certificate counts
    EXCUSE = auto()  # the author may have meant it, so its proof withholds an alarm


@dataclass(frozen=True)
class Reading:
    term: Term
    context: Context
    words: str = ""  # what sets it apart, as in "if y is held fixed"
    choice: str = ""  # how the author can choose between it and the first
    weight: Weight = Weight.EQUAL
    aliases: tuple[tuple[str, str], ...] = ()  # the author's name for each variable that was given its own
    unsure: str = ""  # why a failure may lie in the reading, and not in the claim

    def other(self, term: Term, context: Context, words: str, choice: str, weight: Weight = Weight.EQUAL) -> "Reading":
        weight = max(weight, self.weight, key=lambda one: one.value)
        return replace(self, term=term, context=context, words=words, choice=choice, weight=weight)


class Unsettled(Exception):
    """A natural reading cannot be stated. The message says why, and what to write."""
