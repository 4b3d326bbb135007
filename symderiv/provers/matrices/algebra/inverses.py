"""Inverses of matrices that are known to have one: in closed form, or else as a letter with the rules that define it.

Sound because a part is inverted only if it is shown to be invertible, or must be since the whole is.
"""

from symderiv.algebra.term import ONE, Term, call
from symderiv.provers.identities.ratio import NoNormalForm
from symderiv.provers.matrices.algebra import patterns, structure, words
from symderiv.provers.matrices.algebra.alphabet import Alphabet, Letter
from symderiv.provers.matrices.algebra.kronecker import kronecker
from symderiv.provers.matrices.algebra.patterns import Grid
from symderiv.provers.matrices.algebra.words import Polynomial, Word


def inverse(alphabet: Alphabet, matrix: Polynomial, size: Term) -> Polynomial:
    if not matrix:
        raise NoNormalForm
    if len(matrix) > 1:
        return _of_letter(alphabet, matrix, size) or _closed(alphabet, matrix, size) or _letter(alphabet, matrix, size)
    ((word, coefficient),) = matrix.items()
    alphabet.denominators.append(coefficient.numerator)
    # Square factors of an invertible product are invertible.
    factors = [_of_word(alphabet, part, size) for part in reversed(alphabet.square_factors(word, size))]
    return alphabet.times({(): coefficient**-1}, *factors)


def schur_complement(alphabet: Alphabet, grid: Grid, sizes: tuple[Term, ...], pivot: int) -> Grid:
    """The pivot must be invertible, unless the rest of its row or of its column is 0."""
    rest = [k for k in range(len(grid)) if k != pivot]
    middle = {} if is_triangular(grid, pivot) else inverse(alphabet, grid[pivot][pivot], sizes[pivot])
    return [
        [words.subtracted(grid[i][j], alphabet.times(grid[i][pivot], middle, grid[pivot][j])) for j in rest]
        for i in rest
    ]


def is_triangular(grid: Grid, pivot: int) -> bool:
    rest = [k for k in range(len(grid)) if k != pivot]
    return not any(grid[pivot][k] for k in rest) or not any(grid[k][pivot] for k in rest)


def pivots(alphabet: Alphabet, grid: Grid, sizes: tuple[Term, ...]) -> list[int]:
    """The blocks on the diagonal that have a Schur complement."""
    return [k for k, size in enumerate(sizes) if is_triangular(grid, k) or alphabet.is_invertible(grid[k][k], size)]


