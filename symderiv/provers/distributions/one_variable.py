"""The mean of a formula over one variable with a named law, all other symbols being held fixed.

Sound because each piece of the range is summed or integrated against the law's density: from the law's record where
the moment is proved to exist, and otherwise by the methods of calculus.
"""

from __future__ import annotations

from dataclasses import dataclass

from symderiv.algebra.arithmetic import folded, minus, plus, times
from symderiv.algebra.linear_form import constant, multiplicands
from symderiv.algebra.substitution import substitute
from symderiv.algebra.term import ONE, ZERO, Term, call, infinity, num, sym
from symderiv.evaluation import NoValue, truth_at
from symderiv.functions import unfolded
from symderiv.functions.derivative import derivative
from symderiv.laws import AUTHORED, Law, law_of
from symderiv.provers.calculus.cases import Beyond
from symderiv.provers.calculus.products import Product, Products
from symderiv.provers.distributions.cuts import KINKS, Piece
from symderiv.provers.distributions.formulas import decided
from symderiv.provers.identities.ratio import NoNormalForm
from symderiv.provers.identities.writing import written
from symderiv.provers.prover import Memo, Prover

_LONGEST_WRITTEN_OUT = 12
_MOST_LOGARITHMS = 4
_WORK_OF_CALCULUS = 400
_ORDER = sym("#order")
# Conditions for a mean to be finite that could not be proved. A search for a point with no value starts from these.
DOUBTS: Memo[Term, None] = Memo()
_TOO_HARD: Memo[Term, None] = Memo()  # sums and integrals that took much work, in vain


class Infinite(Beyond):
    """The mean is not finite, at almost every value of the other symbols."""


def _settled(node: Term) -> Term:
    """A kink whose test is about numbers alone, on its branch."""
    if node.op not in ("indicator", "piecewise") or (test := node.args[node.op == "piecewise"]).free:
        return node
    try:
        truth = truth_at(test, {})
    except NoValue:
        return node
    if truth is None or node.op == "indicator":
        return node if truth is None else num(int(truth))
    return node.args[0] if truth else _settled(node.with_args(node.args[2:])) if node.args[2:] else node


