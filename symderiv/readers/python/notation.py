"""The symbols of one derivation, and its SymPy expressions read as terms over them."""

from collections.abc import Iterable, Sequence
from dataclasses import replace
from functools import lru_cache
from typing import Any

import sympy

from symderiv.algebra.context import Context, Sort, Variable
from symderiv.algebra.operators import LOGICAL, RELATIONS
from symderiv.algebra.term import Term, call, conjuncts
from symderiv.errors import InputError
from symderiv.notation.sympy_assumptions import assumed_variables
from symderiv.notation.sympy_reader import from_sympy
from symderiv.notation.sympy_writer import to_sympy
from symderiv.readers.python.ordering import ReadingOrder
from symderiv.readers.resolution import completed, quantified
from symderiv.readers.text.declarations import read_declarations

SIGNS = {sign: op for op, sign in RELATIONS.items()}


class Notation:
    def __init__(self) -> None:
        self.variables: dict[str, Variable] = {}
        self.places: dict[str, int] = {}  # of each name, in the order of declaration
        self.indices: set[str] = set()
        self._in_order = ReadingOrder(self.variables, self.places)
        self.facts: dict[str, list[Term]] = {}  # what a declaration says beyond a domain, such as Var(x) = var_x

    def declare(self, head: str, domain: str, meaning: str, latex: str) -> Any:
        """The SymPy symbol carries no assumption, so that SymPy decides nothing before the provers do."""
        read, bounds = read_declarations({head: domain})
        variable, *sizes = read.values()
        self._require({size.name for size in sizes}.union(*(bound.free - {variable.name} for bound in bounds)))
        return self.add(replace(variable, meaning=meaning, latex=latex), bounds)

    def add(self, variable: Variable, facts: list[Term]) -> Any:
        name = variable.name
        if name in self.variables:
            raise InputError(f"the symbol {name} is declared twice")
        self.variables[name], self.facts[name], self.places[name] = variable, facts, len(self.places)
        if variable.shape:
            return sympy.MatrixSymbol(name, *map(to_sympy, variable.shape))
        if variable.sort is Sort.FUNCTION:
            return sympy.Function(name)
        return sympy.IndexedBase(name) if variable.indices else sympy.Symbol(name)

    def term(self, expression: Any) -> Term:
        term = from_sympy(expression)
        self._require(term.free)
        if term.has("limit", "apply") or _has_assumptions(sympy.sympify(expression)):
            assumed_variables(expression, self.variables)  # raises where SymPy assumed more than was declared
        return self._in_order(term)

    def expression(self, term: Term) -> Any:
        """The term as SymPy builds it from this derivation's symbols, with its defined quantities kept by name."""
        return to_sympy(term, Context(tuple(self.variables.values())), signs=False, names=True)

    def formula(self, expression: Any) -> Term:
        if (term := self.term(expression)).op in LOGICAL:
            raise InputError(f"{term} is a relation, where a formula is needed")
        return term

    def relation(self, written: Any) -> Term:
        """A SymPy relation, or a list such as `[0, "<", x, "<=", 1]`."""
        if isinstance(written, list | tuple):
            return self._listed(written)
        if (term := self.term(written)).op not in LOGICAL:
            raise InputError(f"{term} is a formula, where a relation such as x > 0 or Eq(x, 1) is needed")
        return term

    def given(self, written: Any) -> Term:
        """A relation that speaks of every value of the indices in it."""
        return quantified(self.relation(written), self.variables.keys() - self.indices)

    def context(self, terms: Iterable[Term], givens: Iterable[Term]) -> Context:
        """The declarations that the terms and givens need, and no others, so that an edit reruns few claims."""
        terms, relations = list(terms), [part for given in givens for part in conjuncts(given)]
        names: set[str] = set()
        while new := [name for name in self._mentioned(terms + relations) if name not in names]:
            names.update(new)
            relations += [fact for name in new for fact in self.facts[name]]
            terms += [size for name in new for size in self.variables[name].shape or ()]
        variables = tuple(self.variables[name] for name in sorted(names, key=self.places.__getitem__))
        return completed(Term("and", terms), Context(variables, tuple(dict.fromkeys(relations))))

    def _mentioned(self, terms: list[Term]) -> list[str]:
        names = frozenset().union(*map(_names, terms))
        return sorted(names & self.places.keys(), key=self.places.__getitem__)

    def _listed(self, parts: Sequence[Any]) -> Term:
        signs = parts[1::2]
        if len(parts) % 2 == 0 or not signs or not all(isinstance(sign, str) and sign in SIGNS for sign in signs):
            raise InputError('a list alternates formulas with the signs = != < <= > >=, as in [0, "<", x, "<=", 1]')
        sides = [self.formula(part) for part in parts[::2]]
        links = [call(SIGNS[sign], sides[place], sides[place + 1]) for place, sign in enumerate(signs)]
        return links[0] if len(links) == 1 else Term("and", links)

    def _require(self, names: Iterable[str]) -> None:
        for name in sorted(name for name in names if name not in self.variables):
            raise InputError(f'{name} is not declared; make it with symbol("{name}", domain) on this derivation')


@lru_cache(maxsize=1 << 12)
def _has_assumptions(node: sympy.Basic) -> bool:
    return node.is_real is not None if isinstance(node, sympy.Symbol) else any(map(_has_assumptions, node.args))


@lru_cache(maxsize=1 << 14)
def _names(term: Term) -> frozenset[str]:
    """Those that are bound too."""
    return frozenset([term.value] * (term.op in ("sym", "idx", "apply"))).union(*map(_names, term.args))
