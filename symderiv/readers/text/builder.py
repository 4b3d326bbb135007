"""A parse tree turned into a term, as written."""

import decimal
from collections.abc import Mapping
from difflib import get_close_matches
from fractions import Fraction
from typing import Any

from lark import Token, Tree

from symderiv.algebra.arithmetic import rational
from symderiv.algebra.context import Sort, Variable
from symderiv.algebra.operators import LOGICAL, MOMENTS, RELATIONS
from symderiv.algebra.term import FUNCTIONS, OO, PI, TRUE, Term, call, num, sym
from symderiv.errors import InputError
from symderiv.readers.text.grammar import DEEPEST_NESTING, located, parse, too_deep

LONGEST_NUMBER = 1000
LARGEST_EXPONENT = 100_000

_SIGNS = {sign: op for op, sign in RELATIONS.items()} | {
    "==": "eq", "≠": "ne", "≤": "le", "⩽": "le", "≥": "ge", "⩾": "ge",
}  # fmt: skip
_CONSTANTS = {"pi": PI, "π": PI, "oo": OO, "∞": OO}
_ALIASES = {
    "ln": "log", "√": "sqrt", "Φ": "Phi", "φ": "phi", "ϕ": "phi", "Γ": "gamma", "Gamma": "gamma", "Abs": "abs",
    "arcsin": "asin", "arccos": "acos", "arctan": "atan", "arctanh": "atanh", "prod": "product",
}  # fmt: skip
# Least and greatest number of arguments.
_ARITY: dict[str, tuple[int, float]] = {
    **{name: (count or 2, count or float("inf")) for name, count in FUNCTIONS.items()},
    **dict.fromkeys(["E", "Var", "O", "not", "transpose", "inverse", "trace", "det", "identity"], (1, 1)),
    "positive_definite": (1, 1),
    **dict.fromkeys(["Cov", "diff", "forall"], (2, 2)),
    **dict.fromkeys(["sum", "product", "integral"], (4, 4)),
    **dict.fromkeys(["normal", "independent"], (1, float("inf"))),
    "limit": (3, 3),
    "piecewise": (2, float("inf")),
}
_SUPERSCRIPTS = str.maketrans("⁻⁰¹²³⁴⁵⁶⁷⁸⁹−", "-0123456789-")


def read_term(text: str, declared: Mapping[str, Variable]) -> Term:
    """A formula or a relation. `O(...)` comes back as a call, for the reader of claims to place."""
    term = _Builder(text, declared).build(parse(text))
    level = {term}
    for _ in range(DEEPEST_NESTING + 1):
        level = {arg for node in level for arg in node.args}
    if level:
        raise too_deep()
    return term


