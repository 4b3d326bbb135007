"""What is said of a suspect step: what it used, where it fails, and what would mend it."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace
from fractions import Fraction

import numpy as np

from symderiv.algebra.term import Term, call, num, sym
from symderiv.derivation.hypothesis import Status
from symderiv.derivation.verdict import Finding, Verdict, Witness
from symderiv.errors import InputError
from symderiv.readers.manuscript.binding import shown
from symderiv.readers.manuscript.binding.names import identifier
from symderiv.readers.manuscript.binding.shapes import MISFIT
from symderiv.readers.manuscript.questions import PageStep, Role
from symderiv.readers.manuscript.syntax import moved, names_in, size, spelled
from symderiv.readers.manuscript.tokens import Unreadable
from symderiv.refereeing.page.edits import PLAIN, Edit, Slip
from symderiv.refereeing.page.findings import SHORT, as_text, declarations_of, with_line
from symderiv.refereeing.page.proofs import attempt_of, prove
from symderiv.refereeing.page.substitutions import Form
from symderiv.refereeing.page.suspicion import Suspicion
from symderiv.refereeing.slips import may_be_slip
from symderiv.refereeing.trial import Exhausted
from symderiv.refereeing.trial.arithmetic import NoValue, OutOfReach


def flawed(step: PageStep) -> Finding:
    return Finding(Verdict.UNKNOWN, reason=step.flaw, suspect=True, cause="it is not well formed")


def misfit(step: PageStep, edit: Edit) -> Finding:
    reason = f"{MISFIT}; it holds where tried if its right side {_change(edit, step)}"
    return Finding(Verdict.UNKNOWN, reason=reason, suspect=True, cause=f"it fails by {edit.slip}")


def suspected(step: PageStep, found: Suspicion, givens: Sequence[Term]) -> Finding:
    form, edit = found.form, found.edit
    links = [link for rule in form.rules for link in rule.links]
    hypotheses = tuple(dict.fromkeys([*links, *declarations_of(step, form)]))
    against = f"it conflicts with {found.earlier.links[-1]}" if found.earlier else "it fails"
    words = [against + " at the witness" * (not found.earlier)]
    words += [f"using {', '.join(map(with_line, hypotheses))}"] * bool(hypotheses)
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
    if edit.part is None or edit.slip in (Slip.SYMBOL, *PLAIN) or size(edit.old) < SHORT:
        return f"has {as_text(edit.new, step)} for {as_text(edit.old, step)}"
    verb = "loses" if edit.slip in (Slip.EXTRA_FACTOR, Slip.EXTRA_TERM) else "gains"
    kind = (
        "term"
        if edit.slip in (Slip.EXTRA_TERM, Slip.MISSING_TERM)
        else "divisor"
        if "div" in (edit.old.op, edit.new.op)
        else "factor"
    )
    return f"{verb} the {kind} {as_text(edit.part, step)}"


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
            reason = "; ".join(
                filter(None, [failure.reason, *(f"using {with_line(one)}" for one in finding.hypotheses)])
            )
            return replace(failure, mend=finding.mend, reason=reason, hypotheses=finding.hypotheses)
    return None


def _witness(found: Suspicion) -> tuple[Witness, tuple[str, ...]]:
    """The values of its symbols, and of what is opaque outside any sum and is no whole side."""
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
                pairs |= {} if node in relation.args else {_as_shown(node, found): _exact(point.of(node))}
    return tuple(pairs.items()), sides if len(sides) == 2 else ()


def _as_shown(node: Term, found: Suspicion) -> Term:
    with suppress(Unreadable):
        return shown(call("eq", node, node), found.trial.cast.notation).relations[0].args[0]
    return sym(identifier(str(node.value)))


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
    return num(Fraction(f"{value:.3g}")) if isinstance(value, float) else num(1)
