"""Steps that follow from the page by more than putting equals for equals; and inequalities whose opposites do."""

from contextlib import suppress
from dataclasses import replace

from symderiv.algebra.operators import MOMENTS, NEGATED, RELATIONS
from symderiv.algebra.term import Term
from symderiv.derivation.verdict import Finding
from symderiv.readers.manuscript.binding.randomness import random_names
from symderiv.readers.manuscript.questions import Role
from symderiv.readers.manuscript.syntax import names_in
from symderiv.readers.manuscript.tokens import Unreadable
from symderiv.readers.resolution import quantified
from symderiv.refereeing.page import findings
from symderiv.refereeing.page.proofs import Proof, prove
from symderiv.refereeing.page.rules import Rule
from symderiv.refereeing.page.search import WORK, Search
from symderiv.refereeing.page.substitutions import Form
from symderiv.refereeing.page.suspicion import Suspicion
from symderiv.refereeing.trial import Exhausted, Outcome, Trial, Work

_REVERSED = {"lt": "gt", "le": "ge", "gt": "lt", "ge": "le"}


def from_premises(search: Search) -> Finding | None:
    """From a relation in much the same symbols that it cites or follows, or from a recent inequality."""
    step, names = search.step, names_in(search.step.relation)
    recent = [fact for fact in step.facts[:2] if not fact.distant and fact.op != "eq"]
    is_open = step.role is Role.ROW or step.relation.op != "eq"
    facts = [fact for fact in (*step.near, *recent) if fact.op in RELATIONS and (is_open or fact.op != "eq")]
    facts = [fact for fact in facts if len(names_in(Term("and", fact.sides[-2:])) ^ names) < 2]
    for fact in facts[:2] if step.relation.op in RELATIONS else ():
        if found := _given(search, step.relation, Term(fact.op, fact.sides[-2:])):
            return findings.proved(step, Form(step.relation), [found], fact.links[-1:])
    return None


def from_laws(search: Search) -> Finding | None:
    """Moments of several independent variables are left to the provers."""
    step = search.step
    laws = {one.relation: one for one in step.givens if one.relation and one.relation.op == "distributed"}
    subjects = {law.args[0].value for law in laws}
    is_plain = step.relation.has(*MOMENTS) and not step.relation.has("under", "apply", "opaque", "density")
    if not laws or not is_plain or not any(given.op == "independent" for given in search.givens):
        return None

    def is_wanted(rule: Rule) -> bool:
        return not rule.change and rule.old.op in ("sym", "idx") and rule.old.value not in subjects

    form = search.substitutions.in_full(Form(step.relation), is_wanted)
    random = random_names([form.relation], step.notation) & names_in(form.relation)
    if not random or not random <= subjects:
        return None
    usual = [quantified(law.with_args(law.args[:2]), set()) for law in laws]
    found = prove(form.relation, [*search.givens, *usual], step.notation, formal=False, has_values=False)
    sources = [replace(source, relation=None) for law, source in laws.items() if law.args[0].value in random]
    return findings.proved(step, form, [found], sources) if found else None


def opposite(search: Search) -> Suspicion | None:
    """An inequality that is shown to fail everywhere, or to be the reverse of what the row before gives."""
    step, relation = search.step, search.step.relation
    if relation.op not in _REVERSED:
        return None
    form, trial = search.failures[0] if search.failures else (None, None)
    is_general = not step.special or bool(step.givens)
    if form and trial and is_general and not form.rules and not trial.held:
        negation = Term(NEGATED[relation.op], relation.args)
        if prove(negation, search.givens, step.notation, formal=False, has_values=True):
            return Suspicion(form, trial)
    above = [Term(fact.op, fact.sides) for fact in step.near[:1] if fact.op in _REVERSED]
    for premise in above if step.role is Role.ROW and not step.doubts else ():
        with suppress(Exhausted, Unreadable):
            trial = Trial(relation, step.notation, [*search.givens, premise], Work(WORK))
            if trial.outcome() is Outcome.FAILS and _given(
                search, Term(_REVERSED[relation.op], relation.args), premise
            ):
                return Suspicion(Form(relation), trial)
    return None


def _given(search: Search, relation: Term, premise: Term) -> Proof | None:
    found = prove(relation, [*search.givens, premise], search.step.notation, formal=False, has_values=False)
    return found if found and premise in found.givens else None
