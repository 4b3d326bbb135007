"""Determinants, as numbers.

Sound because a determinant is multiplicative over square factors and is unchanged by transposing, and because
det(I + UV) = det(I + VU). Determinants that these laws relate share one atom.
"""

from collections.abc import Hashable, Iterator

from symderiv.algebra.term import ONE, Term, call
from symderiv.provers.identities.form import Form
from symderiv.provers.identities.powers import power
from symderiv.provers.identities.ratio import Ratio
from symderiv.provers.identities.writing import written
from symderiv.provers.matrices.algebra import patterns, structure, words
from symderiv.provers.matrices.algebra.alphabet import Alphabet
from symderiv.provers.matrices.algebra.inverses import inverse, pivots, schur_complement
from symderiv.provers.matrices.algebra.patterns import Grid
from symderiv.provers.matrices.algebra.words import Polynomial, Word

_MOST_TURNS = 12


def determinant(alphabet: Alphabet, matrix: Polynomial, size: Term) -> Ratio:
    form = alphabet.form
    if size == ONE or not matrix:
        return alphabet.trace(matrix, size)
    if len(matrix) > 1:
        closed = _closed(alphabet, matrix, size)
        return _shared(alphabet, matrix, size) if closed is None else closed
    ((word, coefficient),) = matrix.items()
    factors = [_of_word(alphabet, part, size) for part in alphabet.square_factors(word, size)]
    return power(form, coefficient, form.read(size)) * form.product(factors)


def _of_word(alphabet: Alphabet, word: Word, size: Term) -> Ratio:
    form, letter = alphabet.form, alphabet.letters[word[0] // 2]
    if len(word) == 1 and letter.inverts is not None:
        whole = determinant(alphabet, alphabet.tidy(letter.inverts), size)
        alphabet.denominators.append(whole.numerator)
        return whole**-1
    if len(word) == 1 and letter.factors and all(rows == columns for _, (rows, columns) in letter.factors):
        pairs = zip(letter.factors, letter.factors[::-1], strict=True)
        return form.product(
            power(form, determinant(alphabet, alphabet.alone(own), shape[0]), form.read(other[0]))
            for (own, shape), (_, other) in pairs
        )
    if any(
        alphabet.shows("lt", form.read(inner - size))
        for inner in {alphabet.rows(k): None for k in word}
        if inner != size
    ):
        return form.ring.number(0)  # its rank is too low
    return _shared(alphabet, alphabet.alone(word), size)


def _closed(alphabet: Alphabet, matrix: Polynomial, size: Term) -> Ratio | None:
    if len(sizes := patterns.partition(alphabet, matrix, size)) > 1:
        return _of_blocks(alphabet, patterns.blocks(alphabet, matrix, sizes, sizes), sizes)
    if halves := structure.common_factor(alphabet, matrix, size):
        return alphabet.form.product(determinant(alphabet, half, size) for half in halves)
    if (found := _of_two_eigenvalues(alphabet, matrix, size)) is not None:
        return found
    if (update := structure.rank_one_update(alphabet, matrix)) and alphabet.is_invertible(update[0], size):
        base, column, row = update
        gain = alphabet.number(alphabet.times(row, inverse(alphabet, base, size), column))
        return determinant(alphabet, base, size) * (gain + 1)
    return None


def _of_blocks(alphabet: Alphabet, grid: Grid, sizes: tuple[Term, ...]) -> Ratio | None:
    if len(grid) == 1:
        return determinant(alphabet, grid[0][0], sizes[0])
    values = []
    for k in pivots(alphabet, grid, sizes)[: 2 if len(grid) == 2 else 1]:
        rest = _of_blocks(alphabet, schur_complement(alphabet, grid, sizes, k), sizes[:k] + sizes[k + 1 :])
        values += [] if rest is None else [determinant(alphabet, grid[k][k], sizes[k]) * rest]
    return values[0] if values else None


def _of_two_eigenvalues(alphabet: Alphabet, matrix: Polynomial, size: Term) -> Ratio | None:
    """For a I + b W with W^2 = c W: W/c is idempotent, and its rank is its trace."""
    form, rest = alphabet.form, {word: weight for word, weight in matrix.items() if word}
    weight = next(iter(rest.values()))
    shares = {word: alphabet.quotient(own, weight) for word, own in rest.items()}
    shape = {word: share for word, share in shares.items() if share is not None}
    if () not in matrix or len(shape) < len(rest) or structure.recurrence(alphabet, shape) is None:
        return None
    scale = alphabet.ratio(alphabet.times(shape, shape), shape)
    if scale is None or not alphabet.is_nonzero(scale):
        return None
    rank, base = alphabet.trace(shape, size) / scale, matrix[()]
    value = written(base) ** written(form.read(size) - rank) * written(base + weight * scale) ** written(rank)
    return form.read(value) if form.prover.defined(value) else None


def _shared(alphabet: Alphabet, matrix: Polynomial, size: Term) -> Ratio:
    """A multiple of a determinant that was met before, or else a new atom."""
    known = alphabet.form.part(_known)
    forms = list(_forms(alphabet, matrix, size))
    value = next((factor * known[key].current() for factor, key in forms if key in known), None)
    if value is None:
        term = call("det", alphabet.written(matrix, (size, size)))
        place = alphabet.form.place(f"det {forms[0][1]}", (), lambda: term)
        alphabet.determinants[place] = matrix, size
        value = alphabet.form.ring.generator(place)
    for factor, key in forms:
        known.setdefault(key, value / factor)
    return value


def _forms(alphabet: Alphabet, matrix: Polynomial, size: Term) -> Iterator[tuple[Ratio, Hashable]]:
    """Factors that are nowhere 0, each with the key of a matrix whose determinant it takes to this one's."""
    form = alphabet.form
    for own in (matrix, alphabet.tidy(words.transposed(matrix))):
        yield form.ring.number(1), _key(own, size)
        scale = next((own[word] for word in sorted(own) if alphabet.is_nonzero(own[word])), None)
        if scale is not None and scale.constant != 1:
            yield power(form, scale, form.read(size)), _key(words.scaled(own, scale**-1), size)
    parts = [{word: weight} for word, weight in matrix.items()] if len(matrix) > 1 else []
    parts += [known for known, n in alphabet.invertible if n == size and len(known) > 1 and {*known} < {*matrix}]
    for base in [base for base in parts if alphabet.is_invertible(base, size)]:
        factor = determinant(alphabet, base, size)
        alphabet.denominators.append(factor.numerator)
        rest = alphabet.times(inverse(alphabet, base, size), words.subtracted(matrix, base))
        for own in (rest, alphabet.tidy(words.transposed(rest))):
            for turned, inner in _turns(alphabet, own, size):
                yield factor, _key(words.added(alphabet.alone(), turned), inner)


def _turns(alphabet: Alphabet, matrix: Polynomial, size: Term) -> Iterator[tuple[Polynomial, Term]]:
    """VU for UV, for as long as all words begin, or end, with one letter."""
    for end in (0, -1):
        own, inner = matrix, size
        for _ in range(_MOST_TURNS if end or len(matrix) > 1 else 0):
            yield own, inner
            if () in own or len({word[end] for word in own}) != 1:
                break
            cut = end or 1
            inner = alphabet.rows(next(iter(own))[end] ^ (end + 1))
            own = alphabet.tidy({word[cut:] + word[:cut]: weight for word, weight in own.items()})


def _key(matrix: Polynomial, size: Term) -> Hashable:
    return str(size), tuple((word, matrix[word].key) for word in sorted(matrix))


def _known(form: Form) -> dict[Hashable, Ratio]:
    return {}
