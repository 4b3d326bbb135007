"""Persistent worker processes, each started on first need and killed singly when it passes a limit."""

from __future__ import annotations

import atexit
import os
import pickle
import subprocess
import sys
import threading
import time
from collections.abc import Generator, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import cache
from pathlib import Path
from queue import Empty, SimpleQueue

import psutil

from symderiv.derivation.verdict import Finding, Verdict
from symderiv.verification.lifeline import end, family
from symderiv.verification.worker import Reply, Surroundings

_POLL_SECONDS = 0.1
_START_SECONDS = 120
# Verdicts must not depend on hash order, and a worker is meant to use one core.
_ENVIRONMENT = {"PYTHONHASHSEED": "0", "OMP_NUM_THREADS": "1", "OPENBLAS_NUM_THREADS": "1", "MKL_NUM_THREADS": "1"}


@dataclass(frozen=True)
class Limits:
    seconds: float = 60
    memory: int = 2 << 30  # bytes


class _Worker:
    def __init__(self) -> None:
        home = [str(Path(__file__).parents[2]), *filter(None, [os.environ.get("PYTHONPATH")])]
        found = home[0] in sys.path and "site-packages" in home[0]
        theirs, self._lifeline = os.pipe()
        shared = [theirs] if os.name == "posix" else []
        self.process = subprocess.Popen(
            [sys.executable, "-P", "-m", "symderiv.verification.worker", *map(str, [os.getpid(), *shared])],
            pass_fds=shared,
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=subprocess.DEVNULL,
            env=os.environ | _ENVIRONMENT | ({} if found else {"PYTHONPATH": os.pathsep.join(home)}),
            start_new_session=True,  # Ctrl-C is the supervisor's to handle
        )
        os.close(theirs)
        self.inbox: SimpleQueue[tuple[_Worker, Reply | None]] = SimpleQueue()
        self.ready = self.ran_authors_code = False
        self._reader = threading.Thread(target=self._read, daemon=True)

    def listen(self, inbox: SimpleQueue[tuple[_Worker, Reply | None]]) -> None:
        self.inbox = inbox
        if self._reader.ident is None:
            self._reader.start()

    def send(self, pickled: bytes, seconds: float, surroundings: Surroundings | None) -> None:
        assert self.process.stdin
        with suppress(OSError):  # the reader reports a worker that has died
            pickle.dump((seconds, surroundings, pickled), self.process.stdin)
            self.process.stdin.flush()

    def memory(self) -> int:
        with suppress(psutil.Error):
            is_launcher = os.name == "nt"  # in a virtual environment; elsewhere a look at all processes is spared
            processes = family(self.process.pid) if is_launcher else [psutil.Process(self.process.pid)]
            return sum(process.memory_info().rss for process in processes)
        return 0

    def kill(self) -> None:
        if self.process.poll() is None:
            end(self.process.pid)
        self.process.wait()
        if self._lifeline >= 0:
            os.close(self._lifeline)
            self._lifeline = -1
        assert self.process.stdin
        with suppress(OSError):
            self.process.stdin.close()

    def _read(self) -> None:
        assert self.process.stdout
        with self.process.stdout as replies, suppress(Exception):
            while True:
                reply = Reply(*pickle.load(replies))
                self.inbox.put((self, reply))
        self.inbox.put((self, None))


@dataclass
class _Job:
    place: int
    since: float
    finding: Finding | None = None


