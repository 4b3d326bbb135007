"""The main job: verify a derivation, then write its kernels and its reports."""

from collections.abc import Iterable
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from symderiv.api import output_folder
from symderiv.api.checking import verify
from symderiv.derivation.result import Results
from symderiv.errors import InputError


@dataclass(frozen=True)
class Build:
    """What a build found and did. Paths start at its output folder."""

    results: Results
    files: tuple[str, ...] = ()  # written; none with `check`, or if a derivation's verdicts were not as expected
    stale: tuple[str, ...] = ()  # with `check`: missing, different or left over
    warnings: tuple[str, ...] = ()  # such as a kernel that loses digits, or two quantities with one symbol

    @property
    def passed(self) -> bool:
        return self.results.passed and not self.stale


def build(
    target: Any = None,
    *,
    out: Any = "generated",
    check: bool = False,
    pdf: bool = False,
    docx: bool = False,
    packages: bool = False,
    only: str | Iterable[str] = (),
    verdicts: bool = True,
    templates: Any = None,
    timeout: float = 60,
    cache: bool = True,
    include_from: Iterable[Any] = (),
) -> Build:
    """Verify the target, and write its kernels, appendix and report into `out`; with `check`, only compare them.

    `only` chooses the claims to report. Without `verdicts` the appendix is a clean one for a journal, which `docx` also
    writes for Word. `templates` is a folder of replacements for the report's templates. With `packages` the
    kernels also come as a project for pip and as an R package.
    """
    require_programs(check=check, pdf=pdf, docx=docx, verdicts=verdicts)
    results = verify(target, only=only, timeout=timeout, cache=cache, include_from=include_from)
    return generate(
        results,
        Path(out),
        check=check,
        pdf=pdf,
        docx=docx,
        packages=packages,
        verdicts=verdicts,
        templates=templates and Path(templates),
    )


def require_programs(*, check: bool, pdf: bool, docx: bool, verdicts: bool) -> None:
    """So that a missing one is named before the claims are verified."""
    from symderiv.report.pdf import find_pdflatex
    from symderiv.report.word import find_pandoc

    if docx and verdicts:
        raise InputError("--docx writes the appendix for a journal, which has no verdicts; add --no-verdicts")
    if pdf and not check:
        find_pdflatex()
    if docx and not check:
        find_pandoc()


def generate(
    results: Results,
    out: Path,
    *,
    check: bool,
    pdf: bool,
    verdicts: bool,
    templates: Path | None,
    docx: bool = False,
    packages: bool = False,
) -> Build:
    from symderiv.codegen import kernels
    from symderiv.report import html, json_format, latex
    from symderiv.report.glossary import shared_symbols
    from symderiv.report.journal import Journal
    from symderiv.report.markdown import QUARTO, markdown
    from symderiv.report.outline import Outline
    from symderiv.report.pdf import compile_appendix
    from symderiv.report.word import word_file

    # A manuscript's report is wanted most when a step fails. A derivation that fails must not replace good output.
    if any(not result.passed and result.expected for result in results):
        return Build(results)
    document, outline = results._document, Outline(results, verdicts=verdicts)
    accuracy = {} if check else {spec.name: kernels.accuracy(spec) for spec in document.kernels}
    ulps = {name: str(a) if a.loses_digits or not a.at else f"{a.ulps:.2g} ulps" for name, a in accuracy.items()}
    journal = None if verdicts else Journal(outline)
    typeset = latex.latex_files(outline, ulps, templates, journal)
    reports = {name: typeset[name] for name in latex.COMPARED}
    reports |= {QUARTO: markdown(journal, document, templates, quarto=True)} if journal else {}
    reports["verdicts.json"] = json_format.dumps(json_format.verdicts(results, stored=True), marked=True)
    texts = {f"{document.name}/{name}": text for name, text in reports.items()}
    texts |= (
        kernels.package_files(document.name, document.title, document.kernels, installable=packages)
        if document.kernels
        else {}
    )
    files = {name: text.encode() for name, text in texts.items()}
    manifest, compiled = f"{document.name}/manifest.txt", f"{document.name}/appendix.pdf"
    word = f"{document.name}/appendix.docx"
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
    warnings = [f"the kernel {name} loses digits: {found}" for name, found in accuracy.items() if found.loses_digits]
    warnings += [doubt for spec in document.kernels for doubt in kernels.doubts(spec)]
    # The audit explains its symbols anew in each section, and the journal's appendix only once.
    scopes = [outline.shown] if journal else [[entry.claim for entry in part.entries] for part in outline.parts]
    warnings += dict.fromkeys(one for claims in scopes for one in shared_symbols(document, claims, outline.mathematics))
    warnings += journal.warnings if journal else []
    if pdf:
        files[compiled] = compile_appendix(typeset)
    if docx and journal:
        files[word], left_as_tex = word_file(markdown(journal, document, templates, quarto=False))
        warnings += left_as_tex
    if f"{document.name}/appendix.tex" in stale:  # they would show what is no longer true
        dropped += [name for name in (compiled, word) if name not in files and output_folder.is_generated(out / name)]
    output_folder.write_files(out, files, dropped)
    return Build(results, tuple(files), warnings=tuple(warnings))
