"""A document's claims, taken to their results."""

import pickle
from collections.abc import Callable, Iterable, Sequence
from contextlib import closing
from dataclasses import dataclass, field
from pathlib import Path

from symderiv.derivation.claim import Claim
from symderiv.derivation.document import Document
from symderiv.derivation.questions import Parts, Settled, Simulated
from symderiv.derivation.result import Result, Results
from symderiv.derivation.verdict import FAILURES, Finding, Verdict, weakest
from symderiv.errors import InputError
from symderiv.verification.answers import Task, written_out
from symderiv.verification.cache import FindingCache
from symderiv.verification.pool import Limits, cores, shared_pool


@dataclass(frozen=True)
class Settings:
    limits: Limits = field(default_factory=Limits)
    cache: bool = True
    workers: int | None = None
    progress: Callable[[int, int], None] | None = None  # called with the tasks done, and their number


def verify_document(document: Document, only: str | Iterable[str], settings: Settings) -> Results:
    chosen = document.chosen(only)
    asked = [claim for claim in _with_parts(document, chosen) if not isinstance(claim.question, Parts | Settled)]
    tasks = [Task(*written_out(claim.question, claim.context), claim.expected not in FAILURES) for claim in asked]
    found = dict(zip((claim.id for claim in asked), answer_all(tasks, asked, settings), strict=True))

    def finding(claim: Claim) -> Finding:
        if isinstance(claim.question, Parts):
            return _combined({id: finding(document.by_id[id]) for id in claim.question.ids})
        return claim.question.finding if isinstance(claim.question, Settled) else found[claim.id]

    return Results(document, {claim.id: Result(claim, finding(claim), document) for claim in chosen})


def answer_all(tasks: Sequence[Task], claims: Sequence[Claim], settings: Settings) -> list[Finding]:
    """A finding for each task. Its claim is named if a worker finds the input unusable."""
    cache = FindingCache() if settings.cache else None
    pickles = [_pickled(task, claim) for task, claim in zip(tasks, claims, strict=True)]
    found = {place: cache and cache.get(task, pickles[place]) for place, task in enumerate(tasks)}
    # Simulations are long, so they start first.
    todo = sorted((p for p in found if not found[p]), key=lambda p: not isinstance(tasks[p].question, Simulated))
    folders = sorted({str(Path(claims[p].file).parent) for p in todo if isinstance(tasks[p].question, Simulated)})
    replies = shared_pool().run(
        [pickles[place] for place in todo], settings.limits, workers=settings.workers or cores(), paths=folders
    )
    with closing(replies):
        for done, (turn, reply) in enumerate(replies, 1):
            place = todo[turn]
            if reply.problem:
                raise InputError(_place(claims[place]) + reply.problem)
            found[place] = reply.finding
            if cache:
                cache.put(tasks[place], pickles[place], reply)
            if settings.progress:
                settings.progress(done, len(todo))
    return [finding or Finding(Verdict.UNKNOWN) for finding in found.values()]


def _with_parts(document: Document, claims: Iterable[Claim]) -> list[Claim]:
    needed: dict[str, Claim] = {}
    for claim in claims:
        parts = claim.question.ids if isinstance(claim.question, Parts) else ()
        needed |= {part.id: part for part in [claim, *_with_parts(document, map(document.claim, parts))]}
    return list(needed.values())


def _combined(parts: dict[str, Finding]) -> Finding:
    verdict = weakest(finding.verdict for finding in parts.values())
    if verdict in (Verdict.PROVED, Verdict.DEFINED):
        return Finding(verdict, f"its {len(parts)} parts" if len(parts) > 1 else "its one part")
    ids = [id for id, finding in parts.items() if finding.verdict is verdict]
    first = parts[ids[0]]
    reason = f"at {ids[0]}" + f" and {len(ids) - 1} more" * (len(ids) > 1)
    return Finding(verdict, first.method, reason, first.witness, first.sides, interrupted=first.interrupted)


def _pickled(task: Task, claim: Claim) -> bytes:
    if not isinstance(task.question, Simulated):
        return pickle.dumps(task)
    import cloudpickle

    try:
        return cloudpickle.dumps(task)
    except Exception as error:
        raise InputError(f"{_place(claim)}its function cannot be sent to a worker process: {error}") from None


def _place(claim: Claim) -> str:
    return f"{claim.file}:{claim.line}: {claim.id}: " if claim.file else ""
