"""`symderiv annotate`: the diff on stdout, and what it would change on stderr."""

import sys
from collections.abc import Iterator, Mapping
from pathlib import Path

from symderiv.api.annotating import Proposal, propose
from symderiv.cli.actions import Run
from symderiv.derivation.coverage import is_checked, is_step
from symderiv.derivation.result import Results
from symderiv.derivation.verdict import FAILURES, Verdict
from symderiv.errors import InputError
from symderiv.readers.manuscript import read_manuscript
from symderiv.readers.manuscript.source.edits import save
from symderiv.readers.targets import is_manuscript
from symderiv.report import json_format


def annotate(run: Run, most: int, write: bool) -> None:
    path = Path(run.target or "")
    if not (path.exists() and is_manuscript(path)):
        raise InputError(f"annotate needs a LaTeX or Markdown manuscript, and {run.target} is none")

    def verified(edited: Mapping[Path, bytes]) -> Results:
        return run.verified(read_manuscript(path, include_from=run.include_from, macros=run.macros, edited=edited))

    proposal = propose(verified, most)
    if write:
        save(proposal.edits)
    diff = "".join(edit.diff(json_format.near_user(str(edit.path))) for edit in proposal.edits)
    if run.as_json:
        comments = [{"comment": text, "settles": ids} for text, ids in proposal.settled.items()]
        written = [str(edit.path) for edit in proposal.edits if write]
        sys.stdout.write(json_format.dumps({"comments": comments, "diff": diff, "written": written}))
    else:
        sys.stdout.flush()
        sys.stdout.buffer.write(diff.encode(errors="replace"))  # with the file's own line ends
        sys.stdout.buffer.flush()
        print("\n".join(_summary(proposal, write)), file=sys.stderr)


def _summary(proposal: Proposal, written: bool) -> Iterator[str]:
    before, after = proposal.before, proposal.after
    if not proposal.edits:
        yield "No comment was found that would settle a step. `symderiv verify` gives the causes."
        return
    yield "\nSteps settled"
    for text, ids in sorted(proposal.settled.items(), key=lambda entry: -len(entry[1])):
        yield f"{len(ids):5}  {text}"
    checked, checked_before = sum(map(is_checked, after)), sum(map(is_checked, before))
    yield f"With these comments {checked} of {sum(map(is_step, after))} steps are checked, against {checked_before}."
    pairs = [(before[result.id], result) for result in after if result.id in before]
    if failing := sum(new.verdict in FAILURES and old.verdict not in FAILURES for old, new in pairs):
        yield f"Steps that then fail: {failing}."
    if lost := sum(old.verdict is Verdict.PROVED and new.verdict is not Verdict.PROVED for old, new in pairs):
        yield f"Steps that are then no longer proved: {lost}."
    names = ", ".join(json_format.near_user(str(edit.path)) for edit in proposal.edits)
    yield "A comment is a premise: keep it only if it says what you mean."
    yield f"Wrote {names}." if written else "Nothing was written; --write adds them."
