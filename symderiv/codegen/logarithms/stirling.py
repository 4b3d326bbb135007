"""Sums of log-gamma functions and logarithms, with the large parts of Stirling's formula cancelled beforehand.

log(gamma(u)) is (u - 1/2)*log(u) - u + log(2*pi)/2 and a small error. The multiples of each large argument are then
gathered into one u*log(r), where r is near 1 just when the sum cancels. For a log-density this gives the saddle-point
form that Loader found for the binomial law, whatever the law and however it was written.
"""

import math
from fractions import Fraction
from itertools import combinations

from flint import fmpq, fmpq_mat

from symderiv.algebra.arithmetic import plus, power, rational, times
from symderiv.algebra.term import ONE, PI, ZERO, Term, call
from symderiv.codegen.logarithms.kinds import has_logarithm, in_one_form
from symderiv.codegen.logarithms.summands import Summands, simplest
from symderiv.codegen.primitives import expansion
from symderiv.codegen.stability.shapes import factored, multiplied, size, tidied

Polynomial = dict[frozenset[tuple[Term, int]], Fraction]
Logarithms = list[tuple[Term, Term]]  # coefficients, and what they multiply the logarithms of
_CONSTANT: frozenset[tuple[Term, int]] = frozenset()
_MOST_GAMMAS = 10
ASYMPTOTIC_FROM = 10


def saddle_point_form(total: Summands) -> Term | None:
    """It is equal to the sum wherever both are finite."""
    gammas = {a.args[0]: c for a, c in total.terms.items() if a.op == "lgamma" and rational(c) is not None}
    if not 0 < len(gammas) <= _MOST_GAMMAS:
        return None
    logs, rest, small = _sorted(total, [call("lgamma", u) for u in gammas])
    for u, c in gammas.items():
        logs += [(times(c, u - Fraction(1, 2)), u), (times(c, Fraction(1, 2)), 2 * PI)]
        rest.append(times(-1, c, u))
        small.append(times(c, call("stirling", u)))
    basis = _basis(list(gammas))
    groups: list[list[tuple[Term, Fraction]]] = [[] for _ in range(len(basis) + 1)]
    for coefficient, base in logs:
        if (shares := _coordinates(coefficient, basis)) is None:
            small.append(times(coefficient, call("log", base)))
        for group, share in zip(groups, shares or (), strict=False):
            group.append((base, share))
    *large, (weight, constants) = (_gathered(u, group) for u, group in zip([*basis, ONE], groups, strict=True))
    small.append(times(weight, call("plain_log", call("as_written", constants))) if constants != ONE else ZERO)
    large = [(u, r) for u, r in large if r != ONE]
    linear = tidied(in_one_form(plus(*rest, *(times(u, r - 1) for u, r in large))))
    if not linear.free & frozenset().union(*(u.free for u in basis)):
        # The first-order terms cancel exactly, so the rounding of each r counts only to the second order.
        ratios = [(u, call("as_written", r)) for u, r in large]
        return plus(plus(linear, *small), *(times(u, call("plain_log", r) - (r - 1)) for u, r in ratios))
    logarithms = (
        times(u, call("log_ratio", call("as_written", r), call("as_written", tidied(r - 1)))) for u, r in large
    )
    return plus(*logarithms, simplest(*rest), *small)


def asymptotic_form(total: Summands) -> tuple[Term, list[Term]] | None:
    """The same for digamma and trigamma functions; and their arguments, which must be at least ASYMPTOTIC_FROM."""
    atoms = [a for a, c in total.terms.items() if a.op == "polygamma" and rational(a.args[0]) in (0, 1) and rational(c)]
    if not 0 < len(atoms) <= _MOST_GAMMAS:
        return None
    logs, rest, small = _sorted(total, atoms)
    for atom in atoms:
        c, (order, u) = total.terms[atom], atom.args
        logs += [(c, u)] * (order == ZERO)
        rest.append(times(c, -(1 / (2 * u)) if order == ZERO else 1 / u + 1 / (2 * u**2)))
        small.append(times(c, Term("stirling_slope", [u], 1 if order == ZERO else 2)))
    small += [times(c, call("log", base)) for c, base in logs if rational(c) is None]
    weight, ratio = _gathered(ONE, [(base, share) for c, base in logs if (share := rational(c))])
    gap = tidied(ratio - 1)
    # log(1 + g) is 2*atanh(w), and its first term cancels against the rest.
    w = tidied(gap / (2 + gap))
    near = plus(tidied(*rest, times(2, weight, w)), times(2, weight, expansion("atanh", w, 1).args[1]))
    far = plus(simplest(*rest), times(weight, call("plain_log", ratio)))
    main = (
        tidied(*rest)
        if ratio == ONE
        else call("piecewise", near, call("lt", call("abs", w), Fraction(1, 2)), far, Term("and"))
    )
    return (plus(main, *small), [atom.args[1] for atom in atoms]) if size(main) < 250 else None


