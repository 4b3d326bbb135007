"""Results as lines for a terminal. Every piece of an author's text goes in as text, never as markup."""

import textwrap
from collections.abc import Iterator, Mapping

from rich.text import Text

from symderiv.algebra.term import Term, sym
from symderiv.derivation.claim import Claim, Kind
from symderiv.derivation.document import Document
from symderiv.derivation.questions import Limit
from symderiv.derivation.result import Result, Results, counted
from symderiv.derivation.verdict import FAILURES, Verdict
from symderiv.report.errata import SEVERITIES, approximately, established
from symderiv.report.json_format import near_user
from symderiv.report.triage import omitted, triage
from symderiv.verification.mutation import Mutation

_COLOURS = {Verdict.PROVED: "green", Verdict.TESTED: "cyan", Verdict.UNKNOWN: "yellow"} | dict.fromkeys(FAILURES, "red")
_LONGEST_LISTING = 80


def summary(results: Results, *, every: bool = False) -> Iterator[Text]:
    """Each claim, or for a long derivation its sections and errata; then what is unexpected, in full."""
    if results._document.is_manuscript:
        yield from triage(results, every=every)
        return
    if every or len(results) <= _LONGEST_LISTING:
        yield from claim_lines(list(results))
    else:
        yield from _overview(results)
    for result in (result for result in results if not result.passed):
        yield Text()
        yield from located(result)
    yield Text()
    yield totals(results)


def totals(results: Results) -> Text:
    unexpected = sum(not result.passed for result in results)
    ending = (
        Text(f"{unexpected} not as expected.", "bold red") if unexpected else Text("All as expected.", "bold green")
    )
    if not len(results):
        return Text("No claims were found.", "yellow")
    return Text.assemble(f"{len(results)} claim{'s' * (len(results) > 1)}: ", _counts(results.counts), ". ", ending)


def claim_lines(results: list[Result]) -> Iterator[Text]:
    width = min(max((len(result.id) for result in results), default=0), 36)
    for result in results:
        claim, derived = result._claim, [_derived(*pair) for pair in result._finding.derived]
        point = [f"at {_point(result)}"] if result._finding.witness and result.verdict in FAILURES else []
        flags = ["an erratum, as expected"] * bool(claim.erratum and result.passed) + ["trivial"] * claim.trivial
        flags += [f"conditional on {', '.join(result.conditional_on)}"] * bool(result.conditional_on)
        detail = "; ".join([*derived, *point, *flags])
        gist = claim.title or (
            textwrap.shorten(statement(claim, result._document), 70, placeholder=" ...") if claim.statement else ""
        )
        words = Text("  ").join(Text(*part) for part in ((gist, "dim"), (detail, "")) if part[0])
        yield Text.assemble(
            _verdict("conditional" if result.conditional_on else result.verdict, 13), f"{result.id:{width}}  ", words
        )


def located(result: Result) -> Iterator[Text]:
    """A result in full, under its file and line."""
    claim = result._claim
    expected = f", but {result.expected} was expected" if result.expected and not result._as_expected else ""
    yield Text.assemble(
        (f"{near_user(claim.file)}:{claim.line}: ", "bold"), _verdict(result._standing), f"{expected}: {result.id}"
    )
    if claim.source:
        yield _field("source", claim.source.strip())
    yield from evidence(result)


def evidence(result: Result) -> Iterator[Text]:
    claim, finding = result._claim, result._finding
    if claim.statement:
        yield _field("read as" if claim.source else "claim", statement(claim) + " (trivial)" * claim.trivial)
    if claim.context.givens:
        yield _field("given", ", ".join(map(str, claim.context.givens)))
    sides = zip(("left", "right"), finding.sides, strict=False) if len(finding.sides) == 2 else ()
    fields = [
        ("method", finding.method),
        ("needs", _needs(result)),
        ("witness", _point(result)),
        *sides,
        ("reason", finding.reason),
        *(("derived", _derived(*pair)) for pair in finding.derived),
        ("measured", ", ".join(f"{label} {value:.4g}" for label, value in finding.measured)),
        ("holds if", result.condition),
        ("holds as", result.mend),
    ]
    yield from (_field(label, text) for label, text in fields if text)
    if len(lines := result._lines_found) > 1:
        yield _field("steps", str(lines[0].left))
        for line in lines:
            yield Text.assemble(f"{'':11}= {line.right}", (f"   [{result._reason_of(line)}]", "dim"))


