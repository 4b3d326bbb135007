"""Finite sums of matrices.

Sound because a sum is linear, and a factor leaves it, on its own side, only if it is free of the index and the sum is
proved not to be empty.
"""

from collections.abc import Callable

from symderiv.algebra.arithmetic import times
from symderiv.algebra.substitution import substitute
from symderiv.algebra.term import Term
from symderiv.provers.identities.form import Form
from symderiv.provers.identities.index_ranges import IndexRange, index_range
from symderiv.provers.identities.ratio import Ratio
from symderiv.provers.identities.signs import shows
from symderiv.provers.identities.sums import separated
from symderiv.provers.identities.writing import written
from symderiv.provers.matrices.algebra import words
from symderiv.provers.matrices.algebra.alphabet import Alphabet, Letter
from symderiv.provers.matrices.algebra.definiteness import Definiteness, Sign
from symderiv.provers.matrices.algebra.words import Polynomial, Word

Read = Callable[[Form, Term], Polynomial]

_MOST_WRITTEN_OUT = 6


def finite_sum(form: Form, node: Term, read: Read) -> Polynomial:
    alphabet, span = form.part(Alphabet), index_range(form, node)
    shape = alphabet.shapes.of(node)
    if (count := span.length.integer) is not None and count <= _MOST_WRITTEN_OUT:
        places = (written(span.lower + k) for k in range(count))
        return words.added(*(read(form, substitute(node.args[0], {node.args[1].value: k})) for k in places))
    if not shows(form, "gt", span.length):
        return alphabet.letter(node, Letter(node, shape))
    body = read(span.inner, substitute(node.args[0], {node.args[1].value: span.index}))
    return words.added(*(_of_word(span, word, coefficient, read) for word, coefficient in body.items()))


def _of_word(span: IndexRange, word: Word, coefficient: Ratio, read: Read) -> Polynomial:
    inner, form = span.inner.part(Alphabet), span.outer
    moving = [place for place, letter in enumerate(word) if span.index.value in inner.letters[letter // 2].term.free]
    start, end = (moving[0], moving[-1] + 1) if moving else (0, 0)
    one = form.part(Alphabet).alone(())
    before, after = (read(form, inner.spelt(part, span.index)) if part else one for part in (word[:start], word[end:]))
    if not moving:
        return words.scaled(after, form.read(span.node("sum", written(coefficient))))
    parts = []
    for weight, piece in separated(span, coefficient):
        parts.append(words.scaled(_letter(span, word[start:end], piece), form.read(written(weight))))
    return words.multiplied(words.multiplied(before, words.added(*parts)), after)


def _letter(span: IndexRange, word: Word, piece: Ratio) -> Polynomial:
    """The sum of a word shares its letter with the sum of the transposed word."""
    inner, alphabet = span.inner.part(Alphabet), span.outer.part(Alphabet)
    mirror = inner.rules.reduced(inner.alone(words.flipped(word)))
    other = next(iter(mirror)) if len(mirror) == 1 and next(iter(mirror.values())).constant == 1 else None
    chosen = word if other is None else min(word, other)
    term = span.node("sum", times(written(piece), inner.spelt(chosen, span.index)))
    key, shape = (span, chosen, piece.key), alphabet.shapes.of(term)
    is_new, total = key not in alphabet, alphabet.letter(key, Letter(term, shape))
    if is_new and other == word and shape[0] == shape[1]:
        alphabet.equate(total, words.transposed(total))
        if sign := span.inner.part(Definiteness).sign({word: piece}, shape[0]):
            span.outer.part(Definiteness).note(total, shape[0], invertible=sign is Sign.DEFINITE, semidefinite=True)
    return total if chosen == word else words.transposed(total)
