"""Matrix terms as polynomials in letters, with coefficients in the normal form of numbers.

Sound because only the laws of matrix arithmetic are used, and each inverse that is read is known to exist.
"""

from __future__ import annotations

from itertools import pairwise

from symderiv.algebra.arithmetic import rational
from symderiv.algebra.operators import MATRIX_OPERATIONS
from symderiv.algebra.shapes import SCALAR, entry_of, has_matrices, is_matrix_name
from symderiv.algebra.term import ONE, ZERO, Term, call
from symderiv.provers.identities.form import Form, Rewrite
from symderiv.provers.identities.givens import assume_zero, read_with_givens
from symderiv.provers.identities.instances import bearing_on
from symderiv.provers.identities.ratio import NoNormalForm, Ratio
from symderiv.provers.identities.rewrites import ALL
from symderiv.provers.identities.writing import written
from symderiv.provers.matrices.algebra import determinants, patterns, powers, sums, words
from symderiv.provers.matrices.algebra.alphabet import Alphabet, Letter
from symderiv.provers.matrices.algebra.definiteness import Definiteness, Sign, of_sum
from symderiv.provers.matrices.algebra.inverses import inverse
from symderiv.provers.matrices.algebra.kronecker import kronecker
from symderiv.provers.matrices.algebra.words import Polynomial
from symderiv.provers.matrices.products import identity, unit
from symderiv.provers.prover import Prover
from symderiv.provers.scopes import counting, unused, within_range

_HIGHEST_POWER = 12
_SIGNED = ("positive_definite", "positive_semidefinite")


def reader_for(prover: Prover) -> Reader:
    return Form(prover, REWRITES).part(Reader)


