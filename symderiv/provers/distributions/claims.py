"""Proofs that a term has a law, and of relations among moments that have closed forms.

A law is settled by its generating function, or by the means of the powers of a positive term, on any open interval; or
by its mass, density or distribution function within its support, since the named law leaves no probability over.
"""

from collections.abc import Iterator
from contextlib import suppress

from symderiv.algebra.context import Variable
from symderiv.algebra.domain import INTEGER, REAL
from symderiv.algebra.operators import LOGICAL, STATISTICAL
from symderiv.algebra.substitution import replaced
from symderiv.algebra.term import TRUE, ZERO, Term, call, infinity
from symderiv.derivation.step import Step
from symderiv.functions import unfolded
from symderiv.laws import AUTHORED, law_of
from symderiv.provers.calculus.cases import Beyond
from symderiv.provers.distributions.conditional import Given, in_outcomes
from symderiv.provers.distributions.cuts import KINKS
from symderiv.provers.distributions.formulas import is_law
from symderiv.provers.distributions.model import Model, has_laws, speaks_of_law
from symderiv.provers.distributions.reducers import closed
from symderiv.provers.distributions.sums import named_law
from symderiv.provers.identities.ratio import NoNormalForm
from symderiv.provers.outcomes import outcome_givens
from symderiv.provers.proof import proof
from symderiv.provers.prover import Prover
from symderiv.provers.randomness import DECLARATIONS, moment, speaks_of_chance
from symderiv.provers.scopes import unused

_WORK_FOR_A_WAY = 700


def by_closed_forms(relation: Term, prover: Prover, *, thorough: bool = False) -> Step | None:
    """Put in the closed forms, in the givens too, and prove what is left as a relation among numbers."""
    if relation.op in DECLARATIONS or not (has_laws(prover.context) or relation.has("law")):
        return None
    model = Model.of(prover)
    stated = [given for given in model.premises.givens if given.has(*STATISTICAL) and not given.has(*DECLARATIONS)]
    if not relation.has(*STATISTICAL) and not stated:
        return None
    plain = model.written_out(closed(relation, prover))
    facts = [fact for given in stated if not speaks_of_law(fact := closed(given, model.prover))]
    if speaks_of_law(plain) or (plain == relation and not facts):
        return None
    outcome = [given for given in outcome_givens(prover.context) if not given.has(*STATISTICAL)]
    scope = model.scope(plain, *facts).under(*facts, *outcome)
    step = proof(plain, scope, 1000) if thorough else scope.quick_proof(plain)
    return step and prover.step("closed form", relation, step)


def states_a_law(node: Term, prover: Prover) -> bool | None:
    """Do both sides of a `~` have values?"""
    if node.op != "distributed" or not has_laws(prover.context):
        return None
    model, after_bar = Model.of(prover), _after_bar(node)
    events = [part for part in after_bar if part.op in LOGICAL]
    known = tuple(part for part in after_bar if part.op not in LOGICAL)
    with suppress(Beyond):
        terms = [in_outcomes(term, model) for term in (node.args[0], node.args[1], *events, *known)]
        scope = model.almost_everywhere(*terms)
        if not all(map(scope.defined, terms[2:])):
            return None
        there = scope.under(*terms[2 : 2 + len(events)])
        chance = moment("P", Term("and", events), how="condition", on=known)
        if events and not (prover.defined(chance) and prover.proves(call("gt", chance, 0))):
            return None
        return (there.defined(terms[0]) and is_law(terms[1], there)) or None
    return None


def by_law(relation: Term, prover: Prover) -> Step | None:
    if relation.op != "distributed" or not has_laws(prover.context):
        return None
    model, after_bar = Model.of(prover), _after_bar(relation)
    subject, named = relation.args[:2]
    if step := _as_declared(relation, model):
        return step
    known = {part: TRUE for part in after_bar if part.op not in LOGICAL}
    known |= {model.written_out(part): TRUE for part in known}
    if model.variables(replaced(model.written_out(replaced(named, known)), known)):
        return None
    with suppress(Beyond):
        for rule, t, inner in _ways(in_outcomes(subject, model), named, model):
            with suppress(Beyond, NoNormalForm), prover.budget.at_most(_WORK_FOR_A_WAY):
                if step := prover.concluded(lambda: _by_way(rule, relation, t, inner)):  # noqa: B023
                    return prover.step(rule, relation, step)
    return None


