"""Show a long simulation's progress, and keep its finished replicates if it is interrupted."""

import shutil
import time
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import typer
from rich.console import Console
from rich.progress import MofNCompleteColumn, Progress

from exposure_error.planning.runner import Runner
from exposure_error.simulation.checkpoint import digest
from symderiv.cache_folder import cache_folder

LOG_SECONDS = 10  # between lines of progress, where there is no terminal for a bar
INTERRUPTED = 130


def scratch_checkpoint(options: dict[str, Any]) -> Path:
    """A folder for this command's replicates. How they are run does not change it."""
    determining = {name: value for name, value in options.items() if name not in ("workers", "scheduler", "runs")}
    return cache_folder() / "replicates" / digest(sorted(determining.items()))


@contextmanager
def watched(total: int, scratch: Path | None) -> Iterator[Runner]:
    """A runner that reports on `total` replicates. `scratch` is removed once all have finished."""
    console = Console(stderr=True)
    columns = (*Progress.get_default_columns(), MofNCompleteColumn())
    bar = Progress(*columns, console=console, transient=True, disable=not (total and console.is_terminal))
    task = bar.add_task("Simulating", total=total)
    done, logged = 0, time.monotonic()

    def advance(count: int) -> None:
        nonlocal done, logged
        done += count
        bar.update(task, completed=done)
        if not console.is_terminal and time.monotonic() - logged > LOG_SECONDS:
            typer.echo(f"Simulated {done:,} of {total:,} replicates.", err=True)
            logged = time.monotonic()

    try:
        if not bar.disable:
            bar.start()
        yield Runner(advance, must_save=scratch is None)
    except KeyboardInterrupt:
        is_kept = done and (scratch is None or any(scratch.glob("*.npz")))
        kept = f" {done:,} of {total:,} replicates are kept: run the same command to go on." if is_kept else ""
        console.print(f"Interrupted.{kept}", highlight=False, soft_wrap=True)
        raise typer.Exit(INTERRUPTED) from None
    finally:
        if not bar.disable:
            bar.stop()
    if scratch:
        shutil.rmtree(scratch, ignore_errors=True)
