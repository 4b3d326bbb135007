"""Sums whose terms cancel in pairs, and closed forms that the claim itself proposes.

Sound because both rest on identities that are proved at every index of the range.
"""

from symderiv.algebra.arithmetic import minus, plus, rational, times
from symderiv.algebra.substitution import substitute
from symderiv.algebra.term import ZERO, Term, call, is_series, num, sym
from symderiv.derivation.step import Step
from symderiv.functions.derivative import derivative
from symderiv.provers.calculus.coefficients import Coefficients
from symderiv.provers.calculus.products import Product, Products
from symderiv.provers.identities.writing import written
from symderiv.provers.inequalities.cells import are_plain
from symderiv.provers.integrality import is_integer
from symderiv.provers.prover import Prover
from symderiv.provers.scopes import counting, unused

_LONGEST_STRIDE = 4


def telescoped(products: list[Product], last: Term, line: Products) -> Term | None:
    """The sum from 0 to `last`, if moving some parts on by one index makes them all cancel."""
    k, left, ends = line.variable, products, []

    def at(term: Term, index: Term) -> Term:
        return substitute(term, {k.value: index})

    for _ in range(2 * len(products)):
        for product in left:
            moved = at(product.term, k + 1)
            if not line.inside.defined(moved):
                continue
            rest = line.split(plus(moved, *(other.term for other in left if other is not product)))
            if len(rest) < len(left):
                ends.append(minus(at(product.term, ZERO), at(product.term, last + 1)))
                left = rest
                break
        else:
            break
    return None if left else plus(*ends)


def by_induction(relation: Term, prover: Prover) -> Step | None:
    """Prove an equation by induction on an integer in the upper bound of a sum or product."""
    if relation.op != "eq" or relation.has("limit", "diff", "at"):
        return None
    ranges = [node for node in relation.walk() if node.op in ("sum", "product") and not is_series(node)]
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
    first = written(Coefficients(prover).of(node.args[2] - node.args[3] + sym(name)))
    return list(dict.fromkeys([*([] if least is None else [num(least)]), *([] if name in first.free else [first])]))


def _holds_from(relation: Term, name: str, start: Term, prover: Prover) -> bool:
    n, i = sym(name), unused("i", prover, relation)
    base, before = substitute(relation, {name: start}), substitute(relation, {name: i})
    if not (is_integer(start, prover) and prover.quickly(call("ge", n, start)) and prover.defined(base)):
        return False
    stepping = counting(prover, i, start, n - 1)
    after = _advanced(relation, name, i, stepping)
    if after is None or not (stepping.defined(before) and stepping.defined(after)):
        return False
    change = call("eq", after.args[0] - before.args[0], after.args[1] - before.args[1])
    with prover.budget.at_most(600):
        steps = stepping.quickly(change) or stepping.under(before).quickly(after)
        return bool(steps and prover.proves(base))
    return False


def _advanced(term: Term, name: str, i: Term, stepping: Prover) -> Term | None:
    """The term at i + 1, with each sum written as the sum at i and its new terms."""
    if name not in term.free or not term.has("sum", "product"):
        return substitute(term, {name: i + 1})
    if term.op not in ("sum", "product"):
        args = [_advanced(arg, name, i, stepping) for arg in term.args]
        return None if None in args or term.op in ("integral", "forall") else term.with_args(filter(None, args))
    stride = rational(derivative(term.args[3], name) or ZERO)
    if stride is None or stride not in range(1, _LONGEST_STRIDE + 1) or name in term.args[0].free | term.args[2].free:
        return None
    old = substitute(term, {name: i})
    body, index, lower, upper = old.args
    grown = call("eq", substitute(term.args[3], {name: i + 1}), upper + stride)
    if not (stepping.quickly(call("ge", upper + 1, lower)) and stepping.quickly(grown)):
        return None
    new = (substitute(body, {index.value: upper + step + 1}) for step in range(int(stride)))
    return (plus if term.op == "sum" else times)(old, *new)
