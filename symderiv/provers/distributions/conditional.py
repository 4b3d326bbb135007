"""Means, variances, covariances and probabilities under declared laws, perhaps conditional.

Sound by Bayes' rule: given an event and the values of some terms, a mean is the ratio of two unconditional ones, with
the event's indicator and a mass or density for each term. Averaging one variable at a time needs the whole to be
integrable. That is so if it is never negative; or if one variable alone is averaged out and the formula does not
oscillate, so that it keeps its sign near each end; or else by `finiteness`.
"""

from __future__ import annotations

from dataclasses import dataclass

from symderiv.algebra.arithmetic import minus, over
from symderiv.algebra.context import Context, Variable
from symderiv.algebra.domain import INTEGER, REAL
from symderiv.algebra.operators import LOGICAL, OF_LAW, STATISTICAL
from symderiv.algebra.substitution import replaced, substitute
from symderiv.algebra.term import ONE, ZERO, Term, call, conjuncts, sym
from symderiv.functions import unfolded
from symderiv.provers.calculus.cases import Beyond
from symderiv.provers.distributions.cuts import KINKS, plain_events
from symderiv.provers.distributions.finiteness import is_finite
from symderiv.provers.distributions.iterated import Iteration, Mean, on_event, tidied
from symderiv.provers.distributions.model import Model, speaks_of_law
from symderiv.provers.distributions.sums import with_sums_named, written_out_sums
from symderiv.provers.integrality import is_integer
from symderiv.provers.prover import Prover
from symderiv.provers.randomness import has_random_index, moment

_OSCILLATING = ("sin", "cos", "tan", "floor", "ceil", "apply", "binomial")


def in_outcomes(term: Term, model: Model) -> Term:
    """The term as a formula in the variables that have no definition, with moments and derivatives taken."""
    if has_random_index(term, model.context):
        raise Beyond
    term = _moments_taken(term, model)
    if term.has("diff", *OF_LAW):  # before any definition is written out, since a derivative holds the variable fixed
        for _ in range(2):
            scope = model.almost_everywhere(term)
            term = term.rewrite(lambda node, scope=scope: scope.reduce(node) if node.op in OF_LAW else node)
            term = scope.reduce(term) if not term.has("abs") or _ else term
        if term.has("diff"):
            raise Beyond
    return plain_events(unfolded(_moments_taken(model.written_out(term), model)))


def _moments_taken(term: Term, model: Model) -> Term:
    if not term.has(*STATISTICAL) or term.op == "law":
        return term
    if term.op in STATISTICAL and term.args[0].op != "law":
        return model.prover.reduce(term)
    return term if term.op in ("sum", "product") else term.with_args(_moments_taken(arg, model) for arg in term.args)


