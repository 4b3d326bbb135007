"""The parts of a manuscript that matter, in reading order."""

from bisect import bisect_right
from dataclasses import dataclass, field

from symderiv.readers.manuscript.source.macros import Stream
from symderiv.readers.manuscript.source.scopes import Scope
from symderiv.readers.manuscript.source.stream import Macro
from symderiv.readers.manuscript.tokens import Token, tokenise

FORMULA = "\ufffc"
REFERENCES = frozenset(r"\eqref \ref \cref \Cref \autoref".split())


@dataclass
class Display:
    tokens: list[Token]
    environment: str = ""
    cited: tuple[str, ...] = ()  # labels that the prose cites since the display before
    scopes: tuple[Scope, ...] = ()  # outermost first
    opening: Token = Token("")  # noqa: RUF009
    item: Token | None = None  # where the list item that holds it opens


@dataclass
class Inline:
    tokens: list[Token]
    before: str  # the prose since the formula before
    scopes: tuple[Scope, ...] = ()


@dataclass
class Comment:
    token: Token
    text: str
    macros: dict[str, Macro] = field(default_factory=dict)
    scopes: tuple[Scope, ...] = ()

    def expanded(self, text: str) -> list[Token]:
        return list(Stream(tokenise(text.replace("$", " "), self.token.file, self.token.line), self.macros))


@dataclass
class Heading:
    text: str
    is_title: bool
    scopes: tuple[Scope, ...] = ()


@dataclass
class Prose:
    """A paragraph, or its part between displays. Its inline formulas also follow it as passages of their own."""

    text: str  # plain words, with `FORMULA` for each inline formula
    formulas: list[Inline]
    starts: list[tuple[int, Token]]  # where in the text each line of the source starts
    continues: bool = False  # no blank line parts it from the display before
    scopes: tuple[Scope, ...] = ()
    item: Token | None = None  # where the list item that holds it opens
    is_footnote: bool = False  # it follows the prose that it was taken out of

    def place(self, offset: int) -> Token:
        """A token on the line that holds this character of the text."""
        return self.starts[max(bisect_right(self.starts, offset, key=lambda start: start[0]) - 1, 0)][1]


Passage = Display | Inline | Comment | Heading | Prose
