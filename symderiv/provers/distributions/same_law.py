"""Proofs that a term has a law, and that two terms are independent.

A law is settled by its generating function, or by the means of the powers of a positive term, on any open interval; or
by its mass, density or distribution function within its support, since the named law leaves no probability over.
"""

from contextlib import suppress
from dataclasses import dataclass, replace
from functools import partial

from symderiv.algebra.context import Variable
from symderiv.algebra.domain import INTEGER, REAL
from symderiv.algebra.operators import LOGICAL
from symderiv.algebra.substitution import replaced
from symderiv.algebra.term import TRUE, ZERO, Term, call, infinity
from symderiv.derivation.step import Step
from symderiv.functions import unfolded
from symderiv.laws import AUTHORED, law_of
from symderiv.provers.calculus.cases import Beyond
from symderiv.provers.distributions.conditional import Given
from symderiv.provers.distributions.cuts import KINKS
from symderiv.provers.distributions.formulas import is_law
from symderiv.provers.distributions.integrands import in_outcomes
from symderiv.provers.distributions.model import Model, has_laws, speaks_of_law
from symderiv.provers.distributions.reducers import closed
from symderiv.provers.distributions.sums import named_law, with_sums_named
from symderiv.provers.identities.ratio import NoNormalForm
from symderiv.provers.identities.writing import size
from symderiv.provers.proof import proof
from symderiv.provers.prover import Prover
from symderiv.provers.randomness import events_of, moment, parts_of
from symderiv.provers.scopes import unused

_WORK_FOR_A_WAY = 700


@dataclass(frozen=True)
class _Way:
    """At each t in the range, the term's mean, or its density, is to have this value."""

    rule: str
    t: Term
    range: tuple[Term, ...]
    term: Term
    value: Term
    is_density: bool = False
    is_whole: bool = False

    def found(self, given: Given) -> Term:
        return given.density(self.term, self.t) if self.is_density else given.mean(self.term)


def states_a_law(node: Term, prover: Prover) -> bool | None:
    """Do both sides of a `~` have values?"""
    if node.op != "distributed" or not has_laws(prover.context, normal=True):
        return None
    model, after_bar = Model.of(prover), _after_bar(node)
    events = [part for part in after_bar if part.op in LOGICAL]
    known = tuple(part for part in after_bar if part.op not in LOGICAL)
    with suppress(Beyond):
        terms = [in_outcomes(term, model) for term in (node.args[0], node.args[1], *events, *known)]
        terms[1] = closed(terms[1], prover)
        if terms[0].has("sum") and not model.almost_everywhere(terms[0]).defined(terms[0]):
            terms = with_sums_named(terms, model, plain_sums=False)
        scope = model.almost_everywhere(*terms)
        if not all(map(scope.defined, terms[2:])):
            return None
        there = scope.under(*terms[2 : 2 + len(events)])
        chance = moment("P", Term("and", events), how="condition", on=known)
        if events and not (prover.defined(chance) and prover.proves(call("gt", chance, 0))):
            return None
        return (there.defined(terms[0]) and is_law(terms[1], there)) or None
    return None


def by_law(relation: Term, prover: Prover, *, thorough: bool = False) -> Step | None:
    """Unless it is thorough, it tries only the likeliest way."""
    if relation.op != "distributed" or not has_laws(prover.context, normal=True):
        return None
    model, after_bar = Model.of(prover), _after_bar(relation)
    subject, named = relation.args[0], closed(relation.args[1], prover)
    known = {part: TRUE for part in after_bar if part.op not in LOGICAL}
    known |= {model.without_defined(part): TRUE for part in known}
    if speaks_of_law(named) or model.variables(replaced(model.without_defined(replaced(named, known)), known)):
        return None
    with suppress(Beyond):
        if step := _as_declared(relation, named, model):
            return step
        plain, t = in_outcomes(subject, model), unused("t", prover, relation)
        ways = _ways(subject, plain, named, t, model)
        for way in ways if thorough else ways[:1]:
            with suppress(Beyond, NoNormalForm), prover.budget.at_most(_WORK_FOR_A_WAY):
                if step := prover.concluded(partial(_by_way, way, after_bar, model)):
                    return prover.step(way.rule, relation, step)
    return None


