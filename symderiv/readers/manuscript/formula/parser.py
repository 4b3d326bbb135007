"""The state of a formula that is being read, and the rules of `grammar` on which its constructs may call."""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Self

from symderiv.algebra.operators import RELATIONS
from symderiv.algebra.term import Term, call
from symderiv.readers.manuscript.notation import Bars, Doubt, Notation
from symderiv.readers.manuscript.tokens import Cursor, Token, Unreadable, spelling, split, with_depths
from symderiv.readers.manuscript.vocabulary import SIGNS


@dataclass
class Reading:
    """What the sides of one chain share, and what is noticed while one of them is read."""

    notation: Notation
    numbers: set[str] = field(default_factory=set)  # names that the chain uses as plain operands
    has_exponential: bool = False
    integrated: Term | None = None  # the variable of the latest integral
    counted: tuple[Term, Term] | None = None  # the bounds of the latest sum that has them
    tolerant: bool = False  # what is not understood becomes an opaque quantity, and is no error
    flipped: str = ""  # the kind of ambiguity that is to be read the less usual way
    ambiguities: list[str] = field(default_factory=list)  # the kinds that were met
    doubts: list[Doubt] = field(default_factory=list)


class Parser(Cursor, ABC):
    def __init__(self, tokens: Sequence[Token], reading: Reading, bound: tuple[str, ...] = (), depth: int = 0) -> None:
        super().__init__(tokens)
        self.reading, self.notation = reading, reading.notation
        self.bound = bound  # the indices of the sums and products around this place
        self.depth = depth
        self.outermost = len(bound)  # the indices from here on are bound within these very brackets
        self.open_bars = 0

    def within(self, tokens: Sequence[Token]) -> Self:
        return type(self)(tokens, self.reading, self.bound, self.depth + 1)

    def condition(self, tokens: Sequence[Token]) -> Term:
        """A chain of plain relations, such as `0 < p < 1`."""
        ops = [SIGNS[token.text] for token, depth in with_depths(tokens) if not depth and token.text in SIGNS]
        if not ops or not set(ops) <= set(RELATIONS):
            raise Unreadable(f"{spelling(tokens)} is no equation or inequality")
        sides = [self.read(side) for side in split(tokens, *SIGNS)]
        links = [call(op, *sides[place : place + 2]) for place, op in enumerate(ops)]
        return links[0] if len(links) == 1 else Term("and", links)

    def doubt(self, reason: str, comment: str = "skip", bars: Bars = Bars.ALARM) -> None:
        self.reading.doubts.append(Doubt(reason, comment, bars))

    def flips(self, kind: str) -> bool:
        """Note a place that has a second reading. Is that the one to take now?"""
        self.reading.ambiguities.append(kind)
        return kind == self.reading.flipped

    def other_way(self, kind: str, reason: str) -> bool:
        """The same where neither reading is the more general."""
        if not self.reading.tolerant:
            raise Unreadable(reason)
        self.doubt(reason, bars=Bars.PROOF)
        return self.flips(kind)

    @abstractmethod
    def read(self, tokens: Sequence[Token]) -> Term: ...

    @abstractmethod
    def read_exactly(self, tokens: Sequence[Token]) -> Term: ...

    @abstractmethod
    def unexpected(self) -> Unreadable: ...

    @abstractmethod
    def expression(self) -> Term: ...

    @abstractmethod
    def signed(self) -> Term: ...

    @abstractmethod
    def product(self) -> Term: ...

    @abstractmethod
    def at_factor(self) -> bool: ...

    @abstractmethod
    def factor(self) -> Term: ...

    @abstractmethod
    def raised(self, base: Term) -> Term: ...

    @abstractmethod
    def script(self) -> list[Token]: ...
