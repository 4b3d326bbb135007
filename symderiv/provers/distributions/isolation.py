"""A comparison, restated in comparisons of one variable with terms that are free of it.

Sound because each step applies a strictly monotone map to both sides, after tests that settle its direction and that
the other side lies in its range. The tests are read from left to right, so each bound has a value where it is reached.
"""

from dataclasses import dataclass

from symderiv.algebra.arithmetic import minus, negative, over, plus, power, rational, times
from symderiv.algebra.operators import RELATIONS
from symderiv.algebra.substitution import replaced
from symderiv.algebra.term import ONE, PI, TRUE, ZERO, Term, call
from symderiv.functions import FUNCTIONS, record_of
from symderiv.functions.record import FALSE
from symderiv.provers.calculus.cases import Beyond
from symderiv.provers.calculus.polynomials import Polynomials
from symderiv.provers.identities.writing import written
from symderiv.provers.integrality import is_integer
from symderiv.provers.prover import Prover

_MIRRORED = {"lt": "gt", "le": "ge", "gt": "lt", "ge": "le", "eq": "eq"}
_ARITHMETIC = ("add", "neg", "mul", "div")


@dataclass(frozen=True)
class Isolation:
    x: Term
    prover: Prover  # of the other symbols
    inside: Prover  # and of x, within its range
    discrete: bool  # if not, single values of x may be lost

    def of(self, relation: Term) -> Term:
        left, right = relation.args
        if relation.op not in RELATIONS:
            raise Beyond
        if relation.op == "ne":
            return call("not", self.of(call("eq", left, right)))
        if self._moves(right):
            return self._solved(minus(left, right), relation.op, ZERO)
        return self._solved(left, relation.op, right)

    def _moves(self, term: Term) -> bool:
        return self.x.value in term.free

    def _solved(self, u: Term, op: str, bound: Term) -> Term:
        self.prover.budget.spend()
        moving = [arg for arg in u.args if self._moves(arg)]
        fixed = [arg for arg in u.args if not self._moves(arg)]
        if u == self.x or not moving:
            return call(op, u, bound)
        if u.op == "neg":
            return self._solved(moving[0], _MIRRORED[op], negative(bound))
        if u.op == "add" and len(moving) == 1:
            return self._solved(moving[0], op, minus(bound, plus(*fixed)))
        if u.op == "mul" and len(moving) == 1:
            return self._scaled(times(*fixed), moving[0], op, bound)
        if u.op == "div" and not self._moves(u.args[1]):
            return self._by_sign(u.args[1], u.args[0], op, times(bound, u.args[1]), FALSE)
        if u.op in _ARITHMETIC:
            return self._rational(minus(u, bound), op)
        if u.op == "pow" and len(moving) == 1:
            if self._moves(u.args[0]):
                return self._power(u.args[0], u.args[1], op, bound)
            if self.prover.quickly(call("gt", u.args[0], 0)):
                return self._solved(call("exp", u.args[1] * call("log", u.args[0])), op, bound)
        if u.op == "sqrt":
            return self._power(moving[0], over(1, 2), op, bound)
        if u.op == "abs":
            return self._size(moving[0], op, bound)
        if u.op in ("floor", "ceil"):
            return self._rounded(u, op, bound)
        return self._inverted(u, op, bound)

    def _scaled(self, factor: Term, u: Term, op: str, bound: Term) -> Term:
        return self._by_sign(factor, u, op, over(bound, factor), call(op, 0, bound))

    def _by_sign(self, sign: Term, u: Term, op: str, bound: Term, at_zero: Term) -> Term:
        """`u op bound` where the sign is positive, and the mirrored relation where it is negative."""
        for test, own in (("gt", op), ("lt", _MIRRORED[op])):
            if self.inside.quickly(call(test, sign, 0)):
                return self._solved(u, own, bound)
        if op == "eq":
            return _either(call("ne", sign, 0), self._solved(u, op, bound), at_zero)
        below = _either(call("lt", sign, 0), self._solved(u, _MIRRORED[op], bound), at_zero)
        return _either(call("gt", sign, 0), self._solved(u, op, bound), below)

    def _rational(self, gap: Term, op: str) -> Term:
        """The gap is a ratio of polynomials in one part that moves, with a numerator of degree 2 at most."""
        parts = list(dict.fromkeys(self._parts(gap)))
        if len(parts) != 1:
            raise Beyond
        line, back = Polynomials(self.x, self.prover, self.inside), {self.x: parts[0]}
        marked = replaced(gap, {parts[0]: self.x}) if parts[0] != self.x else gap
        value = line.of(marked)
        coefficients = line.coefficients(value.numerator)
        if coefficients is None or len(coefficients) > 3:
            raise Beyond
        constant, slope, bend = (*map(written, coefficients), ZERO, ZERO)[:3]
        if bend == ZERO:
            top, bound = times(slope, parts[0]), negative(constant)
        elif self.prover.quickly(call("ne", bend, 0)):
            shift = written(coefficients[1] / (coefficients[2] * 2))
            top, bound = bend * plus(parts[0], shift) ** 2, minus(times(bend, power(shift, 2)), constant)
        else:
            raise Beyond
        return self._by_sign(replaced(written(value.denominator), back), top, op, bound, FALSE)

    def _parts(self, term: Term) -> list[Term]:
        count = rational(term.args[1]) if term.op == "pow" else None
        if term.op in _ARITHMETIC or (count is not None and count.denominator == 1):
            return [part for arg in term.args for part in self._parts(arg)]
        return [term] if self._moves(term) else []

    def _power(self, base: Term, exponent: Term, op: str, bound: Term) -> Term:
        count, root = rational(exponent), power(bound, over(1, exponent))
        root = call("sqrt", bound) if count == 2 else root
        if count is not None and count.denominator == 1 and not self.inside.quickly(call("ge", base, 0)):
            if count <= 0:
                return self._rational(minus(ONE / power(base, -count), bound), op)
            if count % 2:
                return self._solved(base, op, call("sign", bound) * call("abs", bound) ** (1 / count))
            return self._of_size(op, bound, self._size(base, op, root))
        if not self.inside.quickly(call("ge", base, 0)) and count is None:
            raise Beyond
        if self.prover.quickly(call("gt", exponent, 0)):
            return self._of_size(op, bound, self._solved(base, op, root))
        if self.prover.quickly(call("lt", exponent, 0)):
            return _either(call("gt", bound, 0), self._solved(base, _MIRRORED[op], root), _exceeds(op))
        raise Beyond

    def _size(self, u: Term, op: str, bound: Term) -> Term:
        sides = self._solved(u, op, bound), self._solved(u, _MIRRORED[op], negative(bound))
        return self._of_size(op, bound, Term("and" if op in ("lt", "le") else "or", sides))

    def _of_size(self, op: str, bound: Term, relation: Term) -> Term:
        """For a left side that is never negative."""
        return _either(call("ge" if self.discrete else "gt", bound, 0), relation, _exceeds(op))

    def _rounded(self, u: Term, op: str, bound: Term) -> Term:
        if op == "eq":
            return call("and", self._rounded(u, "ge", bound), self._rounded(u, "le", bound))
        # The greatest integer that lies on the lower side.
        is_inclusive = op in ("le", "gt")
        whole = bound if is_integer(bound, self.prover) else call("floor" if is_inclusive else "ceil", bound)
        last = minus(whole, int(not is_inclusive))
        below = self._solved(u.args[0], "lt", plus(last, 1)) if u.op == "floor" else self._solved(u.args[0], "le", last)
        return below if op in ("lt", "le") else call("not", below)

    def _inverted(self, u: Term, op: str, bound: Term) -> Term:
        record = record_of(u.op)
        if u.op == "tan" and self.inside.proves(call("lt", call("abs", u.args[0]), PI / 2)):
            return self._solved(u.args[0], op, call("atan", bound))
        if len(u.args) != 1 or not record.is_monotone or record.inverse is None or FUNCTIONS[record.inverse].poles:
            raise Beyond
        solved = self._solved(u.args[0], op if record.direction > 0 else _MIRRORED[op], call(record.inverse, bound))
        if not (in_range := FUNCTIONS[record.inverse].domain(bound)):
            return solved
        if not self.prover.defined(typical := u.with_args([ZERO])):
            raise Beyond
        return _either(Term("and", in_range), solved, call(op, typical, bound))


