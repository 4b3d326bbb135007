"""How a request's replicates are run."""

from collections.abc import Callable
from dataclasses import dataclass

from exposure_error.planning.requests.options import Request
from exposure_error.simulation import Replicates, replicate
from exposure_error.simulation.replicates import Study
from symderiv.errors import InputError

MAX_CELLS = 50_000_000  # a fit holds about ten copies of its design matrix


@dataclass(frozen=True)
class Runner:
    """`progress` is told how many more replicates have finished."""

    progress: Callable[[int], None] | None = None
    must_save: bool = True  # false for a checkpoint that the user did not ask for

    def run(self, study: Study, request: Request, stream: int = 0) -> Replicates:
        """Fit the replicates of a study. Studies with different `stream`s share no random numbers."""
        if study.cells > MAX_CELLS:
            raise InputError(
                f"The study is too large to simulate: each replicate holds {study.cells:,} numbers, and the limit is "
                f"{MAX_CELLS:,}. Use fewer cases or controls."
            )
        return replicate(
            study,
            runs=request.runs,
            seed=request.seed + (stream << 64),
            workers=request.workers,
            scheduler=request.scheduler,
            checkpoint=request.checkpoint,
            progress=self.progress,
            must_save=self.must_save,
        )
