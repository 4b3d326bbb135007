"""Proofs about matrices of any size.

Sound because the claim is read into a normal form, and a matrix is zero if its product with an invertible one is.
"""

from contextlib import suppress

from symderiv.algebra.operators import RELATIONS
from symderiv.algebra.shapes import SCALAR
from symderiv.algebra.term import ZERO, Term, call
from symderiv.derivation.step import Step
from symderiv.errors import InputError
from symderiv.provers.identities.injections import vanishes
from symderiv.provers.identities.ratio import NoNormalForm
from symderiv.provers.matrices.algebra import patterns, words
from symderiv.provers.matrices.algebra.definiteness import Sign
from symderiv.provers.matrices.algebra.reading import Reader, reader_for
from symderiv.provers.matrices.algebra.words import Polynomial
from symderiv.provers.matrices.by_entries import by_entries
from symderiv.provers.matrices.covariance.normal_theory import reductions
from symderiv.provers.matrices.entry_sums import with_units
from symderiv.provers.matrices.products import Unhandled, identity, is_zero
from symderiv.provers.matrices.scalars import as_numbers
from symderiv.provers.matrices.setting import is_about_matrices, setting_for
from symderiv.provers.prover import Prover

_METHOD = "matrix algebra"
_SIGNS = {"positive_definite": Sign.DEFINITE, "positive_semidefinite": Sign.SEMIDEFINITE}
_DECLARATIONS = ("distributed", "independent", "normal")
_COMPLETIONS = (0, 10, 40, 150)
_MOST_CLEARED = 2
_MOST_WORK = 1500


def by_matrix_algebra(relation: Term, prover: Prover, *, thorough: bool = False) -> Step | None:
    if relation.op not in (*RELATIONS, *_SIGNS, *_DECLARATIONS) or not is_about_matrices(relation, prover.context):
        return None
    # Sizes that clash in a side condition are no fault of the input, which its reader has checked.
    with suppress(NoNormalForm, Unhandled, InputError), prover.budget.at_most(_MOST_WORK):
        if relation.op in _DECLARATIONS:
            return _by_normal_theory(relation, prover, thorough)
        claim, setting = setting_for(relation, prover)
        plain = setting.reduced(claim, prover)
        facts = setting.covariance_facts(claim, prover) if relation.op != "eq" else []
        ready = prover.afresh(setting.ready(*facts))
        if step := by_entries(plain, ready, thorough=thorough):
            return prover.step("entry by entry", relation, step)
        reader = reader_for(ready)
        reader.learn(plain)
        if rule := _rule(reader, plain, thorough):
            return prover.step(rule, relation)
        is_number = plain.op in RELATIONS and reader.shapes.of(plain.args[0] - plain.args[1]) == SCALAR
        if is_number and (thorough or plain.op != "eq") and (step := as_numbers(reader, plain, thorough=thorough)):
            return prover.step(_METHOD, relation, step)
    return None


def _by_normal_theory(relation: Term, prover: Prover, thorough: bool) -> Step | None:
    claim, setting = setting_for(relation, prover)
    claim = with_units(setting.written_out(claim, prover), setting.shapes)
    ready = prover.afresh(setting.ready())
    for rule, parts in reductions(claim.with_args(map(setting.moments.reduced, claim.args)), setting.moments):
        steps = []
        for part in parts:
            scope = setting.moments.prover if part.op in _DECLARATIONS else ready
            if not (step := scope.proves(part) if thorough else scope.quick_proof(part)):
                break
            steps.append(step)
        else:
            return prover.step(rule, relation, *steps)
    return None


def _rule(reader: Reader, relation: Term, thorough: bool) -> str | None:
    completions = _COMPLETIONS if thorough else _COMPLETIONS[:2]
    if relation.op in _SIGNS:
        for steps in completions[:3]:
            _complete(reader, relation, steps)
            if reader.sign(relation.args[0]) >= _SIGNS[relation.op]:
                return "a sum of squares of matrices"
        return None
    left, right = relation.args
    if (relation.op, left.op, right) == ("ne", "det", ZERO) and reader.is_invertible(left.args[0]):
        return "the matrix is invertible"
    if relation.op != "eq":
        return None
    for side, other in ((left, right), (right, left)):
        if (
            side.op == "inverse"
            and side.args[0].op in ("matrix", "add")
            and other.op != "inverse"
            and not is_zero(other)
        ):
            product = call("matmul", side.args[0], other) - identity(reader.shapes.of(side)[0])
            if _is_zero(reader, product, completions[:2]):
                return "multiplying out gives the identity"
    return _METHOD if _is_zero(reader, left - right, completions) else None


def _complete(reader: Reader, term: Term, steps: int) -> None:
    if steps:
        reader.alphabet.rules.complete(steps)
        reader.form.start_again()
        reader.learn(term)


def _is_zero(reader: Reader, term: Term, completions: tuple[int, ...]) -> bool:
    alphabet, (rows, columns) = reader.alphabet, reader.shapes.of(term)
    for steps in completions:
        _complete(reader, term, steps)
        value = alphabet.tidy(reader.read(term))
        if not value or (list(value) == [()] and steps and vanishes(reader.form, value[()])):
            return True
        heights = patterns.partition(alphabet, value, rows)
        widths = patterns.partition(alphabet, words.transposed(value), columns)
        grid = patterns.blocks(alphabet, value, heights, widths)
        cells = (
            (cell, n, m) for n, row in zip(heights, grid, strict=True) for m, cell in zip(widths, row, strict=True)
        )
        if all(_is_cleared(reader, *cell, _MOST_CLEARED) for cell in cells):
            return True
    return False


def _is_cleared(reader: Reader, value: Polynomial, rows: Term, columns: Term, depth: int) -> bool:
    """Multiply by a matrix whose inverse stands at one end of a word."""
    if not value or not depth:
        return not value
    for end, size in ((0, rows), (-1, columns)):
        for letter in sorted({word[end] for word in value if word}):
            known = reader.alphabet.letters[letter // 2]
            if known.inverts is not None and known.shape[0] == size:
                factor = words.transposed(known.inverts) if letter % 2 else known.inverts
                product = reader.alphabet.times(*((factor, value) if end == 0 else (value, factor)))
                if _is_cleared(reader, product, rows, columns, depth - 1):
                    return True
    return False
