"""Terms as polynomials in their other parts. These forms use no given, so they hold wherever the term has a value."""

from fractions import Fraction

from symderiv.algebra.arithmetic import over
from symderiv.algebra.term import ONE, Term
from symderiv.provers.identities import writing
from symderiv.provers.identities.form import Form
from symderiv.provers.identities.ratio import NoNormalForm
from symderiv.provers.prover import Prover


def cleared(term: Term, prover: Prover) -> tuple[Term, Term]:
    """An expanded numerator, and a factored denominator that is nowhere zero."""
    try:
        value = Form(prover).read(term)
        return writing.expanded(value.numerator), writing.written(value.denominator)
    except NoNormalForm:
        return term, ONE


def tidy(term: Term, prover: Prover) -> Term:
    return over(*cleared(term, prover))


def factored(term: Term, prover: Prover) -> tuple[Fraction, list[tuple[Term, int]]]:
    """A constant, and factors with their multiplicities, which are negative in the denominator."""
    try:
        return writing.factored(Form(prover).read(term))
    except NoNormalForm:
        return Fraction(1), [(term, 1)]
