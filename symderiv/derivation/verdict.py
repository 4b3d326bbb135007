"""What the engine found about one question."""

from collections.abc import Iterable
from dataclasses import dataclass, field
from enum import StrEnum

from symderiv.algebra.term import Term
from symderiv.derivation.hypothesis import Hypothesis
from symderiv.derivation.step import Line, Step


class Verdict(StrEnum):
    """The outcome of a claim. Each member equals its name in lower case."""

    PROVED = "proved"
    REFUTED = "refuted"
    UNDEFINED = "undefined"
    TESTED = "tested"
    CONTRADICTED = "contradicted"
    UNKNOWN = "unknown"
    ASSUMED = "assumed"
    DEFINED = "defined"


FAILURES = frozenset({Verdict.REFUTED, Verdict.UNDEFINED, Verdict.CONTRADICTED})
_WEAKEST_FIRST = ("undefined", "refuted", "contradicted", "unknown", "assumed", "tested", "proved", "defined")


def weakest(verdicts: Iterable[Verdict]) -> Verdict:
    """The verdict of a whole whose parts have these."""
    return min(verdicts, key=_WEAKEST_FIRST.index)


# Pairs such as (x, 3/4), (x[2], sqrt(2)) and (Cov(x, u), 1/2).
Witness = tuple[tuple[Term, Term], ...]


@dataclass(frozen=True)
class Curve:
    """Points of an approximation's error, for a plot."""

    symbol: str
    y_label: str
    points: tuple[tuple[float, float], ...]
    held: Witness = ()  # the other symbols' values, unless the curve shows the worst of them


@dataclass(frozen=True)
class Finding:
    """A verdict with its evidence. All but `measured` and `curve` is the same on every run and machine."""

    verdict: Verdict
    method: str = ""  # a short lower-case phrase: "rational normal form"
    reason: str = ""  # why it is undefined or unknown, or what was searched
    witness: Witness = ()
    sides: tuple[str, ...] = ()  # each side at the witness: exact if that is short, else a few certain digits
    condition: Term | None = None  # the claim is proved with this as a further given
    mend: Term | None = None  # a small edit of the relation that is proved
    derived: tuple[tuple[str, Term], ...] = ()  # labelled results: ("limit", ...), ("leading error", ...)
    measured: tuple[tuple[str, float], ...] = ()
    curve: Curve | None = None
    interrupted: bool = False  # a time or memory backstop fired, so another run may differ
    suspect: bool = False  # it is unknown, but fails at the witness under its most natural reading
    cause: str = ""  # why a manuscript's step is undecided, as a phrase that many steps share
    remedy: str = ""  # the `symderiv:` comment that would settle it
    used: tuple[str, ...] | None = None  # the ids of the cited results that the proof needed; None if perhaps all
    hypotheses: tuple[Hypothesis, ...] = ()  # what was presumed beyond the claim's own
    lines: tuple[Line, ...] = ()  # the worked chain, where one was asked for
    proof: Step | None = field(default=None, compare=False)  # it stays in the process that found it
