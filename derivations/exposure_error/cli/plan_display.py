"""A plan, or a table of plans, in the terminal."""

from collections import Counter
from pathlib import Path

from rich.console import Console
from rich.table import Table

from exposure_error.cli.terminal import describe, number, show_list, show_table, terminal
from exposure_error.planning.answer import Plan, PowerCheck
from exposure_error.planning.sweep import Sweep

ROWS_BESIDE_CSV = 40
SHOWN_WARNINGS = 6


def show_plan(plan: Plan) -> None:
    """The answer first, then the figures behind it and what it rests on."""
    console = terminal()
    console.print(_headline(plan) + "\n", style="bold")
    grid = Table.grid(padding=(0, 2))
    grid.add_column(no_wrap=True)
    grid.add_column(overflow="fold")
    for label, value in _figures(plan).items():
        grid.add_row(label, value)
    console.print(grid)
    if plan.alternatives:
        _show_alternatives(console, plan)
    if plan.simulation:
        show_list(console, "Simulation", _simulation(plan.simulation))
    show_list(console, "Warnings", plan.warnings, "yellow")
    _show_basis(console, [plan])


def show_sweep(sweep: Sweep, csv: Path | None) -> None:
    """A row a plan. Beside a CSV file, a long table is cut short."""
    console, records, unknown = terminal(), sweep.records(), sweep.unknown
    extra = [
        name for record in records for name in record if name.startswith((f"{unknown}_eq", f"{unknown}_c", "simul"))
    ]
    results = [unknown, *["odds_ratio"] * (unknown == "theta"), *(extra or ["sigma2", "r2"])]
    columns = list(dict.fromkeys([*sweep.varied, *results]))
    shown = records[:ROWS_BESIDE_CSV] if csv else records
    rows = [[number(row.get(name), 10 if name in sweep.varied else 4) for name in columns] for row in shown]
    show_table(console, [name.replace("simulated_power_", "") for name in columns], rows)
    if csv:
        console.print(f"\nWrote {len(records):,} rows to {csv}.", soft_wrap=True)
    problems = Counter(plan for plan in sweep.plans if isinstance(plan, str))
    warnings = Counter(warning for plan in sweep.solved for warning in plan.warnings)
    show_list(console, "No answer", _counted(problems, len(records)), "yellow")
    show_list(console, "Warnings", _counted(warnings, len(records)), "yellow")
    _show_basis(console, sweep.solved)


def _counted(messages: Counter[str], rows: int) -> list[str]:
    lines = [f"{text} ({count:,} of {rows:,} rows)" for text, count in messages.most_common(SHOWN_WARNINGS)]
    more = len(messages) - len(lines)
    return lines + [f"{more:,} more: --csv gives each row's."] * (more > 0)


def _show_basis(console: Console, plans: list[Plan]) -> None:
    show_list(console, "Data", dict.fromkeys(line for plan in plans for each in plan.data for line in describe(each)))
    show_list(console, "Equations", dict.fromkeys(line for plan in plans for line in plan.equations))
    show_list(console, "Assumptions", dict.fromkeys(line for plan in plans for line in plan.assumptions))


def _headline(plan: Plan) -> str:
    unit = "case" if plan.model == "conditional logistic" else "subject"
    size, power = f"{plan.n:,} {unit}{'s' * (plan.n > 1)}", f"{100 * plan.power:.4g}% power"
    if plan.solved_for == "n":
        return f"You need {size} for {power}."
    if plan.solved_for == "power":
        return f"With {size} you have {100 * plan.power:.1f}% power."
    return f"With {size} and {power} you can detect {_effect(plan)}."


def _effect(plan: Plan) -> str:
    ratio = "" if plan.odds_ratio is None else f" (odds ratio {number(plan.odds_ratio, 5)} per {plan.per:g})"
    return f"theta = {number(plan.theta)}{ratio}"


def _figures(plan: Plan) -> dict[str, str]:
    within = " within sets" * (plan.model == "conditional logistic")
    figures = {
        "Model": f"{plan.model} regression",
        "Test": f"{plan.term}; {'two' if plan.sides == 2 else 'one'}-sided, alpha {plan.alpha:g}",
        "True effect": _effect(plan),
        "Error": plan.error,
    }
    if plan.error != "none":
        factor = f" ({number(plan.theta_observed / plan.theta)} times the true one)" if plan.theta else ""
        figures["Effect seen"] = number(plan.theta_observed) + factor
    figures |= {
        "sigma2": f"{number(plan.sigma2, 6)} (variance{within})",
        "r2": f"{number(plan.r2, 6)} (explained by the other terms{within})",
        "Standard error": number(plan.standard_error),
    }
    return figures | ({"n, unrounded": f"{plan.n_exact:,.4f}"} if plan.solved_for == "n" else {})


def _show_alternatives(console: Console, plan: Plan) -> None:
    rows = [
        [
            name,
            *(number(getattr(solution, field, None)) for field in ("theta_observed", plan.solved_for)),
            "used" if name == plan.bias else "no answer" if isinstance(solution, str) else "",
        ]
        for name, solution in plan.alternatives.items()
    ]
    console.print()
    show_table(console, ["Bias by", "Effect seen", plan.solved_for, ""], rows, labels=1)


def _simulation(check: PowerCheck) -> list[str]:
    failures = ", ".join(f"{count:,} {kind.replace('_', ' ')}" for kind, count in check.failures.items())
    return [
        f"Power {check.power:.3f} (Monte Carlo SE {check.power_mc_error:.3f}) "
        f"in {check.runs:,} runs, seed {check.seed}.",
        f"Estimates: mean {number(check.mean_estimate)} ({number(check.mean_estimate_mc_error, 2)}), "
        f"SD {number(check.sd_estimate)} ({number(check.sd_estimate_mc_error, 2)}).",
        f"Failed fits: {failures}.",
        check.method,
    ]
