"""The appendix, its body alone, and macros for a manuscript."""

from collections.abc import Iterable, Mapping
from pathlib import Path

from symderiv.derivation.claim import Kind
from symderiv.derivation.verdict import Verdict
from symderiv.report import latex_lines
from symderiv.report.errata import SEVERITIES, approximately
from symderiv.report.latex_text import escaped
from symderiv.report.outline import Entry, Outline
from symderiv.report.sentences import Math, decimal
from symderiv.report.templating import renderer

COMPARED = ("appendix.tex", "appendix_body.tex", "macros.tex")
MEASURED = "measurements.tex"


def latex_files(outline: Outline, accuracy: Mapping[str, str], templates: Path | None) -> dict[str, str]:
    def display(entry: Entry, room: float = latex_lines.LINE) -> list[list[str]]:
        notes = {id: _reason(step, outline.verdicts) for id, step in entry.steps.items()}
        return latex_lines.blocks(entry.rows, notes, room)

    render = renderer(
        ".tex",
        templates,
        {"text": escaped, "sentence": _sentence, "display": display, "id": _id},
        outline=outline,
        document=outline.document,
        severities=SEVERITIES,
        accuracy=accuracy,
        formulas=_formulas(outline),
        numbers=_numbers(outline),
    )
    return {name: render(name) for name in (*COMPARED, MEASURED)}


def _sentence(pieces: Iterable[str]) -> str:
    return "".join(_inline(piece) if isinstance(piece, Math) else escaped(piece) for piece in pieces)


def _inline(latex: str) -> str:
    return rf"\syminline{{{latex}}}" if latex_lines.width(latex) > 12 else f"${latex}$"


def _id(id: str) -> str:
    return rf"\symid{{{escaped(id)}}}"


def _reason(step: Entry, with_verdict: bool) -> str:
    said = [escaped(step.claim.title)] * bool(step.claim.title)
    return "; ".join(said + [rf"\symverdict{{{step.finding.verdict}}}"] * with_verdict)


def _formulas(outline: Outline) -> dict[str, str]:
    """What a manuscript may pull in: the quantity, limit or relation of each claim that was proved or defined."""
    formulas = {}
    for id, entry in outline.entries.items():
        claim, limit = entry.claim, dict(entry.finding.derived).get("limit")
        term = limit if claim.kind is Kind.LIMIT else claim.formula or claim.statement
        if term and entry.finding.verdict in (Verdict.PROVED, Verdict.DEFINED) and claim.kind is not Kind.PRINTED:
            formulas[id] = outline.mathematics.latex(term)
    return formulas


def _numbers(outline: Outline) -> dict[str, str]:
    """The first number that each proved claim derives, or its constant quantity, to four digits."""
    numbers: dict[str, str] = {}
    for id, entry in outline.entries.items():
        values = map(approximately, [*(value for _, value in entry.finding.derived), entry.claim.formula])
        value = next((value for value in values if value is not None), None)
        if value is not None and entry.finding.verdict in (Verdict.PROVED, Verdict.DEFINED):
            numbers[id] = decimal(f"{value:.4g}")
    return numbers
