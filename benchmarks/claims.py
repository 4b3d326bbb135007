"""Verdicts and times of `symderiv.check` beside `sympy.stats` and `simplify`, on the same claims in one run.

    python benchmarks/claims.py [FILE.jsonl ...]

Each contestant answers in a warm process of its own, one claim at a time, and is stopped after the same time.
"""

import json
import multiprocessing
import statistics
import sys
import time
from collections.abc import Callable
from pathlib import Path
from typing import Any

import symderiv
from symderiv.algebra.context import Context
from symderiv.algebra.term import Term
from symderiv.readers.text import read_claim

ROOT = Path(__file__).resolve().parents[1]
SAMPLES = [*sorted((ROOT.parent / "shared" / "claims").glob("*.jsonl")), *sorted(ROOT.glob("tests/claims/further_*"))]
TIMEOUT = 10
CERTIFICATE = {True: "proved", False: "refuted", "undefined": "undefined"}
EVIDENCE = {True: "tested", False: "contradicted", "undefined": "contradicted"}
WRONG = {True: {"refuted", "undefined", "contradicted"}, False: {"proved", "undefined"}, "undefined": {"proved"}}
WARM_UP: list[dict[str, Any]] = [
    {"claim": claim, "symbols": {"t": "> 0"}, "given": []}
    for claim in ("log(1 + t^3) <= t^3", "limit(t/(t + 7), t, 0) = 1", "integral(t*exp(-3*t), t, 0, oo) = 1/9")
]

Claim = dict[str, Any]


def by_symderiv(claim: Claim) -> str:
    try:
        return str(symderiv.check(claim["claim"], claim["symbols"], claim["given"], timeout=TIMEOUT).verdict)
    except symderiv.InputError:  # notation that it does not read
        return "unknown"


def by_sympy(claim: Claim) -> str:
    """As a careful user would: signs on the symbols, limits from within the domain, `doit`, then `simplify`."""
    import sympy

    try:
        relation, context = read_claim(claim["claim"], claim["symbols"], claim["given"])
        left, right, *rest = (_expression(side, context) for side in relation.args)
        if relation.op == "order":
            ratio = sympy.limit(sympy.Abs((left - right) / rest[1]), rest[0], rest[2] if rest[2:] else 0)
            fails = ratio != 0 if relation.value == "o" else ratio.has(sympy.oo)
            return "unknown" if ratio.has(sympy.Limit) else "refuted" if fails else "proved"
        gap = sympy.simplify(left - right)
        holds = sympy.simplify(sympy.Rel(gap, 0, relation.op))
    except Exception:  # noqa: BLE001 - SymPy gives up in many ways
        return "unknown"
    return "proved" if holds is sympy.true else "refuted" if holds is sympy.false else "unknown"


def _expression(term: Term, context: Context) -> Any:
    import sympy
    from sympy_stats import evaluated

    def from_inside(body: Any, variable: Any, point: Any, side: Any) -> Any:
        domain = context[variable.name].domain
        return sympy.limit(body, variable, point, "-" if domain.upper is not None and point >= domain.upper else "+")

    expression = evaluated(term, context).replace(
        lambda node: type(node).__name__ in ("Phi", "phi", "Phi_inv"), lambda node: node.rewrite(sympy.erf)
    )
    return expression.replace(sympy.Limit, from_inside).doit()


class SymPyProcess:
    """A process that is started again, off the clock, after it has been stopped."""

    def __init__(self) -> None:
        self.pool: Any = None

    def ready(self) -> None:
        if self.pool is None:
            self.pool = multiprocessing.get_context("spawn").Pool(1)
            self.pool.map(by_sympy, WARM_UP)

    def __call__(self, claim: Claim) -> str:
        try:
            return str(self.pool.apply_async(by_sympy, [claim]).get(TIMEOUT))
        except multiprocessing.TimeoutError:
            self.stop()
            return "unknown"

    def stop(self) -> None:
        if self.pool is not None:
            self.pool.terminate()
        self.pool = None


def timed(contestant: Callable[[Claim], str], claim: Claim) -> tuple[str, float]:
    start = time.perf_counter()
    return contestant(claim), time.perf_counter() - start


def row(title: str, name: str, claims: list[Claim], answers: list[tuple[str, float]]) -> str:
    pairs = [(claim["truth"], verdict) for claim, (verdict, _) in zip(claims, answers, strict=True)]
    certified = sum(verdict == CERTIFICATE[truth] for truth, verdict in pairs)
    evidence = sum(verdict == EVIDENCE[truth] for truth, verdict in pairs)
    wrong = sum(verdict in WRONG[truth] for truth, verdict in pairs)
    seconds = [taken for _, taken in answers]
    counts = f"{certified} ({certified / len(claims):.0%}) | {evidence} | {wrong}"
    times = f"{1000 * statistics.median(seconds):.1f} | {sum(seconds):.1f}"
    return f"| {title} ({len(claims)}) | {name} | {counts} | {times} |"


def main(paths: list[Path]) -> None:
    peer = SymPyProcess()
    for claim in WARM_UP:
        by_symderiv(claim)
    print("| Claims | Tool | Decided rightly | Right, as evidence | Wrong | Median, ms | Total, s |")
    print("|---|---|---|---|---|---|---|")
    for path in paths:
        claims = [json.loads(line) for line in path.read_text(encoding="utf-8").splitlines()]
        ours, theirs = [], []
        for claim in claims:
            peer.ready()
            ours.append(timed(by_symderiv, claim))
            theirs.append(timed(peer, claim))
        print(row(path.stem, "symderiv", claims, ours), row(path.stem, "SymPy", claims, theirs), sep="\n", flush=True)
    peer.stop()


if __name__ == "__main__":
    main([Path(name) for name in sys.argv[1:]] or SAMPLES)
