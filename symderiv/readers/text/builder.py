"""A parse tree turned into a term, as written."""

import decimal
import re
from collections.abc import Mapping
from fractions import Fraction
from typing import Any

from lark import Token, Tree

from symderiv.algebra.arithmetic import rational
from symderiv.algebra.context import Context, Sort, Variable
from symderiv.algebra.operators import LOGICAL, MATRIX_OPERATIONS, MOMENTS, RELATIONS, Binding, operator
from symderiv.algebra.shapes import SCALAR, Shapes
from symderiv.algebra.term import ONE, OO, PI, TRUE, ZERO, Term, call, num, sym
from symderiv.errors import InputError
from symderiv.laws import AUTHORED, LAWS, parameter_names
from symderiv.readers.text.grammar import DEEPEST_NESTING, located, parse, too_deep
from symderiv.readers.text.vocabulary import ALIASES, ARITY, RESERVED, not_a_function, not_a_law, signature

LONGEST_NUMBER = 1000
LARGEST_EXPONENT = 100_000
HIGHEST_DERIVATIVE = 20

_SIGNS = {sign: op for op, sign in RELATIONS.items()} | {
    "==": "eq", "≠": "ne", "≤": "le", "⩽": "le", "≥": "ge", "⩾": "ge",
}  # fmt: skip
_CONSTANTS = {"pi": PI, "π": PI, "oo": OO, "∞": OO}
_SUPERSCRIPTS = str.maketrans("⁻⁰¹²³⁴⁵⁶⁷⁸⁹−", "-0123456789-")


def read_term(text: str, declared: Mapping[str, Variable]) -> Term:
    """A formula or a relation. `O(...)` comes back as a call, for the reader of claims to place."""
    term = _Builder(text, declared).build(parse(text))
    if term.has("o"):
        place = re.search(r"\bo\s*\(", text)
        raise located(text, place.start() if place else 0, "say where o holds, as in A = B + o(h) as h -> 0")
    level = {term}
    for _ in range(DEEPEST_NESTING + 1):
        level = {arg for node in level for arg in node.args}
    if level:
        raise too_deep()
    return term


def pointed_at(part: Term, problem: str, text: str, declared: Mapping[str, Variable]) -> InputError | None:
    """An error that shows where the text has this part, if it has it."""
    builder, tree = _Builder(text, declared), parse(text)
    builder.build(tree)
    nodes = tree.iter_subtrees_topdown() if isinstance(tree, Tree) else ()
    found = [node for node in nodes if id(node) in builder.built and part in builder.built[id(node)].walk()]
    return (
        located(text, _start(min(found, key=lambda node: node.meta.end_pos - _start(node))), problem) if found else None
    )


