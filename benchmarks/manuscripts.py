"""How well manuscripts are checked: pairs of wrong and right derivations, and long files. See also manuscript_pages.py.

python benchmarks/manuscripts.py [FOLDER]     # FOLDER holds manuscripts/ and paper/; by default ../shared
"""

import json
import os
import sys
import tempfile
import time
from contextlib import suppress
from pathlib import Path

import symderiv
from symderiv.derivation.verdict import FAILURES, Verdict
from symderiv.errors import InputError
from symderiv.readers.manuscript import read_manuscript

SECTION = r"""
\section{Part PART}
% symderiv: let v_{PART} > 0
\begin{align}
  S_{PART} &= \frac{1}{v_{PART}} \sum_{i=1}^n (x_i - PART)^2 \\
  &= \frac{1}{v_{PART}} \sum_{i=1}^n (x_i^2 - 2 \cdot PART x_i + PART^2) \\
  &= \frac{\sum_{i=1}^n x_i^2}{v_{PART}} - \frac{2 \cdot PART}{v_{PART}} \sum_{i=1}^n x_i + \frac{PART^2 n}{v_{PART}}.
\end{align}
"""
SECTIONS_A_PAGE = 3
ENDLESS = {
    "a macro loop": r"\def\a{\a x} \a",
    "an input cycle": r"\input{endless}",
    "1000 nested fractions": r"\[ 0 = " + r"\frac{1}{" * 1000 + "x" + "}" * 1000 + r" \]",
}
OFF = "<!-- symderiv: off -->\n"
ROOT = Path(__file__).resolve().parents[1]


def flagged_lines(path):
    return {result._claim.line for result in symderiv.verify(path) if result.verdict in FAILURES}


def pairs(folder):
    expected = json.loads((folder / "expected.json").read_text(encoding="utf-8"))
    caught = alarms = proved = 0
    for name, truth in expected.items():
        flagged = flagged_lines(folder / f"{name}.wrong.tex")
        caught += bool(flagged) and flagged <= set(truth["wrong_lines"])
        right = symderiv.verify(folder / f"{name}.right.tex")
        alarms += not right.passed
        proved += sum(result.verdict is Verdict.PROVED for result in right)
    yield "Wrong files flagged on a wrong line and on no right one", f"{caught} of {len(expected)}", "all"
    yield "Right files flagged", f"{alarms} of {len(expected)}", "none"
    yield "Right steps proved", share(proved, sum(truth["steps"] for truth in expected.values())), "90%"


def paper(source, folder):
    """Web Appendix 4 expands a variance and loses the 2 of its covariance."""
    comments = (ROOT / "tests" / "manuscripts" / "paper-comments.md").read_text(encoding="utf-8")
    text = source.read_text(encoding="utf-8").replace("$$\\eta^{*}_{l,l} =", comments + "$$\\eta^{*}_{l,l} =", 1)
    path = folder / "paper.md"
    path.write_text(OFF + text.replace("If the error is small so that", OFF + "If", 1), encoding="utf-8")
    steps = [result for result in symderiv.verify(path) if result._claim.title]
    found = ", ".join(f"{result._claim.title.lower()} {result.verdict}" for result in steps)
    yield "The paper's chain in Web Appendix 4, with comments added", found, "step 5 refuted"


def refusals(folder):
    def seconds(text):
        (folder / "endless.tex").write_text(text, encoding="utf-8")
        start = time.perf_counter()
        with suppress(InputError):
            read_manuscript(folder / "endless.tex")
        return time.perf_counter() - start

    page = seconds("".join(SECTION.replace("PART", str(part)) for part in range(SECTIONS_A_PAGE * 100))) / 100
    for name, text in ENDLESS.items():
        yield f"Time to refuse {name}, over that to read a page", f"{seconds(text) / page:.1f}", "quick"


def long_manuscripts(folder):
    seconds = {}
    for pages in (1, 25, 100):  # the first starts the workers
        path = folder / f"pages{pages}.tex"
        parts = range(1000 * pages, (1000 + SECTIONS_A_PAGE) * pages)
        path.write_text("".join(SECTION.replace("PART", str(part)) for part in parts), encoding="utf-8")
        start = time.perf_counter()
        results = symderiv.verify(path)
        assert results.counts[Verdict.PROVED] == 2 * len(parts), results.counts
        seconds[pages] = (time.perf_counter() - start) / len(results)
    yield "Time a step at 100 pages, over that at 25", f"{seconds[100] / seconds[25]:.2f}", "about 1"


def share(part, whole):
    return f"{part} of {whole} ({part / whole:.1%})"


def main():
    shared = Path(sys.argv[1]) if len(sys.argv) > 1 else ROOT.parent / "shared"
    with tempfile.TemporaryDirectory() as scratch:
        os.environ["SYMDERIV_CACHE"] = scratch
        print("| Figure | Measured | Goal |\n|---|---|---|")
        for rows in (
            pairs(shared / "manuscripts" / "cases"),
            paper(shared / "paper" / "paper.md", Path(scratch)),
            refusals(Path(scratch)),
            long_manuscripts(Path(scratch)),
        ):
            for row in rows:
                print("| " + " | ".join(row) + " |", flush=True)


if __name__ == "__main__":
    main()