def _either(test: Term, then: Term, otherwise: Term) -> Term:
    """A relation by cases. It stands only in what `cuts` reads."""
    return call("piecewise", then, test, otherwise, TRUE)


def _exceeds(op: str) -> Term:
    """The truth of the comparison, where its left side is the greater."""
    return TRUE if op in ("gt", "ge") else FALSE


def inverse(subject: Term, x: Term, value: Term, prover: Prover) -> Term | None:
    """What x is, given that the subject has this value. None unless each step is one to one."""
    while subject != x:
        places = [place for place, arg in enumerate(subject.args) if x.value in arg.free]
        if len(places) != 1:
            return None
        others, record = [arg for arg in subject.args if x.value not in arg.free], record_of(subject.op)
        if subject.op in ("add", "neg"):
            value = minus(value, plus(*others)) if others else negative(value)
        elif subject.op == "div" and places == [0]:
            value = times(value, others[0])
        elif subject.op in ("mul", "div") and prover.quickly(call("ne", times(*others), 0)):
            value = over(value, times(*others)) if subject.op == "mul" else others[0] / value
        elif subject.op == "sqrt":
            value = value**2
        elif record.is_monotone and record.inverse and not others:
            value = call(record.inverse, value)
        else:
            return None
        subject = subject.args[places[0]]
    return value
