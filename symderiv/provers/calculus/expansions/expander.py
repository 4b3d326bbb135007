"""The series of a term as written.

Sound because each node's series comes from those of its arguments by a rule whose conditions are shown to hold once w
is large enough. A sum of fixed length has finitely many remainders, so one bound serves for them all.
"""

from __future__ import annotations

from fractions import Fraction
from functools import reduce
from math import ceil, factorial, floor

from symderiv.algebra.arithmetic import folded, over, plus, rational, times
from symderiv.algebra.context import Variable
from symderiv.algebra.domain import Domain
from symderiv.algebra.operators import CALCULUS, OVER_DOMAIN, RELATIONS, SERIES
from symderiv.algebra.substitution import substitute
from symderiv.algebra.term import ONE, OO, PI, ZERO, Term, call, infinity, is_series, num
from symderiv.evaluation import NoValue, Undecided, value_at
from symderiv.functions import FUNCTIONS, unfolded
from symderiv.functions.derivative import derivative
from symderiv.provers.calculus.cases import Beyond, Fork
from symderiv.provers.calculus.coefficients import Coefficients
from symderiv.provers.calculus.derivatives import arbitrary_derivative, arbitrary_parts, slope
from symderiv.provers.calculus.expansions.domination import SMALL, is_dominated, with_parts_apart
from symderiv.provers.calculus.expansions.functions import U, of_function, taylor
from symderiv.provers.calculus.expansions.scale import W, exponents
from symderiv.provers.calculus.expansions.series import BOUNDED, Arithmetic, Series, Valueless
from symderiv.provers.identities.ratio import Ratio
from symderiv.provers.identities.writing import written
from symderiv.provers.integrality import is_integer
from symderiv.provers.prover import Prover
from symderiv.provers.scopes import apart, between, within_range

_SIGNS_THAT_SATISFY = {"eq": (0,), "ne": (-1, 1), "lt": (-1,), "le": (-1, 0), "gt": (1,), "ge": (0, 1)}
_LONGEST_WRITTEN_OUT = 40


