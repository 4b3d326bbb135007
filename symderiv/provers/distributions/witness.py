"""Named laws, at exact parameters, that meet the givens, and under which a relation fails or has no value.

Sound because the network is checked against every given at those parameters, and because the relation is replaced only
by its closed form there, or a claim of a law by something that it implies. Where the relation still speaks of the
outcome, the witness names one at which it fails, and near which it fails too, with a positive mass or density.
"""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from contextlib import suppress
from dataclasses import replace
from functools import cached_property
from itertools import islice

from symderiv.algebra.arithmetic import folded
from symderiv.algebra.context import Context, Sort
from symderiv.algebra.operators import RELATIONS, SCOPES, SERIES
from symderiv.algebra.term import TRUE, ZERO, Term, call, conjuncts, num, sym
from symderiv.derivation.verdict import Finding, Verdict, Witness
from symderiv.errors import InputError
from symderiv.evaluation import Point, holds_at
from symderiv.functions.derivative import derivative, smoothness
from symderiv.laws import law_of
from symderiv.laws.authored import total
from symderiv.provers.calculus.cases import Beyond
from symderiv.provers.distributions.choices import networks
from symderiv.provers.distributions.consequences import (
    Consequence,
    consequences,
    off_the_edges,
    plain_parts,
    why_no_value,
)
from symderiv.provers.distributions.model import Model, has_laws, speaks_of_law
from symderiv.provers.distributions.networks import Network
from symderiv.provers.distributions.one_variable import DOUBTS
from symderiv.provers.distributions.reducers import closed
from symderiv.provers.distributions.supports import authored_laws
from symderiv.provers.logic import negation
from symderiv.provers.oracle import ByProof
from symderiv.provers.outcomes import outcome_givens
from symderiv.provers.prover import Prover
from symderiv.provers.randomness import speaks_of_chance
from symderiv.provers.search.counterexample import Search
from symderiv.provers.search.evidence import checked, witness
from symderiv.provers.search.proposals import solver_points
from symderiv.provers.search.values import usual

_NOWHERE = Term("or")
_OF_LAWS = ("distributed", "pdf", "cdf", "quantile", "P", "indicator")
_MOST_FAILURES = 6
_MOST_POINTS = 4
_WORK_AT_A_POINT = 900
_FEWEST_TESTS = 5


def a_model(prover: Prover) -> Witness | None:
    if not has_laws(prover.context) or outcome_givens(prover.context):
        return None
    _refuse_false_densities(prover)
    for trial in _trials(TRUE, prover):
        for point in islice(trial.points(), 2 * _MOST_FAILURES):
            if (network := trial.at(point)) is not None:
                return network.shown
    return None


def _refuse_false_densities(prover: Prover) -> None:
    for named in authored_laws(prover.context):
        scope = Model.of(prover).scope(named)
        value = scope.reduce(total(named))
        if named.free <= prover.context.names and not value.has(*SCOPES) and not scope.proves(call("eq", value, 1)):
            raise InputError(f"{named} must have total 1, but its total is {value}")


def by_model(relation: Term, prover: Prover) -> Finding | None:
    if outcome_givens(prover.context) or not (
        has_laws(prover.context, normal=relation.has(*_OF_LAWS)) or relation.has("law")
    ):
        return None
    if not any(speaks_of_chance(part, prover.context) for part in (relation, *prover.context.givens)):
        plain = closed(relation, prover)
        return None if plain == relation else _by_others(plain, prover)
    held = 0
    for trial in _trials(relation, prover):
        with suppress(Beyond):
            if found := trial.failure():
                return found
        held += trial.held
    if held < _FEWEST_TESTS:
        return None
    return Finding(Verdict.TESTED, "search among named laws", f"no method proves it; no failure at {held} of them")


def _by_others(relation: Term, prover: Prover) -> Finding | None:
    """For what a point alone does not settle, such as an order."""
    refuters = (refuter for toolkit in prover.toolkits(relation) for refuter in toolkit.refuters)
    findings = (refuter(relation, prover) for refuter in refuters if refuter is not by_model)
    return next((found for found in findings if found and found.verdict in (Verdict.REFUTED, Verdict.UNDEFINED)), None)


