"""A manuscript's results in the order in which its author should look at them.

Failures come first, then suspects and broken brackets, then how much was checked, and why the rest was not.
"""

from collections import Counter
from collections.abc import Iterable, Iterator
from fractions import Fraction

from rich.text import Text

from symderiv.algebra.term import Term
from symderiv.derivation.claim import Claim
from symderiv.derivation.coverage import cause_of, is_checked, is_step, remedy_of
from symderiv.derivation.document import Omission
from symderiv.derivation.hypothesis import Hypothesis, Status
from symderiv.derivation.result import Result, Results, counted
from symderiv.derivation.verdict import FAILURES, Finding, Verdict
from symderiv.notation.latex_printer import LatexPrinter
from symderiv.report.json_format import near_user

_MOST_CAUSES = 8
_MOST_OMISSIONS = 10
_MOST_PLACES = 3
_LONGEST_LINE = 240
_STYLES = {"proved": "green", "tested": "cyan", "assumed": "blue", "defined": "blue"} | dict.fromkeys(FAILURES, "red")


def triage(results: Results, *, every: bool = False) -> Iterator[Text]:
    omissions = results._document.omissions
    failures = [result for result in results if result.verdict in FAILURES]
    suspects = [result for result in results if result.suspect and result.verdict not in FAILURES]
    brackets = [omission for omission in omissions if omission.kind == "bracket"]
    for result in (*failures, *suspects):
        yield from _in_full(result)
        yield Text()
    for bracket in brackets:
        yield from (omitted(bracket), _field("source", _short(bracket.source)), Text())
    if every:
        rest = [result for result in results if result.verdict not in FAILURES and not result.suspect]
        yield from (line for result in rest for line in _in_full(result))
        yield from [Text()] * bool(rest)
    yield _coverage(results, len(brackets))
    yield from _conditions(results)
    yield from _causes([result for result in results if is_step(result) and not is_checked(result)], every)
    if not results._document.has_comments and any(_can_be_added(result) for result in results):
        yield Text(
            "`symderiv annotate` tries such comments. Any comment makes a file strict, unless one says `lenient`."
        )
    yield from _not_read([omission for omission in omissions if omission.kind != "bracket"], every)


def alarm(claim: Claim, finding: Finding) -> Text | None:
    """One line for a failure or a suspect, to show while the run goes on."""
    if finding.verdict not in FAILURES and not finding.suspect:
        return None
    word = finding.verdict if finding.verdict in FAILURES else "suspect"
    return Text.assemble(_place(claim), _word(word), f": {_short(claim.source, 100)}")


def omitted(omission: Omission) -> Text:
    word = "broken bracket" if omission.kind == "bracket" else f"{omission.kind} not read"
    return Text.assemble(_place(omission), _word(word), f": {omission.reason}")


def _in_full(result: Result) -> Iterator[Text]:
    claim, finding, latex = result._claim, result._finding, _printer(result)
    word = "suspect" if result.suspect and result.verdict not in FAILURES else result._standing
    yield Text.assemble(_place(claim), _word(word), (f": {result.id}{' (trivial)' * claim.trivial}", "dim"))
    is_alarm = result.verdict in FAILURES or result.suspect
    sides = " against ".join(finding.sides) if len(finding.sides) == 2 else ""
    fields = [
        ("source", _short(claim.source) if is_alarm or not claim.statement else ""),
        ("read as", latex(claim.statement) if claim.statement else ""),
        *_hypotheses(result, latex),
        ("needs", ", ".join(f"{_near(used._claim, claim)}, which is {used._standing}" for used in result._conditions)),
        ("witness", ", ".join(f"{latex(name)} = {_value(value, latex)}" for name, value in finding.witness)),
        ("sides", sides),
        ("reason", finding.reason),
        ("holds if", latex(finding.condition) if finding.condition else ""),
        ("holds as", latex(finding.mend) if finding.mend else ""),
    ]
    yield from (_field(label, text) for label, text in fields if text)


def _printer(result: Result) -> LatexPrinter:
    return LatexPrinter([*result._document.variables, *result._claim.context.variables])


def _value(value: Term, latex: LatexPrinter) -> str:
    if value.op == "num" and value.value.denominator > 16 and abs(value.value) < 10**6:
        decimal = f"{float(value.value):g}"
        return decimal if Fraction(decimal) == value.value else str(value)
    return latex(value) if value.free else str(value)


def _hypotheses(result: Result, latex: LatexPrinter) -> Iterator[tuple[str, str]]:
    groups: dict[str, dict[str, None]] = {"given": {}, "prose": {}, "presumed": {}}
    for one in result._hypotheses:
        label = {Status.PROSE: "prose", Status.PRESUMED: "presumed"}.get(one.status, "given")
        if label != "given" or not one.words.endswith(": real"):
            groups[label][_stated(one, result._claim, latex)] = None
    return ((label, "; ".join(group)) for label, group in groups.items())


def _stated(one: Hypothesis, claim: Claim, latex: LatexPrinter) -> str:
    name, _, domain = one.words.partition(": ")
    if domain and any(variable.name == name for variable in claim.context.variables):
        words = f"{latex.symbol(name)} {domain}"
    else:
        words = one.words or (latex(one.relation) if one.relation else one.id)
    return words + (f" ({_near(one, claim)})" if one.line and (one.file, one.line) != (claim.file, claim.line) else "")


