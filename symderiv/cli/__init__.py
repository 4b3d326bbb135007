"""The `symderiv` command."""

import atexit
import gc
import sys

from symderiv.errors import InputError


def main() -> None:
    """Exit 0: all as expected. 1: a verdict is not, or files are stale. 2: bad input."""
    from symderiv.cli.commands import app

    gc.set_threshold(100_000)  # loading a long derivation makes many objects and little garbage
    atexit.register(gc.freeze)
    for stream in (sys.stdout, sys.stderr):
        stream.reconfigure(errors="backslashreplace")  # type: ignore[union-attr]
    try:
        app(prog_name="symderiv")
    except InputError as error:
        print(f"error: {error}", file=sys.stderr)
        sys.exit(2)
