"""Products, powers and bars of matrices.

An undeclared symbol that may be a matrix is read as one of any shape, since what holds of matrices holds of numbers.
"""

import re
from collections.abc import Iterator
from dataclasses import replace

from symderiv.algebra.arithmetic import rational
from symderiv.algebra.context import Sort, Variable
from symderiv.algebra.operators import MOMENTS, RELATIONS
from symderiv.algebra.term import ONE, ZERO, Term, call, fresh
from symderiv.functions import FUNCTIONS
from symderiv.readers.manuscript.binding.scope import Scope
from symderiv.readers.manuscript.notation import Doubt, Notation
from symderiv.readers.manuscript.tokens import Unreadable

_OPERATIONS = ("transpose", "trace", "det", "identity", "zero")
_HIGHEST_POWER = 12
_CAPITAL = re.compile(r"(\\[a-z]+\{)*([A-Z]|\\[A-Z][a-z]+)(?![a-zA-Z])[^(|]*")
Shape = tuple[Term | None, Term | None] | None  # None for a number; a size is None where it is not known


def observe(term: Term, notation: Notation) -> None:
    """Note which names the term uses as only a matrix can be used, and which as only a number can."""
    for node in term.walk():
        if node.op in ("transpose", "trace", "det"):
            notation.seem_matrices.update(_operands(node.args[0], leading=node.args[0].op != "mul"))
        scalars = node.args[1:] if node.op in ("div", "pow") else ()
        if node.op in FUNCTIONS and node.op not in ("abs", "exp"):
            scalars = node.args
        for part in scalars:
            notation.seem_scalars.update(() if part.has(*_OPERATIONS) else _operands(part, leading=True))
        if node.op == "pow" and (rational(node.args[1]) or 0) > 0 and not _CAPITAL.fullmatch(str(node.args[0].value)):
            notation.seem_scalars.update([node.args[0].value] if node.args[0].op in ("sym", "idx") else [])


def with_matrices(scope: Scope) -> None:
    settled = _type_definitions(scope)
    declared = {name for name, variable in scope.variables.items() if variable.sort is Sort.MATRIX}
    guessed = _guessed(scope, declared) - settled
    if not declared and not guessed and not any(node.op in _OPERATIONS for node in scope.nodes()):
        return
    if any(node.op in MOMENTS and node.free & (declared | guessed) for node in scope.nodes()):
        raise Unreadable("moments of vectors and matrices are not read")
    for name in sorted(guessed):
        scope.variables[name] = replace(scope.variables[name], sort=Sort.MATRIX)
        spelled = name.replace("#", "i")
        scope.doubts.append(Doubt(f"{spelled} may be a matrix, a vector or a number", f"matrix {spelled} n by p"))
    scope.change(_Typing(scope).value)


def _type_definitions(scope: Scope) -> set[str]:
    """A symbol defined from declared matrices has the shape of its formula. Returns those symbols."""
    settled: set[str] = set()
    for head, body in (definition.args for definition in scope.definitions):
        matrices = {name for name in body.free if scope.variables[name].sort is Sort.MATRIX}
        if head.op != "sym" or not matrices or scope.declaration(head.value):
            continue
        if not (_guessed(scope, matrices) - settled - matrices) & body.free:
            shape = _Typing(scope).typed(body)[1]
            settled.add(head.value)
            if shape and shape[0] and shape[1] and shape != (ONE, ONE):
                variable = scope.variables[head.value]
                scope.variables[head.value] = replace(variable, sort=Sort.MATRIX, shape=(shape[0], shape[1]))
    return settled


def _operands(term: Term, *, leading: bool) -> Iterator[str]:
    """The names that are added or multiplied to make the term. Small letters before a product are coefficients."""
    if term.op in ("sym", "idx"):
        yield from [term.value] if leading or _CAPITAL.fullmatch(term.value) else []
    elif term.op in ("add", "neg", "transpose", "sum", "div", "pow"):
        for arg in term.args if term.op == "add" else term.args[:1]:
            yield from _operands(arg, leading=leading)
    elif term.op == "mul":
        for place, arg in enumerate(term.args):
            yield from _operands(arg, leading=leading and not term.has("transpose") or place == len(term.args) - 1)


def _guessed(scope: Scope, declared: set[str]) -> set[str]:
    notation, nodes = scope.notation, list(scope.nodes())
    keys = {
        name: scope.original(name).value
        for name, variable in scope.variables.items()
        if variable.sort in (Sort.SCALAR, Sort.RANDOM) and not variable.domain.integer and not scope.declaration(name)
    }
    free = {name for name, key in keys.items() if key not in notation.seem_scalars or r"\mathbf" in key}
    found = {name for name in free if keys[name] in notation.seem_matrices or r"\mathbf" in name}
    found |= {node.args[0].value for node in nodes if node.op == "transpose" and node.args[0].value in keys}
    operates = bool(declared) or any(node.op in _OPERATIONS for node in nodes)
    if operates or (notation.survey.has_matrices and not notation.strict and not any(n.op in MOMENTS for n in nodes)):
        found |= {name for name in free if _CAPITAL.fullmatch(name)}
    if not operates and not any(_needs_matrices(node, found) for node in nodes):
        return set()
    while True:
        more = {name for node in nodes for name in _companions(node, found | declared) if name in free}
        if more <= found:
            return found
        found |= more


