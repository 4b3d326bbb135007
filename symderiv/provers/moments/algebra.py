"""Moments reduced to irreducible ones: `E(x)`, `Cov(x, u)`, `E(x^2*u)`, `Var(x; C)`, `E(y | x)`.

Sound by linearity of the mean and the rules of the neighbouring modules, for every distribution that meets the givens
and under which each moment that the expansion meets is finite.
"""

from __future__ import annotations

from collections.abc import Callable, Hashable
from functools import cached_property

from symderiv.algebra.arithmetic import minus, plus, times
from symderiv.algebra.context import Context
from symderiv.algebra.operators import MOMENTS
from symderiv.algebra.term import ONE, ZERO, Term
from symderiv.provers.logic import any_instance
from symderiv.provers.moments import conditional, projection
from symderiv.provers.moments.factors import split_exponent, tidied
from symderiv.provers.moments.integration import integrated
from symderiv.provers.moments.normal import normal_mean
from symderiv.provers.moments.polynomial import (
    Monomial,
    Polynomial,
    as_term,
    collected,
    expand,
    linear,
    ordered,
    single,
)
from symderiv.provers.moments.premises import Premises
from symderiv.provers.moments.randomness import (
    Unsupported,
    has_random_index,
    is_set,
    is_variable,
    moment,
    parts_of,
    variables,
)
from symderiv.provers.moments.stated import stated_value
from symderiv.provers.moments.sums import summands, summed, through_product, through_sum
from symderiv.provers.prover import Memo, Prover
from symderiv.provers.scopes import within_range

# These move a symbol away from the point at hand, where the givens need not hold.
_PLAIN: Memo[Context, Algebra] = Memo()
MOVING = ("diff", "limit", "integral", "at", "order")
# Is a residual variance positive (True) or 0 (False)? With None its variable stays among the regressors.
Varies = Callable[[Term, Prover], bool | None]
_DEEPEST = 30


