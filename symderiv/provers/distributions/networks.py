"""Joint laws that meet the givens: each variable is drawn from its own law, given its parents.

Sound because such a network, having no cycle, is a distribution with just those conditional laws, in which variables
that the graph separates are independent. All else that the givens ask is checked at the parameters of the witness.
"""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, replace
from graphlib import CycleError, TopologicalSorter
from itertools import combinations

from symderiv.algebra.arithmetic import over, times
from symderiv.algebra.context import Context, Variable
from symderiv.algebra.domain import REAL
from symderiv.algebra.operators import LOGICAL, NONLOCAL
from symderiv.algebra.substitution import replaced, substitute
from symderiv.algebra.term import ONE, Term, call, sym
from symderiv.derivation.verdict import Witness
from symderiv.functions.derivative import derivative
from symderiv.laws import law_of
from symderiv.provers.calculus.cases import Beyond
from symderiv.provers.distributions.formulas import is_law
from symderiv.provers.distributions.model import DRAWN, MARKOV, Model, speaks_of_law
from symderiv.provers.distributions.reducers import closed
from symderiv.provers.distributions.supports import domain_of, on_events, with_supports
from symderiv.provers.integrality import is_integer
from symderiv.provers.moments.independence import statements
from symderiv.provers.moments.premises import iid_families, independent_family, unquantified
from symderiv.provers.outcomes import almost_surely
from symderiv.provers.prover import Prover
from symderiv.provers.randomness import AVERAGES, DECLARATIONS, as_moment, moment, parts_of, speaks_of_chance, variables
from symderiv.provers.scopes import in_basic_functions


@dataclass(frozen=True)
class Network:
    relation: Term
    variables: tuple[Variable, ...]
    givens: tuple[Term, ...]  # each holds almost surely
    shown: Witness = ()  # the choices that were made
    # The joint density is multiplied by 1 + (their product)/2. Each is one variable's event less its probability given
    # its parents, and none of those variables descends from another. So any set that leaves one out keeps its law.
    tilts: tuple[tuple[Term, Term], ...] = ()

    @property
    def weight(self) -> Term:
        return 1 + times(*(tilt for _, tilt in self.tilts)) / 2

    def untilted(self, term: Term) -> Term:
        """An equal term, in moments of the network without its tilts. Raises `Beyond`."""
        if not self.tilts or not speaks_of_law(term):
            return term
        if term.op not in AVERAGES:
            if term.op in NONLOCAL:
                raise Beyond
            return term.with_args(map(self.untilted, term.args))
        terms, how, _ = parts_of(term := as_moment(term))
        bar = term.args[len(terms) :]
        if how == "projection" or any(map(speaks_of_law, bar)):
            raise Beyond

        def mean(body: Term) -> Term:
            return over(call("E", body * self.weight, *bar), call("E", self.weight, *bar) if bar else ONE)

        a, b = self.untilted(terms[0]), self.untilted(terms[-1])
        return mean(a) if term.op == "E" else mean(a * b) - mean(a) * mean(b)

    def rewritten(self, rule: Mapping[str, Term], *shown: tuple[Term, Term]) -> Network:
        """With these values for symbols."""
        relation, *givens = (substitute(term, rule) for term in (self.relation, *self.givens))
        chosen = tuple((name, substitute(value, rule)) for name, value in self.shown)
        return Network(
            relation,
            self.variables,
            tuple(givens),
            (*shown, *chosen),
            tuple((x, substitute(tilt, rule)) for x, tilt in self.tilts),
        )

    def prover(self, root: Prover) -> Prover:
        """It knows the laws and the facts on outcomes, but no given about a moment, since those are to be checked."""
        kept = [g for g in self.givens if g.has(*DECLARATIONS) or not speaks_of_law(g)]
        return in_basic_functions(root.afresh(almost_surely(with_supports(Context(self.variables, (*kept, MARKOV))))))

    def demands(self, root: Prover) -> list[Term] | None:
        """What the givens ask of the parameters alone; None if the network cannot be shown to meet the rest."""
        prover = self.prover(root)
        model = Model.of(prover)
        graph = _Graph(self, model)
        if graph.order is None or not all(map(graph.meets, self.givens)):
            return None
        parts = [
            model.without_defined(closed(self.untilted(g), prover)) for g in self.givens if not g.has(*DECLARATIONS)
        ]
        if any(map(speaks_of_law, parts)):
            return None
        parts += [given for given in prover.context.givens if given != MARKOV]
        return list(dict.fromkeys(part for part in parts if not speaks_of_chance(part, prover.context)))

    def is_met(self, root: Prover) -> bool:
        """Once the parameters have values: has each law a value, and does each fact on outcomes hold?"""
        prover = self.prover(root)
        model, context = Model.of(prover), prover.context
        numbers = [Variable(v.name, REAL, indices=v.indices) if v.is_random else v for v in self.variables]
        constant = (g for g in self.givens if g.free and not speaks_of_chance(g, context) and not speaks_of_law(g))
        scope = root.afresh(Context(tuple(numbers), tuple(constant)))
        graph = _Graph(self, model)
        for node in graph.order or ():
            for given in graph.laws[node]:
                scope = _drawn(given, graph.heads[node], scope, model, alone=len(graph.laws[node]) == 1) or root
                if scope is root:
                    return False
        facts = [g for g in self.givens if speaks_of_chance(g, context) and not g.has(*DECLARATIONS)]
        for head, body, _ in model.premises.definitions.values():
            value, domain = model.without_defined(body), context[head.value].domain
            facts += [call("eq", value, value), *domain.conditions(value)]
            if domain.integer and not is_integer(value, scope):
                return False
        facts = [model.without_defined(closed(self.untilted(fact), prover)) for fact in facts]
        return graph.order is not None and all(scope.defined(fact) and scope.proves(fact) for fact in facts)


