"""Each page's examples run in order, in one empty folder.

A block that opens with the comment `file: NAME` is written to that file. A `python` block is run. In a `console` block
each `$ command` is run, and every line shown under it must be in its output; `...` stands for anything.
"""

import os
import re
import shlex
import subprocess
import sys
from pathlib import Path

import pytest

ROOT = Path(__file__).resolve().parents[2]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").rglob("*.md"))]
BLOCK = re.compile(r"^```(\w*)\n(.*?)^```$", re.M | re.S)
each_page = pytest.mark.parametrize("page", PAGES, ids=lambda page: page.relative_to(ROOT).as_posix())


def output_of(line, command):
    if line.startswith("symderiv ") and not set("|>;&") & set(shlex.split(line)):
        ran = command(*shlex.split(line)[1:])  # in this process, whose workers are warm
        return ran.code, ran.out + ran.err
    path = os.pathsep.join([str(Path(sys.executable).parent), os.environ["PATH"]])
    ran = subprocess.run(line, shell=True, capture_output=True, text=True, env=os.environ | {"PATH": path})
    return ran.returncode, ran.stdout + ran.stderr


def run_console(text, command):
    for example in re.split(r"^\$ ", text.replace("\\\n", " "), flags=re.M)[1:]:
        line, *shown = example.splitlines()
        code, output = output_of(line, command)
        assert code == 0 or shown, f"{line}\n{output}"
        for piece in (piece for expected in shown for piece in expected.split("...")):
            assert " ".join(piece.split()) in " ".join(output.split()), f"{line}\n{output}"


@each_page
def test_examples_run(page, command, monkeypatch, tmp_path):
    monkeypatch.setattr(sys, "path", [*sys.path, ""])
    namespace = {"__name__": "__main__"}
    for language, text in BLOCK.findall(page.read_text(encoding="utf-8")):
        if named := re.match(r"(?:#|%|<!--) file: (\S+)", text):
            (tmp_path / named[1]).parent.mkdir(exist_ok=True)
            (tmp_path / named[1]).write_text(text, encoding="utf-8")
        elif language == "python":
            exec(compile(text, str(page), "exec"), namespace)
        elif language == "console":
            run_console(text, command)


@each_page
def test_links_lead_somewhere(page):
    prose = re.sub(r"`[^`]*`", "", BLOCK.sub("", page.read_text(encoding="utf-8")))
    assert [link for link in re.findall(r"\]\(([^)#:]+)[)#]", prose) if not (page.parent / link).exists()] == []
