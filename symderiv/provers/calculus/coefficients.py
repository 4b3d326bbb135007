"""Exact arithmetic on the parts of a formula that do not move. Sound because only what is proved non-zero divides."""

from fractions import Fraction
from math import isqrt

from symderiv.algebra.term import Term, call
from symderiv.functions.special_values import special_value
from symderiv.provers.calculus.cases import is_nonzero, sign_of
from symderiv.provers.identities.form import Form
from symderiv.provers.identities.ratio import Ratio
from symderiv.provers.identities.writing import written
from symderiv.provers.prover import Prover

_READS_A_UNIT = 4


class Coefficients:
    """The field of rational functions of the parameters, and of functions of them."""

    def __init__(self, prover: Prover) -> None:
        self.prover = prover
        self._form, self._reads = Form(prover), 0
        self.number = self._form.ring.number

    def of(self, term: Term) -> Ratio:
        """A term that has a value throughout the context."""
        self._reads += 1
        if not self._reads % _READS_A_UNIT:
            self.prover.budget.spend()
        return self.number(term.value) if term.op == "num" else self._form.read(term.rewrite(special_value))

    def function(self, op: str, *arguments: Ratio) -> Ratio:
        return self.of(Term(op, map(written, arguments)))

    def square_root(self, value: Ratio, *, signed: bool = False) -> Term:
        """The root of a positive value, with square factors taken out. If `signed`, it may be the negative root."""
        constant, parts = value.factors()
        whole = Fraction(isqrt(abs(constant.numerator)), isqrt(constant.denominator))
        root = self.number(whole if whole**2 == abs(constant) else 1)
        for part, count in parts:
            if abs(count) > 1 and (signed or self.prover.quickly(call("gt", written(part), 0))):
                root = root * part ** int(count / 2)
        return written(root * self.function("sqrt", value / (root * root)))

    def sign(self, value: Ratio) -> int:
        return sign_of(written(value), self.prover)

    def is_nonzero(self, value: Ratio) -> bool:
        return bool(value.constant) if value.constant is not None else is_nonzero(written(value), self.prover)
