"""Claims, results and derivations as Markdown with mathematics, for notebooks."""

from __future__ import annotations

import re
from collections.abc import Iterable
from typing import TYPE_CHECKING

from symderiv.derivation.mathematics import Mathematics
from symderiv.derivation.prose import Cell, Citation, Formula, Part, Passage, Reference, Table
from symderiv.derivation.reading_order import reading_order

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
    blocks = [
        "".join(_prose(part) for part in item.parts)
        if isinstance(item, Passage)
        else _block(item, map(str, mathematics.rows(item)))
        for items in reading_order(document).values()
        for item in items
    ]
    return "\n\n".join([f"### {_plain(document.title)}", *blocks])


def _prose(part: Part) -> str:
    if isinstance(part, Table):
        head, *rows = ("| " + " | ".join(_cell(cell) for cell in row) + " |" for row in (part.columns, *part.rows))
        return "\n".join([f"`{part.id}` {_plain(part.title)}\n", head, "|---" * len(part.columns) + "|", *rows])
    if isinstance(part, Formula):
        return f"\n\n$${part.latex}$$\n\n" if part.displayed else f"${part.latex}$"
    if isinstance(part, Citation):
        return _plain(("{}" if part.in_text else "({})").format("; ".join(part.keys)))
    return f"`{part.id}`" if isinstance(part, Reference) else _plain(part)


def _cell(cell: Cell) -> str:
    """Nothing has been verified yet, so a claim stands for its value."""
    words = "".join(_prose(part) for part in cell.words or [Reference(cell.claim)] * bool(cell.claim))
    return " ".join(words.split()).replace("|", r"\vert ")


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
        steps = (rf"&= {latex(line.right)} && \text{{{in_text(result._reason_of(line))}}}" for line in lines)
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


def in_text(words: str) -> str:
    """Safe within `\\text`."""
    return re.sub(r"[\\{}$&#%]", "", words).replace("^", "**").replace("_", " ").replace("~", "∼")
