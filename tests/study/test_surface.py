"""What users' scripts depend on. Adding a name here is a decision; removing one breaks them."""

import inspect

import pandas as pd
import pytest
import typer

import exposure_error
from exposure_error.cli import app

SHARED = "alpha sides decimal date_order time_zone sheet missing runs seed workers scheduler checkpoint"
PLAN = f"""{SHARED} theta odds_ratio per n power sigma2 sd sets series subpopulations sample exposure stratum date cases
    variance adjust categorical controls r2 iterate quadratic incidence residual_variance max_lag lag cumulative
    lag_effects theta_others adjust_lags error r2_error partial_r2_error error_variance log_error_variance gamma1 varrho
    error_autocorrelation mean validation true_exposure measured_exposure bias printed sigma2_error variance_ratio
    simulate"""
SIMULATE = f"{SHARED} scenario n lag_effects controls days series exposure date cases adjust categorical"
SOLUTION = "n n_exact power theta theta_observed standard_error sigma2"


def assert_names(found, expected):
    assert sorted(found) == sorted(expected.split())


def test_functions_and_their_keywords():
    assert_names(exposure_error.__all__, "plan sensitivity simulate")
    assert_names(inspect.signature(exposure_error.plan).parameters, PLAN)
    assert_names(inspect.signature(exposure_error.sensitivity).parameters, PLAN)
    assert_names(inspect.signature(exposure_error.simulate).parameters, SIMULATE)


def test_commands_and_their_flags():
    expected = {"plan": f"{PLAN} json csv plot", "simulate": f"{SIMULATE} json out", "figures": "out seed json"}
    commands = typer.main.get_command(app).commands
    assert commands.keys() == expected.keys()
    for name, command in commands.items():
        flags = [flag.removeprefix("--") for option in command.params for flag in option.opts]
        assert_names(flags, expected[name].replace("_", "-"))


def test_keys_of_a_plan(command, pilot):
    pilot.to_csv("pilot.csv")
    data = "--sets pilot.csv --stratum set_id --exposure x"
    answer = command(f"plan --theta 0.3 {data} --error classical --error-variance 0.1 --simulate --runs 2 --json").json
    assert_names(
        answer,
        f"""format {SOLUTION} r2 solved_for model term alpha sides odds_ratio per error bias alternatives equations
        assumptions warnings data simulation""",
    )
    assert_names(answer["alternatives"], "conditional eq19+ eq19- eq20")
    assert_names(answer["alternatives"]["eq20"], SOLUTION)
    assert_names(
        answer["data"][0], "name rows_read rows_used sets_used cases rows_dropped sets_dropped categories notes"
    )
    assert_names(
        answer["simulation"],
        """method runs seed failures power power_mc_error mean_estimate mean_estimate_mc_error sd_estimate
        sd_estimate_mc_error""",
    )


def test_keys_and_columns_of_a_sensitivity_table(command):
    answer = command("plan --theta 0,0.1 --sd 1 --csv t.csv --json").json
    assert_names(answer, "format varied plans")
    assert_names(answer["plans"][0], "options problem")
    assert_names(pd.read_csv("t.csv"), f"{SOLUTION} odds_ratio r2 bias warnings problem")


@pytest.mark.parametrize("name", ["plan", "sensitivity", "simulate"])
def test_help_explains_every_keyword(name):
    function = getattr(exposure_error, name)
    assert all(f"    {keyword}: " in function.__doc__ for keyword in inspect.signature(function).parameters)


def test_keys_of_an_experiment(command):
    answer = command("simulate --scenario none --n 2 --runs 4 --json").json
    assert_names(answer, "format runs seed differences data estimates standard_errors power scenarios")

    def compared(*names):
        return "scenario n term empirical empirical_mc_error " + " ".join(f"{n} {n}_percent_off" for n in names)

    assert_names(answer["estimates"][0], compared("calibration", "eq19_plus", "eq19_minus", "eq20") + " theta")
    assert_names(answer["standard_errors"][0], compared("calculated", "printed") + " sd sd_mc_error")
    assert_names(answer["power"][0], compared() + "calculated")
    assert_names(answer["scenarios"][0], "scenario n r2_error gamma1 separated singular not_converged")
    # Two cases cannot be fitted, and the output is still strict JSON.
    assert answer["estimates"][0]["empirical"] is None
    assert sum(answer["scenarios"][0][kind] for kind in ("separated", "singular", "not_converged")) == 4
