"""Run a study many times: on threads or a Dask cluster, resumably, the same for the same seed."""

import logging
from collections.abc import Callable, Generator, Sequence
from concurrent.futures import ThreadPoolExecutor, as_completed
from contextlib import closing, nullcontext, suppress
from functools import partial
from os import PathLike
from pathlib import Path
from typing import Any, Protocol

import numpy as np

from exposure_error.simulation.checkpoint import Checkpoint
from exposure_error.simulation.fitter import Fits
from exposure_error.simulation.summary import Replicates
from symderiv.errors import InputError

BLOCK = 50  # replicates in a task: the unit of scheduling, of progress and of saving
BATCH_CELLS = 100_000  # numbers fitted together: enough to hide Python's overhead, yet in cache
CONNECT_SECONDS = 20
PATIENCE_SECONDS = 3  # before saying that a cluster has no worker


class Study(Protocol):
    """A frozen dataclass that can draw and fit replicates of itself."""

    @property
    def cells(self) -> int:
        """Numbers in one replicate's design matrix."""

    def fit(self, rngs: Sequence[np.random.Generator]) -> Fits:
        """Draw and fit one replicate from each generator."""


def replicate(
    study: Study,
    *,
    runs: int = 2500,
    seed: int = 0,
    workers: int = 1,
    scheduler: str | None = None,
    checkpoint: str | PathLike[str] | None = None,
    progress: Callable[[int], None] | None = None,
    must_save: bool = True,
) -> Replicates:
    """Fit `runs` replicates of a study. Each has its own random stream, made from `seed`.

    They run on `workers` threads, or on the Dask cluster at `scheduler`. Finished replicates are
    saved in the folder `checkpoint`, where the same call finds them again. `progress` is told how
    many more have finished. Unless it `must_save`, it goes on where the folder cannot be written.
    """
    if runs < 1 or workers < 1 or seed < 0:
        raise InputError("The runs and workers must be at least 1, and the seed at least 0.")
    blocks = [range(start, min(start + BLOCK, runs)) for start in range(0, runs, BLOCK)]
    saved = None if checkpoint is None else Checkpoint(Path(checkpoint), study, seed)
    task = partial(_fit_block, study, seed)
    done = {block: fits for block in blocks if saved and (fits := saved.load(block)) and _repeats(task, block, fits)}
    if progress and done:
        progress(sum(map(len, done)))
    if todo := [block for block in blocks if block not in done]:
        results = _on_dask(task, todo, scheduler) if scheduler else _on_threads(task, todo, workers)
        with closing(results):
            for block, fits in results:
                done[block] = fits
                if saved:
                    with nullcontext() if must_save else suppress(InputError):
                        saved.save(block, fits)
                if progress:
                    progress(len(block))
    return _joined([done[block] for block in blocks])


def _fit_block(study: Study, seed: int, block: range) -> Fits:
    rngs = [np.random.default_rng(np.random.SeedSequence(seed, spawn_key=(run,))) for run in block]
    size = max(1, BATCH_CELLS // study.cells)
    return _joined([study.fit(rngs[start : start + size]) for start in range(0, len(rngs), size)])


def _repeats(task: Callable[[range], Fits], block: range, saved: Fits) -> bool:
    """Whether one of a block's replicates comes out as saved. Another version, or NumPy, may draw other numbers."""
    run = int(saved.status.argmin())  # one that converged, if any did
    again = task(block[run : run + 1]).estimate[0]
    return again.shape == saved.estimate[run].shape and np.allclose(again, saved.estimate[run], 1e-7, 0, equal_nan=True)


def _joined(parts: Sequence[Fits]) -> Replicates:
    return Replicates(
        np.concatenate([part.estimate for part in parts]),
        np.concatenate([part.covariance for part in parts]),
        np.concatenate([part.status for part in parts]),
    )


def _on_threads(
    task: Callable[[range], Fits], blocks: list[range], workers: int
) -> Generator[tuple[range, Fits], None, None]:
    pool = ThreadPoolExecutor(workers)
    try:
        futures = {pool.submit(task, block): block for block in blocks}
        for future in as_completed(futures):
            yield futures[future], future.result()
    finally:
        pool.shutdown(cancel_futures=True)


def _on_dask(
    task: Callable[[range], Fits], blocks: list[range], address: str
) -> Generator[tuple[range, Fits], None, None]:
    try:
        import distributed
    except ImportError:
        raise InputError("A scheduler needs Dask: pip install 'dask[distributed]'.") from None
    try:
        client = distributed.Client(address, timeout=CONNECT_SECONDS, set_as_default=False)
    except (OSError, ValueError) as error:
        raise InputError(f"No Dask scheduler answers at {address}: {error}") from None
    with client:
        _check_installed(client, address)
        # The study travels inside the tasks and is never scattered: the scheduler can then hand
        # a lost worker's blocks to another.
        futures, is_said = dict(zip(client.map(task, blocks, pure=False), blocks, strict=True)), False
        while futures:
            try:
                with client.as_current():
                    finished = distributed.wait(list(futures), PATIENCE_SECONDS, return_when="FIRST_COMPLETED").done
                yield from [(futures.pop(future), future.result()) for future in finished]
            except TimeoutError:
                if (is_idle := not client.nthreads()) and not is_said:
                    message = f"The Dask cluster at {address} has no worker. Waiting for one: dask worker {address}"
                    logging.getLogger(__name__).warning(message)
                is_said = is_idle
            except (distributed.KilledWorker, distributed.CancelledError, OSError, ImportError, RuntimeError) as error:
                raise InputError(f"The Dask cluster at {address} failed: {error}") from None


def _check_installed(client: Any, address: str) -> None:
    def is_installed() -> bool:  # a local function travels by value, and so needs none of this package
        from importlib.util import find_spec

        return find_spec("exposure_error") is not None

    places = {"its scheduler": client.run_on_scheduler(is_installed)} | client.run(is_installed, on_error="ignore")
    if lacking := [place for place, installed in places.items() if not installed]:
        raise InputError(
            f"The Dask cluster at {address} needs symderiv on its scheduler and on each worker. "
            f"It is not installed on {', '.join(lacking)}."
        )
