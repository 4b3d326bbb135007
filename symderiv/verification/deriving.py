"""Derived answers and worked chains. The provers propose them, and each is then asked like an author's own claim."""

from collections.abc import Callable
from dataclasses import replace

from symderiv.algebra.context import Context
from symderiv.algebra.term import Term, call, sym
from symderiv.derivation.questions import Derive, HasValue, Holds, Question, root_question
from symderiv.derivation.verdict import Finding, Verdict
from symderiv.provers.deriving.answers import closed_forms, roots
from symderiv.provers.deriving.chain import worked
from symderiv.provers.methods import root_prover
from symderiv.provers.questions.closed_form import closed_form
from symderiv.readers.resolution import resolve
from symderiv.readers.resolution.reading import Unsettled

Answer = Callable[[Question, Context], Finding]
_WORK = 20_000


def derived(question: Derive, context: Context, answer: Answer) -> Finding:
    """`proved`, with the value; or else `undefined` or `unknown`."""
    if question.unknown:
        return _solved(question, context, answer)
    reason = "no closed form was found"
    for value in dict.fromkeys(closed_forms(*_as_resolved(question, context))):
        finding = answer(Holds(call("eq", question.term, value.unnamed())), context)
        if finding.verdict is Verdict.PROVED:
            return replace(finding, derived=(("value", value),))
        if finding.verdict in (Verdict.UNKNOWN, Verdict.TESTED):
            reason = f"it seems to be {value}, but that is not proved: {finding.reason}"
    finding = answer(HasValue(question.term), context)
    return finding if finding.verdict is Verdict.UNDEFINED else Finding(Verdict.UNKNOWN, reason=reason)


def with_lines(finding: Finding, equation: Term, context: Context, most: int, answer: Answer) -> Finding:
    def is_meant(line: Term) -> bool:
        """A line was proved as it stands. If it must be resolved first, it is asked again."""
        return _readings(line, context) == [line] or answer(Holds(line), context).verdict is Verdict.PROVED

    return replace(finding, lines=worked(equation, root_prover(context, _WORK), most, is_meant))


def _solved(question: Derive, context: Context, answer: Answer) -> Finding:
    equation, unknown = question.term, sym(question.unknown)
    reason = f"no formula for {unknown} was found"
    for root in dict.fromkeys(roots(question, context)):
        exists = answer(*root_question(equation, unknown, root.unnamed(), context))
        if exists.verdict is Verdict.PROVED:
            unique = answer(Holds(call("eq", unknown, root.unnamed())), context.assuming(equation))
            if unique.verdict is Verdict.PROVED:
                return replace(exists, derived=(("value", root),))
            return Finding(
                Verdict.UNKNOWN, reason=f"{root} is a root, but may not be the only one; narrow the domain of {unknown}"
            )
        if reason.startswith("no formula"):
            point = ", ".join(f"{name} = {value}" for name, value in exists.witness)
            reason = f"{root} is not shown to be a root" + f" at {point}; add a given that excludes it" * bool(point)
    return Finding(Verdict.UNKNOWN, reason=reason)


def _as_resolved(question: Derive, context: Context) -> tuple[Derive, Context]:
    """The formula with all written out that moves with the variable of a derivative or an integral."""
    try:
        first = resolve(call("eq", question.term, 0), context, closed_form)[0]
    except Unsettled:
        return question, context
    return replace(question, term=first.term.args[0]), first.context


def _readings(relation: Term, context: Context) -> list[Term]:
    try:
        return [reading.term for reading in resolve(relation, context, closed_form)]
    except Unsettled:
        return [relation, relation]
