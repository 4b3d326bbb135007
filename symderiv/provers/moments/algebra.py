"""Moments reduced to irreducible ones: `E(x)`, `Cov(x, u)`, `E(x^2*u)`, `Var(x; C)`, `E(y | x)`.

Sound by linearity of the mean and the rules of the neighbouring modules, for every distribution that meets the givens
and under which each moment that the expansion meets is finite.
"""

from __future__ import annotations

from collections.abc import Callable, Hashable
from functools import cached_property

from symderiv.algebra.arithmetic import minus, plus, times
from symderiv.algebra.context import Context
from symderiv.algebra.operators import MOVING, STATISTICAL
from symderiv.algebra.term import ONE, ZERO, Term
from symderiv.provers.logic import any_instance
from symderiv.provers.moments import conditional, projection
from symderiv.provers.moments.expectations import Varies
from symderiv.provers.moments.factors import split_exponent, tidied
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
from symderiv.provers.moments.stated import stated_value
from symderiv.provers.moments.sums import summands, summed, through_product, through_sum
from symderiv.provers.prover import Memo, Prover
from symderiv.provers.randomness import (
    AVERAGES,
    Unsupported,
    as_moment,
    events_of,
    has_random_index,
    is_set,
    is_variable,
    moment,
    parts_of,
    variables,
)
from symderiv.provers.scopes import within_range

_PLAIN: Memo[Context, Algebra] = Memo()
_DEEPEST = 30
_RESULTS_A_UNIT = 4


