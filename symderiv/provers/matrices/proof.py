"""Proofs about matrices of any size.

Sound because a matrix is zero if its product with an invertible one is, and a trace or determinant is replaced by an
unknown of which only proved facts are assumed.
"""

from contextlib import suppress

from symderiv.algebra.context import Context
from symderiv.algebra.operators import RELATIONS
from symderiv.algebra.shapes import SCALAR, has_matrices
from symderiv.algebra.term import ZERO, Term, call, sym
from symderiv.derivation.step import Step
from symderiv.errors import InputError
from symderiv.functions import FUNCTIONS
from symderiv.provers.identities.form import Form
from symderiv.provers.identities.injections import vanishes
from symderiv.provers.identities.ratio import NoNormalForm
from symderiv.provers.identities.writing import written
from symderiv.provers.matrices import words
from symderiv.provers.matrices.definiteness import Definiteness
from symderiv.provers.matrices.definitions import is_about_matrices, written_out
from symderiv.provers.matrices.reading import REWRITES, Reader
from symderiv.provers.matrices.words import Polynomial
from symderiv.provers.prover import Prover

_METHOD = "matrix algebra"
_POINTWISE = frozenset({*RELATIONS, *FUNCTIONS, "add", "mul", "neg", "div", "pow"})
_COMPLETIONS = (0, 10, 40, 150)
_MOST_CLEARED = 2
_MOST_WORK = 1000


def by_matrix_algebra(relation: Term, prover: Prover, *, thorough: bool = False) -> Step | None:
    if relation.op not in (*RELATIONS, "positive_definite") or not is_about_matrices(relation, prover.context):
        return None
    # Sizes that clash in a side condition are no fault of the input, which its reader has checked.
    with suppress(NoNormalForm, InputError), prover.budget.at_most(_MOST_WORK):
        stated = relation
        relation, context, _ = written_out(relation, prover.context)
        reader = Form(prover.afresh(context), REWRITES).part(Reader)
        if relation.op == "positive_definite":
            return (
                prover.step(_METHOD, stated) if Definiteness(reader, relation).is_definite(relation.args[0]) else None
            )
        difference = relation.args[0] - relation.args[1]
        if relation.op == "eq" and _is_zero(reader, difference, _COMPLETIONS if thorough else _COMPLETIONS[:2]):
            return prover.step(_METHOD, stated)
        if reader.alphabet.shapes.of(difference) == SCALAR and (thorough or relation.op != "eq"):
            return _as_scalars(reader, relation, thorough)
    return None


def _is_zero(reader: Reader, term: Term, completions: tuple[int, ...]) -> bool:
    form, (rows, columns) = reader.form, reader.alphabet.shapes.of(term)
    for steps in completions:
        reader.alphabet.rules.complete(steps)
        form.start_again()
        reader.learn(term)
        value = reader.read(term)
        if not value or (list(value) == [()] and steps and vanishes(form, value[()])):
            return True
        if steps and _is_cleared(reader, value, rows, columns, _MOST_CLEARED):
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
                product = words.multiplied(factor, value) if end == 0 else words.multiplied(value, factor)
                if _is_cleared(reader, reader.tidy(product), rows, columns, depth - 1):
                    return True
    return False


def _as_scalars(reader: Reader, relation: Term, thorough: bool) -> Step | None:
    """Hand a relation between numbers to the other methods, with an unknown for each trace and determinant."""
    prover, shapes = reader.form.prover, reader.alphabet.shapes
    context, known = prover.context, Definiteness(reader, relation)
    left, right = relation.args
    if (relation.op, left.op, right) == ("ne", "det", ZERO) and known.is_invertible(left.args[0]):
        return prover.step(_METHOD, relation)
    givens = [fact for fact in known.facts if fact.op in RELATIONS and has_matrices(fact, context)]
    givens = [fact for fact in givens if fact.op != "eq" and shapes.of(fact.args[0] - fact.args[1]) == SCALAR]
    givens += [fact for part in _numbers(reader, relation) if (fact := _sign(known, part))]
    plain = [call(r.op, written(reader.scalar(r.args[0] - r.args[1])), 0) for r in (relation, *givens)]
    atoms = [atom.term for atom in reader.form.ring.atoms if atom.term.op in ("trace", "det", "sum")]
    unknowns = {atom: sym(f"number {place}") for place, atom in enumerate(atoms) if has_matrices(atom, context)}
    goal, *facts = (_with_unknowns(part, unknowns) for part in plain)
    kept = [fact for fact in (*context.givens, *facts) if not has_matrices(fact, context)]
    scalars = prover.afresh(Context(context.variables, tuple(dict.fromkeys(kept))))
    if has_matrices(goal, context) or not scalars.defined(goal):
        return None
    step = scalars.proves(goal) if thorough else scalars.quick_proof(goal)
    return step and prover.step(_METHOD, relation, step)


def _with_unknowns(term: Term, unknowns: dict[Term, Term]) -> Term:
    if term in unknowns or term.op not in _POINTWISE:
        return unknowns.get(term, term)
    return term.with_args(_with_unknowns(arg, unknowns) for arg in term.args)


def _numbers(reader: Reader, term: Term) -> list[Term]:
    """The traces, determinants and 1 by 1 products that have values wherever the term has."""
    if term.op in ("trace", "det", "matmul", "sum"):
        return [term] if has_matrices(term, reader.form.prover.context) else []
    if term.op in _POINTWISE:
        return [part for arg in term.args for part in _numbers(reader, arg)]
    return []


def _sign(known: Definiteness, number: Term) -> Term | None:
    matrix = number.args[0] if number.op in ("trace", "det") else number
    if known.is_definite(matrix):
        return call("gt", number, 0)
    if known.is_semidefinite(matrix):
        return call("ge", number, 0)
    return call("ne", number, 0) if number.op != "trace" and known.is_invertible(matrix) else None
