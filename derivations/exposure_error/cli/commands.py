"""The commands. Each imports what it computes with only when it runs, so that --help is quick."""

import json
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Annotated, Any

import typer

from exposure_error.cli import outputs
from exposure_error.cli.parameters import parse, with_options
from exposure_error.planning.requests.experiment import ExperimentRequest
from exposure_error.planning.requests.plan import PlanRequest
from symderiv import command_line
from symderiv.errors import InputError

OUTPUT = "Output"
AsJson = Annotated[bool, typer.Option("--json", help="Print one JSON object.", rich_help_panel=OUTPUT)]

app = typer.Typer(
    help="Plan a study of a continuous exposure that is measured with error, and test the plan by simulation.",
    no_args_is_help=True,
    add_completion=False,
    pretty_exceptions_enable=False,
    context_settings={"help_option_names": ["--help", "-h"]},
)


def _path(text: str, metavar: str) -> Any:
    return typer.Option(help=text, metavar=metavar, rich_help_panel=OUTPUT, show_default=False)


@contextmanager
def _bad_input_exits() -> Iterator[None]:
    try:
        yield
    except InputError as problem:
        typer.echo(f"Error: {problem}", err=True)
        raise typer.Exit(2) from None


@app.command(no_args_is_help=True)
@with_options(PlanRequest)
def plan(
    *,
    as_json: AsJson = False,
    csv: Annotated[Path | None, _path("Write the table of plans.", "FILE")] = None,
    plot: Annotated[Path | None, _path("Draw the table, as .png, .pdf or .svg.", "FILE")] = None,
    **given: Any,
) -> None:
    """Solve for the number of cases, the power, or the effect that can be detected.

    Any number may be a list (0.01,0.02) or a range (0.5:1:0.1), for a sensitivity table.

    exposure-error plan --odds-ratio 1.39 --sd 1 --controls 2
    exposure-error plan --theta 0.01 --sigma2 6.9 --error classical --r2-error 0.8
    exposure-error plan --n 200 --sets pilot.csv --stratum pair --exposure bmi
    exposure-error plan --theta 0.001 --series days.csv --exposure o3 --max-lag 2
    """
    from exposure_error.cli import plan_display, progress
    from exposure_error.planning.sweep import expand, sweep

    with _bad_input_exits():
        options = parse(PlanRequest, given, sweeps=True)
        files = [value for name, value in options.items() if PlanRequest.options()[name].kind == "table"]
        outputs.check_targets(csv, plot, files)
        scratch = progress.scratch_checkpoint(options) if given["simulate"] and not given["checkpoint"] else None
        varied, requests = expand({"checkpoint": scratch} | options)
        if plot and not varied:
            raise InputError("--plot needs an option with several values, such as --power 0.5:0.95:0.05.")
        with progress.watched(sum(each.runs for each in requests if each.simulate), scratch) as runner:
            result = sweep(varied, requests, runner)
        if plot:
            from exposure_error.planning.plots import plot_sweep

            outputs.write_picture(plot_sweep(result), plot)
        if csv:
            outputs.write_table(result.frame(), csv)
    if as_json:
        typer.echo(json.dumps((result if varied else result.solved[0]).to_dict()))
    elif varied:
        plan_display.show_sweep(result, csv)
    else:
        plan_display.show_plan(result.solved[0])


@app.command()
@with_options(ExperimentRequest)
def simulate(
    *,
    as_json: AsJson = False,
    out: Annotated[Path | None, _path("Write every table, and the plot of power, here.", "DIR")] = None,
    **given: Any,
) -> None:
    """Run Web Appendix 10's experiment: the paper's approximations against simulated studies.

    The whole of it fits 80,000 studies. For a first look:

    exposure-error simulate --scenario MLL2,ALL1 --n 200000 --runs 500
    """
    from exposure_error.cli import experiment_display, progress
    from exposure_error.planning.experiment.run import TABLES, run_experiment

    with _bad_input_exits():
        options = parse(ExperimentRequest, given, sweeps=False)
        scratch = None if given["checkpoint"] else progress.scratch_checkpoint(options)
        options.setdefault("checkpoint", scratch)
        request = ExperimentRequest(**options)
        if out:
            outputs.make_folder(out)
            for name in TABLES:
                outputs.check_targets(out / f"{name}.csv", None, given["series"] or [])
        with progress.watched(request.runs * len(set(request.scenario)) * len(request.sizes), scratch) as runner:
            experiment = run_experiment(request, runner)
            if out:
                from exposure_error.planning.plots import plot_power

                for name in TABLES:
                    outputs.write_table(getattr(experiment, name), out / f"{name}.csv")
                outputs.write_picture(plot_power(experiment), out / "power.png")
    if as_json:
        typer.echo(json.dumps(experiment.to_dict()))
    else:
        experiment_display.show_experiment(experiment)


@app.command()
def figures(
    out: Annotated[Path, typer.Option(help="The folder to write to.", metavar="DIR")] = Path("figures"),
    seed: Annotated[int, typer.Option(help="Seed of the simulated city.", min=0, metavar="N")] = 0,
    as_json: Annotated[bool, typer.Option("--json", help="Print one JSON object.")] = False,
) -> None:
    """Redraw the analyses of the paper's Figures 2 and 3, on simulated data."""
    from exposure_error.planning import plots
    from exposure_error.planning.figures import figure_2, figure_3

    files = []
    with _bad_input_exits():
        outputs.make_folder(out)
        for name, analysis, draw in (
            ("figure2", figure_2, plots.plot_figure_2),
            ("figure3", figure_3, plots.plot_figure_3),
        ):
            table = analysis(seed)
            files += [out / f"{name}.csv", out / f"{name}.png"]
            outputs.write_table(table, files[-2])
            outputs.write_picture(draw(table), files[-1])
    names = [str(path) for path in files]
    report = json.dumps({"format": 1, "simulated": True, "seed": seed, "files": names})
    typer.echo(report if as_json else f"Wrote {', '.join(names)}.\n{plots.SIMULATED}.")


def main() -> None:
    """The entry point."""
    command_line.run(app, "exposure-error")
