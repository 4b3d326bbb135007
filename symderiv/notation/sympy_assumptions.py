"""What a SymPy expression says beyond its formula, held against the declared domains."""

from collections.abc import Iterator, Mapping
from fractions import Fraction
from functools import lru_cache
from typing import Any

import sympy
from sympy.core.function import AppliedUndef

from symderiv.algebra.context import Sort, Variable
from symderiv.algebra.domain import Domain
from symderiv.algebra.term import Term, call
from symderiv.errors import InputError
from symderiv.notation.sympy_reader import from_sympy, name_of
from symderiv.notation.sympy_writer import FACTS, facts_of


def assumed_variables(expression: Any, declared: Mapping[str, Variable]) -> dict[str, Variable]:
    """Declarations for the names that carry SymPy assumptions. A declared domain may not be wider than those."""
    atoms = set(_atoms(sympy.sympify(expression, strict=True)))
    limits = {atom for atom in atoms if isinstance(atom, sympy.Limit)}
    found = {variable.name: variable for variable in _variables(atoms - limits, declared)}
    for limit in limits:
        _check_side(limit, {**declared, **found})
    return found


def assumed_ranges(expression: Any) -> list[Term]:
    """The bounds of each `Idx` that has some, and that nothing sums over."""
    free = sympy.sympify(expression, strict=True).free_symbols
    indices = sorted((symbol for symbol in free if isinstance(symbol, sympy.Idx)), key=str)
    ends = [(op, index, end) for index in indices for op, end in (("ge", index.lower), ("le", index.upper))]
    return [call(op, from_sympy(i), from_sympy(end)) for op, i, end in ends if end is not None and not end.is_infinite]


@lru_cache(maxsize=1 << 12, typed=True)
def _atoms(node: Any) -> frozenset[Any]:
    own = [node] if isinstance(node, sympy.Symbol | sympy.MatrixSymbol | AppliedUndef | sympy.Limit) else []
    return frozenset(own).union(*map(_atoms, node.args))


def _variables(atoms: set[Any], declared: Mapping[str, Variable]) -> Iterator[Variable]:
    seen: dict[str, Any] = {}
    for atom in sorted(atoms, key=sympy.default_sort_key):
        name, is_function = name_of(atom), isinstance(atom, AppliedUndef)
        identity = atom.func if is_function else atom
        if seen.setdefault(name, identity) != identity:
            raise InputError(f"two different SymPy symbols are named {name}")
        if isinstance(atom, sympy.MatrixSymbol):
            shape = from_sympy(atom.rows), from_sympy(atom.cols)
            yield Variable(name, sort=Sort.MATRIX, shape=shape, random=name in declared and declared[name].is_random)
            continue
        own = _own_facts(name, identity.default_assumptions if is_function else atom.assumptions0)
        if name in declared:
            domain = declared[name].domain
            if wider := [fact for fact in own if fact not in facts_of(domain)]:
                raise InputError(f"SymPy's {name} is {wider[0]}, but its declared domain ({domain}) is not")
        elif own:
            signs = [fact for fact in own if fact != "integer"]
            domain = Domain.parse(" ".join([*signs[:1], "integer" if "integer" in own else "real"]))
            yield Variable(name, domain, Sort.FUNCTION if is_function else Sort.SCALAR)


def _own_facts(name: str, assumed: Mapping[str, bool | None]) -> list[str]:
    """The signs and integrality assumed. Whatever else SymPy may have relied on must follow from them."""
    own = [fact for fact in FACTS if assumed.get(fact)]
    if assumed.keys() - {"commutative"}:
        implied = sympy.Symbol(name, real=True, **dict.fromkeys(own, True)).assumptions0
        lost = [fact for fact, holds in assumed.items() if holds is not None and implied.get(fact) != holds]
        for fact in sorted(lost, key=lambda fact: (not assumed[fact], -ord(fact[0]))):
            raise InputError(f"{name} is assumed {'not ' * (not assumed[fact])}{fact}, which no domain can say")
    return own


def _check_side(limit: Any, declared: Mapping[str, Variable]) -> None:
    """SymPy's limits come from the right unless told otherwise, which the author may never have meant."""
    _, variable, point, side = limit.args
    if str(side) == "+-" or not point.is_Rational or name_of(variable) not in declared:
        return
    domain, place = declared[name_of(variable)].domain, Fraction(point.p, point.q)
    if str(side) == "+":
        outside = domain.upper is not None and place >= domain.upper
    else:
        outside = domain.lower is not None and place <= domain.lower
    if outside or domain.integer:
        raise InputError(f"{limit} comes from outside the domain of {variable} ({domain}); write dir='+-'")
