"""What other methods ask of the normal form. Each term must have a value throughout the prover's context."""

from fractions import Fraction

from symderiv.algebra.term import ONE, Term
from symderiv.provers.identities import writing
from symderiv.provers.identities.form import Form
from symderiv.provers.identities.ratio import NoNormalForm
from symderiv.provers.prover import Prover


def simplified(term: Term, prover: Prover) -> Term:
    """An equal term, tidy and factored."""
    try:
        return writing.written(Form(prover).read(term))
    except NoNormalForm:
        return term


def is_zero(term: Term, prover: Prover) -> bool:
    """Is the term shown to be zero throughout the context?"""
    try:
        return Form(prover).read(term).is_zero
    except NoNormalForm:
        return False


def fraction(term: Term, prover: Prover) -> tuple[Term, Term]:
    """Numerator and denominator, expanded and in lowest terms. The denominator is nowhere zero, but of any sign."""
    try:
        value = Form(prover).read(term)
        return writing.expanded(value.numerator), writing.expanded(value.denominator)
    except NoNormalForm:
        return term, ONE


def factors(term: Term, prover: Prover) -> tuple[Fraction, list[tuple[Term, int]]]:
    """A constant, and factors with their multiplicities, which are negative in the denominator."""
    try:
        return writing.factored(Form(prover).read(term))
    except NoNormalForm:
        return Fraction(1), [(term, 1)]
