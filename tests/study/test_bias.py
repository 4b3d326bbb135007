import numpy as np
import pandas as pd
import pytest

import exposure_error_kernels as kernels
from exposure_error import plan, sensitivity
from exposure_error.simulation import ErrorModel, Exposure, MatchedStudy, replicate

LAGS = {"stratum": "set", "exposure": ["w0", "w1", "w2"]}


def lagged_sets(error):
    """Pairs with three lags of AR(1) 0.7: x is true and w measured."""
    rng = np.random.default_rng(0)
    x, w = error.apply(rng, Exposure(autocorrelation=0.7).draw(rng, 3, 60_000))
    frame = pd.DataFrame(np.vstack([x, w]).T, columns=["x0", "x1", "x2", "w0", "w1", "w2"])
    return frame.assign(set=frame.index // 2)


def test_eq19_and_eq20_are_listed_and_the_most_cautious_is_used():
    answer = plan(theta=0.01, sigma2=6, error="linear-like", r2_error=0.919, gamma1=0.88, theta_others=0.02)
    seen = {name: solution.theta_observed for name, solution in answer.alternatives.items()}
    expected = {"eq19+": 0.012134977272727273, "eq19-": 0.008751386363636364, "eq20": 0.010443181818181818}
    assert {name: seen[name] for name in expected} == pytest.approx(expected)
    assert answer.bias == "eq19-"
    assert "do not determine the bias" in answer.warnings[0]


def test_the_bias_factor_is_conditional_on_the_other_lags():
    answer = plan(
        theta=0.1, sets=lagged_sets(ErrorModel(variance=0.25)), lag=1, error="classical", r2_error=0.8, **LAGS
    )
    assert answer.theta_observed == pytest.approx(0.1 * 152 / 239, rel=0.015)
    assert answer.alternatives["eq20"].theta_observed == pytest.approx(0.08)


@pytest.mark.parametrize("cumulative", [False, True])
@pytest.mark.parametrize("rho", [0, 0.5])
def test_leakage_agrees_with_calibration_and_with_simulation(cumulative, rho):
    error, effects = ErrorModel(gamma1=0.9, variance=0.4, autocorrelation=rho), (0.05, 0.15, 0.1)
    sets = lagged_sets(error)
    options = {"sets": sets, "lag_effects": effects, "cumulative": cumulative, **LAGS}
    modelled = plan(error="linear-like", gamma1=0.9, error_variance=0.4, error_autocorrelation=rho, **options)
    calibrated = plan(validation=sets, true_exposure=["x0", "x1", "x2"], **options)
    assert (modelled.bias, calibrated.bias) == ("conditional", "calibration")
    assert modelled.theta_observed == pytest.approx(calibrated.theta_observed, rel=0.03)
    if not cumulative:
        study = MatchedStudy(sets=2000, theta=effects, exposure=Exposure(autocorrelation=0.7), error=error)
        mean = replicate(study, runs=150).mean(0)
        assert abs(mean.value - modelled.theta_observed) < 3 * mean.mc_error


def test_a_dated_validation_file_is_calibrated_within_strata(daily):
    daily["true"] = daily.pm + 50 * daily.date.dt.month  # differs only between strata
    answer = plan(theta=0.01, series=daily, exposure="pm", validation=daily, true_exposure="true")
    assert answer.theta_observed == pytest.approx(0.01)


def test_validation_without_sets_does_not_hide_what_matching_removes():
    rng = np.random.default_rng(0)
    x = 3 * rng.normal(size=10_000).repeat(2) + rng.normal(size=20_000)
    sets = pd.DataFrame({"set": np.arange(20_000) // 2, "x": x, "w": x + rng.normal(size=20_000)})
    answer = plan(theta=0.1, sets=sets, stratum="set", exposure="w", validation=sets[["x", "w"]], true_exposure="x")
    assert answer.theta_observed == pytest.approx(0.05, rel=0.05)
    assert answer.alternatives["calibration"].theta_observed == pytest.approx(0.1 * 10 / 11, rel=0.01)


def test_a_series_has_the_bias_that_its_validation_shows():
    rng = np.random.default_rng(0)
    x, w = ErrorModel(variance=0.25).apply(rng, Exposure(autocorrelation=0.7).draw(rng, 15_000, 1)[:, 0])
    days = pd.DataFrame({"date": pd.date_range("1950-01-01", periods=len(x)), "x": x, "w": w})
    options = {"series": days, "exposure": "w", "lag_effects": [0.01, 0.024, 0.006], "lag": 1}
    calibrated = plan(validation=days, true_exposure="x", **options).theta_observed
    assert plan(error="classical", r2_error=0.8, **options).theta_observed == pytest.approx(calibrated, rel=0.02)


def test_multiplicative_error_bears_a_stray_negative_reading_but_not_a_centred_exposure(daily):
    options = {"theta": 0.01, "exposure": "pm", "error": "multiplicative", "log_error_variance": 0.001}
    daily.loc[5, "pm"] = -0.1
    assert "0.14% of the exposures are negative" in plan(series=daily, **options).warnings[0]
    with pytest.raises(ValueError, match="centred"):
        plan(series=daily.assign(pm=daily.pm - 30), **options)


def test_validation_without_lags_is_carried_over_to_them():
    sets = lagged_sets(ErrorModel(variance=0.25))
    answer = plan(theta=0.1, sets=sets, lag=1, validation=sets[["x0", "w0"]], true_exposure="x0", **LAGS)
    assert answer.theta_observed == pytest.approx(0.1 * 152 / 239, rel=0.02)
    assert answer.alternatives["calibration"].theta_observed == pytest.approx(0.08, rel=0.02)
    assert any("lacks the matched sets, the other lags" in warning for warning in answer.warnings)


@pytest.mark.parametrize(
    ("options", "factor"),
    [
        ({"error": "berkson"}, 1),
        ({"error": "berkson-like", "varrho": 0.2}, 1.2),
        ({"error": "classical", "error_variance": 1}, 0.75),
        ({"error": "classical", "r2_error": 0.75, "r2": 0.5}, 0.5),
        ({"error": "classical", "partial_r2_error": 0.75, "r2": 0.5}, 0.75),
        ({"error": "linear", "r2_error": 0.8, "gamma1": 2}, 0.4),
        ({"error": "compound", "r2_error": 0.5, "varrho": 0.5}, 0.75),
        ({"error": "multiplicative-berkson", "log_error_variance": 0.2}, np.exp(0.1)),
        ({"error": "linear", "r2_error": 0.8, "gamma1": 2, "quadratic": True}, 0.16),
    ],
)
def test_bias_factors(options, factor):
    answer = plan(theta=0.01, sd=2, controls=2, **options)
    assert answer.theta_observed == pytest.approx(0.01 * factor)


def test_multiplicative_error_is_corrected_unless_the_printed_form_is_asked_for():
    s, mean, variance = 0.04, 10, 13.8
    measured = {"mean": mean * np.exp(s / 2), "sd": (np.exp(2 * s) * (variance + mean**2) - np.exp(s) * mean**2) ** 0.5}
    options = {"theta": 0.01, "error": "multiplicative", "log_error_variance": s, **measured}
    answer, printed = plan(**options), plan(printed=True, **options)
    exact = kernels.theta_multiplicative_classical(theta=0.01, var_x=variance, mean_x=mean, var_log_error=s)
    assert answer.theta_observed == pytest.approx(exact, rel=1e-12)
    assert answer.standard_error == pytest.approx((answer.n * answer.sigma2) ** -0.5)
    terms = 2 / variance + exact**2 * 2 / (np.exp(s) * np.expm1(s))
    assert printed.standard_error == pytest.approx((terms / printed.n) ** 0.5)
    assert "refuted" in printed.warnings[0]


def test_a_worse_error_never_needs_fewer_cases():
    options = {"theta": 0.01, "sigma2": 6.9, "r2": 0.5, "error": "linear-like", "theta_others": 0.02}
    table = sensitivity(r2_error=[0.3, 0.4, 0.6, 0.8, 1], **options)
    assert list(table.n.isna()) == [True, True, False, False, False]
    assert table.n.dropna().is_monotonic_decreasing
    assert "eq20 (n = " in table.problem[0]


def test_an_error_that_reverses_the_effect_has_no_sample_size():
    with pytest.raises(ValueError, match="no study of this design"):
        plan(theta=0.01, sd=2, error="linear-like", r2_error=0.5, theta_others=0.1, bias="eq19-")
