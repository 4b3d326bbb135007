"""What is said of a step that was read as its page suggests."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace
from fractions import Fraction

import numpy as np

from symderiv.algebra.term import Term, call, num, sym
from symderiv.derivation.hypothesis import Hypothesis, Status
from symderiv.derivation.verdict import Finding, Verdict, Witness
from symderiv.errors import InputError
from symderiv.provers.mend import mended
from symderiv.readers.manuscript.binding import shown
from symderiv.readers.manuscript.binding.names import identifier
from symderiv.readers.manuscript.binding.shapes import MISFIT
from symderiv.readers.manuscript.causes import cause_of, with_advice
from symderiv.readers.manuscript.notation import Bars, Doubt
from symderiv.readers.manuscript.questions import PageStep, Role
from symderiv.readers.manuscript.syntax import moved, names_in, size, spelled
from symderiv.readers.manuscript.tokens import Unreadable
from symderiv.refereeing.page.edits import PLAIN, Edit, Slip
from symderiv.refereeing.page.proofs import Proof, attempt_of, prove
from symderiv.refereeing.page.substitutions import Form
from symderiv.refereeing.page.suspicion import Suspicion
from symderiv.refereeing.slips import may_be_slip
from symderiv.refereeing.trial import Exhausted
from symderiv.refereeing.trial.arithmetic import NoValue, OutOfReach

_TAKEN = {
    Verdict.DEFINED: "it gives its left side a formula",
    Verdict.ASSUMED: "it is taken as an equation that the rest starts from",
}
_SHORT = 14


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
        *_declarations(step, form),
        *(Hypothesis(None, Status.PRESUMED, words=_text(case, step)) for case in dict.fromkeys(cases)),
        *(
            Hypothesis(None, Status.PRESUMED, words=f"{spelled(one.args[1])} is symmetric")
            for one in held
            if one.args[0].op == "transpose" and one.args[0].args == one.args[1:]
        ),
    ]
    hypotheses[len(links) + len(givens) :] = sorted(hypotheses[len(links) + len(givens) :], key=str)
    words = [f"using {', '.join(dict.fromkeys(map(_cited, hypotheses)))}"] * bool(hypotheses)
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


def _declarations(step: PageStep, form: Form) -> list[Hypothesis]:
    found = (step.notation.declaration(node) for node in form.relation.walk() if node.op in ("sym", "idx"))
    return list(dict.fromkeys(one.source for one in found if one and one.source))


def _cited(one: Hypothesis) -> str:
    return f"{one} (line {one.line})" if one.line and not one.id else str(one)


def noted(finding: Finding, note: str) -> Finding:
    return replace(finding, reason="; ".join(filter(None, [note, finding.reason])))


def ambiguity(step: PageStep) -> str:
    return next((doubt.reason for doubt in step.doubts if doubt.bars is Bars.PROOF), "")


def to_the_digits() -> Finding:
    reason = r"it holds to the digits printed; to have that proved, write \approx"
    return Finding(Verdict.UNKNOWN, reason=reason, cause="a rounded number after an equals sign")


def one_way() -> Finding:
    words = "it follows from the row before, but that row is not shown to follow from it"
    reason = rf"{words}; declare the ranges that this needs, or write \Rightarrow"
    return Finding(Verdict.UNKNOWN, reason=reason, cause="an equivalence is shown one way only")


def flawed(step: PageStep) -> Finding:
    return Finding(Verdict.UNKNOWN, reason=step.flaw, suspect=True, cause="it is not well formed")


def misfit(step: PageStep, edit: Edit) -> Finding:
    reason = f"{MISFIT}; it holds where tried if its right side {_change(edit, step)}"
    return Finding(Verdict.UNKNOWN, reason=reason, suspect=True, cause=f"it fails by {edit.slip}")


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
        size(step.relation) > _SHORT
        or not step.relation.has("sqrt", "abs", "pow", "log")
        or step.relation.has("apply", "density", "opaque")
    ):
        return finding
    with suppress(Unreadable, InputError):
        attempt = attempt_of(step.relation, [], step.notation, formal=False)[0]
        return mended(attempt.relation, attempt.context, finding) if attempt.is_scalar else finding
    return finding


def suspected(step: PageStep, found: Suspicion, givens: Sequence[Term]) -> Finding:
    form, edit = found.form, found.edit
    links = [link for rule in form.rules for link in rule.links]
    hypotheses = tuple(dict.fromkeys([*links, *_declarations(step, form)]))
    against = f"it conflicts with {found.earlier.links[-1]}" if found.earlier else "it fails"
    words = [against + " at the witness" * (not found.earlier)]
    words += [f"using {', '.join(map(_cited, hypotheses))}"] * bool(hypotheses)
    if edit:
        where = (
            "the earlier formula"
            if found.is_older and found.earlier
            else "its left side"
            if found.is_older
            else "its right side"
        )
        words.append(f"it holds where tried if {where} {_change(edit, step)}")
    words += ["the sides before and after the faulty one agree"] * found.restores
    witness, sides = _witness(found)
    finding = Finding(Verdict.UNKNOWN, "", "; ".join(words), witness, sides, suspect=True, hypotheses=hypotheses)
    finding = replace(
        finding, cause=f"it fails by {edit.slip}" if edit else "it fails", mend=proved_mend(step, found, givens)
    )
    return _certified(step, found, finding, givens) or finding


def _change(edit: Edit, step: PageStep) -> str:
    if edit.part is None or edit.slip in (Slip.SYMBOL, *PLAIN) or size(edit.old) < _SHORT:
        return f"has {_text(edit.new, step)} for {_text(edit.old, step)}"
    verb = "loses" if edit.slip in (Slip.EXTRA_FACTOR, Slip.EXTRA_TERM) else "gains"
    kind = (
        "term"
        if edit.slip in (Slip.EXTRA_TERM, Slip.MISSING_TERM)
        else "divisor"
        if "div" in (edit.old.op, edit.new.op)
        else "factor"
    )
    return f"{verb} the {kind} {_text(edit.part, step)}"


def proved_mend(step: PageStep, found: Suspicion, givens: Sequence[Term]) -> Term | None:
    """One that is proved. That of an older side would endorse the newer, unless the chain shows it to be at fault."""
    relation = found.mended
    if relation is None or (found.is_older and not found.restores) or relation.op != "eq":
        return None
    whole, is_formal = Form(relation, found.form.rules).relation, not found.trial.analytic
    with suppress(Unreadable):
        if any(prove(whole, givens, step.notation, formal=formal, has_values=True) for formal in {False, is_formal}):
            return shown(relation, step.notation).relations[0]
    return None


def _certified(step: PageStep, found: Suspicion, finding: Finding, givens: Sequence[Term]) -> Finding | None:
    """Arithmetic that fails is refuted. So is a plain slip: a rewriting that nothing on the page could explain."""
    form = found.form
    is_arithmetic = not names_in(step.relation)
    is_unaided = all(link.status is Status.PRESUMED for rule in form.rules for link in rule.links) and found.restores
    is_plain = (
        finding.mend is not None and (not form.rules or is_unaided) and not (step.explained or step.doubts or step.near)
    )
    if not is_arithmetic and not (is_plain and step.role in (Role.STEP, Role.STATEMENT, Role.HYPOTHESIS)):
        return None
    with suppress(Unreadable, InputError):
        attempt = attempt_of(form.relation, givens, step.notation, formal=False)[0]
        if (
            attempt.is_scalar
            and may_be_slip(attempt.relation, unshared=is_unaided)
            and (failure := attempt.finding()).verdict is Verdict.REFUTED
        ):
            reason = "; ".join(filter(None, [failure.reason, *(f"using {_cited(one)}" for one in finding.hypotheses)]))
            return replace(failure, mend=finding.mend, reason=reason, hypotheses=finding.hypotheses)
    return None


def _text(term: Term, step: PageStep) -> str:
    try:
        return str(shown(call("eq", term, term), step.notation).relations[0].args[0])
    except Unreadable:
        return str(term.rewrite(lambda n: sym(identifier(spelled(n))) if n.op in ("sym", "idx", "opaque") else n))


def _witness(found: Suspicion) -> tuple[Witness, tuple[str, ...]]:
    """The values of its symbols, and of what is opaque outside any sum."""
    point, relation = found.trial.failing, found.form.relation
    assert point is not None
    bound = {variable.value for variable in moved(relation)} - relation.free
    pairs: dict[Term, Term] = {}
    sides: tuple[str, ...] = ()
    with suppress(NoValue, OutOfReach, Exhausted):
        sides = tuple(f"{value:.6g}" for side in relation.args[:2] if isinstance(value := point.of(side), float))
        for node in relation.walk():
            if node.op == "idx" and names_in(node) & bound and len(node.args) == 1 and node.args[0].op == "sym":
                for count in (1, 2, 3, 4)[: _length(relation, node, found)]:
                    pairs[Term("idx", [num(count)], identifier(node.value))] = _exact(
                        point.of(node.with_args([num(count)]))
                    )
            elif names_in(node) & bound or (node.op in ("sym", "idx") and node.value in found.trial.cast.random):
                continue
            elif node.op in ("sym", "idx"):
                pairs[sym(identifier(spelled(node)))] = _exact(point.of(node))
            elif node.op in ("E", "Var", "Cov", "density", "apply", "opaque") and size(node) < 12:
                pairs[sym(_text_of(node, found))] = _exact(point.of(node))
    return tuple(pairs.items()), sides if len(sides) == 2 else ()


def _text_of(node: Term, found: Suspicion) -> str:
    with suppress(Unreadable):
        return str(shown(call("eq", node, node), found.trial.cast.notation).relations[0].args[0])
    return identifier(str(node.value))


def _length(relation: Term, member: Term, found: Suspicion) -> int:
    ends = [
        node.args[3] for node in relation.walk() if node.op in ("sum", "product") and node.args[1] == member.args[0]
    ]
    return (
        int(min(found.trial.failing.of(ends[0]), 4)) if ends and found.trial.failing and not ends[0].has("idx") else 0
    )


def _exact(value: object) -> Term:
    if isinstance(value, np.ndarray):
        return Term("matrix", [Term("row", map(_exact, row)) for row in value])
    return num(Fraction(f"{value:.6g}")) if isinstance(value, float) else num(1)
