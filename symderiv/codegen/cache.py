"""The source of each kernel, kept on disk. A cache that cannot be read or written is as good as an empty one."""

import hashlib
import json
import os
import tempfile
from collections.abc import Callable
from contextlib import suppress
from functools import cache
from pathlib import Path

from symderiv.cache_folder import cache_folder
from symderiv.derivation.kernel_spec import KernelSpec

_ENGINE = ("algebra", "codegen", "evaluation", "functions", "laws", "provers")


def remembered(key: tuple[KernelSpec, str, bool], make: Callable[[], tuple[str, list[str]]]) -> tuple[str, list[str]]:
    """A kernel's source and its warnings."""
    meanings = [variable.meaning for variable in key[0].context.variables]
    path = cache_folder() / "kernels" / f"{_digest(repr([_engine(), key, meanings]))}.json"
    with suppress(OSError, ValueError, TypeError):
        digest, source, messages = json.loads(path.read_bytes())
        if digest == _digest(source + path.name):
            return source, messages
    source, messages = make()
    with suppress(OSError):
        path.parent.mkdir(mode=0o700, parents=True, exist_ok=True)
        with tempfile.NamedTemporaryFile("w", dir=path.parent, delete=False) as file:
            json.dump([_digest(source + path.name), source, messages], file)
        os.replace(file.name, path)
    return source, messages


def _digest(text: str) -> str:
    return hashlib.sha256(ascii(text).encode()).hexdigest()[:32]


@cache
def _engine() -> str:
    digest, root = hashlib.sha256(), Path(__file__).parents[1]
    for file in sorted(file for folder in _ENGINE for kind in ("*.py", "*.R") for file in (root / folder).rglob(kind)):
        digest.update(file.read_bytes())
    return digest.hexdigest()
