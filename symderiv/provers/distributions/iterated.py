"""Means over several variables, by averaging out one after another.

Sound by the tower rule: a variable is averaged out only under a law that holds given all else that remains. That needs
the whole to be integrable, which the caller shows.
"""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass, field, replace

from symderiv.algebra.arithmetic import folded
from symderiv.algebra.operators import SCOPES
from symderiv.algebra.substitution import replaced, substitute
from symderiv.algebra.term import TRUE, ZERO, Term, call, conjuncts, num
from symderiv.laws import law_of
from symderiv.provers.calculus.cases import Beyond
from symderiv.provers.distributions.cuts import KINKS, Piece
from symderiv.provers.distributions.formulas import decided
from symderiv.provers.distributions.model import Model, Statement, with_value
from symderiv.provers.distributions.one_variable import Average, Infinite
from symderiv.provers.identities import simplified
from symderiv.provers.identities.writing import size
from symderiv.provers.prover import Prover
from symderiv.provers.scopes import cases, unused

_MOST_VARIABLES = 12
_MOST_ORDERS = 2


@dataclass(frozen=True)
class Mean:
    """The mean of the body, times Dirac's delta at each gap, given the terms that are held."""

    body: Term
    gaps: tuple[Term, ...] = ()
    held: tuple[Term, ...] = ()
    # Each variable that has been averaged out, its statement, and the body that it left.
    history: tuple[tuple[Term, Statement, Term], ...] = ()


@dataclass(frozen=True)
class Iteration:
    model: Model
    # What is known beyond the model: of new symbols, or of the terms that are held.
    known: Prover | None = None
    or_integral: bool = False
    _tried: list[Mean] = field(default_factory=list)

    def unknown(self, mean: Mean) -> list[Term]:
        """The variables that are still to be averaged out."""
        return [variable for variable in self.model.variables(mean.body, *mean.gaps) if variable not in mean.held]

    def closed(self, mean: Mean) -> Term:
        """The value, in the terms that are held. Raises `Beyond`."""
        mean = self.as_far_as_possible(mean)
        if mean.body != ZERO and (mean.gaps or self.unknown(mean)):
            raise Beyond
        return mean.body

    def as_far_as_possible(self, mean: Mean) -> Mean:
        """With each variable averaged out whose law given the rest is known. May raise `Beyond`."""
        choices = list(self._choices(mean))[:_MOST_ORDERS] if len(mean.history) < _MOST_VARIABLES else []
        for place, (variable, statement) in enumerate(choices, 1):
            try:
                return self.as_far_as_possible(self.without(variable, statement, mean))
            except Infinite:
                raise
            except Beyond:
                if place == len(choices) or mean.history:
                    raise
        return mean

    def scope(self, *terms: Term) -> Prover:
        scope = self.model.almost_everywhere(*terms)
        extra = self.known.context if self.known else None
        return scope.under(*extra.givens, declare=extra.variables) if extra else scope

    def without(self, variable: Term, statement: Statement, mean: Mean) -> Mean:
        x = unused("x", self.scope(), mean.body, *mean.gaps, *(named for _, named in statement.cases))
        body, *gaps = (with_value(term, variable, statement, x) for term in (mean.body, *mean.gaps))
        prover = self.scope(body, *gaps, *(part for case in statement.cases for part in case))
        solved = next((gap for gap in gaps if x.value in gap.free), None)
        rest, roots = [gap for gap in gaps if gap != solved], list[Term]()

        def under(place: int, piece: Piece) -> Term:
            if place == len(statement.cases):
                raise Beyond
            event, named = statement.cases[place]

            def averaged(there: Piece) -> Term:
                average = Average(x, named, self.or_integral and there.is_certain)
                inner = there.prover.under(*(need for need in law_of(named).requires if not _is_plain(need, there)))
                try:
                    return average.where_zero(solved, body, inner, roots) if solved else average.of(body, inner)
                except Infinite:
                    raise (Infinite if there.is_certain else Beyond) from None

            return piece.when(event, averaged, lambda other: under(place + 1, other))

        value = tidied(under(0, Piece(x, ZERO, ZERO, False, prover)), prover)
        if any(x.value in gap.free for gap in rest):
            if len(set(roots)) != 1 or not prover.defined(roots[0]):
                raise Beyond
            rest = [substitute(gap, {x.value: roots[0]}) for gap in rest]
        return replace(mean, body=value, gaps=tuple(rest), history=(*mean.history, (variable, statement, value)))

    def _choices(self, mean: Mean) -> Iterator[tuple[Term, Statement]]:
        """The variables that may go next. One that few events name goes first, as it needs the fewest cuts."""
        unknown, fixed = self.unknown(mean), self.model.variables(*mean.held)
        kinks = [node for node in mean.body.walk() if node.op in KINKS]
        tests = [part for node in kinks for arg in node.args for part in conjuncts(arg) if part != TRUE]
        done = [variable for variable, _, _ in mean.history]

        def cost(variable: Term) -> tuple[bool, int]:
            in_gaps = sum(variable in self.model.variables(gap) for gap in mean.gaps)
            return in_gaps > 1, sum(variable in self.model.variables(test) for test in tests)

        for variable in sorted(unknown if mean.body != ZERO else [], key=cost):
            if variable not in fixed and variable not in done:
                statement = self.model.law_given(variable, [*unknown, *mean.held])
                is_solved = any(variable in self.model.variables(gap) for gap in mean.gaps)
                if statement and (statement.is_continuous or not is_solved):
                    yield variable, statement


def _is_plain(need: Term, piece: Piece) -> bool:
    return not need.free or piece.prover.quickly(need)


def tidied(value: Term, prover: Prover) -> Term:
    """A shorter equal term, without the cases that cannot arise. The value has one throughout."""
    if value.op == "piecewise":
        return value.with_args(
            part for branch, there, test, _ in cases(value, prover) for part in (tidied(branch, there), test)
        )
    if value.has("indicator") and not value.has(*SCOPES):
        tests = {node: node.args[0] for node in value.walk() if node.op == "indicator" and prover.defined(node.args[0])}
        truths = {node: decided(test, prover) for node, test in tests.items()}
        value = folded(replaced(value, {node: num(int(truth)) for node, truth in truths.items() if truth is not None}))
    if value.has(*KINKS, "sum", "integral", "cdf", "pdf"):
        return value
    with prover.budget.at_most(200):
        return min(simplified(value, prover), value, key=size)
    return value


def on_event(body: Term, event: Term) -> Term:
    """The body where the event holds, and 0 elsewhere."""
    return body if event == TRUE else call("piecewise", body, event, ZERO, TRUE)
