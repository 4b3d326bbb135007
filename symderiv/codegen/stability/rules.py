"""Other ways to write a node. A rule only proposes: floating point judges it, and the provers must prove it."""

from collections.abc import Callable, Iterator
from fractions import Fraction
from itertools import combinations
from typing import NamedTuple

from symderiv.algebra.arithmetic import negative, plus, rational, times
from symderiv.algebra.context import Context
from symderiv.algebra.substitution import replaced
from symderiv.algebra.term import ONE, PI, Term, call, num
from symderiv.codegen.primitives import SERIES, expansion, meaning
from symderiv.codegen.stability.differences import difference, differences, evident, excesses, less_one
from symderiv.codegen.stability.idioms import idioms
from symderiv.codegen.stability.shapes import factored, multiplied, size, summands, tidied
from symderiv.provers.identities import simplified
from symderiv.provers.methods import prover_for

_ARITHMETIC = ("add", "mul", "div")
_MOST_SUMMANDS = 6
_LARGEST_EXPANDED = 30


class Proposal(NamedTuple):
    technique: str
    new: Term
    hints: tuple[Term, ...] = ()  # conditions, one of which may mark where the new form is the better one
    guards: tuple[Term, ...] = ()  # conditions without which it is not equal


def proposals(node: Term, context: Context, *, cancels: bool) -> Iterator[Proposal]:
    """The costliest rules only remove cancellation, so they wait until the node's arithmetic is seen to have some."""
    for rule in (*_AGAINST_CANCELLATION * cancels, *_RULES):
        yield from rule(node)
    if node.op in _ARITHMETIC:
        yield Proposal("a factored fraction", tidied(node))
        prover = prover_for(context, 100)
        with prover.budget.at_most(100):
            if not node.has("piecewise", "remainder", "mills"):
                yield Proposal("cancelled factors", simplified(meaning(node), prover))


def _cancellation(node: Term) -> Iterator[Proposal]:
    parts = summands(node)
    if node.op != "add" or len(parts) > _MOST_SUMMANDS:
        return
    for first, second in combinations(range(len(parts)), 2):
        a, b = parts[first], negative(parts[second])
        rest = [part for place, part in enumerate(parts) if place not in (first, second)]
        flipped = factored(a)[0] < 0
        u, v = (negative(a), negative(b)) if flipped else (a, b)
        gap = call("abs", a - b)
        hints = tuple(
            h
            for k in (2, 8)
            for h in (call("lt", k * gap, call("abs", a)), call("not", call("gt", k * gap, call("abs", a))))
        )
        guards = (call("gt", u.args[0] * v.args[0], 0),) if u.op == v.op == "atan" else ()
        for change in differences(u, v):
            new = plus(negative(change) if flipped else change, *rest)
            yield Proposal("a difference without cancellation", new, hints, guards)


def _near_one(node: Term) -> Iterator[Proposal]:
    if node.op == "log":
        for excess in excesses(node.args[0]):
            yield Proposal("log1p", call("log1p", excess), (call("gt", node.args[0], Fraction(1, 2)),))
    if node.op == "log1p":
        yield Proposal(
            "a plain logarithm", call("log", tidied(ONE, node.args[0])), (call("lt", node.args[0], Fraction(-1, 2)),)
        )
    if node.op == "pow" and node.args[0].args and abs(rational(node.args[1]) or Fraction(9)) > 4:
        excess = less_one(node.args[0])
        near = call("lt", call("abs", excess), Fraction(1, 2))
        yield Proposal("a power through log1p", call("exp", times(node.args[1], call("log1p", excess))), (near,))
    if node.op == "acos":
        yield Proposal("a half angle", 2 * call("asin", call("sqrt", negative(less_one(node.args[0])) / 2)))
    if node.op == "Phi_inv":
        yield Proposal("the other normal tail", -call("Phi_inv", tidied(ONE, negative(node.args[0]))))
        yield Proposal(
            "a quantile near the median", call("central_quantile", tidied(node.args[0], num(Fraction(-1, 2))))
        )


def _angle_sums(node: Term) -> Iterator[Proposal]:
    """Rounding a sum of angles may cost more than its sine can bear."""
    if node.op in ("sin", "cos") and len(parts := summands(node.args[0])) == 2:
        (sin_a, cos_a), (sin_b, cos_b) = ((call("sin", part), call("cos", part)) for part in parts)
        new = sin_a * cos_b + cos_a * sin_b if node.op == "sin" else cos_a * cos_b - sin_a * sin_b
        yield Proposal("the addition theorem", new)


def _logarithms(node: Term) -> Iterator[Proposal]:
    if node.op == "log":
        yield Proposal("a sum of logarithms", logarithm(node.args[0]))
    if node.op in ("mul", "div") and any(factor.op == "pow" for factor, _ in factored(node)[1]):
        yield Proposal("a product through logarithms", call("exp", logarithm(node)))
    if node.op in ("log", "log1p"):
        parts = summands(node.args[0]) + [ONE] * (node.op == "log1p")
        for place, part in enumerate(parts if 1 < len(parts) <= _MOST_SUMMANDS else ()):
            if any(factor.op == "exp" for factor, _ in factored(part)[1]):
                others = [*parts[:place], *parts[place + 1 :]]
                ratios = plus(*(_merged(other / part) for other in others))
                hints = (call("lt", call("abs", ratios), 1),)
                yield Proposal("log-sum-exp", logarithm(part) + call("log1p", ratios), hints)


