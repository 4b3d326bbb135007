"""Marking a claim as an erratum, and stating its correction beside it."""

from collections.abc import Iterable
from dataclasses import replace
from typing import Any

from symderiv.algebra.operators import LOGICAL, RELATIONS
from symderiv.algebra.term import Term
from symderiv.derivation.claim import Claim, Erratum, Kind
from symderiv.derivation.document import is_premise
from symderiv.derivation.questions import ErrorBound, ErrorOrder, Holds, Parts, Question, relation_of, restated
from symderiv.derivation.verdict import FAILURES, Verdict
from symderiv.errors import InputError
from symderiv.readers.python.ledger import Ledger

SEVERITIES = ("error", "condition", "slip")


def mark(ledger: Ledger, claim: Claim, erratum: Erratum, failing_parts: Iterable[Any]) -> None:
    """Expect the claim to fail, or, for a chain or a group, those of its parts."""
    if erratum.severity not in SEVERITIES:
        raise InputError(f"severity is one of {', '.join(SEVERITIES)}; got {erratum.severity!r}")
    ledger.claims[claim.id] = replace(claim, erratum=erratum)
    parts = [f"{claim.id}.{suffix}" for suffix in failing_parts]
    for failing in map(ledger.cited, parts or [claim.id]):
        if failing.expected not in FAILURES:
            verdict = Verdict.CONTRADICTED if failing.kind is Kind.SIMULATION else Verdict.REFUTED
            ledger.claims[failing.id] = replace(failing, expected=verdict)


def add_correction(ledger: Ledger, claim: Claim, corrected: Any, holds_if: Any, title: str, *, exactly: bool) -> Claim:
    """The claim again with `corrected` as its right side or its relation, and with further givens."""
    question = Holds(claim.statement) if claim.kind is Kind.CHAIN and claim.statement else claim.question
    if (relation := relation_of(question)) is None:
        raise InputError(f"{claim.id} has no right side to correct; state the claim {claim.id}.corrected yourself")
    if corrected is not None:
        relation = _corrected(ledger, relation, corrected)
    if exactly and isinstance(question, ErrorBound | ErrorOrder):
        question = Holds(relation)
    suffix = "conditional" if corrected is None else "corrected"
    return ledger.add(
        f"{claim.id}.{suffix}",
        _kind(claim.kind, relation),
        restated(question, relation),
        relation,
        title or f"{claim.title or claim.id}, {'with its condition' if corrected is None else suffix}",
        {"given": holds_if, "label": claim.label},
        formula=relation.args[1] if relation.op == "eq" else None,
        terms=_points(question),
        inherited=ledger.conditions[claim.id],
    )


def check_complete(claims: Iterable[Claim]) -> None:
    """An erratum stands beside a correction."""
    claims = list(claims)
    for claim in (claim for claim in claims if claim.erratum):
        place = f"{claim.file}:{claim.line}: the erratum {claim.id}"
        parts = claim.question.ids if isinstance(claim.question, Parts) else ()
        if claim.expected not in FAILURES:
            raise InputError(f"{place} has parts; say which of them fail, as in fails=[2]")
        for id in sorted(
            {*(claim.erratum.undermines if claim.erratum else ())} - {c.id for c in claims if is_premise(c)}
        ):
            raise InputError(f"{place} undermines {id}, which is no assumption of this derivation")
        if not any(c.parent == claim.id and c.id not in parts and c.expected not in FAILURES for c in claims):
            raise InputError(
                f"{place} has no correction; give corrected= or holds_if=, or a claim {claim.id}.corrected"
            )


def _corrected(ledger: Ledger, relation: Term, corrected: Any) -> Term:
    notation = ledger.notation
    term = notation.relation(corrected) if isinstance(corrected, list | tuple) else notation.term(corrected)
    if term.op in LOGICAL:
        return term
    if relation.op not in RELATIONS:
        raise InputError("this claim has no one right side, so give its correction as a relation")
    return relation.with_args([relation.args[0], term])


def _kind(printed: Kind, relation: Term) -> Kind:
    if printed in (Kind.LIMIT, Kind.PRINTED) or (printed is Kind.APPROXIMATION and relation.op == "eq"):
        return printed
    return Kind.IDENTITY if relation.op == "eq" else Kind.INEQUALITY


def _points(question: Question) -> list[Term]:
    return [point for _, point in getattr(question, "steps", ())]
