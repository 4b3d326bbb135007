"""C source turned into a loaded library, through a cache on disk."""

import ctypes
import hashlib
import os
import platform
import shlex
import shutil
import subprocess
import tempfile
from contextlib import suppress
from functools import cache
from pathlib import Path

# No fast-math and no contraction: the order of operations is what makes a form stable.
_FLAGS = ("-O2", "-shared", "-fPIC", "-fno-math-errno", "-ffp-contract=off", "-w")


class CompilerError(RuntimeError):
    """There is no C compiler, or it failed."""


@cache
def header(name: str) -> str:
    return (Path(__file__).parent / name).read_text(encoding="utf-8")


def library(source: str) -> ctypes.CDLL:
    return _library(source, _command(os.environ.get("CC", ""), os.environ.get("PATH")))


@cache
def _command(wanted: str, folders: str | None) -> tuple[str, ...]:
    chosen = _words(wanted, folders)
    for name, *rest in [chosen] if chosen else [["cc"], ["gcc"], ["clang"]]:
        if path := shutil.which(name, path=folders):
            native = "-march=native" if platform.machine().lower() in ("x86_64", "amd64") else "-O2"
            # A launcher such as ccache is followed by its compiler. The user's options come last, and so win.
            options = next((place for place, word in enumerate(rest) if word.startswith("-")), len(rest))
            return path, *rest[:options], native, *_FLAGS, *rest[options:]
    missing = f"CC names {chosen[0]}, which was not found" if chosen else "none of cc, gcc and clang is on the PATH"
    raise CompilerError(f'the C target needs a C compiler, but {missing}. Install gcc or clang, or use target="numpy"')


def _words(command: str, folders: str | None) -> list[str]:
    """A backslash is no escape, and the path of the program may hold spaces without being quoted."""
    lexer = shlex.shlex(command, posix=True)
    lexer.whitespace_split, lexer.escape, lexer.commenters = True, "", ""
    try:
        words = list(lexer)
    except ValueError:
        words = command.split()
    count = next((n for n in range(len(words), 1, -1) if shutil.which(" ".join(words[:n]), path=folders)), 1)
    return [" ".join(words[:count]), *words[count:]] if words else []


@cache
def _library(source: str, command: tuple[str, ...]) -> ctypes.CDLL:
    key = hashlib.sha256("\0".join([source, *command, _processor()]).encode()).hexdigest()[:32]
    kept = _folder() / f"{key}.so"
    with suppress(OSError):  # loading a file that was cut short would crash the process
        if _digest(kept) == kept.with_suffix(".sha256").read_bytes():
            return ctypes.CDLL(str(kept))
    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as folder:
        built = Path(folder) / kept.name
        _compile(source, command, built)
        with suppress(OSError):  # a cache that cannot be written only costs time
            _keep(built, kept)
            return ctypes.CDLL(str(kept))
        return ctypes.CDLL(str(built))


def _compile(source: str, command: tuple[str, ...], built: Path) -> None:
    built.with_suffix(".c").write_text(source, encoding="utf-8")
    run = subprocess.run([*command, built.with_suffix(".c"), "-o", built, "-lm"], capture_output=True)
    if run.returncode or not built.exists():
        said = run.stderr.decode(errors="replace")[-1000:]
        raise CompilerError(
            f'the C compiler {command[0]} failed; set CC to gcc or clang, or use target="numpy"\n{said}'
        )


def _keep(built: Path, kept: Path) -> None:
    kept.parent.mkdir(parents=True, exist_ok=True)
    with tempfile.TemporaryDirectory(dir=kept.parent) as folder:  # so that no other process sees half a file
        os.replace(shutil.copy(built, folder), kept)
    kept.with_suffix(".sha256").write_bytes(_digest(built))


def _digest(path: Path) -> bytes:
    return hashlib.sha256(path.read_bytes()).hexdigest().encode()


def _folder() -> Path:
    usual = Path(os.environ.get("XDG_CACHE_HOME") or os.path.expanduser("~/.cache")) / "symderiv"
    return Path(os.environ.get("SYMDERIV_CACHE") or usual) / "kernels"


def _processor() -> str:
    """A home folder may be shared by machines whose instructions differ."""
    with suppress(OSError), open("/proc/cpuinfo") as lines:
        return next((line for line in lines if line.startswith(("flags", "Features"))), platform.machine())
    return platform.node()
