"""Findings kept between runs. The key is the whole task, and the engine with the libraries that it trusts."""

import hashlib
import os
import pickle
import sys
import tempfile
from contextlib import suppress
from functools import cache
from importlib import metadata
from pathlib import Path

from symderiv.cache_folder import cache_folder
from symderiv.derivation.questions import Simulated
from symderiv.derivation.verdict import Finding
from symderiv.verification.answers import Task
from symderiv.verification.footprint import stamp, stamps_within
from symderiv.verification.packed_run import PackedRun
from symderiv.verification.worker import Reply

_LIBRARIES = ("sympy", "mpmath", "python-flint", "z3-solver", "hypothesis")
_ENGINE = "algebra derivation evaluation functions laws provers readers refereeing verification".split()


@cache
def engine_digest() -> str:
    digest = hashlib.sha256(repr([sys.version_info[:2], *map(metadata.version, _LIBRARIES)]).encode())
    for folder in _ENGINE:
        for file in sorted((Path(__file__).parents[1] / folder).rglob("*.py")):
            digest.update(file.read_bytes())
    return digest.hexdigest()[:24]


def store(path: Path, content: object) -> None:
    """Whole or not at all."""
    with suppress(OSError):
        path.parent.mkdir(mode=0o700, parents=True, exist_ok=True)
        with tempfile.NamedTemporaryFile(dir=path.parent, delete=False) as file:
            try:
                pickle.dump(content, file)
                file.close()
                os.replace(file.name, path)
            finally:
                Path(file.name).unlink(missing_ok=True)


class FindingCache:
    """A cache that cannot be read or written is as good as an empty one."""

    def __init__(self) -> None:
        self._folder = cache_folder() / "verdicts" / engine_digest()
        self._files: dict[bytes, Path] = {}
        self._stamp = cache(stamp)  # simulations share most of their files

    def get(self, task: Task, pickled: bytes) -> Finding | None:
        with suppress(Exception):
            self._files[pickled] = self._file(task, pickled)  # before it runs, so that an edit meanwhile is seen
            finding, stamps = pickle.loads(self._files[pickled].read_bytes())
            if isinstance(finding, Finding) and all(self._stamp(kept[0]) == kept for kept in stamps):
                return finding
        return None

    def put(self, task: Task, pickled: bytes, reply: Reply) -> None:
        is_opaque = isinstance(task.question, Simulated) and task.question.inputs is None
        if reply.finding is None or reply.finding.interrupted or is_opaque:
            return
        store(self._files.get(pickled) or self._file(task, pickled), (reply.finding, reply.stamps))

    def _file(self, task: Task, pickled: bytes) -> Path:
        # A repr is the same for equal tasks, which a pickle need not be; but only a pickle holds a function's code.
        run = task.question.run if isinstance(task.question, Simulated) else None
        text = repr(task).encode() if run is None or isinstance(run, PackedRun) else pickled
        for name in task.question.inputs or () if isinstance(task.question, Simulated) else ():
            text += ascii(os.environ.get(name[1:]) if name.startswith("$") else stamps_within(name)).encode()
        return self._folder / hashlib.sha256(text).hexdigest()
