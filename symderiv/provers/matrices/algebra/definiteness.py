"""Which polynomials in matrices are invertible, positive semidefinite or positive definite.

Sound because W^T Q W is semidefinite if Q is, and definite if Q is and W is one to one; because so are sums of such;
and by Schur's lemma, that with A definite, [[A, B], [B^T, D]] is as definite as D - B^T A^-1 B.
"""

from collections.abc import Callable, Hashable, Iterator
from enum import IntEnum

from symderiv.algebra.term import ONE, Term
from symderiv.provers.identities.form import Form
from symderiv.provers.identities.ratio import Ratio
from symderiv.provers.matrices.algebra import patterns, structure, words
from symderiv.provers.matrices.algebra.alphabet import Alphabet, Square
from symderiv.provers.matrices.algebra.determinants import determinant
from symderiv.provers.matrices.algebra.inverses import inverse, is_triangular, pivots, schur_complement
from symderiv.provers.matrices.algebra.patterns import Grid
from symderiv.provers.matrices.algebra.words import Polynomial, Word, transposed

_MOST_SQUARES = 4


class Sign(IntEnum):
    UNKNOWN = 0
    SEMIDEFINITE = 1
    DEFINITE = 2


def of_sum(*signs: Sign) -> Sign:
    return max(signs) if all(signs) else Sign.UNKNOWN


