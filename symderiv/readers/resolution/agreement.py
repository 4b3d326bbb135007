"""One verdict from all the readings of a question."""

from collections.abc import Callable, Iterator
from dataclasses import replace

from symderiv.algebra.context import Context
from symderiv.algebra.substitution import rename
from symderiv.algebra.term import ONE, ZERO, Term, call, sym
from symderiv.derivation import questions as ask
from symderiv.derivation.verdict import FAILURES, Finding, Verdict, weakest
from symderiv.errors import InputError
from symderiv.readers.resolution.following import Simplifier
from symderiv.readers.resolution.meaning import resolve
from symderiv.readers.resolution.reading import Reading, Unsettled, Weight

Answer = Callable[[ask.Question, Context], Finding]
_SHOWN = (Verdict.PROVED, Verdict.DEFINED)


def settle(
    question: ask.Question,
    context: Context,
    answer: Answer,
    simplify: Simplifier,
    enrich: Callable[[ask.Question, Context, Finding], Finding] | None = None,
) -> Iterator[Finding]:
    """The verdict as soon as it is known. Then, if there is just one reading, what `enrich` makes of it."""
    if (term := _statement(question)) is None:
        yield (finding := answer(question, context))
        if enrich:
            yield enrich(question, context, finding)
        return
    try:
        first, *others = resolve(term, context, simplify)
    except Unsettled as doubt:
        is_premise = isinstance(question, ask.Premise)
        yield Finding(Verdict.ASSUMED if is_premise else Verdict.UNKNOWN, reason=str(doubt))
        return
    asked = _restated(question, first.term)
    finding = answer(asked, first.context)
    if isinstance(question, ask.Premise):
        others = []
    agreed = _agreed(first, finding, others, lambda other: answer(_restated(question, other.term), other.context))
    yield _in_authors_names(agreed, first)
    if enrich and agreed is finding and all(other.weight is not Weight.EQUAL for other in others):
        yield _in_authors_names(enrich(asked, first.context, finding), first)


def _agreed(first: Reading, finding: Finding, others: list[Reading], answer: Callable[[Reading], Finding]) -> Finding:
    if finding.verdict in FAILURES and first.unsure:
        return Finding(Verdict.UNKNOWN, reason=f"it fails, but {first.unsure}")
    for other in others:
        if other.weight is Weight.EXCUSE and finding.verdict in _SHOWN:
            continue
        try:
            second = answer(other)
        except InputError:  # a reading whose givens contradict each other is not the one meant
            continue
        verdicts = {finding.verdict, second.verdict}
        if other.weight is Weight.EQUAL:
            if verdicts <= {Verdict.PROVED, Verdict.TESTED} and finding.derived == second.derived:
                finding = finding if finding.verdict is weakest(verdicts) else second
                continue
            differ = not verdicts <= FAILURES and (len(verdicts) > 1 or finding.derived != second.derived)
        else:
            differ = second.verdict in (FAILURES if finding.verdict in _SHOWN else _SHOWN)
        if differ:
            both = f"{_outcome(second)} {other.words}, but {_outcome(finding)} {first.words or 'otherwise'}"
            return Finding(Verdict.UNKNOWN, reason=f"it has two readings: {both}; {other.choice}")
    return finding


def _outcome(finding: Finding) -> str:
    if finding.verdict in _SHOWN and (limit := dict(finding.derived).get("limit")):
        return f"the limit is {limit}"
    if finding.verdict in _SHOWN or finding.verdict in FAILURES:
        return "it holds" if finding.verdict in _SHOWN else "it fails"
    return "it is undecided"


def _statement(question: ask.Question) -> Term | None:
    """The question as one term, in which each symbol that moves is the variable of an operator."""
    match question:
        case ask.Holds(term) | ask.HasValue(term) | ask.Premise(term) | ask.Attainable(term):
            return term
        case ask.Limit(term, steps, expected):
            for name, point in steps:
                term = call("limit", term, sym(name), point)
            return Term("group", [term, *filter(None, [expected])])
        case ask.ErrorOrder(exact, approximate, small):
            return Term("order", [exact, approximate, sym(small), ONE, ZERO], "O")
        case ask.ErrorBound(exact, approximate):
            return Term("group", [exact, approximate])
    return None


def _restated(question: ask.Question, term: Term) -> ask.Question:
    match question:
        case ask.HasValue():
            return replace(question, term=term)
        case ask.Limit():
            body, steps = term.args[0], []
            for _ in question.steps:
                body, variable, point = body.args
                steps.append((variable.value, point))
            return replace(question, term=body, steps=tuple(steps[::-1]), expected=next(iter(term.args[1:]), None))
        case ask.ErrorOrder():
            return replace(question, exact=term.args[0], approximate=term.args[1], small=term.args[2].value)
    return ask.restated(question, term)


def _in_authors_names(finding: Finding, reading: Reading) -> Finding:
    if not (names := dict(reading.aliases)):
        return finding
    witness = {rename(name, names): value for name, value in finding.witness if name.value in names}
    witness |= {name: value for name, value in finding.witness if name.value not in names}
    return replace(
        finding,
        witness=tuple(witness.items()),
        derived=tuple((label, rename(value, names)) for label, value in finding.derived),
        curve=finding.curve and replace(finding.curve, symbol=names.get(finding.curve.symbol, finding.curve.symbol)),
        condition=None if finding.condition is None or finding.condition.free & names.keys() else finding.condition,
        mend=finding.mend and rename(finding.mend, names),
    )