def _coverage(results: Results, brackets: int) -> Text:
    steps = list(filter(is_step, results))
    checked = list(filter(is_checked, steps))
    suspects = sum(result.verdict is Verdict.UNKNOWN for result in checked)
    counts = counted(result for result in checked if result.verdict is not Verdict.UNKNOWN) | {"suspect": suspects}
    parts = [Text.assemble(f"{count} ", _word(word)) for word, count in counts.items() if count]
    line = Text(f"{results._document.name}: checked {len(checked)} of {_number(len(steps), 'step')}", "bold")
    line = Text.assemble(line, ": " * bool(parts), Text(", ").join(parts), ".")
    if taken := len(results) - len(steps):
        line.append(f" {taken} more {'is' if taken == 1 else 'are'} taken as defined or assumed.")
    if brackets:
        line.append(f" {_number(brackets, 'broken bracket')}.", "yellow")
    if not len(results):
        line.append(" No claims were found.", "yellow")
    elif steps and checked == steps and results.passed and not (suspects or results._document.omissions):
        line.append(" No step fails.", "bold green")
    return line


def _conditions(results: Results) -> Iterator[Text]:
    """A proof that leans on a failure or a suspect is worth nothing, though it is no finding of its own."""
    shaken = [r for r in results if any(used.verdict in FAILURES or used.suspect for used in r._conditions)]
    if shaken:
        yield Text(f"Conditional on a failure or a suspect: {_places(shaken)}", "yellow")


def _causes(unchecked: list[Result], every: bool) -> Iterator[Text]:
    groups: dict[str, list[Result]] = {}
    for result in unchecked:
        groups.setdefault(cause_of(result), []).append(result)
    ranked = sorted(groups.items(), key=lambda group: -len(group[1]))
    shown = ranked if every or len(ranked) <= _MOST_CAUSES + 1 else ranked[:_MOST_CAUSES]
    if shown:
        yield Text(f"\nNot checked ({len(unchecked)})", "bold")
    for cause, members in shown:
        yield Text(f"{len(members):5}  {_short(cause)}")
        yield Text.assemble((f"       {_places(members)}: ", "dim"), (_remedy(members), "cyan"))
    if rest := sum(len(members) for _, members in ranked[len(shown) :]):
        yield Text(f"{rest:5}  with {len(ranked) - len(shown)} other causes; --all lists them")


def _remedy(members: list[Result]) -> str:
    remedies = Counter(remedy_of(result) for result in members if remedy_of(result) not in ("", "skip"))
    if not remedies:
        return f"check by hand, or pass over with {_comment('skip', members[0]._claim)}"
    remedy, count = remedies.most_common(1)[0]
    first = next(result._claim for result in members if remedy_of(result) == remedy)
    return f"add {_comment(remedy, first)}" + f" (for {count} of them)" * (count < len(members))


def _can_be_added(result: Result) -> bool:
    return bool(cause_of(result)) and remedy_of(result) not in ("", "skip")


def _comment(words: str, claim: Claim) -> str:
    is_latex = claim.file.lower().endswith(("tex", ".ltx", "nw", ".docx"))
    return f"`% symderiv: {words}`" if is_latex else f"`<!-- symderiv: {words} -->`"


def _not_read(omissions: list[Omission], every: bool) -> Iterator[Text]:
    if omissions:
        yield Text(f"\nNot read ({len(omissions)})", "bold")
    shown = omissions if every else omissions[:_MOST_OMISSIONS]
    yield from (Text.assemble("  ", omitted(omission)) for omission in shown)
    if len(omissions) > len(shown):
        yield Text(f"  and {len(omissions) - len(shown)} more; --all lists them")


def _places(results: Iterable[Result]) -> str:
    places = list(dict.fromkeys((result._claim.file, result._claim.line) for result in results))
    shown = [
        str(line) if turn and file == places[turn - 1][0] else f"{near_user(file)}:{line}"
        for turn, (file, line) in enumerate(places[:_MOST_PLACES])
    ]
    return ", ".join(shown + ["..."] * (len(places) > _MOST_PLACES))


def _near(other: Claim | Hypothesis, claim: Claim) -> str:
    return f"line {other.line}" if other.file in ("", claim.file) else f"{near_user(other.file)}:{other.line}"


def _place(item: Claim | Omission) -> Text:
    return Text(f"{near_user(item.file)}:{item.line}: ", "bold")


def _word(word: str) -> Text:
    return Text(str(word), _STYLES.get(word, "yellow"))


def _field(label: str, text: str) -> Text:
    return Text.assemble((f"    {label:9}", "dim"), text)


def _short(text: str, width: int = _LONGEST_LINE) -> str:
    """Without control characters, which a terminal would obey."""
    text = " ".join("".join(c if c.isprintable() else " " for c in text[: 4 * width]).split())
    return text if len(text) <= width else text[: width - 4] + " ..."


def _number(count: int, noun: str) -> str:
    return f"{count} {noun}{'s' * (count != 1)}"
