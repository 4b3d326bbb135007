"""The paper's kernels beside lambdify(cse=True), numexpr, numba, JAX and a memory-bandwidth floor.

    python benchmarks/kernels.py [--threads 2] [--rounds 5] [--only grid] [--each] [--no-peers] [--cold] [--cpu-time]

Prints Markdown tables. A figure is lambdify's best time over the contestant's, in interleaved rounds; a row of several
formulas gives their geometric mean. Every contestant allocates its result, and is first checked against lambdify.
"""

import argparse
import ctypes
import math
import os
import subprocess
import sys
import time
import tracemalloc
from collections.abc import Callable
from contextlib import suppress
from statistics import geometric_mean

import numpy as np
from kernels_contestants import BASELINE, COLUMNS, FLOOR, Case, workloads

import exposure_error_kernels as kernels


def keep_heap_warm() -> None:
    """Have glibc reuse freed memory. Page faults would else slow whoever makes most temporaries, which is lambdify."""
    with suppress(OSError, AttributeError, TypeError):
        trim_threshold, most_mappings = -1, -4
        ctypes.CDLL(None).mallopt(most_mappings, 0)
        ctypes.CDLL(None).mallopt(trim_threshold, 2**31 - 1)


def speed_ups(case: Case, rounds: int, clock: Callable[[], float]) -> dict[str, float]:
    expected = case.contestants[BASELINE]()
    for name, work in case.contestants.items():
        found = work()
        if name != FLOOR and not np.allclose(found, expected, rtol=1e-7, atol=1e-9):
            raise SystemExit(f"{name} disagrees with lambdify on {case.name}")
    best = dict.fromkeys(case.contestants, math.inf)
    for _ in range(rounds * (1 if case.calls == 1 else 5)):
        for name, work in case.contestants.items():
            start = clock()
            for _ in range(case.calls):
                work()
            best[name] = min(best[name], (clock() - start) / case.calls)
    return {name: best[BASELINE] / seconds for name, seconds in best.items()} | {BASELINE: best[BASELINE]}


def row(title: str, results: list[dict[str, float]]) -> str:
    means = {name: geometric_mean(result[name] for result in results) for name in results[0]}
    seconds = means[BASELINE]
    cells = [f"{seconds * 1e3:.1f} ms" if seconds > 1e-4 else f"{seconds * 1e6:.3g} µs"]
    cells += [f"{means[name]:.2f}" if name in means else "-" for name in COLUMNS]
    return f"| {title} | {' | '.join(cells)} |"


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
    parser.add_argument("--rounds", type=int, default=5)
    parser.add_argument("--only", nargs="+", default=[""], help="parts of the titles of workloads")
    parser.add_argument("--each", action="store_true", help="add a row for each formula")
    parser.add_argument("--no-peers", action="store_true", help="leave out numexpr, numba, JAX and the floor")
    parser.add_argument("--cold", action="store_true", help="leave the allocator as it is")
    parser.add_argument("--cpu-time", action="store_true", help="for a busy machine, with --threads 1")
    options = parser.parse_args()
    os.environ |= dict.fromkeys(["NUMBA_NUM_THREADS", "NUMEXPR_NUM_THREADS"], str(options.threads))
    os.environ |= {"OMP_WAIT_POLICY": "passive", "JAX_ENABLE_X64": "1"}  # a spinning thread would slow the next in turn
    if not options.cold:
        keep_heap_warm()
    clock = time.process_time if options.cpu_time else time.perf_counter
    print(f"| Workload | {BASELINE} | {' | '.join(COLUMNS)} |\n|{'---|' * (len(COLUMNS) + 2)}")
    for title, cases in workloads(options.threads, peers=not options.no_peers).items():
        if any(part in title for part in options.only):
            results = {case.name: speed_ups(case, options.rounds, clock) for case in cases}
            print(row(title, list(results.values())), flush=True)
            for name, result in results.items() if options.each and len(results) > 1 else ():
                print(row(f"... `{name}`", [result]), flush=True)
    if options.only == [""]:
        print("\n| Memory beyond the 800 MB result of 1e8 cells | NumPy | C |\n|---|---|---|")
        for title, grid in (("A grid", True), ("An array of integers", False)):
            cells = (f"{extra_megabytes(target, options.threads, grid):.1f} MB" for target in ("numpy", "c"))
            print(f"| {title} | {' | '.join(cells)} |")
        print(
            f"\nStarting Python with the kernels takes {import_ratio(options.rounds):.2f} times as long as with NumPy."
        )


if __name__ == "__main__":
    main()
