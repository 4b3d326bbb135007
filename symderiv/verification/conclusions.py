"""Findings joined into results: a whole is as weak as its parts, and a proof is conditional on what it cites."""

from collections.abc import Iterable, Mapping, Set
from dataclasses import replace

from symderiv.algebra.term import conjuncts
from symderiv.derivation.claim import Claim
from symderiv.derivation.document import Document
from symderiv.derivation.hypothesis import Status
from symderiv.derivation.questions import HasValue, Holds, Limit, Parts, Settled
from symderiv.derivation.result import Result
from symderiv.derivation.verdict import Finding, Verdict, weakest

_SHOWN = (Verdict.PROVED, Verdict.DEFINED)


def supports(claim: Claim) -> tuple[str, ...]:
    """The ids of its parts, and of the results that it cites."""
    parts = claim.question.ids if isinstance(claim.question, Parts) else ()
    return (*parts, *_cited(claim), *claim.offered)


def concluded(document: Document, claims: Iterable[Claim], found: Mapping[str, Finding]) -> dict[str, Result]:
    """Each claim comes after those that support it."""
    results: dict[str, Result] = {}
    for claim in claims:
        cited = [results[id] for id in _cited(claim) if id in results]
        proved = frozenset(one.id for one in cited if one.verdict in _SHOWN and not one._conditions)
        if isinstance(claim.question, Parts):
            parts = [results[id] for id in claim.question.ids]
            finding = _combined({part.id: part._finding for part in parts})
            used = [one for part in parts for one in part._conditions]
        else:
            finding = claim.question.finding if isinstance(claim.question, Settled) else found[claim.id]
            needed = [one for one in cited if finding.used is None or one.id in finding.used]
            used = [one for one in needed if one.id not in proved and one.verdict is not Verdict.ASSUMED]
            # In a manuscript, an equation that was only taken for a definition or a starting point is no premise.
            taken = [results[id] for id in finding.used or () if id in claim.offered and id in results]
            proved |= {one.id for one in taken if one.verdict is Verdict.PROVED and not one._conditions}
            used += [one for one in taken if one.id not in proved]
            used += [further for one in used for further in one._conditions]
        conditions = tuple({one.id: one for one in used}.values()) if finding.verdict in _SHOWN else ()
        results[claim.id] = Result(claim, finding, document, conditions, proved)
    return results


def citing_only(claim: Claim, ids: Set[str]) -> Claim | None:
    """The claim without the givens that it has from other results than these. None if they cannot be told apart."""
    stated = [(one, set(conjuncts(one.relation))) for one in claim.hypotheses if one.relation]
    dropped = {part for one, parts in stated if one.status is Status.UNPROVED and one.id not in ids for part in parts}
    if (
        not dropped
        or not dropped <= {*claim.context.givens}
        or not isinstance(claim.question, Holds | HasValue | Limit)
    ):
        return None
    dropped -= {part for one, parts in stated if one.status is not Status.UNPROVED or one.id in ids for part in parts}
    givens = tuple(given for given in claim.context.givens if given not in dropped)
    return replace(claim, context=replace(claim.context, givens=givens))


def _cited(claim: Claim) -> tuple[str, ...]:
    return tuple(dict.fromkeys(one.id for one in claim.hypotheses if one.status is Status.UNPROVED and one.id))


def _combined(parts: dict[str, Finding]) -> Finding:
    verdict = weakest(finding.verdict for finding in parts.values())
    if verdict in _SHOWN:
        return Finding(verdict, f"its {len(parts)} parts" if len(parts) > 1 else "its one part")
    ids = [id for id, finding in parts.items() if finding.verdict is verdict]
    first = parts[ids[0]]
    reason = f"at {ids[0]}" + f" and {len(ids) - 1} more" * (len(ids) > 1)
    return Finding(verdict, first.method, reason, first.witness, first.sides, interrupted=first.interrupted)
