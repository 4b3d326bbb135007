"""Pictures of a sensitivity table, of the experiment's power, and of Figures 2 and 3."""

import math
from collections.abc import Sequence

import numpy as np
import pandas as pd
from matplotlib import colormaps
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import FuncFormatter, LogLocator, MaxNLocator, NullFormatter

from exposure_error.planning.experiment.run import Experiment
from exposure_error.planning.figures import FIGURE_3_CONTROLS, PANELS_2, PANELS_3
from exposure_error.planning.sweep import Sweep
from symderiv.errors import InputError

MAX_PANELS = MAX_LINES = 12
LABELS = {
    "n": "Sample size, n",
    "power": "Power",
    "theta": "True effect, theta",
    "odds_ratio": "Odds ratio",
    "controls": "Controls per case",
    "r2": "$R^2$ of the exposure on the other terms",
    "r2_error": "$R^2$ of measured with true exposure",
    "partial_r2_error": "Partial $R^2$ of measured with true exposure",
}
SIMULATED = "Simulated data, not the author's"
NUMBER = FuncFormatter(lambda value, _: f"{value:,.10g}")


def plot_sweep(sweep: Sweep) -> Figure:
    """The unknown against the option with most values; a line for the next, and a panel for the rest."""
    frame, unknown = sweep.frame(), sweep.unknown
    x, *others = sorted(sweep.varied, key=lambda name: -frame[name].nunique())
    panels = list(frame.groupby(others[1:])) if others[1:] else [((), frame)]
    if len(panels) > MAX_PANELS or (others and frame[others[0]].nunique() > MAX_LINES):
        raise InputError(f"A plot holds {MAX_PANELS} panels of {MAX_LINES} lines. Vary fewer values, or use --csv.")
    title = f"{LABELS[unknown]}, by {', '.join(sweep.varied)}"
    if unknown == "power" and "simulated_power" in frame:
        title += "\nLines: calculated. Crosses: simulated, ±2 Monte Carlo SE"
    figure, axes = _panels(len(panels), title, share_y=True)
    for axis, (key, panel) in zip(axes, panels, strict=True):
        _lines(axis, panel.astype({unknown: float, x: float}), x, unknown, others[0] if others else None)
        axis.set_title(", ".join(f"{name} = {value:g}" for name, value in zip(others[1:], key, strict=True)))
    if unknown == "n" and frame["n"].max() > 20 * frame["n"].min():
        _logarithmic(axes[0])
    _legend(figure, axes[0])
    return figure


def plot_power(experiment: Experiment) -> Figure:
    """The counterpart of Web Figure 4."""
    scenarios = list(experiment.power.groupby("scenario", sort=False))
    title = f"Power: calculated (dashed) and in {experiment.runs:,} runs (points, ±2 Monte Carlo SE)\n{SIMULATED}"
    figure, axes = _panels(len(scenarios), title, share_y=True)
    for axis, (scenario, points) in zip(axes, scenarios, strict=True):
        terms = list(points.groupby("term", sort=False))
        for colour, (term, each) in zip(_colours(len(terms)), terms, strict=True):
            curve = experiment.curves[(experiment.curves.scenario == scenario) & (experiment.curves.term == term)]
            axis.plot(curve.n, curve.calculated, "--", color=colour, linewidth=1)
            axis.errorbar(each.n, each.empirical, 2 * each.empirical_mc_error, fmt="o", ms=4, color=colour, label=term)
        axis.set(title=scenario, xlabel="Cases", ylabel="Power", ylim=(0, 1.02))
        axis.xaxis.set_major_locator(MaxNLocator(3))
    _legend(figure, axes[0])
    return figure


def plot_figure_2(table: pd.DataFrame) -> Figure:
    """Lines are medians over samples of matched sets, and bands their range."""
    title = f"After Figure 2: cases for 80% power at theta = 0.01 (median and range over samples)\n{SIMULATED}"
    figure, axes = _panels(len(PANELS_2), title, share_y=True)
    for axis, (name, panel) in zip(axes, table.groupby("panel"), strict=True):
        _lines(axis, panel, "controls", "n", "r2")
        for line, (_, each) in zip(axis.lines, panel.groupby("r2"), strict=True):
            axis.fill_between(each.controls, each.n_low, each.n_high, color=line.get_color(), alpha=0.2, linewidth=0)
        axis.set_title(f"{name}. {PANELS_2[name]}")
    axes[0].set_ylim(bottom=0)
    _legend(figure, axes[0])
    return figure


def plot_figure_3(table: pd.DataFrame) -> Figure:
    """Each panel has its own scale."""
    title = f"After Figure 3: cases for 80% power by Eq.19 (-), 1:{FIGURE_3_CONTROLS} matching, r2 = 0.5\n{SIMULATED}"
    figure, axes = _panels(len(PANELS_3), title, share_y=False)
    for axis, (name, panel) in zip(axes, table.groupby("panel"), strict=True):
        _lines(axis, panel, "r2_error", "n", "gamma1")
        axis.set_title("{}. theta = {}; {} other weeks at 0.01".format(name, *PANELS_3[name]))
        if panel.n.max() > 20 * panel.n.min():
            _logarithmic(axis)
    _legend(figure, axes[0])
    return figure


def _panels(count: int, title: str, *, share_y: bool) -> tuple[Figure, list[Axes]]:
    columns = 2 if count == 4 else math.ceil(count / math.ceil(count / 4))
    rows = math.ceil(count / columns)
    figure = Figure(figsize=(max(7.5, 3.7 * columns + 1.5), 3 * rows + 1.3), dpi=150, layout="constrained")
    figure.suptitle(title)
    axes = list(figure.subplots(rows, columns, squeeze=False, sharey=share_y).flat)
    for axis in axes:
        axis.spines[["top", "right"]].set_visible(False)
        axis.grid(alpha=0.25)
        axis.xaxis.set_major_formatter(NUMBER)
        axis.yaxis.set_major_formatter(NUMBER)
    for axis in axes[count:]:
        axis.remove()
    return figure, axes[:count]


def _lines(axis: Axes, frame: pd.DataFrame, x: str, y: str, by: str | None) -> None:
    groups = list(frame.groupby(by)) if by else [(None, frame)]
    for colour, (value, group) in zip(_colours(len(groups)), groups, strict=True):
        group = group.sort_values(x)
        marker = "o" if len(group) <= 15 else None
        axis.plot(group[x], group[y], marker=marker, ms=4, color=colour, label=f"{by} = {value:g}" if by else None)
        if y == "power" and "simulated_power" in group:
            axis.errorbar(group[x], group.simulated_power, 2 * group.simulated_power_mc_error, fmt="x", color=colour)
    axis.set(xlabel=LABELS.get(x, x), ylabel=LABELS[y])
    axis.xaxis.set_major_locator(MaxNLocator(5, integer=bool((frame[x] % 1 == 0).all()), steps=[1, 2, 5, 10]))


def _colours(count: int) -> Sequence[object]:
    return list(colormaps["viridis"](np.linspace(0, 0.85, count)))


def _logarithmic(axis: Axes) -> None:
    axis.set_yscale("log")
    axis.yaxis.set_major_locator(LogLocator(subs=(1, 3)))
    axis.yaxis.set_major_formatter(NUMBER)
    axis.yaxis.set_minor_formatter(NullFormatter())


def _legend(figure: Figure, axis: Axes) -> None:
    handles, labels = axis.get_legend_handles_labels()
    if handles:
        figure.legend(handles, labels, loc="outside lower center", ncols=min(len(labels), 4), frameon=False)
