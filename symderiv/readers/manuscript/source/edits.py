"""Comments put into a manuscript's file. Every other byte stays as it is."""

import difflib
import os
import re
import shutil
import tempfile
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from pathlib import Path

from symderiv.errors import InputError
from symderiv.readers.manuscript.source.configuration import front_matter
from symderiv.readers.manuscript.source.formats import encoding_of, is_markdown

_LINE = re.compile(r"[^\r\n]*(?:\r{0,2}\n|\r)|[^\r\n]+")
_OPENS_DISPLAY = re.compile(r"(?<!\\)\\\[|\\begin\{(?:equation|(?:fl)?align(?:at)?|gather|multline|eqnarray)\*?\}")


@dataclass(frozen=True)
class Edit:
    path: Path
    old: bytes
    new: bytes

    def diff(self, name: str) -> str:
        old, new = (_LINE.findall(data.decode(encoding_of(self.old))) for data in (self.old, self.new))
        lines = difflib.unified_diff(old, new, name, name, n=2)
        return "".join(line if line[-1] in "\r\n" else line + "\n\\ No newline at end of file\n" for line in lines)


def with_comments(path: Path, old: bytes, comments: Mapping[str, int]) -> Edit:
    """Each comment goes above the display that holds its line, or in Markdown above that paragraph."""
    encoding, markdown = encoding_of(old), is_markdown(path)
    text = old.decode(encoding)
    mark = "\ufeff" * text.startswith("\ufeff")
    lines = _LINE.findall(text.removeprefix(mark))
    above: dict[int, list[str]] = {}
    for comment, line in comments.items():
        place = (_paragraph_start if markdown else _display_start)(lines, min(line, len(lines)) - 1)
        above.setdefault(place, []).append(f"<!-- symderiv: {comment} -->" if markdown else f"% symderiv: {comment}")
    for place in sorted(above, reverse=True):
        ending = re.search(r"\r{0,2}\n|\r", lines[place] + lines[0] + "\n")
        indent = lines[place][: len(lines[place]) - len(lines[place].lstrip(" \t"))]
        added = [indent + comment for comment in above[place]] + [""] * markdown
        lines[place:place] = [line + (ending[0] if ending else "\n") for line in added]
    try:
        return Edit(path, old, (mark + "".join(lines)).encode(encoding))
    except UnicodeEncodeError:
        raise InputError(f"{path}: its encoding, {encoding}, cannot hold the comments; save it as UTF-8") from None


def _display_start(lines: list[str], place: int) -> int:
    while place and lines[place - 1].strip() and not _OPENS_DISPLAY.search(lines[place]):
        place -= 1
    return place


def _paragraph_start(lines: list[str], place: int) -> int:
    text = "".join(line.rstrip("\r\n") + "\n" for line in lines)
    end = front_matter(text)[1]
    first = text.count("\n", 0, end) + 1 if end else 0
    while place > first and (lines[place - 1].strip() or "".join(lines[:place]).count("$$") % 2):
        place -= 1
    return place


def save(edits: Iterable[Edit]) -> None:
    """All new versions are written beside their files before any takes its file's place."""
    staged: dict[str, str] = {}
    try:
        for edit in edits:
            target = os.path.realpath(edit.path)
            if Path(target).read_bytes() != edit.old:
                raise InputError(f"{edit.path} changed while it was being checked, so nothing was written")
            if not os.access(target, os.W_OK):
                raise InputError(f"{edit.path} is read-only, so nothing was written")
            handle, staged[target] = tempfile.mkstemp(dir=os.path.dirname(target), prefix=".symderiv-")
            with os.fdopen(handle, "wb") as file:
                file.write(edit.new)
                file.flush()
                os.fsync(handle)
            shutil.copymode(target, staged[target])
        for target in list(staged):
            os.replace(staged[target], target)
            del staged[target]
    except OSError as error:
        raise InputError(f"cannot write {target}: {error.strerror}") from None
    finally:
        for name in staged.values():
            Path(name).unlink(missing_ok=True)