def _of_word(alphabet: Alphabet, word: Word, size: Term) -> Polynomial:
    letter = alphabet.letters[word[0] // 2]
    if len(word) == 1 and letter.inverts is not None:
        return words.transposed(letter.inverts) if word[0] % 2 else letter.inverts
    if word == (word[0] & ~1,) and letter.factors and all(rows == columns for _, (rows, columns) in letter.factors):
        return kronecker(alphabet, *((inverse(alphabet, alphabet.alone(w), own[0]), own) for w, own in letter.factors))
    return _of_letter(alphabet, alphabet.alone(word), size) or _letter(alphabet, alphabet.alone(word), size)


def _of_letter(alphabet: Alphabet, matrix: Polynomial, size: Term) -> Polynomial | None:
    for place, letter in enumerate(alphabet.letters):
        if letter.inverts is not None and letter.shape[0] == size:
            for flip, known in enumerate((letter.inverts, words.transposed(letter.inverts))):
                if (ratio := alphabet.ratio(matrix, known)) is not None:
                    alphabet.denominators.append(ratio.numerator)
                    return {(2 * place + flip,): ratio**-1}
    return None


def _closed(alphabet: Alphabet, matrix: Polynomial, size: Term) -> Polynomial | None:
    if len(sizes := patterns.partition(alphabet, matrix, size)) > 1:
        grid = _of_blocks(alphabet, patterns.blocks(alphabet, matrix, sizes, sizes), sizes)
        return None if grid is None else patterns.assembled(alphabet, grid, sizes, sizes)
    if halves := structure.common_factor(alphabet, matrix, size):
        return alphabet.times(*(inverse(alphabet, half, size) for half in halves[::-1]))
    if (update := structure.rank_one_update(alphabet, matrix)) and alphabet.is_invertible(update[0], size):
        # Sherman and Morrison. The divisor is the ratio of the two determinants.
        base = inverse(alphabet, update[0], size)
        column, row = alphabet.times(base, update[1]), alphabet.times(update[2], base)
        divisor = words.added(alphabet.alone(), alphabet.times(update[2], column))
        return words.subtracted(base, alphabet.times(column, inverse(alphabet, divisor, ONE), row))
    if (found := structure.recurrence(alphabet, matrix)) and alphabet.is_nonzero(found[0][0]):
        (constant, *weights), powers = found
        lower = (words.scaled(power, -weight) for power, weight in zip(powers, weights, strict=False))
        return words.scaled(words.added(powers[-1], *lower), constant**-1)
    return None


def _of_blocks(alphabet: Alphabet, grid: Grid, sizes: tuple[Term, ...]) -> Grid | None:
    if len(grid) == 1:
        return [[inverse(alphabet, grid[0][0], sizes[0])]]
    if not (options := pivots(alphabet, grid, sizes)):
        return None
    complements = {k: schur_complement(alphabet, grid, sizes, k) for k in (options if len(grid) == 2 else options[:1])}
    # Of two ways, take the one whose complement has been inverted already.
    known = (k for k, own in complements.items() if len(grid) == 2 and _of_letter(alphabet, own[0][0], sizes[1 - k]))
    pivot = next(known, options[0])
    rest = [k for k in range(len(grid)) if k != pivot]
    if (corner := _of_blocks(alphabet, complements[pivot], tuple(sizes[k] for k in rest))) is None:
        return None
    first = inverse(alphabet, grid[pivot][pivot], sizes[pivot])
    # The inverse is diag(first, 0) + L corner R, where L and R are identities with one more row, or column.
    left = [[_step(alphabet, i, k, first, grid[pivot][k], pivot) for k in rest] for i in range(len(grid))]
    right = [[_step(alphabet, j, k, grid[k][pivot], first, pivot) for j in range(len(grid))] for k in rest]
    result = _product(alphabet, _product(alphabet, left, corner), right)
    result[pivot][pivot] = words.added(result[pivot][pivot], first)
    return result


def _step(alphabet: Alphabet, place: int, other: int, left: Polynomial, right: Polynomial, pivot: int) -> Polynomial:
    if place == pivot:
        return words.scaled(alphabet.times(left, right), -1)
    return alphabet.alone() if place == other else {}


def _product(alphabet: Alphabet, left: Grid, right: Grid) -> Grid:
    return [[words.added(*map(alphabet.times, row, column)) for column in zip(*right, strict=True)] for row in left]


def _letter(alphabet: Alphabet, matrix: Polynomial, size: Term) -> Polynomial:
    scale = min((abs(weight.lead) for weight in matrix.values() if weight.is_polynomial), default=1)
    if scale != 1 and all(weight.is_polynomial and weight.lead % scale == 0 for weight in matrix.values()):
        share = alphabet.form.ring.number(scale) ** -1
        return words.scaled(_letter(alphabet, words.scaled(matrix, share), size), share)
    term = call("inverse", alphabet.written(matrix, (size, size)))
    found = alphabet.letter(term, Letter(term, (size, size), matrix))
    alphabet.invertible.append((matrix, size))
    if alphabet.is_symmetric(matrix):
        alphabet.equate(found, words.transposed(found))
    for left, right in ((found, matrix), (matrix, found)):
        alphabet.equate(alphabet.times(left, right), alphabet.alone())
    return found
