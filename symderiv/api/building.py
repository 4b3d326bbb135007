"""The main job: verify a derivation, then write its kernels and its reports."""

from collections.abc import Iterable
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from symderiv.api import output_folder
from symderiv.api.checking import verify
from symderiv.derivation.result import Results


@dataclass(frozen=True)
class Build:
    """What a build found and did. Paths start at its output folder."""

    results: Results
    files: tuple[str, ...] = ()  # written; none with `check`, or if a derivation's verdicts were not as expected
    stale: tuple[str, ...] = ()  # with `check`: missing, different or left over
    warnings: tuple[str, ...] = ()  # kernels that lose digits

    @property
    def passed(self) -> bool:
        return self.results.passed and not self.stale


def build(
    target: Any = None,
    *,
    out: Any = "generated",
    check: bool = False,
    pdf: bool = False,
    only: str | Iterable[str] = (),
    verdicts: bool = True,
    templates: Any = None,
    timeout: float = 60,
    cache: bool = True,
    include_from: Iterable[Any] = (),
) -> Build:
    """Verify the target, and write its kernels, appendix and report into `out`; with `check`, only compare them.

    `only` chooses the claims to report. Without `verdicts` the appendix is a clean one for a journal. `templates` is a
    folder of replacements for the report's templates.
    """
    results = verify(target, only=only, timeout=timeout, cache=cache, include_from=include_from)
    return generate(
        results, Path(out), check=check, pdf=pdf, verdicts=verdicts, templates=templates and Path(templates)
    )


def generate(results: Results, out: Path, *, check: bool, pdf: bool, verdicts: bool, templates: Path | None) -> Build:
    from symderiv.codegen import kernels
    from symderiv.report import html, json_format, latex
    from symderiv.report.outline import Outline
    from symderiv.report.pdf import compile_appendix

    # A manuscript's report is wanted most when a step fails. A derivation that fails must not replace good output.
    if any(not result.passed and result.expected for result in results):
        return Build(results)
    document, outline = results._document, Outline(results, verdicts=verdicts)
    accuracy = {} if check else {spec.name: kernels.accuracy(spec) for spec in document.kernels}
    ulps = {name: str(a) if a.loses_digits or not a.at else f"{a.ulps:.2g} ulps" for name, a in accuracy.items()}
    typeset = latex.latex_files(outline, ulps, templates)
    reports = {name: typeset[name] for name in latex.COMPARED}
    reports["verdicts.json"] = json_format.dumps(json_format.verdicts(results, stored=True), marked=True)
    texts = {f"{document.name}/{name}": text for name, text in reports.items()}
    texts |= kernels.package_files(document.name, document.title, document.kernels) if document.kernels else {}
    files = {name: text.encode() for name, text in texts.items()}
    manifest, compiled = f"{document.name}/manifest.txt", f"{document.name}/appendix.pdf"
    measured, web = f"{document.name}/{latex.MEASURED}", f"{document.name}/report.html"
    sources = [claim.file for claim in document.claims] or [""]
    if not check:
        output_folder.prepare(out, manifest, sources)
    dropped = output_folder.dropped_files(out, manifest, [*files, measured, web])
    stale = output_folder.stale_files(out, files)
    if check:
        return Build(results, stale=(*stale, *dropped))
    files |= {measured: typeset[latex.MEASURED].encode(), web: html.report(outline, ulps, templates).encode()}
    files[manifest] = output_folder.manifest(files, out, sources[0])
    if pdf:
        files[compiled] = compile_appendix(typeset)
    elif f"{document.name}/appendix.tex" in stale and output_folder.is_generated(out / compiled):
        dropped.append(compiled)  # it would show what is no longer true
    output_folder.write_files(out, files, dropped)
    warnings = [f"the kernel {name} loses digits: {found}" for name, found in accuracy.items() if found.loses_digits]
    return Build(results, tuple(files), warnings=tuple(warnings))