class _Builder:
    def __init__(self, text: str, declared: Mapping[str, Variable]) -> None:
        self.text, self.declared = text, declared

    def build(self, node: Any) -> Term:
        if isinstance(node, Token):
            return self._number(node) if node.type == "NUMBER" else _CONSTANTS.get(node) or sym(str(node))
        return getattr(self, f"_{node.data}")(*node.children)

    def _error(self, node: Any, problem: str) -> InputError:
        while isinstance(node, Tree):
            node = node.children[0]
        return located(self.text, node.start_pos, problem)

    def _formula(self, node: Any) -> Term:
        if (term := self.build(node)).op in LOGICAL:
            raise self._error(node, "a relation stands where a formula is needed")
        return term

    def _relation(self, node: Any) -> Term:
        if (term := self.build(node)).op not in LOGICAL:
            raise self._error(node, "a relation, such as x > 0, is needed here")
        return term

    def _number(self, token: Token) -> Term:
        digits = token.translate(_SUPERSCRIPTS)
        if len(digits) > LONGEST_NUMBER:
            raise self._error(token, f"this number has more than {LONGEST_NUMBER} digits")
        mantissa, _, exponent = digits.lower().partition("e")
        if abs(int(exponent or 0)) <= LONGEST_NUMBER:
            return num(Fraction(digits))
        return num(Fraction(mantissa)) * self._raised_to(token, num(10), num(int(exponent)))

    def _any(self, *parts: Any) -> Term:
        return Term("or", map(self._relation, parts))

    def _all(self, *parts: Any) -> Term:
        return Term("and", map(self._relation, parts))

    def _chain(self, *parts: Any) -> Term:
        sides = [self._formula(part) for part in parts[::2]]
        links = [call(_SIGNS[sign], sides[place], sides[place + 1]) for place, sign in enumerate(parts[1::2])]
        return links[0] if len(links) == 1 else Term("and", links)

    def _sum(self, first: Any, *rest: Any) -> Term:
        pairs = zip(rest[::2], map(self._formula, rest[1::2]), strict=True)
        return Term("add", [self._formula(first), *(part if sign == "+" else -part for sign, part in pairs)])

    def _signed(self, sign: Token, operand: Any) -> Term:
        return self._formula(operand) if sign == "+" else -self._formula(operand)

    def _product(self, first: Any, *rest: Any) -> Term:
        factors = [self._formula(first)]
        for sign, operand in zip(rest[::2], rest[1::2], strict=True):
            if sign.type == "DIVIDE":
                factors = [self._multiplied(factors) / self._unambiguous(operand)]
            else:
                factors.append(self._formula(operand))
        return self._multiplied(factors)

    def _multiplied(self, factors: list[Term]) -> Term:
        matrices = [factor for factor in factors if self._is_matrix(factor)]
        if len(matrices) > 1:
            factors = [factor for factor in factors if factor not in matrices] + [Term("matmul", matrices)]
        return factors[0] if len(factors) == 1 else Term("mul", factors)

    def _is_matrix(self, term: Term) -> bool:
        if term.op in ("sym", "idx"):
            variable = self.declared.get(term.value)
            return variable is not None and variable.sort is Sort.MATRIX and len(term.args) == variable.indices
        if term.op in ("add", "neg", "mul", "div", "sum"):
            return any(map(self._is_matrix, term.args))
        return term.op in ("matmul", "transpose", "inverse", "identity")

    def _implicit(self, number: Token, operand: Any) -> Term:
        return self._number(number) * self._formula(operand)

    def _unambiguous(self, node: Any) -> Term:
        inner = node
        while isinstance(inner, Tree) and inner.data == "signed":
            inner = inner.children[1]
        if isinstance(inner, Tree) and inner.data == "implicit":
            raise self._error(inner, "after / or ^, a product such as 2x can be read in two ways: add brackets or *")
        return self._formula(node)

    def _power(self, base: Any, sign: Token, exponent: Any) -> Term:
        return self._raised_to(sign, self._formula(base), self._unambiguous(exponent))

    def _raised(self, base: Any, superscript: Token) -> Term:
        return self._raised_to(superscript, self._formula(base), self._number(superscript))

    def _raised_to(self, place: Token, base: Term, exponent: Term) -> Term:
        if self._is_matrix(base):
            count = rational(exponent)
            if count is None or count.denominator != 1 or not 0 < abs(count) <= DEEPEST_NESTING:
                raise self._error(place, "a matrix takes a small non-zero integer power; write transpose(A) for A^T")
            return self._multiplied([base if count > 0 else call("inverse", base)] * abs(int(count)))
        try:
            _size(base**exponent)
        except (decimal.Overflow, decimal.Underflow):
            raise self._error(place, f"this number lies beyond the limit of 10^±{LARGEST_EXPONENT}") from None
        return base**exponent

    def _bracket(self, inner: Any) -> Term:
        return self.build(inner)

    def _member(self, name: Token, indices: Tree) -> Term:
        if name in _CONSTANTS:
            raise self._error(name, f"{name} is a constant and takes no index")
        return Term("idx", map(self._formula, indices.children), str(name))

    def _call(self, name: Token, arguments: Tree, bar: Token | None = None, given: Tree | None = None) -> Term:
        op, nodes = _ALIASES.get(name, str(name)), arguments.children
        if bar is not None and op not in MOMENTS:
            raise self._error(bar, f"{str(bar)!r} belongs in E, Var or Cov; separate arguments with commas")
        if name in self.declared and self.declared[name].sort is Sort.FUNCTION:
            return Term("apply", map(self._formula, nodes), str(name))
        if op not in _ARITY:
            near = "".join(f" (did you mean {match}?)" for match in get_close_matches(name, _ARITY, 1))
            raise self._error(name, f"{name} is not a function{near}; for a product, write {name}*(...)")
        least, most = _ARITY[op]
        if not least <= len(nodes) <= most:
            wanted = f"{least} argument{'s' * (least > 1)}" + ("" if least == most else " or more")
            hint = "; write decimals with a point" if len(nodes) > most else ""
            raise self._error(name, f"{name} takes {wanted}, not {len(nodes)}{hint}")
        if op == "piecewise":
            cases = [self._relation(node) if place % 2 else self._formula(node) for place, node in enumerate(nodes)]
            return Term(op, cases + [TRUE] * (len(cases) % 2))
        first = self._relation(nodes[0]) if op in ("not", "forall") else self._formula(nodes[0])
        args = [first, *map(self._formula, nodes[1:])]
        if op in ("sum", "product", "integral", "limit", "diff", "forall") and args[1].op != "sym":
            raise self._error(nodes[1], f"the second argument of {name} must be the name of its variable")
        if given is not None:
            args.append(Term("condition" if bar == "|" else "projection", map(self._formula, given.children)))
        return Term(op, args)


def _size(term: Term) -> decimal.Decimal | None:
    """Roughly the value of plain arithmetic on numbers. Raises Overflow or Underflow beyond the limit."""
    traps: list[Any] = [decimal.Overflow, decimal.Underflow]
    rough = decimal.Context(prec=30, Emax=LARGEST_EXPONENT, Emin=-LARGEST_EXPONENT, traps=traps)
    if term.op == "num":
        return rough.divide(term.value.numerator, term.value.denominator)
    steps = {"add": rough.add, "mul": rough.multiply, "div": rough.divide, "pow": rough.power}
    if term.free or term.op not in (*steps, "neg"):
        return None
    parts = [size for arg in term.args if (size := _size(arg)) is not None]
    if len(parts) < len(term.args):
        return None
    total = rough.minus(parts[0]) if term.op == "neg" else parts[0]
    for part in parts[1:]:
        total = steps[term.op](total, part)
    return total if total.is_finite() else None
