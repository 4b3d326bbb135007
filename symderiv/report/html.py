"""The web report: one file, which needs neither a network nor TeX."""

from collections.abc import Iterable, Mapping
from pathlib import Path

from markupsafe import Markup

from symderiv.derivation.claim import Claim
from symderiv.report import graph, plots
from symderiv.report.errata import SEVERITIES
from symderiv.report.glossary import variables_of
from symderiv.report.latex_widths import width
from symderiv.report.mathml import mathml
from symderiv.report.outline import Outline, place
from symderiv.report.templating import renderer
from symderiv.report.wording import Displayed, Grid, Keys, Link, Mark, Math, alignment

_WIDE = 17  # ems, which is about what a phone's line holds


def report(outline: Outline, accuracy: Mapping[str, str], templates: Path | None) -> str:
    remarks = sum(len(part.remarks) for part in outline.parts)
    shown = [outline.entries[claim.id].standing for claim in outline.shown]
    render = renderer(
        ".html",
        templates,
        {"math": mathml, "sentence": _sentence, "place": place, "keywords": _keywords, "alignments": _alignments},
        outline=outline,
        document=outline.document,
        severities=SEVERITIES,
        accuracy=accuracy,
        counts={one: shown.count(one) for one in [*outline.results.counts, "suspect"] if one in shown}
        | ({"not checked": remarks} if remarks else {}),
        nodes=graph.layout(outline.results, {claim.id for claim in outline.shown}),
        graph=graph,
        plots=plots,
    )
    return render("report.html")


def _sentence(pieces: Iterable[str]) -> Markup:
    """A browser would break the line between a formula and its comma."""
    words = [*pieces, ""]
    written: list[str] = []
    for at in range(len(words) - 1):
        piece, after = words[at : at + 2]
        if type(piece) is Math and type(after) is str and after.startswith(tuple(",.;)")) and width(piece) <= _WIDE:
            written.append(Markup('<span class="unbroken">{}{}</span>').format(_piece(piece), after[0]))
            words[at + 1] = after[1:]
        else:
            written.append(_piece(piece))
    return Markup().join(written)


def _piece(piece: str) -> str:
    match piece:
        case Displayed():
            return Markup('<span class="display">{}</span>').format(mathml(str(piece), True))
        case Math() if width(piece) > _WIDE:
            return Markup('<span class="wide">{}</span>').format(mathml(str(piece)))
        case Math():
            return mathml(str(piece))
        case Link():
            words = Markup("<code>{}</code>").format(str(piece)) if piece == piece.id else str(piece)
            return Markup('<a href="#claim-{}">{}</a>').format(piece.id, words)
        case Mark():
            return Markup("<sup>{}</sup>").format(str(piece))
        case Keys():
            return f"[{piece}]"
    return piece


def _keywords(claim: Claim) -> str:
    """What a reader may search for, and the page does not spell: its kind and its symbols' names."""
    names = [variable.name for variable in variables_of(claim)]
    has_limit = claim.statement is not None and claim.statement.has("limit", "plim")
    return " ".join([claim.kind, *["limit"] * has_limit, *["erratum errata"] * bool(claim.erratum), *names])


def _alignments(grid: Grid) -> list[str]:
    return [alignment(cells) for cells in zip(*grid.rows, strict=True)]
