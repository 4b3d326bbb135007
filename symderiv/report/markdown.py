"""The journal appendix in Pandoc's Markdown: for Quarto, which numbers the equations, or on its way to Word."""

import json
import re
from collections.abc import Callable, Iterable
from itertools import groupby
from pathlib import Path

from symderiv.derivation.display import in_text
from symderiv.derivation.document import Document
from symderiv.report import latex_lines
from symderiv.report.journal import Journal
from symderiv.report.templating import renderer
from symderiv.report.wording import Displayed, Equation, Grid, Keys, Lead, Link, Mark, Math, Sentence, alignment

QUARTO = "appendix.qmd"
_LINE = 33.0  # ems, on a page of Word's
_RULES = {"left": ":{}", "right": "{}:", "centre": ":{}:"}


def markdown(journal: Journal, document: Document, templates: Path | None, *, quarto: bool) -> str:
    prefix = f"eq-{document.name.replace('_', '-')}-"

    def sentence(pieces: Iterable[str]) -> str:
        text = "".join(_piece(piece, prefix if quarto else "") for piece in pieces).strip()
        # Pandoc does not close a formula before a digit, and takes "(A1) ..." or "1. ..." for the start of a list.
        text = re.sub(r"(?<!\\)\$(?=\d)(?<=\0\$)", "$<!-- -->", text).replace("\0", "")
        return re.sub(
            r"^(\(?\w{1,4})([.)])(?=\s)|^(?=[-+:])", lambda start: f"{start[1] or ''}\\{start[2] or ''}", text
        )

    def equation(block: Equation) -> str:
        notes = {step: latex_lines.note(_in_formula(words), words) for step, words in block.reasons.items()}
        *earlier, last = latex_lines.displays(block, notes, _LINE)
        end = f"\n$$ {{#{prefix}{block.number}}}" if quarto else rf" \qquad \text{{({block.number})}}" + "\n$$"
        return "\n\n".join([*(f"$$\n{display}\n$$" for display in earlier), f"$$\n{last}{end}"])

    def table(grid: Grid) -> str:
        head, *rows = ([sentence(map(_without_bars, cell)) for cell in row] for row in [grid.columns, *grid.rows])
        sizes = [
            max(6, *(round(latex_lines.note("", cell).width) for cell in cells))
            for cells in zip(grid.columns, *grid.rows, strict=True)
        ]
        rules = [
            _RULES[alignment(cells)].format("-" * size)
            for cells, size in zip(zip(*grid.rows, strict=True), sizes, strict=True)
        ]
        return "\n".join(f"| {' | '.join(row)} |" for row in [head, rules, *rows])

    filters: dict[str, Callable[..., str]] = {
        "text": _escaped,
        "sentence": sentence,
        "equation": equation,
        "table": table,
    }
    heading = json.dumps(_escaped(document.title), ensure_ascii=False)
    text = renderer(".qmd", templates, filters, journal=journal, title=heading)(QUARTO)
    return text.replace(r"{arg\,m", "{argm")  # Pandoc reads no space in an operator's name


def _piece(piece: str, prefix: str) -> str:
    match piece:
        case Displayed():
            return f"\n$$\n{piece}\n$$\n"
        case Math():
            return f"${' '.join(piece.split())}\0$"
        case Link() if piece.number and prefix:
            return f"([-@{prefix}{piece.number}])"
        case Lead():
            return f"*{_escaped(piece).strip()}*"
        case Mark():
            return f"^{piece}^"
        case Keys() if prefix:
            return "[" + "; ".join(f"@{key}" for key in piece.split(",")) + "]"
        case Keys():
            return _escaped(f"[{piece}]")
    return _escaped(piece)


def _escaped(text: str) -> str:
    return re.sub(r"[\\`*_{}\[\]<>#$|&~^@]", lambda special: f"\\{special[0]}", re.sub(r"[ \t\r\n]+", " ", text))


def _without_bars(piece: str) -> str:
    """A bar would end the cell."""
    return Math(piece.replace(r"\|", r"\Vert ").replace("|", r"\vert ")) if isinstance(piece, Math) else piece


def _in_formula(words: Sentence) -> str:
    runs = [[*run] for _, run in groupby(words, lambda piece: isinstance(piece, Math))]
    return "".join("".join(run) if isinstance(run[0], Math) else rf"\text{{{in_text(''.join(run))}}}" for run in runs)
