"""Relations as polynomial constraints in SMT-LIB text, with a real unknown for each part that is no polynomial.

Sound because every point of the context gives the unknowns values that satisfy each constraint. Where a part lacks a
value it counts as any number in its range, so z3's total division is never used: a denominator is cleared if it is
known not to vanish, and otherwise the quotient is one more unknown.
"""

from collections import Counter
from collections.abc import Callable, Iterator
from fractions import Fraction

from symderiv.algebra.linear_form import constant, linear_form
from symderiv.algebra.operators import RELATIONS
from symderiv.algebra.term import Term, call
from symderiv.functions import FUNCTIONS
from symderiv.provers.inequalities.replacement import POINTWISE
from symderiv.provers.ranges.bounds import Ranges
from symderiv.provers.ranges.reading import is_scalar

HIGHEST_DEGREE = 40
_SYMBOLS = {"eq": "=", "ne": "distinct", "lt": "<", "le": "<=", "gt": ">", "ge": ">="}
# A product of named polynomials, each to a power that may be negative.
_Factors = dict[str, int]


class Untranslatable(Exception):
    """The relation is not about real numbers, or is too large for z3."""


def requirements(term: Term) -> Iterator[Term]:
    """Some relations that are true wherever the term, or the plain relation, has a value."""
    op, args = term.op, term.args
    if op in ("and", "or") or op not in {*POINTWISE, "idx", "apply", "named"}:
        return
    if op == "div":
        yield call("ne", args[1], 0)
    elif op in FUNCTIONS and not FUNCTIONS[op].poles:
        yield from (need for need in FUNCTIONS[op].domain(*args) if need.op != "ne")
    elif op == "pow" and (exponent := constant(args[1])) is not None:
        if exponent.denominator > 1:
            yield call("ge", args[0], 0)
        if exponent < 0:
            yield call("ne", args[0], 0)
    for arg in args:
        yield from requirements(arg)


class Script:
    def __init__(self, ranges: Ranges, nonzero: Callable[[Term], bool]) -> None:
        self.unknowns: dict[Term, str] = {}
        self.declarations: list[str] = []
        self._ranges, self._nonzero = ranges, nonzero
        self._done: dict[Term, _Factors] = {}
        self._names: dict[str, str] = {}
        self._degrees: dict[str, int] = {}
        self._positive: set[str] = set()

    def formula(self, relation: Term) -> str:
        op, args = relation.op, relation.args
        if op in ("and", "or", "not"):
            return f"({op} {' '.join(map(self.formula, args))})" if args else "true" if op == "and" else "false"
        if op not in RELATIONS or not is_scalar(relation, self._ranges.context):
            raise Untranslatable
        factors = self._factors(args[0] - args[1])
        # Only the sign matters: a positive factor goes, and so does an even power of a denominator.
        signs = {
            name: power % 2 or (2 if power > 0 else 0) for name, power in factors.items() if name not in self._positive
        }
        return f"({_SYMBOLS[op]} {self._product(signs)} 0.0)"

    def _factors(self, term: Term) -> _Factors:
        if term not in self._done:
            factors = self._done[term] = self._translated(term)
            unsigned = [name for name in factors if name not in self._positive]
            if len(unsigned) == 1 and factors[unsigned[0]] % 2 and self._ranges.of(term).positive:
                self._declare_positive(unsigned[0])
        return self._done[term]

    def _declare_positive(self, name: str) -> None:
        """z3 must be told here, because from now on relations leave the factor out."""
        self._positive.add(name)
        self.declarations.append(f"(assert (> {name} 0.0))")

    def _translated(self, term: Term) -> _Factors:
        op, args, form = term.op, term.args, linear_form(term)
        if op == "num":
            return {} if term.value == 1 else self._polynomial(_numeral(term.value), 0)
        if form.get(term) != 1:
            return self._combination(form)
        if op == "mul":
            return self._multiplied([(arg, 1) for arg in args])
        if op == "div" and self._nonzero(args[1]):
            return self._multiplied([(args[0], 1), (args[1], -1)])
        power = constant(args[1]) if op == "pow" else None
        small = power is not None and power.denominator == 1 and abs(power) <= HIGHEST_DEGREE
        if power is not None and small and (power >= 0 or self._nonzero(args[0])):
            return self._multiplied([(args[0], int(power))])
        name = self.unknowns[term] = f"v{len(self.unknowns)}"
        self.declarations.append(f"(declare-const {name} Real)")
        self._degrees[name] = 1
        return {name: 1}

    def _multiplied(self, powers: list[tuple[Term, int]]) -> _Factors:
        total: Counter[str] = Counter()
        for base, power in powers:
            total.update({name: own * power for name, own in self._factors(base).items()})
        return {name: power for name, power in total.items() if power}

    def _combination(self, form: dict[Term, Fraction]) -> _Factors:
        parts = [(self._factors(part), coefficient) for part, coefficient in form.items()]
        names = dict.fromkeys(name for factors, _ in parts for name in factors)
        common = {name: least for name in names if (least := min(factors.get(name, 0) for factors, _ in parts))}
        rests = [{name: factors.get(name, 0) - common.get(name, 0) for name in names} for factors, _ in parts]
        summands = [f"(* {_numeral(part[1])} {self._product(rest)})" for part, rest in zip(parts, rests, strict=True)]
        degree = max(map(self._degree, rests), default=0)
        (name,) = self._polynomial(f"(+ 0.0 {' '.join(summands)})" if summands else "0.0", degree)
        if len(parts) == 1 and parts[0][1] > 0:
            self._declare_positive(name)
        return {key: power for key, power in (common | {name: common.get(name, 0) + 1}).items() if power}

    def _polynomial(self, text: str, degree: int) -> _Factors:
        if text not in self._names:
            name = self._names[text] = f"p{len(self._names)}"
            self.declarations.append(f"(define-fun {name} () Real {text})")
            self._degrees[name] = degree
        return {self._names[text]: 1}

    def _degree(self, factors: _Factors) -> int:
        return sum(self._degrees[name] * power for name, power in factors.items())

    def _product(self, factors: _Factors) -> str:
        if self._degree(factors) > HIGHEST_DEGREE or sum(factors.values()) > 10 * HIGHEST_DEGREE:
            raise Untranslatable
        names = [name for name, power in factors.items() for _ in range(power)]
        return f"(* {' '.join(names)})" if len(names) > 1 else names[0] if names else "1.0"


def _numeral(value: Fraction) -> str:
    if value.numerator.bit_length() + value.denominator.bit_length() > 4000:
        raise Untranslatable
    size = (
        f"{abs(value.numerator)}.0" if value.denominator == 1 else f"(/ {abs(value.numerator)}.0 {value.denominator}.0)"
    )
    return size if value >= 0 else f"(- {size})"