class Algebra:
    def __init__(
        self, prover: Prover, varies: Varies | None = None, *, uses_equations: bool = True, explains: bool = True
    ) -> None:
        """One that `explains` records its steps, so `varies` may then suppose nothing."""
        self.explains = explains and uses_equations
        self.prover, self.context = prover, prover.context
        self.varies, self.uses_equations = varies, uses_equations
        self.premises = Premises(prover.context)
        self.monomials: dict[Term, None] = {}  # those whose moments were asked for
        self.conditionings: dict[tuple[Term, ...], None] = {(): None}
        self._known: dict[Hashable, Term | None] = {}
        self._polynomials: dict[Term, Polynomial] = {}
        self._open: list[Hashable] = []

    def within(self, prover: Prover) -> Algebra:
        inner = Algebra(prover, self.varies, uses_equations=self.uses_equations, explains=self.explains)
        inner._open = self._open
        return inner

    def reduced(self, term: Term) -> Term:
        """An equal term or relation, with irreducible moments and no defined variable."""
        op, args = term.op, term.args
        if op in MOVING or not (term.has(*AVERAGES) or term.free & {*self.premises.definitions}):
            return term
        if op in AVERAGES:
            return self._once(term, lambda: collected(self._moment(term), self.prover)) or term
        if op in STATISTICAL:
            return term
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
        return ordered({self.premises.with_definitions(term) for term in terms if variables(term, self.context)})

    def stated(self, atom: Term) -> Term | None:
        """The value that an equation among the givens, or a declared law, gives an irreducible moment."""

        def look_up() -> Term | None:
            if (value := stated_value(atom, self._plain)) is not None:
                return self.reduced(self._explained("given", atom, value))
            is_compound = atom.op == "E" and atom.args[0].op not in ("sym", "idx")
            laws = ("distributed", "normal") if is_compound else ("distributed",)
            by_law = self.prover.reduce(atom) if any(given.has(*laws) for given in self.premises.givens) else atom
            return None if by_law == atom else self.reduced(by_law)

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
            if len(self._known) % _RESULTS_A_UNIT == 0:
                self.prover.budget.spend()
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
        if node.op == "idx" and any(index.args for index in node.args):
            return single(node.with_args(collected(index, self.prover) for index in node.args))
        return single(node)

    def _explained(self, reason: str, old: Term, new: Term) -> Term:
        return self.prover.rewrote(reason, old, new) if self.explains and old != new else new

    def _moment(self, written: Term) -> Term:
        node = as_moment(written)
        if has_random_index(node, self.context) or events_of(node):
            raise Unsupported
        terms, how, on = parts_of(node)
        sets = [v for term in terms for v in self._bare_sets(term)]
        if sets and (node.op != "Cov" or how == "condition" or len(sets) > 1 or sets[0] not in terms):
            raise Unsupported
        on, a, b = self.conditioning(on), terms[0], terms[-1]
        if how == "condition" and on:
            means = [conditional.conditional_mean(term, on, self) for term in terms]
            if node.op == "E":
                return self._explained("properties of conditional expectation", written, means[0])
            spread = minus(conditional.conditional_mean(a * b, on, self), times(means[0], means[-1]))
            return self._explained("conditional covariance, expanded", written, spread)
        if node.op == "E" and on:
            return self._explained("best linear prediction", written, projection.predictor(a, on, self))
        if self.explains:
            self._explain_linearity(written, a, b, on)
        return self.mean(a) if node.op == "E" else self.covariance(a, b, on)

    def _explain_linearity(self, node: Term, a: Term, b: Term, on: tuple[Term, ...]) -> None:
        defined = node.with_args(map(self.premises.with_definitions, node.args))
        self._explained("by definition", node, defined)
        left, right = self.polynomial(a), self.polynomial(b)

        def pair(m: Monomial, n: Monomial) -> Term:
            return projection.covariance_atom(as_term(m), as_term(n), on) if m and n else ZERO

        if node.op in ("E", "P"):
            opened = linear(left, lambda m: moment("E", as_term(m)) if m else ONE)
            self._explained("linearity of expectation", defined, opened)
        else:
            opened = linear(left, lambda m: linear(right, lambda n: pair(m, n)))
            self._explained("bilinearity of covariance", defined, collected(opened, self.prover))

    def _bare_sets(self, term: Term) -> list[Term]:
        if is_set(term, self.context) or term.op in AVERAGES:
            return [] if term.op in AVERAGES else [term]
        return [found for arg in term.args for found in self._bare_sets(arg)]

    def _mean(self, monomial: Monomial) -> Term:
        if not monomial:
            return ONE
        term = as_term(monomial)
        atom = moment("E", term)
        if (typical := self.premises.typical(term)) != term:
            self._explained("identically distributed", atom, moment("E", typical))
            return self.mean(typical)
        self.monomials[term] = None
        if found := self._by_structure(monomial):
            return found
        if len(monomial) == 2:
            a, b = monomial
            opened = plus(projection.covariance_atom(a, b), times(moment("E", a), moment("E", b)))
            self._explained("definition of covariance", atom, opened)
            return plus(self._irreducible_covariance(a, b), times(self._mean((a,)), self._mean((b,))))
        return self.stated(atom) or atom

    def _by_structure(self, monomial: Monomial) -> Term | None:
        term = as_term(monomial)
        rules: dict[str, Callable[[], Term | None]] = {
            "a predictor has the mean of what it predicts": lambda: self._of_predictor(term),
            "linearity of expectation": lambda: through_sum((monomial,), self, Algebra.mean),
            "by independence": lambda: self._by_independence(monomial) or through_product(term, self),
            "iterated expectation": lambda: self._by_tower_rule(monomial),
            "moments of the normal distribution": lambda: self._by_normality(monomial),
        }

        def first_rule() -> Term | None:
            for reason, rule in rules.items():
                if found := rule():
                    return self._explained(reason, moment("E", term), found)
            return None

        return self._once(("mean", monomial), first_rule)

    def _of_predictor(self, term: Term) -> Term | None:
        return self.mean(term.args[0]) if projection.regressors(term) else None

    def _by_tower_rule(self, monomial: Monomial) -> Term | None:
        regular = conditional.by_tower_rule(monomial, self)
        return regular and self.mean(regular)

    def _by_independence(self, monomial: Monomial) -> Term | None:
        """Set apart the factors that hold one variable, or all that are not independent of those."""
        members = variables(as_term(monomial), self.context)
        for variable in members:
            own = tuple(factor for factor in monomial if variable in variables(factor, self.context))
            linked = tuple(f for f in monomial if f in own or not self._independent(own, (f,))) if members[2:] else own
            for part in dict.fromkeys((own, linked)):
                rest = tuple(factor for factor in monomial if factor not in part)
                if rest and self._independent(part, rest):
                    return times(self._mean(part), self._mean(rest))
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
        atom, together = projection.covariance_atom(a, b, on), Term("add", (a, b, *on))
        if (typical := self.premises.typical(together)) != together:
            a, b, on = *typical.args[:2], ordered(typical.args[2:])
            self._explained("identically distributed", atom, projection.covariance_atom(a, b, on))
            return self.covariance(a, b, on)
        self.monomials |= {a: None, b: None}
        self.conditionings[on] = None

        def first_rule() -> Term:
            if opened := through_sum((m, n), self, lambda scope, x, y: scope.covariance(x, y, on)):
                return self._explained("bilinearity of covariance", atom, opened)
            if not on:
                return self._plain_covariance(m, n)
            found = projection.partial_covariance(a, b, on, self)
            return found if found == self.stated(atom) else self._explained("partial covariance", atom, found)

        return self._once(("covariance", atom), first_rule) or atom

    def _plain_covariance(self, m: Monomial, n: Monomial) -> Term:
        atom = projection.covariance_atom(as_term(m), as_term(n))
        if self._independent(m, n):
            return self._explained("by independence", atom, ZERO)
        both = ordered(m + n)
        if any(is_set(factor, self.context) for factor in both):
            return self._irreducible_covariance(as_term(m), as_term(n))
        if len(both) == 2 and tidied({both: ONE}, self.prover) == {both: ONE} and not self._by_structure(both):
            return self._irreducible_covariance(*both)
        if found := projection.with_predictor(as_term(m), as_term(n), (), self):
            return self._explained("residuals are uncorrelated with their regressors", atom, found)
        opened = minus(moment("E", as_term(both)), times(moment("E", as_term(m)), moment("E", as_term(n))))
        self._explained("definition of covariance", atom, opened)
        return collected(minus(self.mean(as_term(both)), times(self._mean(m), self._mean(n))), self.prover)

    def _irreducible_covariance(self, a: Term, b: Term) -> Term:
        self.monomials |= {a: None, b: None}
        atom = projection.covariance_atom(a, b)
        return self.stated(atom) or projection.with_predictor(a, b, (), self) or atom
