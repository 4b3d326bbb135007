"""The errata of a run, by consequence."""

import math
from dataclasses import dataclass

from symderiv.algebra.term import Term
from symderiv.derivation.claim import Claim, Erratum, Kind
from symderiv.derivation.questions import Parts
from symderiv.derivation.result import Result, Results
from symderiv.derivation.verdict import FAILURES, Verdict

SEVERITIES = {"error": "Errors", "condition": "True only under a condition", "slip": "Slips"}


@dataclass(frozen=True)
class Established:
    """An erratum whose statement as printed did fail."""

    erratum: Erratum
    printed: Result
    correction: Result | None
    effect: Result | None  # the child `id.effect`, which derives the ratio by which a result is off
    ratio: float | None


def established(results: Results) -> list[Established]:
    """Errors, then missing conditions, then slips; within each, the largest effect first."""
    found = [
        _with_evidence(r, r._claim.erratum, results) for r in results if r._claim.erratum and r.verdict in FAILURES
    ]
    return sorted(found, key=lambda e: (list(SEVERITIES).index(e.erratum.severity), -_size(e.ratio)))


def is_effect(claim: Claim) -> bool:
    """Does it derive the ratio by which its parent, an erratum, puts a result off?"""
    return claim.kind is Kind.LIMIT and claim.id == f"{claim.parent}.effect"


def approximately(value: Term | None) -> float | None:
    """The value of a constant."""
    from symderiv.evaluation import NoValue, Undecided, value_at

    try:
        return None if value is None or value.free or value.has("oo") else float(value_at(value, {}))
    except (NoValue, Undecided, OverflowError):
        return None


def _with_evidence(printed: Result, erratum: Erratum, results: Results) -> Established:
    question = printed._claim.question
    parts = question.ids if isinstance(question, Parts) else ()
    children = [results[c.id] for c in results._document.children(printed.id) if c.id in results and c.id not in parts]
    holding = {
        child.id.rpartition(".")[2]: child for child in children if child.verdict in (Verdict.PROVED, Verdict.TESTED)
    }
    effect = holding.pop("effect", None)
    correction = holding.get("corrected") or holding.get("conditional") or next(iter(holding.values()), None)
    ratio = approximately(dict(effect._finding.derived).get("limit")) if effect else None
    return Established(erratum, printed, correction, effect, ratio)


def _size(ratio: float | None) -> float:
    return round(abs(math.log(ratio)), 6) if ratio and ratio > 0 else 0