class Algebra:
    def __init__(self, prover: Prover, varies: Varies | None = None, *, uses_equations: bool = True) -> None:
        self.prover, self.context = prover, prover.context
        self.varies, self.uses_equations = varies, uses_equations
        self.premises = Premises(prover.context)
        self.monomials: dict[Term, None] = {}  # those whose moments were asked for
        self.conditionings: dict[tuple[Term, ...], None] = {(): None}
        self._known: dict[Hashable, Term | None] = {}
        self._polynomials: dict[Term, Polynomial] = {}
        self._open: list[Hashable] = []

    def within(self, prover: Prover) -> Algebra:
        inner = Algebra(prover, self.varies, uses_equations=self.uses_equations)
        inner._open = self._open
        return inner

    def reduced(self, term: Term) -> Term:
        """An equal term or relation, with irreducible moments and no defined variable."""
        op, args = term.op, term.args
        if op in MOVING or not (term.has(*MOMENTS) or term.free & {*self.premises.definitions}):
            return term
        if op in MOMENTS:
            return self._once(term, lambda: collected(self._moment(term), self.prover)) or term
        if (definition := self.premises.definition(term)) is not None:
            return self.reduced(definition)
        if op == "forall":
            body, inner = any_instance(term, self.prover)
            index = Term("sym", (), inner.context.variables[-1].name)
            return Term(op, (self.within(inner).reduced(body), index))
        if op in ("sum", "product"):
            return self._over_range(term)
        return term.with_args(map(self.reduced, args))

    def polynomial(self, term: Term) -> Polynomial:
        if (reduced := self.reduced(term)) not in self._polynomials:
            random = expand(reduced, lambda node: variables(node, self.context), self._factor)
            self._polynomials[reduced] = tidied(random, self.prover)
        return self._polynomials[reduced]

    def mean(self, term: Term) -> Term:
        return linear(self.polynomial(term), self._mean)

    def covariance(self, a: Term, b: Term, on: tuple[Term, ...] = ()) -> Term:
        right = self.polynomial(b)
        return linear(self.polynomial(a), lambda m: linear(right, lambda n: self._covariance(m, n, on)))

    def conditioning(self, terms: tuple[Term, ...]) -> tuple[Term, ...]:
        """The random ones among the terms after a bar, in one order."""
        return ordered({self.premises.written_out(term) for term in terms if variables(term, self.context)})

    def stated(self, atom: Term) -> Term | None:
        """The value that the givens state for an irreducible moment."""

        def look_up() -> Term | None:
            value = stated_value(atom, self._plain)
            return None if value is None else self.reduced(value)

        return self._once(("stated", atom), look_up) if self.uses_equations else None

    @cached_property
    def _plain(self) -> Algebra:
        """One for each context of a claim, since every side condition would read the same equations again."""
        return self.prover.once(_PLAIN, self.context, lambda: Algebra(self.prover, uses_equations=False))

    def _once(self, key: Hashable, compute: Callable[[], Term | None]) -> Term | None:
        """None if the computation leads back to itself."""
        if key not in self._known:
            if (key, self) in self._open:
                return None
            if len(self._open) > _DEEPEST:
                raise Unsupported
            self.prover.budget.spend(len(self._known) % 4 == 0)
            self._open.append((key, self))
            try:
                self._known[key] = compute()
            finally:
                self._open.pop()
        return self._known[key]

    def _over_range(self, node: Term) -> Term:
        if any(variables(bound, self.context) for bound in node.args[2:]):
            return node
        if (parts := summands(node)) is not None:
            return (plus if node.op == "sum" else times)(*map(self.reduced, parts))
        body, index, inner = within_range(node, self.prover)
        body, lower, upper = self.within(inner).reduced(body), *map(self.reduced, node.args[2:])
        if node.op == "sum" and not (lower.has("oo") or upper.has("oo")):
            return summed(body, index, lower, upper, self)
        return Term(node.op, (body, index, lower, upper))

    def _factor(self, node: Term) -> Polynomial:
        if node.op in ("sum", "product") and (parts := summands(node)) is not None:
            return self.polynomial((plus if node.op == "sum" else times)(*parts))
        return single(node)

    def _moment(self, node: Term) -> Term:
        if has_random_index(node, self.context):
            raise Unsupported
        terms, how, on = parts_of(node)
        sets = [v for term in terms for v in self._bare_sets(term)]
        if sets and (node.op != "Cov" or how == "condition" or len(sets) > 1 or sets[0] not in terms):
            raise Unsupported
        on, a, b = self.conditioning(on), terms[0], terms[-1]
        if how == "condition" and on:
            means = [conditional.conditional_mean(term, on, self) for term in terms]
            if node.op == "E":
                return means[0]
            return minus(conditional.conditional_mean(a * b, on, self), times(means[0], means[-1]))
        if node.op == "E":
            return projection.predictor(a, on, self)
        return self.covariance(a, b, on)

    def _bare_sets(self, term: Term) -> list[Term]:
        if is_set(term, self.context) or term.op in MOMENTS:
            return [term] * is_set(term, self.context)
        return [found for arg in term.args for found in self._bare_sets(arg)]

    def _mean(self, monomial: Monomial) -> Term:
        if not monomial:
            return ONE
        term = as_term(monomial)
        self.monomials[term] = None
        if found := self._by_structure(monomial):
            return found
        if len(monomial) == 2:
            a, b = monomial
            return plus(self._irreducible_covariance(a, b), times(self._mean((a,)), self._mean((b,))))
        return self.stated(moment("E", term)) or moment("E", term)

    def _by_structure(self, monomial: Monomial) -> Term | None:
        def first_rule() -> Term | None:
            if len(monomial) == 1 and projection.regressors(monomial[0]):
                return self.mean(monomial[0].args[0])
            found = through_sum((monomial,), self, Algebra.mean) or self._by_independence(monomial)
            found = found or through_product(as_term(monomial), self)
            if found is None and (regular := conditional.by_tower_rule(monomial, self)) is not None:
                return self.mean(regular)
            return found or self._by_normality(monomial) or integrated(as_term(monomial), self)

        return self._once(("mean", monomial), first_rule)

    def _by_independence(self, monomial: Monomial) -> Term | None:
        for variable in variables(as_term(monomial), self.context):
            own = tuple(factor for factor in monomial if variable in variables(factor, self.context))
            rest = tuple(factor for factor in monomial if factor not in own)
            if rest and self._independent(own, rest):
                return times(self._mean(own), self._mean(rest))
        return None

    def _independent(self, m: Monomial, n: Monomial) -> bool:
        return self.premises.independent(variables(as_term(m), self.context), variables(as_term(n), self.context))

    def _by_normality(self, monomial: Monomial) -> Term | None:
        factors, exponent = split_exponent(monomial, self.prover)
        members = [*factors, *map(as_term, exponent)]
        if not (exponent or len(factors) > 2) or not all(is_variable(member, self.context) for member in members):
            return None
        if not self.premises.normal(members):
            return None
        weights = {as_term(factors): weight for factors, weight in exponent.items()}
        return collected(normal_mean(factors, weights, self.mean, self.covariance), self.prover)

    def _covariance(self, m: Monomial, n: Monomial, on: tuple[Term, ...]) -> Term:
        if not m or not n:
            return ZERO
        a, b = as_term(m), as_term(n)
        self.monomials |= {a: None, b: None}
        self.conditionings[on] = None

        def first_rule() -> Term:
            if opened := through_sum((m, n), self, lambda scope, x, y: scope.covariance(x, y, on)):
                return opened
            return projection.partial_covariance(a, b, on, self) if on else self._plain_covariance(m, n)

        atom = projection.covariance_atom(a, b, on)
        return self._once(("covariance", atom), first_rule) or atom

    def _plain_covariance(self, m: Monomial, n: Monomial) -> Term:
        if self._independent(m, n):
            return ZERO
        both = ordered(m + n)
        if any(is_set(factor, self.context) for factor in both):
            return self._irreducible_covariance(as_term(m), as_term(n))
        if len(both) == 2 and tidied({both: ONE}, self.prover) == {both: ONE} and not self._by_structure(both):
            return self._irreducible_covariance(*both)
        if found := projection.with_predictor(as_term(m), as_term(n), (), self):
            return found
        return collected(minus(self.mean(as_term(both)), times(self._mean(m), self._mean(n))), self.prover)

    def _irreducible_covariance(self, a: Term, b: Term) -> Term:
        self.monomials |= {a: None, b: None}
        atom = projection.covariance_atom(a, b)
        return self.stated(atom) or projection.with_predictor(a, b, (), self) or atom
