"""How manuscripts without comments fare: pages with real errata, their corrections, a book and a mixed corpus.

python benchmarks/manuscript_pages.py [MEASURE ...]     # errata, book, corpus, paper; by default all
"""

import json
import os
import sys
import tempfile
import time
from pathlib import Path

import symderiv
from symderiv.derivation.verdict import FAILURES, Verdict

SHARED = Path(__file__).resolve().parents[2] / "shared"
WHOLE_BOOK = "ml-pen-and-paper-exercises/main.tex"
MISSING_TWO = (504, 612)


def share(part, whole):
    return f"{part} of {whole} ({part / max(whole, 1):.1%})"


def is_flagged(result):
    return bool(result.suspect) or result.verdict in FAILURES


def is_plainly_proved(result):
    return result.verdict is Verdict.PROVED and not result.conditional_on


def places(results):
    return ", ".join(f"{Path(result._claim.file).stem}:{result._claim.line}" for result in results)


def thirds(items):
    """Every third item was set aside while the reader was written."""
    yield "set aside", items[2::3]
    yield "the rest", [item for position, item in enumerate(items) if position % 3 != 2]


def coverage(name, results, goal):
    proved = [result for result in results if result.verdict is Verdict.PROVED]
    plain = sum(map(is_plainly_proved, proved))
    flags = list(filter(is_flagged, results))
    yield f"Relations proved, {name}", f"{share(len(proved), len(results))}, {plain} from no unchecked line", goal
    yield f"Steps flagged, rightly or not, {name}", f"{share(len(flags), len(results))} {places(flags)}", "2% falsely"


def errata(shared):
    folder = shared / "manuscripts" / "errata"
    listed = map(json.loads, (folder / "errata.jsonl").read_text(encoding="utf-8").splitlines())
    for name, part in thirds(sorted(listed, key=lambda erratum: erratum["id"])):
        caught, endorsed, corrected = 0, [], []
        for erratum in part:
            results = symderiv.verify(folder / f"{erratum['id']}.wrong.md")
            wrong = [result for result in results if result._claim.line in erratum["wrong_lines"]]
            caught += any(map(is_flagged, wrong))
            endorsed += filter(is_plainly_proved, wrong)
            corrected += symderiv.verify(folder / f"{erratum['id']}.fixed.md")
        flags = list(filter(is_flagged, corrected))
        yield f"Errata flagged on a wrong line, {name}", share(caught, len(part)), "half"
        yield f"Relations on wrong lines plainly proved, {name}", f"{len(endorsed)} {places(endorsed)}", "no false one"
        yield f"Steps flagged on corrected pages, {name}", f"{share(len(flags), len(corrected))} {places(flags)}", "2%"


def book(shared):
    for name, pages in thirds(sorted((shared / "manuscripts" / "book").glob("*.md"))):
        yield from coverage(f"book, {name}", [result for page in pages for result in symderiv.verify(page)], "40%")


def corpus(shared):
    folder = shared / "manuscripts" / "corpus"
    start = time.perf_counter()
    results = list(symderiv.verify(folder / WHOLE_BOOK))
    yield f"Seconds for the {len(results)} relations of a whole book", f"{time.perf_counter() - start:.0f}", "90"
    pages = [path for path in sorted(folder.glob("*/**/*")) if path.suffix in (".md", ".Rmd", ".qmd")]
    for path in (folder / "AMIPPaper" / "main.tex", *pages):
        results += symderiv.verify(path)
    yield from coverage("corpus", results, "35%")


def paper(shared):
    """Web Appendices 3 and 4 each expand a variance and lose the 2 of its covariance."""
    flags = list(filter(is_flagged, symderiv.verify(shared / "paper" / "paper.md")))
    yield "Lines flagged in the paper as written", places(flags), " or ".join(map(str, MISSING_TWO))


MEASURES = {measure.__name__: measure for measure in (errata, book, corpus, paper)}


def main():
    with tempfile.TemporaryDirectory() as scratch:
        os.environ["SYMDERIV_CACHE"] = scratch
        print("| Figure | Measured | Goal |\n|---|---|---|")
        for name in sys.argv[1:] or MEASURES:
            for row in MEASURES[name](SHARED):
                print("| " + " | ".join(row) + " |", flush=True)


if __name__ == "__main__":
    main()
