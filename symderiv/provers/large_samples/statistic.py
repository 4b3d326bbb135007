"""A formula in sums, as a power of n times a function of sample means and of 1/sqrt(n).

A summand is multiplied out, and whatever does not depend on its index is taken outside, so centred sums and double sums
become sums over single rows. A sum with a few terms more or fewer than n differs by a bounded amount, which does not
show in the limit, since no leading terms are ever cancelled.
"""

from dataclasses import dataclass
from fractions import Fraction

from symderiv.algebra.arithmetic import plus, power, rational, times
from symderiv.algebra.operators import LOGICAL, NONLOCAL, STATISTICAL
from symderiv.algebra.substitution import substitute
from symderiv.algebra.term import ONE, ZERO, Term, call, num, sym
from symderiv.provers.large_samples.row import Row
from symderiv.provers.moments.polynomial import Polynomial, as_term, collected, expand, single
from symderiv.provers.moments.sums import summands
from symderiv.provers.randomness import Unsupported, variables

SMALL = sym("1/sqrt(n)")
_LOG = sym("log(n)")


@dataclass(frozen=True)
class Scaled:
    """n^degree times the value."""

    degree: Fraction
    value: Term


class Statistic:
    def __init__(self, formula: Term, size: Term, row: Row) -> None:
        self._size, self._row = size, row
        self.summands: dict[str, Term] = {}  # by the symbol for their sample mean, in the row's variables
        self.factors: list[Term] = []  # of those, which need values even if their products drop out
        self.is_exact = True  # does every sum have just n terms?
        self._constants: dict[str, Term] = {}  # a symbol stands for each moment, so that it is plainly constant
        self._depth = 0
        scaled = self._scaled(self._in_means(formula))
        self.degree, self.function = scaled.degree, self._without_logarithm(scaled.value)
        if self.degree < 0:
            self.degree, self.function = Fraction(0), _at_degree(Scaled(self.degree, self.function), Fraction(0))

    def at_limit(self, term: Term) -> Term:
        """With the population mean for each sample mean. Nothing is simplified."""
        means = {name: call("E", summand) for name, summand in self.summands.items()}
        return substitute(term, means | self._constants | {SMALL.value: ZERO})

    def _in_means(self, node: Term) -> Term:
        op, args, premises = node.op, node.args, self._row.premises
        if op in STATISTICAL:
            if variables(node, premises.context) and node.op != "plim":
                return node
            return self._constant(node)
        if (definition := premises.definition(node)) is not None:
            return self._in_means(definition)
        if op in ("sum", "product") and (parts := summands(node)) is not None:
            return (plus if op == "sum" else times)(*map(self._in_means, parts))
        if op == "pow" and args[0].op == "product":
            body, *rest = args[0].args
            return call("exp", self._in_means(args[1] * call("sum", call("log", body), *rest)))
        if op == "log" and args[0].op == "product":
            return self._in_means(call("sum", call("log", args[0].args[0]), *args[0].args[1:]))
        if op == "sum":
            return self._sum(node)
        return self._constant(node) if op in NONLOCAL else node.with_args(map(self._in_means, args))

    def _constant(self, node: Term) -> Term:
        if self._size.value in node.free or variables(node, self._row.premises.context):
            raise Unsupported
        self._constants[name := f"constant {node}"] = self._row.plain(node)
        return sym(name)

    def _sum(self, node: Term) -> Term:
        body, bound, lower, upper = node.args
        first, beyond = rational(lower), rational(collected(upper - self._size, self._row.prover))
        if first is None or beyond is None or first % 1 or beyond % 1:
            raise Unsupported
        self._depth += 1
        index = sym(f"index {self._depth}")
        summand = self._in_means(substitute(body, {bound.value: index}))
        self.is_exact = self.is_exact and beyond - first + 1 == 0

        def factor(part: Term) -> Polynomial:
            self.factors.append(self._of_one_row(part, index))
            return single(part)

        total = []
        for monomial, weight in expand(summand, lambda part: index.value in part.free, factor).items():
            if not monomial:
                total.append(weight * plus(self._size, beyond - first + 1))
            else:
                plain = self._of_one_row(as_term(monomial), index)
                self.summands[name := f"mean of {plain}"] = plain
                total.append(times(weight, self._size, sym(name)))
        return plus(*total)

    def _of_one_row(self, part: Term, index: Term) -> Term:
        row = self._row
        plain = row.without_indices(part)
        members = [node for node in part.walk() if node.op == "idx" and node.value in row.families]
        moves = not plain.free.isdisjoint([index.value, self._size.value, *self.summands])
        if moves or any(member.args != (index,) for member in members) or not row.is_identically_distributed(part):
            raise Unsupported
        return substitute(plain, self._constants)

    def _scaled(self, node: Term) -> Scaled:
        op = node.op
        if node.free.isdisjoint([self._size.value, *self.summands]):
            if any(part.op == "idx" and part.value in self._row.families for part in node.walk()):
                raise Unsupported
            return Scaled(Fraction(0), node)
        if op == "sym":
            return Scaled(Fraction(1), ONE) if node == self._size else Scaled(Fraction(0), node)
        if op in LOGICAL or op in (*NONLOCAL, "idx"):
            raise Unsupported
        parts = [self._scaled(arg) for arg in node.args]
        if op in ("add", "neg", "abs", "min", "max"):
            degree = max(part.degree for part in parts)
            return Scaled(degree, node.with_args(_at_degree(part, degree) for part in parts))
        if op == "mul":
            return Scaled(sum((part.degree for part in parts), Fraction(0)), times(*(part.value for part in parts)))
        first, *rest = parts
        if op == "div":
            return Scaled(first.degree - rest[0].degree, first.value / self._without_logarithm(rest[0].value))
        inner = self._without_logarithm(first.value)
        exponent = Fraction(1, 2) if op == "sqrt" else rational(node.args[1]) if op == "pow" else None
        if exponent is not None:
            return Scaled(first.degree * exponent, node.with_args([inner, *node.args[1:]]))
        if op == "log" and first.degree:
            return Scaled(Fraction(0), num(first.degree) * _LOG + call("log", inner))
        return Scaled(Fraction(0), node.with_args(self._without_logarithm(_at_degree(p, Fraction(0))) for p in parts))

    def _without_logarithm(self, value: Term) -> Term:
        """`log(n)` must cancel, as in a difference of the logarithms of two sums."""
        if _LOG.value not in value.free:
            return value
        if _LOG.value in collected(value, self._row.prover).free:
            raise Unsupported
        return substitute(value, {_LOG.value: ZERO})


def _at_degree(scaled: Scaled, degree: Fraction) -> Term:
    steps = 2 * (degree - scaled.degree)
    if steps < 0 or steps.denominator != 1:
        raise Unsupported
    return scaled.value * power(SMALL, steps) if steps else scaled.value
