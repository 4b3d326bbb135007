"""A document's claims, taken to their results."""

import pickle
from collections.abc import Callable, Iterable, Sequence
from contextlib import closing
from dataclasses import dataclass, field, replace
from functools import partial
from itertools import pairwise
from pathlib import Path

from symderiv.derivation.claim import Claim, Kind
from symderiv.derivation.document import Document
from symderiv.derivation.hypothesis import Status
from symderiv.derivation.questions import Parts, Settled, Simulated
from symderiv.derivation.result import Results
from symderiv.derivation.step import MOST_LINES
from symderiv.derivation.verdict import FAILURES, Finding, Verdict
from symderiv.errors import InputError
from symderiv.time_limit import each_within, timed
from symderiv.verification.answers import Task, unnamed
from symderiv.verification.cache import FindingCache
from symderiv.verification.conclusions import citing_only, concluded, supports
from symderiv.verification.pool import Limits, cores, shared_pool


@dataclass(frozen=True)
class Settings:
    limits: Limits = field(default_factory=Limits)
    cache: bool = True
    workers: int | None = None
    progress: Callable[[int, int], None] | None = None  # called with the tasks done, and their number
    lines: int = 0  # work each proved equation in at most so many, unless its author chose
    on_finding: Callable[[Claim, Finding], None] | None = None  # called as each task that was not cached ends


def verify_document(document: Document, only: str | Iterable[str], settings: Settings) -> Results:
    """The results that the chosen claims cite are verified too, since a proof is no better than they are."""
    chosen = document.chosen(only)
    needed = _with_supports(document, chosen)
    asked = [claim for claim in needed if not isinstance(claim.question, Parts | Settled)]
    with each_within(settings.limits.seconds):
        tasks = [_task(claim, lines=claim.lines or settings.lines) for claim in asked]
    found = dict(zip((claim.id for claim in asked), answer_all(tasks, asked, settings), strict=True))
    found |= _without_carried_mends(needed, found)
    results = concluded(document, needed, found)
    # A proof is conditional only if it needs what is unproved, so try each again without that.
    lighter = (citing_only(claim, results[claim.id]._proved) for claim in asked if results[claim.id].conditional_on)
    again = list(filter(None, lighter))
    tasks = [_task(claim, mend=False, lines=claim.lines or settings.lines) for claim in again]
    for claim, finding in zip(again, answer_all(tasks, again, settings) if again else (), strict=True):
        if finding.verdict is found[claim.id].verdict:
            found[claim.id] = replace(finding, used=tuple(sorted(results[claim.id]._proved)))
    results = concluded(document, needed, found) if again else results
    work = partial(_worked, Settings(settings.limits, settings.cache))
    return Results(document, {claim.id: replace(results[claim.id], _work=work) for claim in chosen})


def _worked(settings: Settings, claim: Claim) -> Finding:
    return answer_all([_task(claim, lines=claim.lines if claim.lines > 0 else MOST_LINES)], [claim], settings)[0]


def _without_carried_mends(claims: Iterable[Claim], found: dict[str, Finding]) -> dict[str, Finding]:
    """After a step that fails, the next starts from the slip. To mend its right side would copy that forward."""
    chains = [claim.question.ids for claim in claims if claim.kind is Kind.CHAIN and isinstance(claim.question, Parts)]
    pairs = [pair for ids in chains for pair in pairwise(ids) if found.keys() >= set(pair)]
    return {id: replace(found[id], mend=None) for before, id in pairs if found[before].verdict in FAILURES}


def _task(claim: Claim, *, mend: bool = True, lines: int = 0) -> Task:
    with timed(f"{_place(claim)}writing out its definitions"):
        return Task(*unnamed(claim.question, claim.context), mend and claim.expected not in FAILURES, max(lines, 0))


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
            if reply.problem and not any(one.status is Status.UNPROVED for one in claims[place].hypotheses):
                raise InputError(_place(claims[place]) + reply.problem)
            if reply.problem:  # a false result among the givens must not hide the verdict on that result
                reply = replace(reply, finding=Finding(Verdict.UNKNOWN, reason=reply.problem))
            found[place] = reply.finding
            if cache:
                cache.put(tasks[place], pickles[place], reply)
            if settings.on_finding and reply.finding:
                settings.on_finding(claims[place], reply.finding)
            if settings.progress:
                settings.progress(done, len(todo))
    return [finding or Finding(Verdict.UNKNOWN) for finding in found.values()]


def _with_supports(document: Document, claims: Iterable[Claim]) -> list[Claim]:
    """The claims, each after its parts and the results that it cites."""
    done: dict[str, Claim] = {}
    opened: set[str] = set()
    waiting = list(claims)[::-1]
    while waiting:
        if (claim := waiting[-1]).id in opened:
            done.setdefault(claim.id, waiting.pop())
        else:
            opened.add(claim.id)
            waiting += [document.by_id[id] for id in supports(claim) if id in document.by_id and id not in opened]
    return list(done.values())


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
