"""What is said of a step that was read as its page suggests."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace

from symderiv.algebra.term import Term, call, sym
from symderiv.derivation.hypothesis import Hypothesis, Status
from symderiv.derivation.verdict import Finding, Verdict
from symderiv.errors import InputError
from symderiv.provers.mend import mended
from symderiv.readers.manuscript.binding import shown
from symderiv.readers.manuscript.binding.names import identifier
from symderiv.readers.manuscript.causes import cause_of, with_advice
from symderiv.readers.manuscript.notation import Bars, Doubt
from symderiv.readers.manuscript.questions import PageStep, Role
from symderiv.readers.manuscript.syntax import size, spelled
from symderiv.readers.manuscript.tokens import Unreadable
from symderiv.refereeing.page.proofs import Proof, attempt_of
from symderiv.refereeing.page.substitutions import Form

_TAKEN = {
    Verdict.DEFINED: "it gives its left side a formula",
    Verdict.ASSUMED: "it is taken as an equation that the rest starts from",
}
SHORT = 14


def proved(step: PageStep, form: Form, proofs: Sequence[Proof], premises: Sequence[Hypothesis] = ()) -> Finding:
    links = list(dict.fromkeys([*(link for rule in form.rules for link in rule.links), *premises]))
    # To say an equation again is no better than to have said it, whatever it was taken for.
    is_repeated = len(form.rules) == 1 and form.relation.args[0] == form.relation.args[1] and step.role is not Role.STEP
    is_repeated |= step.role is Role.THEOREM or any(
        rule.old == form.written.args[0] and rule.new == form.written.args[1] for rule in form.rules
    )
    used = tuple(
        dict.fromkeys(link.id for link in links if link.id and (link.status is Status.UNPROVED or is_repeated))
    )
    presumed = tuple(dict.fromkeys(need for proof in proofs for need in proof.presumed))
    held = {given for proof in proofs for given in proof.givens}
    givens = [replace(given, relation=None) for given in step.givens if given.relation in held]
    cases = [
        one for rule in form.rules for one in rule.conditions if one not in {given.relation for given in step.givens}
    ]
    hypotheses = [
        *links,
        *givens,
        *declarations_of(step, form),
        *(Hypothesis(None, Status.PRESUMED, words=as_text(case, step)) for case in dict.fromkeys(cases)),
        *(
            Hypothesis(None, Status.PRESUMED, words=f"{spelled(one.args[1])} is symmetric")
            for one in held
            if one.args[0].op == "transpose" and one.args[0].args == one.args[1:]
        ),
    ]
    hypotheses[len(links) + len(givens) :] = sorted(hypotheses[len(links) + len(givens) :], key=str)
    words = [f"using {', '.join(dict.fromkeys(map(with_line, hypotheses)))}"] * bool(hypotheses)
    words += ["where its formulas have values: " + ", ".join(map(str, presumed))] * bool(presumed)
    words += dict.fromkeys(note for proof in proofs for note in proof.notes)
    return Finding(
        Verdict.PROVED,
        "; ".join(dict.fromkeys(proof.method for proof in proofs)),
        "; ".join(words),
        condition=Term("and", presumed) if len(presumed) > 1 else next(iter(presumed), None),
        used=used,
        hypotheses=(*hypotheses, *(Hypothesis(need, Status.PRESUMED) for need in presumed)),
    )


def declarations_of(step: PageStep, form: Form) -> list[Hypothesis]:
    found = (step.notation.declaration(node) for node in form.relation.walk() if node.op in ("sym", "idx"))
    return list(dict.fromkeys(one.source for one in found if one and one.source))


def with_line(one: Hypothesis) -> str:
    return f"{one} (line {one.line})" if one.line and not one.id else str(one)


def in_other_reading(step: PageStep, finding: Finding) -> Finding:
    ambiguity = next((doubt.reason for doubt in step.doubts if doubt.bars is Bars.PROOF), "")
    return replace(finding, reason="; ".join(filter(None, [f"in its less usual reading: {ambiguity}", finding.reason])))


def to_the_digits() -> Finding:
    reason = r"it holds to the digits printed; to have that proved, write \approx"
    return Finding(Verdict.UNKNOWN, reason=reason, cause="a rounded number after an equals sign")


def one_way() -> Finding:
    words = "it follows from the row before, but that row is not shown to follow from it"
    reason = rf"{words}; declare the ranges that this needs, or write \Rightarrow"
    return Finding(Verdict.UNKNOWN, reason=reason, cause="an equivalence is shown one way only")


def undecided(step: PageStep, *, held: bool, fails: bool = False) -> Finding:
    if step.otherwise in _TAKEN:
        return Finding(step.otherwise, reason=_TAKEN[step.otherwise])
    doubt = max(step.doubts, key=lambda one: (one.bars, "unknown quantity" in one.reason), default=None)
    if held:
        finding = Finding(Verdict.UNKNOWN, reason="it holds at the positive values tried, but no method proves it")
        return _with_condition(step, replace(finding, cause="it holds where tried, but no method proves it"))
    if step.role is Role.THEOREM:
        return Finding(
            Verdict.UNKNOWN,
            reason="its proof is not seen to end in it",
            cause="a theorem is not matched with its proof",
        )
    if step.role is not Role.STEP and not step.is_approximate and (doubt is None or doubt.bars is Bars.ALARM):
        doubt = Doubt("it states an equation that does not follow from the page as it was read", "assume")
        return _doubted(step, doubt, "it is stated, not derived")
    if doubt:
        return _doubted(step, doubt, cause_of(doubt))
    state = "it fails at some values of its symbols, but" if fails else "no method proves it, and"
    doubt = Doubt(f"{state} it may use a fact that was not read", "assume ...")
    return _with_condition(step, _doubted(step, doubt, "it uses a fact that was not read"))


def _doubted(step: PageStep, doubt: Doubt, cause: str) -> Finding:
    return Finding(Verdict.UNKNOWN, reason=with_advice(doubt, step.comment), cause=cause, remedy=doubt.comment)


def _with_condition(step: PageStep, finding: Finding) -> Finding:
    """For a short step, a further given with which it is proved."""
    if (
        size(step.relation) > SHORT
        or not step.relation.has("sqrt", "abs", "pow", "log")
        or step.relation.has("apply", "density", "opaque")
    ):
        return finding
    with suppress(Unreadable, InputError):
        attempt = attempt_of(step.relation, [], step.notation, formal=False)[0]
        return mended(attempt.relation, attempt.context, finding) if attempt.is_scalar else finding
    return finding


def as_text(term: Term, step: PageStep) -> str:
    try:
        return str(shown(call("eq", term, term), step.notation).relations[0].args[0])
    except Unreadable:
        return str(term.rewrite(lambda n: sym(identifier(spelled(n))) if n.op in ("sym", "idx", "opaque") else n))
