"""The symbols of one derivation, and its SymPy expressions read as terms over them."""

from collections.abc import Iterable, Sequence
from contextlib import suppress
from dataclasses import replace
from difflib import get_close_matches
from functools import lru_cache
from typing import Any

import sympy

from symderiv.algebra.context import Context, Sort, Variable
from symderiv.algebra.operators import LOGICAL, RELATIONS
from symderiv.algebra.term import Term, call, conjuncts
from symderiv.errors import InputError
from symderiv.notation.operations import MatrixFamily
from symderiv.notation.sympy_assumptions import assumed_ranges, assumed_variables
from symderiv.notation.sympy_objects import defined
from symderiv.notation.sympy_reader import from_sympy
from symderiv.notation.sympy_writer import to_sympy
from symderiv.readers.python.ordering import ReadingOrder
from symderiv.readers.python.origin import Origin, caller
from symderiv.readers.python.text_formulas import read_with_quantities
from symderiv.readers.resolution import completed, quantified, with_orders, with_plain_limits
from symderiv.readers.text.declarations import read_declarations
from symderiv.time_limit import timed

SIGNS = {sign: op for op, sign in RELATIONS.items()}


class Notation:
    def __init__(self) -> None:
        self.variables: dict[str, Variable] = {}
        self.places: dict[str, int] = {}  # of each name, in the order of declaration
        self.indices: set[str] = set()
        self._in_order = ReadingOrder(self.variables, self.places)
        self.facts: dict[str, list[Term]] = {}  # what a declaration says beyond a domain, such as Var(x) = var_x
        self.quantities: dict[str, Term] = {}  # the formula of each claim that names one, by its id
        self._origins: dict[str, Origin] = {}
        self._as_stated: dict[Term, Term] = {}  # each quantity as it comes back from SymPy, and as it was stated
        self._restored: dict[Term, Term] = {}

    def declare(self, head: str, domain: str, meaning: str, latex: str) -> Any:
        """The SymPy symbol carries no assumption, so that SymPy decides nothing before the provers do."""
        read, bounds = read_declarations({head: domain})
        variable, *sizes = read.values()
        self._require({size.name for size in sizes}.union(*(bound.free - {variable.name} for bound in bounds)))
        return self.add(replace(variable, meaning=meaning, latex=latex), bounds)

    def add(self, variable: Variable, facts: list[Term]) -> Any:
        name = variable.name
        origin = caller()
        if name in self.variables and not origin.may_replace(self._origins[name]):
            raise InputError(f"the symbol {name} is declared twice")
        self.indices.discard(name)
        self.places.setdefault(name, len(self.places))
        self.variables[name] = replace(variable, place=(origin.file, origin.line))
        self.facts[name], self._origins[name] = facts, origin
        if variable.shape:
            rows, columns = map(to_sympy, variable.shape)
            return MatrixFamily(name, (rows, columns)) if variable.indices else sympy.MatrixSymbol(name, rows, columns)
        if variable.sort is Sort.FUNCTION:
            return sympy.Function(name)
        return sympy.IndexedBase(name) if variable.indices else sympy.Symbol(name)

    def quantity(self, id: str, formula: Term, written: Any) -> Any:
        """The SymPy object by which later formulas refer to the claim's formula."""
        is_plain = isinstance(written, sympy.Expr | int | float)
        found = defined(id, sympy.sympify(written, strict=True) if is_plain else self.expression(formula))
        self.quantities[id] = formula
        with suppress(InputError):  # SymPy may have made it infinite
            self._as_stated[self._in_order(from_sympy(found))] = Term("named", [formula], id)
        return found

    @timed("reading this formula")
    def term(self, expression: Any) -> Term:
        """Text stays in the author's order. SymPy has lost that, so its terms are put in a natural one."""
        if isinstance(expression, str):
            self._require((term := read_with_quantities(expression, self.variables, self.quantities)).free)
            return term
        term = self._stated(self._in_order(from_sympy(expression)))
        self._require(term.free)
        if term.has("limit", "apply") or _has_assumptions(sympy.sympify(expression)):
            assumed_variables(expression, self.variables)  # raises where SymPy assumed more than was declared
            for bound in assumed_ranges(expression):
                raise InputError(f"an Idx brings the bound {bound}; use a symbol with that domain in its place")
        return with_plain_limits(term, Context(tuple(self.variables.values()))) if term.has("at") else term

    def _stated(self, term: Term) -> Term:
        if not term.has("named"):
            return term
        if term not in self._as_stated and term not in self._restored:
            self._restored[term] = term.with_args(map(self._stated, term.args))
        return self._as_stated.get(term) or self._restored[term]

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
            return with_orders(self._listed(written))
        if (term := self.term(written)).op not in LOGICAL:
            raise InputError(f"{term} is a formula, where a relation such as x > 0 or Eq(x, 1) is needed")
        return with_orders(term)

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
            near = "".join(
                f" (did you mean {one}?)"
                for one in get_close_matches(name, [*self.variables, *self.quantities], 1, 0.8)
            )
            raise InputError(f'{name} is not declared{near}; make it with symbol("{name}", domain) on this derivation')


@lru_cache(maxsize=1 << 12)
def _has_assumptions(node: sympy.Basic) -> bool:
    return node.is_real is not None if isinstance(node, sympy.Symbol) else any(map(_has_assumptions, node.args))


@lru_cache(maxsize=1 << 14)
def _names(term: Term) -> frozenset[str]:
    """Those that are bound too."""
    return frozenset([term.value] * (term.op in ("sym", "idx", "apply"))).union(*map(_names, term.args))
