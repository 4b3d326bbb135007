"""The range of one variable, cut where an event or a kink changes the formula that is averaged.

Sound because the pieces leave out nothing but single points of a continuous range, and because a test of the other
symbols that is not settled stays in the result, as a `piecewise`.
"""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, replace

from symderiv.algebra.arithmetic import folded, minus, negative, plus
from symderiv.algebra.operators import NONLOCAL
from symderiv.algebra.substitution import replaced
from symderiv.algebra.term import ONE, TRUE, ZERO, Term, call, conjuncts, infinity, num
from symderiv.functions.record import FALSE
from symderiv.laws.record import is_whole
from symderiv.provers.calculus.cases import Beyond
from symderiv.provers.distributions.formulas import decided
from symderiv.provers.distributions.isolation import Isolation
from symderiv.provers.integrality import is_integer
from symderiv.provers.logic import negation
from symderiv.provers.prover import Prover
from symderiv.provers.scopes import between, counting

KINKS = ("piecewise", "indicator", "abs", "sign", "min", "max")
Then = Callable[["Piece"], Term]


@dataclass(frozen=True)
class Piece:
    """A range of x that is not empty, with what is known of the other symbols."""

    x: Term
    lower: Term
    upper: Term
    discrete: bool
    prover: Prover
    is_certain: bool = True  # no test of the other symbols has been supposed

    @property
    def inside(self) -> Prover:
        if self.discrete:
            return counting(self.prover, self.x, self.lower, self.upper)
        return between(self.prover, self.x, self.lower, self.upper, strict=True)

    def moves(self, term: Term) -> bool:
        return self.x.value in term.free

    def total(self, body: Term, smooth: Callable[[Term, Piece], Term]) -> Term:
        """The sum of `smooth` over the pieces on which the body has no kink."""
        self.prover.budget.spend()
        kink = self._first_kink(body)
        if kink is None:
            return smooth(body, self)
        test, *values = _branches(kink)
        yes, no = (folded(replaced(body, {kink: value})) for value in values)
        return self.when(test, lambda piece: piece.total(yes, smooth), lambda piece: piece.total(no, smooth))

    def when(self, test: Term, yes: Then, no: Then, *, at_root: Callable[[Term, Piece], Term] | None = None) -> Term:
        """`yes` where the test holds, plus `no` elsewhere. `at_root` stands for `yes` at each solution of x = c."""

        def when(test: Term, yes: Then, no: Then) -> Then:
            return lambda piece: piece.when(test, yes, no, at_root=at_root)

        if test.op in ("and", "or"):
            if not test.args:
                return yes(self) if test.op == "and" else no(self)
            rest = when(Term(test.op, test.args[1:]), yes, no)
            return when(test.args[0], *((rest, no) if test.op == "and" else (yes, rest)))(self)
        if test.op == "not":
            return when(test.args[0], no, yes)(self)
        if test.op == "piecewise":
            return when(test.args[1], when(test.args[0], yes, no), when(test.args[2], yes, no))(self)
        if not self.moves(test):
            return self.branch(test, yes, no)
        if test.op == "ne" or test.args[0] != self.x or self.moves(test.args[1]):
            if at_root is None and (truth := decided(test, self.inside)) is not None:
                return yes(self) if truth else no(self)
            return when(Isolation(self.x, self.prover, self.inside, self.discrete).of(test), yes, no)(self)
        if test.op != "eq":
            return self._cut(
                test.op in ("le", "gt"), test.args[1], *((yes, no) if test.op in ("lt", "le") else (no, yes))
            )
        if self.discrete:
            return self._at(test.args[1], yes, no)
        return plus(at_root(test.args[1], self), no(self)) if at_root else no(self)

    def branch(self, test: Term, yes: Then, no: Then) -> Term:
        """By a test that is free of x."""
        if (truth := decided(test, self.prover)) is not None:
            return yes(self) if truth else no(self)
        first, second = (
            then(replace(self, prover=self.prover.under(*conjuncts(case)), is_certain=False))
            for then, case in ((yes, test), (no, negation(test)))
        )
        return first if first == second else call("piecewise", first, test, second, TRUE)

    def _cut(self, inclusive: bool, cut: Term, below: Then, above: Then) -> Term:
        if self.discrete:  # the cut becomes the last integer below
            whole = cut if is_integer(cut, self.prover) else _rounded("floor" if inclusive else "ceil", cut)
            cut = whole if inclusive else minus(whole, ONE)

        def both(piece: Piece) -> Term:
            return plus(below(replace(piece, upper=cut)), above(replace(piece, lower=plus(cut, int(self.discrete)))))

        early = FALSE if infinity(self.lower) else call("lt" if self.discrete else "le", cut, self.lower)
        late = FALSE if infinity(self.upper) else call("ge", cut, self.upper)
        return self.branch(early, above, lambda piece: piece.branch(late, below, both))

    def _at(self, value: Term, yes: Then, no: Then) -> Term:
        whole = value if is_integer(value, self.prover) else _rounded("floor", value)
        around = call("and", call("ge", self.x, whole), call("le", self.x, whole))

        def single(piece: Piece) -> Term:
            return yes(replace(piece, lower=whole, upper=whole))

        if no(replace(self, is_certain=False)) == ZERO:
            ends = [call(op, whole, end) for op, end in (("ge", self.lower), ("le", self.upper)) if not infinity(end)]
            return self.when(Term("and", [is_whole(value), *ends]), single, lambda piece: ZERO)
        return self.branch(is_whole(value), lambda piece: piece.when(around, single, no), no)

    def _first_kink(self, term: Term) -> Term | None:
        """One whose test holds no other. A `piecewise` comes before its values, which it guards."""
        if not self.moves(term) or not term.has(*KINKS):
            return None
        if term.op in NONLOCAL:
            raise Beyond
        inner = term.args[1:2] if term.op == "piecewise" else term.args
        return next(filter(None, map(self._first_kink, inner)), term if term.op in KINKS else None)


def _rounded(op: str, value: Term) -> Term:
    value = folded(value)
    if value.op != "num":
        return call(op, value)
    return num(value.value // 1 if op == "floor" else -(-value.value // 1))


def _branches(kink: Term) -> tuple[Term, Term, Term]:
    """A test, and the value where it holds and where it does not."""
    first, *rest = kink.args
    if kink.op == "indicator":
        return first, ONE, ZERO
    if kink.op == "abs":
        return call("ge", first, 0), first, negative(first)
    if kink.op == "sign":
        return call("gt", first, 0), ONE, negative(call("indicator", call("lt", first, 0)))
    if kink.op == "piecewise":
        if rest[0] == TRUE:
            return TRUE, first, first
        if len(rest) == 1:
            raise Beyond
        return rest[0], first, rest[1] if rest[2] == TRUE else Term("piecewise", rest[1:])
    other = rest[0] if len(rest) == 1 else Term(kink.op, rest)
    if len(rest) > 1:
        return TRUE, call(kink.op, first, other), ZERO
    return call("le" if kink.op == "min" else "ge", first, other), first, other
