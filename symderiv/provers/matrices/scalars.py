"""Relations between numbers that are made of matrices, handed to the methods for numbers.

Sound because each trace, determinant and 1 by 1 product is replaced by an unknown, of which only proved facts are
assumed: signs, Cauchy-Schwarz, that determinants follow the semidefinite order,
and log(x) <= x - 1 summed over eigenvalues.
"""

from collections.abc import Iterator
from itertools import combinations, permutations

from symderiv.algebra.context import Context
from symderiv.algebra.operators import RELATIONS, operator
from symderiv.algebra.shapes import SCALAR, has_matrices
from symderiv.algebra.term import ONE, Term, call, sym
from symderiv.derivation.step import Step
from symderiv.functions import FUNCTIONS
from symderiv.provers.identities.ratio import Ratio
from symderiv.provers.identities.writing import written
from symderiv.provers.matrices.algebra.definiteness import Sign
from symderiv.provers.matrices.algebra.reading import Reader
from symderiv.provers.matrices.algebra.words import Polynomial, Word, flipped, subtracted, transposed

_MOST_FACTORS = 12


def as_numbers(reader: Reader, relation: Term, *, thorough: bool) -> Step | None:
    prover, shapes = reader.form.prover, reader.shapes
    context = prover.context
    givens = [fact for fact in reader.facts if fact.op in RELATIONS and fact.op != "eq"]
    givens = [fact for fact in givens if shapes.of(fact.args[0] - fact.args[1]) == SCALAR]
    givens += _signs_as_written(reader, relation)
    values = [(own.op, reader.scalar(own.args[0] - own.args[1])) for own in (relation, *givens)]
    values += list(_facts(reader, [value for _, value in values], thorough))
    unknowns: dict[Term, Term] = {}
    goal, *facts = (_with_unknowns(call(op, written(value.current()), 0), unknowns, context) for op, value in values)
    kept = [fact for fact in (*context.givens, *facts) if not has_matrices(fact, context) and fact.free]
    numbers = prover.afresh(Context(context.variables, tuple(dict.fromkeys(kept))))
    if has_matrices(goal, context) or not numbers.defined(goal):
        return None
    return numbers.proves(goal) if thorough else numbers.quick_proof(goal)


def _is_arithmetic(term: Term) -> bool:
    return term.op in FUNCTIONS or (
        operator(term.op).pointwise
        and not operator(term.op).matrix
        and term.op not in ("idx", "sym", "apply", "piecewise")
    )


def _with_unknowns(term: Term, unknowns: dict[Term, Term], context: Context) -> Term:
    if not has_matrices(term, context):
        return term
    if _is_arithmetic(term):
        return term.with_args(_with_unknowns(arg, unknowns, context) for arg in term.args)
    return unknowns.setdefault(term, sym(str(term)))


def _signs_as_written(reader: Reader, term: Term) -> Iterator[Term]:
    """Of the traces, determinants and 1 by 1 products that have values wherever the term has."""
    if _is_arithmetic(term):
        for arg in term.args:
            yield from _signs_as_written(reader, arg)
    elif term.op in ("trace", "det", "matmul", "sum") and has_matrices(term, reader.form.prover.context):
        matrix = term.args[0] if term.op in ("trace", "det") else term
        if sign := reader.sign(matrix):
            yield call("gt" if sign is Sign.DEFINITE else "ge", term, 0)
        elif term.op == "det" and reader.is_invertible(matrix):
            yield call("ne", term, 0)
    if term.op == "log" and (inner := term.args[0]).op == "det" and reader.sign(inner.args[0]) is Sign.DEFINITE:
        yield call("le", term, call("trace", inner.args[0]) - reader.shapes.of(inner.args[0])[0])


