import math
from statistics import NormalDist

import numpy as np
import pandas as pd
import pytest

from exposure_error import plan, sensitivity

Z2 = (NormalDist().inv_cdf(0.975) + NormalDist().inv_cdf(0.8)) ** 2


@pytest.mark.parametrize(
    ("source", "file", "options", "expected"),
    [
        ("sets", "glow11m", {"theta": 0.05, "stratum": "pair", "exposure": "height", "adjust": "weight"},
         (17.7731092437, 0.0926066671494, 194.674322376)),
        ("sets", "infert", {"theta": 0.5, "stratum": "stratum", "exposure": "spontaneous", "adjust": "induced"},
         (0.331994645248, 0.250399233472, 126.155609143)),
        ("series", "chicago_nmmaps",
         {"theta": 0.001, "cases": "death", "exposure": "o3", "max_lag": 2, "lag": 1, "adjust": "temp"},
         (39.7226226724, 0.414374682701, 337403.758538)),
    ],
)  # fmt: skip
def test_reference_values(shared, source, file, options, expected):
    path = shared / "data" / f"{file}.csv"
    for table in (path, pd.read_csv(path)):
        answer = plan(**{source: table}, **options)
        assert (answer.sigma2, answer.r2, answer.n_exact) == pytest.approx(expected, rel=1e-10)


def test_published_sample_sizes():
    lachin = plan(odds_ratio=1.39, sd=1, controls=2, power=0.85)
    assert (lachin.n, lachin.n_exact) == (125, pytest.approx(124.1928889, rel=1e-9))
    hsieh = plan(theta=0.405, sd=1, incidence=0.5, power=0.95)
    assert (hsieh.n, hsieh.n_exact) == (317, pytest.approx(316.8958393, rel=1e-9))


def test_linear_regression_and_increments():
    assert plan(theta=0.1, sd=2, r2=0.5, residual_variance=9).n_exact == pytest.approx(Z2 * 9 / (0.01 * 4 * 0.5))
    assert plan(odds_ratio=1.2, per=10, sigma2=4).theta == pytest.approx(math.log(1.2) / 10)


@pytest.mark.parametrize(
    "options",
    [
        {},
        {"sides": 1, "alpha": 0.01},
        {"incidence": 0.1},
        {"residual_variance": 4},
        {"error": "linear", "r2_error": 0.8, "gamma1": 0.9},
        {"error": "linear-like", "r2_error": 0.8, "theta_others": 0.02, "bias": "eq19-"},
        {"error": "multiplicative", "log_error_variance": 0.02, "mean": 10, "printed": True},
    ],
)
def test_the_three_questions_have_one_answer(options):
    design = {"sd": 3, "r2": 0.3, **options}
    theta = plan(n=5000, power=0.9, **design).theta
    assert plan(theta=theta, power=0.9, **design).n_exact == pytest.approx(5000, rel=1e-9)
    assert plan(theta=theta, n=5000, **design).power == pytest.approx(0.9, rel=1e-9)


def test_r2_is_taken_within_sets_with_categorical_covariates(pilot, within):
    answer = plan(theta=0.1, sets=pilot, stratum="set_id", exposure="x", adjust=["z", "colour"])
    assert (answer.sigma2, answer.r2) == pytest.approx(within(pilot, "x", ["z", "colour"], "set_id"), rel=1e-10)


def test_codes_redundant_covariates_and_large_means_change_nothing(pilot):
    options = {"theta": 0.1, "stratum": "set_id", "exposure": "x"}
    expected = plan(sets=pilot, adjust=["z", "colour"], **options).n_exact
    other = pilot.assign(
        x=pilot.x + 1e6,
        code=pilot.colour.factorize()[0],
        twice=2 * pilot.z,
        age=pilot.set_id / 7,
        site=pilot.set_id % 3,
    )
    answer = plan(sets=other, adjust=["z", "twice", "age"], categorical=["code", "site"], **options)
    assert answer.n_exact == pytest.approx(expected, rel=1e-8)


def test_a_pilot_is_resized_to_the_planned_controls(pilot):
    answer = plan(theta=0.1, sets=pilot, stratum="set_id", exposure="x", controls=4)
    assert answer.sigma2 == pytest.approx(pilot.groupby("set_id").x.var().mean() * 4 / 5)


def lagged_frame(daily):
    frame = daily.set_index("date").asfreq("D")
    frame = frame.assign(pm1=frame.pm.shift(1), pm2=frame.pm.shift(2), stratum=frame.index.strftime("%Y%m%a")).dropna()
    return frame[frame.groupby("stratum").pm.transform("size") > 1]


def test_lags_follow_dates_through_gaps_and_disorder(daily, within):
    gappy = daily.sample(frac=0.85, random_state=0)
    answer = plan(theta=0.01, series=gappy, cases="deaths", exposure="pm", max_lag=2, lag=1, adjust="temp")
    frame = lagged_frame(gappy.sort_values("date"))
    expected = within(frame, "pm1", ["pm", "pm2", "temp"], "stratum", "deaths")
    assert (answer.sigma2, answer.r2) == pytest.approx(expected, rel=1e-10)
    (usage,) = answer.data
    assert usage.rows_used == len(frame) == len(gappy) - sum(usage.rows_dropped.values())


