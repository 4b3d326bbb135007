"""Replacing several files so that, however the process ends, all are old or all are new.

Everything is staged first, beside a copy of what it replaces, so that only renames remain. While those run, a journal
lists them. A second process waits for this one to end, and undoes them if the journal is still there; should that be
killed too, the next build does. It runs this file as a script, so the file imports nothing of symderiv.
"""

import os
import shutil
import subprocess
import sys
from collections.abc import Mapping, Sequence
from contextlib import suppress
from pathlib import Path

_PREFIX = ".symderiv-"


def swap_in(out: Path, files: Mapping[str, bytes], remove: Sequence[str]) -> None:
    # Not a temporary folder: on Windows, files that leave one stay readable by their owner alone.
    staging, names = out / f"{_PREFIX}{os.getpid()}-{os.urandom(4).hex()}", [*files, *remove]
    words = [sys.executable, "-I", "-S", __file__, str(staging)]
    with subprocess.Popen(words, stdin=subprocess.PIPE, start_new_session=True):
        try:
            staging.mkdir()
            for place, name in enumerate(names):
                if name in files:
                    (staging / f"{place}.new").write_bytes(files[name])
                if (out / name).exists():
                    shutil.copy2(out / name, staging / f"{place}.old")
            lines = (f"{'old' if (out / name).exists() else 'new'} {name}" for name in names)
            (staging / "draft").write_text("\n".join(lines), encoding="utf-8")
            (staging / "draft").rename(staging / "journal")
            for place, name in enumerate(names):
                if name in files:
                    (out / name).parent.mkdir(parents=True, exist_ok=True)
                    os.replace(staging / f"{place}.new", out / name)
                else:
                    (out / name).unlink()
            (staging / "journal").unlink()
        finally:
            _clear(staging)


def clear_abandoned(out: Path) -> None:
    """Undo and remove what builds that are no longer running have left."""
    import psutil

    for staging in out.glob(f"{_PREFIX}*"):
        owner = staging.name.removeprefix(_PREFIX).partition("-")[0]
        if staging.is_dir() and not staging.is_symlink() and not (owner.isdigit() and psutil.pid_exists(int(owner))):
            _clear(staging)


def _clear(staging: Path) -> None:
    with suppress(OSError):
        for place, line in enumerate((staging / "journal").read_text(encoding="utf-8").splitlines()):
            before, _, name = line.partition(" ")
            if not Path(name).is_absolute() and ".." not in Path(name).parts:
                with suppress(OSError):
                    path = staging.parent / name
                    os.replace(staging / f"{place}.old", path) if before == "old" else path.unlink()
    shutil.rmtree(staging, ignore_errors=True)


if __name__ == "__main__":
    sys.stdin.buffer.read()
    _clear(Path(sys.argv[1]))
