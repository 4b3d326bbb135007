"""The verdict on a step that is read as its page suggests.

It is proved if some of the page's equations make it an identity on its natural domain. It is suspect if it fails
whichever are put in and however it is read, in the way that a slip does.
"""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from itertools import islice

from symderiv.algebra.operators import MOMENTS, NEGATED, RELATIONS
from symderiv.algebra.term import Term, call
from symderiv.derivation.hypothesis import Hypothesis
from symderiv.derivation.verdict import Finding, Verdict
from symderiv.readers.manuscript.binding.matrix_names import matrix_names
from symderiv.readers.manuscript.binding.randomness import random_names
from symderiv.readers.manuscript.binding.shapes import MISFIT, typed
from symderiv.readers.manuscript.notation import Bars
from symderiv.readers.manuscript.questions import Fact, PageStep, Role
from symderiv.readers.manuscript.syntax import is_even_power, names_in
from symderiv.readers.manuscript.tokens import Unreadable
from symderiv.readers.resolution import quantified
from symderiv.refereeing.page import findings
from symderiv.refereeing.page.edits import Edit, Editor
from symderiv.refereeing.page.proofs import Proof, differing_parts, prove
from symderiv.refereeing.page.substitutions import OPERATORS, Form, Substitutions
from symderiv.refereeing.page.suspicion import Suspicion, suspicion
from symderiv.refereeing.trial import Exhausted, Outcome, Trial, Work
from symderiv.refereeing.trial.outcomes import has_analysis

_SEARCH, _INSPECTION, _MOST_TRANSPOSES = 60_000, 150_000, 40
_REVERSED = {"lt": "gt", "le": "ge", "gt": "lt", "ge": "le"}
_MOST_PROOFS, _MOST_FAILED, _MOST_ANALYTIC = 3, 4, 8


def judge_on_page(step: PageStep) -> Finding:
    return _Referee(step).finding()


def suspicion_of(step: PageStep) -> Suspicion | None:
    """For a step that the provers have already been given."""
    referee = _Referee(step)
    referee.proofs = 0
    referee.search(step.relation)
    return referee.suspicion()


def _with_randomness(step: PageStep) -> PageStep:
    """What is random where it is written stays so, whatever is put in around it."""
    terms = [step.relation, *(Term("and", fact.sides) for fact in (*step.near, *step.facts) if not fact.distant)]
    found = [random_names([term], step.notation) for term in terms if term.has(*MOMENTS)]
    if not found:
        return step
    return replace(step, notation=replace(step.notation, seem_random=step.notation.seem_random.union(*found)))


def _fits(term: Term, step: PageStep) -> bool:
    try:
        typed([term], step.notation)
    except Unreadable as problem:
        return problem.reason != MISFIT
    return True


