"""Kernels beside hand-written NumPy, scipy.stats, lambdify(cse=True), numexpr, numba, JAX and a memory-bandwidth floor.

    python benchmarks/kernels.py [--threads 2] [--rounds 3] [--only grid] [--each] [--no-peers] [--cpu-time]

Prints Markdown tables: likelihoods, first with the allocator as users have it and then with a warm heap; and the
paper's kernels, with a warm heap. A figure is the baseline's best time over the contestant's, in interleaved rounds; a
row of several cases gives their geometric mean. Every contestant allocates its result, and is first checked against the
baseline.
"""

import argparse
import ctypes
import math
import os
import subprocess
import sys
import time
import tracemalloc
from collections.abc import Callable, Iterable, Mapping, Sequence
from contextlib import suppress
from statistics import geometric_mean
from typing import Any

import kernels_contestants
import kernels_likelihoods
import numpy as np
from kernels_contestants import FLOOR, Case

import exposure_error_kernels as kernels


def keep_heap_warm() -> None:
    """Have glibc reuse freed memory. Page faults would else slow whoever makes most temporaries, which is lambdify."""
    with suppress(OSError, AttributeError, TypeError):
        trim_threshold, most_mappings = -1, -4
        ctypes.CDLL(None).mallopt(most_mappings, 0)
        ctypes.CDLL(None).mallopt(trim_threshold, 2**31 - 1)


def speed_ups(case: Case, rounds: int, clock: Callable[[], float]) -> dict[str, float]:
    """The baseline comes first, and has its time in seconds."""
    baseline = next(iter(case.contestants))
    expected = flat(case.contestants[baseline]())
    for name, work in case.contestants.items():
        found = work()
        if name != FLOOR and not np.allclose(flat(found), expected, rtol=1e-7, atol=1e-9):
            raise SystemExit(f"{name} disagrees with {baseline} on {case.name}")
    best = dict.fromkeys(case.contestants, math.inf)
    for _ in range(rounds * (1 if case.calls == 1 else 5)):
        for name, work in case.contestants.items():
            start = clock()
            for _ in range(case.calls):
                work()
            best[name] = min(best[name], (clock() - start) / case.calls)
    return {name: best[baseline] / seconds for name, seconds in best.items()} | {baseline: best[baseline]}


def flat(result: Any) -> Any:
    return np.concatenate([np.ravel(part) for part in result]) if isinstance(result, tuple) else np.ravel(result)


def row(title: str, results: list[dict[str, float]], columns: Sequence[str]) -> str:
    means = {name: geometric_mean(result[name] for result in results) for name in results[0]}
    baseline, seconds = next(iter(means.items()))
    cells = [f"{baseline}, " + (f"{seconds * 1e3:.1f} ms" if seconds > 1e-3 else f"{seconds * 1e6:.3g} µs")]
    cells += [f"{means[name]:.2f}" if name in means else "-" for name in columns]
    return f"| {title} | {' | '.join(cells)} |"


def table(heading: str, workloads: Mapping[str, Iterable[Case]], columns: Sequence[str], options: Any) -> None:
    clock = time.process_time if options.cpu_time else time.perf_counter
    print(f"| {heading} | Baseline | {' | '.join(columns)} |\n|{'---|' * (len(columns) + 2)}")
    for title, cases in workloads.items():
        results = {case.name: speed_ups(case, options.rounds, clock) for case in cases}
        print(row(title, list(results.values()), columns), flush=True)
        for name, result in results.items() if options.each and len(results) > 1 else ():
            print(row(f"... `{name}`", [result], columns), flush=True)
    print()


def extra_megabytes(target: str, threads: int, grid: bool) -> float:
    """The peak of allocated memory beyond the result, at 1e8 cells."""
    n = np.linspace(1, 1e4, 10**4)[:, np.newaxis] if grid else np.full(10**8, 500, np.int16)
    r2 = np.linspace(0, 0.9, 10**4) if grid else 0.5
    kernel = kernels.standard_error.using(target=target, threads=threads)
    tracemalloc.start()
    result = kernel(n=n, sigma2=6.9, r2=r2)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return (peak - result.nbytes) / 1e6


def import_ratio(rounds: int) -> float:
    best = {"numpy": math.inf, "exposure_error_kernels": math.inf}
    for module in [*best] * rounds:
        start = time.perf_counter()
        subprocess.run([sys.executable, "-c", f"import {module}"], check=True)
        best[module] = min(best[module], time.perf_counter() - start)
    return best["exposure_error_kernels"] / best["numpy"]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("--threads", type=int, default=2, help="JAX takes every core whatever this says")
    parser.add_argument("--rounds", type=int, default=3)
    parser.add_argument("--only", nargs="+", default=[""], help="parts of the titles of workloads")
    parser.add_argument("--each", action="store_true", help="add a row for each formula")
    parser.add_argument("--no-peers", action="store_true", help="leave out numexpr, numba, JAX and the floor")
    parser.add_argument("--cpu-time", action="store_true", help="for a busy machine, with --threads 1")
    options = parser.parse_args()
    os.environ |= dict.fromkeys(["NUMBA_NUM_THREADS", "NUMEXPR_NUM_THREADS"], str(options.threads))
    os.environ |= {"OMP_WAIT_POLICY": "passive", "JAX_ENABLE_X64": "1"}  # a spinning thread would slow the next in turn

    def chosen(module: Any) -> dict[str, Iterable[Case]]:
        workloads = module.workloads(options.threads, peers=not options.no_peers)
        return {title: cases for title, cases in workloads.items() if any(part in title for part in options.only)}

    likelihoods = {title: list(cases) for title, cases in chosen(kernels_likelihoods).items()}
    table("Default allocator", likelihoods, kernels_likelihoods.COLUMNS, options)
    keep_heap_warm()
    table("Warm heap", likelihoods, kernels_likelihoods.COLUMNS, options)
    table("The paper's kernels, warm heap", chosen(kernels_contestants), kernels_contestants.COLUMNS, options)
    if options.only == [""]:
        print("| Memory beyond the 800 MB result of 1e8 cells | NumPy | C |\n|---|---|---|")
        for title, grid in (("A grid", True), ("An array of integers", False)):
            cells = (f"{extra_megabytes(target, options.threads, grid):.1f} MB" for target in ("numpy", "c"))
            print(f"| {title} | {' | '.join(cells)} |")
        print(
            f"\nStarting Python with the kernels takes {import_ratio(options.rounds):.2f} times as long as with NumPy."
        )


if __name__ == "__main__":
    main()
