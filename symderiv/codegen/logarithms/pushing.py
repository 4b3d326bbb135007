"""Logarithms moved inwards, and 1 - p written as the other tail. The two need each other: log(p) is log1p(-(1 - p))."""

from collections.abc import Iterator
from fractions import Fraction
from functools import lru_cache, reduce
from itertools import permutations

from symderiv.algebra.arithmetic import minus, negative, over, plus, rational, times
from symderiv.algebra.operators import LOGICAL, RANGES
from symderiv.algebra.term import ONE, OO, PI, ZERO, Term, call, num
from symderiv.codegen.logarithms.kinds import FACTORIALS, PROBABILITIES, in_one_form, is_extreme, opposite
from symderiv.codegen.logarithms.summands import simplest
from symderiv.codegen.matrices import shape_of
from symderiv.codegen.scope import TAILS, Scope, choice, either
from symderiv.codegen.stability.shapes import factored, multiplied, size, summands, tidied

_HALF = num(Fraction(1, 2))
_MOST_SUMMANDS = 12


@lru_cache(maxsize=8192)
def pushed(term: Term, scope: Scope, *, every: bool = False) -> Term:
    """The logarithm of a plain sum of exponentials is left to `stability.moments`, unless `every` one is wanted."""
    op = term.op
    if op in RANGES:
        return term.with_args([pushed(term.args[0], scope.within(term), every=every), *term.args[1:]])
    if op == "piecewise":
        cases = scope.cases(term)
        return choice(*((pushed(v, own, every=every), pushed(c, scope, every=every)) for v, c, own in cases))
    node = term.with_args(pushed(arg, scope, every=every) for arg in term.args)
    if op in LOGICAL or not node.args or (op in ("add", "mul", "div") and shape_of(node, scope.context)):
        return node
    first = node.args[0]
    if op in ("log", "log1p", "log2", "log10") and (is_extreme(first) or first.op == "piecewise"):
        if (
            not every
            and first.has("sum")
            and not first.has(*FACTORIALS, *PROBABILITIES, "phi", "product", "det", "pow")
        ):
            return node
        natural = logarithm(combined(1 + first, scope) if op == "log1p" else first, scope)
        return natural if op in ("log", "log1p") else natural / call("log", int(op[3:]))
    if op == "add":
        return combined(node, scope)
    if op in ("mul", "div", "pow"):
        return _with_expit(node)
    if op == "expit":
        return call("expit", opposite(opposite(first)))
    if op == "Phi_inv" and (rest := complement(first, scope)) is not None:
        other = -call("Phi_inv", rest)
        return other if ONE in summands(first) else either(call("lt", rest, first), other, node)
    return node


def _with_expit(product: Term) -> Term:
    """1/(1 + exp(z)) is expit(-z), and exp(z) times that is expit(z)."""
    coefficient, listed = factored(product)
    factors: dict[Term, int] = {}
    for factor, k in listed:
        others = [part for part in summands(factor) if part != ONE]
        if k < 0 and len(summands(factor)) == 2 and [part.op for part in others] == ["exp"]:
            factor, k = call("expit", opposite(others[0].args[0])), -k
        factors[factor] = factors.get(factor, 0) + k
    for factor in [factor for factor in factors if factor.op == "exp"]:
        own, other = (call("expit", z) for z in (opposite(opposite(factor.args[0])), opposite(factor.args[0])))
        if (count := min(factors[factor], factors.get(other, 0))) > 0:
            factors |= {
                factor: factors[factor] - count,
                other: factors[other] - count,
                own: factors.get(own, 0) + count,
            }
    found = [(factor, k) for factor, k in factors.items() if k]
    return product if found == listed else multiplied(coefficient, found)


