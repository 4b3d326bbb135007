"""Signs and ranges read off a term's structure, the domains and the simple givens.

Sound by interval arithmetic: a term's range holds its value at each point of the context at which it has one.
"""

from __future__ import annotations

from collections.abc import Iterator
from fractions import Fraction
from functools import lru_cache, reduce

from symderiv.algebra.binders import opened
from symderiv.algebra.context import Context, Variable
from symderiv.algebra.domain import REAL, Domain
from symderiv.algebra.linear_form import LinearForm, constant, linear_form
from symderiv.algebra.operators import NEGATED, RANGES, RELATIONS, SERIES
from symderiv.algebra.substitution import substitute
from symderiv.algebra.term import ONE, Term, call, fresh
from symderiv.derivation.step import Step
from symderiv.functions import FUNCTIONS
from symderiv.functions.exponential import real_power
from symderiv.functions.interval import (
    INFINITY,
    LINE,
    NONNEGATIVE,
    NONZERO,
    PI_RANGE,
    POSITIVE,
    SOLUTIONS,
    Interval,
    point,
)
from symderiv.provers.prover import Prover
from symderiv.provers.ranges.reading import is_declared_integer, is_scalar, plain_relations

_AT_LEAST_ONE = Interval(Fraction(1), low_open=False)
_Direction = frozenset[tuple[Term, Fraction]]


def by_signs(relation: Term, prover: Prover) -> Step | None:
    return prover.step("sign analysis", relation) if Ranges.within(prover.context).shows(relation) else None


