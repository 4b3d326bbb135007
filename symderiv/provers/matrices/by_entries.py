"""Claims about matrices of fixed sizes, or about entries alone, as claims about families of numbers."""

from contextlib import suppress
from dataclasses import replace

from symderiv.algebra.context import Context, Sort
from symderiv.algebra.operators import MATRIX_OPERATIONS, RELATIONS
from symderiv.algebra.shapes import SCALAR, entry_of, has_matrices, is_matrix_name
from symderiv.algebra.term import TRUE, Term, call, conjuncts
from symderiv.derivation.step import Step
from symderiv.evaluation import NoValue
from symderiv.provers.identities import simplified
from symderiv.provers.matrices.grids import Grids, as_term, minors, transposed
from symderiv.provers.matrices.products import Unhandled
from symderiv.provers.outcomes import almost_surely, lasting_givens, outcome_givens
from symderiv.provers.prover import Prover


def by_entries(relation: Term, prover: Prover, *, thorough: bool) -> Step | None:
    with suppress(Unhandled, NoValue):
        grids = Grids(prover.context)
        claim = entrywise(relation, grids)
        numbers = prover.afresh(context_of_entries(grids))
        return numbers.proves(claim) if thorough else numbers.quick_proof(claim)
    return None


def small_form(term: Term, prover: Prover) -> Term | None:
    """A term that is made of numbers alone, with each entry simplified."""
    if not term.has("matrix") or any(is_matrix_name(node, prover.context) for node in term.walk()):
        return None
    with suppress(Unhandled, NoValue):
        grids = Grids(prover.context)
        rows = [Term("row", (simplified(as_term(entry), prover) for entry in row)) for row in grids.of(term)]
        return rows[0].args[0] if grids.shapes.of(term) == SCALAR else Term("matrix", rows)
    return None


def context_of_entries(grids: Grids) -> Context:
    """Each matrix is a family with two more indices. A given that cannot be written by entries is left out."""
    context = grids.context

    def written(givens: list[Term]) -> list[Term]:
        found: list[Term] = []
        for given in givens:
            with suppress(Unhandled, NoValue):
                found += conjuncts(entrywise(given, grids))
        return found

    families = [
        replace(m, sort=Sort.RANDOM if m.random else Sort.SCALAR, indices=m.indices + 2, shape=None, random=False)
        for m in context.variables
        if m.sort is Sort.MATRIX
    ]
    lasting = Context(context.declaring(*families).variables).assuming(*written(lasting_givens(context)))
    return almost_surely(lasting).assuming(*written(outcome_givens(context)))


def entrywise(relation: Term, grids: Grids) -> Term:
    op, args, context = relation.op, relation.args, grids.context
    if not has_matrices(relation, context):
        return relation
    if not relation.has(*MATRIX_OPERATIONS) and not any(is_matrix_name(node, context) for node in relation.walk()):
        return relation.rewrite(lambda node: _with_both_indices(node, context))
    if op in ("and", "or", "not"):
        return relation.with_args(entrywise(arg, grids) for arg in args)
    if op in RELATIONS:
        left, right = (grids.like(side, args[0] - args[1]) for side in args)
        pairs = [pair for rows in zip(left, right, strict=True) for pair in zip(*rows, strict=True)]
        parts = list(dict.fromkeys(call(op, *map(as_term, pair)) for pair in pairs))
        return parts[0] if len(parts) == 1 else Term("and" if op == "eq" else "or", parts)
    if op not in ("positive_definite", "positive_semidefinite"):
        raise Unhandled
    grid, is_strict = grids.of(args[0]), op == "positive_definite"
    mirror = transposed(grid)
    pairs = [(grid[r][c], mirror[r][c]) for r in range(len(grid)) for c in range(r)]
    symmetry = [call("eq", as_term(a), as_term(b)) for a, b in pairs if as_term(a) != as_term(b)]
    signs = [call("gt" if is_strict else "ge", as_term(minor), 0) for minor in minors(grid, leading=is_strict)]
    return TRUE.with_args([*symmetry, *dict.fromkeys(signs)])


def _with_both_indices(node: Term, context: Context) -> Term:
    entry = entry_of(node, context)
    return node if entry is None else node.with_args([*entry[0].args, *entry[1:]])
