import json
import shutil
import sys
from dataclasses import dataclass
from pathlib import Path
from textwrap import dedent

import pytest

from symderiv.cli import main

SHARED = Path(__file__).resolve().parents[2] / "shared"


def pytest_collection_modifyitems(items):
    """The test that verifies the whole paper is by far the longest, so it starts first."""
    items.sort(key=lambda item: item.path.name != "test_generated.py")


@pytest.fixture(scope="session")
def shared():
    if not SHARED.is_dir():
        pytest.skip("needs the outside material in ../shared")
    return SHARED


@pytest.fixture(scope="session", autouse=True)
def private_cache(tmp_path_factory):
    """Keep the tests away from the user's cache of verdicts and compiled kernels."""
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("SYMDERIV_CACHE", str(tmp_path_factory.mktemp("cache")))
        yield


@pytest.fixture(scope="session")
def checkout():
    return Path(__file__).resolve().parents[1]


@pytest.fixture(scope="session")
def program():
    """The path of a program, without which the test is skipped."""
    return lambda name: shutil.which(name) or pytest.skip(f"needs {name} on the PATH")


@dataclass
class Ran:
    code: int
    out: str
    err: str

    @property
    def json(self):
        return json.loads(self.out)


@pytest.fixture
def command(tmp_path, monkeypatch, capsys):
    """Runs `symderiv` in this process, in an empty folder. Any exception but an exit fails the test."""
    monkeypatch.chdir(tmp_path)

    def run(*words):
        monkeypatch.setattr(sys, "argv", ["symderiv", *map(str, words)])
        with pytest.raises(SystemExit) as ended:
            main()
        return Ran(ended.value.code or 0, *capsys.readouterr())

    return run


@pytest.fixture
def derivation_file(tmp_path):
    """Writes a derivation in x > 0 and a real y, whose own lines start at line 6."""

    def write(lines, name="mine.py"):
        opening = (
            "from sympy import *\nfrom symderiv import Cov, Derivation, E, Var\nd = Derivation('Mine')\n"
            "x = d.symbol('x', '> 0', 'a size')\ny = d.symbol('y', 'real', 'a shift')\n"
        )
        (tmp_path / name).write_text(opening + dedent(lines).lstrip("\n"), encoding="utf-8")
        return tmp_path / name

    return write
