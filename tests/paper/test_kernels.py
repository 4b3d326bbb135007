"""The generated kernels against the paper's formulas, typed again here for mpmath."""

import inspect
import json
import random
from contextlib import nullcontext

import mpmath as mp
import numpy as np
import pytest

import exposure_error_kernels as kernels

AS_PRINTED = {"eq15", "eq16", "eq17", "eq18"}
RANGES = {
    **dict.fromkeys(["theta", "theta_others", "varrho"], (0.01, 0.05)),
    **dict.fromkeys(["sigma2", "var_x", "var_u", "mean_x", "variance", "var_berkson", "residual_variance"], (0.5, 20)),
    **dict.fromkeys(["gamma1", "bias_factor", "mean_square"], (0.5, 1.5)),
    **dict.fromkeys(["r2", "sigma2_error", "var_log_error", "incidence"], (1e-6, 0.9)),
    "n": (10, 1e5),
    "alpha": (1e-8, 0.1),
    "power": (0.5, 0.99),
    "r2_error": (0.9, 1),
}
CHOICES = {"sides": (1, 2), "sign": (-1, 1), "set_size": (2, 3, 9)}


def quantile(p):
    return mp.sqrt(2) * mp.erfinv(2 * p - 1)


def error(n, sigma2, r2=0):
    return 1 / mp.sqrt(n * sigma2 * (1 - r2))


def cases(theta, sigma2, alpha, power, sides, r2=0, bias_factor=1):
    return (quantile(1 - alpha / sides) + quantile(power)) ** 2 / ((bias_factor * theta) ** 2 * sigma2 * (1 - r2))


def vcf(theta, sigma2, sigma2_error):
    return (1 / sigma2) / (1 / sigma2 + theta**2 / sigma2_error)


def printed_error(n, theta, sigma2, r2, sigma2_error):
    return mp.sqrt(1 / (n * sigma2 * (1 - r2)) + theta**2 / (n * sigma2_error * (1 - r2)))


def printed_cases(sigma2_error, **rest):
    return cases(**rest) / vcf(rest["theta"], rest["sigma2"], sigma2_error)


def biased(theta, r2_error, gamma1, theta_others=0, sign=1):
    return r2_error * (theta + sign * (1 - r2_error) * theta_others) / gamma1


def lognormal_attenuation(theta, var_x, mean_x, var_log_error):
    spread = mp.exp(2 * var_log_error) * (var_x + mean_x**2) - mp.exp(var_log_error) * mean_x**2
    return theta * var_x * mp.exp(var_log_error / 2) / spread


ORACLES = {
    **{f"eq{number}": error for number in (1, 3, 6, 8, 10, 12, 14)},
    **{f"eq{number}": cases for number in (2, 4, 5, 7, 9, 11, 13)},
    **dict.fromkeys(["eq15", "eq16"], printed_error),
    **dict.fromkeys(["eq17", "eq18"], printed_cases),
    **dict.fromkeys(["eq19", "eq20"], biased),
    "variance_correction_factor": vcf,
    "power": lambda theta, alpha, sides, **rest: mp.ncdf(abs(theta) / error(**rest) - quantile(1 - alpha / sides)),
    "detectable_effect": lambda n, **rest: mp.sqrt(cases(1, **rest) / n),
    "sample_size_logistic": lambda incidence, **rest: cases(**rest) / (incidence * (1 - incidence)),
    "sample_size_linear": lambda residual_variance, **rest: cases(**rest) * residual_variance,
    "expected_set_variance": lambda variance, set_size: variance * (1 - 1 / set_size),
    "bias_factor": lambda gamma1, var_x, var_u: gamma1 * var_x / (gamma1**2 * var_x + var_u),
    "inflation_linear": lambda gamma1, var_x, var_u: 1 + var_u / (gamma1**2 * var_x),
    "inflation_classical": lambda var_x, var_u: 1 + var_u / var_x,
    "inflation_berkson": lambda var_x, var_berkson: 1 + var_berkson / var_x,
    "theta_berkson_like": lambda theta, varrho: theta + theta * varrho,
    "theta_compound": lambda theta, varrho, bias_factor: bias_factor * (theta + theta * varrho),
    "theta_multiplicative_berkson": lambda theta, var_log_error: theta * mp.exp(var_log_error / 2),
    "theta_multiplicative_classical": lognormal_attenuation,
    "theta_multiplicative_classical_printed": lambda theta, var_x, mean_x, var_log_error: (
        theta * var_x / (var_x + (var_x + mean_x**2) * var_log_error)
    ),
    "lognormal_variance": lambda var_log_error: mp.exp(2 * var_log_error) - mp.exp(var_log_error),
    "multiplicative_noise_variance": lambda mean_square, var_log_error: -mean_square * mp.expm1(-var_log_error),
    "squared_term_variance": lambda variance: 2 * variance**2,
    "quadratic_bias_factor": lambda r2_error, gamma1: (r2_error / gamma1) ** 2,
}