@dataclass(frozen=True)
class Average:
    x: Term
    named: Term
    or_integral: bool = False  # may the result hold a sum or an integral? Then it is also asked whether that diverges

    @property
    def record(self) -> Law:
        return law_of(self.named)

    def of(self, body: Term, prover: Prover) -> Term:
        whole = self._whole(prover)
        return self._term_by_term(body, whole) or whole.total(body, self._smooth)

    def where_zero(self, gap: Term, body: Term, prover: Prover, roots: list[Term]) -> Term:
        """The mean of the body times Dirac's delta at the gap: a sum over the roots, which are added to the list."""
        slope = derivative(gap, self.x.value)
        if slope is None or gap.has(*KINKS):
            raise Beyond

        def at_root(root: Term, piece: Piece) -> Term:
            roots.append(root)
            jacobian = call("abs", slope)
            for sign, size in (("gt", slope), ("lt", -slope)):
                jacobian = size if piece.inside.quickly(call(sign, slope, 0)) else jacobian
            inside = self.record.density(self.x) if self.record.density else call("pdf", self.named, self.x)
            value = self.record.pdf_anywhere(self.x, body * inside / jacobian)
            return substitute(value, {self.x.value: root})

        def everywhere(piece: Piece) -> Term:
            raise Beyond

        return self._whole(prover).when(call("eq", gap, 0), everywhere, lambda piece: ZERO, at_root=at_root)

    def _whole(self, prover: Prover) -> Piece:
        return Piece(self.x, self.record.lower, self.record.upper, self.record.discrete, prover)

    def _is_whole(self, piece: Piece) -> bool:
        return (piece.lower, piece.upper) == (self.record.lower, self.record.upper)

    def _term_by_term(self, body: Term, piece: Piece) -> Term | None:
        if not piece.discrete or infinity(piece.lower) or infinity(piece.upper) or self.record.density is None:
            return None
        steps = constant(piece.upper - piece.lower)
        if steps is None or steps > _LONGEST_WRITTEN_OUT:
            return None
        member = body * self.record.density(self.x)
        members = [substitute(member, {self.x.value: plus(piece.lower, step)}) for step in range(int(steps) + 1)]
        if not all(map(piece.prover.defined, members)):
            raise Beyond
        return folded(plus(*members).rewrite(_settled))

    def _smooth(self, body: Term, piece: Piece) -> Term:
        if body == ZERO:
            return ZERO
        if (found := self._term_by_term(body, piece) or self._by_complement(body, piece)) is not None:
            return found
        if not piece.moves(body) and self.named.value not in AUTHORED:
            return times(body, self._chance(piece))
        if not piece.inside.defined(body):
            return self._by_calculus(body, piece)
        try:
            line = Products(self.x, piece.prover, piece.inside)
            products = line.split(body)
            values = [self._by_record(product, line, piece, alone=len(products) == 1) for product in products]
        except (Beyond, NoNormalForm) as failure:
            if isinstance(failure, Infinite):
                raise
            if not self.or_integral:
                raise Beyond from None
            return self._by_calculus(body, piece)
        rest = [product.term for product, value in zip(products, values, strict=True) if value is None]
        if len(rest) == len(products) or (rest and self.record.standard and self.named.value != "Normal"):
            return self._by_calculus(body, piece) if rest else ZERO
        return plus(*filter(None, values), self._by_calculus(plus(*rest), piece) if rest else ZERO)

    def _by_complement(self, body: Term, piece: Piece) -> Term | None:
        """An upper tail of a count, as the whole less its first few terms."""
        whole = Piece(self.x, self.record.lower, self.record.upper, True, piece.prover, piece.is_certain)
        if not piece.discrete or piece.upper != whole.upper or self._is_whole(piece) or not whole.inside.defined(body):
            return None
        head = self._term_by_term(body, Piece(self.x, whole.lower, minus(piece.lower, ONE), True, piece.prover))
        return head and minus(self._smooth(body, whole), head)

    def _chance(self, piece: Piece) -> Term:
        def cdf(end: Term) -> Term:
            return unfolded(self.record.cdf(end)) if self.record.cdf else call("cdf", self.named, end)

        def up_to_upper(piece: Piece) -> Term:
            return ONE if piece.upper == self.record.upper else cdf(piece.upper)

        start = minus(piece.lower, ONE) if piece.discrete else piece.lower
        return minus(up_to_upper(piece), ZERO if piece.lower == self.record.lower else cdf(start))

    def _by_record(self, product: Product, line: Products, piece: Piece, *, alone: bool) -> Term | None:
        """The mean of a polynomial times x^r log(x)^k, or times exp(t x)."""
        record, x, growth = self.record, self.x, product.growth
        if record.has_moment is None or record.has_mgf is None:
            return None
        order, logarithms = product.powers.get(x, line.number(0)), 0
        for base, exponent in product.without(x).powers.items():
            if base == call("log", x) and exponent.constant in range(1, _MOST_LOGARITHMS + 1):
                logarithms = int(exponent.constant or 0)
            elif not line.moves(base) and piece.prover.quickly(call("gt", base, 0)):
                growth = growth + exponent * line.of(call("log", base))
            else:
                return None
        lowest = line.degree(product.factor.denominator)
        polynomial, exponent_line = line.coefficients(product.factor * line.x**lowest), line.linear(growth)
        if polynomial is None or exponent_line is None or line.moves(order):
            return None
        tilt, order = written(exponent_line[0]), order - lowest
        terms = [(written(order + k), written(weight)) for k, weight in enumerate(polynomial) if not weight.is_zero]
        is_natural = order.is_zero and not logarithms
        if not is_natural and (record.power_mean is None or tilt != ZERO):
            return None
        if self._is_whole(piece):
            for r, weight in terms if tilt == ZERO else terms[-1:]:
                needs = record.has_moment(r) if tilt == ZERO else record.has_mgf(tilt)
                self._require(needs, piece, weight if alone and (tilt == ZERO or len(terms) == 1) else ZERO)
        elif tilt != ZERO or not all(decided(Term("and", record.has_moment(r)), piece.prover) for r, _ in terms):
            return None
        means = [
            self._tilted(int(r.value), tilt, piece) if tilt != ZERO else self._power(r, logarithms, piece)
            for r, _ in terms
        ]
        if None in means:
            return None
        value = plus(*(times(weight, mean) for (_, weight), mean in zip(terms, filter(None, means), strict=True)))
        return times(ONE if exponent_line[1].is_zero else call("exp", written(exponent_line[1])), value)

    def _require(self, needs: tuple[Term, ...], piece: Piece, weight: Term) -> None:
        """Give up unless the mean is finite. With a weight that is not 0, it is that term which decides."""
        prover = piece.prover
        for need in needs:
            if not (decided(need, prover) or prover.proves(need)):
                prover.memo(DOUBTS)[need] = None
                is_sure = piece.is_certain and decided(need, prover) is False and prover.quickly(call("ne", weight, 0))
                raise Infinite if is_sure else Beyond

    def _power(self, r: Term, logarithms: int, piece: Piece) -> Term | None:
        record, is_natural = self.record, r.op == "num" and r.value.denominator == 1 and r.value >= 0
        if logarithms:
            mean = record.power_mean(_ORDER) if record.power_mean and self._is_whole(piece) else None
            for _ in range(logarithms):
                mean = mean and derivative(mean, _ORDER.value)
            return mean and substitute(mean, {_ORDER.value: r})
        if r == ZERO:
            return self._chance(piece)
        whole = (
            record.moment(int(r.value)) if is_natural and record.moment else record.power_mean and record.power_mean(r)
        )
        if self._is_whole(piece) or whole is None:
            return whole
        if record.partial_mean is None:
            return None
        start = ZERO if piece.lower == record.lower else record.partial_mean(r, piece.lower)
        return minus(whole if piece.upper == record.upper else record.partial_mean(r, piece.upper), start)

    def _tilted(self, degree: int, tilt: Term, piece: Piece) -> Term | None:
        mean = self.record.mgf and self.record.mgf(_ORDER)
        for _ in range(degree):
            mean = mean and derivative(mean, _ORDER.value)
        mean = mean and substitute(mean, {_ORDER.value: tilt})
        return mean if mean and piece.prover.defined(mean) else None

    def _by_calculus(self, body: Term, piece: Piece) -> Term:
        record, prover, x = self.record, piece.prover, self.x
        if record.density is None:
            raise Beyond
        whole = call("sum" if piece.discrete else "integral", body * record.density(x), x, piece.lower, piece.upper)
        if self.or_integral and self._diverges(body, whole, piece):
            raise Infinite
        totals = [whole]
        # The calculus knows the normal density as it stands.
        if (
            record.standard
            and self._is_whole(piece)
            and self.named.value != "Normal"
            and record.standard[0] != self.named
        ):
            simpler, onto = law_of(record.standard[0]), record.standard[1]
            assert simpler.density is not None
            moved = substitute(body, {x.value: onto(x)}) * simpler.density(x)
            totals.insert(0, call("integral", moved, x, simpler.lower, simpler.upper))
        # What has only numbers in it is left to quadrature, if it is at all hard.
        work = _WORK_OF_CALCULUS // 4 if self.or_integral and not whole.free else _WORK_OF_CALCULUS
        for total in (total for total in totals if total not in prover.memo(_TOO_HARD)):
            before = prover.budget.left
            with prover.budget.at_most(work):
                value = prover.reduce(total)
                if not value.has(total.op) or (body.has(total.op) and value.op != total.op and prover.defined(value)):
                    return value
            if before >= work and before - prover.budget.left > work // 2:
                prover.memo(_TOO_HARD)[total] = None
        if not self.or_integral:
            raise Beyond
        return whole

    def _diverges(self, body: Term, whole: Term, piece: Piece) -> bool:
        prover, factors = piece.prover, multiplicands(body)
        weight = times(*(factor for factor in factors if not piece.moves(factor)))
        own = whole.with_args([times(*filter(piece.moves, factors), whole.args[0].args[1]), *whole.args[1:]])
        if piece.is_certain and not own.free and prover.quickly(call("ne", weight, 0)):
            with prover.budget.at_most(_WORK_OF_CALCULUS // 2):
                return any(check(own, prover) for toolkit in prover.methods.toolkits for check in toolkit.divergence)
        return False
