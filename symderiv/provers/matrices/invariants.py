"""Traces and determinants, as scalars.

Sound because a trace is linear and unchanged by rotating or transposing a product, and a determinant is multiplicative
over square factors.
"""

from itertools import pairwise

from symderiv.algebra.substitution import substitute
from symderiv.algebra.term import ONE, Term, call, fresh
from symderiv.provers.identities.powers import power
from symderiv.provers.identities.ratio import Ratio
from symderiv.provers.matrices import words
from symderiv.provers.matrices.alphabet import Alphabet
from symderiv.provers.matrices.words import Polynomial, Word


def trace(alphabet: Alphabet, polynomial: Polynomial, size: Term) -> Ratio:
    return alphabet.form.total(trace_of_word(alphabet, word, size) * weight for word, weight in polynomial.items())


def trace_of_word(alphabet: Alphabet, word: Word, size: Term) -> Ratio:
    form = alphabet.form
    if not word:
        return form.read(size)
    turns = sorted(set(_turns(word)))
    for turn in turns:
        reduced = alphabet.rules.reduced(alphabet.alone(turn))
        if all(words.order(min(_turns(other))) < words.order(turns[0]) for other in reduced):
            return trace(alphabet, reduced, alphabet.rows(turn[0]))
    word = next((turn for turn in turns if alphabet.rows(turn[0]) == ONE), turns[0])
    if len(cuts := alphabet.cuts(word, ONE)) > 2:
        return form.product(trace_of_word(alphabet, word[start:end], ONE) for start, end in pairwise(cuts))
    if (pushed := _within_sum(alphabet, word)) is not None:
        return form.read(pushed)
    return _atom(alphabet, "trace", word, alphabet.spelt(word, size))


def determinant(alphabet: Alphabet, polynomial: Polynomial, size: Term) -> Ratio:
    form = alphabet.form
    if size == ONE or not polynomial:
        return trace(alphabet, polynomial, size)
    if len(polynomial) > 1:
        return _determinant_of_sum(alphabet, polynomial, size)
    ((word, coefficient),) = polynomial.items()
    blocks = [word[start:end] for start, end in pairwise(alphabet.cuts(word, size))]
    return power(form, coefficient, form.read(size)) * form.product(_of_block(alphabet, b, size) for b in blocks)


def _of_block(alphabet: Alphabet, word: Word, size: Term) -> Ratio:
    inverted = alphabet.letters[word[0] // 2].inverts
    if len(word) == 1 and inverted is not None:
        return determinant(alphabet, alphabet.rules.reduced(inverted), size) ** -1
    both = [alphabet.rules.reduced(alphabet.alone(own)) for own in (word, words.flipped(word))]
    word = min([word, *(next(iter(p)) for p in both if len(p) == 1 and next(iter(p.values())).constant == 1)])
    return _atom(alphabet, "det", word, alphabet.spelt(word, size))


def _determinant_of_sum(alphabet: Alphabet, polynomial: Polynomial, size: Term) -> Ratio:
    form = alphabet.form
    if (narrow := _through_other_size(alphabet, polynomial, size)) is not None:
        return narrow
    both = (polynomial, alphabet.rules.reduced(words.transposed(polynomial)))
    polynomial = min(both, key=sorted)
    scale = next((polynomial[word] for word in sorted(polynomial) if alphabet.is_nonzero(polynomial[word])), None)
    if scale is not None:
        polynomial = words.scaled(polynomial, scale**-1)
    key = tuple((word, polynomial[word].key) for word in sorted(polynomial))
    atom = _atom(alphabet, "det", key, alphabet.written(polynomial, size))
    return atom if scale is None else atom * power(form, scale, form.read(size))


def _through_other_size(alphabet: Alphabet, polynomial: Polynomial, size: Term) -> Ratio | None:
    """det(A + U V) = det(A) det(I + V A^-1 U), where A has a known inverse and the other size is the preferred one."""
    if len(polynomial) != 2:
        return None
    for (base, scale), (update, weight) in (polynomial.items(), reversed(polynomial.items())):
        inverse = _known_inverse(alphabet, base)
        inner = [(_preference(alphabet.rows(letter)), cut) for cut, letter in enumerate(update)]
        if inverse is not None and inner and min(inner)[0] < _preference(size) and alphabet.is_nonzero(scale):
            cut = min(inner)[1]
            moved = words.between(update[cut:], words.scaled(inverse, weight / scale), update[:cut])
            small = alphabet.rules.reduced(words.added(alphabet.alone(()), moved))
            return determinant(alphabet, {base: scale}, size) * determinant(alphabet, small, alphabet.rows(update[cut]))
    return None


def _known_inverse(alphabet: Alphabet, word: Word) -> Polynomial | None:
    if not word:
        return alphabet.alone(())
    for place, letter in enumerate(alphabet.letters):
        if letter.inverts is not None and list(letter.inverts) == [word]:
            return {(2 * place,): letter.inverts[word]}
    return None


def _preference(size: Term) -> tuple[bool, str]:
    return size != ONE, str(size)


def _turns(word: Word) -> list[Word]:
    return [own[start:] + own[:start] for own in (word, words.flipped(word)) for start in range(len(own))] or [()]


def _within_sum(alphabet: Alphabet, word: Word) -> Term | None:
    """The trace of a product with a sum in it, as a sum of traces."""
    for place, letter in enumerate(word):
        total = alphabet.letters[letter // 2].term
        if total.op == "sum" and not total.has("oo"):
            rest = alphabet.spelt(word[place + 1 :] + word[:place], alphabet.rows(letter))
            body, index, lower, upper = total.args
            name = fresh(index.value, total.free | rest.free)
            body = substitute(body, {index.value: name})
            product = call("matmul", call("transpose", body) if letter % 2 else body, rest)
            return call("sum", call("trace", product), name, lower, upper)
    return None


def _atom(alphabet: Alphabet, op: str, key: object, matrix: Term) -> Ratio:
    size = alphabet.shapes.of(matrix)[0]
    return alphabet.form.ring.generator(alphabet.form.place(f"{op} {key} {size}", (), lambda: call(op, matrix)))
