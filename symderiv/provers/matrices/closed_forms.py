"""Closed forms of the moments, derivatives, optima, inverses, determinants and traces that hold matrices.

Each is the node's normal form, written as a term again; or the form that the rules gave, where that is shorter.
"""

from contextlib import suppress

from symderiv.algebra.operators import MOMENTS, SCOPES
from symderiv.algebra.shapes import has_matrices
from symderiv.algebra.term import Term
from symderiv.errors import InputError
from symderiv.provers.identities.ratio import NoNormalForm
from symderiv.provers.identities.writing import size
from symderiv.provers.matrices.algebra.reading import reader_for
from symderiv.provers.matrices.by_entries import small_form
from symderiv.provers.matrices.calculus import REASONS
from symderiv.provers.matrices.definitions import with_definitions
from symderiv.provers.matrices.entry_sums import with_entries
from symderiv.provers.matrices.products import Unhandled
from symderiv.provers.matrices.setting import Setting, is_about_matrices, setting_for
from symderiv.provers.prover import Prover

_ALGEBRAIC = ("inverse", "det", "trace", "matmul", "sum")
_MOST_WORK = 600
_COMPLETIONS = 10


def closed_form(node: Term, prover: Prover) -> Term | None:
    context = prover.context
    if not (has_matrices(node, context) or (node.op in MOMENTS and is_about_matrices(node, context))):
        return None
    if node.op not in (*MOMENTS, *REASONS, *_ALGEBRAIC):
        return None
    with suppress(NoNormalForm, Unhandled, InputError), prover.budget.at_most(_MOST_WORK):
        if not prover.defined(node):
            return None
        term, setting = setting_for(node, prover)
        plain, ready = setting.reduced(term, prover), prover.afresh(setting.ready())
        options = [small_form(plain, ready) or _normal_form(plain, ready), plain]
        options += [_with_names(plain, setting, ready)] if setting.definitions else []
        options = [own for option in options if not (own := with_entries(option, setting.shapes)).has("unit")]
        best = min(options, key=_cost, default=node)
        if node.op in _ALGEBRAIC or (node.op in MOMENTS and _is_left_open(best, node)):
            return best if _cost(best) < _cost(node) else None
        return best
    return None


def _with_names(term: Term, setting: Setting, prover: Prover) -> Term:
    """With the names of defined random vectors back in their places, as for the regressors in a conditional mean."""
    names = {
        with_definitions(own.value, setting.definitions, setting.shapes): own.head
        for own in setting.definitions.values()
        if own.head.op == "sym" and setting.context[own.head.value].is_random
    }
    return term if term.has(*SCOPES) else _normal_form(term.rewrite(lambda node: names.get(node, node)), prover)


def _normal_form(term: Term, prover: Prover) -> Term:
    reader = reader_for(prover)
    first = reader.simplified(term)
    if not reader.alphabet.rules.complete(_COMPLETIONS):
        return first
    reader.form.start_again()
    return min(first, reader.simplified(term), key=_cost)


def _is_left_open(value: Term, moment: Term) -> bool:
    """Has the value a moment that is no simpler? To go on from there could lead back."""
    return any(part.op in MOMENTS and size(part) >= size(moment) for part in value.walk())


def _cost(term: Term) -> tuple[int, int]:
    """Inverses, determinants and traces of anything but a name or a product count first."""
    inner = [node.args[0] for node in term.walk() if node.op in ("inverse", "det", "trace")]
    return sum(matrix.has("ones", "matrix", "kron") for matrix in inner), size(term)
