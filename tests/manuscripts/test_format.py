"""The comment syntax is promised for good: the stored samples keep their verdicts."""

import subprocess
import sys
from pathlib import Path

import pytest

import symderiv
from symderiv.readers.manuscript.comments import KEYWORDS

FORMATS = Path(__file__).parents[1] / "formats"
VERDICTS = [
    *"proved proved proved proved refuted".split(),  # let
    *"assumed defined proved".split(),  # random, assume, define
    *"assumed assumed assumed assumed proved proved proved".split(),  # independent, normal
    *"defined proved assumed assumed assumed proved".split(),  # function, matrix
    *"assumed proved proved refuted proved proved".split(),  # an assumed display, approx
    *"defined refuted".split(),  # kernel, skip, off, on
]


@pytest.mark.parametrize("name", ["manuscript-1.tex", "manuscript-1.md"])
def test_format_1_keeps_its_verdicts(name):
    assert [result.verdict for result in symderiv.verify(FORMATS / name)] == VERDICTS


def test_the_samples_use_every_declaration():
    text = "".join(path.read_text(encoding="utf-8") for path in FORMATS.glob("manuscript-*.tex"))
    assert [word for word in KEYWORDS if f"% symderiv: {word}" not in text] == []


def test_a_named_definition_becomes_a_kernel(written, tmp_path):
    text = r"\[ v = \sigma^2 + \tau^2 \] \[ \lambda = \sigma^2 / v \]"
    symderiv.build(written(text, r"let \sigma, \tau > 0", r"kernel \lambda as reliability"), out=tmp_path / "built")
    code = "from paper_kernels import reliability; print(reliability(sigma=2, tau=1))"
    assert float(subprocess.check_output([sys.executable, "-c", code], cwd=tmp_path / "built")) == pytest.approx(0.8)
