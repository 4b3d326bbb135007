"""Gruntz's algorithm, for limits that turn on terms beyond all orders, as exp(-x) is beside the powers of 1/x.

The term is expanded in its most rapidly varying exponential w alone, and all that varies more slowly stays whole in the
coefficients. Sound because each coefficient, and the constant in each remainder, is then smaller than any power of w,
and larger than its reciprocal unless it is 0. The signs of the coefficients are found in the same way.
"""

from __future__ import annotations

from typing import NamedTuple

from symderiv.algebra.arithmetic import rational, times
from symderiv.algebra.context import Variable
from symderiv.algebra.domain import Domain
from symderiv.algebra.substitution import substitute
from symderiv.algebra.term import ONE, ZERO, Term, call, sym
from symderiv.functions import record_of
from symderiv.functions.special_values import special_value
from symderiv.provers.calculus.cases import Beyond, sign_of
from symderiv.provers.calculus.coefficients import Coefficients
from symderiv.provers.calculus.expansions.expander import Expander
from symderiv.provers.calculus.expansions.series import Arithmetic, Series, TooShort, Valueless
from symderiv.provers.identities import is_zero
from symderiv.provers.identities.ratio import Ratio
from symderiv.provers.identities.writing import size, written
from symderiv.provers.prover import Prover

_W = sym("#fastest")
_LARGE = Domain.parse(">= 1000")
_LENGTHS = (1, 2, 3, 5, 8)
_DIRECT_LENGTHS = (1, 2, 3)
_DEEPEST = 14
# Near any point, the derivatives of these vary no faster than the distance to an end of their domain, or to infinity.
_TAME = frozenset(
    "sym add neg mul div pow exp log sqrt abs sign sin cos atan asin acos asinh atanh polygamma gamma".split()
)


class Asymptote(NamedTuple):
    """A term tends to `lead` if `growth` is 0; else it grows (1) or vanishes (-1), with the sign of `lead`."""

    lead: Term
    growth: int


class Germs:
    """Terms in the real symbol `x`, once that is large enough. Raises `Beyond` for one that is not shown a value."""

    def __init__(self, x: Term, prover: Prover) -> None:
        self.x = x
        self.prover = prover.under(declare=[Variable(x.value, _LARGE), Variable(_W.value, _LARGE)])
        self._known: dict[Term, Asymptote] = {}
        self._depth = 0

    def moves(self, term: Term) -> bool:
        return self.x.value in term.free

    def sign(self, term: Term) -> int:
        return sign_of(self.asymptote(term).lead, self.prover)

    def asymptote(self, term: Term) -> Asymptote:
        if term not in self._known:
            if self._depth == _DEEPEST:
                raise Beyond
            self.prover.budget.spend()
            self._depth += 1
            try:
                self._known[term] = self._directly(term) or self._by_fastest(self._standard(term))
            except Valueless:
                raise Beyond from None
            finally:
                self._depth -= 1
        return self._known[term]

    def _directly(self, term: Term) -> Asymptote | None:
        for length in _DIRECT_LENGTHS:
            expander = Expander(self.x, self.prover, length)
            try:
                first = expander.calc.trimmed(expander.series(term)).terms[:1]
            except TooShort:
                continue
            return Asymptote(written(first[0][1]), expander.calc.scale.growth(first[0][0])) if first else _NOTHING
        return None

    def _standard(self, term: Term) -> Term:
        """An equal term in which all that grows fast is an exponential, or an error function."""
        if not self.moves(term):
            if not self.prover.defined(term):
                raise Beyond
            return term
        if term.op == "log" and term.args[0].op == "gamma" and self._grows(term.args[0].args[0]):
            return call("log", call("gamma", self._standard(term.args[0].args[0])))
        node, function = term.with_args(map(self._standard, term.args)), record_of(term.op)
        op, args = node.op, node.args
        if op == "pow" and self.moves(args[1]):
            return self._standard(call("exp", args[1] * call("log", args[0])))
        if op == "gamma" and self._grows(args[0]):
            return call("exp", call("log", node))
        if op not in _TAME and not _is_error_function(node):
            if (form := function.definition or function.spelling) is None:
                raise Beyond
            return self._standard(form(*args))
        self._require_value(node)
        return special_value(node)

    def _require_value(self, node: Term) -> None:
        op, args = node.op, node.args
        if op == "pow" and (exponent := rational(args[1])) is not None and exponent.denominator == 1:
            is_met = exponent >= 0 or self.sign(args[0]) != 0
        elif op in ("div", "pow"):
            is_met = self.sign(args[1]) != 0 if op == "div" else self.sign(args[0]) > 0
        else:
            tests = record_of(op).domain(*args) if record_of(op).name else ()
            is_met = all(self.sign(test.args[0] - test.args[1]) == (1 if test.op[0] == "g" else -1) for test in tests)
        if not is_met or (op == "polygamma" and rational(args[0]) not in range(30)):
            raise Beyond

    def _grows(self, term: Term) -> bool:
        return self.asymptote(term).growth > 0 and self.sign(term) > 0

    def _by_fastest(self, term: Term) -> Asymptote:
        if is_zero(term, self.prover):
            return _NOTHING
        fastest = self._fastest(term)
        if self.x in fastest:  # what holds for exp(x) holds for x
            return self.asymptote(substitute(term, {self.x.value: call("exp", self.x)}).rewrite(special_value))
        if any(node.op != "exp" for node in fastest):
            raise Beyond
        exponent = min(fastest, key=size).args[0]
        log_w = times(self.sign(exponent), exponent)
        rewritten = self._in_powers(term, {node: self.asymptote(node.args[0] / log_w).lead for node in fastest}, log_w)
        for length in _LENGTHS:
            expander = _InFastest(self, log_w, length)
            try:
                first = expander.calc.trimmed(expander.series(rewritten)).terms[:1]
            except TooShort:
                continue
            if not first:
                return _NOTHING
            coefficient = self.asymptote(written(first[0][1]))
            return Asymptote(coefficient.lead, expander.calc.scale.growth(first[0][0]) or coefficient.growth)
        raise Beyond

    def _fastest(self, term: Term) -> list[Term]:
        """The parts whose logarithms grow fastest, and so are within constant multiples of one another."""
        found = {self.x: call("log", self.x)}
        for node in term.walk():
            is_candidate = self.moves(node) and (node.op == "exp" or _is_error_function(node))
            if is_candidate and self.asymptote(node.args[0]).growth > 0:
                logarithm = node.args[0] if node.op == "exp" else node.args[0] ** 2
                gain = self.asymptote(logarithm / next(iter(found.values()))).growth
                found = {node: logarithm} if gain > 0 else found if gain else found | {node: logarithm}
        return list(found)

    def _in_powers(self, term: Term, powers: dict[Term, Term], log_w: Term) -> Term:
        node = term.with_args(self._in_powers(arg, powers, log_w) for arg in term.args) if self.moves(term) else term
        if term not in powers:
            return node
        rest = written(Coefficients(self.prover).of(node.args[0] - powers[term] * log_w))
        return times(ONE if rest == ZERO else call("exp", rest), _W ** powers[term])


