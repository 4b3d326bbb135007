"""Limits, integrals, series and kinks at a point, for the evaluator. Each answer is a proof about that point."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from typing import TypeVar

from symderiv.algebra.context import Context, Variable
from symderiv.algebra.domain import INTEGER
from symderiv.algebra.operators import OVER_DOMAIN, STATISTICAL
from symderiv.algebra.substitution import substitute
from symderiv.algebra.term import Term, call, infinity, is_analytic
from symderiv.evaluation.effort import Place
from symderiv.evaluation.instantiation import with_parameters
from symderiv.evaluation.outcomes import NoValue, Number, OutOfReach
from symderiv.provers.prover import Prover

_Answer = TypeVar("_Answer")


@dataclass(frozen=True)
class ByProof:
    prover: Prover

    def value(self, term: Term, at: Place) -> Number:
        constant, prover = self._at_point(term, at)
        with prover.budget.at_most(prover.budget.left * 4 // 5):  # the rest is for an enclosure
            if (found := _reduced(constant, prover)) is not None:
                return at.value(found)
            if cause := _why_no_value(constant, prover):
                raise NoValue(cause, term)
        enclosures = [enclosure for toolkit in prover.methods.toolkits for enclosure in toolkit.enclosures]
        ball = prover.remembered(("enclosure", constant), lambda deeper: _first(enclosures, constant, deeper))
        if ball is None:
            raise OutOfReach
        return ball

    def slope_at_kink(self, term: Term, at: Place) -> Number:
        """The limit of the difference quotient, within the variable's domain."""
        body, variable = at.point.with_functions(term.args[0]), term.args[1]
        domain, place = self.prover.context[variable.value].domain, at.symbol(variable.value)
        if domain.integer or domain.values is not None or body.has(*OVER_DOMAIN):
            raise OutOfReach
        body = with_parameters(body, at, keep=variable.free)
        rise = body - substitute(body, {variable.value: place})
        quotient = call("limit", rise / (variable - place), variable, place)
        prover = self.prover.afresh(Context((Variable(variable.value, domain),)))
        found = _reduced(quotient, prover)
        if infinity(found) if found is not None else _why_no_value(quotient, prover):
            raise NoValue("does not exist at a kink", term)
        if found is None:
            raise OutOfReach
        return at.value(found)

    def closed_form(self, term: Term, at: Place) -> Term | None:
        return _reduced(*self._at_point(term, at))

    def are_equal(self, left: Term, right: Term) -> bool:
        return self.prover.afresh().quickly(call("eq", left, right))

    def holds_for_integers(self, relation: Term, index: Term, where: Term) -> bool:
        prover = self.prover.afresh().under(where, declare=[Variable(index.value, INTEGER)])
        return prover.defined(relation) and prover.quickly(relation)

    def _at_point(self, term: Term, at: Place) -> tuple[Term, Prover]:
        """The term with its parameters put in, and a prover that knows only how its variables may move."""
        context = self.prover.context
        if term.has(*STATISTICAL) and not term.free.isdisjoint(context.random_names):
            raise OutOfReach  # a point is one outcome, and says nothing of a law
        moving = frozenset(node.variables[0].value for node in term.walk() if node.op in OVER_DOMAIN)
        givens = [with_parameters(given, at, keep=moving) for given in context.givens if given.free & moving]
        variables = tuple(context[name] for name in sorted(moving))
        return with_parameters(term, at), self.prover.afresh(Context(variables, tuple(givens)))


def _reduced(constant: Term, prover: Prover) -> Term | None:
    found = prover.reduce(constant)
    return None if found.free or any(map(is_analytic, found.walk())) else found


def _why_no_value(constant: Term, prover: Prover) -> str | None:
    checks = [check for toolkit in prover.methods.toolkits for check in toolkit.divergence]
    return prover.remembered(("no value", constant), lambda deeper: _first(checks, constant, deeper))


def _first(checks: Iterable[Callable[[Term, Prover], _Answer | None]], node: Term, prover: Prover) -> _Answer | None:
    return next((answer for check in checks if (answer := check(node, prover)) is not None), None)
