"""Which terms may be vast or tiny at arguments of ordinary size, and which are logarithms."""

from functools import lru_cache

from symderiv.algebra.arithmetic import negative, plus, rational
from symderiv.algebra.term import Term, call
from symderiv.codegen.scope import TAILS
from symderiv.codegen.stability.shapes import factored, multiplied, summands

FACTORIALS = ("gamma", "factorial", "binomial")
PROBABILITIES = ("Phi", "expit", "share", "between", *TAILS)
LOG_TAILS = tuple(f"log_{op}" for op in TAILS)
LOGARITHMS = frozenset(
    {"log", "log1p", "lgamma", "log_det", "log_Phi", "log_expit", "logaddexp", "log1mexp", "logarithm", "log_of"}
    | {*LOG_TAILS, "log_gamma_ratio", "log_beta_ratio", "log_mills"}
)
_EXTREME = (*FACTORIALS, *PROBABILITIES, "exp", "expm1", "phi", "product", "det", "integral", "scaled")
_PASSING_ON = ("add", "neg", "mul", "div", "sqrt", "abs", "sum", "piecewise", "times0")


@lru_cache(maxsize=4096)
def is_extreme(term: Term) -> bool:
    if not term.free:
        return term.has(*FACTORIALS, *TAILS, "Phi", "exp", "product") and term.op not in LOGARITHMS
    if term.op == "pow":
        exponent = rational(term.args[1])
        return exponent is None or abs(exponent) > 16 or is_extreme(term.args[0])
    return term.op in _EXTREME or (term.op in _PASSING_ON and any(map(is_extreme, term.args)))


@lru_cache(maxsize=4096)
def has_logarithm(term: Term) -> bool:
    """Is it one, or a sum, a multiple or a choice of them?"""
    if term.op in ("add", "neg", "mul", "div", "piecewise", "times0"):
        return any(map(has_logarithm, term.args[:1] if term.op == "div" else term.args))
    return term.op in LOGARITHMS or term.op == "polygamma"


def signed(term: Term) -> tuple[int, Term]:
    """A sign and the rest, such that a term and its negative have the same rest."""
    if term.op == "neg":
        sign, rest = signed(term.args[0])
        return -sign, rest
    if term.op == "add" and signed(term.args[0])[0] < 0:
        return -1, plus(*map(opposite, summands(term)))
    coefficient, factors = factored(term)
    return (-1, multiplied(-coefficient, factors)) if coefficient < 0 else (1, term)


def opposite(term: Term) -> Term:
    sign, rest = signed(term)
    return rest if sign < 0 else negative(rest)


def in_one_form(term: Term) -> Term:
    """With expit(-z) as 1 - expit(z), and expm1(z) as exp(z) - 1, so that algebra sees what cancels."""

    def spelt(node: Term) -> Term:
        if node.op == "expit" and signed(node.args[0])[0] < 0:
            return 1 - call("expit", opposite(node.args[0]))
        return call("exp", *node.args) - 1 if node.op == "expm1" else node

    return term.rewrite(spelt)
