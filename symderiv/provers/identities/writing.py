"""Ratios written as terms, in an order that depends on the atoms' text and not on when they were met."""

from fractions import Fraction

from symderiv.algebra.arithmetic import negative, over, plus, power, times
from symderiv.algebra.term import ONE, ZERO, Term, call, num
from symderiv.provers.identities.ratio import Monomial, Ratio, Ring

# Atoms that stand for base^exponent, with those as their parts; and for exp(part).
POWER_KINDS = frozenset({"root", "power"})


def written(value: Ratio) -> Term:
    """Factored, or with the numerator expanded where that is shorter."""
    if (constant := value.constant) is not None:
        return num(constant)
    if (atom := value.atom) is not None:
        return atom.term
    constant, parts = factored(value)
    whole = _assembled(constant, parts)
    if len(value.top) == 1 or not value.is_polynomial or len(value.top) > size(whole):
        return whole
    return min(whole, expanded(value), key=size)


def expanded(value: Ratio) -> Term:
    """A polynomial as a sum of monomials that opens with a positive one."""
    return _added(_summands(value))


def factored(value: Ratio) -> tuple[Fraction, list[tuple[Term, int]]]:
    """A constant, and terms with their multiplicities, which are negative in the denominator."""
    constant, factors = value.factors()
    single = tuple((factor.atoms()[0], count) for factor, count in factors if factor.atom)
    sums = []
    for factor, count in factors:
        if not factor.atom:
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
    return constant, _powers(value.ring, single) + terms


def size(term: Term) -> int:
    """The number of nodes that a reader sees."""
    return (term.op != "neg") + sum(map(size, term.args))


_Summands = list[tuple[Fraction, list[tuple[Term, int]]]]


def _summands(value: Ratio) -> _Summands:
    found = [(coefficient, _powers(value.ring, monomial)) for coefficient, monomial in value.monomials()]
    return sorted(found, key=lambda pair: (not pair[1], [(_rank(term), -count) for term, count in pair[1]]))


def _text(summands: _Summands) -> str:
    return str(_added(summands))


def _reads_better_negated(summands: _Summands) -> bool:
    """1 - p rather than p - 1, and otherwise the first term positive."""
    last, parts = summands[-1]
    return last < 0 if not parts and len(summands) == 2 else summands[0][0] < 0


def _added(summands: _Summands) -> Term:
    first = next((place for place, (coefficient, _) in enumerate(summands) if coefficient > 0), 0)
    ordered = summands[first : first + 1] + summands[:first] + summands[first + 1 :]
    terms = [_assembled(*summand) for summand in ordered]
    return Term("add", terms) if len(terms) > 1 else plus(ZERO, *terms)


def _rank(term: Term) -> tuple[bool, bool, str]:
    return bool(term.free), term.op not in ("sym", "idx"), str(term)


def _powers(ring: Ring, monomial: Monomial) -> list[tuple[Term, int]]:
    """The atoms of a monomial, with exponentials and powers of one base gathered."""
    found, exponent = [], ring.number(0)
    gathered: dict[str, tuple[Ratio, Ratio]] = {}
    for place, count in monomial:
        atom = ring.atoms[place]
        if atom.kind == "exponential":
            exponent += atom.parts[0] * count
        elif atom.kind in POWER_KINDS:
            base, own = atom.parts
            gathered[base.key] = base, own * count + (gathered[base.key][1] if base.key in gathered else 0)
        else:
            found.append((atom.term, count))
    if not exponent.is_zero:
        found.append((call("exp", written(exponent)), 1))
    for base, total in gathered.values():
        side = -1 if (total.constant or 0) < 0 else 1
        found.append((raised(base, total * side), side))
    return sorted(found, key=lambda pair: _rank(pair[0]))


def raised(base: Ratio, exponent: Ratio) -> Term:
    if exponent.constant == Fraction(1, 2):
        return call("sqrt", written(base))
    return power(written(base), written(exponent))


def _assembled(constant: Fraction, parts: list[tuple[Term, int]]) -> Term:
    top = times(abs(constant.numerator), *(power(term, count) for term, count in parts if count > 0))
    bottom = times(constant.denominator, *(power(term, -count) for term, count in parts if count < 0))
    whole = top if bottom == ONE else over(top, bottom)
    return negative(whole) if constant < 0 else whole
