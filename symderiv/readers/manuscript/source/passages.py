"""The parts of a manuscript that matter, in reading order."""

import os
import re
from bisect import bisect_right
from collections.abc import Iterator
from dataclasses import dataclass, field
from pathlib import Path

from symderiv.errors import InputError
from symderiv.readers.manuscript.source.files import Files
from symderiv.readers.manuscript.source.macros import Macro, Stream
from symderiv.readers.manuscript.source.scopes import RUN_IN_HEAD, Outline, Scope, kind_of
from symderiv.readers.manuscript.source.words import printed, words
from symderiv.readers.manuscript.tokens import COMMENT, PARAGRAPH, Token, spelling, tokenise, wording

FORMULA = "\ufffc"
REFERENCES = frozenset(r"\eqref \ref \cref \Cref \autoref".split())
_DISPLAYS = frozenset(
    "equation align alignat flalign gather multline eqnarray displaymath dmath IEEEeqnarray aligned split".split()
)
_HEADINGS = (r"\title", r"\chapter", r"\section", r"\subsection", r"\subsubsection")
_END_OF_INPUT = "end of input"
_DEEPEST_INPUT = 30


@dataclass
class Display:
    tokens: list[Token]
    environment: str = ""
    cited: tuple[str, ...] = ()  # labels that the prose cites since the display before
    scopes: tuple[Scope, ...] = ()  # outermost first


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

    def place(self, offset: int) -> Token:
        """A token on the line that holds this character of the text."""
        return self.starts[max(bisect_right(self.starts, offset, key=lambda start: start[0]) - 1, 0)][1]


Passage = Display | Inline | Comment | Heading | Prose


def read_passages(files: Files, *, prose: bool = False) -> list[Passage]:
    return [passage for passage in _Scanner(files).passages() if prose or not isinstance(passage, Prose)]


class _Scanner:
    def __init__(self, files: Files) -> None:
        self.files = files
        self.stream = Stream(files.tokens(files.main), {})
        self.open_files = [os.path.realpath(files.main)]
        self.in_preamble = False
        self.found: list[Passage] = []
        self.prose: list[Token] = []
        self.cited: list[str] = []
        self.outline, self.continues = Outline(), False
        self.paragraph: list[Token] = []
        self.formulas: list[Inline] = []
        self.tokens = self._tokens()

    def passages(self) -> list[Passage]:
        for token in self.tokens:
            text = token.text
            if text == r"\[" or (text == "$" and self.stream.accept("$")):
                self._display(token, r"\]" if text == r"\[" else "$")
            elif text in ("$", r"\("):
                self._inline(token, "$" if text == "$" else r"\)")
            elif text in (r"\begin", r"\end"):
                self._environment(token, spelling(self.stream.argument()))
            elif text in REFERENCES:
                self.cited += spelling(self.stream.argument()).split(",")
            elif text in _HEADINGS:
                self._heading(token)
            elif text == r"\documentclass":
                self.in_preamble = len(self.open_files) == 1
            elif text in (PARAGRAPH, r"\item"):
                self._flush()
            elif text == r"\label":
                self.outline.label(spelling(self.stream.argument()))
            elif text in (r"\textbf", r"\emph", r"\textit") and not self.paragraph:
                head = self.stream.argument()
                if found := RUN_IN_HEAD.fullmatch(words(head)):
                    self.outline.begin(kind_of(found[1]) or "remark", found[0], token, "", [])
                else:
                    self.stream.insert([token.spelled("{"), *head, token.spelled("}")])
            else:
                self.prose.append(token)
                self.paragraph.append(token)
        self._flush()
        for passage in self.found:
            if isinstance(passage, Comment):  # it may stand above the preamble that defines its macros
                passage.macros = self.stream.macros | passage.macros
        return self.found

    def _tokens(self) -> Iterator[Token]:
        """Files are put in, and comments taken out, wherever they stand."""
        for token in self.stream:
            if token.text.startswith(COMMENT):
                self.found.append(Comment(token, token.text[1:].strip(), dict(self.stream.macros), self.outline.open))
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

    def _flush(self) -> None:
        text, starts = "", []
        for piece, token in printed(self.paragraph):
            starts.append((len(text), token))
            text += piece
        if text.count(FORMULA) == len(self.formulas) and text and not self.in_preamble:
            self.found.append(Prose(text, self.formulas, starts, self.continues, self.outline.open))
        self.found += self.formulas
        self.paragraph, self.formulas, self.continues = [], [], False

    def _heading(self, command: Token) -> None:
        self._flush()
        self.stream.accept("*")
        self.stream.optional()
        title = words(self.stream.argument())
        if command.text != r"\title":
            self.outline.section(title, _HEADINGS.index(command.text), command, [])
        self.found.append(Heading(title, command.text == r"\title", self.outline.open))

    def _environment(self, command: Token, name: str) -> None:
        if name == "document":
            self.in_preamble = False
            if command.text == r"\end" and len(self.open_files) == 1:
                self.tokens.close()  # type: ignore[attr-defined]
        elif command.text == r"\begin" and name.rstrip("*") in _DISPLAYS:
            if name.rstrip("*") in ("alignat", "IEEEeqnarray"):
                self.stream.argument()
            self._display(command, r"\end", name)
        elif kind := kind_of(name):
            self._flush()
            if command.text == r"\end":
                self.outline.end(name)
            else:
                title = self.stream.optional() or []
                self.outline.begin(kind, words(title), command, name, re.findall(r"ref\{(.*?)\}", spelling(title)))

    def _display(self, opening: Token, closing: str, environment: str = "") -> None:
        self._flush()
        self.continues = True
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
        self.found.append(Display(tokens, environment.rstrip("*"), tuple(self.cited), self.outline.open))
        self.prose, self.cited = [], []

    def _inline(self, opening: Token, closing: str) -> None:
        tokens, depth = [], 0
        for token in self.tokens:
            if token.text == PARAGRAPH or (token.text == closing and depth <= 0):
                break
            depth += (token.text == "{") - (token.text == "}")
            tokens.append(token)
        self.formulas.append(Inline(tokens, wording(self.prose), self.outline.open))
        self.paragraph.append(opening.spelled(FORMULA))
        self.prose = []
