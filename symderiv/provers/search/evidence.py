"""A failing point as a finding, after a fresh check against the claim as written."""

from flint import arb, ctx, fmpq

from symderiv.algebra.arithmetic import times
from symderiv.algebra.operators import RELATIONS
from symderiv.algebra.substitution import substitute
from symderiv.algebra.term import Term, conjuncts, fresh, num
from symderiv.derivation.verdict import Finding, Verdict, Witness
from symderiv.evaluation import (
    LONGEST_EVALUATION,
    PRECISIONS,
    NoValue,
    Number,
    Point,
    Undecided,
    holds_at,
    truth_at,
    value_at,
)
from symderiv.evaluation.outcomes import Infinite
from symderiv.evaluation.point import placeholder
from symderiv.provers.oracle import ByProof
from symderiv.provers.prover import Prover
from symderiv.provers.search.space import Space

_LONGEST_EXACT = 24
_MOST_ZEROS = 9
_DIGITS = (6, 12, 24, 48)


def checked(written: Term, searched: Term, point: Point, space: Space, prover: Prover) -> Finding | None:
    """`searched` is the relation as written, or one that is proved to mean the same."""
    if not all(space.admits(name, value) for (name, _), value in point.values.items()):
        return None
    for relation in dict.fromkeys((written, searched)):
        with prover.budget.at_most(500):
            try:
                holds = truth_at(relation, point, ByProof(prover), steps=LONGEST_EVALUATION)
            except NoValue as missing:
                return Finding(Verdict.UNDEFINED, "counterexample search", str(missing), witness(point, space))
            if holds is not None:
                shown = sides(searched, point, prover)
                return (
                    None
                    if holds
                    else Finding(Verdict.REFUTED, "counterexample search", "", witness(point, space), shown)
                )
    return None


def witness(point: Point, space: Space) -> Witness:
    functions = []
    for name, arity in sorted(space.functions.items()):
        arguments = [fresh("t" if arity == 1 else f"t{place + 1}", space.domains) for place in range(arity)]
        rule = substitute(point.rules[name], {placeholder(place).value: a for place, a in enumerate(arguments)})
        functions.append((Term("apply", arguments, name), rule))
    return (*((name, _compact(value)) for name, value in point.witness()), *functions)


def _compact(value: Term) -> Term:
    """`3*10^40`, rather than its digits."""
    if value.op != "num" or not value.value:
        return value
    digits, power = value.value, 0
    while digits.numerator % 10 == 0:
        digits, power = digits / 10, power + 1
    while digits.denominator % 10 == 0:
        digits, power = digits * 10, power - 1
    return value if abs(power) < _MOST_ZEROS or abs(digits) > 1000 else times(digits, num(10) ** power)


def sides(relation: Term, point: Point, prover: Prover) -> tuple[str, ...]:
    """The sides of the comparison that fails, with enough digits to tell them apart if a few will do."""
    parts = conjuncts(relation)
    failing = next((part for part in parts if len(parts) == 1 or not holds_at(part, point, ByProof(prover))), relation)
    if failing.op not in RELATIONS:
        return ()
    try:
        values = [_side(side, point, prover) for side in failing.args]
        exact = [value for value in values if isinstance(value, fmpq)]
        # Where a strict relation fails and the sides cannot be told apart, they were proved equal.
        equal = exact and failing.op in ("lt", "gt", "ne") and arb(values[0] - values[1]).contains(0)
        return shown(
            *(exact[:1] * 2 if equal and holds_at(Term("eq", failing.args), point, ByProof(prover)) else values)
        )
    except (NoValue, Undecided):
        return ()


def shown(*values: Number) -> tuple[str, ...]:
    """Short rationals as they are, and other values to as many digits as tell them apart."""
    apart = (digits for digits in _DIGITS if len({_decimal(value, digits) for value in values}) == len(values))
    digits = next(apart, _DIGITS[0])
    return tuple(str(value) if _is_short(value) else _decimal(value, digits) for value in values)


def _side(side: Term, point: Point, prover: Prover) -> Number:
    try:
        for bits in PRECISIONS[1:]:
            value = value_at(side, point, ByProof(prover), precision=bits)
            if isinstance(value, fmpq) or value.rel_accuracy_bits() > 170:
                break
    except Infinite as infinite:
        return arb.pos_inf() * infinite.sign
    return value


def _is_short(value: Number) -> bool:
    return isinstance(value, fmpq) and value.height_bits() < 100 and len(str(value)) <= _LONGEST_EXACT


def _decimal(value: Number, digits: int) -> str:
    with ctx.workprec(PRECISIONS[1]):
        ball = arb(value)
    if not ball.is_finite():
        return "oo" if ball > 0 else "-oo"
    return "about 0" if ball.contains(0) else str(ball.str(digits, radius=False))
