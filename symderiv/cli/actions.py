"""What each command prints, and its exit code."""

import glob
import os
import sys
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from symderiv.api import building, checking, deriving, formulas
from symderiv.cli import arguments
from symderiv.cli.console import progress, show
from symderiv.derivation.document import Document, Omission
from symderiv.derivation.questions import Simulated
from symderiv.derivation.result import Result, Results
from symderiv.derivation.verdict import Verdict
from symderiv.readers.python.loader import read_module
from symderiv.readers.targets import is_manuscript, read_target
from symderiv.report import explanation, json_format, terminal, triage
from symderiv.time_limit import each_within
from symderiv.verification import mutation
from symderiv.verification.paper_cache import cached_paper
from symderiv.verification.run import Settings, verify_document


@dataclass(frozen=True)
class Run:
    """The flags that the commands on a target share."""

    target: str | None
    only: list[str]
    include_from: list[Path]
    as_json: bool
    timeout: float = 60
    cache: bool = True
    macros: Sequence[Path] = ()
    steps: int = 0
    inputs: set[str] | None = None  # for a watch: filled with the files and folders that simulations name

    def document(self, on_bracket: Callable[[Omission], None] | None = None) -> Document:
        read_paper = cached_paper if self.cache else read_module
        with each_within(self.timeout):
            return read_target(
                self.target,
                include_from=self.include_from,
                macros=self.macros,
                on_bracket=on_bracket,
                read_paper=read_paper,
            )

    def settings(self, advance: Callable[[int, int], None]) -> Settings:
        return replace(checking.settings(self.timeout, cache=self.cache), progress=advance, lines=self.steps)

    def verified(self, document: Document | None = None, *, live: bool = False) -> Results:
        """If `live`, a manuscript's findings are told as they come."""
        is_path = self.target is not None and os.path.exists(self.target)
        live = live and not self.as_json and is_path and is_manuscript(Path(self.target or ""))
        with progress("Verifying", logged=live) as advance:
            settings = self.settings(advance)
            if not live:
                return verify_document(document or self.document(), self.only, settings)
            document = self.document(lambda bracket: advance.tell(triage.omitted(bracket)))
            settings = replace(settings, on_finding=lambda claim, finding: advance.tell(triage.alarm(claim, finding)))
            advance.tell(None)
            return verify_document(document, self.only, settings)


def check(
    claim: str, let: list[str], given: list[str], example: list[str], timeout: float, steps: bool, as_json: bool
) -> int:
    result = checking.check(claim, arguments.declarations(let), given, timeout, example=example)
    return _answered(result._with_lines() if steps or as_json else result, as_json)


def derive(formula: str, let: list[str], given: list[str], in_terms_of: str, timeout: float, as_json: bool) -> int:
    declared = arguments.declarations(let)
    return _answered(deriving.derive(formula, declared, given, timeout, in_terms_of=in_terms_of), as_json)


def _answered(result: Result, as_json: bool) -> int:
    _print(_alone(result)) if as_json else show(terminal.single(result))
    return int(result.verdict is not Verdict.PROVED)


def list_claims(run: Run) -> None:
    document = run.document()
    claims = document.chosen(run.only)
    _print(json_format.listing(document, claims)) if run.as_json else show(terminal.listing(document, claims))


def verify(run: Run, every: bool, mutate: bool, fail_on_suspect: bool) -> int:
    results = run.verified(live=True)
    if run.inputs is not None:
        simulations = (claim.question for claim in results._document.claims if isinstance(claim.question, Simulated))
        run.inputs.update(name for question in simulations for name in question.inputs or () if name[0] != "$")
    altered = None
    if mutate:
        with progress("Altering claims") as advance:
            altered = mutation.mutate(results, run.settings(advance))
    is_broken = any(omission.kind == "bracket" for omission in results._document.omissions)
    passed = results.passed and not (fail_on_suspect and (is_broken or any(result.suspect for result in results)))
    if run.as_json:
        _print(
            json_format.verdicts(results)
            | {"passed": passed}
            | ({} if altered is None else json_format.mutations(altered))
        )
    else:
        show([*terminal.summary(results, every=every), *(() if altered is None else terminal.mutations(altered))])
    return int(not passed)


def build(
    run: Run, out: Path, *, check: bool, pdf: bool, docx: bool, packages: bool, verdicts: bool, templates: Path | None
) -> int:
    building.require_programs(check=check, pdf=pdf, docx=docx, verdicts=verdicts)
    results = run.verified()
    with progress("Generating"):
        built = building.generate(
            results, out, check=check, pdf=pdf, docx=docx, packages=packages, verdicts=verdicts, templates=templates
        )
    if run.as_json:
        _print(
            json_format.verdicts(results)
            | {key: getattr(built, key) for key in ("passed", "files", "stale", "warnings")}
        )
    else:
        show(
            [
                *terminal.summary(results),
                *(f"warning: {warning}" for warning in built.warnings),
                *_outcome(built, out, check),
            ]
        )
    return int(not built.passed)


def explain(run: Run, id: str) -> int:
    document = run.document()
    spec = formulas.kernel_of(document, id)
    id = document.claim(spec.claim if spec and id not in document.by_id else id).id
    ids = [glob.escape(claim.id) for claim in [document.claim(id), *document.upstream(id)]]
    results = replace(run, only=ids).verified(document)
    results = replace(results, _results=results._results | {id: results[id]._with_lines()})
    _print(explanation.as_json(results, id)) if run.as_json else show(explanation.as_lines(results, id))
    return int(not results.passed)


def limit(words: list[str], given: list[str], timeout: float, as_json: bool) -> int:
    target, id, points = arguments.quantity_and_values(words)
    with progress("Deriving"):
        result = formulas.limit(target, id, points, given=given, timeout=timeout)
    value = dict(result._finding.derived).get("limit")
    if as_json:
        _print({"limit": value and str(value)} | _alone(result))
    else:
        show([*([str(value)] if value else []), *terminal.single(result)])
    return int(result.verdict is not Verdict.PROVED)


def _alone(result: Result) -> dict[str, Any]:
    return {"claims": [json_format.claim_with_verdict(result)]}


def _outcome(built: building.Build, out: Path, check: bool) -> list[str]:
    if built.stale:
        return [f"Stale in {out}; run the build without --check:", *(f"  {name}" for name in built.stale)]
    if not built.files:
        return [f"{out} is up to date." if check and built.passed else f"Nothing was written to {out}."]
    report = f"{built.results._document.name}/"
    places = dict.fromkeys(name if name.startswith(report) else name.partition("/")[0] for name in built.files)
    return ["Wrote:", *(f"  {out / place}" for place in places if not place.endswith("manifest.txt"))]


def _print(content: dict[str, Any]) -> None:
    sys.stdout.write(json_format.dumps(content))