def _needs_matrices(node: Term, matrices: set[str]) -> bool:
    """Would reading the node with numbers assume something that matrices lack?"""
    if node.op == "mul":
        return sum(_is_matrix(arg, matrices) for arg in node.args) > 1
    return node.op in ("abs", "pow") and _is_matrix(node.args[0], matrices)


def _is_matrix(term: Term, matrices: set[str]) -> bool:
    if term.op in ("add", "mul", "neg", "div", "pow", "sum"):
        return any(_is_matrix(arg, matrices) for arg in (term.args if term.op in ("add", "mul") else term.args[:1]))
    return term.op in ("transpose", "identity", "zero") or (term.op in ("sym", "idx") and term.value in matrices)


def _companions(node: Term, matrices: set[str]) -> Iterator[str]:
    """What is added to a matrix, or follows one in a product."""
    flags = [_is_matrix(arg, matrices) for arg in node.args]
    if node.op in ("add", "eq", "mul") and any(flags):
        for place in range(flags.index(True) if node.op == "mul" else 0, len(flags)):
            yield from () if flags[place] else _operands(node.args[place], leading=node.args[place].op != "mul")


class _Typing:
    def __init__(self, scope: Scope) -> None:
        self.scope = scope

    def value(self, term: Term) -> Term:
        return self.typed(term)[0]

    def typed(self, term: Term) -> tuple[Term, Shape]:
        op = term.op
        if op in ("sym", "idx"):
            variable = self.scope.variables[term.value]
            return term, (variable.shape or (None, None)) if variable.sort is Sort.MATRIX else None
        if op in ("identity", "zero"):
            return (ZERO, (None, None)) if op == "zero" else (call("identity", self._size()), (None, None))
        parts = [self.typed(arg) for arg in term.args]
        shapes = [shape for _, shape in parts]
        if not any(shapes):
            lone = {"transpose": parts[0][0], "trace": parts[0][0], "det": parts[0][0]} if parts else {}
            return lone.get(op) or term.with_args(part for part, _ in parts), None
        if op == "mul":
            return self._product(term, parts)
        if op == "pow" and shapes[0] and shapes[0] != (ONE, ONE):
            return _power(parts[0][0], rational(term.args[1])), shapes[0]
        if op == "transpose" and shapes[0]:
            return call(op, parts[0][0]), shapes[0][::-1]
        if op in ("trace", "det", "positive_definite") or (op == "abs" and shapes[0] != (ONE, ONE)):
            return call("det" if op == "abs" else op, parts[0][0]), None
        if op in ("neg", "div", "sum") and shapes[0]:
            return term.with_args([parts[0][0], *map(_number, parts[1:])]), shapes[0]
        if op in ("add", "eq") and all(shape or part == ZERO for part, shape in parts):
            return term.with_args(part for part, _ in parts), max(filter(None, shapes), key=_known)
        if op in ("apply", "diff", "integral", "product", "at", "limit") and any(s and s != (ONE, ONE) for s in shapes):
            raise Unreadable("functions and calculus of matrices are not read")
        if op in RELATIONS or op in ("and", "or", "forall"):
            return term.with_args(map(_number, parts)) if op in RELATIONS else term.with_args(p for p, _ in parts), None
        return term.with_args(map(_number, parts)), None

    def _product(self, term: Term, parts: list[tuple[Term, Shape]]) -> tuple[Term, Shape]:
        numbers = [_number(part) for part in parts if part[1] in (None, (ONE, ONE))]
        matrices = [(part, shape) for part, shape in parts if shape and shape != (ONE, ONE)]
        if not matrices:
            return Term("mul", numbers), None
        shape = matrices[0][1][0], matrices[-1][1][1]
        if any(part == ZERO for part, _ in matrices):
            return ZERO, shape
        product = Term("matmul", [part for part, _ in matrices]) if len(matrices) > 1 else matrices[0][0]
        return Term("mul", [*numbers, product]) if numbers else product, shape

    def _size(self) -> Term:
        """Each identity matrix has whatever size fits its place."""
        size = fresh("size", self.scope.variables)
        self.scope.variables[size.value] = Variable(size.value)
        return size


def _known(shape: tuple[Term | None, Term | None]) -> int:
    return sum(size is not None for size in shape)


def _number(part: tuple[Term, Shape]) -> Term:
    """A matrix that stands where a number must, which only one with a single entry may."""
    term, shape = part
    if shape and any(size not in (None, ONE) for size in shape):
        raise Unreadable("a matrix stands where a number is needed")
    if shape and None in shape and not term.has("transpose"):
        raise Unreadable("it is not clear which symbols are matrices", "matrix A n by p")
    return call("trace", term) if shape else term


def _power(base: Term, exponent: object) -> Term:
    count = next((count for count in range(-_HIGHEST_POWER, _HIGHEST_POWER + 1) if count == exponent), 0)
    if not count:
        raise Unreadable("only small whole powers of a matrix are read")
    factor = base if count > 0 else call("inverse", base)
    return Term("matmul", [factor] * abs(count)) if abs(count) > 1 else factor