def _trials(relation: Term, prover: Prover) -> Iterator[_Trial]:
    for network in networks(relation, prover):
        try:
            demands = network.demands(prover)
        except Beyond:
            continue
        if demands is not None:
            yield _Trial(network, demands, prover)


class _Trial:
    """The search among the parameters of one network."""

    def __init__(self, network: Network, demands: list[Term], root: Prover) -> None:
        self.network, self.root, self.held = network, root, 0
        self.prover = network.prover(root)
        self.model = Model.of(self.prover)
        numbers = [replace(v, sort=Sort.SCALAR) if v.is_random else v for v in self.model.context.variables]
        self.scalar = root.afresh(Context(tuple(numbers), tuple(demands)))

    def points(self, *tests: Term) -> Iterator[Witness]:
        """Values of the parameters that meet the demands and these tests."""
        present = [call("le", sym(name), sym(name)) for name in self._parameters]
        search = Search(Term("and", [*present, _NOWHERE]), self.scalar.under(*tests))
        for turn in range(2 * _MOST_FAILURES):
            found = search.in_order(60, 10_000) or (None if turn else search.among(solver_points([], search), 20_000))
            if found is None:
                return
            yield witness(found.point, search.space)
            search.failure = None

    def at(self, point: Witness) -> Network | None:
        """The network with its parameters at this point, if there it meets the givens."""
        context = self.prover.context
        given = {
            name.value: value for name, value in point if name.op == "sym" and name.value not in context.random_names
        }
        values = {name: num(usual(context[name].domain)[0]) for name in self._parameters} | given
        rest = [pair for pair in point if pair[0].op != "sym" or pair[0].value not in given]
        shown = [(sym(name), value) for name, value in sorted(values.items()) if " " not in name]
        network = self.network.rewritten(values, *shown, *rest)
        return network if network.is_met(self.root) else None

    def failure(self) -> Finding | None:
        relation = self.network.relation
        refuted, is_open = self._in_closed_form(consequences(relation))
        if not is_open or (refuted and refuted.verdict is Verdict.UNDEFINED):
            return refuted
        if relation.has("distributed") and self.prover.defined(relation):
            # Moments tell laws apart wherever they are finite.
            where = tuple(self._doubts())
            again = (replace(one, where=(*one.where, *where)) for one in consequences(relation) if one.note and where)
            return refuted or self._in_closed_form(again, *where)[0]
        undefined, _ = self._in_closed_form(plain_parts(relation, self.prover))
        return undefined or (None if self.network.tilts else self._point_by_point()) or refuted

    def _in_closed_form(self, tests: Iterable[Consequence], *where: Term) -> tuple[Finding | None, bool]:
        """The first failure, and whether a test before it had no closed form."""
        is_open, prover = False, self.prover.under(*where)
        for test in tests:
            plain = self.model.without_defined(closed(self.network.untilted(test.relation), prover))
            if speaks_of_law(plain) and plain.has("order"):
                plain = closed(plain, prover, integrals=True)
            if speaks_of_law(plain):
                is_open = True
            elif found := self._searched(plain, test):
                return found, is_open
        return None, is_open

    def _doubts(self) -> list[Term]:
        return [need for need in self.root.memo(DOUBTS) if need.free and need.free <= set(self._parameters)]

    @cached_property
    def _parameters(self) -> list[str]:
        whole, context = Term("and", (self.network.relation, *self.network.givens)), self.prover.context
        return sorted(name for name in whole.free if context[name].sort is Sort.SCALAR and not context[name].indices)

    def _searched(self, plain: Term, consequence: Consequence) -> Finding | None:
        where, note = [self.model.without_defined(test) for test in consequence.where], consequence.note
        outcomes = self.model.ancestors(*self.model.variables(plain, *where))
        laws = {x: own[0].law for x in outcomes if (own := self.model.statements(x)) and own[0].law is not None}
        if len(laws) < len(outcomes) or any(map(speaks_of_law, where)):
            return None
        possible = [
            test
            for x, named in laws.items()
            for test in (*law_of(named).support(x), call("gt", call("pdf", named, x), 0))
        ]
        scalar = self.scalar.under(*possible, *where, *off_the_edges(consequence.relation, plain, self.model))
        search = Search(scalar.reduce(plain) if not plain.has("law") else plain, scalar)
        search.only_undefined = consequence.shares_values and not laws and not scalar.defined(plain)
        for _ in range(_MOST_FAILURES):
            failure = search.in_order(24, 4000) or (search.at_poles(5000) if search.only_undefined else None)
            if failure is None and search.only_undefined:
                search = Search(search.relation, scalar)
                continue
            if (failure := failure or search.in_order(150, 15_000)) is None:
                break
            search.failure = None
            for point in (search.smallest(failure).point, failure.point):
                found = checked(plain, search.relation, point, search.space, scalar)
                if found and found.verdict is Verdict.UNDEFINED and not consequence.shares_values:
                    continue
                if found and _fails_nearby(found, plain, laws, point, scalar) and (network := self.at(found.witness)):
                    return self._explained(found, network, note)
        if search.held and self.at(witness(search.held[0], search.space)):
            self.held += len(search.held)
        if (
            consequence.shares_values
            and not laws
            and plain.has(*SCOPES - SERIES)
            and (found := _by_others(plain, scalar))
        ):
            network = self.at(found.witness)
            return self._explained(found, network, note) if network else None
        return None

    def _point_by_point(self) -> Finding | None:
        """With numbers for the parameters, a mean may be shown infinite, or be enclosed by quadrature."""
        moving = (node for node in self.network.relation.walk() if node.op in SCOPES - SERIES)
        if any(speaks_of_law(node) for node in moving):
            return None
        doubts = self._doubts()
        aimed = [point for need in doubts[:_MOST_POINTS] for point in islice(self.points(negation(need)), 1)]
        # Short numbers are quick to work with, but 0 tends to hide a fault.
        plain = sorted(
            islice(self.points(), 3 * _MOST_POINTS), key=lambda p: sum(len(str(v)) if v != ZERO else 3 for _, v in p)
        )
        for point in dict.fromkeys([*aimed, *plain[:_MOST_POINTS]]):
            with self.root.budget.at_most(_WORK_AT_A_POINT):
                if (network := self.at(point)) is not None and (found := _at_point(network, self.root)):
                    return self._explained(found, network, "")
        return None

    def _explained(self, found: Finding, network: Network, note: str) -> Finding:
        roots = self.model.ancestors(*self.model.variables(*_outcomes(self.network.relation, self.model)))
        roots = [x for x in roots if x.op == "sym" and not any(s.parents for s in self.model.statements(x))]
        is_stated = Model.of(self.root).premises.independent
        apart = roots[1:] and not all(is_stated([x], roots[:place]) for place, x in enumerate(roots))
        joint = f"with {' and '.join(map(str, roots))} independent" if apart else ""
        if network.tilts:
            joint = f"with the product of the declared densities multiplied by {folded(network.weight)}"
        reason = "; ".join(filter(None, [found.reason, note, joint]))
        return replace(found, method="search among named laws", reason=reason, witness=network.shown)


