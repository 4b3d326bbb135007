"""Ratios written as terms, in an order that depends on the atoms' text and not on when they were met."""

from fractions import Fraction
from itertools import combinations

from symderiv.algebra.arithmetic import negative, over, plus, power, times
from symderiv.algebra.term import ONE, ZERO, Term, call, num
from symderiv.functions import FUNCTIONS
from symderiv.provers.identities.ratio import Ratio, Ring

# Atoms that stand for base^exponent, with those as their parts.
POWER_KINDS = frozenset({"root", "power", "raised", "parity"})


def written(value: Ratio) -> Term:
    """Factored, or with the numerator expanded where that is shorter."""
    if (constant := value.constant) is not None:
        return num(constant)
    if (atom := value.atom) is not None:
        return atom.term
    terms, key = value.ring.terms, value.key
    if key not in terms:
        terms[key] = _shortest(value)
    return terms[key]


def _shortest(value: Ratio) -> Term:
    constant, parts = factored(value, paired=True)
    whole = _assembled(constant, parts)
    if len(value.top) == 1 or not value.is_polynomial or len(value.top) > size(whole):
        return whole
    return min(whole, expanded(value), key=size)


def expanded(value: Ratio) -> Term:
    """A polynomial as a sum of monomials that opens with a positive one."""
    return _added(_summands(value))


def factored(value: Ratio, *, paired: bool = False) -> tuple[Fraction, list[tuple[Term, int]]]:
    """A constant, and terms with their multiplicities, which are negative in the denominator."""
    constant, factors = value.factors()
    constant, factors, powers = _gathered(value.ring, constant, factors)
    sums = []
    for factor, count in _paired(factors) if paired else factors:
        summands = _summands(factor)
        if _reads_better_negated(summands):
            constant, summands = constant * (-1) ** abs(count), [(-c, parts) for c, parts in summands]
        sums.append((summands, count))
    if constant < 0:
        # Put the sign into a difference, if there is one: b - a, not -(a - b).
        for place, (summands, count) in sorted(enumerate(sums), key=lambda item: (-item[1][1], _text(item[1][0]))):
            if count % 2 and any(c < 0 for c, _ in summands):
                constant, sums[place] = -constant, ([(-c, parts) for c, parts in summands], count)
                break
    terms = sorted(((_added(summands), count) for summands, count in sums), key=lambda pair: _rank(pair[0]))
    return constant, powers + terms


def size(term: Term) -> int:
    """The number of nodes that a reader sees. A function counts twice."""
    return (term.op != "neg") + (term.op in FUNCTIONS) + sum(map(size, term.args))


_Summands = list[tuple[Fraction, list[tuple[Term, int]]]]


def _summands(value: Ratio) -> _Summands:
    ring, found = value.ring, []
    for coefficient, monomial in value.monomials():
        constant, _, powers = _gathered(ring, coefficient, [(ring.bare(((atom, 1),)), k) for atom, k in monomial])
        found.append((constant, powers))
    return sorted(found, key=lambda pair: (not pair[1], [(_rank(term), -count) for term, count in pair[1]]))


def _text(summands: _Summands) -> str:
    return str(_added(summands))


def _reads_better_negated(summands: _Summands) -> bool:
    """1 - p rather than p - 1, and otherwise the first term positive."""
    last, parts = summands[-1]
    return last < 0 if not parts and len(summands) == 2 else summands[0][0] < 0


def _added(summands: _Summands) -> Term:
    first = next((place for place, (coefficient, _) in enumerate(summands) if coefficient > 0), 0)
    if summands[1:] == [(1, [])] and [term.op for term, _ in summands[0][1]] == ["exp"]:
        first = 1  # 1 + exp(-x)
    ordered = summands[first : first + 1] + summands[:first] + summands[first + 1 :]
    terms = [_assembled(*summand) for summand in ordered]
    return Term("add", terms) if len(terms) > 1 else plus(ZERO, *terms)


def _rank(term: Term) -> tuple[bool, bool, str]:
    return bool(term.free), term.op not in ("sym", "idx"), str(term)


_Factors = list[tuple[Ratio, int]]


def _gathered(ring: Ring, constant: Fraction, factors: _Factors) -> tuple[Fraction, _Factors, list[tuple[Term, int]]]:
    """The constant, the factors that are sums, and the atoms as terms, with powers of one base gathered."""
    exponent, rest = ring.number(0), []
    exponents: dict[str, tuple[Ratio, Ratio]] = {}
    for factor, count in factors:
        atom = factor.atom
        if atom and atom.kind == "exponential":
            exponent += atom.parts[0] * count
        elif atom and atom.kind in POWER_KINDS:
            base, own = atom.parts
            exponents[base.key] = base, own * count + (exponents[base.key][1] if base.key in exponents else 0)
        else:
            rest.append((factor, count))
    found = [] if exponent.is_zero else [(call("exp", written(exponent)), 1)]
    roots: dict[int, _Factors] = {1: [], -1: []}
    for base, total in exponents.values():
        constant, rest, count = _absorbed(base, total, constant, rest)
        total += count
        side = -1 if (total.constant or 0) < 0 else 1
        if total.constant == Fraction(side, 2):
            roots[side].append((base, 1))
        else:
            found.append((raised(base, total * side), side))
    for side, bases in roots.items():
        radicands = sorted((written(base) for base, _ in _paired(bases)), key=_rank)
        found += [(call("sqrt", times(*radicands)), side)] if bases else []
    found += [(factor.atom.term, count) for factor, count in rest if factor.atom]
    return constant, [pair for pair in rest if not pair[0].atom], sorted(found, key=lambda pair: _rank(pair[0]))


def _paired(factors: _Factors) -> _Factors:
    """With (1 - r)(1 + r) multiplied out."""
    for (first, count), (second, other) in combinations(factors, 2):
        if count == other and len(first.top) == len(second.top) == 2 == len(first.top * second.top):
            both = Ratio(first.ring, first.top * second.top, first.bottom * second.bottom)
            return _paired([*(pair for pair in factors if pair[0] not in (first, second)), (both, count)])
    return factors


def _absorbed(base: Ratio, exponent: Ratio, constant: Fraction, factors: _Factors) -> tuple[Fraction, _Factors, int]:
    """Take the whole powers of a base out of a product, to join its other power: sqrt(x)/x is 1/sqrt(x)."""
    if (prime := base.integer) is not None:
        below = prime > 1 and constant.denominator % prime == 0 and exponent.constant is not None
        return (constant * prime, factors, -1) if below else (constant, factors, 0)
    for place, (factor, count) in enumerate(factors):
        for side in (1, -1):
            if factor.key == (base * side).key:
                return constant * side ** abs(count), factors[:place] + factors[place + 1 :], count
    return constant, factors, 0


def raised(base: Ratio, exponent: Ratio) -> Term:
    if exponent.constant == Fraction(1, 2):
        return call("sqrt", written(base))
    return power(written(base), written(exponent))


def _assembled(constant: Fraction, parts: list[tuple[Term, int]]) -> Term:
    top = times(abs(constant.numerator), *(power(term, count) for term, count in parts if count > 0))
    bottom = times(constant.denominator, *(power(term, -count) for term, count in parts if count < 0))
    whole = top if bottom == ONE else over(top, bottom)
    return negative(whole) if constant < 0 else whole
