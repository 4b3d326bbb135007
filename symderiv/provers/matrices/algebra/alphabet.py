"""The matrices that stand as letters, with their shapes and what is known of their products.

A 1 by 1 product is a number, and moves into its word's coefficient as a trace. That is sound because a trace is linear,
and unchanged by rotating or transposing a product.
"""

from __future__ import annotations

from collections.abc import Callable, Hashable
from dataclasses import dataclass
from itertools import pairwise

from symderiv.algebra.arithmetic import over, times
from symderiv.algebra.shapes import Shape, is_matrix_name
from symderiv.algebra.substitution import substitute
from symderiv.algebra.term import ONE, Term, call, fresh
from symderiv.provers.identities.form import Form
from symderiv.provers.identities.ratio import Ratio
from symderiv.provers.identities.signs import shows
from symderiv.provers.identities.writing import written
from symderiv.provers.matrices.algebra import words
from symderiv.provers.matrices.algebra.words import Polynomial, Rules, Word
from symderiv.provers.matrices.products import Products, identity

# A square matrix and its size, which an empty word would not show.
Square = tuple[Polynomial, Term]


@dataclass(frozen=True)
class Letter:
    term: Term
    shape: Shape
    inverts: Polynomial | None = None
    factors: tuple[tuple[Word, Shape], ...] = ()  # of a Kronecker product
    partition: tuple[Term, ...] = ()  # the sizes of the blocks of which it selects one


