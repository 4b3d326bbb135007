"""The value of a term, as written, at a point: exactly while it is rational, and else as a ball.

Sound because each operation is, and because a ball is replaced by an exact number only when an oracle shows them equal.
"""

from __future__ import annotations

from collections.abc import Callable, Mapping
from fractions import Fraction

from flint import arb, fmpq

from symderiv.algebra.operators import OF_LAW, RELATIONS, SERIES
from symderiv.algebra.term import TRUE, Term, call, is_analytic, is_series, num
from symderiv.evaluation.effort import Effort
from symderiv.evaluation.instantiation import instantiated
from symderiv.evaluation.named_laws import value_of_law
from symderiv.evaluation.operations import OPERATIONS, fraction_near, is_integer, settled
from symderiv.evaluation.outcomes import Infinite, NoValue, Number, OutOfReach, Undecided
from symderiv.evaluation.point import Point
from symderiv.evaluation.quantifier import holds_for_all
from symderiv.functions.derivative import derivative, smoothness

_HOLDS_AT_SIGN = {"eq": (0,), "ne": (-1, 1), "lt": (-1,), "le": (-1, 0), "gt": (1,), "ge": (0, 1)}


class Evaluator:
    """Evaluates at Arb's current precision. Under a binder there is one evaluator for each value of the variable."""

    def __init__(
        self, point: Point, effort: Effort, outer: Evaluator | None = None, known: dict[Term, Number] | None = None
    ) -> None:
        """`known` holds the values found earlier at this point, and is added to."""
        self.point, self.effort, self._outer = point, effort, outer
        self._bound: Mapping[str, Number | Term] = {}
        self._known = {} if known is None else known

    @property
    def is_outermost(self) -> bool:
        return self._outer is None

    def binding(self, values: Mapping[str, Number | Term]) -> Evaluator:
        """An evaluator in which these names have these numbers or constant terms."""
        inner = Evaluator(self.point, self.effort, self)
        inner._bound = values
        return inner

    def value(self, term: Term) -> Number:
        """Raises `NoValue` or `Undecided`."""
        known = self._known.get(term)
        if known is None:
            if self._outer is not None and term.free.isdisjoint(self._bound):
                return self._outer.value(term)
            self.effort.steps -= 1
            if self.effort.steps < 0:
                raise OutOfReach
            known = self._known[term] = self._computed(term)
            if type(known) is fmpq:
                self.effort.steps -= known.height_bits() >> 7  # long numbers are slow
        return known

    def integer(self, term: Term) -> int:
        """The value of an index or a bound."""
        value = self.sharpened(term, self.value(term))
        if not is_integer(value):
            raise NoValue("is not an integer", term)
        return int(value.p)

    def truth(self, relation: Term) -> bool | None:
        """None if its sides have values too close to tell apart. Connectives read from left to right."""
        op, args = relation.op, relation.args
        if op in RELATIONS:
            signs = self._signs(*args)
            verdicts = {side in _HOLDS_AT_SIGN[op] for side in signs}
            return verdicts.pop() if len(verdicts) == 1 else None
        if op == "not":
            inner = self.truth(args[0])
            return None if inner is None else not inner
        if op in ("and", "or"):
            result: bool | None = op == "and"
            for part in args:
                try:
                    holds = self.truth(part)
                except NoValue:
                    if result is None:  # an earlier part may have guarded this one
                        raise Undecided from None
                    raise
                if holds is (op == "or"):
                    return holds
                result = None if holds is None else result
            return result
        if op == "forall":
            return holds_for_all(relation, self)
        raise OutOfReach

    def side(self, term: Term) -> Number:
        """The value of a whole side, which alone may be infinite."""
        try:
            return self.value(term)
        except Infinite as infinite:
            return arb.pos_inf() * infinite.sign

    def sharpened(self, term: Term, value: Number) -> Number:
        """The integer within a ball, if the term is proved equal to it. Every function's edges lie at integers."""
        if self.effort.exact and type(value) is arb and value.rad() < 2**-40 and value.contains_integer():
            # Not `unique_fmpz`, which aborts the process on a ball with a huge exponent.
            integer = 0 if value.contains(0) else round(fraction_near(value))
            if self._equal(term, num(integer)):
                return fmpq(integer)
        return value

    def constant(self, term: Term) -> Term:
        """The term with this point put in. See `instantiation.instantiated`."""
        return instantiated(term, self)

    def symbol(self, name: str) -> Term:
        """The exact value of a scalar or of a bound variable."""
        if name not in self._bound:
            return self.point[name, ()] if self._outer is None else self._outer.symbol(name)
        value = self._bound[name]
        if isinstance(value, arb):
            raise OutOfReach
        return value if isinstance(value, Term) else as_term(value)

    def member(self, term: Term) -> Term:
        return self.point[term.value, tuple(map(self.integer, term.args))]

    def branch(self, piecewise: Term) -> Term:
        for value, condition in zip(piecewise.args[::2], piecewise.args[1::2], strict=True):
            applies = self.truth(condition)
            if applies is None:
                raise Undecided
            if applies:
                return value
        raise NoValue("has no case that applies", piecewise)

    def _computed(self, term: Term) -> Number:
        op = term.op
        if op == "num":
            return fmpq(term.value.numerator, term.value.denominator)
        if op == "sym":
            value = self._bound[term.value] if self._bound else self.point[term.value, ()]
            return self._of_constant(value) if isinstance(value, Term) else value
        if op in OPERATIONS:
            return self._applied(term, OPERATIONS[op])
        if op == "idx":
            return self._of_constant(self.member(term))
        if op == "piecewise":
            return self.value(self.branch(term))
        if op == "indicator":
            return self.value(call("piecewise", 1, term.args[0], 0, TRUE))
        if op == "apply":
            for argument in term.args:
                self.value(argument)
            return self.value(self.point.by_rule(term.value, term.args))
        if op in OF_LAW and term.args[0].op == "law":
            return settled(value_of_law(term, self))
        if op == "at":
            return self._at(term)
        if op == "oo":
            raise Infinite(1)
        if op in SERIES and not is_series(term):
            return self._over_range(term)
        if op == "diff":
            return self._slope(term)
        if is_analytic(term) and self.effort.estimate is not None:
            return self.effort.estimate(term, self)
        if not is_analytic(term) or self.effort.oracle is None:
            raise OutOfReach
        return self.effort.oracle.value(term, self)

    def _slope(self, term: Term) -> Number:
        """By the rule, where its conditions hold at the point."""
        if term.args[1].op != "sym":
            raise OutOfReach
        body, name = self.point.with_functions(term.args[0]), term.args[1].value
        self.value(body)
        slope = derivative(body, name)
        if slope is None:
            raise OutOfReach
        smooth = self.truth(Term("and", smoothness(body, name)))
        if smooth:
            return self.value(slope)
        if smooth is None or self.effort.oracle is None:
            raise Undecided
        return self.effort.oracle.slope_at_kink(term, self)

    def _of_constant(self, constant: Term) -> Number:
        if constant.op == "num":
            return fmpq(constant.value.numerator, constant.value.denominator)
        if constant.free:
            raise OutOfReach
        return self.value(constant)

    def _applied(self, term: Term, operation: Callable[..., Number]) -> Number:
        values = []
        doubt: Undecided | None = None
        for argument in term.args:
            try:
                values.append(self.value(argument))
            except Infinite as infinite:
                doubt = Infinite(-infinite.sign) if term.op == "neg" else OutOfReach()
            except Undecided as undecided:  # a later argument may still show that there is no value
                doubt = undecided
        if doubt is not None:
            raise doubt
        try:
            try:
                return settled(operation(*values))
            except Undecided:
                if not self.effort.exact:
                    raise
            if term.op == "tan" and self._equal(call("cos", *term.args), num(0)):
                raise NoValue("is at a pole")
            return settled(operation(*map(self.sharpened, term.args, values)))
        except NoValue as missing:
            raise NoValue(missing.cause, missing.term or term) from None

    def _over_range(self, term: Term) -> Number:
        body, index, lower, upper = term.args
        first, last = self.integer(lower), self.integer(upper)
        if last - first > self.effort.steps:
            raise OutOfReach
        self.effort.steps -= max(last - first, 0)
        total = fmpq(term.op == "product")
        for place in range(first, last + 1):
            try:
                value = self.binding({index.value: fmpq(place)}).value(body)
            except Infinite:
                raise OutOfReach from None
            total = settled(total * value if term.op == "product" else total + value)
        return total

    def _at(self, term: Term) -> Number:
        body, *pairs = term.args
        values: dict[str, Number | Term] = {}
        for name, value in zip(pairs[::2], pairs[1::2], strict=True):
            values[name.value] = number = self.value(value)
            if type(number) is arb and (self.effort.exact or body.has("limit")):
                values[name.value] = self.constant(value)
        return self.binding(values).value(body)

    def _signs(self, left: Term, right: Term) -> tuple[int, ...]:
        """The signs that `left - right` may have."""
        try:
            a = self.side(left)
        except Undecided:
            self.side(right)
            raise
        b = self.side(right)
        if a < b or a > b or a == b:
            return (-1,) if a < b else (1,) if a > b else (0,)
        if left == right or (self.effort.exact and self._equal(left, right)):
            return (0,)
        return (-1, 0) if a <= b else (0, 1) if a >= b else (-1, 0, 1)

    def _equal(self, left: Term, right: Term) -> bool:
        """Are two terms, which have values here, proved to have the same one?"""
        if self.effort.oracle is None:
            return False
        try:
            left, right = self.constant(left), self.constant(right)
        except Undecided:
            return False
        return left == right or self.effort.oracle.are_equal(left, right)


def as_term(value: fmpq) -> Term:
    return num(Fraction(int(value.p), int(value.q)))
