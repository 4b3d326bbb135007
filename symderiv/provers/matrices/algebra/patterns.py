"""Matrices with a pattern, as letters with the rules that define them: ones, unit vectors, diagonals and blocks.

A matrix of blocks is the sum of E_i A_ij F_j^T, where E_i holds the columns of the identity that belong to block i.
Then E_i^T E_j is I or 0, and the E_i E_i^T add up to I; all the arithmetic of blocks follows.
"""

from collections.abc import Sequence

from symderiv.algebra.arithmetic import plus
from symderiv.algebra.term import ONE, Term, call
from symderiv.provers.identities.ratio import Ratio
from symderiv.provers.identities.writing import written
from symderiv.provers.matrices.algebra import words
from symderiv.provers.matrices.algebra.alphabet import Alphabet, Letter
from symderiv.provers.matrices.algebra.words import Polynomial, Word, multiplied, transposed
from symderiv.provers.matrices.products import selector

Grid = list[list[Polynomial]]


def ones(alphabet: Alphabet, size: Term) -> Polynomial:
    term = call("ones", size, 1)
    if size == ONE:
        return alphabet.alone()
    if term not in alphabet:
        vector = alphabet.letter(term, Letter(term, (size, ONE)))
        alphabet.equate(multiplied(transposed(vector), vector), {(): alphabet.form.read(size)})
        for sizes in {letter.partition: None for letter in alphabet.letters if letter.partition}:
            _split_ones(alphabet, sizes)
    return alphabet[term]


def unit(alphabet: Alphabet, size: Term, place: Ratio) -> Polynomial:
    term = call("unit", size, written(place))
    if size == ONE:
        return alphabet.alone()
    if term not in alphabet:
        others = _letters(alphabet, "unit", size)
        vector = alphabet.letter(term, Letter(term, (size, ONE)))
        for other in (vector, ones(alphabet, size)):
            alphabet.equate(multiplied(transposed(vector), other), alphabet.alone())
        for known in others:
            if alphabet.is_nonzero(place - alphabet.form.read(known.args[1])):
                alphabet.equate(multiplied(transposed(vector), alphabet[known]), {})
        _scale_units(alphabet, size)
    return alphabet[term]


def diagonal(alphabet: Alphabet, vector: Polynomial, size: Term) -> Polynomial:
    if size == ONE:
        return vector
    return words.added(*(words.scaled(_diagonal(alphabet, word, size), weight) for word, weight in vector.items()))


def selectors(alphabet: Alphabet, sizes: tuple[Term, ...]) -> list[Polynomial]:
    if len(sizes) == 1:
        return [alphabet.alone()]
    total, is_new = alphabet.shapes.size(plus(*sizes)), (sizes, 0) not in alphabet
    letters = [Letter(selector(sizes, k), (total, size), partition=sizes) for k, size in enumerate(sizes)]
    found = [alphabet.letter((sizes, k), letter) for k, letter in enumerate(letters)]
    if is_new:
        for i, left in enumerate(found):
            for j, right in enumerate(found):
                alphabet.equate(multiplied(transposed(left), right), alphabet.alone() if i == j else {})
        alphabet.equate(words.added(*(multiplied(own, transposed(own)) for own in found)), alphabet.alone())
        _split_ones(alphabet, sizes)
    return found


def assembled(alphabet: Alphabet, grid: Grid, heights: tuple[Term, ...], widths: tuple[Term, ...]) -> Polynomial:
    rows, columns = selectors(alphabet, heights), selectors(alphabet, widths)
    placed = (
        (left, block, right)
        for left, row in zip(rows, grid, strict=True)
        for right, block in zip(columns, row, strict=True)
    )
    return alphabet.tidy(words.added(*(multiplied(multiplied(e, block), transposed(f)) for e, block, f in placed)))


def partition(alphabet: Alphabet, polynomial: Polynomial, size: Term) -> tuple[Term, ...]:
    """The sizes of the blocks of rows that a matrix with so many rows shows."""
    starts = (alphabet.letters[word[0] // 2] for word in polynomial if word and word[0] % 2 == 0)
    return next((letter.partition for letter in starts if letter.partition), (size,))


def blocks(alphabet: Alphabet, polynomial: Polynomial, heights: tuple[Term, ...], widths: tuple[Term, ...]) -> Grid:
    rows, columns = selectors(alphabet, heights), selectors(alphabet, widths)
    return [[alphabet.times(transposed(left), polynomial, right) for right in columns] for left in rows]


def _diagonal(alphabet: Alphabet, word: Word, size: Term) -> Polynomial:
    """Diagonal matrices are symmetric, commute, and take the vector of ones to their own."""
    every, first = ones(alphabet, size), alphabet.letters[word[0] // 2]
    if word in every:
        return alphabet.alone()
    if _is_diagonal(alphabet, word[0]):
        return alphabet.times(alphabet.alone(word[:1]), _diagonal(alphabet, word[1:], size))
    term = call("diag", alphabet.spelt(word, size))
    if first.term.op == "unit":
        return multiplied(alphabet.alone(word), transposed(alphabet.alone(word)))
    if term not in alphabet:
        others = [alphabet.alone((k,)) for k in range(0, 2 * len(alphabet.letters), 2) if _is_diagonal(alphabet, k)]
        matrix = alphabet.letter(term, Letter(term, (size, size)))
        alphabet.equate(matrix, transposed(matrix))
        alphabet.equate(multiplied(matrix, every), alphabet.alone(word))
        for other in (other for other in others if alphabet.rows(next(iter(other))[0]) == size):
            alphabet.equate(multiplied(matrix, other), multiplied(other, matrix))
            alphabet.equate(
                alphabet.times(matrix, alphabet.times(other, every)), multiplied(other, alphabet.alone(word))
            )
        _scale_units(alphabet, size)
    return alphabet[term]


def _is_diagonal(alphabet: Alphabet, letter: int) -> bool:
    known = alphabet.letters[letter // 2]
    if known.inverts is not None:
        return all(_is_diagonal(alphabet, other) for word in known.inverts for other in word)
    return known.term.op == "diag"


def _scale_units(alphabet: Alphabet, size: Term) -> None:
    """A diagonal matrix takes a unit vector to a multiple of itself."""
    for matrix in _letters(alphabet, "diag", size):
        for vector in map(alphabet.__getitem__, _letters(alphabet, "unit", size)):
            entry = alphabet.times(transposed(vector), alphabet.times(alphabet[matrix], ones(alphabet, size)))
            alphabet.equate(multiplied(alphabet[matrix], vector), multiplied(vector, entry))


def _split_ones(alphabet: Alphabet, sizes: tuple[Term, ...]) -> None:
    whole = call("ones", alphabet.shapes.size(plus(*sizes)), 1)
    for size, own in zip(sizes, selectors(alphabet, sizes), strict=True) if whole in alphabet else ():
        alphabet.equate(multiplied(transposed(own), alphabet[whole]), ones(alphabet, size))


def _letters(alphabet: Alphabet, op: str, size: Term) -> Sequence[Term]:
    return [letter.term for letter in alphabet.letters if letter.term.op == op and letter.shape[0] == size]
