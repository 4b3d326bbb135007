"""The parts that every display is made of."""

import math
from collections.abc import Iterable, Sequence

from rich import box
from rich.console import Console
from rich.table import Table

from exposure_error.planning.designs.rows import Usage


def terminal() -> Console:
    """A console that prints users' names as they are."""
    return Console(markup=False, highlight=False, emoji=False)


def number(value: object, digits: int = 4) -> str:
    """A figure to so many significant digits; a count in full; a dash for none."""
    if isinstance(value, int):
        return f"{value:,}"
    if isinstance(value, float) and not math.isnan(value):
        return f"{value:,.0f}" if 10**digits <= abs(value) < 1e15 else f"{value:.{digits}g}"
    return value if isinstance(value, str) else "-"


def show_table(console: Console, header: Sequence[str], rows: Iterable[Sequence[str]], labels: int = 0) -> None:
    """Numbers to the right, after so many columns of labels. No figure is ever cut short."""
    table = Table(box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False, collapse_padding=True)
    for position, name in enumerate(header):
        table.add_column(name, justify="left" if position < labels else "right", no_wrap=True)
    for row in rows:
        table.add_row(*row)
    table.width = console.measure(table, options=console.options.update_width(10_000)).maximum
    console.print(table, crop=False)


def show_list(console: Console, title: str, items: Iterable[str], style: str = "") -> None:
    """A titled list with hanging indents, unless it is empty."""
    grid = Table.grid(padding=(0, 1))
    grid.add_column()
    grid.add_column(overflow="fold")
    for item in items:
        grid.add_row(" -", item)
    if grid.rows:
        console.print(f"\n{title}", style=f"bold {style}")
        console.print(grid, style=style)


def describe(usage: Usage) -> list[str]:
    """What was used of a file, and what was dropped and why."""
    used = f"{usage.name}: {usage.rows_used:,} of {usage.rows_read:,} rows used"
    used += f", in {usage.sets_used:,} sets" if usage.sets_used else ""
    used += f", with {usage.cases:,.0f} cases" if usage.cases else ""
    lines = [used + "."]
    for what, dropped in (("Rows", usage.rows_dropped), ("Sets", usage.sets_dropped)):
        if dropped:
            reasons = "; ".join(f"{reason}: {count:,}" for reason, count in dropped.items())
            lines.append(f"{what} dropped: {sum(dropped.values()):,} ({reasons}).")
    if usage.categories:
        factors = ", ".join(f"{name} ({count:,} levels)" for name, count in usage.categories.items())
        lines.append(f"Categorical: {factors}.")
    return lines