class _Referee:
    def __init__(self, step: PageStep) -> None:
        self.step, self.work = (step := _with_randomness(step)), Work(_SEARCH)
        stated = [given.relation for given in step.givens if given.relation]
        self.givens = [given for given in stated if given.op != "distributed"]
        self.laws = [given.with_args(given.args[:2]) for given in stated if given.op == "distributed"]
        self.substitutions = Substitutions(step, self.work)
        self.failures: list[tuple[Form, Trial]] = []
        self.unproved: set[tuple[Term, bool]] = set()
        self.held = False  # some form of it holds at the samples
        self.proofs, self.analytic = _MOST_PROOFS, _MOST_ANALYTIC

    def finding(self) -> Finding:
        step = self.step
        if step.flaw:
            return findings.flawed(step)
        if step.role is Role.DEFINITION:
            return findings.undecided(step, held=False)
        if step.relation.op not in (*RELATIONS, "proportional"):
            return self._by_provers(Form(step.relation)) or findings.undecided(step, held=False)
        if proved := self.search(step.relation):
            return self._both_ways(proved)
        failures = list(self.failures)
        for kind, other in step.readings:
            self.work.left += _SEARCH // 4
            self.proofs = 0 if kind.startswith("function") else max(self.proofs, 1)  # any function is no product
            if proved := self.search(other):
                return findings.noted(proved, f"in its less usual reading: {findings.ambiguity(step)}")
        self.failures = failures
        if proved := self._from_premises() or self._from_laws():
            return self._both_ways(proved)
        if step.rounded is not None and self._by_provers(Form(step.rounded)):
            return findings.to_the_digits()
        if step.relation.op == "eq" and (edit := self._misfit()):
            return findings.misfit(step, edit)
        found = self.suspicion() if step.relation.op in ("eq", "proportional") else None
        if found or (not self.held and (found := self._always_fails() or self._reversed())):
            return findings.suspected(step, found, self.givens)
        return findings.undecided(step, held=self.held, fails=bool(self.failures))

    def search(self, relation: Term) -> Finding | None:
        """Through the forms of one reading."""
        with suppress(Exhausted):
            for form in self.substitutions.forms(relation):
                if self._rests_on_a_square(form):
                    continue
                outcome, trial = self._tried(form)
                if outcome is Outcome.HOLDS and trial:
                    self.held = True
                    if not self.proofs:
                        return None
                    self.proofs -= 1
                    is_closed = not form.relation.free and has_analysis(form.relation)  # it may diverge
                    if (
                        proved := self._by_provers(form)
                        if is_closed
                        else self._proved(self._fewest(form, trial), trial)
                    ):
                        return proved
                elif outcome is Outcome.OUT_OF_REACH or (not form.rules and self._is_beyond_trial(outcome)):
                    is_worthwhile = self.proofs and (not form.rules or not form.unshared)
                    self.proofs -= bool(is_worthwhile and form.rules)
                    if is_worthwhile and (proved := self._by_provers(form)):
                        return proved
        return None

    def suspicion(self) -> Suspicion | None:
        step = self.step
        if (
            self.held
            or (step.special and names_in(step.relation))
            or step.otherwise is Verdict.ASSUMED
            and step.role is not Role.HYPOTHESIS
        ):
            return None
        if any(doubt.bars is Bars.SUSPICION for doubt in step.doubts):
            return None
        self.work.left = _INSPECTION
        with suppress(Exhausted, Unreadable):
            found = suspicion(step, self.failures, self._holds)
            if found and found.trial.cast.shapes:
                symmetric = Trial(found.form.relation, step.notation, self.givens, self.work, symmetric=True)
                return None if symmetric.outcome() is Outcome.HOLDS else found
            return found
        return None

    def _holds(self, left: Term, right: Term) -> bool:
        relation = self.step.relation.with_args([left, right, *self.step.relation.args[2:]])
        other = _Referee(replace(self.step, relation=relation))
        other.proofs, other.work.left = 0, _SEARCH // 3
        other.search(relation)
        return other.held

    def _misfit(self) -> Edit | None:
        """Where the sizes of its matrices do not fit, the transpose with which the step holds."""
        step, (left, right) = self.step, self.step.relation.args
        if (
            self.held
            or any(doubt.bars is Bars.SUSPICION for doubt in step.doubts)
            or _fits(right, step)
            or not _fits(left, step)
        ):
            return None
        edits = Editor(right, left, matrix_names([step.relation], step.notation)).transposes()
        fitting = islice(
            (edit for edit in islice(edits, _MOST_TRANSPOSES) if _fits(call("eq", left, edit.side), step)), 3
        )
        return next((edit for edit in fitting if self._holds(left, edit.side)), None)

    def _tried(self, form: Form) -> tuple[Outcome, Trial | None]:
        """By linearity alone; then, if that is not enough, by quadrature."""
        try:
            trial = self._trial(form, analytic=False)
        except Unreadable:
            return Outcome.NO_VALUE, None
        outcome = trial.outcome()
        if outcome in (Outcome.FAILS, Outcome.NO_VALUE) and has_analysis(form.relation):
            is_explicit = not any(
                n.op == "integral" and n.has("apply", "density", "opaque") for n in form.relation.walk()
            )
            if is_explicit and (not self.analytic or len(form.unshared) > 3):
                return Outcome.NO_VALUE, None
            if is_explicit:
                self.analytic -= 1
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

    def _is_beyond_trial(self, outcome: Outcome) -> bool:
        """Samples know nothing of how conditional moments nest."""
        relation = self.step.relation
        return (relation.has("condition") and relation.has(*MOMENTS) and len(Form(relation).unshared) < 2) or (
            outcome is Outcome.NO_VALUE and Form(relation).unshared <= OPERATORS and not relation.has("opaque")
        )

    def _rests_on_a_square(self, form: Form) -> bool:
        """A quantity that is named like a square need not be one."""
        squares = {node for node in form.relation.walk() if is_even_power(node)} if form.relation.op != "eq" else ()
        return any(
            fact.op == "eq" and fact.sides[0] in squares for fact in (*self.step.near, *self.step.facts) if squares
        )

    def _fewest(self, form: Form, trial: Trial) -> Form:
        for rule in form.rules[::-1] if len(form.rules) > 1 and not trial.analytic else ():
            fewer = Form(form.written, tuple(other for other in form.rules if other is not rule))
            with suppress(Unreadable):
                if (
                    fewer.rules
                    and not self._rests_on_a_square(fewer)
                    and self._trial(fewer, analytic=False).outcome() is Outcome.HOLDS
                ):
                    form = fewer
        return form

    def _proved(self, form: Form, trial: Trial) -> Finding | None:
        step, givens = self.step, self._givens(form)
        fixed = names_in(Term("and", givens)) | step.notation.stated.keys()
        is_entangled = any(step.notation.varies_with(name) for name in names_in(form.relation))
        parts = (
            None
            if is_entangled and form.relation.has("diff")
            else differing_parts(form.relation, trial.confirms, fixed)
        )
        for relations in ([parts] if parts else []) + [[form.relation]]:
            found = [self._proof(relation, givens, trial.analytic) for relation in relations]
            if all(found):
                return findings.proved(step, form, list(filter(None, found)))
        return None

    def _proof(self, relation: Term, givens: list[Term], analytic: bool) -> Proof | None:
        is_formal = not analytic and (
            has_analysis(relation)
            or (
                relation.has(*MOMENTS) and relation.has("transpose", "log", "exp", "trace", "apply", "density", "under")
            )
        )
        readings = [True, False] if is_formal else [False, True] if relation.has(*MOMENTS) else [False]
        for formal in readings:
            if (relation, formal) in self.unproved or len(self.unproved) >= _MOST_FAILED:
                continue
            if found := prove(relation, givens, self.step.notation, formal=formal, has_values=True):
                return found
            self.unproved.add((relation, formal))
        return None

    def _by_provers(self, form: Form) -> Finding | None:
        found = prove(form.relation, self._givens(form), self.step.notation, formal=False, has_values=False)
        return found and findings.proved(self.step, form, [found])

    def _premises(self) -> Iterator[Fact]:
        """The relations that it may follow from by more than putting equals for equals."""
        step, names = self.step, names_in(self.step.relation)
        recent = [fact for fact in step.facts[:2] if not fact.distant and fact.op != "eq"]
        for fact in (*step.near, *recent):
            own = names_in(Term("and", fact.sides[-2:]))
            is_row = step.role is Role.ROW or fact.op != "eq" or step.relation.op != "eq"
            if fact.op in RELATIONS and is_row and len(own ^ names) < 2 and step.relation.op in RELATIONS:
                yield fact

    def _from_premises(self) -> Finding | None:
        for fact in list(self._premises())[:2]:
            premise = Term(fact.op, fact.sides[-2:])
            found = prove(
                self.step.relation, [*self.givens, premise], self.step.notation, formal=False, has_values=False
            )
            if found and premise in found.givens:
                return findings.proved(self.step, Form(self.step.relation), [found], fact.links[-1:])
        return None

    def _from_laws(self) -> Finding | None:
        """Moments of several variables are left to the provers."""
        step = self.step
        if not self.laws or not step.relation.has(*MOMENTS) or step.relation.has("under", "apply", "opaque", "density"):
            return None
        subjects = {law.args[0].value for law in self.laws}
        form = self.substitutions.in_full(
            Form(step.relation),
            lambda rule: not rule.change and rule.old.op in ("sym", "idx") and rule.old.value not in subjects,
        )
        random = random_names([form.relation], step.notation) & names_in(form.relation)
        if not random or not random <= subjects or not any(given.op == "independent" for given in self.givens):
            return None
        laws = [quantified(law, set()) for law in self.laws]
        found = prove(form.relation, [*self.givens, *laws], step.notation, formal=False, has_values=False)
        sources = [
            replace(one, relation=None)
            for one in step.givens
            if one.relation and one.relation.op == "distributed" and one.relation.args[0].value in random
        ]
        return found and findings.proved(step, form, [found], sources)

    def _both_ways(self, proved: Finding) -> Finding:
        """After an equivalence sign, the row before must follow too."""
        step, earlier = self.step, self.step.converse
        if earlier is None:
            return proved
        if earlier.op in RELATIONS and step.relation.op in RELATIONS:
            this = Fact(step.relation.op, step.relation.args, (Hypothesis(None, scope="page"),))
            others = tuple(fact for fact in step.facts if fact.sides != earlier.sides)
            back = replace(
                step,
                relation=Term(earlier.op, earlier.sides[-2:]),
                near=(this,),
                facts=others,
                converse=None,
                readings=(),
            )
            if _Referee(replace(back, role=Role.ROW, special=True)).finding().verdict is Verdict.PROVED:
                return proved
        return findings.one_way()

    def _reversed(self) -> Suspicion | None:
        """An inequality whose opposite follows from the row before."""
        step, relation = self.step, self.step.relation
        if relation.op not in _REVERSED or step.role is not Role.ROW or step.doubts:
            return None
        for premise in [Term(fact.op, fact.sides) for fact in step.near[:1] if fact.op in _REVERSED]:
            givens = [*self.givens, premise]
            found = prove(
                Term(_REVERSED[relation.op], relation.args), givens, step.notation, formal=False, has_values=False
            )
            with suppress(Exhausted, Unreadable):
                trial = Trial(relation, step.notation, givens, Work(_SEARCH))
                if found and premise in found.givens and trial.outcome() is Outcome.FAILS:
                    return Suspicion(Form(relation), trial)
        return None

    def _always_fails(self) -> Suspicion | None:
        """An inequality whose opposite is proved."""
        step, relation = self.step, self.step.relation
        first = self.failures[0] if self.failures else None
        if relation.op not in ("lt", "le", "gt", "ge") or first is None or first[0].rules or first[1].held:
            return None
        if (
            step.special
            and not step.givens
            or step.otherwise is Verdict.ASSUMED
            or any(d.bars is Bars.SUSPICION for d in step.doubts)
        ):
            return None
        opposite = prove(
            Term(NEGATED[relation.op], relation.args), self.givens, step.notation, formal=False, has_values=True
        )
        return Suspicion(*first) if opposite else None
