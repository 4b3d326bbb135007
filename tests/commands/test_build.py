import os
import subprocess
import sys

import pytest

GOOD = "d.define('share', x / (x + 1), kernel=True)\n"
OTHER = "d.define('share', x / (x + 2), kernel=True)\n"


def contents(folder):
    return {path: path.read_bytes() for path in folder.rglob("*") if path.is_file()}


@pytest.fixture
def built(command, derivation_file, tmp_path):
    assert command("build", derivation_file(GOOD)).code == 0
    return contents(tmp_path / "generated")


def test_check_finds_stale_files_and_writes_nothing(built, command, derivation_file, tmp_path):
    assert command("build", "mine.py", "--check").code == 0
    ran = command("build", derivation_file(OTHER), "--check", "--json")
    assert ran.code == 1 and "mine/appendix.tex" in ran.json["stale"]
    assert contents(tmp_path / "generated") == built


def test_compared_files_hold_no_absolute_path(built, tmp_path):
    assert not [path for path, content in built.items() if str(tmp_path).encode() in content]


def test_a_failed_verdict_leaves_the_earlier_output(built, command, derivation_file, tmp_path):
    assert command("build", derivation_file(OTHER + "d.identity('wrong', x, 1)")).code == 1
    assert contents(tmp_path / "generated") == built


@pytest.mark.parametrize("trouble", [KeyboardInterrupt(), OSError(28, "No space left on device")])
def test_a_build_cut_short_leaves_the_earlier_output(built, command, derivation_file, tmp_path, monkeypatch, trouble):
    replace, moved = os.replace, []

    def failing(source, target):
        if str(source).endswith(".new") and (moved.append(source) or len(moved) == 3):
            raise trouble
        replace(source, target)

    monkeypatch.setattr(os, "replace", failing)
    assert command("build", derivation_file(OTHER)).code != 0
    assert len(moved) == 3 and contents(tmp_path / "generated") == built


def test_a_file_of_someone_elses_is_never_overwritten(built, command, derivation_file, tmp_path):
    own = tmp_path / "generated/mine/macros.tex"
    own.write_text("my own work")
    ran = command("build", derivation_file(OTHER))
    assert ran.code == 2 and "macros.tex was not generated" in ran.err
    assert contents(tmp_path / "generated") == built | {own: b"my own work"}


def test_a_dropped_kernel_goes_and_other_files_stay(built, command, derivation_file, tmp_path):
    notes = tmp_path / "generated/mine_kernels/notes.txt"
    notes.write_text("mine")
    assert command("build", derivation_file("d.define('share', x)")).code == 0
    assert list(contents(notes.parent)) == [notes]


def test_pdf_without_tex_says_what_to_install(command, derivation_file, monkeypatch):
    monkeypatch.setenv("PATH", "")
    ran = command("build", derivation_file(GOOD), "--pdf")
    assert ran.code == 2 and "texlive" in ran.err


KILLED = """
import os, sys
from symderiv.api import staging
replace, moved = os.replace, []
os.replace = lambda *paths: os._exit(9) if moved.append(paths) or len(moved) == 3 else replace(*paths)
if sys.argv[2] == "alone":
    staging.subprocess.Popen = lambda *words, **options: open(os.devnull)
staging.swap_in(staging.Path(sys.argv[1]), dict.fromkeys(["mine/new", "mine/macros.tex", "mine/appendix.tex"], b""), [])
"""


@pytest.mark.parametrize("company", ["guarded", "alone"])
def test_a_build_that_is_killed_leaves_the_earlier_output(company, built, command, tmp_path):
    out = tmp_path / "generated"
    # The guard shares the pipe, so this waits for it too.
    assert subprocess.run([sys.executable, "-c", KILLED, out, company], capture_output=True).returncode == 9
    if company == "alone":
        assert contents(out) != built
        assert command("build", "mine.py").code == 0
    assert contents(out).keys() == built.keys()
    assert (out / "mine/macros.tex").read_bytes() == built[out / "mine/macros.tex"]


def test_two_derivations_with_one_name_do_not_overwrite_each_other(built, command, derivation_file, tmp_path):
    (tmp_path / "other").mkdir()
    ran = command("build", other := derivation_file(OTHER, "other/mine.py"))
    assert ran.code == 2 and "holds the output of" in ran.err
    assert contents(tmp_path / "generated") == built
    (tmp_path / "mine.py").unlink()
    assert command("build", other).code == 0
