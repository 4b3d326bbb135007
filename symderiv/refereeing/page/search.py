"""Through the forms of a step, for one that holds where it is tried and is then proved."""

from contextlib import suppress
from dataclasses import replace

from symderiv.algebra.operators import MOMENTS
from symderiv.algebra.term import Term
from symderiv.derivation.verdict import Finding
from symderiv.readers.manuscript.binding.randomness import random_names
from symderiv.readers.manuscript.questions import PageStep
from symderiv.readers.manuscript.syntax import is_even_power, names_in
from symderiv.readers.manuscript.tokens import Unreadable
from symderiv.refereeing.page import findings
from symderiv.refereeing.page.proofs import Proof, differing_parts, prove
from symderiv.refereeing.page.substitutions import OPERATORS, Form, Substitutions
from symderiv.refereeing.trial import Exhausted, Outcome, Trial, Work
from symderiv.refereeing.trial.outcomes import has_analysis

WORK = 60_000
_MOST_PROOFS, _MOST_FAILED, _MOST_ANALYTIC = 3, 4, 8
_UNKNOWN = ("apply", "density", "opaque")


class Search:
    def __init__(self, step: PageStep, *, proving: bool = True) -> None:
        self.step, self.work = _with_randomness(step), Work(WORK)
        stated = [given.relation for given in step.givens if given.relation]
        self.givens = [given for given in stated if given.op != "distributed"]
        self.substitutions = Substitutions(self.step, self.work)
        self.failures: list[tuple[Form, Trial]] = []
        self.held = False  # some form of it holds at the samples
        self.proofs = _MOST_PROOFS * proving
        self._analytic = _MOST_ANALYTIC
        self._unproved: set[tuple[Term, bool]] = set()

    def through(self, relation: Term) -> Finding | None:
        """The proof of one reading, if there is one."""
        with suppress(Exhausted):
            for form in self.substitutions.forms(relation):
                if _outruns_a_condition(form):
                    continue
                outcome, trial = (Outcome.NO_VALUE, None) if self._rests_on_a_square(form) else self._tried(form)
                found = None
                if outcome is Outcome.HOLDS and trial:
                    self.held = True
                    if not self.proofs:
                        return None
                    self.proofs -= 1
                    may_diverge = not form.relation.free and has_analysis(form.relation)
                    found = self.by_provers(form) if may_diverge else self._proved(self._fewest(form, trial), trial)
                elif self.proofs and self._is_beyond_trial(form, outcome):
                    self.proofs -= bool(form.rules)
                    found = self.by_provers(form)
                if found:
                    return found
        return None

    def by_provers(self, form: Form) -> Finding | None:
        """With no help from a trial."""
        found = prove(form.relation, self._givens(form), self.step.notation, formal=False, has_values=False)
        return findings.proved(self.step, form, [found]) if found else None

    def holds(self, left: Term, right: Term) -> bool:
        """Would the step hold where it is tried, if these were its sides?"""
        relation = self.step.relation.with_args([left, right, *self.step.relation.args[2:]])
        other = Search(replace(self.step, relation=relation), proving=False)
        other.work.left = WORK // 3
        other.through(relation)
        return other.held

    def _tried(self, form: Form) -> tuple[Outcome, Trial | None]:
        """By linearity alone; then, if that is not enough, by quadrature."""
        try:
            trial = self._trial(form, analytic=False)
        except Unreadable:
            return Outcome.NO_VALUE, None
        outcome = trial.outcome()
        is_explicit = not any(node.op == "integral" and node.has(*_UNKNOWN) for node in form.relation.walk())
        if outcome in (Outcome.FAILS, Outcome.NO_VALUE) and has_analysis(form.relation) and is_explicit:
            if not self._analytic or len(form.unshared) > 3:
                return Outcome.NO_VALUE, None
            self._analytic -= 1
            closer = self._trial(form, analytic=True)
            if (found := closer.outcome()) is not Outcome.FAILS:
                return found, closer
            self.failures.append((form, closer))
        if outcome is Outcome.FAILS:
            self.failures.append((form, trial))
        return outcome, trial

    def _trial(self, form: Form, *, analytic: bool) -> Trial:
        self.work.spend(100)
        return Trial(form.relation, self.step.notation, self._givens(form), self.work, analytic=analytic)

    def _givens(self, form: Form) -> list[Term]:
        return [*self.givens, *(one for rule in form.rules for one in rule.conditions if one.op != "eq")]

    def _is_beyond_trial(self, form: Form, outcome: Outcome) -> bool:
        """Samples know nothing of limits, or of how conditional moments nest."""
        if form.rules or self._rests_on_a_square(form):
            return outcome is Outcome.OUT_OF_REACH and not form.unshared
        if outcome is Outcome.NO_VALUE:
            return form.unshared <= OPERATORS and not form.relation.has("opaque")
        return outcome is Outcome.OUT_OF_REACH or (form.relation.has("condition") and len(form.unshared) < 2)

    def _rests_on_a_square(self, form: Form) -> bool:
        """A quantity that is named like a square need not be one."""
        squares = {node for node in form.relation.walk() if is_even_power(node)} if form.relation.op != "eq" else ()
        facts = (*self.step.near, *self.step.facts) if squares else ()
        return any(
            fact.op == "eq" and fact.sides[0] in squares and not fact.sides[0].args[0].args[1:] for fact in facts
        )

    def _fewest(self, form: Form, trial: Trial) -> Form:
        for rule in form.rules[::-1] if len(form.rules) > 1 and not trial.analytic else ():
            fewer = Form(form.written, tuple(other for other in form.rules if other is not rule))
            if not fewer.rules or self._rests_on_a_square(fewer):
                continue
            with suppress(Unreadable):
                form = fewer if self._trial(fewer, analytic=False).outcome() is Outcome.HOLDS else form
        return form

    def _proved(self, form: Form, trial: Trial) -> Finding | None:
        """Part by part, which is quicker; or else as a whole."""
        notation, givens = self.step.notation, self._givens(form)
        fixed = names_in(Term("and", givens)) | notation.stated.keys()
        parts = differing_parts(form.relation, trial.confirms, fixed)
        for relations in ([parts] if parts else []) + [[form.relation]]:
            found = [self._proof(relation, givens, trial.analytic) for relation in relations]
            if all(found):
                return findings.proved(self.step, form, list(filter(None, found)))
        return None

    def _proof(self, relation: Term, givens: list[Term], analytic: bool) -> Proof | None:
        has_moments = relation.has(*MOMENTS)
        is_beyond_moments = has_moments and relation.has("transpose", "log", "exp", "trace", "under", *_UNKNOWN)
        is_formal = not analytic and (has_analysis(relation) or is_beyond_moments)
        for formal in (is_formal, not is_formal)[: 1 + (is_formal or has_moments)]:
            if (relation, formal) in self._unproved or len(self._unproved) >= _MOST_FAILED:
                continue
            if found := prove(relation, givens, self.step.notation, formal=formal, has_values=True):
                return found
            self._unproved.add((relation, formal))
        return None


def _outruns_a_condition(form: Form) -> bool:
    """Is a formula for the members up to m put into a sum whose bounds do not speak of m?"""
    for rule in (rule for rule in form.rules if rule.old.op == "idx"):
        indices = names_in(Term("and", rule.old.args))
        limits = [one for one in rule.conditions if one.op != "eq" and indices & {side.value for side in one.args}]
        ends = names_in(Term("and", limits)) - indices
        for node in form.written.walk() if ends else ():
            is_over = node.op in ("sum", "product") and not node.value and rule.old.value in names_in(node.args[0])
            if is_over and not ends & names_in(Term("and", node.args[2:])):
                return True
    return False


def _with_randomness(step: PageStep) -> PageStep:
    """What is random where it is written stays so, whatever is put in around it."""
    terms = [step.relation, *(Term("and", fact.sides) for fact in (*step.near, *step.facts) if not fact.distant)]
    found = [random_names([term], step.notation) for term in terms if term.has(*MOMENTS)]
    return replace(step, notation=replace(step.notation, seem_random=step.notation.seem_random.union(*found)))
