"""A manuscript's files: their decoding, and the limits on which may be read."""

import codecs
import os
import re
from collections.abc import Iterable
from pathlib import Path

from symderiv.errors import InputError
from symderiv.readers.manuscript.source.markdown import markdown_tokens
from symderiv.readers.manuscript.tokens import Token, tokenise

_MARKDOWN = (".md", ".markdown", ".qmd", ".rmd")
SUFFIXES = (".tex", ".ltx", *_MARKDOWN, ".Rmd")

_MOST_BYTES = 10_000_000
_MOST_INPUTS = 2000


class Files:
    def __init__(self, main: Path, include_from: Iterable[str | os.PathLike[str]]) -> None:
        self.main = main
        self.folders = [Path(os.path.realpath(folder)) for folder in (main.parent, *include_from)]
        self.lines: dict[str, list[str]] = {}
        self._bytes = self._inputs = 0

    def tokens(self, path: Path) -> list[Token]:
        text = self._text(path)
        self.lines[str(path)] = text.split("\n")
        return (markdown_tokens if is_markdown(path) else tokenise)(text, str(path))

    def source(self, token: Token) -> str:
        """The line on which the token stands."""
        return self.lines[token.file][token.line - 1].strip()

    def find(self, name: str, command: Token, suffix: str = ".tex") -> Path | None:
        """The file that an input command names, if it exists."""
        self._inputs += 1
        if self._inputs > _MOST_INPUTS:
            raise InputError(f"{command.place}: the manuscript inputs more than {_MOST_INPUTS} files")
        folders = (self.main.parent, Path(command.file).parent, *self.folders[1:])
        candidates = [Path(os.path.normpath(folder / (name + end))) for folder in folders for end in (suffix, "")]
        # Links are followed first, and a file outside is not even looked for.
        allowed = [path for path in candidates if any(map(Path(os.path.realpath(path)).is_relative_to, self.folders))]
        found = next(filter(os.path.isfile, allowed), None)
        if found is None and not set(candidates[:2]) <= set(allowed):
            raise InputError(
                f"{command.place}: {name} lies outside the manuscript's folder; allow its folder with --include-from"
            )
        return found

    def _text(self, path: Path) -> str:
        try:
            with path.open("rb") as file:
                data = file.read(_MOST_BYTES + 1 - self._bytes)
        except OSError as error:
            raise InputError(f"cannot read {path}: {error.strerror}") from None
        self._bytes += len(data)
        if self._bytes > _MOST_BYTES:
            raise InputError(f"{path}: the manuscript is larger than {_MOST_BYTES // 10**6} MB")
        text = _decoded(data)
        if "\0" in text:
            raise InputError(f"{path} is not a text file; save it as UTF-8")
        return re.sub("\r+\n?", "\n", text.replace("\ufeff", ""))


def is_markdown(path: Path) -> bool:
    return path.suffix.lower() in _MARKDOWN


def _decoded(data: bytes) -> str:
    wide = data.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE))
    for encoding in ("utf-16",) if wide else ("utf-8", "cp1252"):
        try:
            return data.decode(encoding)
        except UnicodeDecodeError:
            continue
    return data.decode("latin-1")