def logarithm(term: Term) -> Term:
    coefficient, factors = factored(term)
    odd = [f for f, k in factors if k % 2 and f.op not in _LOGARITHMS]
    if coefficient < 0 and odd:  # the sign goes to a factor that may be negative
        coefficient, factors = -coefficient, [(negative(f) if f == odd[0] else f, k) for f, k in factors]
    parts = [times(k, _LOGARITHMS[f.op](*f.args) if f.op in _LOGARITHMS else call("log", f)) for f, k in factors]
    return evident(plus(*parts, call("log", coefficient)))


def _merged(term: Term) -> Term:
    """A product with its exponentials and normal densities in one."""
    coefficient, factors = factored(term)
    exponents = [
        times(k, f.args[0] if f.op == "exp" else -(f.args[0] ** 2) / 2) for f, k in factors if f.op in ("exp", "phi")
    ]
    rest = [(call("sqrt", 2 * PI), -k) if f.op == "phi" else (f, k) for f, k in factors if f.op != "exp"]
    return evident(multiplied(coefficient, [*rest, (call("exp", tidied(*exponents)), 1)]))


def _scaling(node: Term) -> Iterator[Proposal]:
    """Write one large or tiny part as a multiple of a factor that may then cancel."""
    if node.op not in (*_ARITHMETIC, "log"):
        return
    inner = [part for part in _operands(node.args[0] if node.op == "log" else node) if part.free]
    changes = [{part: _RESCALED[part.op](part.args[0])} for part in inner if part.op in _RESCALED]
    if len(changes) > 1:  # all at once
        merged = {part: new for change in changes for part, new in change.items()}
        changes.append({part: replaced(new, merged) for part, new in merged.items()})
    exponentials = [part for part in inner if part.op == "exp"][:4]
    for base in exponentials if len(exponentials) > 1 else ():
        changes.append({e: base * call("exp", difference(e.args[0], base.args[0])) for e in exponentials if e != base})
    for change in changes:
        new = replaced(node, change)
        new = logarithm(tidied(new.args[0])) if node.op == "log" else tidied(new)
        yield Proposal("rescaled tails", new.rewrite(lambda part: next(idioms(part), ("", part))[1]))
    if node.op in ("mul", "div"):
        yield Proposal("merged exponentials", _merged(node))


def _series(node: Term) -> Iterator[Proposal]:
    """Leading terms of Taylor series cancel exactly, and leave the remainders."""
    if node.op not in _ARITHMETIC or not node.has("add") or node.has("remainder") or size(node) > _LARGEST_EXPANDED:
        return
    functions = [part for part in _operands(node) if part.op in (*SERIES, *_BY_SERIES) and part.free]
    if not 0 < len(functions) <= 4:
        return
    groups = [functions, *([f] for f in functions if len(functions) > 1)]
    for group in groups:
        for degree in range(1, 5):
            expanded = {f: _BY_SERIES.get(f.op, _own_series(f.op))(f.args[0], degree) for f in group}
            yield Proposal("Taylor remainders", tidied(replaced(node, expanded)))


def _own_series(function: str) -> Callable[[Term, int], Term]:
    return lambda u, degree: expansion(function, u, degree)


def _log1p_series(u: Term, degree: int) -> Term:
    """By atanh, whose series converges much faster."""
    return 2 * expansion("atanh", tidied(u / (2 + u)), degree)


def _operands(node: Term) -> list[Term]:
    """The distinct parts that the node's arithmetic works on."""
    if node.op in (*_ARITHMETIC, "neg") or (node.op == "pow" and node.args[1].op == "num"):
        return list(dict.fromkeys(part for arg in node.args for part in _operands(arg)))
    return [node]


_BY_SERIES: dict[str, Callable[[Term, int], Term]] = {
    "tan": lambda u, degree: expansion("sin", u, degree) / expansion("cos", u, degree),
    "tanh": lambda u, degree: expansion("sinh", u, degree) / expansion("cosh", u, degree),
    "expm1": lambda u, degree: expansion("exp", u, degree) - 1,
    "log1p": _log1p_series,
    "log": lambda u, degree: _log1p_series(less_one(u), degree),
}
_LOGARITHMS: dict[str, Callable[..., Term]] = {
    "exp": lambda u: u,
    "sqrt": lambda u: call("log", u) / 2,
    "pow": lambda base, exponent: times(exponent, call("log", base)),
    "phi": lambda u: -(u**2 + call("log", 2 * PI)) / 2,
}
_RESCALED: dict[str, Callable[[Term], Term]] = {
    "exp": lambda u: 1 / call("exp", negative(u)),
    "expm1": lambda u: -call("expm1", negative(u)) * call("exp", u),
    "cosh": lambda u: call("exp", call("abs", u)) * (1 + call("exp", -2 * call("abs", u))) / 2,
    "sinh": lambda u: -call("exp", u) * call("expm1", -2 * u) / 2,
    "Phi": lambda u: call("phi", _positive_form(u)) * call("mills", negative(u)),
    "erfc": lambda u: call("exp", -(u**2)) * call("mills", call("sqrt", 2) * u) * call("sqrt", 2) / call("sqrt", PI),
}


def _positive_form(term: Term) -> Term:
    return term.args[0] if term.op == "neg" else term


_AGAINST_CANCELLATION = (_cancellation, _series)
_RULES = (_near_one, _angle_sums, _logarithms, _scaling)
