"""The time limit for what is done to a claim in this process, before a worker has it. An author's own code has none."""

import ctypes
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass

from symderiv.errors import InputError

_LEAST_SECONDS = 2  # reading a first formula imports libraries
_POLL_SECONDS = 0.1


class _Overrun(BaseException):
    """Raised within the thread that is late."""


@dataclass
class _Watch:
    seconds: float
    since: float | None = None


_WATCH: ContextVar[_Watch | None] = ContextVar("watch", default=None)


@contextmanager
def each_within(seconds: float) -> Iterator[None]:
    """Let each `timed` block within this one take so long."""
    watch, thread, ended = _Watch(max(seconds, _LEAST_SECONDS)), threading.get_ident(), threading.Event()

    def keep_watch() -> None:
        while not ended.wait(_POLL_SECONDS):
            if (since := watch.since) is not None and time.monotonic() - since > watch.seconds:
                watch.since = time.monotonic()
                ctypes.pythonapi.PyThreadState_SetAsyncExc(ctypes.c_ulong(thread), ctypes.py_object(_Overrun))

    token = _WATCH.set(watch)
    threading.Thread(target=keep_watch, daemon=True).start()
    try:
        yield
    finally:
        ended.set()
        _WATCH.reset(token)


@contextmanager
def timed(doing: str) -> Iterator[None]:
    """Raises `InputError` when the time is up."""
    if (watch := _WATCH.get()) is None or watch.since is not None:
        yield
        return
    try:
        try:
            watch.since = time.monotonic()
            yield
        finally:
            watch.since = None
    except _Overrun:
        raise InputError(f"{doing} took more than the time limit of {watch.seconds:g} s") from None
