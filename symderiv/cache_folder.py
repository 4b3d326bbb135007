"""Where symderiv keeps what it can compute again."""

import os
import sys
from pathlib import Path


def cache_folder() -> Path:
    """`SYMDERIV_CACHE` if it is set, else the platform's usual place. The folder may not exist yet."""
    if chosen := os.environ.get("SYMDERIV_CACHE"):
        return Path(chosen)
    if sys.platform == "win32":
        return Path(os.environ.get("LOCALAPPDATA", Path.home())) / "symderiv"
    if sys.platform == "darwin":
        return Path.home() / "Library" / "Caches" / "symderiv"
    return Path(os.environ.get("XDG_CACHE_HOME", Path.home() / ".cache")) / "symderiv"