def _after_bar(statement: Term) -> tuple[Term, ...]:
    return statement.args[2].args if statement.args[2:] else ()


def _as_declared(relation: Term, model: Model) -> Step | None:
    """By comparing parameters, where the law is declared or is that of a sum."""
    subject, named = (model.written_out(part) for part in relation.args[:2])
    after_bar = [model.written_out(part) for part in _after_bar(relation)]
    found, rule = None if after_bar else named_law(subject, model), "the law of a sum of independent terms"
    if model.variables(subject) == [subject] and not any(part.op in LOGICAL for part in after_bar):
        statement, rule = model.law_given(subject, after_bar), "the declared law"
        found = statement.law if statement and set(statement.parents) <= set(after_bar) else None
    if found is None or found.value in AUTHORED:
        return None
    ours, theirs = _most_general(found), _most_general(named)
    if (ours.value, len(ours.args)) != (theirs.value, len(theirs.args)):
        return None
    scope = model.scope(ours, theirs)
    step = scope.proves(Term("and", [call("eq", *pair) for pair in zip(ours.args, theirs.args, strict=True)]))
    return step and model.prover.step(rule, relation, step)


def _most_general(named: Term) -> Term:
    return _most_general(general) if (general := law_of(named).general) else named


def _ways(subject: Term, named: Term, model: Model) -> Iterator[tuple[str, Term, Prover]]:
    """Each way that may serve, the argument of its transform, and a prover for the range of that argument."""
    record, prover = law_of(named), model.prover
    t = unused("t", prover, subject, named)

    # A range may not depend on the conditions.
    def fixed(tests: tuple[Term, ...]) -> tuple[Term, ...]:
        return tuple(test for test in tests if not speaks_of_chance(test, prover.context))

    def within(*tests: Term, whole: bool = False) -> Prover:
        return prover.under(*tests, declare=[Variable(t.value, INTEGER if whole else REAL)])

    ways: dict[str, Prover] = {}
    if record.mgf and record.has_mgf and (not infinity(record.lower) or fixed(record.has_mgf(t)) == record.has_mgf(t)):
        ways["generating functions"] = within(
            *((call("gt", t, 0), *record.has_mgf(t)) if infinity(record.lower) else [call("lt", t, 0)])
        )
    if record.density:
        ways["the mass function" if record.discrete else "densities"] = within(
            *fixed(record.support(t)), whole=record.discrete
        )
    if record.power_mean and record.has_moment and fixed(record.has_moment(t)) == record.has_moment(t):
        ways["the means of its powers"] = within(*record.has_moment(t))
    if not record.discrete:
        ways["distribution functions"] = within(*fixed(record.support(t)))
    is_sum = subject.op in ("add", "sum", "sym", "idx") and len(model.ancestors(*model.variables(subject))) > 1
    first = "distribution functions" if subject.has(*KINKS) else "generating functions" if is_sum else "densities"
    for rule in sorted(ways, key=lambda rule: rule != first):
        yield rule, t, ways[rule]


def _by_way(rule: str, relation: Term, t: Term, prover: Prover) -> Step | None:
    subject, named = relation.args[:2]
    record, given = law_of(named), Given(prover, _after_bar(relation))
    support = record.support(t)
    if rule == "generating functions" and record.mgf:
        ours, theirs, support = given.mean(call("exp", t * subject)), record.mgf(t), ()
    elif rule == "the means of its powers" and record.power_mean:
        ours, theirs, support = given.mean(subject**t), record.power_mean(t), ()
        if (
            not (own := Model.of(prover))
            .almost_everywhere(plain := in_outcomes(subject, own))
            .quickly(call("gt", plain, 0))
        ):
            return None
    elif rule == "distribution functions":
        ours, theirs = given.mean(call("indicator", call("le", subject, t))), call("cdf", named, t)
    else:
        ours = given.mean(call("indicator", call("eq", subject, t))) if record.discrete else given.density(subject, t)
        theirs = record.density(t) if record.density else ZERO
    model = Model.of(prover)
    equation = model.written_out(unfolded(call("eq", ours, theirs)))
    scope = model.almost_everywhere(equation).under(*map(model.written_out, support))
    return proof(scope.reduce(equation), scope, _WORK_FOR_A_WAY // 2)
