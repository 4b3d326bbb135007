"""The appendix, its body alone, and macros for a manuscript."""

import re
from collections.abc import Iterable, Mapping
from pathlib import Path

from symderiv.derivation.claim import Kind
from symderiv.derivation.mathematics import UNREAD
from symderiv.derivation.verdict import Verdict
from symderiv.notation.latex_names import GREEK
from symderiv.report import latex_lines, plots
from symderiv.report.entries import Entry
from symderiv.report.errata import SEVERITIES, approximately
from symderiv.report.journal import Journal
from symderiv.report.latex_text import escaped
from symderiv.report.latex_widths import longest_unbroken
from symderiv.report.outline import Outline, place
from symderiv.report.templating import renderer
from symderiv.report.wording import (
    Displayed,
    Equation,
    Grid,
    Heading,
    Keys,
    Lead,
    Link,
    Mark,
    Math,
    Sentence,
    alignment,
    decimal,
)

COMPARED = ("appendix.tex", "appendix_body.tex", "macros.tex")
MEASURED = "measurements.tex"
_JOURNAL_LINE = 37.0  # ems, beside the equation's number
_LONGEST_UNBROKEN = 14  # ems


def latex_files(
    outline: Outline, accuracy: Mapping[str, str], templates: Path | None, journal: Journal | None = None
) -> dict[str, str]:
    prefix = f"eq:{outline.document.name}:"

    def sentence(pieces: Iterable[str]) -> str:
        return "".join(_piece(piece, prefix) for piece in pieces)

    def note(words: Sentence, verdict: str = "") -> latex_lines.Note:
        said = "; ".join(filter(None, [sentence(words), rf"\symverdict{{{verdict}}}" * bool(verdict)]))
        return latex_lines.note(rf"\symreason{{{said}}}", [*words, *filter(None, [verdict])])

    def display(entry: Entry, room: float = latex_lines.LINE) -> list[list[str]]:
        verdicts = {id: step.standing for id, step in entry.steps.items() if outline.verdicts}
        notes = {step: note(words, verdicts.get(step, "")) for step, words in entry.reasons.items()}
        return latex_lines.blocks(entry.rows, notes, room)

    def equation(block: Equation) -> list[str]:
        notes = {step: note(words) for step, words in block.reasons.items()}
        return latex_lines.displays(block, notes, _JOURNAL_LINE)

    # An author who has replaced the pieces has chosen how each claim is to look.
    is_restyled = templates is not None and (templates / "pieces.tex.j2").is_file()
    render = renderer(
        ".tex",
        templates,
        {
            "text": escaped,
            "sentence": sentence,
            "display": display,
            "id": _id,
            "place": place,
            "equation": equation,
            "columns": _columns,
        },
        outline=outline,
        journal=None if is_restyled else journal,
        prefix=prefix,
        plots=plots,
        unread=UNREAD,
        authors_commands=_authors_commands(outline),
        numbered=all(Heading(part.title).numbered for part in outline.parts),
        document=outline.document,
        severities=SEVERITIES,
        accuracy=accuracy,
        formulas=_formulas(outline),
        numbers=_numbers(outline),
        references={
            id: sentence([link])
            for id in outline.entries
            if journal and not is_restyled and (link := journal.refer(id))
        },
    )
    return {name: render(name) for name in (*COMPARED, MEASURED)}


def _piece(piece: str, prefix: str) -> str:
    match piece:
        case Displayed():
            return f"\n\\[{piece}\n\\]\n"
        case Math():
            return _inline(piece)
        case Link() if piece.number:
            return rf"\eqref{{{prefix}{piece.number}}}"
        case Link() if piece == piece.id:
            return _id(piece)
        case Lead():
            return rf"\symlead{{{escaped(piece)}}}"
        case Mark():
            return rf"\textsuperscript{{\textit{{{piece}}}}}"
        case Keys():
            return rf"\cite{{{piece}}}"
    return escaped(piece)


def _inline(latex: str) -> str:
    """TeX can break a formula at a sign. One with a long stretch between signs is fitted to the line."""
    return rf"\syminline{{{latex}}}" if longest_unbroken(latex) > _LONGEST_UNBROKEN else f"${latex}$"


def _authors_commands(outline: Outline) -> list[str]:
    """Those in a manuscript's symbols, which may come from a package that the report does not load."""
    symbols = [variable.latex for variable in outline.document.variables] if outline.document.is_manuscript else []
    return sorted({name for latex in symbols for name in re.findall(r"\\([A-Za-z]+)", latex)} - GREEK)


def _id(id: str) -> str:
    return rf"\symid{{{escaped(id)}}}"


def _columns(grid: Grid) -> str:
    """Text goes left, and is wrapped if it is long. Numbers go right, and formulas in the middle."""
    specs = []
    for cells in zip(*grid.rows, strict=True):
        longest = max(sum(len(piece) for piece in cell if not isinstance(piece, Math)) for cell in cells)
        specs.append({"left": "p{18em}" if longest > 45 else "l", "right": "r", "centre": "c"}[alignment(cells)])
    return "".join(specs)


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
