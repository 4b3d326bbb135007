"""LaTeX and Markdown manuscripts, read as data: nothing in them is executed."""

import os
from collections.abc import Callable, Iterable, Mapping
from dataclasses import replace
from pathlib import Path

from symderiv.derivation.document import Document, Omission
from symderiv.readers.manuscript.omissions import broken_brackets, wanted_displays, without_claims
from symderiv.readers.manuscript.reader import read_document
from symderiv.readers.manuscript.source.formats import SUFFIXES
from symderiv.readers.manuscript.source.passages import Comment
from symderiv.readers.manuscript.source.project import project_files
from symderiv.readers.manuscript.source.scanner import read_passages

__all__ = ["SUFFIXES", "read_manuscript"]


def read_manuscript(
    path: str | os.PathLike[str],
    *,
    include_from: Iterable[str | os.PathLike[str]] = (),
    macros: Iterable[str | os.PathLike[str]] = (),
    edited: Mapping[Path, bytes] | None = None,
    on_bracket: Callable[[Omission], None] | None = None,
) -> Document:
    """The steps of a file, a folder or an archive. It may input files of its project, and from `include_from`.

    `edited` has other contents for some of the files. `on_bracket` is told of each broken bracket, early on.
    """
    files = project_files(Path(path), include_from, macros)
    files.edited = edited or {}
    passages = read_passages(files)
    displays = list(wanted_displays(passages))
    for token, reason in broken_brackets(displays):
        files.omit(token, "bracket", reason)
    for bracket in files.omissions:
        if on_bracket and bracket.kind == "bracket":
            on_bracket(bracket)
    document = read_document(files, passages)
    for token, reason in without_claims(displays, [*document.claims, *files.omissions]):
        files.omit(token, "display", reason)
    has_comments = files.is_lenient or any(isinstance(passage, Comment) for passage in passages)
    omissions = tuple(dict.fromkeys(files.omissions))
    return replace(document, is_manuscript=True, has_comments=has_comments, omissions=omissions)
