"""Exact arithmetic on the parts of a formula that do not move. Sound because only what is proved non-zero divides."""

from fractions import Fraction

from flint import fmpq

from symderiv.algebra.arithmetic import rational, times
from symderiv.algebra.context import Context
from symderiv.algebra.term import FUNCTIONS, ONE, PI, ZERO, Term, call, num
from symderiv.provers.calculus.cases import is_nonzero, sign_of
from symderiv.provers.evaluation import NoValue, Undecided, value_at
from symderiv.provers.identities.form import Form
from symderiv.provers.identities.ratio import Ratio
from symderiv.provers.identities.writing import written
from symderiv.provers.prover import Prover

# Values that are multiples of pi, by function and argument.
_ANGLES = {
    ("atan", 1): Fraction(1, 4),
    ("atan", -1): Fraction(-1, 4),
    ("asin", 1): Fraction(1, 2),
    ("asin", -1): Fraction(-1, 2),
    ("acos", 0): Fraction(1, 2),
    ("acos", -1): Fraction(1),
}


class Coefficients:
    """The field of rational functions of the parameters, and of functions of them."""

    def __init__(self, prover: Prover) -> None:
        self.prover = prover
        self._form = Form(prover)
        self.number = self._form.ring.number

    def of(self, term: Term) -> Ratio:
        """A term that has a value throughout the context."""
        return self.number(term.value) if term.op == "num" else self._form.read(term.rewrite(evident))

    def function(self, op: str, *arguments: Ratio) -> Ratio:
        return self.of(Term(op, map(written, arguments)))

    def sign(self, value: Ratio) -> int:
        return sign_of(written(value), self.prover)

    def is_nonzero(self, value: Ratio) -> bool:
        return bool(value.constant) if value.constant is not None else is_nonzero(written(value), self.prover)


def evident(node: Term) -> Term:
    """A node that has a value, without a function whose value is plain: exp(0), sin(pi), log(exp(x)), 1^x."""
    op, args = node.op, node.args
    if op not in FUNCTIONS and op != "pow":
        return node
    if (op, args[0].op) in (("exp", "log"), ("log", "exp")):
        return args[0].args[0]
    if op == "pow" and (args[0] == ONE or args[1] == ZERO):
        return ONE
    if node.free:
        return node
    if (angle := _ANGLES.get((op, rational(args[0])))) is not None:  # type: ignore[arg-type]
        return times(angle, PI)
    if op in ("sin", "cos") and (quarters := _quarter_turns(args[0])) is not None:
        return num((0, 1, 0, -1)[(quarters + (op == "cos")) % 4])
    if node == call("phi", 0):
        return 1 / call("sqrt", 2 * PI)
    try:
        value = value_at(node, {})
    except (NoValue, Undecided):
        return node
    return num(Fraction(int(value.p), int(value.q))) if isinstance(value, fmpq) else node


def _quarter_turns(angle: Term) -> int | None:
    if not angle.has("pi"):
        return None
    ratio = Form(Prover(Context())).read(2 * angle / PI).constant
    return int(ratio) if ratio is not None and ratio.denominator == 1 else None
