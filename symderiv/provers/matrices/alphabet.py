"""The matrices that stand as letters, with their shapes and what is known of their products."""

from __future__ import annotations

from collections.abc import Hashable
from dataclasses import dataclass

from symderiv.algebra.arithmetic import plus, times
from symderiv.algebra.shapes import Shape, Shapes
from symderiv.algebra.term import Term, call
from symderiv.provers.identities.form import Form
from symderiv.provers.identities.ratio import Ratio
from symderiv.provers.identities.signs import shows
from symderiv.provers.identities.writing import written
from symderiv.provers.matrices.words import Polynomial, Rules, Word


@dataclass(frozen=True)
class Letter:
    term: Term
    shape: Shape
    inverts: Polynomial | None = None


class Alphabet:
    def __init__(self, form: Form) -> None:
        self.form, self.shapes = form, Shapes(form.prover.context)
        self.letters: list[Letter] = []
        self.rules = Rules(self.is_nonzero)
        self.denominators: list[Ratio] = []
        self._words: dict[Hashable, Word] = {}

    def word(self, key: Hashable, letter: Letter) -> Word:
        """The one-letter word for a key."""
        if key not in self._words:
            self._words[key] = (2 * len(self.letters),)
            self.letters.append(letter)
        return self._words[key]

    def alone(self, word: Word) -> Polynomial:
        return {word: self.form.ring.number(1)}

    def rows(self, letter: int) -> Term:
        return self.shapes.size(self.letters[letter // 2].shape[letter % 2])

    def cuts(self, word: Word, size: Term) -> list[int]:
        """The places in a word, its ends included, at which the inner size is this one."""
        sizes = [*map(self.rows, word), self.rows(word[-1] ^ 1)] if word else []
        return [place for place, own in enumerate(sizes) if own == self.shapes.size(size)]

    def is_nonzero(self, value: Ratio) -> bool:
        if value.constant is not None:
            return not value.is_zero
        factors = [factor for factor, count in value.factors()[1] if count > 0]
        return all(
            any((known.top % factor.top).is_zero() for known in self.denominators) or shows(self.form, "ne", factor)
            for factor in factors
        )

    def spelt(self, word: Word, size: Term) -> Term:
        """A word as a term. `size` is that of the identity, should the word be empty."""
        terms = [self.letters[letter // 2].term for letter in word]
        terms = [call("transpose", term) if letter % 2 else term for letter, term in zip(word, terms, strict=True)]
        return Term("matmul", terms) if len(terms) > 1 else terms[0] if terms else call("identity", size)

    def written(self, polynomial: Polynomial, size: Term) -> Term:
        return plus(*(times(written(coefficient), self.spelt(word, size)) for word, coefficient in polynomial.items()))
