"""Terms as polynomials in their random factors, with constant terms as coefficients."""

from collections.abc import Callable, Iterable
from functools import lru_cache, reduce
from itertools import groupby

from symderiv.algebra.arithmetic import negative, over, plus, power, rational, times
from symderiv.algebra.context import Context
from symderiv.algebra.term import ONE, ZERO, Term
from symderiv.provers.identities.form import Form
from symderiv.provers.identities.ratio import NoNormalForm
from symderiv.provers.identities.writing import written
from symderiv.provers.prover import Memo, Prover
from symderiv.provers.randomness import Unsupported

Monomial = tuple[Term, ...]  # factors in order, repeated as often as they occur
Polynomial = dict[Monomial, Term]

_HIGHEST_POWER = 16
_MOST_PRODUCTS = 5000
_spelling = lru_cache(maxsize=1 << 12)(str)


def expand(term: Term, varies: Callable[[Term], object], factor: Callable[[Term], Polynomial]) -> Polynomial:
    """Multiply out. `factor` expands each varying part that is no sum, product or power."""

    def visit(node: Term) -> Polynomial:
        op, args = node.op, node.args
        if not varies(node):
            return constant(node)
        if op == "add":
            return total(map(visit, args))
        if op == "neg":
            return {monomial: negative(weight) for monomial, weight in visit(args[0]).items()}
        if op == "mul":
            return reduce(product, map(visit, args))
        if op == "div" and not varies(args[1]):
            return {monomial: over(weight, args[1]) for monomial, weight in visit(args[0]).items()}
        if op == "div":
            return product(visit(args[0]), factor(ONE / args[1]))
        if op == "pow" and (count := rational(args[1])) is not None and count in range(_HIGHEST_POWER + 1):
            return reduce(product, [visit(args[0])] * int(count), constant(ONE))
        return factor(node)

    return visit(term)


_COLLECTED: Memo[tuple[Term, Context], Term] = Memo()


def powers_of(part: Term, term: Term) -> Polynomial:
    """The term as a polynomial in one of its parts, and in whatever else holds that part."""
    return expand(term, lambda node: part in node.walk(), single)


def collected(term: Term, prover: Prover) -> Term:
    """With like terms gathered, by arithmetic alone: a given may hold at just one outcome, or be the one at hand."""
    if not term.args:
        return term
    key, answers = (term, prover.context), prover.memo(_COLLECTED)
    if key not in answers:
        try:
            answers[key] = written(Form(prover).read(term))
        except NoNormalForm:
            answers[key] = term
    return answers[key]


def constant(value: Term) -> Polynomial:
    return {} if value == ZERO else {(): value}


def single(factor: Term) -> Polynomial:
    return {(factor,): ONE}


def total(polynomials: Iterable[Polynomial]) -> Polynomial:
    weights: dict[Monomial, list[Term]] = {}
    for polynomial in polynomials:
        for monomial, weight in polynomial.items():
            weights.setdefault(monomial, []).append(weight)
    return {monomial: weight for monomial, parts in weights.items() if (weight := plus(*parts)) != ZERO}


def product(left: Polynomial, right: Polynomial) -> Polynomial:
    if len(left) * len(right) > _MOST_PRODUCTS:
        raise Unsupported
    return total({ordered(m + n): times(a, b)} for m, a in left.items() for n, b in right.items())


def ordered(factors: Iterable[Term]) -> Monomial:
    return tuple(sorted(factors, key=_spelling))


def without(monomial: Monomial, place: int) -> Monomial:
    return monomial[:place] + monomial[place + 1 :]


def as_term(monomial: Monomial) -> Term:
    return times(*(power(factor, len(list(run))) for factor, run in groupby(monomial)))


def linear(polynomial: Polynomial, value: Callable[[Monomial], Term] = as_term) -> Term:
    """The value of a linear map, from its values on monomials."""
    return plus(*(times(weight, value(monomial)) for monomial, weight in polynomial.items()))
