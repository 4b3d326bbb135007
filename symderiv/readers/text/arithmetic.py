"""The numbers, operators, relations and matrices of a parse tree, as a term."""

import decimal
import re
from collections.abc import Mapping
from fractions import Fraction
from typing import Any

from lark import Token, Tree

from symderiv.algebra.arithmetic import rational
from symderiv.algebra.context import Context, Sort, Variable
from symderiv.algebra.operators import LOGICAL, MATRIX_OPERATIONS, MOMENTS, RELATIONS
from symderiv.algebra.shapes import SCALAR, Shapes
from symderiv.algebra.term import OO, PI, Term, call, num, sym
from symderiv.errors import InputError
from symderiv.readers.text.grammar import DEEPEST_NESTING, located

LONGEST_NUMBER = 1000
LARGEST_EXPONENT = 100_000

_SIGNS = {sign: op for op, sign in RELATIONS.items()} | {
    "==": "eq", "≠": "ne", "≤": "le", "⩽": "le", "≥": "ge", "⩾": "ge",
}  # fmt: skip
_CONSTANTS = {"pi": PI, "π": PI, "oo": OO, "∞": OO}
_SUPERSCRIPTS = str.maketrans("⁻⁰¹²³⁴⁵⁶⁷⁸⁹−", "-0123456789-")


class Arithmetic:
    def __init__(self, text: str, declared: Mapping[str, Variable]) -> None:
        self.text, self.declared = text, declared
        self.built: dict[int, Term] = {}

    def build(self, node: Any) -> Term:
        if isinstance(node, Token):
            return self._number(node) if node.type == "NUMBER" else _CONSTANTS.get(node) or sym(str(node))
        if id(node) not in self.built:
            self.built[id(node)] = getattr(self, f"_{node.data}")(*node.children)
        return self.built[id(node)]

    def _error(self, node: Any, problem: str) -> InputError:
        return located(self.text, start_of(node), problem)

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

    def _negated(self, _: Token, relation: Any) -> Term:
        return call("not", self._relation(relation))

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
        if term.op == "pow" and self._is_matrix(term.args[0]) and self._is_one_by_one(term.args[0]):
            return False
        if term.op in ("argmax", "argmin"):
            return self._is_matrix(term.args[1])
        if term.op in ("add", "neg", "mul", "div", "piecewise", "diff", *MOMENTS):
            return any(map(self._is_matrix, term.args))
        if term.op in ("pow", "sum", "product", "integral", "limit", "at", "plim", "avar"):
            return self._is_matrix(term.args[0])
        return term.op in MATRIX_OPERATIONS and term.op not in ("trace", "det")

    def _is_one_by_one(self, matrix: Term) -> bool:
        try:
            return Shapes(Context(tuple(self.declared.values()))).of(matrix) == SCALAR
        except InputError:
            return False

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
                is_count = count == 0 or (count is None and all(map(self._is_integer, exponent.free or [""])))
                if is_count or self._is_one_by_one(base):
                    return base**exponent
                raise self._error(place, "a matrix takes a small or declared integer power; write transpose(A) for A^T")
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

    def _rows(self, rows: Tree) -> Term:
        if not all(isinstance(row, Tree) and row.data == "rows" for row in rows.children):
            problem = "square brackets are for indices, as in x[j], and matrices, as in [[a], [b]]; use round ones"
            raise located(self.text, self.text.rindex("[", 0, start_of(rows)), problem)
        built = [Term("row", map(self._formula, row.children[0].children)) for row in rows.children]
        for row, node in zip(built, rows.children, strict=True):
            if len(row.args) != len(built[0].args) and not any(map(self._is_matrix, row.args + built[0].args)):
                raise self._error(node, f"this row has {len(row.args)} entries, and the first {len(built[0].args)}")
        return Term("matrix", built)

    def _group(self, first: Any, *rest: Any) -> Term:
        if pair := re.match(r"\d*\d,\d", self.text[start_of(first) :]):
            raise located(self.text, start_of(first) + pair.end() - 2, "write decimals with a point, and no separators")
        raise self._error(rest[0], "a list in brackets stands only in independent((X, Y), Z)")

    def _is_integer(self, name: str) -> bool:
        """An undeclared name may be the index of a sum; but T is not."""
        return self.declared[name].domain.integer if name in self.declared else name in set("ijklmn")


def start_of(node: Any) -> int:
    return int((node.start_pos if isinstance(node, Token) else node.meta.start_pos) or 0)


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
