"""Counterexamples among small matrices. Sound because the scalar search checks each against the claim's own entries."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from itertools import islice, product

from symderiv.algebra.context import Context, Sort
from symderiv.algebra.shapes import has_matrices, shaped
from symderiv.algebra.substitution import substitute
from symderiv.algebra.term import Term, call, conjuncts, num, sym
from symderiv.derivation.verdict import Finding, Verdict, Witness
from symderiv.evaluation import holds_at
from symderiv.provers.matrices.entries import Entries, NoEntries
from symderiv.provers.prover import Prover
from symderiv.provers.search.counterexample import Search
from symderiv.provers.search.evidence import checked
from symderiv.provers.search.proposals import solver_points

_METHOD = "search among small matrices"
_MOST_SIZINGS = 5
_POINTS, _WORK = 40, 25_000
_FEWEST_TESTS = 5


def refute(relation: Term, prover: Prover) -> Finding | None:
    held = 0
    for entries, search in _searches(relation, prover):
        if found := _failure(search, entries):
            return found
        held += len(search.held)
    if held < _FEWEST_TESTS:
        return None
    return Finding(Verdict.TESTED, _METHOD, f"no method proves it; no failure at {held} points")


def example(prover: Prover) -> Witness | None:
    found = refute(call("ne", 0, 0), prover)
    return found.witness if found else None


def _failure(search: Search, entries: Entries) -> Finding | None:
    failure = search.in_order(_POINTS, _WORK) or search.at_poles(_WORK // 4)
    if failure is None and not search.examples:
        failure = search.among(solver_points([], search), _WORK)
    for point in (search.smallest(failure).point, failure.point) if failure else ():
        if found := checked(search.relation, search.relation, point, search.space, search.prover):
            sizes = tuple((sym(name), size) for name, size in entries.sizes.items())
            return replace(found, method=_METHOD, witness=sizes + entries.witness(found.witness, point))
    return None


def _searches(relation: Term, prover: Prover) -> Iterator[tuple[Entries, Search]]:
    if not has_matrices(Term("and", (relation, *prover.context.givens)), prover.context):
        return
    relation, context = shaped(relation, prover.context)
    whole = Term("and", (relation, *context.givens))
    matrices = [context[name] for name in sorted(whole.free) if context[name].sort is Sort.MATRIX]
    counts = [size for matrix in matrices for size in matrix.shape or ()]
    counts += [node.args[0] for node in whole.walk() if node.op == "identity"]
    families = [replace(m, sort=Sort.SCALAR, indices=m.indices + 2, shape=None) for m in matrices]
    for sizes in islice(_sizings(counts, context), _MOST_SIZINGS):
        with suppress(NoEntries):
            entries = Entries(context, sizes, _symmetric(context))
            claim, *givens = (substitute(entries.scalar(part), sizes) for part in whole.args)
            parts = (part for given in givens for part in conjuncts(given))
            plain = Context(context.declaring(*families).variables, tuple(dict.fromkeys(parts)))
            yield entries, Search(claim, prover.afresh(plain))


def _sizings(counts: list[Term], context: Context) -> Iterator[dict[str, Term]]:
    """Sizes that the domains and the givens allow: all 2, all 1, and then ones that differ."""
    names = list(dict.fromkeys(name for count in counts for name in sorted(count.free)))
    givens = [given for given in context.givens if given.free <= set(names) and not has_matrices(given, context)]
    mixed = [tuple(2 + (place + first) % 2 for place in range(len(names))) for first in (1, 0)]
    early = [(2,) * len(names), (1,) * len(names), *mixed]
    for values in dict.fromkeys([*early, *islice(product((3, 2, 4, 1), repeat=len(names)), 256)]):
        sizes = dict(zip(names, map(num, values), strict=True))
        allowed = all(size.value in context[name].domain for name, size in sizes.items())
        if allowed and all(holds_at(given, sizes) for given in givens):
            yield sizes


def _symmetric(context: Context) -> frozenset[str]:
    """Matrices that a given calls symmetric. It is still checked: shared entries only make it easy to meet."""
    stated = (node for given in context.givens for node in given.walk())
    names = set()
    for node in stated:
        mirrored = node.op == "eq" and any(a == call("transpose", b) for a, b in (node.args, node.args[::-1]))
        if mirrored or node.op == "positive_definite":
            names |= {side.value for side in node.args if side.op in ("sym", "idx")}
    return frozenset(name for name in names if len(set(context[name].shape or ())) == 1)
