"""A manuscript's tokens, with its files put in wherever they are named."""

import os
import re
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

from symderiv.errors import InputError
from symderiv.readers.manuscript.source.definitions import BUILT_IN
from symderiv.readers.manuscript.source.files import Files
from symderiv.readers.manuscript.source.formats import is_markdown
from symderiv.readers.manuscript.source.macros import Stream
from symderiv.readers.manuscript.source.project import macro_sources
from symderiv.readers.manuscript.source.stream import END_OF_INPUT, Macro
from symderiv.readers.manuscript.tokens import COMMENT, PARAGRAPH, Token, tokenise, wording

_INPUTS = frozenset(r"\input \include \subfile \subfileinclude \SweaveInput \InputIfFileExists \@input".split())
_IMPORTS = frozenset(r"\import \subimport \inputfrom \subinputfrom \includefrom \subincludefrom".split())
_PACKAGES = {r"\usepackage": ".sty", r"\RequirePackage": ".sty", r"\documentclass": ".cls", r"\LoadClass": ".cls"}
_OTHER_INPUT = re.compile(r"\\(?!lst|[vV]erbatim|includeonly|inputminted)\w*(?:[iI]nput|[iI]nclude|[iI]mport)\w*")
_MACROS_COMMENT = re.compile(r"%\s*macros\s+(.*\S)")
_DEEPEST_INPUT = 30


@dataclass
class _Open:
    path: str
    folders: tuple[Path, ...]  # where its own inputs are looked for first
    has_class: bool = False


