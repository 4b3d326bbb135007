"""Exact values of functions at simple arguments. Each fold keeps any value that there is."""

from functools import lru_cache

from flint import ctx, fmpq

from symderiv.algebra.arithmetic import folded, rational
from symderiv.algebra.linear_form import collected, constant
from symderiv.algebra.substitution import substitute
from symderiv.algebra.term import ONE, ZERO, Term, num
from symderiv.functions.balls import NoValue, Undecided, fraction_near, power, settled
from symderiv.functions.table import FUNCTIONS

_LONGEST_BITS = 400


@lru_cache(maxsize=4096)
def special_value(node: Term) -> Term:
    """The node without a function or power whose value is plain: exp(0), sin(pi), log(exp(x)), 1^x."""
    op, args = node.op, node.args
    if op == "pow":
        if args[0] == ZERO and (constant(args[1]) or 0) > 0:
            return ZERO
        return ONE if args[0] == ONE or args[1] == ZERO else _rational(node) or node
    if op not in FUNCTIONS:
        return node
    if FUNCTIONS[op].inverse == args[0].op:
        return args[0].args[0]
    return _rational(node) or FUNCTIONS[op].special(*args) or node


def with_special_values(term: Term) -> Term:
    """The term with its special values and its arithmetic on constants worked out."""
    return term.rewrite(_fold)


def put_in(term: Term, name: str, value: Term) -> Term:
    """The term at one value of a symbol."""
    return with_special_values(substitute(term, {name: value}))


def _fold(node: Term) -> Term:
    if node.op in ("add", "neg"):
        return collected(node)
    if node.op == "div" and node.args[0] == node.args[1]:
        return ONE
    return folded(special_value(node)) if node.op in ("mul", "div", "pow") else special_value(node)


def _rational(node: Term) -> Term | None:
    args = [rational(arg) for arg in node.args]
    numbers = [fmpq(arg.numerator, arg.denominator) for arg in args if arg is not None]
    if len(numbers) < len(args):
        return None
    try:
        with ctx.workprec(96):
            value = settled((power if node.op == "pow" else FUNCTIONS[node.op].value)(*numbers))
    except (NoValue, Undecided):
        return None
    return num(fraction_near(value)) if type(value) is fmpq and value.height_bits() < _LONGEST_BITS else None