@dataclass(frozen=True)
class Given:
    """Averages given the terms and events after a bar."""

    prover: Prover
    after_bar: tuple[Term, ...] = ()
    at_point: bool = False

    def mean(self, term: Term, *, partly: bool = False) -> Term:
        """With `partly`, the result may be a mean over variables that have no law. Raises `Beyond`."""
        return self._averaged(term, None, partly)

    def density(self, term: Term, point: Term) -> Term:
        """Of the continuous part of the term's law, at a point that is not random."""
        return self._averaged(ONE, term - point, False)

    def _averaged(self, term: Term, gap: Term | None, partly: bool) -> Term:
        model = Model.of(self.prover)
        body, *rest = self._prepared([term, *self.after_bar, *([gap] if gap else [])], model, gap is not None)
        gaps, bar = (rest.pop(),) if gap else (), rest
        event = Term("and", [part for part in bar if part.op in LOGICAL])
        known = {own: written for own, written in zip(bar, self.after_bar, strict=True) if own.op not in LOGICAL}
        known = {own: written for own, written in known.items() if model.variables(own)}
        whole = on_event(body, event)
        if not model.almost_everywhere(whole, *gaps, *known).defined(Term("add", [whole, *gaps, *known, ZERO])):
            raise Beyond
        # First go the variables of which the conditions say nothing more than their parents do.
        held = (*known, *([call("indicator", event)] if event.args else []))
        on_it = self.prover.afresh(Context((), conjuncts(event) if not event.has(*KINKS) else ()))
        direct = Iteration(model, on_it, self.at_point and not held)
        mean = Mean(body, gaps, held)
        if not event.args or not event.has(*KINKS) or model.scope(body).defined(body):
            mean = direct.as_far_as_possible(mean)
        is_closed = not (direct.unknown(mean) or mean.gaps or event.args) or (mean.body == ZERO and not event.args)
        value, count = mean.body if is_closed else None, len(mean.history)
        if value is None and held:
            try:
                value, more = self._by_bayes(mean, event, known, model)
                count += more
            except Beyond:
                if self.at_point or not mean.history:
                    raise
        if value is None:
            if not (
                partly and mean.history and not mean.gaps and mean.body.free.isdisjoint(s.value for s in model.sums)
            ):
                raise Beyond
            value, count = moment("E", mean.body, how="condition", on=self.after_bar), -1
        if not self._is_integrable(body, whole, count, tuple(known), model):
            raise Beyond
        if gap is None:
            self._record(term, mean, model)
        return substitute(value, {symbol.value: node for symbol, (node, _) in model.sums.items()})

    def _prepared(self, terms: list[Term], model: Model, has_gap: bool) -> list[Term]:
        terms = [in_outcomes(term, model) for term in terms]
        whole = Term("and", terms)
        if speaks_of_law(whole):
            raise Beyond
        is_polynomial = not (has_gap or whole.has(*KINKS, *LOGICAL - {"and"}, "log", "sqrt", "div"))
        terms = with_sums_named(terms, model, plain_sums=not is_polynomial)
        terms = [written_out_sums(term, model) for term in terms]
        if any(variable.op == "family" for variable in model.variables(*terms)):
            raise Beyond
        return terms

    def _by_bayes(self, mean: Mean, event: Term, known: dict[Term, Term], model: Model) -> tuple[Term, int]:
        """The value, and the number of variables that were averaged out."""
        observed = [own for own in known if any(map(model.statements, model.variables(own)))]
        held = tuple(own for own in known if own not in observed)
        values = {own: sym(f"#seen {place}") for place, own in enumerate(observed)}
        seen = _as_numbers(values, model)
        counts = [own for own in observed if is_integer(values[own], seen)]
        event = Term("and", [*event.args, *(call("eq", own, values[own]) for own in counts)])
        gaps = tuple(minus(own, values[own]) for own in observed if own not in counts)
        iteration = Iteration(model, seen, self.at_point and not known)
        top, bottom = (
            Mean(on_event(replaced(body, values), event), (*gaps, *(replaced(gap, values) for gap in own)), held)
            for body, own in ((mean.body, mean.gaps), (ONE, ()))
        )
        chance = iteration.closed(bottom)
        scope = iteration.scope(chance, *held)
        if not (scope.defined(chance) and scope.proves(call("gt", chance, 0))):
            raise Beyond
        top = iteration.as_far_as_possible(top)
        value = tidied(over(iteration.closed(top), chance), scope)
        count = len(top.history) - len(observed)
        return substitute(value, {symbol.value: known[own] for own, symbol in values.items()}), count

    def _is_integrable(self, body: Term, whole: Term, count: int, known: tuple[Term, ...], model: Model) -> bool:
        scope, members = model.scope(whole), model.variables(body)
        if count in (0, 1) and not any(_oscillates(node, model) for node in body.walk()):
            return True
        if count >= 0 and (not members or scope.quickly(call("ge", whole, 0)) or _is_square(body)):
            return True
        return is_finite(whole, known, model)

    def _record(self, term: Term, mean: Mean, model: Model) -> None:
        old = moment("E", term, how="condition", on=self.after_bar)
        for variable, statement, body in mean.history:
            if not body.free.isdisjoint(symbol.value for symbol in model.sums):
                return
            subject = model.sums[variable][0] if variable in model.sums else variable
            bar = [Term("condition", statement.parents)] if statement.parents else []
            law = f"{call('distributed', subject, statement.law, *bar)}" if statement.law else f"the law of {subject}"
            rest = [other for other in model.variables(body) if other not in mean.held]
            new = moment("E", body, how="condition", on=self.after_bar) if rest or self.after_bar else body
            way = "iterated expectation" if rest and statement.parents else "independence" if rest else "the mean"
            old = self.prover.afresh(model.prover.context).rewrote(f"{way}, under {law}", old, new)


def _as_numbers(values: dict[Term, Term], model: Model) -> Prover:
    """A prover that knows of each symbol what holds almost surely of the term that it stands for."""
    scope = model.scope(*values)
    numbers, facts = [], []
    for term, symbol in values.items():
        is_variable = term.op in ("sym", "idx")
        domain = scope.context[term.value].domain if is_variable else INTEGER if is_integer(term, scope) else REAL
        numbers.append(Variable(symbol.value, domain))
        signs = (op for op in ("gt", "ge") if scope.quickly(call(op, term, 0)))
        facts += [call(op, symbol, 0) for op in [next(signs, "")] if op]
    moved = (replaced(given, values) for given in scope.context.givens if given.free & Term("add", values).free)
    facts += [fact for fact in moved if not model.variables(fact)]
    return scope.afresh(Context(tuple(numbers), tuple(facts)))


def _oscillates(node: Term, model: Model) -> bool:
    if node.op == "pow" and model.variables(node.args[1]):
        return not model.scope(node).quickly(call("ge", node.args[0], 0))
    return node.op in _OSCILLATING and bool(model.variables(node))


def _is_square(term: Term) -> bool:
    return term.op == "pow" and term.args[1].op == "num" and term.args[1].value % 2 == 0