_NOTHING = Asymptote(ZERO, 0)


def _is_error_function(node: Term) -> bool:
    """Phi, or a multiple of it plus a constant. Its derivatives vary as the exponential of its argument's square."""
    spelling = record_of(node.op).spelling
    return node.op == "Phi" or (spelling is not None and spelling(sym("u")).has("Phi"))


class _SlowCoefficients(Coefficients):
    def __init__(self, germs: Germs) -> None:
        super().__init__(germs.prover)
        self.germs = germs

    def sign(self, value: Ratio) -> int:
        return self.germs.sign(written(value)) if self.germs.moves(written(value)) else super().sign(value)

    def is_nonzero(self, value: Ratio) -> bool:
        return self.sign(value) != 0 if self.germs.moves(written(value)) else super().is_nonzero(value)


class _PowersAlone(Arithmetic):
    """Series in powers of w. Its logarithm is a coefficient, and no exponential of a power of it may arise."""

    def __init__(self, field: Coefficients, length: int, log_w: Term) -> None:
        super().__init__(field, length)
        self.log_w = field.of(log_w)

    def log(self, series: Series) -> Series:
        found = super().log(series)
        terms = (
            ((), value * self.log_w) if monomial == ((1, ONE),) else (monomial, value)
            for monomial, value in found.terms
        )
        if found.remainder is not None and self.scale.growth(found.remainder) >= 0:
            raise TooShort
        return self.gathered(terms, [found.remainder])

    def exp(self, series: Series) -> Series:
        large, constant, small = self.parts(series)
        if self.trimmed(large).terms:
            raise Beyond
        return super().exp(self.shifted(small, constant))


class _InFastest(Expander):
    def __init__(self, germs: Germs, log_w: Term, length: int) -> None:
        super().__init__(_W, germs.prover, length, _PowersAlone(_SlowCoefficients(germs), length, log_w))

    def _fixed(self, term: Term) -> Series:
        return self.calc.constant(term)  # each part was shown to have a value when the term was put in standard form
