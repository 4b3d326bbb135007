"""Polynomials in letters that do not commute, and rewriting by equations between them.

Sound because each rule is a consequence of the equations, and a coefficient is divided by only if it is proved not to
vanish.
"""

import heapq
from collections.abc import Callable, Iterable

from symderiv.provers.budget import Budget
from symderiv.provers.identities.ratio import NoNormalForm, Ratio

# A letter is twice a matrix's number, plus 1 if it is transposed. The empty word is an identity matrix.
Word = tuple[int, ...]
Polynomial = dict[Word, Ratio]

_MOST_WORDS = 3000
_LONGEST_WORD = 60


def order(word: Word) -> tuple[int, Word]:
    return len(word), word


def flipped(word: Word) -> Word:
    return tuple(letter ^ 1 for letter in reversed(word))


def transposed(polynomial: Polynomial) -> Polynomial:
    return {flipped(word): coefficient for word, coefficient in polynomial.items()}


def gathered(terms: Iterable[tuple[Word, Ratio]]) -> Polynomial:
    total: Polynomial = {}
    for word, coefficient in terms:
        total[word] = total[word] + coefficient if word in total else coefficient.current()
        if len(total) > _MOST_WORDS or len(word) > _LONGEST_WORD:
            raise NoNormalForm
    return {word: coefficient for word, coefficient in total.items() if not coefficient.is_zero}


def added(*polynomials: Polynomial) -> Polynomial:
    return gathered(term for polynomial in polynomials for term in polynomial.items())


def scaled(polynomial: Polynomial, factor: Ratio | int) -> Polynomial:
    return gathered((word, coefficient * factor) for word, coefficient in polynomial.items())


def subtracted(left: Polynomial, right: Polynomial) -> Polynomial:
    return added(left, scaled(right, -1))


def multiplied(left: Polynomial, right: Polynomial) -> Polynomial:
    return gathered((u + v, a * b) for u, a in left.items() for v, b in right.items())


def between(before: Word, polynomial: Polynomial, after: Word) -> Polynomial:
    return {before + word + after: coefficient for word, coefficient in polynomial.items()}


class Rules:
    """Each rule replaces a word by words that come earlier in `order`, so rewriting ends."""

    def __init__(self, is_nonzero: Callable[[Ratio], bool], budget: Budget) -> None:
        self._is_nonzero, self._budget = is_nonzero, budget
        self._rules: dict[Word, Polynomial] = {}
        self._overlaps: list[tuple[int, Word, Word, int]] = []

    def reduced(self, polynomial: Polynomial) -> Polynomial:
        pending, done = dict(polynomial), {}
        while pending:
            word = max(pending, key=order)
            coefficient = pending.pop(word)
            if (replacement := self._rewritten(word)) is None:
                done[word] = coefficient
            else:
                pending = added(pending, scaled(replacement, coefficient))
        return gathered(done.items())

    def assume_zero(self, polynomial: Polynomial) -> None:
        pending = [transposed(polynomial), polynomial]
        while pending:
            fact = self.reduced(pending.pop())
            lead = max(fact, key=order, default=())
            if not lead or not self._is_nonzero(coefficient := fact.pop(lead)):
                continue
            for word in [word for word in self._rules if _contains(word, lead)]:
                pending.append(added({word: coefficient.ring.number(-1)}, self._rules.pop(word)))
            self._rules[lead] = scaled(fact, -(coefficient**-1))
            for other in self._rules:
                self._note_overlaps(lead, other)
                self._note_overlaps(other, lead)

    def complete(self, steps: int) -> bool:
        """Where two rules overlap, their results are equal. Were there any to look at?"""
        found = bool(self._overlaps)
        while self._overlaps and steps:
            _, left, right, shared = heapq.heappop(self._overlaps)
            if left in self._rules and right in self._rules:
                self._budget.spend()
                first = between((), self._rules[left], right[shared:])
                self.assume_zero(subtracted(first, between(left[:-shared], self._rules[right], ())))
                steps -= 1
        return found

    def _note_overlaps(self, left: Word, right: Word) -> None:
        for shared in range(1, min(len(left), len(right))):
            if left[-shared:] == right[:shared]:
                heapq.heappush(self._overlaps, (len(left) + len(right) - shared, left, right, shared))

    def _rewritten(self, word: Word) -> Polynomial | None:
        for start in range(len(word)):
            for end in range(start + 1, len(word) + 1):
                if word[start:end] in self._rules:
                    return between(word[:start], self._rules[word[start:end]], word[end:])
        return None


def _contains(word: Word, part: Word) -> bool:
    return any(word[start : start + len(part)] == part for start in range(len(word)))