def _sorted(total: Summands, taken: list[Term]) -> tuple[Logarithms, list[Term], list[Term]]:
    """The other terms: logarithms of something known, plain terms, and logarithms of other kinds."""
    exponents = {node.args[0] for atom in total.terms for node in atom.walk() if node.op == "exp"}
    logs: Logarithms = []
    rest, small = list[Term](), list[Term]()
    for atom, coefficient in total.terms.items():
        scale, factors = factored(atom)
        exponent = next((f for f, k in factors if k == 1 and f in exponents), None)
        if atom.op in _BASES:
            logs.append((coefficient, _BASES[atom.op](atom)))
        elif exponent is not None:  # a log-linear mean
            others = multiplied(scale, [pair for pair in factors if pair[0] != exponent])
            logs.append((times(coefficient, others), call("exp", exponent)))
        elif atom not in taken:
            (small if has_logarithm(atom) else rest).append(total.multiple(atom))
    return logs, rest, small


_BASES = {
    "log": lambda atom: atom.args[0],
    "log1p": lambda atom: 1 + atom.args[0],
    "logarithm": lambda atom: atom.args[1],
    "log_expit": lambda atom: call("expit", atom.args[0]),
}


def _gathered(u: Term, shares: list[tuple[Term, Fraction]]) -> tuple[Term, Term]:
    """u times the sum of share*log(base), as a weight and the one thing whose logarithm it multiplies."""
    scale = math.lcm(*(share.denominator for _, share in shares))
    product = times(*(power(base, share * scale) for base, share in shares if share))
    return times(Fraction(1, scale), u), multiplied(*factored(product))


def _basis(arguments: list[Term]) -> list[Term]:
    """Arguments of which all the others are sums, up to constants: y and n - y, and not n."""
    moving = [u for u in arguments if u.free]
    for count in range(1, len(moving) + 1):
        spanning = [
            (any(share < 0 for row in rows for share in row[:-1]), list(chosen))  # type: ignore[index]
            for chosen in combinations(moving, count)
            if None not in (rows := [_coordinates(u, list(chosen)) for u in moving])
        ]
        if spanning:
            return min(spanning, key=lambda pair: pair[0])[1]
    return []


def _coordinates(term: Term, basis: list[Term]) -> list[Fraction] | None:
    """The multiples of the basis, and then the constant, that add up to the term."""
    columns = [_expanded(in_one_form(part)) for part in (*basis, ONE, term)]
    rows = [[column.get(key, Fraction(0)) for column in columns] for key in {key for c in columns for key in c}]
    reduced, rank = fmpq_mat([[fmpq(x.numerator, x.denominator) for x in row] for row in rows]).rref()
    if rank != len(basis) + 1 or any(reduced[k, k] != 1 for k in range(rank)):
        return None
    return [Fraction(int(reduced[k, rank].p), int(reduced[k, rank].q)) for k in range(rank)]


def _expanded(term: Term) -> Polynomial:
    found: Polynomial = {}
    if term.op == "add":
        pieces = [pair for arg in term.args for pair in _expanded(arg).items()]
    else:
        coefficient, factors = factored(term)
        total = next((factor for factor, k in factors if factor.op == "add" and k == 1), None)
        if total is None:
            return {frozenset(factors): coefficient} if coefficient else {}
        others = multiplied(coefficient, [pair for pair in factors if pair[0] != total])
        pieces = [pair for arg in total.args for pair in _expanded(others * arg).items()]
    for key, value in pieces:
        found[key] = found.get(key, Fraction(0)) + value
    return {key: value for key, value in found.items() if value}
