"""The comments that would settle the most steps of a manuscript. Each is tried on a copy before it is proposed."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from pathlib import Path

from symderiv.derivation.coverage import is_checked, is_step, remedy_of
from symderiv.derivation.result import Results
from symderiv.errors import InputError
from symderiv.readers.manuscript.source.edits import Edit, with_comments

_ROUNDS = 3  # a step may ask for a second comment once it has the first


@dataclass
class Proposal:
    before: Results
    after: Results
    edits: list[Edit] = field(default_factory=list)
    settled: dict[str, list[str]] = field(default_factory=dict)  # for each comment, the ids of the steps that it serves


def propose(verified: Callable[[Mapping[Path, bytes]], Results], most: int) -> Proposal:
    """`verified` gives the results of the manuscript with other contents for some of its files."""
    before = verified({})
    originals = _originals(before)
    wanted: dict[str, list[str]] = {}
    proposal = Proposal(before, before)

    def tried(comments: dict[str, list[str]]) -> Proposal:
        places: dict[Path, dict[str, int]] = {}
        for comment, ids in comments.items():
            claim = next(result._claim for result in before if result.id in ids)
            places.setdefault(Path(claim.file), {})[comment] = claim.line
        if places and not before._document.has_comments:  # else these few would stand for all that the prose says
            path, lines = next(iter(places.items()))
            places[path] = {"lenient": min(lines.values()), **lines}
        edits = [with_comments(path, originals[path], lines) for path, lines in places.items()]
        after = verified({edit.path: edit.new for edit in edits}) if edits else before
        settled = {text: [id for id in ids if id in after and is_checked(after[id])] for text, ids in comments.items()}
        return Proposal(before, after, edits, settled)

    for _ in range(_ROUNDS):
        asked = {text: ids for text, ids in _asked(proposal.after, before).items() if text not in wanted}
        ranked = sorted(asked, key=lambda text: -len(asked[text]))[: 2 * most]
        if not ranked:
            break
        try:
            proposal = tried(wanted | {text: asked[text] for text in ranked})
            wanted |= {text: asked[text] for text in ranked}
        except InputError:  # two of the comments clash, or one cannot be read
            for text in ranked[:most]:
                try:
                    proposal = tried(wanted | {text: asked[text]})
                    wanted[text] = asked[text]
                except InputError:
                    continue
    while len(useful := _most_useful(proposal.settled, most)) < len(proposal.settled):
        proposal = tried({text: ids for text, ids in wanted.items() if text in useful})
    gains = sum(map(is_checked, proposal.after)) > sum(map(is_checked, before))
    return proposal if gains else Proposal(before, before)


def _originals(results: Results) -> dict[Path, bytes]:
    originals = {}
    for path in {Path(result._claim.file) for result in results}:
        if path.suffix.lower() in (".ipynb", ".docx") or not path.is_file():
            raise InputError(f"annotate edits LaTeX and Markdown files, not notebooks, Word files or archives: {path}")
        originals[path] = path.read_bytes()
    return originals


def _asked(results: Results, before: Results) -> dict[str, list[str]]:
    """The steps that ask for each comment. One that passes over a step, or has a blank to fill, settles nothing."""
    asked: dict[str, list[str]] = {}
    for result in results:
        remedy = remedy_of(result)
        is_open = is_step(result) and not is_checked(result) and result.id in before
        if is_open and remedy not in ("", "skip", "assume") and "..." not in remedy:
            asked.setdefault(remedy, []).append(result.id)
    return asked


def _most_useful(settled: dict[str, list[str]], most: int) -> list[str]:
    return sorted(filter(settled.__getitem__, settled), key=lambda text: -len(settled[text]))[:most]
