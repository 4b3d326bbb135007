"""Matrix terms as polynomials in letters, with coefficients in the normal form of scalars.

Sound because only the laws of matrix arithmetic are used, and each inverse that is read is known to exist.
"""

from __future__ import annotations

from functools import reduce
from itertools import pairwise

from symderiv.algebra.arithmetic import rational
from symderiv.algebra.operators import MATRIX_OPERATIONS
from symderiv.algebra.shapes import SCALAR, has_matrices, is_matrix_name
from symderiv.algebra.term import ONE, Term, call
from symderiv.provers.identities.form import Form, Rewrite
from symderiv.provers.identities.givens import assume_zero, read_with_givens
from symderiv.provers.identities.instances import bearing_on
from symderiv.provers.identities.ratio import NoNormalForm, Ratio
from symderiv.provers.identities.rewrites import ALL
from symderiv.provers.identities.writing import written
from symderiv.provers.matrices import invariants, sums, words
from symderiv.provers.matrices.alphabet import Alphabet, Letter
from symderiv.provers.matrices.words import Polynomial, Word

_HIGHEST_POWER = 12


class Reader:
    def __init__(self, form: Form) -> None:
        self.form, self.alphabet = form, form.part(Alphabet)
        self._values: dict[tuple[Term, int], Polynomial] = {}
        self._learnt: set[tuple[Term, int]] = set()

    def learn(self, term: Term) -> None:
        """Take in the givens about matrices that bear on a term."""
        prover = self.form.prover
        # Reading a given's sum opens a form of its own, which must not read that given again without end.
        givens = [g for g in prover.context.givens if not g.has("oo", "limit", *(["sum"] if self.form.depth else []))]
        facts = bearing_on(term, [given for given in givens if has_matrices(given, prover.context)], prover)
        for fact in sorted(facts, key=lambda fact: sum(1 for _ in fact.walk())):
            if (fact, self.form.outermost.reading) not in self._learnt:
                self._learnt.add((fact, self.form.outermost.reading))
                self._assume(fact)

    def read(self, node: Term) -> Polynomial:
        key = node, self.form.outermost.reading
        if key not in self._values:
            self._values[key] = self.tidy(self._evaluated(node))
        return self._values[key]

    def scalar(self, node: Term) -> Ratio:
        value = read_with_givens(self.form, node)
        if not value.is_polynomial:
            self.alphabet.denominators.append(value.denominator)
        return value

    def tidy(self, polynomial: Polynomial) -> Polynomial:
        """Apply the rules, and move each 1 by 1 product into its word's coefficient."""
        reduced = self.alphabet.rules.reduced(polynomial)
        terms = []
        for word, coefficient in reduced.items():
            if len(cuts := self.alphabet.cuts(word, ONE)) > 1:
                coefficient *= invariants.trace_of_word(self.alphabet, word[cuts[0] : cuts[-1]], ONE)
                word = word[: cuts[0]] + word[cuts[-1] :]
            terms.append((word, coefficient))
        result = words.gathered(terms)
        return result if all(word in reduced for word in result) else self.tidy(result)

    def is_equal(self, left: Term, right: Term) -> bool:
        return not self.tidy(words.subtracted(self.read(left), self.read(right)))

    def _assume(self, fact: Term) -> None:
        if fact.op == "positive_definite":
            fact = call("eq", call("transpose", fact.args[0]), fact.args[0])
        if fact.op == "eq":
            difference = self.read(fact.args[0] - fact.args[1])
            if list(difference) == [()] and self.alphabet.shapes.of(fact.args[0] - fact.args[1]) == SCALAR:
                assume_zero(self.form, difference[()], fact.args)
            else:
                self.alphabet.rules.assume_zero(difference)
                self._turn_round(difference)

    def _turn_round(self, zero: Polynomial) -> None:
        """If a product of square matrices is a nonzero multiple of the identity, so are its rotations."""
        if len(zero) == 2 and () in zero and self.alphabet.is_nonzero(zero[()]):
            word = max(zero)
            for cut in self.alphabet.cuts(word, self.alphabet.rows(word[0]))[1:-1]:
                self.alphabet.rules.assume_zero({word[cut:] + word[:cut]: zero[word], (): zero[()]})

    def _evaluated(self, node: Term) -> Polynomial:
        op, args, alphabet = node.op, node.args, self.alphabet
        shape = alphabet.shapes.of(node)
        if op in ("add", "named"):
            return words.added(*map(self.read, args))
        if op == "neg":
            return words.scaled(self.read(args[0]), -1)
        if op in ("mul", "matmul"):
            return reduce(lambda left, right: self.tidy(words.multiplied(left, right)), map(self.read, args))
        if op == "transpose":
            return words.transposed(self.read(args[0]))
        if op == "identity":
            return alphabet.alone(())
        if op == "inverse":
            return self._inverse(self.read(args[0]), shape[0])
        if op == "div":
            return words.multiplied(self.read(args[0]), self._inverse(self.read(args[1]), ONE))
        if shape == SCALAR:
            return {(): self.scalar(node)}
        if op == "pow" and (count := rational(args[1])) in range(_HIGHEST_POWER):
            return self.read(call("matmul", call("identity", shape[0]), *[args[0]] * int(count or 0)))
        if op == "sum" and not any(bound.has("oo") for bound in args[2:]):
            return sums.finite_sum(self.form, node, _read_afresh)
        if is_matrix_name(node, self.form.prover.context):
            node = node.with_args(written(self.scalar(index)) for index in args)
        return alphabet.alone(alphabet.word(node, Letter(node, shape)))

    def _inverse(self, polynomial: Polynomial, size: Term) -> Polynomial:
        if not polynomial:
            raise NoNormalForm
        if len(polynomial) > 1:
            return self._inverse_of_sum(polynomial, size)
        ((word, coefficient),) = polynomial.items()
        self.alphabet.denominators.append(coefficient.numerator)
        result: words.Polynomial = {(): coefficient**-1}
        # Square factors of an invertible product are invertible.
        for start, end in pairwise(self.alphabet.cuts(word, size)):
            result = words.multiplied(self._inverse_of_word(word[start:end], size), result)
        return result

    def _inverse_of_word(self, word: Word, size: Term) -> Polynomial:
        inverted = self.alphabet.letters[word[0] // 2].inverts
        if len(word) == 1 and inverted is not None:
            return words.transposed(inverted) if word[0] % 2 else inverted
        return self._inverse_of_sum(self.alphabet.alone(word), size)

    def _inverse_of_sum(self, polynomial: Polynomial, size: Term) -> Polynomial:
        alphabet, one = self.alphabet, self.alphabet.alone(())
        for place, letter in enumerate(alphabet.letters):
            if letter.inverts is not None and letter.shape[0] == size:
                for flip, known in enumerate((letter.inverts, words.transposed(letter.inverts))):
                    if (ratio := self.ratio(polynomial, known)) is not None:
                        return {(2 * place + flip,): ratio**-1}
        term = call("inverse", alphabet.written(polynomial, size))
        inverse = alphabet.alone(alphabet.word(term, Letter(term, (size, size), polynomial)))
        if not self.tidy(words.subtracted(polynomial, words.transposed(polynomial))):
            alphabet.rules.assume_zero(words.subtracted(inverse, words.transposed(inverse)))
        for left, right in ((inverse, polynomial), (polynomial, inverse)):
            alphabet.rules.assume_zero(self.tidy(words.subtracted(words.multiplied(left, right), one)))
        return inverse

    def ratio(self, polynomial: Polynomial, other: Polynomial) -> Ratio | None:
        """The scalar that takes the other matrix to this one, if there is one."""
        polynomial, other = self.tidy(polynomial), self.tidy(other)
        if not other or polynomial.keys() != other.keys():
            return None
        word = next((word for word in other if self.alphabet.is_nonzero(other[word])), None)
        if word is None:
            return None if words.subtracted(polynomial, other) else self.form.ring.number(1)
        ratio = polynomial[word] / other[word]
        return None if words.subtracted(polynomial, words.scaled(other, ratio)) else ratio


def _read_afresh(form: Form, term: Term) -> Polynomial:
    form.part(Reader).learn(term)
    return form.part(Reader).read(term)


def _number(form: Form, node: Term) -> Ratio:
    """A trace, a determinant, or a matrix operation whose result is 1 by 1."""
    alphabet = form.part(Alphabet)
    matrix = node.args[0] if node.op in ("trace", "det") else node
    measure = invariants.determinant if node.op == "det" else invariants.trace
    return measure(alphabet, _read_afresh(form, matrix), alphabet.shapes.of(matrix)[0])


REWRITES: dict[str, Rewrite] = ALL | dict.fromkeys(sorted(MATRIX_OPERATIONS), _number)
