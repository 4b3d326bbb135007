"""A worker, and all that it has started, ends when its supervisor does."""

import os
import signal
import sys
import threading
from contextlib import suppress

import psutil


def hold(supervisor: int, pipe: int | None) -> None:
    """The supervisor alone has the other end of `pipe`, and never writes to it."""
    if sys.platform == "linux" and pipe is not None:
        import fcntl

        # The kernel then signals the whole group, so even a long call into a library is ended.
        signal.signal(signal.SIGIO, signal.SIG_DFL)
        fcntl.fcntl(pipe, fcntl.F_SETOWN, -os.getpid())
        fcntl.fcntl(pipe, fcntl.F_SETFL, os.O_ASYNC)
    else:
        threading.Thread(target=_outlive, args=[supervisor], daemon=True).start()


def family(pid: int) -> list[psutil.Process]:
    """A process and its descendants. On Windows a virtual environment's Python is a launcher, with the worker below."""
    with suppress(psutil.Error):
        process = psutil.Process(pid)
        return [process, *process.children(recursive=True)]
    return []


def end(pid: int) -> None:
    for process in reversed(family(pid)):
        with suppress(psutil.Error):
            process.kill()


def _outlive(supervisor: int) -> None:
    with suppress(psutil.Error):
        psutil.Process(supervisor).wait()
    end(os.getpid())