def by_conditional_law(relation: Term, prover: Prover) -> Step | None:
    """Two terms are independent if one has the same transform, mass or density given the other."""
    if relation.op != "independent" or relation.has("group") or not has_laws(prover.context):
        return None
    model, (terms, _, known) = Model.of(prover), parts_of(relation)
    t = unused("t", prover, relation)
    plainest = sorted(terms, key=size)
    for other, subject in (plainest, plainest[::-1]) if len(terms) == 2 and not events_of(relation) else ():
        inner = model.prover.under(declare=[Variable(t.value)])
        for way in (
            _Way("generating functions", t, (), call("exp", t * subject), ZERO),
            _Way("densities", t, (), subject, ZERO, True),
        ):
            with suppress(Beyond, NoNormalForm), prover.budget.at_most(_WORK_FOR_A_WAY):
                if way.is_density and not model.is_continuous(in_outcomes(subject, model)):
                    continue
                way = replace(way, value=way.found(Given(inner, known)))
                if step := _by_way(way, (other, *known), model):
                    return prover.step(f"{way.rule}, given {other} and not", relation, step)
    return None


def _after_bar(statement: Term) -> tuple[Term, ...]:
    return statement.args[2].args if statement.args[2:] else ()


def _as_declared(relation: Term, named: Term, model: Model) -> Step | None:
    """By comparing parameters, where the law is declared or is that of a sum."""
    subject, named = model.without_defined(relation.args[0]), model.without_defined(named)
    after_bar = [model.without_defined(part) for part in _after_bar(relation)]
    found, rule = None, "the declared law"
    if model.variables(subject) == [subject] and not any(part.op in LOGICAL for part in after_bar):
        statement = model.law_given(subject, after_bar)
        found = statement.law if statement and set(statement.parents) <= set(after_bar) else None
    elif not after_bar:
        found = named_law(subject, model)
        rule = "the probability integral transform" if subject.op == "cdf" else "the law of a sum of independent terms"
    if found is None or found.value in AUTHORED:
        return model.prover.step(rule, relation) if found == named else None
    ours, theirs = _most_general(found), _most_general(named)
    if (ours.value, len(ours.args)) != (theirs.value, len(theirs.args)):
        return None
    scope = model.scope(ours, theirs)
    step = scope.proves(Term("and", [call("eq", *pair) for pair in zip(ours.args, theirs.args, strict=True)]))
    return step and model.prover.step(rule, relation, step)


def _most_general(named: Term) -> Term:
    return _most_general(general) if (general := law_of(named).general) else named


def _ways(subject: Term, plain: Term, named: Term, t: Term, model: Model) -> list[_Way]:
    """The likeliest first. `plain` is the subject in outcomes."""
    record, ways = law_of(named), []
    if record.density and record.discrete:
        mass = call("indicator", call("eq", subject, t))
        ways.append(_Way("the mass function", t, record.support(t), mass, record.density(t), is_whole=True))
    elif record.density:
        ways.append(_Way("densities", t, record.support(t), subject, record.density(t), is_density=True))
    if record.mgf and record.has_mgf:
        interval = (call("gt", t, 0), *record.has_mgf(t)) if infinity(record.lower) else (call("lt", t, 0),)
        is_sum = plain.op in ("add", "sum", "sym", "idx") and len(model.ancestors(*model.variables(plain))) > 1
        if not model.variables(*interval):
            way = _Way("generating functions", t, interval, call("exp", t * subject), record.mgf(t))
            ways.insert(0 if is_sum and not model.variables(named) else len(ways), way)
    if record.power_mean and record.has_moment and not model.variables(*record.has_moment(t)):
        way = _Way("the means of its powers", t, record.has_moment(t), subject**t, record.power_mean(t))
        ways += [way] if model.almost_everywhere(plain).quickly(call("gt", plain, 0)) else []
    if not record.discrete:
        chance = call("indicator", call("le", subject, t))
        way = _Way("distribution functions", t, record.support(t), chance, call("cdf", named, t))
        ways.insert(0 if plain.has(*KINKS) else len(ways), way)
    return ways


def _by_way(way: _Way, after_bar: tuple[Term, ...], model: Model) -> Step | None:
    fixed = (test for test in way.range if not model.variables(test))
    prover = model.prover.under(*fixed, declare=[Variable(way.t.value, INTEGER if way.is_whole else REAL)])
    equation = model.without_defined(unfolded(call("eq", way.found(Given(prover, after_bar)), way.value)))
    scope = Model.of(prover).almost_everywhere(equation).under(*map(model.without_defined, way.range))
    return proof(scope.reduce(equation), scope, _WORK_FOR_A_WAY // 2)
