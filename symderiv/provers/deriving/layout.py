"""Changes that a typesetter would make without a word: one fraction bar, a positive term first, no idle ones."""

from collections import Counter

from symderiv.algebra.arithmetic import negative, over, plus, power, times
from symderiv.algebra.operators import MATRIX_OPERATIONS
from symderiv.algebra.term import ZERO, Term, call, num
from symderiv.evaluation import NoValue, Undecided, truth_at, value_at
from symderiv.evaluation.evaluator import as_term
from symderiv.functions import FUNCTIONS


def laid_out(term: Term) -> Term:
    return term.rewrite(_laid_out)


def _laid_out(node: Term) -> Term:
    op, args = node.op, node.args
    if op == "add":
        parts = [part for arg in args for part in _summands(arg) if part != ZERO]
        if sum(part.op == "num" for part in parts) > 1:
            parts = _summands(plus(*parts))
        return positive_first(Term("add", parts)) if len(parts) > 1 else parts[0] if parts else ZERO
    if op in ("mul", "div", "neg") and not node.has(*MATRIX_OPERATIONS):
        above, below = sides(node)
        for common in (Counter(above) & Counter(below)).elements():
            above.remove(common)
            below.remove(common)
        top, bottom = times(*_gathered(above)), times(*_gathered(below))
        is_negative = top.op == "neg" or (top.op == "num" and top.value < 0)
        return negative(over(negative(top), bottom)) if is_negative else over(top, bottom)
    if op == "pow":
        return power(*args)
    if op == "sum" and args[0] == ZERO:
        return ZERO
    return node if node.free or (op not in FUNCTIONS and op != "indicator") else _exactly(node)


def positive_first(term: Term) -> Term:
    """`1 - rho^2`, and not `-rho^2 + 1`."""
    if term.op != "add":
        return term
    place = next((place for place, part in enumerate(term.args) if not str(part).startswith("-")), 0)
    return term.with_args([term.args[place], *term.args[:place], *term.args[place + 1 :]])


def sides(term: Term) -> tuple[list[Term], list[Term]]:
    """The factors above and below the bar."""
    if term.op == "num":
        return [num(term.value.numerator)], [num(term.value.denominator)]
    if term.op not in ("mul", "div", "neg"):
        return [term], []
    parts = [*map(sides, term.args), ([num(-1)] if term.op == "neg" else [], [])]
    if term.op == "div":
        parts[1] = parts[1][::-1]
    return [one for above, _ in parts for one in above], [one for _, below in parts for one in below]


def _summands(term: Term) -> list[Term]:
    return list(term.args) if term.op == "add" else [term]


def _gathered(factors: list[Term]) -> list[Term]:
    """A repeated factor as a power, exponentials as one, and powers with one symbolic exponent as one."""
    groups: dict[tuple[str, Term], list[Term]] = {}
    for factor in factors:
        is_power = factor.op == "pow" and factor.args[1].free and factor.args[0].op == "sym"
        key = ("exp", ZERO) if factor.op == "exp" else ("pow", factor.args[1]) if is_power else ("same", factor)
        groups.setdefault(key, []).append(factor)
    joined = []
    for (kind, shared), group in groups.items():
        inner = [factor.args[0] for factor in group] if kind != "same" else []
        if len(group) == 1 or kind == "same":
            joined.append(power(group[0], len(group)))
        else:
            joined.append(call("exp", _laid_out(Term("add", inner))) if kind == "exp" else times(*inner) ** shared)
    return joined


def _exactly(constant: Term) -> Term:
    """Its value, if that is a short rational."""
    try:
        if constant.op == "indicator":
            holds = truth_at(constant.args[0], {})
            return constant if holds is None else num(holds)
        value = value_at(constant, {})
    except (NoValue, Undecided):
        return constant
    return as_term(value) if hasattr(value, "q") and value.height_bits() < 16 else constant
