"""The files on which a simulation's result may depend: the modules loaded, and whatever was opened."""

import os
import sys
import sysconfig
from typing import Any

Stamp = tuple[str, int, int]


def stamp(path: str) -> Stamp:
    try:
        status = os.stat(path)
    except OSError:
        return path, 0, -1
    return path, status.st_mtime_ns, status.st_size


def stamps_within(path: str) -> list[Stamp]:
    """Of a file, with a database's journals; or of all that a folder holds."""
    below = [os.path.join(folder, name) for folder, _, names in os.walk(path, followlinks=True) for name in names]
    return [stamp(file) for file in sorted(below or [path, f"{path}-wal", f"{path}-journal"])]


class Footprint:
    """It only grows, since a simulation may reuse what an earlier one in the same process has loaded."""

    def __init__(self) -> None:
        self._opened: set[str] | None = None

    def watch(self) -> None:
        if self._opened is None:
            self._opened = set()
            sys.addaudithook(self._note)

    def stamps(self) -> tuple[Stamp, ...]:
        modules = (vars(module).get("__file__") for module in list(sys.modules.values()) if hasattr(module, "__dict__"))
        files = {*(self._opened or ()), *(file for file in modules if isinstance(file, str))}
        standard = sysconfig.get_path("stdlib")
        kept = (file for file in files if not file.startswith(standard) or "site-packages" in file)
        return tuple(
            stamp(file) for file in sorted(kept) if ".pyc" not in file and not file.startswith(("/proc", "/sys"))
        )

    def _note(self, event: str, arguments: tuple[Any, ...]) -> None:
        if event == "open" and self._opened is not None and isinstance(arguments[0], str | os.PathLike):
            self._opened.add(os.path.abspath(arguments[0]))
