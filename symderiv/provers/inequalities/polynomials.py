"""Terms as polynomials in their other parts. These forms use no given, so they hold wherever the term has a value."""

from fractions import Fraction

from symderiv.algebra.arithmetic import over
from symderiv.algebra.term import ONE, Term, fresh
from symderiv.functions.derivative import derivative
from symderiv.provers.identities import writing
from symderiv.provers.identities.form import Form
from symderiv.provers.identities.ratio import NoNormalForm
from symderiv.provers.inequalities.replacement import replaced_pointwise
from symderiv.provers.prover import Memo, Prover

# The search comes back to a term at each depth.
_CLEARED: Memo[Term, tuple[Term, Term]] = Memo()
_FACTORED: Memo[Term, tuple[Fraction, list[tuple[Term, int]]]] = Memo()


def cleared(term: Term, prover: Prover) -> tuple[Term, Term]:
    """An expanded numerator, and a factored denominator that is nowhere zero."""

    def both() -> tuple[Term, Term]:
        value = Form(prover).read(term)
        return writing.expanded(value.numerator), writing.written(value.denominator)

    try:
        return prover.once(_CLEARED, term, both)
    except NoNormalForm:
        return term, ONE


def tidy(term: Term, prover: Prover) -> Term:
    return over(*cleared(term, prover))


def factored(term: Term, prover: Prover) -> tuple[Fraction, list[tuple[Term, int]]]:
    """A constant, and factors with their multiplicities, which are negative in the denominator."""
    try:
        return prover.once(_FACTORED, term, lambda: writing.factored(Form(prover).read(term)))
    except NoNormalForm:
        return Fraction(1), [(term, 1)]


def linear_in(term: Term, part: Term, prover: Prover) -> tuple[Term, Term] | None:
    """The factor and the rest, if the term is `factor * part + rest` with the part in neither."""
    unknown = fresh("part", prover.context.names | term.free)
    general = replaced_pointwise(term, {part: unknown})
    if unknown.value not in general.free or (slope := derivative(general, unknown.value)) is None:
        return None
    factor = tidy(slope, prover)
    rest = tidy(general - factor * unknown, prover)
    return None if unknown.value in factor.free | rest.free else (factor, rest)
