"""Names and descriptions stay text, and the output repeats byte for byte."""

import os
import pickle
import subprocess
import sys

import numpy as np
import pytest
import sympy

import symderiv
from symderiv.algebra.context import Context, Variable
from symderiv.algebra.domain import POSITIVE
from symderiv.algebra.term import call, sym
from symderiv.codegen import kernels
from symderiv.derivation.kernel_spec import KernelSpec

NAMES = "lambda lambda_ np T if c sum special kernel function NA double out step0 exp self l _x σ".split()
HOSTILE = 'a "quote", """three""", a back\\slash \\N{x}, */ #\' @export %} `r 1` \r\nraise SystemExit\0 \\'


def test_awkward_names_are_arguments_in_every_target(kernel, request):
    symbols = [sympy.Symbol(name) for name in NAMES]
    function = kernel(sympy.sqrt(sum(place * symbol for place, symbol in enumerate(symbols, 1))))
    in_r = {"_x": "x", "σ": "sigma"} if request.node.callspec.id == "r" else {}
    for kind in (float, np.atleast_1d):
        values = {in_r.get(name, name): kind(float(place)) for place, name in enumerate(NAMES, 1)}
        assert function(**values) == pytest.approx(sum(place**2 for place in range(1, len(NAMES) + 1)) ** 0.5)


def test_a_keyword_is_spelt_with_an_underscore_and_named_as_declared():
    function = symderiv.kernel("1/lambda", {"lambda": "> 0"})
    assert function(lambda_=2) == function(**{"lambda": 2}) == 0.5
    with pytest.raises(ValueError, match="lambda must be > 0"):
        function(lambda_=0)


@pytest.fixture(scope="module")
def hostile_files():
    context = Context((Variable("x", POSITIVE, meaning=HOSTILE),), (call("lt", sym("x"), 9),))
    specs = [
        KernelSpec(name, call("sqrt", sym("x")), context, HOSTILE, HOSTILE, HOSTILE, f'{name}"\\', "", (HOSTILE,))
        for name in ("sqrt", "if", "np", "float", "EQUATIONS")
    ]
    return kernels.package_files("odd", HOSTILE, specs)


def test_descriptions_stay_text_in_python(hostile_files, written, imported, target):
    package = imported(written(hostile_files) / "odd_kernels")
    assert [function.using(target=target)(x=[4]) for function in package.EQUATIONS.values()] == [2] * 5
    assert 'quote", """three""", a back\\slash \\N{x}, */' in package.sqrt.__doc__


def test_descriptions_stay_text_in_r(hostile_files, r):
    environment = r.load(hostile_files["odd/kernels.R"])
    assert r.evaluate(f"sapply({environment}$EQUATIONS, function(f) f(x = 4))").tolist() == [2] * 5


def test_generated_packages_pass_ruff(paper_files, hostile_files, written, request):
    pytest.importorskip("ruff")
    folder = written(paper_files | hostile_files)
    command = [sys.executable, "-m", "ruff", "check", "--no-cache", "--config", request.config.inipath, folder]
    run = subprocess.run(command, capture_output=True, text=True)
    assert run.returncode == 0, run.stdout


def test_the_source_does_not_depend_on_the_hash_seed_or_on_earlier_kernels():
    texts = [
        "1/sqrt(x) - 1/sqrt(x + y)",
        "log(exp(a) + exp(b))",
        "sum(x[j]*exp(x[j]), j, 1, n)/sum(exp(x[j]), j, 1, n)",
    ]
    symbols = [{}, {}, {"x[j]": "real", "n": "integer >= 1"}]
    calls = list(zip(texts, symbols, strict=True))
    script = f"import symderiv; print(ascii([symderiv.kernel(*call).source for call in {calls[::-1]}][::-1]))"
    run = subprocess.run([sys.executable, "-c", script], env=os.environ | {"PYTHONHASHSEED": "7"}, capture_output=True)
    assert run.stdout.decode().strip() == ascii([symderiv.kernel(*call).source for call in calls])


def test_a_packages_kernel_can_be_sent_to_another_process(paper_kernels):
    assert pickle.loads(pickle.dumps(paper_kernels.power)) is paper_kernels.power