def _drawn(given: Term, head: Term, scope: Prover, model: Model, *, alone: bool) -> Prover | None:
    """The scope with the variable's support added, if the law has a value and keeps the variable in its domain."""
    statement, indices = unquantified(given)
    subject, named = statement.args[0], model.without_defined(statement.args[1])
    known = tuple(
        model.without_defined(part) for bar in statement.args[2:] for part in bar.args if part.op not in LOGICAL
    )
    inner = scope.under(declare=[Variable(index, replace(REAL, integer=True)) for index in indices])
    if not all(map(inner.defined, known)) or not model.statements(head):
        return None
    if events := on_events(statement):
        chance = call("gt", moment("P", Term("and", events), how="condition", on=known), 0)
        if not (model.prover.defined(chance) and model.prover.proves(chance)):
            return None
        cases = [event for event, _ in model.statements(head)[0].cases]
        if len(model.statements(head)) > 1 or not inner.proves(Term("or", cases)):
            return None
        if not all(inner.proves(call("not", call("and", *pair))) for pair in combinations(cases, 2)):
            return None
        inner = inner.under(*map(model.without_defined, events))
    if not is_law(named, inner):
        return None
    record, domain, value = law_of(named), model.context[head.value].domain, model.statements(head)[0].value
    drawn = inner.under(*record.support(DRAWN), declare=[Variable(DRAWN.value, domain_of(record))])
    checks = [
        *([call("eq", replaced(subject, {head: value}), DRAWN)] if value != DRAWN else []),
        *domain.conditions(value),
    ]
    if not all(drawn.defined(check) and drawn.proves(check) for check in checks):
        return None
    if domain.integer and not is_integer(value, drawn):
        return None
    facts = list(record.support(subject)) if alone and not events else []
    for index in indices:
        facts = [call("forall", fact, sym(index)) for fact in facts]
    if head.args and not indices:  # it says nothing of the family's other members
        return scope.under(*facts, *domain.conditions(head))
    return scope.under(*facts, declare=[Variable(head.value, domain, indices=len(head.args))])


