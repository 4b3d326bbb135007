from pathlib import Path

import pandas as pd
import pytest

from exposure_error.simulation.checkpoint import Checkpoint
from symderiv.cache_folder import cache_folder


def test_json_is_one_object(command):
    answer = command("plan --theta 0.01 --sigma2 6.9 --r2 0.5 --json").json
    assert (answer["format"], answer["n"], answer["sigma2"], answer["r2"]) == (1, 22751, 6.9, 0.5)
    assert answer["n_exact"] == pytest.approx(22750.376041591564, rel=1e-12)


def test_the_answer_names_its_basis(command, pilot):
    pilot.assign(x=pilot.x.where(pilot.index != 4)).to_csv("pilot.csv")
    text = command("plan --theta -0.1 --sets pilot.csv --stratum set_id --exposure x --adjust z,colour").stdout
    for phrase in ("You need", "Eq.4", "Assumptions", "missing x: 1"):
        assert phrase in text


def test_lists_and_ranges_make_a_table_and_a_plot(command):
    result = command("plan --theta 0.1:0.3:0.1 --sd 1 --controls 1:2 --power 0.8,0.9 --csv t.csv --plot t.png --json")
    table = pd.read_csv("t.csv")
    assert result.json["varied"] == ["theta", "power", "controls"]
    assert list(table.theta.unique()) == [0.1, 0.2, 0.3]
    assert list(table.n) == [plan["n"] for plan in result.json["plans"]]
    assert Path("t.png").read_bytes().startswith(b"\x89PNG")
    assert "1,570" in command("plan --theta 0.1,0.2 --sd 1").stdout


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("plan --theta 0.1", "Describe the exposure"),
        ("plan --theta x --sd 1", "--theta takes numbers"),
        ("plan --theta 0,05 --sd 1", "a comma separates"),
        ("plan --theta 0.1:0.5 --sd 1", "needs a step"),
        ("plan --theta 1:0:1 --sd 1", "must lead from"),
        ("plan --theta 0.1 --sd 1 --alpha 5", "--alpha must be in (0, 1)"),
        ("plan --theta 0.1 --sets no.csv --stratum s --exposure x", "Cannot read no.csv"),
        ("plan --theta 0.1 --sd 1 --csv no/t.csv", "no such folder"),
        ("plan --theta 0.1 --sd 1 --plot t.png", "several values"),
        ("simulate --scenario MLL9", "--scenario is one of"),
        ("simulate --runs 10,20", "one value"),
    ],
)
def test_bad_input_exits_with_one_message(command, line, message):
    result = command(line)
    assert (result.exit_code, result.stdout, result.stderr.count("\n")) == (2, "", 1)
    assert message in result.stderr


def test_an_input_is_never_overwritten(command):
    Path("s.csv").write_text("cases,variance\n1,2\n")
    assert command("plan --theta 0.1 --subpopulations s.csv --csv ./s.csv").exit_code == 2
    assert Path("s.csv").read_text() == "cases,variance\n1,2\n"


def test_simulate_prints_and_writes_its_tables(command):
    text = command("simulate --scenario MLL1 --n 1000,100000 --runs 10 --out results").stdout
    for phrase in ("Web Table 2", "Web Table 3", "Web Figure 4", "Separated", "What differs"):
        assert phrase in text
    assert len(pd.read_csv("results/estimates.csv")) == 8
    assert Path("results/power.png").exists()


def test_an_interrupted_command_goes_on_where_it_stopped(command, monkeypatch):
    line, saved, save = "plan --theta 0.3 --sd 1 --simulate --runs 200 --json", [], Checkpoint.save

    def interrupted_once(self, block, fits):
        saved.append(block.start)
        if len(saved) == 3:
            raise KeyboardInterrupt
        save(self, block, fits)

    expected = command(line).json
    monkeypatch.setattr(Checkpoint, "save", interrupted_once)
    stopped = command(line)
    assert (stopped.exit_code, "100 of 200 replicates are kept" in stopped.stderr) == (130, True)
    assert command(line).json == expected
    assert len(saved) == 5
    assert not list((cache_folder() / "replicates").iterdir())


def test_figures(command):
    assert len(command("figures --out f --json").json["files"]) == 4
    two = pd.read_csv("f/figure2.csv").set_index(["panel", "controls", "r2"]).n
    assert list(two["B"] / two["A"]) == pytest.approx([(0.88 / 0.919) ** 2] * 24)
    three = pd.read_csv("f/figure3.csv").query("r2_error == 1 and gamma1 == 1").set_index("panel").n
    assert three["A"] == pytest.approx(25 * three["C"])