class Ranges:
    def __init__(self, context: Context) -> None:
        self.context = context
        self._parts: dict[Term, Interval] = {}
        self._combinations: dict[_Direction, Interval] = {}
        self._found: dict[Term, Interval] = {}
        givens = list(plain_relations(*context.givens))
        self._givens = frozenset(givens)
        # Learning a given about a sum looks inside that sum, where it must not be learnt again.
        flat = tuple(given for given in givens if not given.has(*RANGES))
        self._outside_binders = Context(context.variables, flat)
        self._universal = [given for given in givens if given.op == "forall"]
        simple = [given for given in givens if given.op in RELATIONS and is_scalar(given, context)]
        for given in simple + simple[-2::-1]:  # forth and back, so that a chain is followed in either order
            self._learn(given)

    @staticmethod
    @lru_cache(maxsize=256)
    def within(context: Context) -> Ranges:
        return Ranges(context)

    def shows(self, relation: Term) -> bool:
        op, args = relation.op, relation.args
        if relation in self._givens:
            return True
        if op in RELATIONS:
            return is_scalar(relation, self.context) and self.of(args[0] - args[1]).satisfies(op)
        if op == "not" and args[0].op in NEGATED:
            return self.shows(Term(NEGATED[args[0].op], args[0].args))
        if op == "forall":
            body, _, inside = opened(relation, self.context)
            return Ranges.within(inside).shows(body)
        return op in ("and", "or") and (all if op == "and" else any)(map(self.shows, args))

    def of(self, term: Term) -> Interval:
        if term not in self._found:
            form = linear_form(term)
            if form.get(term) == 1 and term != ONE:
                values = self._structural(term).meet(self._parts.get(term, LINE))
                self._found[term] = values.integers() if is_declared_integer(term, self.context) else values
            else:
                self._found[term] = self._of_form(form)
        return self._found[term]

    def _of_form(self, form: LinearForm) -> Interval:
        offset = form.get(ONE, Fraction(0))
        parts = [self.of(part).scaled(factor) for part, factor in form.items() if part != ONE]
        if not parts:
            return point(offset)
        values = reduce(Interval.plus, parts)
        values = values.plus(point(offset)) if offset else values
        if self._combinations:
            direction, scale = _direction(form)
            if direction in self._combinations:
                values = values.meet(self._combinations[direction].scaled(scale).plus(point(offset)))
            if (whole := direction | {(ONE, offset / scale)}) in self._combinations:
                values = values.meet(NONZERO if self._combinations[whole].nonzero else LINE)
        if len(form) == 2 and offset:
            part, factor = next(item for item in form.items() if item[0] != ONE)
            if part.op in ("sym", "idx") and -offset / factor not in self.context[part.value].domain:
                values = values.meet(NONZERO)
        return values

    def _learn(self, given: Term) -> None:
        difference = given.args[0] - given.args[1]
        form, values = linear_form(difference), SOLUTIONS[given.op]
        if is_declared_integer(difference, self.context):
            values = values.integers()
        if constant(difference) is not None:
            return
        for sign in (Fraction(1), Fraction(-1)):
            direction, scale = _direction({part: sign * factor for part, factor in form.items()})
            offset = form.get(ONE, Fraction(0))
            if given.op == "ne" and offset:
                self._combinations[direction | {(ONE, sign * offset / scale)}] = NONZERO
            else:
                bound = (values.plus(point(-offset)) if offset else values).scaled(sign / scale)
                self._combinations[direction] = self._combinations.get(direction, LINE).meet(bound)
        for part in form:
            if part != ONE:
                self._narrow(part, self._solved(part, form, values))
        self._found.clear()

    def _solved(self, part: Term, form: LinearForm, values: Interval) -> Interval:
        """The range of one part of a combination whose own range is known."""
        others = {other: -factor for other, factor in form.items() if other != part}
        return (values.plus(self._of_form(others)) if others else values).scaled(1 / form[part])

    def _narrow(self, part: Term, values: Interval) -> None:
        self._parts[part] = self._parts.get(part, LINE).meet(values)
        if part.op == "abs":
            inner = linear_form(part.args[0])
            for piece in inner:
                if piece != ONE:
                    self._narrow(piece, self._solved(piece, inner, values.hull(values.negated())))

    def _structural(self, term: Term) -> Interval:
        op, args = term.op, term.args
        if op in ("sym", "apply"):
            return _of_domain(self.context[term.value].domain)
        if op == "idx":
            return reduce(Interval.meet, self._instances(term), _of_domain(self.context[term.value].domain))
        if op == "pi":
            return PI_RANGE
        if op == "mul":
            return reduce(Interval.times, (self.of(arg).power(args.count(arg)) for arg in dict.fromkeys(args)))
        if op == "div":
            return self._quotient(*args)
        if op == "pow":
            return self._power(*args)
        if op == "binomial":
            return self._binomial(*args)
        if op in FUNCTIONS:
            values = _function_range(op, *map(self.of, args))
            if definition := FUNCTIONS[op].definition:
                return values.meet(self.of(definition(*args)))
            if op in ("gamma", "factorial") and is_declared_integer(args[0], self.context):
                return values.meet(_AT_LEAST_ONE)
            return values
        if op == "piecewise":
            return reduce(Interval.hull, map(self.of, args[::2]))
        if op in SERIES:
            return self._accumulated(term)
        if op == "integral":
            return self._integral(term)
        if op == "Var" and is_scalar(term, self.context):
            return NONNEGATIVE
        if op == "E" and len(args) == 1 and is_scalar(term, self.context):
            # From the domains alone: a given may hold on one event only.
            return Ranges.within(Context(self.context.variables)).of(args[0])._replace(punctured=False)
        return LINE

    def _instances(self, member: Term) -> Iterator[Interval]:
        """Constant bounds that the givens about all indices put on one member of a family."""
        for given in self._universal:
            bound: list[Term] = []
            while given.op == "forall":
                given, bound = given.args[0], [*bound, given.args[1]]
            for relation in plain_relations(given):
                form = linear_form(relation.args[0] - relation.args[1]) if relation.op in RELATIONS else {}
                parts = [part for part in form if part != ONE]
                if len(parts) == 1 and parts[0].op == "idx" and parts[0].value == member.value:
                    indices = parts[0].args
                    if len(set(indices)) == len(indices) == len(member.args) and set(indices) <= set(bound):
                        yield self._solved(parts[0], form, SOLUTIONS[relation.op])

    def _quotient(self, top: Term, bottom: Term) -> Interval:
        return self.of(top).times(self.of(bottom).reciprocal())

    def _power(self, base: Term, exponent: Term) -> Interval:
        values, fixed = self.of(base), constant(exponent)
        if fixed is not None and fixed.denominator == 1:
            return values.power(int(fixed))
        if values.low >= 0 or fixed is not None:
            return real_power(NONNEGATIVE.meet(values), self.of(exponent))
        size = real_power(values.magnitude(), self.of(exponent))
        return size if is_declared_integer(exponent / 2, self.context) else size.hull(size.negated())

    def _binomial(self, top: Term, bottom: Term) -> Interval:
        if all(self.of(part + 1).positive for part in (top, bottom, top - bottom)):
            return POSITIVE
        counts = (
            is_declared_integer(top, self.context)
            and is_declared_integer(bottom, self.context)
            and self.of(top).low >= 0
        )
        return NONNEGATIVE if counts else LINE

    def _accumulated(self, term: Term) -> Interval:
        body, _, inside = opened(term, self._outside_binders)
        each, (lower, upper) = Ranges.within(inside).of(body), term.args[2:]
        if lower.has("oo") or upper.has("oo"):
            if term.op == "product":
                return NONNEGATIVE if each.low >= 0 else LINE
            count = _AT_LEAST_ONE if upper.op == "oo" and lower.op != "oo" else NONNEGATIVE
        else:
            count = _function_range("max", self.of(upper - lower + 1), point(0))
        if term.op == "sum":
            # The mean of the terms lies in their range, though it may be 0 where none of them is.
            return count.times(each._replace(punctured=False)) if each.low < 0 < each.high else count.times(each)
        size = real_power(each.magnitude(), count)
        return size if each.low >= 0 else size.hull(size.negated())

    def _integral(self, term: Term) -> Interval:
        body, bound, lower, upper = term.args
        if upper.op == "oo" and lower.op != "oo" or lower == -Term("oo") and upper != lower:
            length = POSITIVE
        elif lower.has("oo") or upper.has("oo") or (length := self.of(upper - lower)).low < 0:
            return LINE
        inner = fresh(bound.value, self.context.names | term.free)
        bounds = [call(op, inner, end) for op, end in (("gt", lower), ("lt", upper)) if not end.has("oo")]
        inside = self._outside_binders.declaring(Variable(inner.value, REAL)).assuming(*bounds)
        heights = Ranges.within(inside).of(substitute(body, {bound.value: inner}))
        return length.times(heights._replace(punctured=False))


def _direction(form: LinearForm) -> tuple[_Direction, Fraction]:
    """The combination without its constant, up to a positive factor; and that factor."""
    scale = sum((abs(factor) for part, factor in form.items() if part != ONE), Fraction(0))
    return frozenset((part, factor / scale) for part, factor in form.items() if part != ONE), scale


def _of_domain(domain: Domain) -> Interval:
    low = -INFINITY if domain.lower is None else domain.lower
    high = INFINITY if domain.upper is None else domain.upper
    values = Interval(low, high, domain.lower_open or low == -INFINITY, domain.upper_open or high == INFINITY)
    return values if Fraction(0) in domain else values.meet(NONZERO)


@lru_cache(maxsize=4096)
def _function_range(op: str, *args: Interval) -> Interval:
    return FUNCTIONS[op].range(*args)
