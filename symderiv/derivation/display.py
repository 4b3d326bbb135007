"""Claims, results and derivations as Markdown with mathematics, for notebooks."""

from __future__ import annotations

import re
from collections.abc import Iterable
from typing import TYPE_CHECKING

from symderiv.derivation.mathematics import Mathematics
from symderiv.derivation.prose import Citation, Formula, Part, Passage, Reference

if TYPE_CHECKING:
    from symderiv.derivation.claim import Claim
    from symderiv.derivation.document import Document
    from symderiv.derivation.result import Result, Results


def claim_markdown(claim: Claim) -> str:
    """Alone, a chain shows only its two ends."""
    mathematics = Mathematics(None, claim.context.variables)
    rows = (
        [mathematics.relation(claim.statement)]
        if claim.kind == "chain" and claim.statement
        else mathematics.rows(claim)
    )
    return _block(claim, map(str, rows))


def document_markdown(document: Document) -> str:
    mathematics = Mathematics(document)
    blocks, waiting, head = [], list(document.passages), ""
    for claim in (*document.claims, None):
        while waiting and (claim is None or (claim.parent is None and _is_due(waiting[0], head, claim, document))):
            blocks.append("".join(map(_prose, waiting.pop(0).parts)))
        if claim is not None:
            blocks.append(_block(claim, map(str, mathematics.rows(claim))))
            head = head if claim.parent else claim.id
    return "\n\n".join([f"### {_plain(document.title)}", *blocks])


def _is_due(passage: Passage, last: str, following: Claim, document: Document) -> bool:
    titles = ["", *(section.title for section in document.sections)]
    return passage.after == last if passage.after else titles.index(passage.section) <= titles.index(following.section)


def _prose(part: Part) -> str:
    if isinstance(part, Formula):
        return f"\n\n$${part.latex}$$\n\n" if part.displayed else f"${part.latex}$"
    if isinstance(part, Citation):
        return _plain(("{}" if part.in_text else "({})").format("; ".join(part.keys)))
    return f"`{part.id}`" if isinstance(part, Reference) else _plain(part)


def result_markdown(result: Result, mathematics: Mathematics | None = None) -> str:
    worked = mathematics is None  # a result that is shown alone shows its work
    mathematics, finding = mathematics or Mathematics(result._document), result._finding
    latex, derived = mathematics.latex, dict(finding.derived)
    said = [f"**{result.verdict}**" + f" ({_plain(result.method)})" * bool(result.method)]
    if not result.passed and result.expected:
        said.append(f"expected {result.expected}")
    if finding.witness:
        said.append("at " + ", ".join(f"${latex(name)} = {latex(value)}$" for name, value in finding.witness))
    said += [_plain(finding.reason)] * bool(finding.reason)
    said += [f"{label} ${latex(value)}$" for label, value in derived.items() if label not in ("limit", "value")]
    for words, term in (("holds if", finding.condition), ("holds as", finding.mend)):
        said += [f"{words} ${mathematics.relation(term)}$"] if term else []
    if len(lines := result._lines if worked else result._lines_found) > 1:
        steps = (rf"&= {latex(line.right)} && \text{{{_in_text(result._reason_of(line))}}}" for line in lines)
        chain = latex(lines[0].left) + r" \\ ".join(steps)
        aligned = rf"\begin{{aligned}} {chain} \end{{aligned}}"
        return f"{_block(result._claim, [aligned])}\n\n{'; '.join(said)}"
    rows = mathematics.rows(result._claim, derived.get("limit"))
    return f"{_block(result._claim, map(str, rows))}\n\n{'; '.join(said)}"


def results_markdown(results: Results) -> str:
    mathematics = Mathematics(results._document)
    counts = ", ".join(f"{count} {verdict}" for verdict, count in results.counts.items())
    blocks = [result_markdown(result, mathematics) for result in results]
    return "\n\n".join([f"### {_plain(results._document.title)}", counts, *blocks])


def _block(claim: Claim, rows: Iterable[str]) -> str:
    formula = r" \; ".join(rows)
    return f"`{claim.id}` {_plain(claim.title)}".strip() + f"\n\n$${formula}$$" * bool(formula)


def _plain(text: str) -> str:
    return re.sub(r"[\\`*_{}\[\]<>#$|&]", lambda special: f"&#{ord(special[0])};", text)


def _in_text(words: str) -> str:
    """Safe within `\\text`."""
    return re.sub(r"[\\{}$&#%]", "", words).replace("^", "**").replace("_", " ").replace("~", "∼")
