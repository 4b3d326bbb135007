"""How a command starts and ends: any trouble with its input or its output is one line, and never a traceback."""

import errno
import os
import sys
from collections.abc import Callable
from contextlib import suppress
from typing import NoReturn

from symderiv.errors import InputError

_OF_OUTPUT = (errno.ENOSPC, errno.EDQUOT, errno.EPIPE, errno.EBADF, errno.EFBIG, errno.EIO)


def run(app: Callable[..., object], name: str) -> None:
    if sys.stdout is None:
        _fail("cannot write the output: it is closed")
    for stream in (sys.stdout, sys.stderr):
        if reconfigure := getattr(stream, "reconfigure", None):
            reconfigure(errors="backslashreplace")  # an author's names need not fit the terminal's encoding
    try:
        try:
            app(prog_name=name, windows_expand_args=False)  # or `--only 'sim*'` would name files there
        finally:
            sys.stdout.flush()
    except InputError as error:
        _fail(str(error))
    except OSError as error:
        if error.errno not in _OF_OUTPUT:
            raise
        with suppress(OSError, ValueError):  # or Python would try the rest again as it exits
            os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        _fail(f"cannot write {error.filename or 'the output'}: {error.strerror}")


def _fail(problem: str) -> NoReturn:
    with suppress(OSError):
        print(f"error: {problem}", file=sys.stderr, flush=True)
    sys.exit(2)