def single(result: Result) -> Iterator[Text]:
    yield _verdict(result._standing)
    yield from evidence(result)


def statement(claim: Claim, document: Document | None = None) -> str:
    """The claim in the text syntax. With its document, quantities that have a symbol go by their ids."""
    term = claim.statement or Term("and")
    if document:
        term = _abbreviated(term, document)
    if isinstance(claim.question, Limit):
        return f"{term}, as " + " and then ".join(f"{name} -> {point}" for name, point in claim.question.steps)
    if claim.kind is Kind.APPROXIMATION and term.op == "eq":
        return f"{term.args[0]} ~ {term.args[1]}"
    return str(term)


def listing(document: Document, claims: list[Claim]) -> Iterator[Text]:
    yield Text(document.title or document.name, "bold")
    width, section = min(max((len(claim.id) for claim in claims), default=0), 36), ""
    kernels = {spec.claim: f" [kernel {spec.name}]" for spec in document.kernels}
    for claim in claims:
        if claim.section != section:
            yield Text(f"\n{(section := claim.section)}", "bold")
        words = claim.title or (statement(claim) if claim.statement else claim.source.strip())
        marks = " [erratum]" * bool(claim.erratum) + kernels.get(claim.id, "")
        yield Text.assemble(f"  {claim.id:{width}}  ", (f"{claim.kind:14}", "dim"), words, (marks, "cyan"))
    if document.remarks and len(claims) == len(document.claims):
        yield Text("\nNot checked", "bold")
        yield from (Text(f"  {remark.id:{width}}  {remark.title}. {remark.reason}") for remark in document.remarks)
    yield from map(omitted, document.omissions)


def mutations(found: Mapping[str, Mutation]) -> Iterator[Text]:
    unbroken = [id for id, mutation in found.items() if mutation.broken_by is None]
    yield Text(f"\nAltered {len(found)} proved claims: {len(found) - len(unbroken)} then fail, as they should.")
    yield from (Text(f"  {id}: no alteration breaks it", "yellow") for id in unbroken)
    for id, mutation in found.items():
        yield from (Text(f"  {id}: also proved without {name}") for name in mutation.unneeded)


def _overview(results: Results) -> Iterator[Text]:
    yield Text(results._document.title, "bold")
    sections: dict[str, list[Result]] = {}
    for result in results:
        sections.setdefault(result._claim.section, []).append(result)
    for title, members in sections.items():
        yield Text.assemble(f"  {title or 'Claims'}: ", _counts(counted(members)))
    errata = established(results)
    for severity, heading in SEVERITIES.items():
        if group := [found.printed for found in errata if found.erratum.severity == severity]:
            yield Text(f"\n{heading} ({len(group)})", "bold")
            width = max(len(result.id) for result in group)
            yield from (Text(f"  {result.id:{width}}  {result._claim.title}") for result in group)


def _abbreviated(term: Term, document: Document) -> Term:
    if term in document.quantity_symbols:
        return sym(term.value)
    return term.with_args(_abbreviated(arg, document) for arg in term.args)


def _derived(label: str, value: Term) -> str:
    if label == "value":
        return str(value)
    decimal = None if value.op == "num" and value.value.denominator == 1 else approximately(value)
    if decimal is None:
        return f"{label} {value}"
    return f"{label} {value} = {decimal:.6g}" if label == "limit" and len(str(value)) < 24 else f"{label} {decimal:.6g}"


def _needs(result: Result) -> str:
    return ", ".join(f"{used.id}, which is {used._standing}" for used in result._conditions)


def _point(result: Result) -> str:
    return ", ".join(f"{name} = {value}" for name, value in result._finding.witness)


def _field(label: str, text: str) -> Text:
    return Text.assemble((f"    {label:9}", "dim"), text)


def _verdict(verdict: str, width: int = 0) -> Text:
    colour = "yellow" if verdict.startswith("conditional") else _COLOURS.get(Verdict(verdict), "blue")
    return Text(f"{verdict:{width or ''}}", colour)


def _counts(counts: Mapping[str, int]) -> Text:
    return Text(", ").join(Text.assemble(f"{count} ", _verdict(verdict)) for verdict, count in counts.items())