class _Graph:
    """A node is a variable, or a whole family whose members have one statement."""

    def __init__(self, network: Network, model: Model) -> None:
        self.model, self._tilted = model, {variable for variable, _ in network.tilts}
        stated = [(given, *unquantified(given)) for given in network.givens if given.has("distributed")]
        self._families = {v.value for _, body, indices in stated if indices for v in model.variables(body.args[0])}
        self.laws: dict[Term, list[Term]] = {}
        self.heads: dict[Term, Term] = {}
        self.parents: dict[Term, set[Term]] = {}
        self.order: list[Term] | None = None
        for given, body, indices in stated:
            if body.op != "distributed":
                return
            bar = [model.without_defined(part) for condition in body.args[2:] for part in condition.args]
            heads = [v for v in model.variables(body.args[0]) if v not in model.variables(*bar)]
            if len(heads) != 1 or sorted(str(i) for i in heads[0].args if i.free) != sorted(indices):
                return
            node = self._node(heads[0])
            self.heads[node], self.parents[node] = heads[0], self._nodes(*bar) | self.parents.get(node, set())
            self.laws.setdefault(node, []).append(given)
            if self.laws[node][1:] and not all(on_events(unquantified(own)[0]) for own in self.laws[node]):
                return
        with_laws = all(parent in self.laws for parents in self.parents.values() for parent in parents)
        try:
            self.order = list(TopologicalSorter(self.parents).static_order()) if with_laws else None
        except CycleError:
            self.order = None

    def meets(self, given: Term) -> bool:
        """Does the network meet the given, if that declares independence or normality?"""
        body, _ = unquantified(given)
        if not given.has(*DECLARATIONS) or body.op == "distributed":
            return True
        if not self._nodes(*body.args) <= self.laws.keys():
            return False
        if self._tilted and self._tilted <= self._ancestors(self._nodes(*body.args)):
            return False
        if body.op == "normal":
            return all(arg.op in ("sym", "idx") for arg in body.args) and self._is_gaussian(self._nodes(*body.args))
        if body.op == "iid" or independent_family(given):
            return (body.op != "iid" or bool(iid_families(body))) and self._has_separate_rows(body)
        return body.op == "independent" and all(
            self._separates(self._nodes(*s.left), self._nodes(*s.right), [*s.given, *s.events])
            for s in statements(body)
        )

    def _is_gaussian(self, nodes: set[Term]) -> bool:
        """Is each, and each of its ancestors, normal about a linear mean, with a constant variance?"""
        for node in self._ancestors(nodes):
            own = self.model.statements(head := self.heads[node])
            named = own[0].law if len(own) == 1 else None
            if named is None or named.value != "Normal" or self.model.variables(named.args[1], *head.args):
                return False
            for parent in self.model.variables(named):
                slope = derivative(replaced(named.args[0], {parent: DRAWN}), DRAWN.value)
                if (
                    slope is None
                    or DRAWN.value in slope.free
                    or self.model.variables(slope)
                    or named.has("floor", "ceil", "sign")
                ):
                    return False
        return True

    def _has_separate_rows(self, declaration: Term) -> bool:
        """Each row draws only on itself; and for `iid`, by laws that do not name the row."""
        rank = len(declaration.args[0].args)
        for node in self._ancestors(self._nodes(*declaration.args)):
            for body, indices in map(unquantified, self.laws[node]):
                members = variables(Term("add", body.args), self.model.context)
                if len(indices) != rank or any(member.args != self.heads[node].args for member in members):
                    return False
                if declaration.op == "iid" and not replaced(body, dict.fromkeys(members, ONE)).free.isdisjoint(indices):
                    return False
        return all(member.op == "idx" and member.value in self._families for member in declaration.args)

    def _separates(self, left: set[Term], right: set[Term], given: list[Term]) -> bool:
        """In the moral graph of their ancestors. To be given a formula in several variables joins those."""
        plain = [self.model.without_defined(term) for term in given]
        known = {self._node(term) for term in plain if self.model.variables(term) == [term]}
        if any(node.value in self._families for node in known) and len({t.args for t in plain if t.op == "idx"}) > 1:
            return False
        groups = [self._nodes(term) for term in plain]
        groups += [{node, *self.parents[node]} for node in self._ancestors(left.union(right, *groups))]
        reached = left - known
        while more := {node for group in groups if group & reached for node in group} - known - reached:
            reached |= more
        return reached.isdisjoint(right)

    def _ancestors(self, nodes: set[Term]) -> set[Term]:
        return nodes.union(*(self._ancestors(self.parents[node]) for node in nodes))

    def _node(self, variable: Term) -> Term:
        return sym(variable.value) if variable.value in self._families else variable

    def _nodes(self, *terms: Term) -> set[Term]:
        return set(map(self._node, self.model.variables(*map(self.model.without_defined, terms))))
