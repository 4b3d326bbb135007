"""The finite sums over one range, with one name for their index, and what holds of their terms one by one."""

from __future__ import annotations

from collections.abc import Iterator

from symderiv.algebra.arithmetic import over, plus, power, times
from symderiv.algebra.context import Variable
from symderiv.algebra.domain import INTEGER
from symderiv.algebra.linear_form import collected, linear_form
from symderiv.algebra.substitution import substitute
from symderiv.algebra.term import ONE, Term, call
from symderiv.provers.inequalities.analysis import goal_of
from symderiv.provers.inequalities.polynomials import cleared, factored, tidy
from symderiv.provers.prover import Prover
from symderiv.provers.ranges.bounds import Ranges

_WORK_ON_A_TERM = 80


class Summands:
    """Each body has a value at every index of the range."""

    def __init__(self, index: Term, lower: Term, upper: Term, prover: Prover) -> None:
        self.index, self.lower, self.upper, self.outside = index, lower, upper, prover
        self.count = collected(upper - lower + 1)
        self.inside = prover.under(
            call("ge", index, lower), call("le", index, upper), declare=[Variable(index.value, INTEGER)]
        )

    def body_of(self, total: Term) -> Term:
        return substitute(total.args[0], {total.args[1].value: self.index})

    def total(self, body: Term) -> Term:
        """The sum, where the range is not empty."""
        return call("sum", body, self.index, self.lower, self.upper) if self.moves(body) else times(body, self.count)

    def moves(self, term: Term) -> bool:
        return self.index.value in term.free

    def monomials(self, body: Term) -> Iterator[tuple[Term, Term]]:
        """The body as a sum of products of a factor that is free of the index and one that is not, or is 1."""
        top, bottom = cleared(body, self.inside)
        scale, parts = factored(bottom, self.inside)
        below = [power(part, count) for part, count in parts]
        for monomial, coefficient in linear_form(top).items():
            above = monomial.args if monomial.op == "mul" else (monomial,)
            fixed, moving = (
                over(*(times(*(part for part in side if self.moves(part) == wanted)) for side in (above, below)))
                for wanted in (False, True)
            )
            yield times(coefficient / scale, fixed), tidy(moving, self.inside) if moving != ONE else ONE

    def expanded(self, body: Term) -> Term:
        """The sum in terms of the sums of monomials, where the range is not empty."""
        return plus(*(times(fixed, self.total(moving)) for fixed, moving in self.monomials(body)))

    def is_positive(self, term: Term, *, strict: bool = False, steps: int = 0) -> bool:
        """Is it so at each index?"""
        if Ranges.within(self.inside.context).shows(call("gt" if strict else "ge", term, 0)):
            return True
        with self.inside.budget.at_most(_WORK_ON_A_TERM):
            goal = goal_of(term, self.inside, strict=strict)
            return goal is not None and goal.to(goal.gap, cost=-steps).proof() is not None
        return False