class Definiteness:
    def __init__(self, form: Form) -> None:
        self.alphabet = form.part(Alphabet)
        self.alphabet.is_invertible = self.is_invertible
        self._answers: dict[Hashable, tuple[int, int]] = {}
        self._measured = 0  # of the invertible matrices, so many have had their determinants noted
        self._complements: dict[int, list[Square]] = {}

    def note(self, matrix: Polynomial, size: Term, *, invertible: bool, semidefinite: bool) -> None:
        """Take in what is known of a matrix, and what follows for its factors and its blocks."""
        alphabet = self.alphabet
        if invertible and len(matrix) == 1:
            ((word, weight),) = matrix.items()
            alphabet.denominators.append(weight.numerator)
            alphabet.invertible += [(alphabet.alone(part), size) for part in alphabet.square_factors(word, size)]
        elif invertible:
            alphabet.invertible.append((matrix, size))
        if not semidefinite or not matrix:
            return
        alphabet.semidefinite.append((matrix, size))
        if len(sizes := patterns.partition(alphabet, matrix, size)) > 1:
            self._note_blocks(patterns.blocks(alphabet, matrix, sizes, sizes), sizes, invertible)

    def is_invertible(self, matrix: Polynomial, size: Term) -> bool:
        return bool(self._once("invertible", self._is_invertible, matrix, size))

    def sign(self, matrix: Polynomial, size: Term) -> Sign:
        return Sign(self._once("sign", self._sign, matrix, size))

    def of_number(self, value: Ratio) -> Sign:
        if not self.alphabet.shows("ge", value):
            return Sign.UNKNOWN
        return Sign.DEFINITE if self.alphabet.is_nonzero(value) else Sign.SEMIDEFINITE

    def is_one_to_one(self, matrix: Polynomial, rows: Term, columns: Term) -> bool:
        alphabet = self.alphabet
        if len(matrix) == 1 and all(alphabet.is_nonzero(c) and self._is_word_one_to_one(w) for w, c in matrix.items()):
            return True
        if rows == columns:
            return self.is_invertible(matrix, rows)
        square = alphabet.times(transposed(matrix), matrix)
        return alphabet.divides_known(alphabet.number(square)) if columns == ONE else self._is_known(square, columns)

    def semidefinite_matrices(self, size: Term, *, complements: bool) -> list[Polynomial]:
        """Those that are known, from which others are built. Each inverse yields Schur complements too."""
        alphabet = self.alphabet
        found = [(alphabet.alone(), size), *alphabet.semidefinite]
        for place, letter in list(enumerate(alphabet.letters)):
            if letter.inverts is not None and self.sign(letter.inverts, letter.shape[0]):
                found.append((alphabet.alone((2 * place,)), letter.shape[0]))
                if complements and place not in self._complements:
                    self._complements[place] = []
                    self._complements[place] = list(self._shrunken(letter.inverts, place))
                found += self._complements[place] if complements else []
        return [alphabet.tidy(matrix) for matrix, own in found if own == size]

    def _once(self, question: str, answer: Callable[[Polynomial, Term], int], matrix: Polynomial, size: Term) -> int:
        """A question that comes up while it is being answered fails. One that failed is put again if more is known."""
        alphabet, matrix = self.alphabet, self.alphabet.tidy(matrix)
        key = question, size, frozenset((word, weight.key) for word, weight in matrix.items())
        known, facts = self._answers.get(key, (0, 0))
        if known or facts > len(alphabet.invertible) + len(alphabet.semidefinite):
            return known
        alphabet.form.prover.budget.spend()
        self._answers[key] = 0, 10**9
        found = answer(matrix, size)
        self._answers[key] = found, len(alphabet.invertible) + len(alphabet.semidefinite) + 1
        return found

    def _is_known(self, matrix: Polynomial, size: Term) -> bool:
        alphabet = self.alphabet
        options = (own for known, n in alphabet.invertible if n == size for own in (known, transposed(known)))
        ratios = (alphabet.ratio(matrix, option) for option in options)
        return any(ratio is not None and alphabet.is_nonzero(ratio) for ratio in ratios)

    def _is_invertible(self, matrix: Polynomial, size: Term) -> bool:
        alphabet = self.alphabet
        if size == ONE or not matrix:
            return alphabet.is_nonzero(alphabet.number(matrix))
        if self._is_known(matrix, size):
            return True
        (word, weight), *rest = matrix.items()
        parts = alphabet.square_factors(word, size)
        if not rest and (len(parts) != 1 or weight.constant != 1):
            return alphabet.is_nonzero(weight) and all(self.is_invertible(alphabet.alone(p), size) for p in parts)
        letter = alphabet.letters[word[0] // 2] if len(word) == 1 and not rest else None
        if letter and letter.inverts is not None:
            return True
        if letter and letter.factors:
            return all(n == m and self.is_invertible(alphabet.alone(own), n) for own, (n, m) in letter.factors)
        if self.sign(matrix, size) is Sign.DEFINITE:
            return True
        if (found := structure.recurrence(alphabet, matrix)) and alphabet.is_nonzero(found[0][0]):
            return True
        while self._measured < len(alphabet.invertible):
            known, n = alphabet.invertible[self._measured]
            self._measured += 1
            alphabet.denominators.append(determinant(alphabet, alphabet.tidy(known), n).numerator)
        return alphabet.is_nonzero(determinant(alphabet, matrix, size))

    def _is_word_one_to_one(self, word: Word) -> bool:
        """A product of matrices that are is one to one; and so is the last factor of an invertible one."""
        alphabet = self.alphabet
        if not word:
            return True
        letter, size = alphabet.letters[word[0] // 2], alphabet.rows(word[0])
        if word[0] % 2 == 0 and (letter.term.op in ("ones", "unit") or letter.partition):
            return self._is_word_one_to_one(word[1:])
        known = [own for matrix, _ in alphabet.invertible for own in (matrix, transposed(matrix)) if own]
        for cut in range(1, len(word) + 1):
            is_end = any(all(other[-cut:] == word[:cut] for other in matrix) for matrix in known)
            is_square = cut == 1 and size == alphabet.rows(word[0] ^ 1)
            if is_end or (is_square and self.is_invertible(alphabet.alone(word[:1]), size)):
                return self._is_word_one_to_one(word[cut:])
        return False

    def _sign(self, matrix: Polynomial, size: Term) -> Sign:
        alphabet = self.alphabet
        if size == ONE or not matrix or list(matrix) == [()]:
            return self.of_number(alphabet.number(matrix))
        if not alphabet.is_symmetric(matrix):
            return Sign.UNKNOWN
        sign = Sign.UNKNOWN
        for found in self._signs(matrix, size):
            if (sign := max(sign, found)) is Sign.DEFINITE or (sign and self._is_known(matrix, size)):
                return Sign.DEFINITE
        return sign

    def _signs(self, matrix: Polynomial, size: Term) -> Iterator[Sign]:
        """What each test shows of a symmetric matrix."""
        alphabet = self.alphabet
        yield (plain := self._as_squares(matrix, size, _MOST_SQUARES, complements=False))
        if len(sizes := patterns.partition(alphabet, matrix, size)) > 1:
            yield self._of_blocks(patterns.blocks(alphabet, matrix, sizes, sizes), sizes)
            return
        if found := structure.recurrence(alphabet, matrix):
            # A polynomial whose coefficients alternate in sign has no negative root.
            signs = [self.of_number(weight * (-1) ** (len(found[0]) - k + 1)) for k, weight in enumerate(found[0])]
            yield signs[0] if all(signs) else Sign.UNKNOWN
        if plain:
            return
        update = structure.rank_one_update(alphabet, matrix)
        if update and self.sign(update[0], size) is Sign.DEFINITE:
            # One eigenvalue at most changes its sign, and the determinant tells whether it does.
            gain = alphabet.times(update[2], inverse(alphabet, update[0], size), update[1])
            yield self.of_number(alphabet.number(gain) + 1)
        yield self._as_squares(matrix, size, _MOST_SQUARES - 1, complements=True)

    def _of_blocks(self, grid: Grid, sizes: tuple[Term, ...]) -> Sign:
        if len(grid) == 1:
            return self.sign(grid[0][0], sizes[0])
        for k in pivots(self.alphabet, grid, sizes):
            rest = schur_complement(self.alphabet, grid, sizes, k), sizes[:k] + sizes[k + 1 :]
            if (own := self.sign(grid[k][k], sizes[k])) and (sign := self._of_blocks(*rest)):
                return min(own, sign)
        return Sign.UNKNOWN

    def _note_blocks(self, grid: Grid, sizes: tuple[Term, ...], invertible: bool) -> None:
        for k, size in enumerate(sizes):
            self.note(grid[k][k], size, invertible=invertible, semidefinite=True)
        for k, size in enumerate(sizes if sizes[1:] else ()):
            if not is_triangular(grid, k) and self.is_invertible(grid[k][k], size):
                self._note_blocks(
                    schur_complement(self.alphabet, grid, sizes, k), sizes[:k] + sizes[k + 1 :], invertible
                )

    def _as_squares(self, matrix: Polynomial, size: Term, count: int, *, complements: bool) -> Sign:
        """Take off one c W^T Q W after another, each of which cancels a longest word."""
        alphabet = self.alphabet
        if not matrix or not count:
            return Sign.UNKNOWN if matrix else Sign.SEMIDEFINITE
        alphabet.form.prover.budget.spend()
        longest = max(map(len, matrix))
        for word, (before, middle, after, inner) in ((w, split) for w in matrix for split in self._mirrored(w, size)):
            if len(word) < longest:
                continue
            for known in self.semidefinite_matrices(inner, complements=complements):
                weight = alphabet.quotient(matrix[word], known[middle]) if middle in known else None
                if weight is None or not (own := self.of_number(weight)):
                    continue
                for outer in self._outer_factors(matrix, word, len(before + middle)) if after else [alphabet.alone()]:
                    rest = words.subtracted(
                        matrix, words.scaled(alphabet.times(transposed(outer), known, outer), weight)
                    )
                    if word in rest or not (sign := self._as_squares(rest, size, count - 1, complements=complements)):
                        continue
                    is_definite = own is Sign.DEFINITE and self.is_plainly_invertible(known, inner)
                    return Sign.DEFINITE if is_definite and self.is_one_to_one(outer, inner, size) else sign
        return Sign.UNKNOWN

    def is_plainly_invertible(self, matrix: Polynomial, size: Term) -> bool:
        return self.is_invertible(matrix, size) if len(matrix) == 1 else self._is_known(matrix, size)

    def _outer_factors(self, matrix: Polynomial, word: Word, cut: int) -> list[Polynomial]:
        """The end of a word; and before it, the sum of the ends of all words that begin alike, as in a square."""
        alike = {other[cut:]: weight for other, weight in matrix.items() if other[:cut] == word[:cut]}
        shares = {end: self.alphabet.quotient(weight, matrix[word]) for end, weight in alike.items()}
        whole = {end: share for end, share in shares.items() if share is not None}
        return [*([whole] if len(whole) > 1 else []), self.alphabet.alone(word[cut:])]

    def _mirrored(self, word: Word, size: Term) -> Iterator[tuple[Word, Word, Word, Term]]:
        """Each way to write a word as U^T q U, with the size of q."""
        alphabet = self.alphabet
        for length in range(len(word) // 2 + 1):
            before, middle, after = word[:length], word[length : len(word) - length], word[len(word) - length :]
            if before == words.flipped(after) or not alphabet.reduced(
                words.subtracted(alphabet.alone(before), alphabet.alone(words.flipped(after)))
            ):
                yield before, middle, after, alphabet.rows(after[0]) if after else size

    def _shrunken(self, matrix: Polynomial, place: int) -> Iterator[Square]:
        """If C exceeds U^T P U, then P - P U C^-1 U^T P and P^-1 - U C^-1 U^T are semidefinite."""
        alphabet = self.alphabet
        size, matrix = alphabet.letters[place].shape[0], alphabet.tidy(matrix)
        parts: list[tuple[Polynomial, Word, Term]] = []
        parts += [(known, (), size) for known in self.semidefinite_matrices(size, complements=False)]
        parts += [({q: weight}, u, n) for word, weight in matrix.items() for _, q, u, n in self._mirrored(word, size)]
        for part, end, inner in parts:
            outer = alphabet.alone(end)
            excess = words.subtracted(matrix, alphabet.times(transposed(outer), part, outer))
            if (end or excess) and inner != ONE and self.sign(part, inner) and self.sign(excess, size):
                middle = alphabet.times(outer, alphabet.alone((2 * place,)), transposed(outer))
                yield words.subtracted(part, alphabet.times(part, middle, part)), inner
                if self.is_invertible(part, inner):
                    yield words.subtracted(inverse(alphabet, part, inner), middle), inner
