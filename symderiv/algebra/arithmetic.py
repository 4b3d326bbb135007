"""Constructors that fold rational constants, zeros and ones.

They keep the value wherever the plain node has one, but may give it one elsewhere (`0 * (1/x)`). So they build
derived terms, never a claim as written.
"""

from collections.abc import Callable
from fractions import Fraction

from symderiv.algebra.term import ONE, ZERO, Operand, Term, num, term

_LARGEST_FOLDED_BITS = 20_000


def plus(*operands: Operand) -> Term:
    constant, rest = Fraction(0), []
    for part in _flattened("add", operands):
        if part.op == "num":
            constant += part.value
        else:
            rest.append(part)
    if constant or not rest:
        rest.append(num(constant))
    return rest[0] if len(rest) == 1 else Term("add", rest)


def negative(operand: Operand) -> Term:
    value = term(operand)
    if value.op == "num":
        return num(-value.value)
    return value.args[0] if value.op == "neg" else -value


def minus(left: Operand, right: Operand) -> Term:
    return plus(left, negative(right))


def times(*operands: Operand) -> Term:
    constant, rest = Fraction(1), []
    for part in _flattened("mul", operands):
        while part.op == "neg":
            constant, part = -constant, part.args[0]
        if part.op == "num":
            constant *= part.value
        else:
            rest.append(part)
    if not constant or not rest:
        return num(constant)
    if abs(constant) != 1:
        rest.insert(0, num(abs(constant)))
    product = rest[0] if len(rest) == 1 else Term("mul", rest)
    return product if constant > 0 else -product


def over(numerator: Operand, denominator: Operand) -> Term:
    top, bottom = term(numerator), term(denominator)
    if top.op == bottom.op == "num" and bottom.value:
        return num(top.value / bottom.value)
    return top if bottom == ONE or top == ZERO else top / bottom


def power(base: Operand, exponent: Operand) -> Term:
    base, exponent = term(base), term(exponent)
    if exponent == ZERO:
        return ONE
    if base.op == exponent.op == "num" and exponent.value.denominator == 1 and (base.value or exponent.value > 0):
        bits = max(base.value.numerator.bit_length(), base.value.denominator.bit_length())
        if bits * abs(exponent.value) <= _LARGEST_FOLDED_BITS:
            return num(base.value**exponent.value.numerator)
    return base if exponent == ONE else base**exponent


def folded(formula: Term) -> Term:
    """The term rebuilt with these constructors."""
    return formula.rewrite(lambda node: _BUILDERS[node.op](*node.args) if node.op in _BUILDERS else node)


def rational(formula: Term) -> Fraction | None:
    """The value of a term made of numbers and arithmetic alone, such as `-(1/2)`."""
    if formula.free:
        return None
    result = folded(formula)
    return result.value if result.op == "num" else None


def _flattened(op: str, operands: tuple[Operand, ...]) -> list[Term]:
    parts = map(term, operands)
    return [leaf for part in parts for leaf in (_flattened(op, part.args) if part.op == op else [part])]


_BUILDERS: dict[str, Callable[..., Term]] = {"add": plus, "mul": times, "neg": negative, "div": over, "pow": power}
