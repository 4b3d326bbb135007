"""A sum of multiples of logarithms, taken apart so that like terms cancel exactly."""

from fractions import Fraction

from symderiv.algebra.arithmetic import plus, rational, times
from symderiv.algebra.term import ONE, ZERO, Term, call
from symderiv.codegen.logarithms.kinds import has_logarithm
from symderiv.codegen.stability.shapes import factored, multiplied, size, summands, tidied


class Summands:
    """`terms` has the coefficient of each atom. Those in `vanishing` count as 0 wherever their coefficient is."""

    def __init__(self, *parts: tuple[Term, Term], vanishing: frozenset[Term] = frozenset()) -> None:
        self.terms: dict[Term, Term] = {}
        self.vanishing = vanishing
        for coefficient, term in parts:
            self._add(coefficient, term)
        # A plain sum stays whole, so that it is shared with its other uses, unless a part of it would cancel.
        for atom in [atom for atom in self.terms if atom.op == "add" and rational(self.terms[atom]) is not None]:
            others = {_split(part)[1] for other in self.terms if other != atom for part in summands(other)} - {ONE}
            if any(_split(part)[1] in others for part in summands(atom)):
                coefficient = self.terms.pop(atom)
                for part in summands(atom):
                    self._add(coefficient, part)
        self.terms = {atom: coefficient for atom, coefficient in self.terms.items() if coefficient != ZERO}

    def replacing(self, atom: Term, *new: Term) -> "Summands":
        parts = [(c, part) for own, c in self.terms.items() for part in (new if own == atom else [own])]
        return Summands(*parts, vanishing=self.vanishing)

    def multiple(self, atom: Term, value: Term | None = None, coefficient: Term | None = None) -> Term:
        """The atom times its coefficient; or a stand-in for either."""
        coefficient, value = coefficient or self.terms[atom], value or atom
        guarded = atom in self.vanishing and rational(self.terms[atom]) is None
        return call("times0", coefficient, value) if guarded else times(coefficient, value)

    def _add(self, coefficient: Term, term: Term, *, vanishing: bool = False) -> None:
        factor, rest = _split(term)
        coefficient, is_number = times(factor, coefficient), rational(coefficient) is not None
        if rest.op == "times0" and has_logarithm(rest):
            return self._add(times(coefficient, rest.args[0]), rest.args[1], vanishing=True)
        if rest.op == "add" and has_logarithm(rest) and (is_number or not rest.has("lgamma", "polygamma")):
            for part in rest.args:
                self._add(coefficient, part, vanishing=vanishing)
            return None
        scale, factors = factored(rest)
        if len(logs := [pair for pair in factors if has_logarithm(pair[0])]) == 1 < len(factors) and logs[0][1] == 1:
            outer = multiplied(scale, [pair for pair in factors if pair not in logs])
            return self._add(times(coefficient, outer), logs[0][0], vanishing=vanishing)
        self.vanishing |= {rest} if vanishing else set()
        self.terms[rest] = simplest(self.terms[rest], coefficient) if rest in self.terms else coefficient
        return None


def _split(term: Term) -> tuple[Fraction, Term]:
    """A rational factor, and the rest as it was written."""
    if (value := rational(term)) is not None:
        return value, ONE
    if term.op == "neg":
        factor, rest = _split(term.args[0])
        return -factor, rest
    if term.op == "div" and (divisor := rational(term.args[1])):
        factor, rest = _split(term.args[0])
        return factor / divisor, rest
    if term.op == "mul" and any(rational(arg) is not None or arg.op == "neg" for arg in term.args):
        pieces = list(map(_split, term.args))
        factor, rest = _split(times(*(rest for _, rest in pieces)))
        return (rational(times(factor, *(own for own, _ in pieces))) or Fraction(0)), rest
    return Fraction(1), term


def simplest(*parts: Term) -> Term:
    """Their sum, as one factored fraction if that is no more work."""
    plain = plus(*parts)
    return plain if plain.op != "add" else min(tidied(plain), plain, key=size)
