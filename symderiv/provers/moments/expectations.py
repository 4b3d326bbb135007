"""What the rules for moments may ask of the algebra that applies them."""

from __future__ import annotations

from collections.abc import Callable
from typing import Protocol

from symderiv.algebra.context import Context
from symderiv.algebra.term import Term
from symderiv.provers.moments.polynomial import Polynomial
from symderiv.provers.moments.premises import Premises
from symderiv.provers.prover import Prover

# Is a residual variance positive (True) or 0 (False)? With None its variable stays among the regressors.
Varies = Callable[[Term, Prover], bool | None]


class Expectations(Protocol):
    prover: Prover
    context: Context
    premises: Premises
    varies: Varies | None
    uses_equations: bool

    def within(self, prover: Prover) -> Expectations: ...

    def reduced(self, term: Term) -> Term: ...

    def polynomial(self, term: Term) -> Polynomial: ...

    def mean(self, term: Term) -> Term: ...

    def covariance(self, a: Term, b: Term, on: tuple[Term, ...] = ()) -> Term: ...

    def conditioning(self, terms: tuple[Term, ...]) -> tuple[Term, ...]: ...

    def stated(self, atom: Term) -> Term | None: ...
