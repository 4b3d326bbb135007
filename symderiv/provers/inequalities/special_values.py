"""A term at one value of a symbol, with the functions' exact values folded in. Each fold keeps any value there is."""

from fractions import Fraction

from symderiv.algebra.arithmetic import folded, times
from symderiv.algebra.substitution import substitute
from symderiv.algebra.term import FUNCTIONS, ONE, PI, ZERO, Term, call, num
from symderiv.evaluation import NoValue, Undecided, value_at
from symderiv.provers.ranges.linear_form import collected, constant, ratio

_INVERSES = {("log", "exp"), ("exp", "log"), ("Phi", "Phi_inv"), ("Phi_inv", "Phi"), ("tan", "atan")}
_LONGEST_BITS = 400


def put_in(term: Term, name: str, value: Term) -> Term:
    return evaluated(substitute(term, {name: value}))


def evaluated(term: Term) -> Term:
    return term.rewrite(_fold)


def _fold(node: Term) -> Term:
    op, args = node.op, node.args
    if op in ("add", "neg"):
        return collected(node)
    if op in ("mul", "div", "pow"):
        if op == "pow" and (args[0] == ONE or (args[0] == ZERO and (constant(args[1]) or 0) > 0)):
            return args[0]
        return ONE if op == "div" and args[0] == args[1] else folded(node)
    if op not in FUNCTIONS:
        return node
    if (op, args[0].op) in _INVERSES:
        return args[0].args[0]
    if op in ("sin", "cos") and (turn := ratio(args[0], PI)) is not None and turn.denominator <= 2:
        return num((0, 1, 0, -1)[(int(2 * turn) + (op == "cos")) % 4])
    if op == "atan" and args[0] in (ONE, num(-1)):
        return times(args[0].value / 4, PI)
    if op == "phi" and args[0] == ZERO:
        return 1 / call("sqrt", 2 * PI)
    return _rational(node) if all(arg.op == "num" for arg in args) else node


def _rational(node: Term) -> Term:
    try:
        value = value_at(node, {})
    except (NoValue, Undecided):
        return node
    exact = hasattr(value, "height_bits") and value.height_bits() < _LONGEST_BITS
    return num(Fraction(int(value.p), int(value.q))) if exact else node