class Alphabet:
    def __init__(self, form: Form) -> None:
        self.form, self.shapes = form, Products(form.prover.context)
        self.letters: list[Letter] = []
        self.rules = Rules(self.is_nonzero, form.prover.budget)
        self.denominators: list[Ratio] = []  # numbers that are known not to be 0
        self.invertible: list[Square] = []
        self.semidefinite: list[Square] = []
        self.traces: dict[int, Word] = {}  # by the place of their atoms
        self.determinants: dict[int, Square] = {}
        # These two rest on modules that rest on this one, and so are handed in.
        self.is_invertible: Callable[[Polynomial, Term], bool] = lambda polynomial, size: False
        self.merged: Callable[[Word], Polynomial | None] | None = None
        self._words: dict[Hashable, Word] = {}
        self._signs: dict[tuple[str, str], bool] = {}

    def __contains__(self, key: Hashable) -> bool:
        return key in self._words

    def __getitem__(self, key: Hashable) -> Polynomial:
        return self.alone(self._words[key])

    def letter(self, key: Hashable, letter: Letter) -> Polynomial:
        """The one-letter word for a key."""
        if key not in self._words:
            self._words[key] = (2 * len(self.letters),)
            self.letters.append(letter)
        return self[key]

    def alone(self, word: Word = ()) -> Polynomial:
        return {word: self.form.ring.number(1)}

    def rows(self, letter: int) -> Term:
        return self.shapes.size(self.letters[letter // 2].shape[letter % 2])

    def cuts(self, word: Word, size: Term) -> list[int]:
        """The places in a word, its ends included, at which the inner size is this one."""
        sizes, size = [*map(self.rows, word), self.rows(word[-1] ^ 1)] if word else [], self.shapes.size(size)
        return [place for place, own in enumerate(sizes) if own == size]

    def square_factors(self, word: Word, size: Term) -> list[Word]:
        return [word[start:end] for start, end in pairwise(self.cuts(word, size))]

    def equate(self, left: Polynomial, right: Polynomial) -> None:
        self.rules.assume_zero(words.subtracted(left, right))

    def reduced(self, polynomial: Polynomial) -> Polynomial:
        polynomial = self.rules.reduced(polynomial)
        for word in polynomial if self.merged else ():
            if self.merged and (other := self.merged(word)) is not None:
                change = words.scaled(words.subtracted(other, self.alone(word)), polynomial[word])
                return self.reduced(words.added(polynomial, change))
        return polynomial

    def tidy(self, polynomial: Polynomial) -> Polynomial:
        """Apply the rules, and move each 1 by 1 product into its word's coefficient."""
        reduced, terms = self.reduced(polynomial), []
        for word, coefficient in reduced.items():
            if len(cuts := self.cuts(word, ONE)) > 1:
                coefficient *= self._trace_of_word(word[cuts[0] : cuts[-1]], ONE)
                word = word[: cuts[0]] + word[cuts[-1] :]
            terms.append((word, coefficient))
        result = words.gathered(terms)
        return result if all(word in reduced for word in result) else self.tidy(result)

    def times(self, first: Polynomial, *rest: Polynomial) -> Polynomial:
        for factor in rest:
            first = self.tidy(words.multiplied(first, factor))
        return first

    def is_symmetric(self, polynomial: Polynomial) -> bool:
        return not self.tidy(words.subtracted(polynomial, words.transposed(polynomial)))

    def number(self, polynomial: Polynomial) -> Ratio:
        """The value of a 1 by 1 matrix."""
        return self.trace(polynomial, ONE)

    def shows(self, op: str, value: Ratio) -> bool:
        if (op, value.key) not in self._signs:
            self._signs[op, value.key] = shows(self.form, op, value)
        return self._signs[op, value.key]

    def is_nonzero(self, value: Ratio) -> bool:
        if value.constant is not None:
            return not value.is_zero
        return all(self._is_nonzero_factor(factor) for factor, count in value.factors()[1] if count > 0)

    def divides_known(self, factor: Ratio) -> bool:
        """Is it a factor of a number that is known not to be 0?"""
        return not factor.is_zero and any((known.top % factor.top).is_zero() for known in self.denominators)

    def quotient(self, top: Ratio, bottom: Ratio) -> Ratio | None:
        """A number that takes `bottom` to `top` throughout the context, even where `bottom` is 0."""
        ratio = top / bottom
        return ratio if self.is_nonzero(ratio.denominator) else None

    def ratio(self, polynomial: Polynomial, other: Polynomial) -> Ratio | None:
        """The number that takes the other matrix to this one, if there is one."""
        polynomial, other = self.tidy(polynomial), self.tidy(other)
        if not other or polynomial.keys() != other.keys():
            return None
        word = next(iter(other))
        if any(not (polynomial[w] * other[word]).same(other[w] * polynomial[word]) for w in other if w != word):
            return None
        return self.quotient(polynomial[word], other[word])

    def spelt(self, word: Word, size: Term) -> Term:
        """A word as a term. `size` is that of the identity, should the word be empty."""
        terms = [self.letters[letter // 2].term for letter in word]
        terms = [self.shapes.transposed(t) if letter % 2 else t for letter, t in zip(word, terms, strict=True)]
        for place in reversed(range(len(word) - 1)):
            if (
                terms[place].op == "ones"
                and word[place] % 2 == 0
                and self.letters[word[place + 1] // 2].term.op == "ones"
            ):
                terms[place : place + 2] = [call("ones", self.rows(word[place]), self.rows(word[place + 1] ^ 1))]
        return Term("matmul", terms) if len(terms) > 1 else terms[0] if terms else identity(size)

    def written(self, polynomial: Polynomial, shape: Shape) -> Term:
        parts = []
        for word, coefficient in sorted(polynomial.items(), key=lambda item: (item[1].lead < 0, len(item[0]))):
            factor = written(coefficient)
            top, bottom = factor.args if factor.op == "div" else (factor, ONE)
            parts.append(over(times(top, self.spelt(word, shape[0])), bottom))
        return self.shapes.plus(shape, *parts)

    def trace(self, polynomial: Polynomial, size: Term) -> Ratio:
        return self.form.total(self._trace_of_word(word, size) * weight for word, weight in polynomial.items())

    def _trace_of_word(self, word: Word, size: Term) -> Ratio:
        form = self.form
        if not word:
            return form.read(size)
        turns = sorted(set(_turns(word)))
        for turn in turns:
            reduced = self.reduced(self.alone(turn))
            if all(words.order(min(_turns(other))) < words.order(turns[0]) for other in reduced):
                return self.trace(reduced, self.rows(turn[0]))
        word = next((turn for turn in turns if self.rows(turn[0]) == ONE), turns[0])
        if len(self.cuts(word, ONE)) > 2:
            return form.product(self._trace_of_word(part, ONE) for part in self.square_factors(word, ONE))
        if (term := self._trace_by_parts(word)) is not None:
            return form.read(term)
        place = form.place(f"trace {word}", (), lambda: self._trace_as_term(word))
        self.traces[place] = word
        return form.ring.generator(place)

    def _trace_by_parts(self, word: Word) -> Term | None:
        """The trace of a diagonal matrix, of a Kronecker product of squares, or of a product with a sum in it."""
        first = self.letters[word[0] // 2]
        if len(word) == 1 and first.term.op == "diag":
            return call("matmul", call("ones", 1, first.shape[0]), first.term.args[0])
        if len(word) == 1 and first.factors and all(rows == columns for _, (rows, columns) in first.factors):
            return times(*(call("trace", factor) for factor in first.term.args))
        for place, letter in enumerate(word):
            total = self.letters[letter // 2].term
            if total.op == "sum" and not total.has("oo"):
                rest = self.spelt(word[place + 1 :] + word[:place], self.rows(letter))
                body, index, lower, upper = total.args
                name = fresh(index.value, total.free | rest.free)
                body = substitute(body, {index.value: name})
                product = call("matmul", call("transpose", body) if letter % 2 else body, rest)
                return call("sum", call("trace", product), name, lower, upper)
        return None

    def _trace_as_term(self, word: Word) -> Term:
        if self.rows(word[0]) != ONE:
            return call("trace", self.spelt(word, ONE))
        for own in (word, words.flipped(word)):
            first, matrix, *rest = (self.letters[letter // 2].term for letter in own)
            picks = [first, *rest]
            is_entry = len(rest) < 2 and all(pick.op == "unit" for pick in picks) and own[1] % 2 == 0
            if is_entry and is_matrix_name(matrix, self.form.prover.context):
                return Term("idx", [*matrix.args, *(pick.args[1] for pick in picks)], matrix.value)
        return self.spelt(word, ONE)

    def _is_nonzero_factor(self, factor: Ratio) -> bool:
        if self.divides_known(factor):
            return True
        if factor.atom is not None and (matrix := self.determinants.get(factor.atoms()[0])):
            return self.is_invertible(*matrix)
        return self.shows("ne", factor)


def _turns(word: Word) -> list[Word]:
    return [own[start:] + own[:start] for own in (word, words.flipped(word)) for start in range(len(own))] or [()]
