"""The web report: one file, which needs neither a network nor TeX."""

from collections.abc import Iterable, Mapping
from pathlib import Path

from markupsafe import Markup

from symderiv.report import graph, plots
from symderiv.report.errata import SEVERITIES
from symderiv.report.mathml import mathml
from symderiv.report.outline import Outline
from symderiv.report.templating import renderer
from symderiv.report.wording import Math


def report(outline: Outline, accuracy: Mapping[str, str], templates: Path | None) -> str:
    render = renderer(
        ".html",
        templates,
        {"math": mathml, "sentence": _sentence},
        outline=outline,
        document=outline.document,
        severities=SEVERITIES,
        accuracy=accuracy,
        nodes=graph.layout(outline.results),
        graph=graph,
        plots=plots,
    )
    return render("report.html")


def _sentence(pieces: Iterable[str]) -> Markup:
    return Markup().join(mathml(str(piece)) if isinstance(piece, Math) else piece for piece in pieces)
