"""A manuscript's files, on disk or in a zip archive, and the limits on which may be read."""

import os
import zipfile
import zlib
from collections.abc import Iterable, Mapping
from pathlib import Path

from symderiv.derivation.document import Omission
from symderiv.errors import InputError
from symderiv.readers.manuscript.source.docx import PICTURED_EQUATION
from symderiv.readers.manuscript.source.formats import (
    CONTAINERS,
    MOST_CONTAINED,
    SWEAVE,
    is_markdown,
    text_of,
    without_chunks,
)
from symderiv.readers.manuscript.source.markdown import markdown_tokens
from symderiv.readers.manuscript.tokens import Token, tokenise

__all__ = ["Files", "is_markdown"]

_MOST_BYTES = 10_000_000
_MOST_INPUTS = 2000
_MOST_MEMBERS = 20_000
_MOST_ON_THE_SIDE = 1_000_000  # bytes of a file that is only searched for macros or inputs


class Files:
    """A member of an archive goes by the archive's path and its own, as in `paper.zip/main.tex`."""

    def __init__(self, main: Path, include_from: Iterable[str | os.PathLike[str]] = ()) -> None:
        self.name = main.resolve().name if main.is_dir() else main.stem
        self.main = main
        self.archive = main if main.suffix.lower() == ".zip" and main.is_file() else None
        self.home = main if self.archive or main.is_dir() else main.parent  # inputs are named from here
        self.others = [Path(os.path.realpath(folder)) for folder in include_from]
        self.chapters = [main]  # the files to read, in order
        self.root: Path | None = None  # the file that inputs the main one
        self.preambles: list[tuple[Path, str | None]] = []  # sources of macros, each with its LaTeX if that differs
        self.edited: Mapping[Path, bytes] = {}  # read in place of these files
        self.is_lenient = False  # a comment says that the others do not make the manuscript strict
        self.lines: dict[str, list[str]] = {}
        self.omissions: list[Omission] = []
        self._members = self._listed(main) if self.archive else {}
        self._size = self._inputs = 0

    def tokens(self, path: Path) -> list[Token]:
        is_container = path.suffix.lower() in CONTAINERS
        data = self._bytes(path, MOST_CONTAINED if is_container else _MOST_BYTES)
        if is_container and len(data) > MOST_CONTAINED:
            raise InputError(f"{path} is larger than {MOST_CONTAINED // 10**6} MB")
        text = text_of(data, path)
        self._size += len(text if is_container else data)
        if self._size > _MOST_BYTES:
            raise InputError(f"{path}: the manuscript is larger than {_MOST_BYTES // 10**6} MB")
        self.lines[str(path)] = text.split("\n")
        for line, words in enumerate(self.lines[str(path)] if PICTURED_EQUATION in text else (), 1):
            if PICTURED_EQUATION in words:
                reason = "it is an object of MathType or the old equation editor; convert it to a Word equation"
                self.omit(Token("", str(path), line), "display", reason)
        if is_markdown(path):
            return markdown_tokens(text, str(path), self.omit)
        return tokenise(without_chunks(text) if path.suffix.lower() in SWEAVE else text, str(path))

    def preview(self, path: Path) -> str:
        """The start of a file of the project; nothing if it is none, or cannot be read."""
        try:
            return text_of(self._bytes(path, _MOST_ON_THE_SIDE), path) if self.holds(path) else ""
        except InputError:
            return ""

    def source(self, token: Token) -> str:
        """The line on which the token stands."""
        return "".join(self.lines.get(token.file, [])[token.line - 1 : token.line]).strip()

    def omit(self, token: Token, kind: str, reason: str) -> None:
        self.omissions.append(Omission(kind, reason, token.file, token.line, self.source(token)))

    def holds(self, path: Path) -> bool:
        return self._allows(path) and (Path(os.path.normpath(path)) in self._members or os.path.isfile(path))

    def listing(self, folder: Path) -> list[Path]:
        """The files and folders directly within it, but for hidden ones."""
        if self.archive:
            folder = Path(os.path.normpath(folder))
            names = {path.relative_to(folder).parts[0] for path in self._members if folder in path.parents}
        else:
            try:
                names = set(os.listdir(folder))
            except OSError:
                return []
        return [folder / name for name in sorted(names) if not name.startswith((".", "__MACOSX"))]

    def find(self, name: str, command: Token, suffixes: Iterable[str], first: Iterable[Path] = ()) -> Path | None:
        """The file that an input command names, if it exists. The folders `first` are searched before the others."""
        self._inputs += 1
        if self._inputs > _MOST_INPUTS:
            raise InputError(f"{command.place}: the manuscript inputs more than {_MOST_INPUTS} files")
        folders = (*first, self.home, Path(command.file).parent, *self.others)
        candidates = [Path(os.path.normpath(folder / (name + end))) for folder in folders for end in suffixes]
        found = next(filter(self.holds, candidates), None)
        if found is None and not self._allows(candidates[0]):
            raise InputError(
                f"{command.place}: {name} lies outside the manuscript's folder; allow its folder with --include-from"
            )
        return found

    def _allows(self, path: Path) -> bool:
        """Links are followed first, and a file outside is not even looked for."""
        real = Path(os.path.realpath(path))
        return any(map(real.is_relative_to, (Path(os.path.realpath(self.archive or self.home)), *self.others)))

    def _bytes(self, path: Path, most: int) -> bytes:
        if path in self.edited:
            return self.edited[path]
        member = self._members.get(Path(os.path.normpath(path)))
        try:
            if self.archive and member:
                with zipfile.ZipFile(self.archive) as archive, archive.open(member) as packed:
                    return packed.read(most + 1)
            with path.open("rb") as file:
                return file.read(most + 1)
        except OSError as error:
            raise InputError(f"cannot read {path}: {error.strerror or error}") from None
        except (zipfile.BadZipFile, zlib.error, RuntimeError, EOFError) as error:
            raise InputError(
                f"cannot read {path}: {'it is encrypted' if 'encrypted' in str(error) else error}"
            ) from None

    @staticmethod
    def _listed(path: Path) -> dict[Path, str]:
        try:
            with zipfile.ZipFile(path) as archive:
                names = archive.namelist()
        except (OSError, zipfile.BadZipFile, NotImplementedError, UnicodeError) as error:
            raise InputError(f"cannot read {path}: {error}") from None
        if len(names) > _MOST_MEMBERS:
            raise InputError(f"{path} holds more than {_MOST_MEMBERS} files")
        path = Path(os.path.normpath(path))
        members = {Path(os.path.normpath(path / name.replace("\\", "/"))): name for name in names if name[-1:] != "/"}
        return {member: name for member, name in members.items() if path in member.parents}