class Expander:
    """Expands terms in the symbol `w`, which the prover's context declares positive, and perhaps an integer."""

    def __init__(self, w: Term, prover: Prover, length: int, calc: Arithmetic | None = None) -> None:
        self.w, self.prover = w, prover
        self.calc = calc or Arithmetic(Coefficients(prover), length)
        self._known = {w: self.calc.single(1, W)}

    def series(self, term: Term) -> Series:
        if term not in self._known:
            self._known[term] = self._moving(term) if self.w.value in term.free else self._fixed(term)
        return self._known[term]

    def holds(self, relation: Term) -> bool:
        """Is the relation true once w is large enough? If not, it is then false."""
        op, args = relation.op, relation.args
        if op in RELATIONS:
            return self.calc.sign(self.series(args[0] - args[1])) in _SIGNS_THAT_SATISFY[op]
        if op == "not":
            return not self.holds(args[0])
        if op not in ("and", "or"):
            raise Beyond
        return (all if op == "and" else any)(map(self.holds, args))

    def _fixed(self, term: Term) -> Series:
        if term.op == "num" or self.prover.defined(term):
            return self.calc.constant(self.prover.reduce(term) if term.has("integral") else term)
        try:
            value_at(term, {})
        except NoValue:
            raise Valueless from None
        except Undecided:
            pass
        raise Beyond

    def _moving(self, term: Term) -> Series:
        op, args, calc = term.op, term.args, self.calc
        if op in ("add", "named"):
            return calc.plus(*map(self.series, args))
        if op == "neg":
            return calc.scaled(self.series(args[0]), -1)
        if op == "mul":
            return reduce(calc.times, map(self.series, args))
        if op == "div":
            return calc.over(*map(self.series, args))
        if op == "pow":
            return self._power(*args)
        if op == "piecewise":
            for value, condition in zip(args[::2], args[1::2], strict=True):
                if self.holds(condition):
                    return self.series(value)
            raise Valueless
        if op == "integral" and self.w.value in args[0].free and (found := self._dominated(term)) is not None:
            return found
        # An inner limit is steered by givens on the symbol that w has replaced.
        if op in CALCULUS and not term.has(*OVER_DOMAIN) and (closed := self.prover.reduce(term)) != term:
            return self.series(closed)
        if op == "integral":
            return self._with_moving_ends(term)
        if op in SERIES:
            return self._over_range(term)
        return self._function(term) if op in FUNCTIONS else self._arbitrary(term)

    def _function(self, term: Term) -> Series:
        op, args = term.op, term.args
        if op in ("min", "max"):
            beats = "le" if op == "min" else "ge"
            return self.series(reduce(lambda a, b: a if self.holds(call(beats, a, b)) else b, args))
        if op in ("floor", "ceil"):
            return self._rounded(term)
        if op == "binomial":
            return self._binomial(*args)
        if definition := FUNCTIONS[op].definition:
            return self.series(definition(*args))
        if any(self.w.value in arg.free or not self.prover.defined(arg) for arg in args[:-1]):
            raise Beyond
        argument = self._within_a_turn(args[0]) if op in ("sin", "cos", "tan") else args[-1]
        shape = call(op, *map(folded, args[:-1]), U)
        return of_function(
            shape, self.series(argument), lambda form: self.series(substitute(form, {U.value: argument})), self.calc
        )

    def _within_a_turn(self, angle: Term) -> Term:
        """An angle less the whole turns that it makes as the integer w rises."""
        if self.prover.context[self.w.value].domain.integer:
            for monomial, speed in self.series(angle).terms:
                if monomial == W and is_integer(written(speed / self.calc.field.of(2 * PI)), self.prover):
                    return angle - written(speed) * self.w
        return angle

    def _power(self, base: Term, exponent: Term) -> Series:
        calc, series, raised = self.calc, self.series(base), self.series(exponent)
        fixed = None if self.w.value in exponent.free else calc.field.of(exponent)
        if fixed is not None and fixed.constant is not None and fixed.constant.denominator == 1:
            return calc.whole_power(series, int(fixed.constant))
        sign = calc.sign(series)
        if sign > 0:
            return calc.exp(calc.times(raised, calc.log(series))) if fixed is None else calc.power(series, fixed)
        if not sign:
            if calc.sign(raised) < 0:
                raise Valueless
            return calc.single(1 - calc.sign(raised))
        if not is_integer(exponent, self.prover):
            raise Valueless if fixed is not None and fixed.constant is not None else Beyond
        if fixed is not None:
            return calc.power(series, fixed)
        size = self.series((-base) ** exponent)
        for parity, factor in enumerate((1, -1)):
            if is_integer(written(calc.field.of((exponent + parity) / 2)), self.prover):
                return calc.scaled(size, factor)
        return calc.times(size, BOUNDED)

    def _rounded(self, term: Term) -> Series:
        calc, argument = self.calc, self.series(term.args[0])
        if is_integer(term.args[0], self.prover):
            return argument
        if calc.divergence(argument):
            return calc.plus(argument, BOUNDED)
        _, centre, rest = calc.parts(argument)
        if centre.constant is None:
            raise Beyond
        nudged = centre.constant + (Fraction(calc.sign(rest), 2) if centre.constant.denominator == 1 else 0)
        return calc.single((floor if term.op == "floor" else ceil)(nudged))

    def _binomial(self, top: Term, bottom: Term) -> Series:
        count = rational(bottom)
        if count is not None and count.denominator == 1 and 0 < count <= _LONGEST_WRITTEN_OUT:
            return self.series(over(times(*(top - step for step in range(int(count)))), factorial(int(count))))
        parts = [top + 1, bottom + 1, top - bottom + 1]
        if not all(self.holds(call("gt", part, 0)) for part in parts):
            raise Beyond
        return self.series(call("gamma", parts[0]) / (call("gamma", parts[1]) * call("gamma", parts[2])))

    def _arbitrary(self, term: Term) -> Series:
        if (parts := arbitrary_parts(term)) is None:
            raise Beyond
        function, order, argument = parts
        if self.calc.divergence(self.series(argument)):
            raise Beyond
        _, centre, rest = self.calc.parts(self.series(argument))
        return taylor(
            lambda more: arbitrary_derivative(function, order + more, written(centre)), centre, rest, self.calc
        )

    def _dominated(self, integral: Term) -> Series | None:
        """Term by term, in powers of the one small part through which w enters."""
        body, z, *ends = unfolded(apart(integral, self.prover)).args
        body, parts = with_parts_apart(body, self.w.value, z.value)
        if len(parts) != 1 or self.calc.divergence(self.series(parts[0])):
            return None
        _, centre, rest = self.calc.parts(self.series(parts[0]))
        slopes, field = [substitute(body, {SMALL.value: SMALL + written(centre)})], self.calc.field
        if not is_dominated(call("integral", slopes[0], z, *ends), self.w.value, self.prover):
            return None

        def coefficient(order: int) -> Ratio:
            while len(slopes) <= order:
                if (found := derivative(slopes[-1], SMALL.value)) is None:
                    raise Beyond
                slopes.append(written(field.of(found)))
            there = written(field.of(substitute(slopes[order], {SMALL.value: ZERO})))
            return field.of(self.prover.reduce(call("integral", there, z, *ends)) / factorial(order))

        return self.calc.composed(coefficient, rest)

    def _with_moving_ends(self, integral: Term) -> Series:
        """Taylor's theorem for the integral of a function that is smooth where its ends come to rest."""
        body, x, *ends = apart(integral, self.prover).args
        if self.w.value in body.free:
            raise Beyond
        slopes = [ZERO, body]
        for _ in range(self.calc.length):
            if (found := derivative(slopes[-1], x.value)) is None:
                raise Beyond
            slopes.append(written(self.calc.field.of(found)))
        rests, changes = [], []
        for end in ends:
            if self.w.value not in end.free:
                rests.append(end)
                changes.append(Series())
                continue
            large, centre, rest = self.calc.parts(self.series(end))
            there = between(self.prover, x, written(centre), written(centre))
            if large.terms or not there.defined(body) or slope(body, x.value, there) is None:
                raise Beyond
            rests.append(written(centre))
            changes.append(taylor(lambda order: substitute(slopes[order], {x.value: U}), centre, rest, self.calc))
        return self.calc.plus(self.series(call("integral", body, x, *rests)), self.calc.minus(changes[1], changes[0]))

    def _over_range(self, term: Term) -> Series:
        body, index, lower, upper = term.args
        if term.op == "sum" and self.w.value not in body.free and self.w.value in lower.free | upper.free:
            return self._euler_maclaurin(term)
        if is_series(term) or self.w.value in lower.free | upper.free:
            raise Beyond
        if not all(self.prover.defined(end) and is_integer(end, self.prover) for end in (lower, upper)):
            raise Beyond
        first, last = rational(lower), rational(upper)
        if first is not None and last is not None and last - first < _LONGEST_WRITTEN_OUT:
            members = [substitute(body, {index.value: num(place)}) for place in range(int(first), int(last) + 1)]
            return self.series(Term("add" if term.op == "sum" else "mul", [num(term.op == "product"), *members]))
        if term.op == "product":
            return self.series(call("exp", call("sum", call("log", body), index, lower, upper)))
        return self._summed(term)

    def _euler_maclaurin(self, term: Term) -> Series:
        """A sum with an end that grows, from the integral. As f'' keeps its sign at last, the error is O(f') there."""
        body, k, lower, upper = apart(term, self.prover).args
        is_tail, calc = infinity(upper) > 0, self.calc
        start, end = (ONE, lower) if is_tail else (lower, upper)
        if self.w.value in start.free or infinity(start) or infinity(end) or calc.divergence(self.series(end)) <= 0:
            raise Beyond
        inside = between(self.prover, k, start, OO)
        first = slope(body, k.value, inside) if inside.defined(body) else None
        second = first and slope(first, k.value, inside)
        if first is None or second is None or not all(is_integer(own, self.prover) for own in (start, end)):
            raise Beyond
        if (area := self.prover.reduce(call("integral", body, k, lower, upper))).has("integral"):
            raise Beyond
        # The expansion in a real symbol shows the sign at the points between the integers too.
        real = Expander(
            self.w, self.prover.under(declare=[Variable(self.w.value, Domain.parse(">= 1000"))]), calc.length
        )
        real.calc.sign(real.series(substitute(second, {k.value: self.w})))
        if is_tail and not all(
            real.calc.scale.growth(real.series(substitute(f, {k.value: self.w})).size or ()) < 0 for f in (body, first)
        ):
            raise Beyond
        value, rate = (self.series(substitute(f, {k.value: end})) for f in (body / 2, first))
        return calc.plus(self.series(area), value, calc.times(rate, BOUNDED), Series() if is_tail else BOUNDED)

    def _summed(self, term: Term) -> Series:
        body, index, inside = within_range(term, self.prover)
        try:
            member = Expander(self.w, inside, self.calc.length).series(body)
        except Fork as fork:
            if any(index.value in option.free for option in fork.options):
                raise Beyond from None
            raise
        except Valueless:  # the range may be empty, and a product may have negative factors
            raise Beyond from None
        monomials = [*(monomial for monomial, _ in member.terms), member.remainder or ()]
        if not all(
            index.value not in part.free and self.prover.defined(part) for m in monomials for part in exponents(m)
        ):
            raise Beyond
        # An empty range proves anything, so the order of the monomials is established again outside it.
        totals = (self.calc.field.of(self._total(value, index, term)) for _, value in member.terms)
        return self.calc.gathered(zip(monomials, totals, strict=False), [member.remainder])

    def _total(self, coefficient: Ratio, index: Term, term: Term) -> Term:
        """The sum of a coefficient over the range, term by term and with constant factors in front."""
        ring = coefficient.ring
        moving = {atom for atom in coefficient.atoms() if index.value in ring.atoms[atom].term.free}
        denominator = coefficient.denominator
        groups = coefficient.collected(moving).items()
        parts = [(written(factor / denominator), written(ring.bare(own))) for own, factor in groups]
        if moving & set(denominator.atoms()) or not all(self.prover.defined(factor) for factor, _ in parts):
            parts = [(ONE, written(coefficient))]
        return plus(*(times(factor, self._sum(member, index, term)) for factor, member in parts))

    def _sum(self, member: Term, index: Term, term: Term) -> Term:
        _, own, lower, upper = term.args
        count = plus(upper, times(-1, lower), 1)
        if member == ONE and self.prover.quickly(call("ge", count, 0)):
            return count
        if own.value not in member.free:
            member, index = substitute(member, {index.value: own}), own
        return call("sum", member, index, lower, upper)
