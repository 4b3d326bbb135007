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


@pytest.fixture(scope="session")
def audit():
    d = Derivation("An audit", name="audit")
    gamma1, v = d.symbol("gamma1", "> 0", "slope"), d.symbol("v", ">= 0", "variance of the error")
    bold, plain = d.symbol("b", latex=r"\boldsymbol{\beta}"), d.symbol("beta")
    d.section("Bias")
    small = d.assume("small", "v < 1/100")
    factor = d.define("factor", "gamma1/(gamma1^2 + v)", latex=r"\lambda", label="Eq.1")
    rough = d.approximation("rough", factor, 1 / gamma1, box={gamma1: (2, 2), v: (0, 1)}, within=0.1, label="Eq.19")
    d.erratum(rough, "The error is not small.", holds_if=["v = 0"], exactly=True, undermines=small)
    d.approximation("fixed", v, v**2, box={v: (3, 3)}, within=0.1, expect="refuted")
    d.limit("noiseless", factor, {v: 0})
    d.section("Other things")
    false = d.identity("false", v, 1, expect="refuted")
    d.identity("on_false", v**2, 1, given=[false])
    d.chain("steps", "(v + 1)^2", [("=", "v^2 + 2*v + 1", "expanding"), (">=", 1, "no term is negative")])
    d.define("bold", bold)
    d.define("plain", plain)
    d.index("j")
    d.define("tall", "sqrt((1 + v/(1 + sum(v^j, j, 1, 3)/gamma1))/2)")
    d.define("wide", "1/(" + " + ".join(f"v^{power}" for power in range(1, 30)) + " + 1)")
    return d


@pytest.fixture(scope="session")
def audited(audit, tmp_path_factory):
    assert symderiv.build(audit, out=(out := tmp_path_factory.mktemp("audit"))).passed
    return out / "audit"
