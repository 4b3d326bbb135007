"""The parts of a manuscript that matter, in reading order."""

import os
from collections.abc import Iterator
from dataclasses import dataclass, field
from pathlib import Path

from symderiv.errors import InputError
from symderiv.readers.manuscript.source.files import Files
from symderiv.readers.manuscript.source.macros import Macro, Stream
from symderiv.readers.manuscript.tokens import COMMENT, PARAGRAPH, Token, spelling, tokenise, wording

REFERENCES = frozenset(r"\eqref \ref \cref \Cref \autoref".split())
_DISPLAYS = frozenset(
    "equation align alignat flalign gather multline eqnarray displaymath dmath IEEEeqnarray aligned split".split()
)
_HEADINGS = frozenset(r"\title \chapter \section \subsection \subsubsection".split())
_END_OF_INPUT = "end of input"
_DEEPEST_INPUT = 30


@dataclass
class Display:
    tokens: list[Token]
    environment: str = ""
    cited: tuple[str, ...] = ()  # labels that the prose cites since the display before


@dataclass
class Inline:
    tokens: list[Token]
    before: str  # the prose since the formula before


@dataclass
class Comment:
    token: Token
    text: str
    macros: dict[str, Macro] = field(default_factory=dict)

    def expanded(self, text: str) -> list[Token]:
        return list(Stream(tokenise(text.replace("$", " "), self.token.file, self.token.line), self.macros))


@dataclass
class Heading:
    text: str
    is_title: bool


Passage = Display | Inline | Comment | Heading


def read_passages(files: Files) -> list[Passage]:
    return _Scanner(files).passages()


class _Scanner:
    def __init__(self, files: Files) -> None:
        self.files = files
        self.stream = Stream(files.tokens(files.main), {})
        self.open_files = [os.path.realpath(files.main)]
        self.in_preamble = False
        self.found: list[Passage] = []
        self.prose: list[Token] = []
        self.cited: list[str] = []
        self.tokens = self._tokens()

    def passages(self) -> list[Passage]:
        for token in self.tokens:
            text = token.text
            if text == r"\[" or (text == "$" and self.stream.accept("$")):
                self._display(token, r"\]" if text == r"\[" else "$")
            elif text in ("$", r"\("):
                self._inline("$" if text == "$" else r"\)")
            elif text in (r"\begin", r"\end"):
                self._environment(token, spelling(self.stream.argument()))
            elif text in REFERENCES:
                self.cited += spelling(self.stream.argument()).split(",")
            elif text in _HEADINGS:
                self._heading(text)
            elif text == r"\documentclass":
                self.in_preamble = len(self.open_files) == 1
            else:
                self.prose.append(token)
        for passage in self.found:
            if isinstance(passage, Comment):  # it may stand above the preamble that defines its macros
                passage.macros = self.stream.macros | passage.macros
        return self.found

    def _tokens(self) -> Iterator[Token]:
        """Files are put in, and comments taken out, wherever they stand."""
        for token in self.stream:
            if token.text.startswith(COMMENT):
                self.found.append(Comment(token, token.text[1:].strip(), dict(self.stream.macros)))
            elif token.text in (r"\input", r"\include", r"\subfile"):
                self._input(token, self._file_name())
            elif token.text in (r"\import", r"\subimport"):
                self._input(token, os.path.join(self._file_name(), self._file_name()))
            elif token.text == r"\usepackage":
                self._packages(token)
            elif token.text == _END_OF_INPUT:
                self.open_files.pop()
            else:
                yield token

    def _file_name(self) -> str:
        braced, name = self.stream.peek().text == "{", self.stream.argument()
        while not braced and len(self.stream.peek().text) == 1 and not self.stream.peek().spaced:
            name += self.stream.argument()
        return wording(Stream(name, self.stream.macros)).strip(' "')

    def _input(self, command: Token, name: str) -> None:
        path = self.files.find(name, command)
        if path is not None:
            self._enter(path, command)
        elif not self.in_preamble:  # there it may be a file of the TeX distribution
            raise InputError(f"{command.place}: cannot find the input file {name}")

    def _enter(self, path: Path, command: Token) -> None:
        if os.path.realpath(path) in self.open_files:
            raise InputError(f"{command.place}: {path} inputs itself, so the inputs form a cycle")
        if len(self.open_files) > _DEEPEST_INPUT:
            raise InputError(f"{command.place}: inputs are nested more than {_DEEPEST_INPUT} deep")
        self.open_files.append(os.path.realpath(path))
        self.stream.insert([*self.files.tokens(path), command.spelled(_END_OF_INPUT)])

    def _packages(self, command: Token) -> None:
        """Take the macros of the author's own packages. What TeX programming there is beyond us is left alone."""
        self.stream.optional()
        for name in spelling(self.stream.argument()).split(","):
            try:
                path = self.files.find(f"{name}.sty", command, "")
                macros = dict(self.stream.macros)
                list(Stream(self.files.tokens(path) if path else [], macros))
            except InputError:
                continue
            self.stream.macros |= macros

    def _heading(self, command: str) -> None:
        self.stream.accept("*")
        self.stream.optional()
        words = [token for token in self.stream.argument() if token.text not in "{}$" and token.text[0] not in "\\%"]
        self.found.append(Heading(wording(words).strip(), command == r"\title"))

    def _environment(self, command: Token, name: str) -> None:
        if name == "document":
            self.in_preamble = False
            if command.text == r"\end" and len(self.open_files) == 1:
                self.tokens.close()  # type: ignore[attr-defined]
        elif command.text == r"\begin" and name.rstrip("*") in _DISPLAYS:
            if name.rstrip("*") in ("alignat", "IEEEeqnarray"):
                self.stream.argument()
            self._display(command, r"\end", name)

    def _display(self, opening: Token, closing: str, environment: str = "") -> None:
        tokens: list[Token] = []
        for token in self.tokens:
            if token.text == closing == r"\end":
                name = self.stream.argument()
                if spelling(name) == environment:
                    break
                tokens += [token, token.spelled("{"), *name, token.spelled("}")]
            elif token.text == closing and (closing != "$" or self.stream.accept("$")):
                break
            elif token.text != PARAGRAPH:
                tokens.append(token)
        else:
            raise InputError(f"{opening.place}: the display that opens here is never closed")
        self.found.append(Display(tokens, environment.rstrip("*"), tuple(self.cited)))
        self.prose, self.cited = [], []

    def _inline(self, closing: str) -> None:
        tokens, depth = [], 0
        for token in self.tokens:
            if token.text == PARAGRAPH or (token.text == closing and depth <= 0):
                break
            depth += (token.text == "{") - (token.text == "}")
            tokens.append(token)
        self.found.append(Inline(tokens, wording(self.prose)))
        self.prose = []
