"""Whether a mean is finite, where it has no closed form or its sign changes.

The size of the term is bounded by a sum of products of powers and exponentials of the variables, up to a constant.
Sound because a law's record says exactly which of those have a mean; because terms that are never negative may be
averaged in any order; and because, where the joint law is not known, a product of k factors is at most the sum of their
k-th powers. A variable with no law is presumed to have all moments, unless a given ties it to one that has a law.
"""

from __future__ import annotations

from contextlib import suppress
from dataclasses import dataclass, field
from fractions import Fraction
from math import ceil
from typing import NoReturn

from symderiv.algebra.arithmetic import folded, negative, over, plus, power, rational, times
from symderiv.algebra.context import Variable
from symderiv.algebra.domain import INTEGER
from symderiv.algebra.operators import LOGICAL, MOMENTS, STATISTICAL
from symderiv.algebra.substitution import replaced, substitute
from symderiv.algebra.term import ONE, ZERO, Term, call, infinity, is_series
from symderiv.functions import unfolded
from symderiv.functions.derivative import derivative
from symderiv.laws import AUTHORED, law_of
from symderiv.provers.calculus.cases import Beyond
from symderiv.provers.distributions.formulas import decided
from symderiv.provers.distributions.iterated import Iteration, Mean
from symderiv.provers.distributions.model import DRAWN, Model
from symderiv.provers.distributions.one_variable import DOUBTS
from symderiv.provers.moments.premises import unquantified
from symderiv.provers.prover import Prover
from symderiv.provers.randomness import DECLARATIONS, parts_of
from symderiv.provers.ranges import Ranges
from symderiv.provers.scopes import unused

# For each variable x, the r and t of a factor |x|^r exp(t x).
Monomial = dict[Term, tuple[Term, Term]]
Bound = list[Monomial]
_NO_FASTER = ("add", "neg", "abs", "min", "max", "floor", "ceil", "asinh", "named")
_MOST_MONOMIALS = 40
_DEEPEST = 6


def require_finite(body: Term, held: tuple[Term, ...], model: Model) -> None:
    """Raises `Beyond` unless the body's size has a finite mean, given the held terms. It has a value almost surely."""
    with model.prover.recording():
        _Gauge(model, held).require(unfolded(body))


