"""Terms taken apart into summands and factors, and put together again."""

from fractions import Fraction

from symderiv.algebra.arithmetic import negative, over, plus, power, rational, times
from symderiv.algebra.context import Context
from symderiv.algebra.substitution import replaced
from symderiv.algebra.term import Term, sym
from symderiv.provers.identities import simplified
from symderiv.provers.methods import prover_for

Factors = list[tuple[Term, int]]


def summands(term: Term) -> list[Term]:
    if term.op == "neg":
        return [negative(part) for part in summands(term.args[0])]
    return [part for arg in term.args for part in summands(arg)] if term.op == "add" else [term]


def factored(term: Term) -> tuple[Fraction, Factors]:
    """A rational coefficient, and the other factors with their whole exponents."""
    if (value := rational(term)) is not None:
        return value, []
    if term.op == "neg":
        coefficient, factors = factored(term.args[0])
        return -coefficient, factors
    if term.op == "pow" and (exponent := rational(term.args[1])) is not None and exponent.denominator == 1:
        parts = [(term.args[0], int(exponent))]
    elif term.op in ("mul", "div"):
        parts = [(arg, -1 if term.op == "div" and place else 1) for place, arg in enumerate(term.args)]
    else:
        return Fraction(1), [(term, 1)]
    total, exponents = Fraction(1), dict[Term, int]()
    for part, outer in parts:
        coefficient, factors = factored(part)
        if not coefficient or abs(outer) > 64:
            return Fraction(1), [(term, 1)]
        total *= coefficient**outer
        for factor, inner in factors:
            exponents[factor] = exponents.get(factor, 0) + inner * outer
    return total, [(factor, exponent) for factor, exponent in exponents.items() if exponent]


def multiplied(coefficient: Fraction, factors: Factors) -> Term:
    above = times(coefficient, *(power(factor, exponent) for factor, exponent in factors if exponent > 0))
    return over(above, times(*(power(factor, -exponent) for factor, exponent in factors if exponent < 0)))


def tidied(*parts: Term) -> Term:
    """The sum of the parts as one factored fraction. The arguments of functions stay as they are."""
    total = plus(*parts)
    atoms = dict.fromkeys(_atoms(total))
    symbols = {atom: sym(f"atom {place:03}") for place, atom in enumerate(atoms)}
    prover = prover_for(Context(), 100)
    with prover.budget.at_most(100):
        return replaced(simplified(replaced(total, symbols), prover), {name: atom for atom, name in symbols.items()})
    return total


def _atoms(term: Term) -> list[Term]:
    if term.op == "pow" and (exponent := rational(term.args[1])) is not None and exponent.denominator == 1:
        return _atoms(term.args[0]) if abs(exponent) <= 16 else [term]
    if term.op in ("add", "mul", "div", "neg", "num"):
        return [atom for arg in term.args for atom in _atoms(arg)]
    return [term]


def size(term: Term) -> int:
    """Roughly the work of computing it."""
    costs = {"neg": 0, "add": 1, "mul": 1, "div": 1, "pow": 2, "abs": 1, "sqrt": 2, "piecewise": 2}
    costs |= dict.fromkeys(["lt", "le", "gt", "ge", "ne", "eq", "and", "not"], 1)
    costs |= dict.fromkeys(["remainder", "mills", "central_quantile"], 6)
    return sum(costs.get(node.op, 3) * max(1, len(node.args) - 1) for node in term.walk() if node.args and node.free)
