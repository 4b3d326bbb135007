"""The paper's kernels, freshly generated."""

import json
import subprocess
import sys

import mpmath
import numpy as np
import pytest

from symderiv.codegen import kernels
from symderiv.codegen.measurement.points import seeded_points
from symderiv.codegen.signature import arguments_of

mp = mpmath.MPContext()
mp.prec = 300


@pytest.fixture(scope="module")
def paper_in_r(r, paper_files):
    return r.load(paper_files["exposure_error/kernels.R"])


@pytest.fixture(params=["numpy", "c", "r"])
def call(request, paper_kernels):
    if request.param == "r":
        r, environment = request.getfixturevalue("r"), request.getfixturevalue("paper_in_r")
        return lambda name, **arguments: r.call(f"{environment}${name}", **arguments)
    if request.param == "c":
        request.getfixturevalue("compiler")
    return lambda name, **arguments: getattr(paper_kernels, name).using(target=request.param)(**arguments)


@pytest.mark.filterwarnings("ignore:.*as printed")
def test_the_equations_give_the_reference_values(paper_kernels, shared):
    rows = [json.loads(line) for line in (shared / "paper" / "equation_values.jsonl").read_text().splitlines()]
    assert {row["equation"] for row in rows} == {f"eq{number}" for number in range(1, 21)}
    for row in rows:
        assert paper_kernels.EQUATIONS[row["equation"]](**row["arguments"]) == pytest.approx(row["value"], rel=1e-13)


def test_every_kernel_is_within_16_ulps(paper):
    found = {spec.name: kernels.accuracy(spec, points=12) for spec in paper.kernels}
    assert {
        name: str(accuracy) for name, accuracy in found.items() if accuracy.loses_digits or not accuracy.points
    } == {}


@pytest.mark.filterwarnings("ignore:.*as printed")
def test_r_agrees_with_python_on_every_kernel(paper, paper_kernels, r, paper_in_r):
    for spec in paper.kernels:
        in_r, compared = f"(function(...) suppressWarnings({paper_in_r}${spec.name}(...)))", 0
        points = list(seeded_points(arguments_of(spec.formula.unnamed(), spec.context), frozenset(), 60))[::6]
        for point in points:  # those of moderate size
            matrices = {name: np.array(point.arguments[name]) for name in point.matrices}
            try:
                expected = np.ravel(getattr(paper_kernels, spec.name)(**point.arguments))
            except ValueError:
                with pytest.raises(ValueError, match="must"):
                    r.call(in_r, **point.arguments | matrices)
                continue
            np.testing.assert_allclose(r.call(in_r, **point.arguments | matrices), expected, 1e-11, err_msg=spec.name)
            compared += 1
        assert compared, spec.name


def test_an_equation_that_is_wrong_as_printed_warns(paper_kernels, r, paper_in_r):
    for key in ("eq15", "eq16", "eq17", "eq18"):
        kernel = paper_kernels.EQUATIONS[key]
        arguments = {name: 2 if name == "sides" else 0.5 for name in kernel.definition.declarations}
        with pytest.warns(paper_kernels.ErratumWarning, match="erratum .*; use ") as caught:
            kernel(**arguments)
        assert caught[0].filename == __file__
        assert hasattr(paper_kernels, str(caught[0].message).split()[-1].rstrip("."))
        with pytest.raises(UserWarning, match="as printed"):
            r.call(f"{paper_in_r}$EQUATIONS${key}", **arguments)


def test_eq2_at_a_level_of_1e_minus_20(call):
    z = mp.sqrt(2) * (mp.erfinv(1 - mp.mpf(1e-20)) + mp.erfinv(2 * mp.mpf(0.8) - 1))
    found = call("sample_size_unadjusted", theta=0.5, sigma2=2, alpha=1e-20, power=0.8, sides=2)
    assert found == pytest.approx(float(2 * z**2), rel=2e-15)


def exact_statistics(theta, rows):
    totals = dict.fromkeys(["log_likelihood", "score", "information", "mean_within_set_variance"], mp.zero)
    for row in rows:
        x = [mp.mpf(value) for value in row]
        s0, s1, s2 = (mp.fsum(value**k * mp.exp(theta * value) for value in x) for k in range(3))
        variance = mp.fsum((value - mp.fsum(x) / len(x)) ** 2 for value in x) / len(x)
        shares = theta * x[0] - mp.log(s0), x[0] - s1 / s0, s2 / s0 - (s1 / s0) ** 2, variance / len(rows)
        totals = {name: total + share for (name, total), share in zip(totals.items(), shares, strict=True)}
    return totals


@pytest.mark.parametrize(("theta", "mean", "sd"), [(0.3, 0, 1), (1, 1e3, 1), (-1, 0, 1e3), (0.3, 1e8, 1), (0, 1e8, 1)])
def test_matched_sets_far_from_zero(call, theta, mean, sd):
    random = np.random.default_rng(1)
    rows = [random.normal(mean, sd, size).tolist() for size in random.integers(2, 7, 30)]
    with mp.workprec(4000 if sd > 1 else 300):
        exact = exact_statistics(theta, rows)
    for name, value in exact.items():
        found = call(name, x=rows, **{} if name == "mean_within_set_variance" else {"theta": theta})
        assert found == pytest.approx(float(value), rel=1e-14, abs=0), name


def test_a_large_table_of_sets_is_the_sum_of_its_parts(paper_kernels, target):
    table = np.random.default_rng(2).normal(1e8, 1, (100, 5))
    found = paper_kernels.information.using(target=target)(theta=0.3, x=np.tile(table, (700, 1)))
    assert found == pytest.approx(700 * float(exact_statistics(0.3, table)["information"]), rel=1e-14)


def test_the_package_stands_alone_and_loads_little(paper_files, written):
    script = """if True:
        import sys, exposure_error_kernels as kernels
        assert kernels.__file__.startswith(sys.argv[1])
        assert kernels.standard_error(n=[4], sigma2=1, r2=0) == 0.5
        print(*{"sympy", "symderiv", "scipy", "mpmath", "pandas", "subprocess"} & set(sys.modules))"""
    folder = written(paper_files)
    run = subprocess.run([sys.executable, "-c", script, folder], cwd=folder, capture_output=True, text=True)
    assert (run.stdout.strip(), run.stderr) == ("", "")