class Pool:
    """Several threads may run at once; each borrows workers of its own."""

    def __init__(self) -> None:
        self._idle: list[_Worker] = []
        self._all: set[_Worker] = set()
        self._lock = threading.Lock()

    def run(
        self, tasks: Sequence[bytes], limits: Limits, *, workers: int, paths: Sequence[str] = ()
    ) -> Generator[tuple[int, Reply], None, None]:
        """The last reply to each pickled task, with its place, as they finish. Closing this kills the busy workers.

        `paths` are for an author's code. Its workers end with the run, lest a later one meet modules since edited.
        """
        inbox: SimpleQueue[tuple[_Worker, Reply | None]] = SimpleQueue()
        busy: dict[_Worker, _Job] = {}
        waiting, used = list(reversed(range(len(tasks)))), set[_Worker]()
        surroundings = ([*sys.path, *paths], os.environ | _ENVIRONMENT, os.getcwd()) if paths else None
        try:
            while waiting or busy:
                while waiting and len(busy) < workers:
                    worker = self._borrow()
                    busy[worker] = job = _Job(waiting.pop(), time.monotonic())
                    worker.listen(inbox)
                    used.add(worker)
                    if worker.ready:
                        worker.send(tasks[job.place], limits.seconds, surroundings)
                with suppress(Empty):
                    worker, reply = inbox.get(timeout=min(_POLL_SECONDS, limits.seconds))
                    if worker not in busy:
                        continue
                    job = busy[worker]
                    if reply is None:
                        yield self._stop(worker, busy, f"its process ended with code {worker.process.wait()}")
                    elif not worker.ready:
                        worker.ready, job.since = True, time.monotonic()
                        worker.send(tasks[job.place], limits.seconds, surroundings)
                    elif reply.done:
                        del busy[worker]
                        worker.ran_authors_code |= surroundings is not None
                        self._return(worker, limits, job)
                        yield job.place, replace(reply, finding=_latest(job.finding, reply.finding))
                    else:
                        job.finding = reply.finding
                for worker, job in list(busy.items()):
                    if inbox.empty() and (why := _overrun(worker, job, limits)):
                        yield self._stop(worker, busy, why)
        finally:
            with self._lock:
                spent = [worker for worker in self._idle if worker in used and worker.ran_authors_code]
                self._idle = [worker for worker in self._idle if worker not in spent]
            for worker in (*busy, *spent):
                self._discard(worker)

    def close(self) -> None:
        for worker in list(self._all):
            self._discard(worker)

    def _borrow(self) -> _Worker:
        with self._lock:
            while self._idle:
                if (worker := self._idle.pop()).process.poll() is None:
                    return worker
                self._discard(worker)
            self._all.add(worker := _Worker())
            return worker

    def _return(self, worker: _Worker, limits: Limits, job: _Job) -> None:
        """One that has grown large is not kept, lest the next claim be blamed for its memory."""
        if time.monotonic() - job.since > _POLL_SECONDS and worker.memory() > limits.memory // 2:
            self._discard(worker)
        else:
            self._idle.append(worker)

    def _discard(self, worker: _Worker) -> None:
        self._all.discard(worker)
        worker.kill()

    def _stop(self, worker: _Worker, busy: dict[_Worker, _Job], why: str) -> tuple[int, Reply]:
        job = busy.pop(worker)
        self._discard(worker)
        return job.place, Reply(_latest(job.finding, Finding(Verdict.UNKNOWN, reason=why, interrupted=True)), True)


def _latest(first: Finding | None, last: Finding | None) -> Finding | None:
    """A verdict stands even if the search for its mend is cut short."""
    return replace(first, interrupted=True) if first and last and last.interrupted else last or first


def _overrun(worker: _Worker, job: _Job, limits: Limits) -> str | None:
    spent = time.monotonic() - job.since
    if not worker.ready:
        return "its process did not start" if spent > _START_SECONDS else None
    if spent > limits.seconds:
        return f"the time limit of {limits.seconds:g} s was reached"
    if spent > _POLL_SECONDS and worker.memory() > limits.memory:
        return f"the memory limit of {limits.memory >> 20} MB was reached"
    return None


def cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def shared_pool() -> Pool:
    """The pool that outlives a call, so that the next finds warm workers. It holds nothing that affects a verdict."""
    return _pool_of(os.getpid())


@cache
def _pool_of(owner: int) -> Pool:
    pool = Pool()
    atexit.register(lambda: pool.close() if owner == os.getpid() else None)
    return pool