def combined(total: Term, scope: Scope) -> Term:
    """A sum in which f - f*p has become f times the complement of p, and f*p - f*q has become f*between(p, q)."""
    parts = summands(total)
    constants = [value for part in parts if (value := rational(part)) is not None]
    if len(constants) > 1:
        parts = [num(sum(constants, Fraction(0)))] * bool(sum(constants)) + [p for p in parts if rational(p) is None]
        total = plus(*parts)
    pairs = list(_differences(parts)) if len(parts) <= _MOST_SUMMANDS else []
    for places, common, first, second in sorted(pairs, key=lambda pair: ONE not in pair[2:]):
        if ONE in (first, second):
            other = complement(second if first == ONE else first, scope)
            new = other and times(common, other, 1 if first == ONE else -1)
        elif first.op == second.op == "expit":
            (b,), (a,) = first.args, second.args
            new = times(common, first, call("expit", opposite(a)), -call("expm1", simplest(a, opposite(b))))
        elif first.op == second.op == "phi":
            (a,), (b,) = first.args, second.args
            gap = (a - b) * (a + b) / 2
            new = times(common, either(call("lt", gap, 0), first * -call("expm1", gap), second * call("expm1", -gap)))
        else:
            known = all(_is_probability(part) and complement(part, scope) for part in (first, second))
            new = times(common, call("between", first, second)) if known else None
        if new is not None and (len(parts) > 2 or new != total):
            rest = [part for place, part in enumerate(parts) if place not in places]
            return combined(plus(new, *rest), scope) if rest and new.op != "add" else plus(new, *rest)
    return total


def _differences(parts: list[Term]) -> Iterator[tuple[tuple[int, int], Term, Term, Term]]:
    """Pairs of summands as common*(first - second)."""
    split = []
    for coefficient, factors in map(factored, parts):  # -expm1(u) is the one that may be a probability
        flips = sum(k for factor, k in factors if factor.op == "expm1")
        split.append(
            (-coefficient if flips % 2 else coefficient, [(-f if f.op == "expm1" else f, k) for f, k in factors])
        )
    for i, j in permutations(range(len(parts)), 2):
        (left, ours), (right, theirs) = split[i], split[j]
        if left == -right > 0:
            first, second = (
                multiplied(Fraction(1), [f for f in a if f not in b]) for a, b in ((ours, theirs), (theirs, ours))
            )
            yield (i, j), multiplied(left, [factor for factor in ours if factor in theirs]), first, second
        elif parts[i] == ONE and right < 0 and len(theirs) > 0:
            yield (i, j), ONE, ONE, opposite(parts[j])


def _is_probability(term: Term) -> bool:
    if term.op == "piecewise":
        return any(_is_probability(value) or value.op == "add" for value in term.args[::2])
    return term.op in PROBABILITIES or (term.op == "neg" and term.args[0].op == "expm1")


@lru_cache(maxsize=4096)
def complement(p: Term, scope: Scope) -> Term | None:
    """1 - p without the subtraction, if there is such a form."""
    op, args = p.op, p.args
    if op in ("Phi", "expit"):
        return call(op, opposite(args[0]))
    if op == "t_tail":
        return call(op, opposite(args[0]), args[1], opposite(args[2]))
    if op in TAILS:
        side = 1 if op == "gamma_tail" else 2
        return p.with_args([*args[:side], minus(1, args[side]), *args[side + 1 :]])
    if op == "share":
        return 1 / (1 + args[0])
    if op == "between":
        return plus(complement(args[0], scope) or 1 - args[0], args[1])
    if op == "neg" and args[0].op == "expm1":
        return call("exp", args[0].args[0])
    if op == "piecewise":
        return choice(*((combined(1 - value, own), condition) for value, condition, own in scope.cases(p)))
    if op == "add":
        rest = combined(plus(1, *map(negative, summands(p))), scope)
        signs = {factored(part)[0] > 0 for part in summands(rest)}
        return rest if len(signs) == 1 or ONE in summands(p) else None
    if (gap := excess(p)) is not None:
        return opposite(gap)
    coefficient, factors = factored(p)
    near_one = (f.op in ("exp", "pow", "product", "expm1", *PROBABILITIES) or excess(f) is not None for f, _ in factors)
    if is_extreme(p) and abs(coefficient) == 1 and all(near_one) and scope.is_positive(p):
        return -call("expm1", logarithm(p, scope))
    if len(factors) == 1 and coefficient == 1 and factors[0][1] > 1 and scope.is_positive(factors[0][0]):
        return -call("expm1", logarithm(p, scope)) if excess(factors[0][0]) is not None else None
    return None


def excess(w: Term) -> Term | None:
    """w - 1, where w is 1 + u, or a quotient whose numerator and denominator share a summand."""
    parts = summands(w)
    if ONE in parts and len(parts) > 1:
        parts.remove(ONE)
        return plus(*parts)
    coefficient, factors = factored(w)
    above, below = (
        multiplied(c, [(f, k * s) for f, k in factors if k * s > 0]) for c, s in ((coefficient, 1), (Fraction(1), -1))
    )
    ours, theirs = ([factored(part) for part in summands(side)] for side in (above, below))
    if below == ONE or not any(part in theirs for part in ours):
        return None
    return over(tidied(above, negative(below)), below)


