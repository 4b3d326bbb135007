"""LaTeX and Markdown manuscripts, read as data: nothing in them is executed."""

import os
from collections.abc import Iterable
from dataclasses import replace
from pathlib import Path

from symderiv.derivation.document import Document
from symderiv.readers.manuscript.omissions import omissions
from symderiv.readers.manuscript.reader import read_document
from symderiv.readers.manuscript.source.formats import SUFFIXES
from symderiv.readers.manuscript.source.project import project_files
from symderiv.readers.manuscript.source.scanner import read_passages

__all__ = ["SUFFIXES", "read_manuscript"]


def read_manuscript(
    path: str | os.PathLike[str],
    *,
    include_from: Iterable[str | os.PathLike[str]] = (),
    macros: Iterable[str | os.PathLike[str]] = (),
) -> Document:
    """The steps of a file, a folder or an archive. It may input files of its project, and from `include_from`."""
    files = project_files(Path(path), include_from, macros)
    passages = read_passages(files)
    document = read_document(files, passages)
    for omission in omissions(passages, document.claims):
        files.omit(*omission)
    return replace(document, omissions=tuple(dict.fromkeys(files.omissions)), is_manuscript=True)
