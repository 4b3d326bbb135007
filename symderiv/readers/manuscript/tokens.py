"""TeX's tokens, each with its place, and a cursor over them."""

import re
from collections.abc import Iterable, Iterator, Sequence
from typing import NamedTuple

COMMENT = "%"  # a token that starts with this holds the rest of a `symderiv:` comment
PARAGRAPH = r"\par"
DEEPEST_NESTING = 40

OPENING = {
    "(": ")", "[": "]", "{": "}", r"\{": r"\}", r"\langle": r"\rangle", r"\lvert": r"\rvert", r"\lVert": r"\rVert",
    r"\lfloor": r"\rfloor", r"\lceil": r"\rceil", r"\begin": r"\end",
}  # fmt: skip
CLOSING = frozenset(OPENING.values())

_TOKEN = re.compile(
    r"""(?P<paragraph>\n[ \t]*(?=\n))
      | (?P<space>[ \t]+|\s)
      | %+[ \t]*(?i:symderiv)[ \t]*:(?P<comment>[^\n]*)
      | (?P<ignored>%[^\n]*)
      | (?P<verbatim>\\begin[ ]*\{(?P<quoted>(?:[BL]?[vV]erbatim|lstlisting|minted|comment|filecontents|S(?:in|out)put
                |Scode|Code(?:In|Out)put|Code|alltt|Highlighting|spverbatim|tcblisting|pycode|luacode|CCSXML)\*?)\}
            .*?(?:\\end[ ]*\{(?P=quoted)\}|\Z)
          | \\(?:[vV]erb\*?|spverb|lstinline(?:\[[^\]\n]{0,200}\])?|mint(?:inline)?(?:\[[^\]\n]{0,200}\])?\{\w+\})
            (?:BRACED|(?P<fence>[^a-zA-Z\s])[^\n]{0,2000}?(?P=fence))
          | \\(?:url|href|path|nolinkurl)BRACED)
      | \\(?:[a-zA-Z@]+|[^\n]?) | \#{1,4}[1-9] | .""".replace("BRACED", r"\{(?:[^{}\n]|\{[^{}\n]*\}){0,2000}\}"),
    re.X | re.S,
)


class Token(NamedTuple):
    text: str
    file: str = ""
    line: int = 0
    spaced: bool = False  # white space stands before it in the source
    gap: bool = False  # a visible space, such as `\,`, stands before it

    def spelled(self, text: str) -> "Token":
        return Token(text, self.file, self.line, self.spaced, self.gap)

    @property
    def place(self) -> str:
        return f"{self.file}:{self.line}"


class Unreadable(Exception):
    """Mathematics that has no single reading. The message says why, and which comment would settle it."""

    def __init__(self, reason: str, comment: str = "skip") -> None:
        super().__init__(reason)
        self.reason, self.comment = reason, comment


def tokenise(text: str, file: str = "", line: int = 1) -> list[Token]:
    """Ordinary comments and verbatim text are left out."""
    tokens: list[Token] = []
    spaced, at_is_letter = False, file.endswith((".sty", ".cls"))
    for match in _TOKEN.finditer(text):
        kind, piece = match.lastgroup, match[0]
        if kind == "comment":
            tokens.append(Token(COMMENT + match[kind], file, line))
        elif kind == "paragraph":
            tokens.append(Token(PARAGRAPH, file, line))
        elif kind is None and "@" in piece and not at_is_letter:
            parts = re.findall(r"\\(?:[a-zA-Z]+|@)|.", piece)
            tokens += [Token(part, file, line, spaced and not place) for place, part in enumerate(parts)]
        elif kind is None:
            tokens.append(Token(piece if piece != "\\" else "\\ ", file, line, spaced))
            if piece in (r"\makeatletter", r"\makeatother"):
                at_is_letter = piece == r"\makeatletter"
        spaced = kind is not None
        if spaced:
            line += piece.count("\n")
    return tokens


def spelling(tokens: Iterable[Token]) -> str:
    """LaTeX for the tokens, which does not depend on how they were spaced."""
    return joined(token.text for token in tokens)


def joined(texts: Iterable[str]) -> str:
    parts = [""]
    for text in texts:
        parts.append(" " + text if text[:1].isalpha() and re.search(r"\\[a-zA-Z]+$", parts[-1]) else text)
    return "".join(parts)


def wording(tokens: Iterable[Token]) -> str:
    """The tokens as running text."""
    return "".join(" " * token.spaced + token.text for token in tokens)


def with_depths(tokens: Iterable[Token]) -> Iterator[tuple[Token, int]]:
    """Each token with the number of brackets around it. A bracket is outside itself."""
    depth = 0
    for token in tokens:
        depth = max(depth - (token.text in CLOSING), 0)
        yield token, depth
        depth += token.text in OPENING


def split(tokens: Iterable[Token], *marks: str) -> list[list[Token]]:
    """The stretches between the marks that stand outside all brackets."""
    parts: list[list[Token]] = [[]]
    for token, depth in with_depths(tokens):
        if not depth and token.text in marks:
            parts.append([])
        else:
            parts[-1].append(token)
    return parts


def trimmed(tokens: list[Token]) -> list[Token]:
    """Without spaces, or punctuation at either end."""
    kept = [token for token in tokens if token.text != r"\quad"]
    while kept and kept[-1].text in ",.;":
        kept.pop()
    return kept[1:] if kept and kept[0].text == "," else kept


class Cursor:
    def __init__(self, tokens: Sequence[Token]) -> None:
        self.tokens, self.at = tokens, 0

    def __bool__(self) -> bool:
        return self.at < len(self.tokens)

    def peek(self, ahead: int = 0) -> str:
        """The text of a coming token, or nothing at the end."""
        place = self.at + ahead
        return self.tokens[place].text if 0 <= place < len(self.tokens) else ""

    @property
    def coming(self) -> Token:
        if not self:
            raise Unreadable("the formula ends too early")
        return self.tokens[self.at]

    def take(self) -> Token:
        token = self.coming
        self.at += 1
        return token

    def accept(self, *texts: str) -> bool:
        found = self.peek() in texts
        self.at += found
        return found

    def rest(self) -> list[Token]:
        rest, self.at = list(self.tokens[self.at :]), len(self.tokens)
        return rest

    def bracketed(self) -> list[Token]:
        """What stands between the coming bracket and its partner."""
        opening, start, depth = self.take().text, self.at, 1
        while self:
            text = self.take().text
            depth += (text == opening) - (text == OPENING[opening])
            if not depth:
                return list(self.tokens[start : self.at - 1])
        raise Unreadable(f"the bracket {opening} is never closed")

    def coming_bracket(self) -> list[Token]:
        """The same, without moving on."""
        start, inner = self.at, self.bracketed()
        self.at = start
        return inner

    def argument(self) -> list[Token]:
        """An argument as TeX takes it: a group, or else one token."""
        return self.bracketed() if self.peek() == "{" else [self.take()]
