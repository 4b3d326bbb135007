"""What a command's TARGET names, read into a document."""

import os
from collections.abc import Callable, Iterable
from difflib import get_close_matches
from importlib.metadata import entry_points
from pathlib import Path
from typing import Any

from symderiv.derivation.document import Document, Omission
from symderiv.errors import InputError
from symderiv.readers.python.loader import read_module, read_python

# Entry points: every installed paper, and the one to take when no target is named.
PAPERS, DEFAULT = "symderiv.papers", "symderiv.default_paper"


def read_target(
    target: Any,
    *,
    include_from: Iterable[str | os.PathLike[str]] = (),
    macros: Iterable[str | os.PathLike[str]] = (),
    on_bracket: Callable[[Omission], None] | None = None,
    read_paper: Callable[[str, str], Document] = read_module,
) -> Document:
    """A `Derivation`, an installed paper's name, a Python file or package, or a manuscript."""
    if target is None:
        target = min(entry_points(group=DEFAULT).names, default="")
    if target == "":
        raise InputError("name a target: an installed paper, a Python file or package, or a manuscript")
    if not isinstance(target, str | os.PathLike):
        if not hasattr(target, "_document"):
            raise InputError(f"a target is a Derivation, a paper's name or a path; got {target!r}")
        return target._document()
    papers = {point.name: point.module for point in entry_points(group=PAPERS)}
    if isinstance(target, str) and target in papers:
        return read_paper(papers[target], target)
    path = Path(target)
    try:
        if path.exists() and not is_manuscript(path):
            return read_python(path)
        if path.exists():
            from symderiv.readers.manuscript import read_manuscript

            return read_manuscript(path, include_from=include_from, macros=macros, on_bracket=on_bracket)
        beside = [str(other) for other in path.parent.iterdir()] if path.parent.is_dir() else []
    except OSError as error:
        raise InputError(f"cannot read {target}: {error.strerror}") from None
    near = "".join(f"; did you mean {name}?" for name in get_close_matches(str(target), [*papers, *beside], 1))
    raise InputError(f"{target} is neither a file nor an installed paper ({', '.join(sorted(papers))}){near}")


def is_manuscript(path: Path) -> bool:
    """Is it anything but a Python file or package?"""
    return not (path / "__init__.py").is_file() if path.is_dir() else path.suffix.lower() != ".py"