@lru_cache(maxsize=4096)
def logarithm(term: Term, scope: Scope) -> Term:
    """It is NaN where the term is negative."""
    coefficient, factors = factored(term)
    if term.op == "piecewise":
        return choice(*((logarithm(value, own), condition) for value, condition, own in scope.cases(term)))
    if not is_extreme(term):
        return -OO if not coefficient else ZERO if term == ONE else call("log", term)
    if term.op == "between":
        return _log_between(term, scope, either_sign=False)
    unknown = [(f, k) for f, k in factors if k % 2 and not scope.is_positive(f)]
    if len(unknown) == 1 and coefficient > 0 and factors != [(term, 1)] and excess(term) is None:
        # That factor has the sign of the whole.
        rest = multiplied(coefficient, [pair for pair in factors if pair != unknown[0]])
        return plus(log_size(rest, scope), times(unknown[0][1], logarithm(unknown[0][0], scope)))
    if term.op == "sqrt":
        return logarithm(term.args[0], scope) / 2
    sign = sign_of(term, scope)
    return log_size(term, scope) if sign == ONE else plus(log_size(term, scope), choice((ZERO, call("ge", sign, 0))))


@lru_cache(maxsize=4096)
def log_size(term: Term, scope: Scope) -> Term:
    """The logarithm of the absolute value."""
    coefficient, factors = factored(term)
    if not is_extreme(term):
        return logarithm(term if scope.is_positive(term) else call("abs", term), scope)
    if factors == [(term, 1)]:
        return _log_of_factor(term, scope)
    plain = multiplied(abs(coefficient), [(f, k) for f, k in factors if not is_extreme(f)])
    found = plus(log_size(plain, scope), *(times(k, log_size(f, scope)) for f, k in factors if is_extreme(f)))
    return call("logarithm", found, term) if excess(term) is not None and scope.is_positive(term) else found


def _log_of_factor(term: Term, scope: Scope) -> Term:
    op, args = term.op, term.args
    if op == "exp":
        return args[0]
    if op in ("Phi", "expit", "det", *TAILS):
        return Term(f"log_{op}", args)
    if op == "phi":
        return -(args[0] ** 2 / 2) - call("log", 2 * PI) / 2
    if op in ("sqrt", "abs"):
        return over(log_size(args[0], scope), 2 if op == "sqrt" else 1)
    if op in ("pow", "times0"):
        if op == "times0":
            return either(call("eq", args[0], 0), -OO, log_size(times(*args), scope))
        finite = scope.is_positive(args[0], strictly=True) or scope.shows(call("ne", args[1], 0))
        return times(args[1], log_size(args[0], scope)) if finite else call("times0", args[1], log_size(args[0], scope))
    if op in ("gamma", "factorial"):
        u = plus(args[0], int(op == "factorial"))
        return call("lgamma", min(u, tidied(in_one_form(u)), key=size) if u.has("expit") else u)
    if op == "binomial":
        n, k = args
        by_gammas = call("lgamma", plus(n, 1)) - call("lgamma", plus(k, 1)) - call("lgamma", plus(n, negative(k), 1))
        return (
            by_gammas
            if scope.shows(call("gt", n, -1))
            else either(call("le", n, -1), call("log", call("abs", term)), by_gammas)
        )
    if op == "expm1":
        z = args[0]
        if scope.is_positive(opposite(z)) or scope.is_positive(z):
            return plus(z, call("log1mexp", opposite(z))) if scope.is_positive(z) else call("log1mexp", z)
        return call("max", z, 0) + call("log1mexp", call("min", -z, z))
    if op == "share":
        return -call("log1p", 1 / args[0])
    if op == "between":
        return _log_between(term, scope, either_sign=True)
    if op == "piecewise":
        return choice(*((log_size(value, own), condition) for value, condition, own in scope.cases(term)))
    if op == "product":
        return call("sum", log_size(args[0], scope.within(term)), *args[1:])
    if op == "scaled":
        return plus(log_size(args[0], scope), args[1])
    if op in RANGES:
        weighted = term.with_args([as_scaled(args[0], scope.within(term)), *args[1:]])
        return call("log_of", weighted)
    return _log_of_sum(term, scope)


