"""Whether a step that fails has slipped, or only uses something that was not read.

An unread fact seldom has the effect of one small edit. It may well make a term vanish, a factor 1, or one symbol equal
another; so those edits count only if the chain comes right again after the step.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

from symderiv.algebra.operators import MOMENTS, NONLOCAL
from symderiv.algebra.term import Term
from symderiv.readers.manuscript.questions import PageStep, Role
from symderiv.readers.manuscript.syntax import is_capital, letter, names_in, size
from symderiv.refereeing.page.edits import PLAIN, Edit, Editor, Slip
from symderiv.refereeing.page.rules import Rule
from symderiv.refereeing.page.substitutions import Form, quantities
from symderiv.refereeing.trial import Trial

_MOST_UNSHARED, _MOST_FORMS = 2, 4


@dataclass(frozen=True)
class Suspicion:
    form: Form
    trial: Trial
    edit: Edit | None = None
    is_older: bool = False  # the edit is of the left side
    restores: bool = False  # the sides before and after the edited one agree with each other
    earlier: Rule | None = None  # the formula that the left side had before

    @property
    def mended(self) -> Term | None:
        """The step with the edit made, if that is of a side that it shows."""
        left, right, *rest = self.form.written.args
        if self.edit is None or (self.is_older and self.earlier):
            return None
        return self.form.written.with_args(
            [self.edit.side, right, *rest] if self.is_older else [left, self.edit.side, *rest]
        )


def suspicion(
    step: PageStep, failures: Sequence[tuple[Form, Trial]], holds: Callable[[Term, Term], bool]
) -> Suspicion | None:
    """The failures are those of every form of the step that has a value. `holds` tries two sides in the same way."""
    ranked = sorted(failures, key=lambda pair: (len(pair[0].unshared), len(pair[0].rules), not pair[1].analytic))
    eligible = [(form, trial) for form, trial in ranked if _is_comparable(step, form)][:_MOST_FORMS]
    if not eligible:
        return None
    left, right = step.relation.args[:2]
    skips_right = step.after is not None and holds(left, step.after)
    skips_left = not skips_right and step.before is not None and holds(step.before, right)
    if skips_left or skips_right:  # the forms that show it come first
        bridge = step.relation.with_args(
            [*((step.before, right) if skips_left else (left, step.after)), *step.relation.args[2:]]
        )
        eligible.sort(key=lambda pair: not pair[1].confirms(Form(bridge, pair[0].rules).relation))
    inspections = [_Inspection(step, form, trial) for form, trial in eligible]
    if first := next(filter(None, (one.suspicion(skips_left, skips_right) for one in inspections)), None):
        return first
    form, trial = eligible[0]
    if not skips_left and not skips_right:
        return Suspicion(form, trial) if _is_self_contained(step, form, trial) and not inspections[0].is_meant else None
    return (
        None
        if form.unshared or form.relation.has(*MOMENTS, "density", "apply", "opaque")
        else Suspicion(form, trial, None, skips_left, True)
    )


def _is_self_contained(step: PageStep, form: Form, trial: Trial) -> bool:
    """Is it arithmetic, or plain algebra in the same symbols to which the page adds nothing?"""
    left, right = form.written.args[:2]
    if step.is_approximate or form.written.op != "eq" or form.rules or form.unshared:
        return False
    if not names_in(form.written):
        return step.role is not Role.HYPOTHESIS
    is_plain = (
        not form.written.has(*NONLOCAL, "apply", "density", "opaque", "piecewise", "abs", "sqrt")
        and not trial.cast.shapes
    )
    is_alone = not (step.explained or step.near or step.doubts or any(map(is_capital, names_in(form.written))))
    return step.role is Role.STEP and is_plain and is_alone and min(size(left), size(right)) > 6


def _is_comparable(step: PageStep, form: Form) -> bool:
    left, right = form.relation.args[:2]
    if len(form.unshared) > _MOST_UNSHARED or any(
        rule.is_distant and rule.old == form.written.args[0] for rule in form.rules
    ):
        return False
    if any(rule.is_local for rule in form.rules) and step.role not in (Role.ROW, Role.STEP):
        return False
    if step.role in (Role.STEP, Role.THEOREM) or not names_in(form.written):
        return step.role is Role.STEP or bool(form.rules) or not form.unshared
    # An equation that opens a chain may be a condition, or one to be solved.
    return bool(form.rules) or (min(size(left), size(right)) > 4 and not form.unshared)


class _Inspection:
    def __init__(self, step: PageStep, form: Form, trial: Trial) -> None:
        self.step, self.form, self.trial = step, form, trial
        self.left, self.right = form.written.args[:2]
        self.earlier = next((rule for rule in form.rules[:1] if rule.applied(self.left) == rule.new != self.left), None)
        self.restores = self.is_meant = False
        self.older = self.earlier.new if self.earlier else self.left

    def suspicion(self, skips_left: bool, skips_right: bool) -> Suspicion | None:
        """A side is at fault if the chain holds without it."""
        self.restores = skips_left or skips_right
        if not skips_left:
            tells = (lambda edit: not self.step.is_approximate) if skips_right else self._tells
            if edit := self._first(self.right, self.older, lambda side: self._holds(self.left, side), tells):
                return Suspicion(self.form, self.trial, edit, False, skips_right, self.earlier)
        if skips_right:
            return None
        tells = (lambda edit: not self.step.is_approximate) if skips_left else self._tells_of_older
        edit = self._first(self.older, self.right, lambda side: self._holds(side, self.right), tells)
        return edit and Suspicion(self.form, self.trial, edit, True, skips_left, self.earlier)

    def _first(
        self, side: Term, other: Term, holds: Callable[[Term], bool], tells: Callable[[Edit], bool]
    ) -> Edit | None:
        """Nobody writes one side twice; so if a single edit gives the other side, the author meant that change."""
        for edit in Editor(side, other, set(self.trial.cast.shapes)).edits():
            if edit.side == other and names_in(other) and not (self.earlier or self.restores):
                self.is_meant = True
            if self.is_meant:
                return None
            if (edit.side != other or self.earlier) and tells(edit) and holds(edit.side) and not self._is_trivial(edit):
                return edit
        return None

    def _holds(self, left: Term, right: Term) -> bool:
        relation = self.form.written
        return self.trial.confirms(
            relation.with_args([self.form.applied(left), self.form.applied(right), *relation.args[2:]])
        )

    def _is_trivial(self, edit: Edit) -> bool:
        """Has the edit left too little to be the same formula?"""
        return bool(names_in(self.form.written)) and size(edit.side) < 3 and size(self.form.applied(edit.side)) < 3

    def _tells(self, edit: Edit) -> bool:
        step = self.step
        if step.is_approximate:
            return edit.slip is Slip.NUMBER and edit.new.op == "mul" and edit.new.args[0].op == "num"
        if edit.slip in PLAIN:
            return True
        if edit.slip is Slip.SYMBOL:
            return self._is_partial(edit)
        if edit.slip in (Slip.MISSING_TERM, Slip.EXTRA_TERM):
            return step.role is Role.THEOREM and not step.special
        return edit.part is not None and not _may_be_one(edit.part)

    def _tells_of_older(self, edit: Edit) -> bool:
        """Only the subject of a statement is no formula to be mended."""
        is_subject = self.step.role is not Role.STEP and not self.earlier
        return (
            (edit.slip in PLAIN or edit.old.op == "apply")
            and self._tells(edit)
            and not (is_subject and size(self.left) < 5)
        )

    def _is_partial(self, edit: Edit) -> bool:
        """One symbol for another throughout is a change of notation, unless the page has it nowhere else."""
        old, new = quantities(edit.old), quantities(edit.new)
        is_renaming = bool((old - new) & self.form.unshared and (new - old) & self.form.unshared)
        if is_renaming and edit.old.op in ("sym", "idx") and letter(edit.old.value) != letter(edit.new.value):
            step = self.step
            known = {name for fact in (*step.near, *step.facts) for side in fact.sides for name in names_in(side)}
            known |= step.notation.stated.keys() | step.notation.seem_random | step.notation.seem_constant
            is_renaming = (
                step.explained or edit.old.value in known or bool(step.after and edit.old in step.after.walk())
            )
        return not is_renaming and (self.step.role in (Role.STEP, Role.THEOREM) or bool(self.earlier))


def _may_be_one(factor: Term) -> bool:
    return factor.has("sum", "integral", "density", "E", "opaque", "apply", "indicator", "identity")