class Inputs:
    """With `for_macros`, only definitions matter, and a file that is missing does not."""

    def __init__(self, files: Files, macros: dict[str, Macro], *, for_macros: bool = False, depth: int = 0) -> None:
        self.files, self.for_macros, self.depth = files, for_macros, depth
        self.stream = Stream([], macros)
        self.open: list[_Open] = []
        self.in_preamble = False
        self.floats = 0  # figures and tables that are open
        self._packages: set[str] = set()

    def start(self, path: Path) -> None:
        self._enter(path, Token("", str(path), 1), ())

    def __iter__(self) -> Iterator[Token]:
        stream = self.stream
        for token in stream:
            text = token.text
            if len(text) == 1:
                yield token
            elif text == END_OF_INPUT:
                self.open.pop()
            elif text in _INPUTS:
                self._input(token, self._file_name())
            elif text in _IMPORTS:
                stream.accept("*")
                base = self.open[-1].folders[:1] if text.startswith(r"\sub") else ()
                folder = (*base, self.files.home)[0] / self._file_name()
                self._input(token, self._file_name(), folder)
            elif text in _PACKAGES:
                if text == r"\documentclass":
                    self.in_preamble = self.open[-1].has_class = True
                self._take_packages(token)
            elif text == r"\endinput":
                self._end_file(token)
            elif text[0] == COMMENT and (named := _MACROS_COMMENT.fullmatch(text.rstrip())):
                if not (path := self.files.find(named[1], token, ("", ".tex"), [Path(token.file).parent])):
                    raise InputError(f"{token.place}: cannot find the file of macros {named[1]}")
                self.take_macros(macro_sources(self.files, path))
            else:
                if stream.peek().text == "{" and _OTHER_INPUT.fullmatch(text):
                    self._unknown_input(token)
                yield token

    def end_document(self) -> None:
        """A subfile ends here; any other file ends the whole manuscript."""
        self._end_file()
        while len(self.open) > 1 and not self.open[-1].has_class and self.stream.accept(END_OF_INPUT):
            self.open.pop()
            self._end_file()

    def _end_file(self, last: Token | None = None) -> None:
        """Drop the rest of the file, but for the rest of the line on which `last` stands."""
        kept = []
        while self.stream.peek().text not in ("", END_OF_INPUT):
            token = self.stream.stack.pop()
            if last and token.place == last.place:
                kept.append(token)
        self.stream.push(kept)

    def take_macros(self, sources: list[tuple[Path, str | None]], until: Path | None = None) -> None:
        """Take the definitions of other files, as far as they can be followed, or up to where they input `until`."""
        goal, omissions = until and os.path.realpath(until), len(self.files.omissions)
        problems = []
        for path, text in sources if self.depth < _DEEPEST_INPUT else ():
            other = Inputs(self.files, dict(self.stream.macros), for_macros=True, depth=self.depth + 1)
            other._packages = self._packages
            try:
                if text is None:
                    other.start(path)
                else:
                    other.stream.insert(tokenise(text, str(path)))
                    other.open.append(_Open(str(path), ()))
                for _ in other:
                    if goal and other.open[-1].path == goal:
                        break
            except InputError as error:
                problems.append((path, str(error)))
            for name, macro in other.stream.macros.items():
                if self.stream.macros.get(name) is not macro and not _is_internal(name, macro, path):
                    self.stream.define(name, macro)
        del self.files.omissions[omissions:]
        for path, problem in problems:
            if path.suffix not in (".sty", ".cls"):  # these hold TeX programming, which is beyond us
                self.files.omit(Token("", str(path), 1), "input", f"not all its macros were read: {problem}")

    def _file_name(self) -> str:
        stream = self.stream
        braced, name = stream.peek().text == "{", stream.argument()
        while not braced and len(stream.peek().text) == 1 and stream.peek().text != "}" and not stream.peek().spaced:
            name += stream.argument()
        return wording(stream.expanded(name)).strip(' "').replace("/ ", "/").replace(r"\_", "_")

    def _input(self, command: Token, name: str, imported: Path | None = None) -> None:
        folders = (imported, *self.open[-1].folders) if imported else self.open[-1].folders
        if is_markdown(command.file):
            if name.startswith("/") and self.files.holds(self.files.home / name[1:]):  # Quarto's project folder
                name, folders = name[1:], (self.files.home,)
            else:
                folders = (*folders, Path(command.file).parent)
        try:
            path = self.files.find(name, command, (".tex", "", ".Rnw"), folders)
        except InputError:
            if self.for_macros:
                return
            raise
        if path is not None:
            own = (path.parent,) if command.text.startswith(r"\subfile") else ()
            self._enter(path, command, () if is_markdown(command.file) else (*own, *folders))
        elif self.in_preamble or self.floats or self.for_macros or command.text == r"\InputIfFileExists":
            self.files.omit(command, "input", f"cannot find {name}")  # a generated table, or a file of TeX's own
        else:
            raise InputError(f"{command.place}: cannot find the input file {name}")

    def _enter(self, path: Path, command: Token, folders: tuple[Path, ...]) -> None:
        real = os.path.realpath(path)
        if any(file.path == real for file in self.open):
            raise InputError(f"{command.place}: {path} inputs itself, so the inputs form a cycle")
        if len(self.open) > _DEEPEST_INPUT:
            raise InputError(f"{command.place}: inputs are nested more than {_DEEPEST_INPUT} deep")
        self.open.append(_Open(real, folders))
        opening = [command.spelled(PARAGRAPH)] * (self.for_macros or command.text in ("", r"\include"))
        self.stream.insert([*opening, *self.files.tokens(path), command.spelled(END_OF_INPUT)])

    def _take_packages(self, command: Token) -> None:
        self.stream.optional()
        for name in self.stream.name().split(","):
            file = name + _PACKAGES[command.text]
            paths = [folder / file for folder in (self.files.home, Path(command.file).parent, *self.files.others)]
            if file not in self._packages and (path := next(filter(self.files.holds, paths), None)):
                self._packages.add(file)
                self.take_macros([(path, None)])

    def _unknown_input(self, command: Token) -> None:
        name = "".join(token.text for token in self.stream.stack[-2:-200:-1]).partition("}")[0]
        if name and self.files.holds(self.files.home / (name.removesuffix(".tex") + ".tex")):
            self.files.omit(command, "input", f"{command.text} is not followed, so {name} is not read")


def _is_internal(name: str, macro: Macro, path: Path) -> bool:
    """Does a class or a package define it by TeX's internals, or restyle LaTeX's own? Then it is left as it is."""
    if path.suffix not in (".sty", ".cls"):
        return False
    texts = (token.text for token in macro.body)
    return bool(BUILT_IN.fullmatch(name)) or any(re.search(r"@(?!ifstar)|csname", text) for text in texts)