class Reader:
    def __init__(self, form: Form) -> None:
        self.form, self.alphabet, self.known = form, form.part(Alphabet), form.part(Definiteness)
        self.shapes = self.alphabet.shapes
        self.facts: dict[Term, int] = {}  # the givens taken in, with the reading in which that was last done
        self._values: dict[tuple[Term, int], Polynomial] = {}

    def learn(self, term: Term) -> None:
        """Take in the givens about matrices that bear on a term."""
        prover = self.form.prover
        # Reading a given's sum opens a form of its own, which must not read that given again without end.
        unread = ("oo", "limit", "piecewise", "distributed", "independent", *(["sum"] if self.form.depth else []))
        givens = [given for given in prover.context.givens if has_matrices(given, prover.context)]
        facts = bearing_on(term, [given for given in givens if not given.has(*unread)], prover)
        for fact in sorted(facts, key=lambda fact: sum(1 for _ in fact.walk())):
            if self.facts.get(fact) != self.form.outermost.reading:
                self.facts[fact] = self.form.outermost.reading
                self._assume(fact)

    def read(self, node: Term) -> Polynomial:
        key = node, self.form.outermost.reading
        if key not in self._values:
            self._values[key] = self.alphabet.tidy(self._evaluated(node))
        return self._values[key]

    def scalar(self, node: Term) -> Ratio:
        value = read_with_givens(self.form, node)
        if not value.is_polynomial:
            self.alphabet.denominators.append(value.denominator)
        return value

    def simplified(self, term: Term) -> Term:
        self.learn(term)
        return self.alphabet.written(self.alphabet.tidy(self.read(term)), self.shapes.of(term))

    def is_invertible(self, matrix: Term) -> bool:
        size = self.shapes.of(matrix)[0]
        if factors := self.square_factors(matrix):
            return all(map(self.is_invertible, factors))
        if matrix.op in ("inverse", "transpose"):
            return matrix.op == "inverse" or self.is_invertible(matrix.args[0])
        return self.known.is_invertible(self.read(matrix), size) or self.sign(matrix) is Sign.DEFINITE

    def sign(self, matrix: Term) -> Sign:
        """By the way in which a square matrix is built, which multiplying out would hide; or else by its polynomial."""
        size, sign = self.shapes.of(matrix)[0], self._sign_as_built(matrix)
        if sign is not Sign.DEFINITE and size != ONE:
            sign = max(sign, self.known.sign(self.read(matrix), size))
            return Sign.DEFINITE if sign and self.known.is_invertible(self.read(matrix), size) else sign
        return sign if has_matrices(matrix, self.form.prover.context) else self.known.of_number(self.scalar(matrix))

    def _sign_as_built(self, matrix: Term) -> Sign:
        op, args = matrix.op, matrix.args
        if op in ("inverse", "transpose", "named"):
            return self.sign(args[0])
        if op == "add":
            return Sign.UNKNOWN if any(arg.op == "neg" for arg in args) else of_sum(*map(self.sign, args))
        if op == "kron" and all(len({*self.shapes.of(arg)}) == 1 for arg in args):
            return min(map(self.sign, args))
        if op == "sum" and not matrix.has("oo"):
            body, _, inner = within_range(matrix, self.form.prover)
            (reader := reader_for(inner)).learn(body)
            is_full = self.alphabet.shows("ge", self.scalar(args[3] - args[2]))
            return min(reader.sign(body), Sign.DEFINITE if is_full else Sign.SEMIDEFINITE)
        if op not in ("mul", "matmul", "div"):
            return Sign.SEMIDEFINITE if op == "Var" else Sign.UNKNOWN
        numbers, chain = self.shapes.factors(matrix)
        scale = self.known.of_number(self.scalar(Term("mul", [ONE, *numbers])))
        if not scale or not chain:
            return Sign.UNKNOWN
        if len(chain) == 1:
            return min(scale, self.sign(chain[0]))
        first, *middle, last = chain
        rows, columns = self.shapes.of(last)
        if self.shapes.of(first) != (columns, rows) or self.read(call("transpose", first) - last):
            return Sign.UNKNOWN
        sign = min(scale, self.sign(self.shapes.times(identity(rows), *middle)) if middle else Sign.DEFINITE)
        return sign if self.known.is_one_to_one(self.read(last), rows, columns) else min(sign, Sign.SEMIDEFINITE)

    def square_factors(self, matrix: Term) -> list[Term]:
        """Square matrices of which this is the product, if there are several."""
        size = self.shapes.of(matrix)[0]
        numbers, chain = self.shapes.factors(matrix)
        cuts = [0, *(place + 1 for place, factor in enumerate(chain) if self.shapes.of(factor)[1] == size)]
        found = [self.shapes.times(*chain[start:end]) for start, end in pairwise(cuts)]
        found += [number * identity(size) for number in numbers] if found[1:] else []
        return found if size != ONE and found[1:] else []

    def _assume(self, fact: Term) -> None:
        op, args = fact.op, fact.args
        if op in _SIGNED:
            self._assume_zero(call("transpose", args[0]), args[0])
            self._note(args[0], invertible=op == _SIGNED[0], semidefinite=True)
        elif op == "eq":
            for side in (a for a, b in (args, args[::-1]) if b.op in ("identity", "inverse") and a != b):
                self._note(side, invertible=True)
            self._assume_zero(*args)
        elif op in ("ne", "gt", "lt") and self.shapes.of(args[0] - args[1]) == SCALAR:
            if ZERO in args and (side := args[args[0] == ZERO]).op == "det":
                self._note(side.args[0], invertible=True)
            else:
                self.alphabet.denominators.append(self.scalar(args[0] - args[1]).numerator)
        elif op == "ne" and ZERO in map(self._zero_or_itself, args):
            vector = self.read(args[0] - args[1])
            size = self.shapes.of(args[0] - args[1])[1]
            square = self.alphabet.times(words.transposed(vector), vector)
            self.alphabet.denominators.append(self.alphabet.trace(square, size).numerator)

    def _zero_or_itself(self, term: Term) -> Term:
        return term if self.read(term) else ZERO

    def _note(self, matrix: Term, *, invertible: bool, semidefinite: bool = False) -> None:
        for factor in self.square_factors(matrix):
            self._note(factor, invertible=invertible)
        value, size = self.read(matrix), self.shapes.of(matrix)[0]
        semidefinite = semidefinite or (len(value) > 1 and bool(self._sign_as_built(matrix)))
        self.known.note(value, size, invertible=invertible, semidefinite=semidefinite)

    def _assume_zero(self, left: Term, right: Term) -> None:
        alphabet, difference, (rows, columns) = self.alphabet, self.read(left - right), self.shapes.of(left - right)
        heights = patterns.partition(alphabet, difference, rows)
        widths = patterns.partition(alphabet, words.transposed(difference), columns)
        for height, row in zip(heights, patterns.blocks(alphabet, difference, heights, widths), strict=True):
            for width, zero in zip(widths, row, strict=True):
                if zero and (height, width) == SCALAR:
                    self._assume_no_length(alphabet.traces.get(zero[()].atoms()[0], ()) if zero[()].atom else ())
                    assume_zero(self.form, zero[()], (left, right))
                elif zero:
                    self._assume_matrix_zero(zero)

    def _assume_matrix_zero(self, zero: Polynomial) -> None:
        """If a product of square matrices is a nonzero multiple of the identity, so are its rotations."""
        alphabet, word = self.alphabet, max(zero)
        if len(zero) == 2 and () in zero and len(alphabet.square_factors(word, size := alphabet.rows(word[0]))) > 1:
            left = determinants.determinant(alphabet, {word: zero[word]}, size)
            assume_zero(self.form, left - determinants.determinant(alphabet, {(): -zero[()]}, size))
        alphabet.rules.assume_zero(zero)
        if len(zero) == 2 and () in zero and alphabet.is_nonzero(zero[()]):
            for cut in alphabet.cuts(word, alphabet.rows(word[0]))[1:-1]:
                alphabet.rules.assume_zero({word[cut:] + word[:cut]: zero[word], (): zero[()]})
        if len(zero) == 1 and alphabet.is_nonzero(zero[word]):
            self._assume_no_length(word)

    def _assume_no_length(self, word: words.Word) -> None:
        """Of a word whose trace is 0: if it is W^T W, then the real matrix W is 0."""
        half, alone = word[len(word) // 2 :], self.alphabet.alone
        if word and not self.alphabet.reduced(words.subtracted(alone(words.flipped(half)), alone(word[: -len(half)]))):
            self.alphabet.rules.assume_zero(alone(half))

    def _evaluated(self, node: Term) -> Polynomial:
        op, args, alphabet = node.op, node.args, self.alphabet
        shape = self.shapes.of(node)
        if op in ("add", "named"):
            return words.added(*map(self.read, args))
        if op == "neg":
            return words.scaled(self.read(args[0]), -1)
        if op in ("mul", "matmul"):
            return alphabet.times(*map(self.read, args))
        if op == "div":
            return words.multiplied(self.read(args[0]), inverse(alphabet, self.read(args[1]), ONE))
        if op in MATRIX_OPERATIONS and op not in ("trace", "det"):
            return self._operated(node)
        if shape == SCALAR:
            return {(): self.scalar(node)}
        if op == "pow" and (count := rational(args[1])) in range(-_HIGHEST_POWER, _HIGHEST_POWER):
            base = call("inverse", args[0]) if (count or 0) < 0 else args[0]
            return alphabet.times(alphabet.alone(), *[self.read(base)] * abs(int(count or 0)))
        if op == "pow" and alphabet.shows("ge", exponent := self.scalar(args[1])):
            return powers.power(alphabet, self.read(args[0]), shape[0], exponent)
        if op == "sum" and not any(bound.has("oo") for bound in args[2:]):
            bases, first, length = args[0].args[:1], self.scalar(args[2]), self.scalar(args[3] - args[2] + 1)
            is_geometric = args[0] == Term("pow", (*bases, args[1])) and args[1].value not in bases[0].free
            if is_geometric and length.integer is None and alphabet.shows("ge", first) and alphabet.shows("gt", length):
                return powers.geometric_sum(alphabet, node, self.read(bases[0]), first, length)
            return sums.finite_sum(self.form, node, _read_afresh)
        if op == "Cov" and str(args[0]) > str(args[1]):
            return words.transposed(self.read(self.shapes.transposed(node)))
        if is_matrix_name(node, self.form.prover.context):
            node = node.with_args(written(self.scalar(index)) for index in args)
        is_new, found = node not in alphabet, alphabet.letter(node, Letter(node, shape))
        if op == "Var" and is_new:
            alphabet.equate(found, words.transposed(found))
            alphabet.semidefinite.append((found, shape[0]))
        return found

    def _operated(self, node: Term) -> Polynomial:
        op, args, alphabet, (rows, columns) = node.op, node.args, self.alphabet, self.shapes.of(node)
        if op == "transpose":
            return words.transposed(self.read(args[0]))
        if op in ("identity", "zeros"):
            return alphabet.alone() if op == "identity" else {}
        if op == "ones":
            return words.multiplied(patterns.ones(alphabet, rows), words.transposed(patterns.ones(alphabet, columns)))
        if op == "unit":
            return patterns.unit(alphabet, rows, self.scalar(args[1]))
        if op == "diag":
            return self._diagonal(args[0], rows)
        if op == "kron":
            return kronecker(alphabet, *((self.read(arg), self.shapes.of(arg)) for arg in args))
        if op == "matrix":
            return patterns.assembled(
                alphabet, [[*map(self.read, row.args)] for row in args], *self.shapes.partition(node)
            )
        if op != "inverse":
            raise NoNormalForm
        if factors := self.square_factors(args[0]):
            return alphabet.times(*(self.read(call(op, factor)) for factor in reversed(factors)))
        if args[0].op == "kron" and all(len({*self.shapes.of(arg)}) == 1 for arg in args[0].args):
            return self.read(args[0].with_args(call(op, arg) for arg in args[0].args))
        self._note(args[0], invertible=True)
        return inverse(alphabet, self.read(args[0]), rows)

    def _diagonal(self, vector: Term, size: Term) -> Polynomial:
        """Givens about each entry of a vector tell the sign of its diagonal matrix."""
        prover, found = self.form.prover, patterns.diagonal(self.alphabet, self.read(vector), size)
        if is_matrix_name(vector, prover.context) and any(
            given.op == "forall" and vector.value in given.free for given in prover.context.givens
        ):
            index = unused("i", prover, vector)
            entry, inner = Term("idx", [*vector.args, index], vector.value), counting(prover, index, ONE, size)
            ne, ge = (inner.quickly(call(op, entry, 0)) for op in ("ne", "ge"))
            self.known.note(found, size, invertible=ne, semidefinite=ge)
        return found


def _read_afresh(form: Form, term: Term) -> Polynomial:
    form.part(Reader).learn(term)
    return form.part(Reader).read(term)


def _number(form: Form, node: Term) -> Ratio:
    """A trace, or a matrix operation whose result is 1 by 1."""
    alphabet, matrix = form.part(Alphabet), node.args[0] if node.op == "trace" else node
    if alphabet.shapes.of(node) != SCALAR or node.op in (*_SIGNED, "row"):  # it is the argument of a function
        raise NoNormalForm
    return alphabet.trace(_read_afresh(form, matrix), alphabet.shapes.of(matrix)[0])


def _determinant(form: Form, node: Term) -> Ratio:
    reader, matrix = form.part(Reader), node.args[0]
    reader.learn(matrix)
    if factors := reader.square_factors(matrix):
        return form.product(form.read(call("det", factor)) for factor in factors)
    if matrix.op == "inverse":
        reader.read(matrix)
        return form.read(call("det", matrix.args[0])) ** -1
    if matrix.op == "kron" and all(len({*reader.shapes.of(arg)}) == 1 for arg in matrix.args):
        pairs = matrix.args, matrix.args[::-1]
        return form.product(form.read(call("det", a) ** reader.shapes.of(b)[0]) for a, b in pairs)
    return determinants.determinant(reader.alphabet, reader.read(matrix), reader.shapes.of(matrix)[0])


def _entry(form: Form, node: Term) -> Ratio | None:
    if (entry := entry_of(node, form.prover.context)) is None:
        return None
    shapes = form.part(Alphabet).shapes
    left, right = map(unit, shapes.of(entry[0]), entry[1:])
    return form.read(shapes.times(shapes.transposed(left), entry[0], right))


REWRITES: dict[str, Rewrite] = (
    ALL | dict.fromkeys(sorted(MATRIX_OPERATIONS), _number) | {"det": _determinant, "idx": _entry}
)