class _Builder:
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
        return located(self.text, _start(node), problem)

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
            raise located(self.text, self.text.rindex("[", 0, _start(rows)), problem)
        built = [Term("row", map(self._formula, row.children[0].children)) for row in rows.children]
        for row, node in zip(built, rows.children, strict=True):
            if len(row.args) != len(built[0].args) and not any(map(self._is_matrix, row.args + built[0].args)):
                raise self._error(node, f"this row has {len(row.args)} entries, and the first {len(built[0].args)}")
        return Term("matrix", built)

    def _group(self, first: Any, *rest: Any) -> Term:
        if pair := re.match(r"\d*\d,\d", self.text[_start(first) :]):
            raise located(self.text, _start(first) + pair.end() - 2, "write decimals with a point, and no separators")
        raise self._error(rest[0], "a list in brackets stands only in independent((X, Y), Z)")

    def _has_law(self, subject: Any, _: Token, law: Any) -> Term:
        left, right = self._formula(subject), self._law(law)
        for name in sorted(filter(self._is_random, _outcomes(right))):
            raise self._error(law, f"this law depends on {name}, which is random: write {left} | {name} ~ ...")
        return call("distributed", left, right)

    def _is_integer(self, name: str) -> bool:
        """An undeclared name may be the index of a sum; but T is not."""
        return self.declared[name].domain.integer if name in self.declared else name in set("ijklmn")

    def _is_random(self, name: str) -> bool:
        return name in self.declared and self.declared[name].is_random

    def _conditional_law(self, subject: Any, _: Token, given: Tree, tilde: Token, law: Any) -> Term:
        return call("distributed", self._formula(subject), self._law(law), self._condition(given))

    def _condition(self, given: Tree) -> Term:
        return Term("condition", [self._event_or_formula(node) for node in given.children])

    def _event_or_formula(self, node: Any) -> Term:
        return self._event(node) if self.build(node).op in LOGICAL else self.build(node)

    def _event(self, node: Any) -> Term:
        event = self._relation(node)
        if any(part.op in LOGICAL and not operator(part.op).pointwise for part in event.walk()):
            raise self._error(node, "an event, such as X > 1, is needed here")
        return event

    def _law(self, node: Any) -> Term:
        if not (isinstance(node, Tree) and node.data == "call" and len(node.children) == 2):
            raise self._error(node, "a law, such as Normal(0, 1), is needed here")
        name, nodes = node.children[0], node.children[1].children
        if self._is_function(name):
            raise self._error(name, f"{name} is declared as a function, so it names no law")
        if name not in LAWS:
            raise self._error(name, not_a_law(name))
        count, noncentral = map(len, parameter_names(name))
        if not count <= len(nodes) <= count + noncentral:
            wanted = f"{count} parameter{'s' * (count > 1)}" + " and perhaps a noncentrality" * noncentral
            raise self._error(name, f"{signature(name)} takes {wanted}, not {len(nodes)}")
        if name in AUTHORED:
            weights = [self._argument("weights", place, node) for place, node in enumerate(nodes)]
            return Term("law", [Term("weights", weights)], str(name))
        return Term("law", map(self._formula, nodes), str(name))

    def _law_or_formula(self, node: Any) -> Term:
        if isinstance(node, Tree) and node.data == "call" and not self._is_function(name := node.children[0]):
            least, most = ARITY.get(ALIASES.get(name, name), (0, 0))
            if not least or (name in LAWS and len(node.children[1].children) != most):
                return self._law(node)
        subject = self._formula(node)
        if not any(map(self._is_random, subject.free)):
            raise self._error(node, f"a law or a random term is needed here, and nothing in {subject} is random")
        return subject

    def _approach(self, relation: Any, word: Token, variable: Token, point: Any) -> Term:
        equation = self._relation(relation)
        left, right = equation.args if equation.op == "eq" else (equation, equation)
        *rest, last = right.args if right.op == "add" else [right]
        if last.op not in ("O", "o") or any(part.has("O", "o") for part in (left, *rest, *last.args)):
            raise self._error(word, "`as` follows an equation that ends in O or o, as in A = B + O(1/n) as n -> oo")
        name, target = self._variable(variable, "what follows `as`"), self._formula(point)
        if name.value in target.free:
            raise self._error(point, f"{name} cannot go to a point that depends on {name}")
        expansion = Term("add", rest) if len(rest) > 1 else rest[0] if rest else ZERO
        return Term("order", (left, expansion, name, last.args[0], target), last.op)

    def _variable(self, node: Any, role: str) -> Term:
        if (variable := self.build(node)).op != "sym":
            raise self._error(node, f"{role} must be the name of its variable")
        return variable

    def _is_function(self, name: str) -> bool:
        return name in self.declared and self.declared[name].sort is Sort.FUNCTION

    def _call(self, name: Token, arguments: Tree, bar: Token | None = None, given: Tree | None = None) -> Term:
        op, nodes = "apply" if self._is_function(name) else ALIASES.get(name, str(name)), arguments.children
        if op != "apply":
            self._check_call(name, op, nodes)
        if bar is not None and op not in MOMENTS and (bar == ";" or op not in ("P", "independent")):
            places = "E, Var or Cov" if bar == ";" else "E, Var, Cov, P or independent"
            raise self._error(bar, f"{str(bar)!r} belongs in {places}; separate arguments with commas")
        args = [self._argument(op, place, node) for place, node in enumerate(nodes)]
        if op == "piecewise":
            args += [TRUE] * (len(args) % 2)
        elif op in ("ones", "zeros") and len(args) == 1:
            args.append(ONE)
        elif op == "diff" and len(args) == 3:
            return self._higher_derivative(args, nodes[2])
        elif op == "at" and len(args) % 2 == 0:
            raise self._error(nodes[-1], "each variable of `at` is followed by its value")
        if given is not None:
            args.append(
                self._condition(given) if bar == "|" else Term("projection", map(self._formula, given.children))
            )
        return Term(op, args, str(name) if op == "apply" else None)

    def _check_call(self, name: Token, op: str, nodes: list[Any]) -> None:
        if op not in ARITY or (name == "Gamma" and len(nodes) == 2):
            raise self._error(name, not_a_function(name, len(nodes)))
        if name in self.declared and op not in RESERVED and len(nodes) == 1 and self.build(nodes[0]).op not in LOGICAL:
            raise self._error(name, f"{name} is declared, and is not a function; for a product, write {name}*(...)")
        least, most = ARITY[op]
        if not least <= len(nodes) <= (most or len(nodes)):
            wanted = {least: "", None: " or more"}.get(most, f" or {most}")
            hint = "; join events with `and`" if op == "P" else "; write decimals with a point" * (len(nodes) > least)
            raise self._error(name, f"{name} takes {least} argument{'s' * (least > 1)}{wanted}, not {len(nodes)}{hint}")

    def _argument(self, op: str, place: int, node: Any) -> Term:
        record = operator(op)
        if record.variable is not Binding.NONE and (place % 2 if op == "at" else place == record.place):
            return self._variable(node, f"the {('second', 'third')[record.place - 1]} argument")
        if op in ("not", "forall") or (op == "piecewise" and place % 2):
            return self._relation(node)
        if op in ("P", "indicator"):
            return self._event(node)
        if op in ("pdf", "cdf", "quantile") and place == 0:
            return self._law_or_formula(node)
        if op == "independent":
            grouped = isinstance(node, Tree) and node.data == "group"
            return Term("group", map(self._outcome, node.children)) if grouped else self._outcome(node)
        if op == "iid" and not self._formula(node).has("idx"):
            raise self._error(node, "iid takes members of families, as in iid(X[j], Y[j])")
        return self._formula(node)

    def _outcome(self, node: Any) -> Term:
        """To be independent of an event is to be independent of its indicator."""
        found = self._event_or_formula(node)
        return call("indicator", found) if found.op in LOGICAL else found

    def _higher_derivative(self, args: list[Term], place: Any) -> Term:
        formula, variable, order = args
        if order.op != "num" or order.value.denominator != 1 or not 1 <= order.value <= HIGHEST_DERIVATIVE:
            raise self._error(place, f"the order of a derivative is a whole number from 1 to {HIGHEST_DERIVATIVE}")
        for _ in range(int(order.value)):
            formula = call("diff", formula, variable)
        return formula


def _outcomes(term: Term) -> set[str]:
    """The names on whose own values the term depends, and not just on their laws."""
    if operator(term.op).statistical:
        return set()
    return {term.value, *(name for arg in term.args for name in _outcomes(arg))} & term.free


def _start(node: Any) -> int:
    return int(node.start_pos if isinstance(node, Token) else node.meta.start_pos)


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