def _outcomes(relation: Term, model: Model) -> list[Term]:
    return [node for node in model.without_defined(relation).walk() if node.op == "sym"]


def _at_point(network: Network, root: Prover) -> Finding | None:
    prover = network.prover(root)
    for part in conjuncts(network.relation):
        if cause := why_no_value(part, prover):
            return Finding(Verdict.UNDEFINED, reason=cause)
        plain, empty = closed(part, prover, integrals=True), root.afresh()
        if plain.free or speaks_of_law(plain):
            return None
        search = Search(plain, empty)
        if found := checked(plain, plain, search.space.around(()), search.space, empty):
            return found
        if not holds_at(plain, {}, ByProof(empty)):
            return None
    return None


def _fails_nearby(found: Finding, plain: Term, laws: dict[Term, Term], point: Point, scalar: Prover) -> bool:
    """A single value of a continuous variable has no probability, so the failure must be strict and smooth."""
    continuous = [x for x, named in laws.items() if not law_of(named).discrete]
    if not continuous:
        return True
    if found.verdict is not Verdict.REFUTED or plain.op not in RELATIONS or any(x.op != "sym" for x in continuous):
        return False
    parts = [*plain.args, *(parameter for named in laws.values() for parameter in named.args)]
    if any(derivative(part, x.value) is None for part in parts for x in continuous):
        return False
    smooth = [test for part in parts for x in continuous for test in smoothness(part, x.value)]
    return holds_at(Term("and", [call("ne", *plain.args), *smooth]), point, ByProof(scalar))
