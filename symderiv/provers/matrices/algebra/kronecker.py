"""Kronecker products. Sound because they are bilinear, and (A x B)(C x D) = AC x BD wherever AC and BD exist."""

from functools import partial

from symderiv.algebra.shapes import SCALAR, Shape
from symderiv.algebra.term import ONE, Term, call
from symderiv.provers.matrices.algebra import patterns, words
from symderiv.provers.matrices.algebra.alphabet import Alphabet, Letter
from symderiv.provers.matrices.algebra.words import Polynomial, Word

_Factor = tuple[Word, Shape]


def kronecker(alphabet: Alphabet, left: tuple[Polynomial, Shape], right: tuple[Polynomial, Shape]) -> Polynomial:
    alphabet.merged = partial(_merged, alphabet)
    pairs = ((u, a, v, b) for u, a in alphabet.tidy(left[0]).items() for v, b in alphabet.tidy(right[0]).items())
    return words.added(*(words.scaled(_of_words(alphabet, (u, left[1]), (v, right[1])), a * b) for u, a, v, b in pairs))


def _of_words(alphabet: Alphabet, left: _Factor, right: _Factor) -> Polynomial:
    (u, first), (v, second) = left, right
    if SCALAR in (first, second) or not u + v:
        return alphabet.alone(u + v)
    rows, columns = (alphabet.shapes.size(a * b) for a, b in zip(first, second, strict=True))
    if u and v and all(alphabet.letters[letter // 2].term.op == "ones" for letter in u + v):
        return words.multiplied(patterns.ones(alphabet, rows), words.transposed(patterns.ones(alphabet, columns)))
    inner = _factors(alphabet, u[0]) if len(u) == 1 else ()
    if inner:  # it is associative, and is kept nested to the right
        (w, shape), (middle, own) = inner
        rest = _of_words(alphabet, (middle, own), right)
        size = alphabet.shapes.size(own[0] * second[0]), alphabet.shapes.size(own[1] * second[1])
        return kronecker(alphabet, (alphabet.alone(w), shape), (rest, size))
    term = call("kron", alphabet.spelt(u, first[0]), alphabet.spelt(v, second[0]))
    return alphabet.letter(term, Letter(term, (rows, columns), factors=(left, right)))


def _merged(alphabet: Alphabet, word: Word) -> Polynomial | None:
    """The word with one transpose moved into a Kronecker product, or with two neighbours multiplied out."""
    for place, letter in enumerate(word):
        if not (own := _factors(alphabet, letter)):
            continue
        if letter % 2:
            whole = kronecker(alphabet, *((alphabet.alone(w), shape) for w, shape in own))
            return words.between(word[:place], whole, word[place + 1 :])
        if word[place + 1 :] and (after := _fitted(alphabet, word[place + 1], [shape[1] for _, shape in own])):
            return words.between(word[:place], _product(alphabet, own, after), word[place + 2 :])
        if place and (before := _fitted(alphabet, word[place - 1] ^ 1, [shape[0] for _, shape in own])):
            return words.between(word[: place - 1], _product(alphabet, _flipped(before), own), word[place + 1 :])
    return None


def _product(alphabet: Alphabet, left: tuple[_Factor, ...], right: tuple[_Factor, ...]) -> Polynomial:
    return kronecker(
        alphabet, *((alphabet.alone(u + v), (a[0], b[1])) for (u, a), (v, b) in zip(left, right, strict=True))
    )


def _factors(alphabet: Alphabet, letter: int) -> tuple[_Factor, ...]:
    own = alphabet.letters[letter // 2].factors
    return _flipped(own) if letter % 2 else own


def _flipped(factors: tuple[_Factor, ...]) -> tuple[_Factor, ...]:
    return tuple((words.flipped(word), (columns, rows)) for word, (rows, columns) in factors)


def _fitted(alphabet: Alphabet, letter: int, rows: list[Term]) -> tuple[_Factor, ...]:
    """A letter as a Kronecker product of factors with these numbers of rows, if it is one."""
    if [shape[0] for _, shape in _factors(alphabet, letter)] == rows:
        return _factors(alphabet, letter)
    if rows.count(ONE) == 1:
        return tuple(((), SCALAR) if n == ONE else ((letter,), (n, alphabet.rows(letter ^ 1))) for n in rows)
    if alphabet.letters[letter // 2].term.op == "ones" and letter % 2 == 0:
        return tuple((next(iter(patterns.ones(alphabet, size))), (size, ONE)) for size in rows)
    return ()