@dataclass
class _Gauge:
    model: Model
    held: tuple[Term, ...]
    _indices: list[Variable] = field(default_factory=list)
    _tying: set[Term] = field(default_factory=set)

    def require(self, body: Term) -> None:
        for monomial in self._above(body):
            self._require_of(monomial, 0)

    def _require_of(self, monomial: Monomial, depth: int) -> None:
        if not monomial:
            return
        if depth > _DEEPEST:
            raise Beyond
        self.model.prover.budget.spend()
        for variable, (order, tilt) in monomial.items():
            statement = self.model.law_given(variable, [*monomial, *self.held])
            if statement is None:
                continue
            others = {other: own for other, own in monomial.items() if other != variable}
            record = law_of(statement.law) if statement.law and not self._moves(statement.law) else None
            if record and record.has_moment and record.has_mgf:
                scope = self._scope(statement.cases[0][1], order, tilt)
                for need in (*record.has_moment(order), *(record.has_mgf(tilt) if tilt != ZERO else ())):
                    if not (decided(need, scope) or scope.proves(need)):
                        scope.memo(DOUBTS)[need] = None
                        raise Beyond
                self._require_of(others, depth)
                return
            mean = Iteration(self.model).without(variable, statement, Mean(self._factor(variable, order, tilt)))
            for bound in self._product(self._above(unfolded(mean.body)), [others]):
                self._require_of(bound, depth + 1)
            return
        if len(monomial) == 1:  # its law is not known given what is held, and a finite mean stays so on conditioning
            if not self.held:
                raise Beyond
            _Gauge(self.model, ())._require_of(monomial, depth + 1)
            return
        for variable, own in monomial.items():
            self._require_of(_raised({variable: own}, plus(len(monomial))), depth + 1)

    def _factor(self, variable: Term, order: Term, tilt: Term) -> Term:
        """A term that is no smaller than the factor, up to a constant."""
        if order != ZERO and not self._scope(variable).quickly(call("ge", variable, 0)):
            if (count := rational(order)) is None:
                raise Beyond
            size = 1 + power(variable, 2 * ceil(count / 2))
        elif (count := rational(order)) is not None and count > 0 and self.model.context[variable.value].domain.integer:
            size = 1 + power(variable, ceil(count))
        else:
            size = power(variable, order)
        return times(size, ONE if tilt == ZERO else call("exp", tilt * variable))

    def _scope(self, *terms: Term) -> Prover:
        return self.model.scope(*terms).under(declare=self._indices)

    def _moves(self, term: Term) -> bool:
        return any(variable not in self.held for variable in self.model.variables(term))

    def _above(self, term: Term) -> Bound:
        op, args = term.op, term.args
        if not self._moves(term) or op in ("P", "indicator", "cdf") or self._size(term)[1] < float("inf"):
            return [{}]
        if all(map(self._has_few_values, self.model.variables(term))) and not term.has(*STATISTICAL):
            return [{}]
        if op in ("sym", "idx"):
            return [{term: (ONE, ZERO)}] if self.model.statements(term) else self._tied(term)
        if op in _NO_FASTER or op == "piecewise":
            return [*(m for arg in args[:: 2 if op == "piecewise" else 1] for m in self._above(arg))]
        if op == "mul":
            return self._product(*map(self._above, args))
        if op == "div":
            return self._product(self._above(args[0]), self._below(args[1]))
        if op in ("pow", "sqrt"):
            return self._power(args[0], args[1] if op == "pow" else over(1, 2))
        if op in ("exp", "sinh", "cosh"):
            return self._exponential(args[0]) + (self._exponential(negative(args[0])) if op != "exp" else [])
        if op == "log" and args[0].op in ("gamma", "factorial"):
            return self._gamma_like(args[0].args[0] + int(args[0].op == "factorial"), ZERO)
        if op == "polygamma" and not self._moves(args[0]):
            return self._gamma_like(args[1], args[0] + 1)
        if op == "log":
            return self._logarithm(args[0])
        if op == "sum" and not is_series(term):
            index = unused("j", self._scope(), term)
            self._indices.append(Variable(index.value, INTEGER))
            return self._product(
                self._above(substitute(args[0], {args[1].value: index})), self._above(1 + args[3] - args[2])
            )
        if op in MOMENTS and not any(self._product(*map(self._above, parts_of(term)[0]))):
            return [{}]
        if op == "apply":
            return [{}]  # nothing settles it
        raise Beyond

    def _has_few_values(self, variable: Term) -> bool:
        records = [law_of(s.law) for s in self.model.statements(variable) if s.law and s.law.value not in AUTHORED]
        return any(
            record.discrete and not infinity(record.upper) and not self._moves(record.upper) for record in records
        )

    def _gamma_like(self, u: Term, pole: Term) -> Bound:
        """log(gamma(u)) or a derivative: below u^2 far out, and at 0 a pole of this order, or a logarithm."""
        if not self._scope(u).quickly(call("gt", u, 0)):
            raise Beyond
        near_0 = self._logarithm(u) if pole == ZERO else self._power(u, negative(pole))
        return [*self._above(u**2), *near_0]

    def _reciprocal(self, variable: Term) -> Bound:
        statement = self.model.statements(variable)[0]
        if statement.law is not None:
            record = law_of(statement.law)
            if record.power_mean:
                return [{variable: (negative(ONE), ZERO)}]
            if not infinity(record.lower) and self._scope(statement.law).quickly(call("gt", record.lower, 0)):
                return self._below(record.lower)
        raise Beyond

    def _below(self, term: Term) -> Bound:
        """A bound on the reciprocal."""
        op, args = term.op, term.args
        if not self._moves(term) or self._size(term)[0] > 0:
            return [{}]
        if op in ("sym", "idx"):
            return self._reciprocal(term) if self.model.statements(term) else self._tied(term, below=True)
        if op in ("mul", "neg", "abs"):
            return self._product(*map(self._below, args))
        if op == "div":
            return self._product(self._below(args[0]), self._above(args[1]))
        if op in ("pow", "sqrt"):
            return self._power(args[0], negative(args[1] if op == "pow" else over(1, 2)))
        if op == "exp":
            return self._exponential(negative(args[0]))
        if op == "add" and all((scope := self._scope(term)).quickly(call("ge", arg, 0)) for arg in args):
            for arg in sorted(args, key=self._moves):
                with suppress(Beyond):
                    if scope.quickly(call("gt", arg, 0)):
                        return self._below(arg)
        raise Beyond

    def _size(self, term: Term) -> tuple[Fraction | float, Fraction | float]:
        """The least and the greatest size that the term can have."""
        if term.has(*STATISTICAL):
            return 0, float("inf")
        magnitude = Ranges.within(self._scope(term).context).of(term).magnitude()
        return magnitude.low, magnitude.high

    def _power(self, base: Term, exponent: Term) -> Bound:
        if self._moves(exponent):
            if not self._scope(base).quickly(call("ne", base, 0)):
                raise Beyond
            return self._exponential(exponent * call("log", call("abs", base)))
        scope = self._scope(exponent)
        rising = [_raised(m, exponent) for m in self._above(base)] if scope.quickly(call("ge", exponent, 0)) else None
        if rising is None and scope.quickly(call("le", exponent, 0)):
            return [_raised(monomial, negative(exponent)) for monomial in self._below(base)]
        if rising is None and self._below(base) == [{base: (negative(ONE), ZERO)}]:
            return [{base: (exponent, ZERO)}]
        return rising if rising is not None else _give_up()

    def _exponential(self, exponent: Term) -> Bound:
        if not self._moves(exponent) or self._scope(exponent).quickly(call("le", exponent, 0)):
            return [{}]
        monomial: Monomial = {}
        for variable in (variable for variable in self.model.variables(exponent) if variable not in self.held):
            slope = derivative(replaced(exponent, {variable: DRAWN}), DRAWN.value)
            if (
                slope is None
                or DRAWN.value in slope.free
                or self._moves(slope)
                or exponent.has("floor", "ceil", "sign")
            ):
                return [{}] if self._above(exponent) == [{}] else _give_up()
            if self.model.statements(variable):
                monomial[variable] = ZERO, slope
            elif self._tied(variable) != [{}]:
                raise Beyond
        return [monomial]

    def _logarithm(self, argument: Term) -> Bound:
        """It grows more slowly than any power, and the orders at which a law has moments form an open range."""
        bound: Bound = [{}]
        for variable, (order, tilt) in (
            own for m in self._above(argument) + self._below(argument) for own in m.items()
        ):
            if tilt != ZERO:
                bound.append({variable: (ONE, ZERO)})
            elif any(s.parents or s.law is None for s in self.model.statements(variable)):
                bound.append({variable: (over(order, 8), ZERO)})
            elif law_of(self.model.statements(variable)[0].cases[0][1]).has_moment is None:
                raise Beyond
        return bound

    def _tied(self, variable: Term, *, below: bool = False) -> Bound:
        """A variable with no law grows as fast as any term beside which a given sets it."""
        if any(variable.value in body.args[0].free for body in self._declarations()):
            raise Beyond  # some law speaks of it, in a way that cannot be used
        if variable in self._tying:
            return [{}]
        self._tying.add(variable)
        bound: Bound = [{}]
        for given in (unquantified(given)[0] for given in self.model.premises.givens):
            if variable.value in given.free and given.op not in DECLARATIONS:
                for side in _random_sides(given):
                    if variable.value not in side.free and (own := self._above(self.model.without_defined(side))) != [
                        {}
                    ]:
                        bound += self._below(side) if below else own
        self._tying.discard(variable)
        return bound

    def _declarations(self) -> list[Term]:
        return [node for given in self.model.premises.givens for node in given.walk() if node.op == "distributed"]

    def _product(self, *bounds: Bound) -> Bound:
        result: Bound = [{}]
        for bound in bounds:
            crossed = [_times(left, right) for left in result for right in bound]
            result = list({frozenset(monomial.items()): monomial for monomial in crossed}.values())
            if len(result) > _MOST_MONOMIALS:
                raise Beyond
        return result


def _random_sides(relation: Term) -> list[Term]:
    """The terms that a given compares, or of which it states moments, and their summands."""
    if relation.op in LOGICAL or relation.op in (*STATISTICAL, "add", "neg") or relation.has(*STATISTICAL):
        return [side for arg in relation.args if arg.op != "condition" for side in _random_sides(arg)]
    return [relation]


def _times(left: Monomial, right: Monomial) -> Monomial:
    both = {x: (plus(left[x][0], right[x][0]), plus(left[x][1], right[x][1])) for x in left.keys() & right.keys()}
    return {x: own for x, own in (left | right | both).items() if own != (ZERO, ZERO)}


def _raised(monomial: Monomial, exponent: Term) -> Monomial:
    return {x: (folded(order * exponent), folded(tilt * exponent)) for x, (order, tilt) in monomial.items()}


def _give_up() -> NoReturn:
    raise Beyond
