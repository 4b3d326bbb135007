"""Running a check again whenever a source file is saved."""

import sys
import time
from collections.abc import Callable
from pathlib import Path
from typing import NoReturn

from rich.console import Console

from symderiv.errors import InputError
from symderiv.verification.footprint import Stamp, stamp, stamps_within

_SOURCES = set(".py .r .tex .ltx .sty .cls .rnw .md .markdown .qmd .rmd .ipynb .docx .zip .yml".split())
_POLL_SECONDS = 0.25


def on_each_save(target: str | None, include_from: list[Path], inputs: set[str], run: Callable[[], int]) -> NoReturn:
    """Until Ctrl-C. A file that is broken for a moment, as one is while it is being edited, does not end the watch.

    `run` adds to `inputs` what simulations name.
    """
    if target is None or not (path := Path(target)).exists():
        raise InputError("--watch needs the path of a file or a package")
    folders = [path if path.is_dir() else path.parent, *include_from]
    while True:
        seen, known = _stamps(folders, inputs), set(inputs)
        Console().clear()
        try:
            run()
        except InputError as error:
            print(f"error: {error}", file=sys.stderr)
        sys.stdout.flush()
        print(f"Watching {target}; Ctrl-C stops.", file=sys.stderr, flush=True)
        seen |= _stamps([], inputs - known)
        while _stamps(folders, inputs) == seen:
            time.sleep(_POLL_SECONDS)


def _stamps(folders: list[Path], inputs: set[str]) -> set[Stamp]:
    """The sources in the folders, and up to two levels below; and all of the inputs."""
    files = (file for folder in folders for depth in range(3) for file in folder.glob("[!.]*/" * depth + "[!.]*"))
    sources = {stamp(str(file)) for file in files if file.suffix.lower() in _SOURCES}
    return sources.union(*map(stamps_within, inputs))
