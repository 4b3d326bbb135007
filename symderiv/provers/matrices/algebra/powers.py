"""Powers of a matrix with a symbolic exponent, and their sums. Sound because the powers of one matrix add exponents."""

from symderiv.algebra.term import Term, call
from symderiv.provers.identities.ratio import Ratio
from symderiv.provers.identities.writing import written
from symderiv.provers.matrices.algebra import words
from symderiv.provers.matrices.algebra.alphabet import Alphabet, Letter
from symderiv.provers.matrices.algebra.words import Polynomial

_LONGEST_STEP = 6


def power(alphabet: Alphabet, base: Polynomial, size: Term, exponent: Ratio) -> Polynomial:
    """The exponent is an integer that is never negative."""
    if (count := exponent.integer) is not None and count <= _LONGEST_STEP:
        return alphabet.times(alphabet.alone(), *[base] * count)
    if not words.subtracted(alphabet.times(base, base), base) and alphabet.shows("gt", exponent):
        return base
    term = call("pow", alphabet.written(base, (size, size)), written(exponent))
    if term not in alphabet:
        others = [own.term for own in alphabet.letters if own.term.op == "pow" and own.term.args[0] == term.args[0]]
        found = alphabet.letter(term, Letter(term, (size, size)))
        _commute(alphabet, found, base)
        for other in (own for own in others if own in alphabet):
            step = (exponent - alphabet.form.read(other.args[1])).integer
            if step is not None and abs(step) <= _LONGEST_STEP:
                high, low = (found, alphabet[other]) if step > 0 else (alphabet[other], found)
                alphabet.equate(high, alphabet.times(low, *[base] * abs(step)))
    return alphabet[term]


def geometric_sum(alphabet: Alphabet, node: Term, base: Polynomial, first: Ratio, count: Ratio) -> Polynomial:
    """A sum of so many successive powers, from the first. Times the base less the identity, it telescopes."""
    size = alphabet.shapes.of(node)[0]
    found = alphabet.letter(node, Letter(node, (size, size)))
    ends = (power(alphabet, base, size, exponent) for exponent in (first + count, first))
    gap, step = words.subtracted(*ends), words.subtracted(base, alphabet.alone())
    alphabet.equate(alphabet.times(found, step), gap)
    alphabet.equate(alphabet.times(step, found), gap)
    return found


def _commute(alphabet: Alphabet, found: Polynomial, base: Polynomial) -> None:
    alphabet.equate(alphabet.times(found, base), alphabet.times(base, found))
    if alphabet.is_symmetric(base):
        alphabet.equate(found, words.transposed(found))
