"""Running an author's Python file or package, and finding the derivation in it."""

import gc
import importlib
import re
import sys
import traceback
from collections.abc import Callable, Iterator
from contextlib import contextmanager, redirect_stdout
from pathlib import Path
from types import ModuleType

from symderiv.derivation.document import Document
from symderiv.errors import InputError

_ENGINE = Path(__file__).parents[2]


def read_module(module: str, name: str) -> Document:
    """An installed paper."""
    return _document(lambda: importlib.import_module(module), module, name)


def read_python(path: Path) -> Document:
    """A file, or a package's folder. It runs afresh each time, with the modules beside it importable."""
    path = path.resolve()
    if path.is_dir() and not (path / "__init__.py").is_file():
        raise InputError(f"{path} is a folder with no __init__.py; name a Python file, a package or a manuscript")
    path = path.parent if path.name == "__init__.py" else path
    root, parts = path.parent, [path.stem]
    while (root / "__init__.py").is_file():
        root, parts = root.parent, [root.name, *parts]
    with _importable(root, parts[0] if path.is_dir() or len(parts) > 1 else None):
        return _document(lambda: _run(path, parts), str(path), identifier(path.stem))


def identifier(stem: str) -> str:
    """A file's name as a package's."""
    name = re.sub(r"\W+", "_", stem, flags=re.ASCII).strip("_")
    return name if name[:1].isalpha() else f"derivation_{name}".rstrip("_")


def _run(path: Path, parts: list[str]) -> ModuleType:
    if path.is_dir() or len(parts) > 1:
        return importlib.import_module(".".join(parts))
    # A name of its own, so that a file called `statistics.py` neither hides nor is hidden by a library.
    module = sys.modules["_derivation"] = ModuleType("_derivation")
    module.__file__ = str(path)
    exec(compile(path.read_bytes(), path, "exec"), vars(module))
    return module


@contextmanager
def _importable(root: Path, package: str | None) -> Iterator[None]:
    """Let the folder be imported from, and forget the author's modules afterwards so that an edit is seen."""
    hidden = {name: sys.modules.pop(name) for name in list(sys.modules) if name.partition(".")[0] == package}
    before, wrote_bytecode = set(sys.modules), sys.dont_write_bytecode
    sys.path.insert(0 if package else len(sys.path), str(root))
    sys.dont_write_bytecode = True  # an edit within the same second, of the same length, would go unseen
    importlib.invalidate_caches()
    try:
        yield
    finally:
        sys.dont_write_bytecode = wrote_bytecode
        sys.path.remove(str(root))
        for name in [name for name in sys.modules if name not in before and _is_authors(name, root)]:
            del sys.modules[name]
        sys.modules.update(hidden)


def _is_authors(name: str, root: Path) -> bool:
    top, file = name.partition(".")[0], Path(getattr(sys.modules[name], "__file__", None) or "")
    own = file == root / f"{top}.py" or file.is_relative_to(root / top)
    return name == "_derivation" or (own and top != "symderiv")


@contextmanager
def _rarely_collecting() -> Iterator[None]:
    """SymPy and a derivation make many objects that all stay, so collecting at the usual rate only costs time."""
    usual = gc.get_threshold()
    gc.set_threshold(200_000, *usual[1:])
    try:
        yield
    finally:
        gc.set_threshold(*usual)


def _document(run: Callable[[], ModuleType], place: str, name: str) -> Document:
    try:
        with _rarely_collecting(), redirect_stdout(sys.stderr):  # an author's print must not spoil --json
            module = run()
    except (Exception, SystemExit) as error:
        raise InputError(_explained(error, place)) from None
    from symderiv.readers.python.derivation import Statements

    found = {id(value): value for value in vars(module).values() if isinstance(value, Statements)}
    if len(found) != 1:
        raise InputError(f"{place} must hold one Derivation, as in d = Derivation(title); it has {len(found)}")
    return found.popitem()[1]._document(name)


def _explained(error: BaseException, place: str) -> str:
    """The error at the last line that is the author's, not a library's."""
    if isinstance(error, SyntaxError):
        return f"{error.filename or place}:{error.lineno or 1}: {type(error).__name__}: {error.msg}"
    frames = [f for f in traceback.extract_tb(error.__traceback__) if not Path(f.filename).is_relative_to(_ENGINE)]
    libraries = ("<frozen", sys.prefix, sys.base_prefix)
    frames = [frame for frame in frames if not frame.filename.startswith(libraries)] or frames
    where = f"{frames[-1].filename}:{frames[-1].lineno}" if frames else place
    return f"{where}: {error}" if isinstance(error, InputError) else f"{where}: {type(error).__name__}: {error}"
