"""The conditional logistic fitter against R's survival package, and the speed of a simulation and of reading.

    python benchmarks/fitter.py

Prints Markdown tables. The comparison needs Rscript and survival. Each time is the best of several.
"""

import shutil
import subprocess
import tempfile
import time
from collections.abc import Callable
from functools import partial
from pathlib import Path

import numpy as np
import pandas as pd

from exposure_error import plan
from exposure_error.simulation import MatchedStudy, conditional_logistic, replicate
from exposure_error.simulation.fitter import fit_sets
from exposure_error.simulation.replicates import BATCH_CELLS

SHAPES = [(2_000, 1, 1), (2_000, 4, 3), (100_000, 1, 1), (20_000, 4, 3)]  # sets, controls, terms

PEERS = """
suppressMessages(library(survival))
d <- read.csv(commandArgs(TRUE)[1])
x <- as.matrix(d[, -(1:2), drop = FALSE]); y <- Surv(rep(1, nrow(d)), d$case)
best <- function(f, calls, rounds) min(replicate(rounds, system.time(for (i in 1:calls) f())[[3]])) / calls
inner <- function() coxph.fit(x, y, d$set, NULL, NULL, coxph.control(), NULL, "breslow", NULL, resid = FALSE)
outer <- function() clogit(d$case ~ x + strata(d$set))
fit <- clogit(d$case ~ x + strata(d$set), control = coxph.control(eps = 1e-11))
times <- c(best(inner, ceiling(4e5 / nrow(d)), 5), best(outer, ceiling(2e4 / nrow(d)), 2))
cat(format(c(times, coef(fit), sqrt(diag(vcov(fit)))), digits = 16))
"""


def best(work: Callable[[], object], rounds: int) -> float:
    """The shortest wall time, in seconds."""
    times = []
    for _ in range(rounds):
        start = time.perf_counter()
        work()
        times.append(time.perf_counter() - start)
    return min(times)


def matched_sets(sets: int, controls: int, terms: int) -> pd.DataFrame:
    """One simulated study, a row a person."""
    x = MatchedStudy(sets=sets, controls=controls, theta=(0.2,) * terms).draw(np.random.default_rng(0))
    columns = {f"x{term}": x[term].T.ravel() for term in range(terms)}
    person = np.arange(sets * (controls + 1))
    return pd.DataFrame({"set": person // (controls + 1), "case": 1 * (person % (controls + 1) == 0), **columns})


def compare(shape: tuple[int, int, int], folder: Path) -> str:
    """A table row. Every contestant starts from the same rows, in memory."""
    data = matched_sets(*shape)
    data.to_csv(folder / "sets.csv", index=False)
    (folder / "peers.R").write_text(PEERS)
    printed = subprocess.check_output(["Rscript", "peers.R", "sets.csv"], cwd=folder, text=True)
    inner, outer, *reference = map(float, printed.split())
    fit = partial(
        conditional_logistic, data.iloc[:, 2:].to_numpy(), case=data.case.to_numpy(), stratum=data.set.to_numpy()
    )
    ours, result = best(fit, 5 * -(-400_000 // len(data))), fit()
    gap = np.abs(np.r_[result.estimate[0], result.standard_error[0]] / reference - 1).max()
    sets, controls, terms = shape
    # A simulation fits small replicates in batches, already laid out by member and set.
    design = data.iloc[:, 2:].to_numpy().T.reshape(terms, sets, controls + 1).swapaxes(1, 2)
    batch = np.stack([design.copy()] * max(1, BATCH_CELLS // design.size))
    batched = best(partial(fit_sets, batch), 30) / len(batch)
    ratios = " | ".join(f"{inner / each:.1f}x | {outer / each:.0f}x" for each in (ours, batched))
    return f"| {sets:,} | 1:{controls} | {terms} | {1000 * ours:.2f} | {ratios} | {gap:.0e} |"


def main() -> None:
    """Print the tables."""
    with tempfile.TemporaryDirectory() as scratch:
        folder = Path(scratch)
        if shutil.which("Rscript"):
            print("Goals: 2x coxph.fit, 50x clogit, and a relative gap to clogit under 1e-8.\n")
            print("| Sets | Matching | Terms | One fit, ms | coxph.fit | clogit | Batched: coxph.fit | clogit | Gap |")
            print("|---:|---|---:|---:|---:|---:|---:|---:|---:|")
            for shape in SHAPES:
                print(compare(shape, folder), flush=True)
        else:
            print("Rscript was not found, so there is no comparison with R.")
        print("\n| Task | Seconds |\n|---|---:|")
        for workers in (1, 2):
            seconds = best(partial(replicate, MatchedStudy(sets=2000, theta=(0.1,)), runs=2500, workers=workers), 2)
            print(f"| 2,500 replicates of 2,000 pairs, workers={workers} | {seconds:.2f} |", flush=True)
        matched_sets(250_000, 3, 3).round(4).to_csv(folder / "million.csv", index=False)
        task = partial(plan, theta=0.1, sets=folder / "million.csv", stratum="set", exposure="x0", adjust=["x1", "x2"])
        print(f"| A plan from a CSV file of a million rows | {best(task, 2):.2f} |")


if __name__ == "__main__":
    main()
