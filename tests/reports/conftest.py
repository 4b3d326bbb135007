import shutil
import subprocess

import pytest
from sympy import Eq, exp

import symderiv
from symderiv import Derivation

AWKWARD = r"R&D 5% a_b #1 $x$ ~^ \input{secret} }{ <script>window.ran=1</script> ]]> σ² Müller 漢"


@pytest.fixture(scope="session")
def awkward():
    return AWKWARD


@pytest.fixture(scope="session")
def sample():
    """Each kind of thing that a report shows, with awkward text wherever an author may put text."""
    d = Derivation(AWKWARD, name="sample", citation=AWKWARD, note=AWKWARD)
    x, y = d.symbol("x", "> 0", AWKWARD), d.symbol("long_name", "real", "a shift")
    d.section(AWKWARD, AWKWARD)
    one = d.assume("one", Eq(y, 1), AWKWARD)
    share = d.define("share", x / (x + 1), AWKWARD, latex=r"\lambda", kernel=True, note=AWKWARD, label=AWKWARD)
    d.chain("steps", (x + y) ** 2, [("=", (x + 1) ** 2, AWKWARD, one), (">=", 4 * x, "a square")], "Chain")
    d.limit("half", share, {x: 1}, "At one")
    d.erratum(d.identity("lost_two", (x + 1) ** 2, x**2 + x + 1, "Lost factor"), AWKWARD, corrected=x**2 + 2 * x + 1)
    d.approximation("linear", exp(x), 1 + x, "First order", small=x, order=2)
    d.identity("wide", (x + y) ** 30, ((x + y) ** 30).expand(), "Very wide " + "w" * 200)
    d.simulation("simulated", 1, lambda seed: (1.01, 0.01), AWKWARD)
    d.remark("prose", AWKWARD, AWKWARD)
    return d


@pytest.fixture(scope="session")
def report(sample, tmp_path_factory):
    out = tmp_path_factory.mktemp("report")
    assert symderiv.build(sample, out=out).passed
    return out / "sample"


@pytest.fixture
def typeset(program, tmp_path):
    """Compiles a file among copies of a folder's, and gives the log and the pages' text."""

    def run(folder, name="appendix", text=None, runs=1):
        shutil.copytree(folder, tmp_path / "tex", dirs_exist_ok=True)
        if text:
            (tmp_path / f"tex/{name}.tex").write_text(text)
        words = [program("pdflatex"), "-interaction=nonstopmode", "-halt-on-error", name]
        for _ in range(runs):
            log = subprocess.run(words, cwd=tmp_path / "tex", capture_output=True, text=True, errors="replace").stdout
        pages = subprocess.run([program("pdftotext"), tmp_path / f"tex/{name}.pdf", "-"], capture_output=True)
        return log, pages.stdout.decode().split("\f")

    return run