@pytest.fixture(autouse=True)
def precise():
    with mp.workdps(50):
        yield


def close_to(value):
    return pytest.approx(float(value), rel=1e-13, abs=0)


def called(name, arguments):
    with pytest.warns(Warning, match=name) if name in AS_PRINTED else nullcontext():
        return function(name)(**arguments)


def function(name):
    return kernels.EQUATIONS.get(name) or getattr(kernels, name)


def test_reference_values(shared):
    lines = (shared / "paper" / "equation_values.jsonl").read_text(encoding="utf-8").splitlines()
    rows = [json.loads(line) for line in lines]
    assert {row["equation"] for row in rows} == kernels.EQUATIONS.keys()
    for row in rows:
        assert called(row["equation"], row["arguments"]) == close_to(row["value"]), row["equation"]


@pytest.mark.parametrize("name", ORACLES)
def test_scalar_kernel(name):
    draw = random.Random(name)
    for _ in range(10):
        arguments = {
            key: draw.choice(CHOICES[key]) if key in CHOICES else draw.uniform(*RANGES[key])
            for key in inspect.signature(function(name)).parameters
            if key in CHOICES or key in RANGES
        }
        assert called(name, arguments) == close_to(ORACLES[name](**{k: mp.mpf(v) for k, v in arguments.items()}))


def test_ragged_matched_sets():
    draw = np.random.default_rng(1)
    sets = [draw.normal(10, 3, size) for size in (2, 5, 3, 2, 7)]
    sets[0][0] += 20  # so that the score is far from 0

    def likelihood(theta):
        return mp.fsum(theta * mp.mpf(x[0]) - mp.log(mp.fsum(mp.exp(theta * mp.mpf(v)) for v in x)) for x in sets)

    data = {"x": np.concatenate(sets), "set_size": [len(x) for x in sets]}
    theta = mp.mpf(0.1)
    assert kernels.log_likelihood(theta=0.1, **data) == close_to(likelihood(theta))
    assert kernels.score(theta=0.1, **data) == close_to(mp.diff(likelihood, theta))
    assert kernels.information(theta=0.1, **data) == close_to(-mp.diff(likelihood, theta, 2))
    assert kernels.mean_within_set_variance(**data) == close_to(-mp.diff(likelihood, 0, 2) / len(sets))


def test_exact_lagged_bias():
    cov_x = 0.7 ** np.abs(np.subtract.outer(range(3), range(3)))
    cov_wx, theta = cov_x + np.triu(np.full((3, 3), 0.1), 1), [1, 2.4, 0.6]
    cov_ww = cov_x + np.eye(3) / 4
    exact = mp.lu_solve(mp.matrix(cov_ww.tolist()), mp.matrix(cov_wx.tolist()) * mp.matrix(theta))
    found = kernels.lagged_bias(cov_ww=cov_ww, cov_wx=cov_wx, theta=theta)
    assert list(np.ravel(found)) == [close_to(value) for value in exact]


def test_weighted_variance():
    assert kernels.weighted_variance(cases=[1, 3], variance=[2.0, 6.0]) == close_to(5)
