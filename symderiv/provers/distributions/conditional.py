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
from symderiv.algebra.operators import LOGICAL
from symderiv.algebra.substitution import replaced, substitute
from symderiv.algebra.term import ONE, ZERO, Term, call, sym
from symderiv.provers.calculus.cases import Beyond
from symderiv.provers.distributions.cuts import KINKS
from symderiv.provers.distributions.finiteness import require_finite
from symderiv.provers.distributions.integrands import in_outcomes
from symderiv.provers.distributions.iterated import Iteration, Mean, on_event, tidied
from symderiv.provers.distributions.model import Model, speaks_of_law
from symderiv.provers.distributions.sums import mean_of_product, unrolled_sums, with_sums_named
from symderiv.provers.integrality import is_integer
from symderiv.provers.prover import Prover
from symderiv.provers.randomness import moment

_OSCILLATING = ("sin", "cos", "tan", "floor", "ceil", "apply", "binomial")


@dataclass(frozen=True)
class Given:
    """Averages given the terms and events after a bar."""

    prover: Prover
    after_bar: tuple[Term, ...] = ()
    or_integral: bool = False

    def mean(self, term: Term, *, partly: bool = False, is_finite: bool = False) -> Term:
        """With `partly`, the result may be a mean over variables that have no law. Raises `Beyond`."""
        try:
            return self._averaged(term, None, partly, is_finite)
        except Beyond:
            model = Model.of(self.prover)
            if self.after_bar or (value := mean_of_product(in_outcomes(term, model), model)) is None:
                raise
            return model.prover.rewrote("by independence", call("E", term), value)

    def density(self, term: Term, point: Term) -> Term:
        """Of the continuous part of the term's law, at a point that is not random."""
        return self._averaged(ONE, term - point, False, True)

    def _averaged(self, term: Term, gap: Term | None, partly: bool, is_finite: bool) -> Term:
        model = Model.of(self.prover)
        body, *bar = self._prepared([term, *self.after_bar, *([gap] if gap else [])], model, gap is not None)
        gaps = (bar.pop(),) if gap else ()
        event = Term("and", [part for part in bar if part.op in LOGICAL])
        known = {own: written for own, written in zip(bar, self.after_bar, strict=True) if own.op not in LOGICAL}
        known = {own: written for own, written in known.items() if model.variables(own)}
        whole = on_event(body, event)
        if not model.almost_everywhere(whole, *gaps, *known).defined(Term("add", [whole, *gaps, *known, ZERO])):
            raise Beyond
        # First go the variables of which the conditions say nothing more than their parents do.
        mean = Mean(body, gaps, (*known, *([call("indicator", event)] if event.args else [])))
        direct = Iteration(model, None, self.or_integral and not mean.held)
        if not event.args or model.almost_everywhere(body).defined(body):
            mean = direct.as_far_as_possible(mean)
        value = None if direct.unknown(mean) or mean.gaps or event.args else mean.body
        if value is None and mean.held:
            try:
                value = self._by_bayes(mean, event, known, model)
            except Beyond:
                if self.or_integral or not mean.history:
                    raise
        is_closed = value is not None
        if value is None:
            if not (partly and mean.history) or mean.gaps or any(s.value in mean.body.free for s in model.sums):
                raise Beyond
            value = moment("E", mean.body, how="condition", on=self.after_bar)
        if not (is_finite or (is_closed and _is_absolute(body, tuple(known), model))):
            require_finite(whole, tuple(known), model)
        if gap is None:
            self._record(term, mean, model)
        return value

    def _prepared(self, terms: list[Term], model: Model, has_gap: bool) -> list[Term]:
        terms = [in_outcomes(term, model) for term in terms]
        whole = Term("and", terms)
        if speaks_of_law(whole):
            raise Beyond
        is_polynomial = not (has_gap or whole.has(*KINKS, *LOGICAL - {"and"}, "log", "sqrt", "div"))
        terms = with_sums_named(terms, model, plain_sums=not is_polynomial)
        terms = [unrolled_sums(term, model) for term in terms]
        if any(variable.op == "family" for variable in model.variables(*terms)):
            raise Beyond
        return terms

    def _by_bayes(self, mean: Mean, event: Term, known: dict[Term, Term], model: Model) -> Term:
        observed = [own for own in known if any(map(model.statements, model.variables(own)))]
        held = tuple(own for own in known if own not in observed)
        values = {own: sym(f"#seen {place}") for place, own in enumerate(observed)}
        seen = _as_numbers(values, model)
        has_event = bool(event.args)
        counts = [own for own in observed if is_integer(values[own], seen)]
        event = Term("and", [*event.args, *(call("eq", own, values[own]) for own in counts)])
        gaps = tuple(minus(own, values[own]) for own in observed if own not in counts)
        iteration = Iteration(model, seen, self.or_integral and not known)
        top, bottom = (
            Mean(on_event(replaced(body, values), event), (*gaps, *(replaced(gap, values) for gap in own)), held)
            for body, own in ((mean.body, mean.gaps), (ONE, ()))
        )
        chance = iteration.closed(bottom)
        scope = iteration.scope(chance, *held)
        # With no event, it is the density of what is seen at its own value, which is almost surely positive.
        if not scope.defined(chance) or (has_event and not scope.proves(call("gt", chance, 0))):
            raise Beyond
        scope = scope.under(call("gt", chance, 0))
        value = tidied(_divided(iteration.closed(top), chance), scope)
        return substitute(value, {symbol.value: known[own] for own, symbol in values.items()})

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


def _divided(top: Term, bottom: Term) -> Term:
    if top.op != "piecewise":
        return over(top, bottom)
    return top.with_args(arg if place % 2 else _divided(arg, bottom) for place, arg in enumerate(top.args))


def _is_absolute(body: Term, known: tuple[Term, ...], model: Model) -> bool:
    """Does it follow from the closed form that the mean of the body's size is finite?"""
    drawn = [variable for variable in model.variables(body) if variable not in known]
    parents = model.variables(*(p for variable in drawn for s in model.statements(variable) for p in s.parents))
    is_declared = all(any(s.law for s in model.statements(variable)) for variable in drawn)
    is_single = len(drawn) <= 1 and is_declared and set(parents) <= set(known)
    if is_single and not any(_oscillates(node, model) for node in body.walk()):
        return True
    scope = model.almost_everywhere(body)
    return _is_square(body) or (scope.defined(body) and scope.quickly(call("ge", body, 0)))


def _oscillates(node: Term, model: Model) -> bool:
    if node.op == "pow" and model.variables(node.args[1]):
        return not model.scope(node).quickly(call("ge", node.args[0], 0))
    return node.op in _OSCILLATING and bool(model.variables(node))


def _is_square(term: Term) -> bool:
    return term.op == "pow" and term.args[1].op == "num" and term.args[1].value % 2 == 0
