"""Induction on an integer symbol that is bounded below.

Sound because the claim is proved at each integer up to a start and the step from there on, with the other symbols
fixed. The step of an inequality drops every given that mentions the integer; that of an equation has a new one.
"""

from symderiv.algebra.arithmetic import plus, times
from symderiv.algebra.binders import unrolled
from symderiv.algebra.context import Variable
from symderiv.algebra.domain import Domain
from symderiv.algebra.linear_form import collected, constant
from symderiv.algebra.operators import OVER_DOMAIN, SERIES
from symderiv.algebra.substitution import substitute
from symderiv.algebra.term import Term, call, is_series, num, sym
from symderiv.derivation.step import Step
from symderiv.functions.interval import INFINITY
from symderiv.functions.special_values import with_special_values
from symderiv.provers.inequalities.analysis import by_analysis
from symderiv.provers.inequalities.cells import are_plain, sizes_a_matrix
from symderiv.provers.inequalities.regions import Section
from symderiv.provers.inequalities.replacement import POINTWISE
from symderiv.provers.integrality import is_integer
from symderiv.provers.prover import Prover
from symderiv.provers.ranges.bounds import Ranges
from symderiv.provers.ranges.reading import is_scalar
from symderiv.provers.scopes import counting, unused

_HEAD_STARTS = (0, 2, 6)
_LONGEST_STEP = 3
_WORK = 500

_MOST_TERMS = 30


def by_induction(relation: Term, prover: Prover) -> Step | None:
    if (
        relation.op not in ("lt", "le", "gt", "ge")
        or not is_scalar(relation, prover.context)
        or relation.has(*OVER_DOMAIN)
    ):
        return None
    for name in sorted(relation.free):
        if are_plain([name], prover.context) and prover.context[name].domain.integer and _recurs(relation, name):
            with prover.budget.at_most(_WORK):
                if _on(name, relation, prover):
                    return prover.step(f"induction on {name}", relation)
    return None


def _on(name: str, relation: Term, prover: Prover) -> bool:
    least = Ranges.within(prover.context).of(sym(name)).low
    if least == -INFINITY or sizes_a_matrix(name, Term("and", (relation, *prover.context.givens)), prover.context):
        return False
    rest = prover.afresh(Section.of(name, prover.context).rest)
    for start in (least + head for head in _HEAD_STARTS):
        bases = (substitute(relation, {name: num(value)}) for value in range(int(least), int(start) + 1))
        if not all(rest.defined(base) and rest.quickly(with_special_values(_term_by_term(base))) for base in bases):
            return False
        onward = rest.under(declare=[Variable(name, Domain(num(int(start)).value, None, False, integer=True))])
        if onward.defined(relation) and _step(relation, name, onward):
            return True
    return False


def _step(relation: Term, name: str, prover: Prover) -> bool:
    following = _next(relation, name, prover)
    if prover.under(relation).quickly(following):
        return True
    gain = collected(following.args[0] - following.args[1] - (relation.args[0] - relation.args[1]))
    settled = relation.has("sum") and not gain.has(*SERIES)
    return settled and by_analysis(call(f"{relation.op[0]}e", gain, 0), prover) is not None


def equation_by_induction(relation: Term, prover: Prover) -> Step | None:
    """The integer stands in the upper bound of a sum or product, and the givens stay."""
    if relation.op != "eq" or relation.has(*OVER_DOMAIN, "diff", "at"):
        return None
    ranges = [node for node in relation.walk() if node.op in SERIES and not is_series(node)]
    for node in ranges:
        for name in sorted(node.args[3].free & relation.free - node.args[0].free - node.args[2].free):
            if prover.context[name].domain.integer and are_plain([name], prover.context):
                for start in _starts(node, name, prover):
                    if _holds_from(relation, name, start, prover):
                        return prover.step(f"induction on {name}", relation)
    return None


def _starts(node: Term, name: str, prover: Prover) -> list[Term]:
    """The least value that the domain allows, and that at which the range holds one term."""
    least = prover.context[name].domain.lower
    first = collected(node.args[2] - node.args[3] + sym(name))
    return list(dict.fromkeys([*([] if least is None else [num(least)]), *([] if name in first.free else [first])]))


def _holds_from(relation: Term, name: str, start: Term, prover: Prover) -> bool:
    n, i = sym(name), unused("i", prover, relation)
    base, before = substitute(relation, {name: start}), substitute(relation, {name: i})
    if not (is_integer(start, prover) and prover.quickly(call("ge", n, start)) and prover.defined(base)):
        return False
    stepping = counting(prover, i, start, n - 1)
    after = _next(before, i.value, stepping)
    if not (stepping.defined(before) and stepping.defined(after)):
        return False
    change = call("eq", after.args[0] - before.args[0], after.args[1] - before.args[1])
    with prover.budget.at_most(600):
        steps = stepping.quickly(change) or stepping.under(before).quickly(after)
        return bool(steps and prover.proves(base))
    return False


def _next(term: Term, name: str, prover: Prover) -> Term:
    """The term at the next integer, with each sum and product in terms of the present one."""
    successor = {name: sym(name) + 1}
    if term.op in POINTWISE or term.op == "piecewise":
        return term.with_args(_next(arg, name, prover) for arg in term.args)
    if term.op in SERIES:
        body, index, lower, upper = term.args
        step = constant(substitute(upper, successor) - upper) or 0
        fixed = name not in (body.free - index.free) | lower.free and step in range(1, _LONGEST_STEP + 1)
        if fixed and prover.quickly(call("ge", upper + 1, lower)):
            added = (substitute(body, {index.value: collected(upper + k + 1)}) for k in range(int(step)))
            return (plus if term.op == "sum" else times)(term, *added)
    return substitute(term, successor)


def _term_by_term(term: Term) -> Term:
    """Short sums and products, term by term."""
    if term.op in POINTWISE:
        return term.with_args(map(_term_by_term, term.args))
    if term.op in SERIES and (parts := unrolled(term, _MOST_TERMS)) is not None:
        return (plus if term.op == "sum" else times)(*map(_term_by_term, parts))
    return term


def _recurs(relation: Term, name: str) -> bool:
    """Does the integer stand where one step changes the term in a simple way?"""
    places = {"pow": 1, "factorial": 0, "gamma": 0, "sum": 3, "product": 3}
    return any(node.op in places and name in node.args[places[node.op]].free for node in relation.walk())
