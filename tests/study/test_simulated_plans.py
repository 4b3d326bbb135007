import numpy as np
import pandas as pd
import pytest

from exposure_error import plan, simulate

RUNS = 400


def assert_power_as_planned(answer):
    check = answer.simulation
    assert check.power == pytest.approx(answer.power, abs=3.5 * check.power_mc_error)
    assert check.sd_estimate == pytest.approx(answer.standard_error, rel=0.15)
    assert not any(check.failures.values())


@pytest.mark.parametrize(
    "options",
    [
        {"controls": 3, "r2": 0.3},
        {"theta": -0.2, "sides": 1},
        {"error": "compound", "r2_error": 0.7, "gamma1": 0.9, "varrho": 0.1, "r2": 0.2},
        {"incidence": 0.5},
        {"residual_variance": 2},
        {"theta": 0.07, "quadratic": True},
        {"sd": None, "subpopulations": pd.DataFrame({"cases": [1, 3], "variance": [2, 0.5]})},
    ],
)
def test_summary_plans_reach_their_power(options):
    assert_power_as_planned(plan(**{"theta": 0.2, "sd": 1, "simulate": True, "runs": RUNS} | options))


def test_plans_from_data_reach_their_power(pilot, daily):
    run = {"simulate": True, "runs": RUNS}
    sets = pilot.assign(age=pilot.set_id)
    assert_power_as_planned(
        plan(theta=0.15, sets=sets, stratum="set_id", exposure="x", adjust=["colour", "age"], **run)
    )
    assert_power_as_planned(plan(theta=0.01, series=daily, exposure="pm", cases="deaths", max_lag=2, lag=1, **run))
    assert_power_as_planned(plan(theta=0.06, sample=pilot, exposure="x", adjust="z", incidence=0.3, **run))


def test_simulation_exposes_a_plan_for_too_large_an_effect():
    answer = plan(theta=1.0, sd=1, simulate=True, runs=RUNS)
    assert any("falls short" in warning for warning in answer.warnings)


@pytest.fixture(scope="module")
def experiment():
    return simulate(scenario=["MLL2", "ALL2", "ABL", "MBL"], n=2_000_000, runs=100, days=365)


def test_calibration_predicts_the_estimates_and_eq20_does_not(experiment):
    table = experiment.estimates
    assert ((table.empirical - table.calibration).abs() < 4 * table.empirical_mc_error).all()
    assert np.allclose(table.eq20_percent_off, 100 * (table.eq20 / table.empirical - 1))
    assert ((table.empirical - table.eq20).abs() > 10 * table.empirical_mc_error).any()


def test_standard_errors_and_power_are_as_calculated(experiment):
    errors, power = experiment.standard_errors, experiment.power
    assert np.allclose(errors.calculated, errors.empirical, rtol=0.05)
    assert np.allclose(power.calculated, power.empirical, atol=0.17)


def test_a_scenario_does_not_depend_on_the_others_or_on_the_workers(experiment):
    alone = simulate(scenario="all2", n=2_000_000, runs=100, days=365, workers=2).estimates
    assert alone.equals(experiment.estimates.query("scenario == 'ALL2'").reset_index(drop=True))


def test_matched_sampling_of_a_users_series(daily):
    result = simulate(
        series=daily.sample(frac=0.9, random_state=0),
        exposure="pm",
        cases="deaths",
        adjust="temp",
        scenario="none",
        lag_effects=[0.02, 0.01],
        controls=2,
        n=1500,
        runs=100,
    )
    assert np.allclose(result.estimates.calibration, [0.02, 0.01, 0.03])
    assert ((result.estimates.empirical - result.estimates.theta).abs() < 4 * result.estimates.empirical_mc_error).all()
    assert np.allclose(result.standard_errors.calculated, result.standard_errors.empirical, rtol=0.03)


def test_a_series_that_cannot_be_simulated_says_why(daily):
    with pytest.raises(ValueError, match="no logarithm"):
        simulate(series=daily.assign(pm=daily.pm - 30), exposure="pm")
    with pytest.raises(ValueError, match="constant"):
        simulate(series=daily.assign(pm=3), exposure="pm")
