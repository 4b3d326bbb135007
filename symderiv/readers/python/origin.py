"""Where an author's call comes from: a line of a file, or one run of a notebook's cell."""

import inspect
import re
import sys
from collections.abc import Hashable
from dataclasses import dataclass
from types import FrameType

_INTERACTIVE = re.compile(
    r"<(ipython-input|python-input|stdin|console|pyshell|cell)|[/\\](ipykernel|xpython)_\d+[/\\]|__marimo__"
)


@dataclass(frozen=True)
class Origin:
    file: str = ""
    line: int = 0
    run: Hashable = None  # the same throughout one run of a cell; None in a file
    cell: str = ""  # the same however the cell is edited, if the notebook says which it is

    def may_replace(self, earlier: "Origin") -> bool:
        return self.run is not None and self.run != earlier.run


def authors_frame() -> FrameType | None:
    """The nearest one outside symderiv."""
    frame = inspect.currentframe()
    while frame and frame.f_globals.get("__name__", "").partition(".")[0] in ("symderiv", "contextlib"):
        frame = frame.f_back
    return frame


def caller() -> Origin:
    if (frame := authors_frame()) is None:
        return Origin()
    file, line = frame.f_code.co_filename, frame.f_lineno
    while frame.f_code.co_name != "<module>" and frame.f_back:
        frame = frame.f_back
    if not _INTERACTIVE.search(frame.f_code.co_filename):
        return Origin(file, line)
    if (shell := getattr(sys.modules.get("IPython"), "get_ipython", lambda: None)()) is None:
        return Origin(file, line, _Run(frame))
    metadata = (getattr(shell, "parent_header", None) or {}).get("metadata", {})
    # IPython compiles each statement apart, but has one result for the whole cell.
    return Origin(file, line, _Run(shell.displayhook.exec_result or frame), str(metadata.get("cellId") or ""))


class _Run:
    """Equal to another only if it holds the very same object."""

    def __init__(self, mark: object) -> None:
        self.mark = mark

    def __eq__(self, other: object) -> bool:
        return isinstance(other, _Run) and other.mark is self.mark

    def __hash__(self) -> int:
        return id(self.mark)
