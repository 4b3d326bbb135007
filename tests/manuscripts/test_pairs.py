"""A wrong derivation is flagged where it is wrong, and its right twin is proved."""

import json
import re
from pathlib import Path

import pytest

import symderiv

_PARTS = re.split(r"^=== (\S+)\n", Path(__file__).with_name("pairs.txt").read_text(encoding="utf-8"), flags=re.M)
PAIRS = dict(zip(_PARTS[1::2], _PARTS[2::2], strict=True))
EDIT = re.compile("<<(.*?)@(.*?)>>")


def flagged(path):
    return {result._claim.line for result in symderiv.verify(path) if not result.passed}


@pytest.mark.parametrize("name", PAIRS)
def test_right_twin_is_proved(name, written):
    results = symderiv.verify(written(EDIT.sub(r"\1", PAIRS[name]), name=name))
    assert {"proved"} <= {result.verdict for result in results} <= {"proved", "defined", "assumed"}


@pytest.mark.parametrize("name", PAIRS)
def test_wrong_twin_is_flagged_at_the_edit(name, written):
    line = PAIRS[name].partition("<<")[0].count("\n") + 1
    # The sign before the edit may stand on the line above, and the edited side is also the next step's left side.
    assert set() < flagged(written(EDIT.sub(r"\2", PAIRS[name]), name=name)) <= {line - 1, line, line + 1}


def test_shared_pairs(shared):
    folder = shared / "manuscripts" / "cases"
    expected = json.loads((folder / "expected.json").read_text(encoding="utf-8"))
    for name, truth in sorted(expected.items())[::4]:  # benchmarks/manuscripts.py takes them all
        assert set() < flagged(folder / f"{name}.wrong.tex") <= set(truth["wrong_lines"]), name
        right = symderiv.verify(folder / f"{name}.right.tex")
        assert right.passed and right.counts["proved"] == truth["steps"], name