def _facts(reader: Reader, values: list[Ratio], thorough: bool) -> Iterator[tuple[str, Ratio]]:
    """About the atoms of these values, and in those atoms alone."""
    alphabet, known, ring = reader.alphabet, reader.known, reader.form.ring
    places = {place for value in values for place in value.atoms()}
    for place in sorted(places, reverse=True):
        places.update(inner for part in ring.atoms[place].parts for inner in part.atoms())
    for place in sorted(places & alphabet.determinants.keys()):
        if sign := known.sign(*alphabet.determinants[place]):
            yield ("gt" if sign is Sign.DEFINITE else "ge"), ring.generator(place)
        elif known.is_invertible(*alphabet.determinants[place]):
            yield "ne", ring.generator(place)
    measured = {place: alphabet.determinants[place] for place in sorted(places & alphabet.determinants.keys())}
    for (high, (a, size)), (low, (b, other)) in permutations(measured.items(), 2) if thorough else ():
        if size == other and known.sign(b, size) and known.sign(subtracted(a, b), size):
            yield "ge", ring.generator(high) - ring.generator(low)
    for place in sorted(places & alphabet.traces.keys()) if thorough else ():
        if _is_two_semidefinite(reader, alphabet.traces[place]):
            yield "ge", ring.generator(place)
    traced = [alphabet.traces[place] for place in sorted(places & alphabet.traces.keys())]

    def foreign(value: Ratio) -> bool:
        return bool((set(value.atoms()) - places) & alphabet.traces.keys())

    for (rows, columns), factors in _factors(reader, traced, thorough).items():
        for middle in known.semidefinite_matrices(rows, complements=thorough):
            forms = {(u, v): _form(reader, u, middle, v, columns) for k, u in enumerate(factors) for v in factors[k:]}
            usable = [u for u in factors if not foreign(forms[u, u]) and not forms[u, u].is_zero]
            for u in usable:
                is_strict = known.is_plainly_invertible(middle, rows) and known.is_one_to_one(
                    alphabet.alone(u), rows, columns
                )
                yield ("gt" if is_strict else "ge"), forms[u, u]
            for u, v in combinations(usable, 2):
                if not foreign(forms[u, v]) and not forms[u, v].is_zero:
                    yield "ge", forms[u, u] * forms[v, v] - forms[u, v] ** 2


def _is_two_semidefinite(reader: Reader, word: Word) -> bool:
    """Is some rotation of the word a product of two semidefinite matrices?"""
    alphabet = reader.alphabet
    for turn in (word[k:] + word[:k] for k in range(len(word))):
        size = alphabet.rows(turn[0])
        for cut in alphabet.cuts(turn, size)[1:-1] if size != ONE else ():
            if all(reader.known.sign(alphabet.alone(part), size) for part in (turn[:cut], turn[cut:])):
                return True
    return False


def _form(reader: Reader, left: Word, middle: Polynomial, right: Word, size: Term) -> Ratio:
    alphabet = reader.alphabet
    return alphabet.trace(alphabet.times(transposed(alphabet.alone(left)), middle, alphabet.alone(right)), size)


def _factors(reader: Reader, traced: list[Word], thorough: bool) -> dict[tuple[Term, Term], list[Word]]:
    """By shape, the matrices U for which trace(U^T Q U) may be among the traces: the ends of their words."""
    alphabet, found = reader.alphabet, dict[tuple[Term, Term], list[Word]]()
    for word in traced:
        is_number = alphabet.rows(word[0]) == ONE
        turns = [word] if is_number else [word[k:] + word[:k] for k in range(len(word))]
        for own in (own for turn in turns for own in (turn, flipped(turn))):
            size = alphabet.rows(own[0])
            for cut in range((len(own) + 1) // 2 - thorough, len(own) + (not is_number)):
                group = found.setdefault((alphabet.rows(own[cut]) if own[cut:] else size, size), [])
                if own[cut:] not in group and len(group) < _MOST_FACTORS:
                    group.append(own[cut:])
    return {shape: group for shape, group in found.items() if shape[0] != ONE}