def as_scaled(body: Term, scope: Scope) -> Term:
    if body.op == "scaled":
        return body
    coefficient, factors = factored(body)
    extreme = multiplied(Fraction(1), [(f, k) for f, k in factors if is_extreme(f)])
    plain = multiplied(coefficient, [(f, k) for f, k in factors if not is_extreme(f)])
    return call("scaled", times(plain, sign_of(extreme, scope)), log_size(extreme, scope))


def _log_of_sum(total: Term, scope: Scope) -> Term:
    parts = summands(total)
    sizes = [log_size(part, scope) for part in parts]
    if not all(map(scope.is_positive, parts)):
        peak, rest = _against_the_largest(total, scope)
        found = peak + call("log", call("abs", rest))
        return found if excess(total) is None else call("logarithm", found, total)
    if len(sizes) == 2 and ZERO in sizes:
        return -call("log_expit", opposite(plus(*sizes)))
    return call("logarithm", reduce(lambda a, b: call("logaddexp", a, b), sizes), total)


def _against_the_largest(total: Term, scope: Scope) -> tuple[Term, Term]:
    """The logarithm of the size of the largest summand, and the sum as a multiple of that size."""
    parts = summands(total)
    peak = call("held", call("max", *(log_size(part, scope) for part in parts), -(10**300)))
    return peak, plus(*(times(sign_of(part, scope), call("exp", log_size(part, scope) - peak)) for part in parts))


def _log_between(term: Term, scope: Scope, *, either_sign: bool) -> Term:
    def log_gap(first: Term, second: Term) -> Term:
        if either_sign:
            return call("max", first, second) + call("log1mexp", -call("abs", first - second))
        return first + call("log1mexp", second - first)

    far, logs = _tails(term, scope)
    found = either(far, log_gap(*logs[2:]), log_gap(*logs[:2]))
    return call("logarithm", found, call("abs", term) if either_sign else term)


def _tails(between: Term, scope: Scope) -> tuple[Term, list[Term]]:
    """Whether p - q is better found as (1 - q) - (1 - p); and the logarithms of p, q, 1 - q and 1 - p."""
    p, q = between.args
    others = [complement(part, scope) or 1 - part for part in (q, p)]
    return call("gt", p + q, 1), [logarithm(part, scope) for part in (p, q, *others)]


@lru_cache(maxsize=4096)
def sign_of(term: Term, scope: Scope) -> Term:
    """A term that is 1 or -1 wherever this one is not 0."""
    op, args = term.op, term.args
    if scope.is_positive(term):
        return ONE
    if not is_extreme(term):
        return num(-1) if scope.is_positive(negative(term)) else call("sign", term)
    coefficient, factors = factored(term)
    if factors != [(term, 1)]:
        return times(1 if coefficient > 0 else -1, *(sign_of(factor, scope) for factor, k in factors if k % 2))
    if op in ("sqrt", "pow"):
        base = sign_of(args[0], scope)
        return either(call("lt", base, 0), call("parity", args[1] if op == "pow" else _HALF), ONE)
    if op in ("gamma", "factorial"):
        u = plus(args[0], int(op == "factorial"))
        return either(call("lt", u, 0), call("parity", call("floor", u)), ONE)
    if op == "binomial":
        n, k = args
        plain = call("and", call("gt", n - k, -1), call("gt", k, -1))
        return either(call("not", plain), call("sign", term), ONE)
    if op in ("expm1", "scaled"):
        return sign_of(args[0], scope)
    if op == "between" and args[0].op == args[1].op == "Phi":
        return call("sign", simplest(*args[0].args, opposite(*args[1].args)))
    if op == "between":
        far, logs = _tails(term, scope)
        return call("sign", either(far, logs[2] - logs[3], logs[0] - logs[1]))
    if op == "piecewise":
        return choice(*((sign_of(value, own), condition) for value, condition, own in scope.cases(term)))
    if op == "product":
        signs = sign_of(args[0], scope.within(term))
        return call("parity", call("sum", either(call("lt", signs, 0), ONE, ZERO), *args[1:]))
    if op in RANGES:
        factor, exponent = as_scaled(args[0], scope.within(term)).args
        return call("sign", term.with_args([call("scaled", factor, exponent - log_size(term, scope)), *args[1:]]))
    if op == "add":
        return call("sign", _against_the_largest(term, scope)[1])
    return call("det_sign", *args) if op == "det" else call("sign", term)
