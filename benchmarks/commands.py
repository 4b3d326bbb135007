"""Wall time of the commands on the bundled paper, and how it grows with the number of claims."""

import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path

MANY = """
from symderiv import Derivation
d = Derivation("Many claims")
x = d.symbol("x", "> 0")
for k in range(1, {count} + 1):
    d.identity(f"claim{{k}}", (x + k) ** 2 / x, x + 2 * k + k**2 / x)
"""


def seconds(scratch: str, *words: str) -> float:
    command, environment = [sys.executable, "-m", "symderiv", *words], os.environ | {"SYMDERIV_CACHE": scratch}
    start = time.perf_counter()
    subprocess.run(command, cwd=scratch, env=environment, check=True, capture_output=True)
    return time.perf_counter() - start


def main() -> None:
    print("| Command | Seconds |\n|---|---|")
    with tempfile.TemporaryDirectory() as scratch:
        for name, words, runs in (
            ("`--help`, best of 5", ["--help"], 5),
            ("`verify`, empty cache, with simulations", ["verify"], 1),
            ("`verify`, nothing changed, best of 3", ["verify"], 3),
            ("`build --no-cache`, with simulations", ["build", "--no-cache"], 1),
        ):
            print(f"| {name} | {min(seconds(scratch, *words) for _ in range(runs)):.2f} |", flush=True)
        for count in (100, 1000):
            Path(scratch, "many.py").write_text(MANY.format(count=count))
            print(f"| `verify`, {count:,} identities | {seconds(scratch, 'verify', 'many.py', '--no-cache'):.2f} |")


if __name__ == "__main__":
    main()
