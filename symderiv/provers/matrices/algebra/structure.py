"""Structure in a square matrix that gives away its inverse, its determinant and its signs.

Each finding is an identity between polynomials, whose coefficients are shown to have values.
"""

from symderiv.algebra.term import ONE, Term
from symderiv.provers.identities.ratio import Ratio
from symderiv.provers.matrices.algebra import words
from symderiv.provers.matrices.algebra.alphabet import Alphabet
from symderiv.provers.matrices.algebra.words import Polynomial, Word

_HIGHEST_DEGREE = 4
_MOST_WORDS = 12


def rank_one_update(alphabet: Alphabet, matrix: Polynomial) -> tuple[Polynomial, Polynomial, Polynomial] | None:
    """A base, a column u and a row v such that the matrix is base + u v."""
    table: dict[tuple[Word, Word], Ratio] = {}
    for word, weight in matrix.items():
        if cuts := alphabet.cuts(word, ONE):
            table[word[: cuts[0]], word[cuts[0] :]] = weight
    if not table or len(table) == len(matrix):
        return None
    (top, first), pivot = min(table.items(), key=lambda item: item[1].constant is None)
    column = {u: weight for (u, v), weight in table.items() if v == first}
    shares = {v: alphabet.quotient(weight, pivot) for (u, v), weight in table.items() if u == top}
    row = {v: share for v, share in shares.items() if share is not None}
    base = words.subtracted(matrix, words.multiplied(column, row))
    if any(alphabet.cuts(word, ONE) for word in base):  # of higher rank: take off one word
        column, row = {top: pivot}, alphabet.alone(first)
        base = words.subtracted(matrix, words.multiplied(column, row))
    return base, column, row


def recurrence(alphabet: Alphabet, matrix: Polynomial) -> tuple[list[Ratio], list[Polynomial]] | None:
    """Numbers c_k and powers M^k, from k = 0, such that the next power is the sum of the c_k M^k.

    So every eigenvalue is a root of that polynomial.
    """
    if not matrix or len(matrix) > _MOST_WORDS:
        return None
    one, longest = alphabet.form.ring.number(1), max(map(len, matrix))
    powers: list[Polynomial] = [alphabet.alone()]
    # Each row is a combination of the powers, with its weights filed under the words (-1,), (-2,), ...
    rows: list[tuple[Word, Polynomial]] = [((), {(): one, (-1,): one})]
    for degree in range(1, _HIGHEST_DEGREE + 1):
        power = alphabet.times(powers[-1], matrix)
        if len(power) > _MOST_WORDS or any(len(word) > longest for word in power):
            return None
        row = power | {(-degree - 1,): one}
        for lead, other in rows:
            row = words.subtracted(row, words.scaled(other, row[lead] / other[lead])) if lead in row else row
        left = [word for word in row if min(word, default=0) >= 0]
        if not left:
            weights = [-row.get((-k - 1,), one * 0) for k in range(degree)]
            return (weights, powers) if all(alphabet.is_nonzero(weight.denominator) for weight in weights) else None
        rows.append((max(left), row))
        powers.append(power)
    return None


def common_factor(alphabet: Alphabet, matrix: Polynomial, size: Term) -> tuple[Polynomial, Polynomial] | None:
    """Two square matrices of which this sum is the product, one of them a word."""
    for flip in (False, True):
        own = words.transposed(matrix) if flip else matrix
        firsts = {tuple(alphabet.square_factors(word, size)[:1]) for word in own}
        if len(firsts) == 1 and (first := next(iter(firsts))):
            left, right = alphabet.alone(first[0]), {word[len(first[0]) :]: weight for word, weight in own.items()}
            return (
                (alphabet.tidy(words.transposed(right)), alphabet.tidy(words.transposed(left)))
                if flip
                else (left, right)
            )
    return None