def test_cumulative_effect_uses_the_weighted_mean(daily, within):
    answer = plan(lag_effects=[0.01, 0.03, 0], cumulative=True, series=daily, exposure="pm", adjust="temp")
    frame = lagged_frame(daily).assign(mean=lambda f: 0.25 * f.pm + 0.75 * f.pm1)
    assert answer.theta == pytest.approx(0.04)
    assert (answer.sigma2, answer.r2) == pytest.approx(
        within(frame.assign(day=1), "mean", ["temp"], "stratum", "day"), rel=1e-10
    )


def test_sites_share_neither_lags_nor_sets(daily):
    options = {"theta": 0.01, "exposure": "pm", "max_lag": 2, "cases": "deaths"}
    both = pd.concat([daily.assign(city="a"), daily.assign(city="b", pm=daily.pm + 100)])
    assert plan(series=both, stratum="city", **options).n_exact == pytest.approx(plan(series=daily, **options).n_exact)


def test_quadratic_term(pilot, within):
    answer = plan(theta=0.01, sets=pilot, stratum="set_id", exposure="x", adjust="z", quadratic=True)
    frame = pilot.assign(xx=pilot.x**2, xz=pilot.x * pilot.z, zz=pilot.z**2)
    sigma2, r2 = within(frame, "xx", ["x", "z", "xz", "zz"], "set_id")
    assert answer.n_exact == pytest.approx(Z2 / (1e-4 * sigma2 * (1 - r2)), rel=1e-8)
    assert plan(theta=0.01, sd=2, quadratic=True).sigma2 == pytest.approx(16)


def test_unmatched_sample(pilot):
    answer = plan(theta=0.1, sample=pilot, exposure="x", adjust="z", incidence=0.2)
    assert answer.n_exact == pytest.approx(Z2 / (0.01 * pilot.x.var(ddof=0) * (1 - pilot.x.corr(pilot.z) ** 2) * 0.16))


def test_subpopulations_are_corrected_for_the_size_of_a_set():
    for table in ({"cases": [100, 300], "variance": [4, 16]}, {"Population": [1e4, 1e4], "Rate": [1, 3], "SD": [2, 4]}):
        assert plan(theta=0.1, subpopulations=pd.DataFrame(table), controls=3).sigma2 == pytest.approx(13 * 3 / 4)


def test_iteration_finds_the_fixed_point_where_substitution_would_cycle():
    table = pd.DataFrame({"cases": [1000, 5000], "variance": [0.2, 20]})
    answer = plan(theta=0.1, subpopulations=table, iterate=True)
    assert answer.n_exact == pytest.approx(1000 + (Z2 / 0.01 - 100) / 10, rel=1e-10)
    assert answer.n_exact * answer.sigma2 == pytest.approx(Z2 / 0.01)
    assert "fewer than n" in plan(theta=0.001, subpopulations=table, iterate=True).warnings[0]


def test_only_a_large_effect_is_warned_of():
    assert "effect is large" in plan(theta=0.6, sd=1).warnings[0]
    assert not plan(theta=0.1, sd=1).warnings


def test_controls_beside_a_variance_within_sets_are_said_to_change_nothing():
    assert "changes nothing" in plan(theta=0.01, sigma2=6, controls=4).warnings[0]


def test_sensitivity_keeps_going_past_a_cell_without_an_answer():
    table = sensitivity(theta=np.array([0.01, 0.02]), sigma2=6, r2=0.5, error="classical", r2_error=[0.4, 0.9, 1])
    assert list(table.columns[:3]) == ["theta", "r2_error", "n"]
    assert list(table.problem.str.contains("too large")) == [True, False, False] * 2
    assert table.n[5] == plan(theta=0.02, sigma2=6, r2=0.5).n


def test_sensitivity_reads_again_when_the_model_changes(daily):
    options = {"theta": 0.01, "series": daily, "exposure": "pm"}
    table = sensitivity(max_lag=range(3), **options)
    assert list(table.n_exact) == [plan(max_lag=lag, **options).n_exact for lag in range(3)]


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"theta": 0}, "null effect"),
        ({"theta": math.nan}, "theta is nan"),
        ({"theta": [1, 2]}, "sensitivity"),
        ({"theta": "big"}, "takes a number"),
        ({"r2": 1}, r"r2 must be in \[0, 1\)"),
        ({"power": 0.01}, "above alpha"),
        ({"n": 10, "power": 0.8}, "all given"),
        ({"n": 10.5}, "whole number"),
        ({"sigma2": 2}, "sigma2 and sd do not go together"),
        ({"r2_error": 0.8}, "r2_error goes with error"),
        ({"error": "classical"}, "size of the error"),
        ({"error": "classical", "r2_error": 0.8, "gamma1": 2}, "not with classical"),
        ({"adjust": "age"}, "not with sd"),
        ({"runs": 100}, "runs needs simulate"),
        ({"theta": 1e-20}, "too small"),
    ],
)
def test_bad_requests(options, message):
    with pytest.raises(ValueError, match=message):
        plan(**{"theta": 0.1, "sd": 1} | options)


def test_a_misspelt_keyword_gets_a_hint():
    with pytest.raises(TypeError, match="Did you mean 'controls'"):
        plan(theta=0.1, sd=1, control=2)
