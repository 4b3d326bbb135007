"""The `symderiv` command."""

import atexit
import gc

from symderiv.command_line import run


def main() -> None:
    """Exit 0: all as expected. 1: a verdict is not, or files are stale. 2: bad input."""
    from symderiv.cli.commands import app

    gc.set_threshold(100_000)  # loading a long derivation makes many objects and little garbage
    atexit.register(gc.freeze)
    run(app, "symderiv")
