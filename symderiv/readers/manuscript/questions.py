"""What one step of a manuscript asks, with just the earlier statements that bear on it."""

from dataclasses import dataclass
from enum import StrEnum
from functools import cached_property
from hashlib import sha256

from symderiv.algebra.term import Term
from symderiv.derivation.hypothesis import Hypothesis
from symderiv.derivation.questions import Question
from symderiv.derivation.verdict import Verdict
from symderiv.readers.manuscript.notation import Doubt, Notation


class Role(StrEnum):
    STEP = "step"  # it rewrites the side before it
    DEFINITION = "definition"  # the right side must have a value
    SOLUTION = "solution"  # a lone symbol under an equation: it follows from that, or else is being defined
    HYPOTHESIS = "hypothesis"  # it stands before an arrow, so it need not hold
    STATEMENT = "statement"  # it opens a chain
    ROW = "row"  # it opens a chain, under an equation from which it may follow
    THEOREM = "theorem"  # its proof should end in it


@dataclass(frozen=True)
class ManuscriptStep(Question):
    """A step that is judged on the declarations alone. Its terms are bound."""

    relation: Term
    role: Role = Role.STEP
    definitions: tuple[Term, ...] = ()  # equations whose left side is a symbol, a member or a function
    cited: tuple[Term, ...] = ()
    above: tuple[Term, ...] = ()  # the row before it in a stack of equations
    sources: tuple[str, ...] = ()  # the id of each of those, or nothing for a premise
    below: Term | None = None  # the row after it, if it is the first of a stack
    rounded: Term | None = None  # the relation if the decimal on its right has been rounded
    doubt: Doubt | None = None  # why it may not be called wrong; its reason ends in the advice
    asserted: tuple[Term, ...] = ()  # the reasons that it gives with "since", which are no premises
    converse: tuple[Term, ...] = ()  # the row before an equivalence sign, which must follow from it in turn
    approximation: Term | None = None  # its two sides, as an equation, if the relation is a limit that compares them
    page: "PageStep | None" = None  # the same step for a second look, if it stays undecided


@dataclass(frozen=True, repr=False)
class Fact:
    """Sides that the page says are related by one sign. Only equations have more than two."""

    op: str
    sides: tuple[Term, ...]
    links: tuple[Hypothesis, ...]  # where each sign stands. One that is UNPROVED makes a proof conditional
    conditions: tuple[Term, ...] = ()
    distant: bool = False  # it stands in another section, where its symbols may have meant something else

    @cached_property
    def _digest(self) -> str:
        return sha256(repr((self.op, self.sides, self.links, self.conditions, self.distant)).encode()).hexdigest()

    def __repr__(self) -> str:
        return f"Fact({self._digest})"


@dataclass(frozen=True)
class PageStep(Question):
    """A step that is read as its page suggests. Its terms are syntax, which is bound for each reading that is tried."""

    relation: Term
    notation: Notation
    role: Role = Role.STEP
    otherwise: Verdict = Verdict.UNKNOWN  # if it is neither proved nor suspect
    readings: tuple[tuple[str, Term], ...] = ()  # each kind of ambiguity, and the relation with that read otherwise
    near: tuple[Fact, ...] = ()  # what it cites, the row before it, and the equations in the sentence around it
    facts: tuple[Fact, ...] = ()  # the rest, the latest first
    givens: tuple[Hypothesis, ...] = ()  # conditions, laws and independence
    before: Term | None = None  # the sides around its own in the chain
    after: Term | None = None
    doubts: tuple[Doubt, ...] = ()
    explained: bool = False  # it cites an equation, or gives a reason
    special: bool = False  # the words before it speak of a case or a substitution
    is_approximate: bool = False
    rounded: Term | None = None
    converse: Fact | None = None  # the row before an equivalence sign
    flaw: str = ""  # what is wrong with it as a formula, whatever its symbols mean
    comment: str = "% symderiv: {}"  # how a declaration is written in its file
