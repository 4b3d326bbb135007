import shutil
import subprocess

import numpy as np
import pandas as pd
import pytest

from exposure_error.simulation import Status, conditional_logistic
from exposure_error.simulation.fitter import fit_sets


@pytest.mark.parametrize(
    ("file", "terms", "case", "stratum", "estimate", "error"),
    [
        ("infert", ["spontaneous", "induced"], "case", "stratum",
         [1.98587551668, 1.40901163188], [0.352443539807, 0.360712436249]),
        ("glow11m", ["height", "weight"], "fracture", "pair",
         [-0.06249906798218, 0.00594718692846], [0.02530808063858, 0.00910127728139]),
    ],
)  # fmt: skip
def test_reference_fits(shared, file, terms, case, stratum, estimate, error):
    data = pd.read_csv(shared / "data" / f"{file}.csv")
    fit = conditional_logistic(data[terms], case=data[case].isin([1, "Yes"]), stratum=data[stratum])
    assert fit.estimate[0] == pytest.approx(estimate, rel=1e-8)
    assert fit.standard_error[0] == pytest.approx(error, rel=1e-8)


@pytest.mark.skipif(not shutil.which("Rscript"), reason="needs R")
def test_agrees_with_clogit_on_ragged_shuffled_sets(pilot, tmp_path):
    data = pilot.sample(frac=1, random_state=0)
    data.to_csv(tmp_path / "sets.csv", index=False)
    script = (
        "if (!require(survival, quietly = TRUE)) quit(status = 7);"
        "f <- clogit(case ~ x + z + strata(set_id), read.csv('sets.csv'), control = coxph.control(eps = 1e-11));"
        "cat(format(c(coef(f), sqrt(diag(vcov(f)))), digits = 15))"
    )
    r = subprocess.run(["Rscript", "-e", script], cwd=tmp_path, capture_output=True, text=True, check=False)
    if r.returncode == 7:
        pytest.skip("needs R's survival package")
    fit = conditional_logistic(data[["x", "z"]], case=data.case, stratum=data.set_id)
    assert [*fit.estimate[0], *fit.standard_error[0]] == pytest.approx(list(map(float, r.stdout.split())), rel=1e-8)


def pairs(differences):
    x = np.zeros((1, 1, 2, len(differences)))
    x[0, 0, 0] = differences
    return x


@pytest.mark.parametrize("unit", [1e-8, 1, 1e8])
def test_binary_pairs_give_the_ratio_of_discordant_ones_in_any_unit(unit):
    fit = fit_sets(unit * pairs([1] * 30 + [-1] * 10 + [0] * 5))
    assert fit.estimate[0, 0] * unit == pytest.approx(np.log(3), rel=1e-10)
    assert fit.standard_error[0, 0] * unit == pytest.approx((1 / 30 + 1 / 10) ** 0.5, rel=1e-8)


def test_each_failure_is_named_and_spoils_no_other_replicate():
    fits = fit_sets(np.concatenate([pairs(d) for d in ([1, 2, 3], [1, 2, 0], [0, 0, 0], [1, 1, -1])]))
    assert list(fits.status) == [Status.SEPARATED, Status.SEPARATED, Status.SINGULAR, Status.CONVERGED]
    assert np.isnan(fits.estimate[:3]).all()
    assert fits.estimate[3, 0] == pytest.approx(np.log(2))
    assert fit_sets(pairs([1, 1, -1]), max_steps=1).status[0] == Status.NOT_CONVERGED


def test_counts_of_cases_equal_repeated_sets():
    rng = np.random.default_rng(0)
    x, cases = rng.normal(size=(1, 2, 3, 20)), rng.poisson(2, (1, 3, 20))
    repeated = [np.roll(x[0, :, :, s], -m, axis=1) for (m, s), k in np.ndenumerate(cases[0]) for _ in range(k)]
    counted, plain = fit_sets(x, cases=cases.astype(float)), fit_sets(np.stack(repeated, axis=2)[None])
    assert counted.estimate == pytest.approx(plain.estimate, rel=1e-9)
    assert counted.covariance == pytest.approx(plain.covariance, rel=1e-7)


def test_many_sets_fit_alike_sorted_or_shuffled():
    rng = np.random.default_rng(0)
    row = np.arange(45_000)
    x, order = rng.normal(size=(len(row), 2)) + 0.3 * (row % 3 == 0)[:, None], rng.permutation(row)
    fit = conditional_logistic(x, case=row % 3 == 0, stratum=row // 3)
    shuffled = conditional_logistic(x[order], case=order % 3 == 0, stratum=order // 3)
    assert fit.estimate == pytest.approx(shuffled.estimate, rel=1e-11)
    assert fit.estimate[0] == pytest.approx([0.3, 0.3], abs=0.03)


def test_two_cases_in_a_set_are_refused():
    with pytest.raises(ValueError, match="exactly one case"):
        conditional_logistic([1, 2, 3], case=[1, 1, 0], stratum=[0, 0, 0])
