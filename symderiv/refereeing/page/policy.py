"""The verdict on a step that is read as its page suggests.

It is proved if some of the page's equations make it an identity on its natural domain. It is suspect if it fails
whichever are put in and however it is read, in the way that a slip does.
"""

from contextlib import suppress
from dataclasses import replace
from itertools import islice

from symderiv.algebra.operators import RELATIONS
from symderiv.algebra.term import ONE, Term, call
from symderiv.derivation.hypothesis import Hypothesis
from symderiv.derivation.verdict import Finding, Verdict
from symderiv.readers.manuscript.binding.matrix_names import matrix_names
from symderiv.readers.manuscript.binding.shapes import MISFIT, typed
from symderiv.readers.manuscript.notation import Bars
from symderiv.readers.manuscript.questions import Fact, PageStep, Role
from symderiv.readers.manuscript.syntax import letter, names_in
from symderiv.readers.manuscript.tokens import Unreadable
from symderiv.refereeing.page import findings, suspects
from symderiv.refereeing.page.edits import Edit, Editor
from symderiv.refereeing.page.premises import from_laws, from_premises, opposite
from symderiv.refereeing.page.presumptions import objection
from symderiv.refereeing.page.search import WORK, Search
from symderiv.refereeing.page.substitutions import Form
from symderiv.refereeing.page.suspicion import Suspicion, suspicion
from symderiv.refereeing.trial import Exhausted, Outcome, Trial

_INSPECTION, _MOST_TRANSPOSES = 150_000, 40
_SPREADS = ("s", "S", r"\sigma")


def judge_on_page(step: PageStep) -> Finding:
    if step.flaw:
        return suspects.flawed(step)
    if step.role is Role.DEFINITION:
        return findings.undecided(step, held=False)
    search = Search(step)
    step = search.step
    if step.relation.op not in (*RELATIONS, "proportional"):
        return search.by_provers(Form(step.relation)) or findings.undecided(step, held=False)
    if proved := _proof(search):
        if reason := objection(step):
            return Finding(Verdict.UNKNOWN, reason=reason, cause="a formula may have no value")
        return proved if _follows_back(step) else findings.one_way()
    if step.rounded is not None and search.by_provers(Form(step.rounded)):
        return findings.to_the_digits()
    if _may_be_suspect(search):
        if edit := _misfit(search):
            return suspects.misfit(step, edit)
        if found := _suspicion(search) or opposite(search):
            return suspects.suspected(step, found, search.givens)
    return findings.undecided(step, held=search.held, fails=bool(search.failures))


def suspicion_of(step: PageStep) -> Suspicion | None:
    """For a step that the provers have already been given."""
    search = Search(step, proving=False)
    search.through(step.relation)
    return _suspicion(search) if _may_be_suspect(search) else None


def _proof(search: Search) -> Finding | None:
    step = search.step
    if proved := search.through(step.relation):
        return proved
    failures = list(search.failures)
    for kind, other in step.readings:
        search.work.left = max(search.work.left, 0) + WORK // 4
        # That a function might be a product excuses a step, but proves nothing.
        search.proofs = 0 if kind.startswith("function") else max(search.proofs, 1)
        if proved := search.through(other):
            return findings.in_other_reading(step, proved)
    search.failures = failures
    return from_premises(search) or from_laws(search)


def _follows_back(step: PageStep) -> bool:
    """After an equivalence sign, the row before must follow too."""
    earlier = step.converse
    if earlier is None or earlier.op not in RELATIONS or step.relation.op not in RELATIONS:
        return earlier is None
    this = Fact(step.relation.op, step.relation.args, (Hypothesis(None, scope="page"),))
    others = tuple(fact for fact in step.facts if fact.sides != earlier.sides)
    back = replace(step, relation=Term(earlier.op, earlier.sides[-2:]), near=(this,), facts=others, readings=())
    return _proof(Search(replace(back, role=Role.ROW))) is not None


def _may_be_suspect(search: Search) -> bool:
    step = search.step
    is_premise = step.otherwise is Verdict.ASSUMED and step.role is not Role.HYPOTHESIS
    return not (search.held or is_premise or any(doubt.bars is Bars.SUSPICION for doubt in step.doubts))


def _suspicion(search: Search) -> Suspicion | None:
    step = search.step
    if step.relation.op not in ("eq", "proportional") or (step.special and names_in(step.relation)):
        return None
    search.work.left = _INSPECTION
    with suppress(Exhausted, Unreadable):
        found = suspicion(step, search.failures, search.holds)
        if found and found.earlier and _is_other_variance(step, found.earlier.new):
            return None
        if found and found.trial.cast.shapes:  # the author may know its matrices to be symmetric
            symmetric = Trial(found.form.relation, step.notation, search.givens, search.work, symmetric=True)
            return None if symmetric.outcome() is Outcome.HOLDS else found
        return found
    return None


def _is_other_variance(step: PageStep, earlier: Term) -> bool:
    """A sample variance is defined with the divisor n or n - 1, and one page may use both."""
    head, formula = step.relation.args[:2]
    if step.role is not Role.STATEMENT or head.op != "pow" or letter(str(head.args[0].value)) not in _SPREADS:
        return False
    one, other = (
        term.rewrite(lambda node: node.args[0] if node.op == "add" and node.args[1:] == (-ONE,) else node)
        for term in (earlier, formula)
    )
    return one == other and formula.has("sum")


def _misfit(search: Search) -> Edit | None:
    """Where the sizes of its matrices do not fit, the transpose with which the step holds."""
    step, (left, right) = search.step, search.step.relation.args[:2]
    if step.relation.op != "eq" or _fits(right, step) or not _fits(left, step):
        return None
    edits = islice(Editor(right, left, matrix_names([step.relation], step.notation)).transposes(), _MOST_TRANSPOSES)
    fitting = (edit for edit in edits if _fits(call("eq", left, edit.side), step))
    return next((edit for edit in islice(fitting, 3) if search.holds(left, edit.side)), None)


def _fits(term: Term, step: PageStep) -> bool:
    try:
        typed([term], step.notation)
    except Unreadable as problem:
        return problem.reason != MISFIT
    return True
