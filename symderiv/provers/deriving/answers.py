"""Candidates for the closed form of a formula, and for the root of an equation, the best first."""

from collections.abc import Iterator

from symderiv.algebra.context import Context, Variable
from symderiv.algebra.operators import CALCULUS, NONLOCAL, SERIES, STATISTICAL
from symderiv.algebra.substitution import substitute
from symderiv.algebra.term import Term, call, is_series, sym
from symderiv.derivation.questions import Derive
from symderiv.provers.deriving.chain import descent
from symderiv.provers.deriving.move import is_random, statements
from symderiv.provers.deriving.names import in_names, re_expressed
from symderiv.provers.deriving.textbook import length, textbook_forms
from symderiv.provers.methods import root_prover
from symderiv.provers.prover import Prover
from symderiv.provers.solving import solutions

_WORK = 20_000


def closed_forms(question: Derive, context: Context) -> Iterator[Term]:
    prover = root_prover(context, _WORK)
    reduced = question.term
    with prover.budget.at_most(_WORK // 4):
        reduced = in_names(prover.reduce(reduced), prover)
    # A worked chain may get further than the reducers, and it often ends in the shape that a reader expects.
    ends = [reduced, *(line.right for line in descent(question.term, None, prover)[-1:])]
    motifs = [motif for node in question.term.walk() if node.op == "expit" for motif in (node * (1 - node), node)]
    forms = [form for end in ends if is_closed(end, prover) for form in textbook_forms(end, prover, motifs)]
    forms.sort(key=lambda form: (sum(node.op in NONLOCAL for node in form.walk()), length(form)[0] // 3))
    if forms and ends[-1] in forms and ends[-1].has(*NONLOCAL) and length(ends[-1])[0] <= length(forms[0])[0] + 3:
        forms.insert(0, ends[-1])
    if forms:
        yield from _named(forms[0], question, prover)[:2]
        yield from list(dict.fromkeys(forms))[:2]
        yield reduced if is_closed(reduced, prover) else forms[-1]


def roots(question: Derive, context: Context) -> Iterator[Term]:
    prover = root_prover(context, _WORK)
    with prover.budget.at_most(_WORK):
        gap = in_names(prover.reduce(question.term.args[0] - question.term.args[1]), prover)
        for root in solutions(gap, question.unknown, prover)[:4]:
            best = textbook_forms(root, prover)[0]
            yield from dict.fromkeys([*_named(best, question, prover)[:1], best, root])


def is_closed(term: Term, prover: Prover) -> bool:
    """Is nothing left in it but irreducible moments and sums of data?"""
    for node in term.walk():
        if node.op in STATISTICAL and node.has(*SERIES):
            return False
        if node.op in SERIES and not is_series(node) and node.has("idx", "apply"):
            if node.has(*STATISTICAL) and any(
                node.free & given.free & prover.context.random_names for given in prover.context.givens
            ):
                return False
            continue
        if node.op in CALCULUS and not (node.op == "diff" and node.args[0].op in ("apply", "diff")):
            return False
        if node.op in ("pdf", "cdf", "quantile") and prover.reduce(node) != node:
            return False
        has_law = any(node.free & body.args[0].free for _, body in statements(prover.context, "distributed"))
        if node.op in NONLOCAL and has_law and node.op not in ("pdf", "cdf", "quantile") and not node.has("apply"):
            return False
    return True


def _named(form: Term, question: Derive, prover: Prover) -> list[Term]:
    """Shorter forms in the quantities that the author defined, or forms in those that they asked for."""
    context = prover.context
    quantities = {f"quantity {place}": named for place, named in enumerate(question.quantities)}
    symbols = {named: name for name, named in quantities.items()}
    plain = (given for given in context.givens if given.op == "eq" and not given.has(*NONLOCAL))
    equations = [given for given in plain if not is_random(given, context) and not given.has("idx")]
    for name, named in quantities.items():
        with prover.budget.at_most(300):
            equations.append(call("eq", sym(name), in_names(prover.reduce(named.unnamed()), prover)))
    wanted = {symbols.get(part) or part.value for part in question.wanted}
    bare = prover.afresh(Context((*context.variables, *map(Variable, quantities))))
    return [substitute(found, quantities) for found in re_expressed(form, equations, wanted, bare)]
