"""One result with all that it rests on."""

from collections.abc import Iterator
from typing import Any

from rich.text import Text

from symderiv.derivation.claim import Claim, Kind
from symderiv.derivation.document import Document, is_premise
from symderiv.derivation.result import Result, Results
from symderiv.report import json_format, terminal


def related(document: Document, id: str) -> dict[str, list[Claim]]:
    """The claims that explain one, by what they are to it."""
    upstream = document.upstream(id)
    return {
        "steps": [claim for claim in upstream if not is_premise(claim) and not claim.erratum],
        "assumptions": [claim for claim in upstream if is_premise(claim)],
        "errata": [claim for claim in upstream if claim.erratum],
        "children": [claim for claim in document.children(id) if claim not in upstream],
    }


def as_json(results: Results, id: str) -> dict[str, Any]:
    document = results._document
    return {
        "id": id,
        **{role: [claim.id for claim in claims] for role, claims in related(document, id).items()},
        "kernels": [spec.name for spec in _kernels(document, id)],
        "claims": [json_format.claim_with_verdict(result) for result in results],
    }


def as_lines(results: Results, id: str) -> Iterator[Text]:
    result, document = results[id], results._document
    yield Text(": ".join(filter(None, [result._claim.label or id, result._claim.title])), "bold")
    yield from terminal.located(result)
    yield from _notes(result._claim)
    yield from _hypotheses(result)
    headings = {"steps": "Steps", "assumptions": "Assumptions", "errata": "Errata upstream", "children": "Beside it"}
    for role, claims in related(document, id).items():
        if claims:
            yield Text(f"\n{headings[role]}", "bold")
        chosen = [results[claim.id] for claim in claims]
        for line, member in zip(terminal.claim_lines(chosen), chosen, strict=True):
            yield Text("  ") + line
            yield from _details(member, document)
    for spec in _kernels(document, id):
        arguments = ", ".join(variable.name for variable in spec.context.variables)
        yield Text("\nKernel", "bold")
        yield Text(f"  {document.name}_kernels.{spec.name}({arguments})" + f"; use {spec.instead}" * bool(spec.instead))


def _hypotheses(result: Result) -> Iterator[Text]:
    if result._hypotheses:
        yield Text("\nHypotheses", "bold")
    for one in result._hypotheses:
        place = f"{json_format.near_user(one.file)}:{one.line}" if one.file else ""
        scope = f"in {one.scope}" if one.scope not in ("claim", "document") else ""
        notes = ", ".join(filter(None, [one.status, one.id, scope, place]))
        yield Text.assemble(f"  {one}  ", (f"({notes})", "dim"))


def _details(result: Result, document: Document) -> Iterator[Text]:
    claim = result._claim
    if claim.statement and claim.kind is not Kind.CHAIN:
        yield Text(" " * 15 + terminal.statement(claim, document))
    if claim.erratum and claim.erratum.consequence:
        yield Text(" " * 15 + claim.erratum.consequence, "italic")


def _notes(claim: Claim) -> Iterator[Text]:
    if claim.erratum:
        yield Text.assemble(("    erratum  ", "dim"), f"({claim.erratum.severity}) {claim.erratum.consequence}")
    if claim.note:
        yield Text.assemble(("    note     ", "dim"), claim.note)


def _kernels(document: Document, id: str) -> list[Any]:
    return [spec for spec in document.kernels if id in (spec.claim, spec.equation, document.by_id[spec.claim].parent)]
