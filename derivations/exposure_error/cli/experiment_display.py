"""The experiment's tables in the terminal."""

from collections.abc import Callable
from typing import Any

import pandas as pd
from rich.console import Console

from exposure_error.cli.terminal import describe, show_list, show_table, terminal
from exposure_error.planning.experiment.run import Experiment

APPROXIMATIONS = {"calibration": "Appendix 3", "eq19_plus": "Eq.19 +", "eq19_minus": "Eq.19 -", "eq20": "Eq.20"}
FAILURES = ["separated", "singular", "not_converged"]


def show_experiment(experiment: Experiment) -> None:
    """Estimates and standard errors at the largest n, and the power at each."""
    console, n = terminal(), experiment.power.n.max()
    console.print(
        f"{experiment.runs:,} runs a study, seed {experiment.seed}. In brackets: Monte Carlo standard errors."
    )
    _show(
        console,
        f"Mean estimates x 1000 with {n:,} cases (after Web Table 2)",
        experiment.estimates[experiment.estimates.n == n],
        ["True", "Empirical", *APPROXIMATIONS.values()],
        lambda row: [
            f"{1000 * row['theta']:.2f}",
            _with_error(row, "empirical", 1000, 2),
            *(f"{1000 * row[name]:.2f}" for name in APPROXIMATIONS),
        ],
    )
    _show(
        console,
        f"Standard errors x 1000 with {n:,} cases (after Web Table 3)",
        experiment.standard_errors[experiment.standard_errors.n == n],
        ["Mean SE", "SD of estimates", "Calculated", "As printed"],
        lambda row: [
            _with_error(row, "empirical", 1000, 4),
            _with_error(row, "sd", 1000, 3),
            *(f"{1000 * row[name]:.3f}" for name in ("calculated", "printed")),
        ],
    )
    console.print("Calculated: Eq.10, with freely fitted lags. As printed: Eq.15-16 for MLL, else Eq.12 and Eq.14.")
    _show_power(console, experiment.power)
    console.print("The calculated power leaves out rejections in the wrong direction, so it starts at alpha / sides.")
    _show_scenarios(console, experiment.scenarios)
    show_list(console, "Data", [*describe(experiment.data), *experiment.data.notes] if experiment.data else [])
    show_list(console, "What differs from the paper", experiment.differences)


def _with_error(row: dict[str, Any], name: str, scale: float, places: int) -> str:
    return f"{scale * row[name]:.{places}f} ({scale * row[f'{name}_mc_error']:.{places}f})".replace("nan", "-")


def _show(
    console: Console, title: str, table: pd.DataFrame, header: list[str], cells: Callable[[dict[str, Any]], list[str]]
) -> None:
    console.print(f"\n{title}", style="bold")
    rows = [[row["scenario"] * (row["term"] == "lag0"), row["term"], *cells(row)] for row in table.to_dict("records")]
    show_table(console, ["Error", "Term", *header], rows, labels=2)


def _show_power(console: Console, power: pd.DataFrame) -> None:
    sizes = sorted(set(power.n))
    records = power.set_index(["scenario", "term", "n"]).to_dict("index")
    cells = {key: f"{_with_error(r, 'empirical', 100, 1)} {100 * r['calculated']:4.0f}" for key, r in records.items()}
    _show(
        console,
        "Power in %, empirical then calculated, by cases (after Web Figure 4)",
        power[power.n == sizes[0]],
        [f"{n:,}" for n in sizes],
        lambda row: [cells[row["scenario"], row["term"], n] for n in sizes],
    )


def _show_scenarios(console: Console, scenarios: pd.DataFrame) -> None:
    console.print("\nThe errors, and the fits that failed at any n", style="bold")
    rows = [
        [name, f"{each.r2_error.iloc[0]:.3f}", f"{each.gamma1.iloc[0]:.3f}", *(f"{n:,}" for n in each[FAILURES].sum())]
        for name, each in scenarios.groupby("scenario", sort=False)
    ]
    header = ["Error", "Crude R^2", "Crude slope", "Separated", "Singular", "Not converged"]
    show_table(console, header, rows, labels=1)
