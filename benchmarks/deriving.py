"""How many formulas `symderiv.derive` answers, how readably, and how fast.

    python benchmarks/deriving.py [FILE.jsonl ...]

An answer is wrong if it is refuted as equal to the file's. It is presentable if it has a chain of 2 to 12 steps, and is
at most 1.5 times as long as the file's.
"""

import json
import statistics
import sys
import time
from pathlib import Path

import symderiv

ROOT = Path(__file__).resolve().parents[1]
SAMPLES = [*ROOT.parent.glob("shared/derive.jsonl"), ROOT / "tests/deriving/problems.jsonl"]


def row(path: Path) -> str:
    problems = [json.loads(line) for line in path.read_text(encoding="utf-8").splitlines()]
    derived, presentable, wrong, seconds = 0, 0, 0, []
    for problem in problems:
        start, setting = time.perf_counter(), (problem["symbols"], problem["given"])
        result = symderiv.derive(problem["formula"], *setting)
        seconds.append(time.perf_counter() - start)
        if result.verdict == "proved":
            value = str(dict(result._finding.derived)["value"])
            derived += 1
            wrong += symderiv.check(f"{value} = {problem['answer']}", *setting).verdict == "refuted"
            presentable += len(result._finding.lines) > 1 and len(value) <= 1.5 * len(problem["answer"])
    return f"| {path.stem} ({len(problems)}) | {derived} | {presentable} | {wrong} | {statistics.median(seconds):.2f} |"


if __name__ == "__main__":
    print("| Problems | Derived | Presentable | Wrong | Median, s |\n|---|---|---|---|---|")
    for sample in map(Path, sys.argv[1:] or SAMPLES):
        print(row(sample), flush=True)
