"""What a result takes for granted, and on whose word."""

from dataclasses import dataclass
from enum import StrEnum

from symderiv.algebra.context import Sort, Variable
from symderiv.algebra.domain import REAL
from symderiv.algebra.term import Term


class Status(StrEnum):
    DECLARED = "declared"
    PROSE = "read from the prose"
    PRESUMED = "presumed"
    PROVED = "proved"
    UNPROVED = "unproved"  # a reader gives this to each cited result, and the run promotes those that it proves


@dataclass(frozen=True)
class Hypothesis:
    """A given, a domain or a cited result. The words stand in where there is no relation."""

    relation: Term | None
    status: Status = Status.DECLARED
    id: str = ""  # of the claim that states it
    scope: str = "claim"  # how far it holds: "claim", "document", or words such as "the proof of Lemma 1"
    file: str = ""
    line: int = 0
    words: str = ""
    approximate: bool = False  # the sides of its equation are only near each other

    def __str__(self) -> str:
        if self.approximate and self.relation and self.relation.op == "eq":
            return " ~ ".join(map(str, self.relation.args))
        return self.words or str(self.relation or self.id)


def declaration(variable: Variable) -> Hypothesis:
    """A symbol's range, in the words in which it is declared."""
    words = ["random"] * variable.random + [str(variable.sort)] * (variable.sort is not Sort.SCALAR)
    words += [" by ".join(map(str, variable.shape))] if variable.shape else []
    words += [str(variable.domain)] * (variable.domain != REAL or not words)
    status = Status.PRESUMED if variable.presumed else Status.DECLARED
    return Hypothesis(None, status, "", "document", *variable.place, f"{variable.name}: {' '.join(words)}")
