"""An answer in the author's own names: for a moment or a sum, and for the quantities that they defined."""

from collections.abc import Iterator, Sequence, Set

from symderiv.algebra.context import Context
from symderiv.algebra.operators import NONLOCAL
from symderiv.algebra.substitution import substitute
from symderiv.algebra.term import Term
from symderiv.provers.deriving.move import is_random, statements
from symderiv.provers.deriving.textbook import length, textbook_forms
from symderiv.provers.identities import is_zero
from symderiv.provers.prover import Prover
from symderiv.provers.solving import solutions

_DEEPEST = 3


def in_names(term: Term, prover: Prover) -> Term:
    """Each moment or sum that a given equates to a plain formula is replaced by that formula."""
    pairs = [body.args[::turn] for given, body in statements(prover.context, "eq") if given is body for turn in (1, -1)]
    named = [(part, name) for part, name in pairs if part.has(*NONLOCAL) and not name.has(*NONLOCAL)]
    named = [(part, name) for part, name in named if not is_random(name, prover.context)]
    bare = prover.afresh(Context(prover.context.variables))

    def visit(node: Term) -> Term:
        if node.op not in NONLOCAL:
            return node.with_args(map(visit, node.args)) if node.has(*NONLOCAL) else node
        for part, name in named:
            for inner in (one for one in part.walk() if one.op == node.op and one.free == node.free):
                if inner == node or is_zero(inner - node, bare):
                    hole = part.rewrite(lambda one, inner=inner: _HOLE if one == inner else one)  # type: ignore[misc]
                    values = [] if hole.has(*NONLOCAL) else solutions(hole - name, _HOLE.value, bare)
                    if len(values) == 1:
                        return values[0]
        return node

    return visit(term) if named else term


_HOLE = Term("sym", (), "the part")


def re_expressed(term: Term, equations: Sequence[Term], wanted: Set[str], prover: Prover) -> list[Term]:
    """Forms in which symbols are traded for others by the equations: those with the fewest unwanted, shortest first.

    With no name wanted, only what is shorter than the term.
    """

    def rank(form: Term) -> tuple[int, tuple[int, int]]:
        return len(form.free - wanted) if wanted else 0, length(form)

    found: list[Term] = []
    with prover.budget.at_most(2500):
        found.extend(form for form in _traded(term, equations, wanted, prover, _DEEPEST) if rank(form) < rank(term))
    return sorted(dict.fromkeys(found), key=rank)


def _traded(term: Term, equations: Sequence[Term], kept: Set[str], prover: Prover, depth: int) -> Iterator[Term]:
    further = []
    for equation in equations if depth else ():
        for name in sorted((term.free & equation.free) - kept):
            for value in solutions(equation.args[0] - equation.args[1], name, prover)[:2]:
                form = textbook_forms(substitute(term, {name: value}), prover)[0]
                yield form
                further.append((form, [other for other in equations if other != equation]))
    for form, others in sorted(further, key=lambda pair: length(pair[0]))[: 6 if kept else 2]:
        yield from _traded(form, others, kept, prover, depth - 1)
