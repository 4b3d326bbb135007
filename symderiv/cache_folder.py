"""Where symderiv keeps what it can compute again."""

import os
import sys
from pathlib import Path


def cache_folder() -> Path:
    """`SYMDERIV_CACHE` if it is set, else the platform's usual place. The folder may not exist yet."""
    if chosen := os.environ.get("SYMDERIV_CACHE"):
        return Path(chosen)
    home = Path.home() if os.path.expanduser("~") != "~" else Path(os.devnull)  # with no home, nothing is kept
    if sys.platform == "win32":
        return Path(os.environ.get("LOCALAPPDATA") or home) / "symderiv"
    if sys.platform == "darwin":
        return home / "Library" / "Caches" / "symderiv"
    return Path(os.environ.get("XDG_CACHE_HOME") or home / ".cache") / "symderiv"
