"""Arguments as the author wrote them, where SymPy has changed their meaning on the way.

SymPy cancels (n - 1)/(n - 1), rounds 1 - exp(-40.0) to 1, and puts a value in for a symbol without reaching what a
given ties to it. So the source of each argument is worked through again, beside an exact copy in which any such step
stays undone. Only arithmetic and the building of expressions are repeated, so nothing has a second effect; and the copy
is used only if the repetition gives the very value that was passed.
"""

from __future__ import annotations

import ast
import inspect
import operator
from collections import ChainMap
from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from fractions import Fraction
from types import FrameType, FunctionType, ModuleType
from typing import Any

import sympy
from sympy.logic.boolalg import BooleanAtom

from symderiv.algebra.context import Variable
from symderiv.notation.operations import MatrixFamily, operation, shape_of
from symderiv.notation.sympy_objects import binders_in
from symderiv.notation.sympy_reader import is_typed, operator_of
from symderiv.readers.python.cancellation import Need, is_kept, needs, power_needs
from symderiv.readers.python.source import Place, call_site, definition_of

_OPERATORS: dict[type, Callable[..., Any]] = {
    ast.Add: operator.add, ast.Sub: operator.sub, ast.Mult: operator.mul, ast.Div: operator.truediv,
    ast.Pow: operator.pow, ast.MatMult: operator.matmul, ast.USub: operator.neg, ast.UAdd: operator.pos,
    ast.BitAnd: operator.and_, ast.BitOr: operator.or_, ast.Invert: operator.invert,
    ast.Lt: operator.lt, ast.LtE: operator.le, ast.Gt: operator.gt, ast.GtE: operator.ge,
}  # fmt: skip
_RELATIONS = {operator.lt: sympy.Lt, operator.le: sympy.Le, operator.gt: sympy.Gt, operator.ge: sympy.Ge}
_ROOTS = (sympy.sqrt, sympy.cbrt)
_PURE = (*_ROOTS, sympy.diff, sympy.S, sympy.det, sympy.trace, abs)
_METHODS = ("subs", "diff", "inv", "inverse", "det", "transpose")
_DEEPEST = 12  # of names and functions that are followed


class _NotRepeated(Exception):
    """The source does something that may not be done again."""


@dataclass(frozen=True)
class Pair:
    value: Any  # as Python and SymPy make it
    written: Any  # as it was meant


def same(value: Any) -> Pair:
    is_decimal = isinstance(value, float | sympy.Float) and is_typed(value)
    return Pair(value, sympy.Rational(Fraction(str(value))) if is_decimal else value)


@dataclass
class Replay:
    variables: Mapping[str, Variable]
    is_tied: Callable[[Any, Any], bool]  # does a given tie something in the expression to the symbol?

    def arguments(self, frame: FrameType | None) -> Callable[[int | str, Any], Any]:
        """A function from an argument's place or keyword, and its value, to that value as it was written."""
        site = call_site(frame)
        nodes: dict[int | str | None, ast.expr] = {}
        if site:
            nodes = {keyword.arg: keyword.value for keyword in site[0].keywords} | dict(enumerate(site[0].args))  # type: ignore[assignment]
        return lambda key, value: self._restored(nodes[key], value, site[1], 0) if site and key in nodes else value

    def _restored(self, node: ast.expr, value: Any, place: Place, depth: int) -> Any:
        if isinstance(value, list | tuple) and isinstance(node, ast.List | ast.Tuple) and len(node.elts) == len(value):
            return type(value)(self._restored(*both, place, depth) for both in zip(node.elts, value, strict=True))
        if isinstance(value, dict) and isinstance(node, ast.Dict) and len(node.values) == len(value):
            pairs = zip(node.values, value.items(), strict=True)
            return {key: self._restored(part, item, place, depth) for part, (key, item) in pairs}
        if isinstance(node, ast.Name) and isinstance(value, list | tuple | dict):
            origin = place.origin(node.id) if depth < _DEEPEST else None
            return self._restored(origin[0], value, origin[1], depth + 1) if origin else value
        if not isinstance(value, sympy.Basic | float | bool) or isinstance(node, ast.Constant):
            return value
        try:
            pair = self._of(node, place, depth)
        except Exception:  # whatever cannot be repeated is taken as SymPy built it
            return value
        return pair.written if type(pair.value) is type(value) and pair.value == value else value

    def _of(self, node: ast.expr, place: Place, depth: int) -> Pair:
        def each(*parts: ast.expr) -> list[Pair]:
            return [self._of(part, place, depth) for part in parts]

        match node:
            case ast.Constant(value):
                return same(value)
            case ast.Name(name):
                return self._named(name, place, depth)
            case ast.Tuple(parts) | ast.List(parts):
                kind, pairs = tuple if isinstance(node, ast.Tuple) else list, each(*parts)
                return Pair(kind(pair.value for pair in pairs), kind(pair.written for pair in pairs))
            case ast.Dict(keys, values) if None not in keys:
                items = list(zip(each(*filter(None, keys)), each(*values), strict=True))
                return Pair({k.value: v.value for k, v in items}, {k.written: v.written for k, v in items})
            case ast.BinOp(left, op, right) | ast.Compare(left, [op], [right]):
                return self._applied(_OPERATORS[type(op)], each(left, right), {})
            case ast.UnaryOp(op, operand):
                return self._applied(_OPERATORS[type(op)], each(operand), {})
            case ast.Subscript(base, index):
                owner, key = each(base, index)
                if isinstance(owner.value, sympy.Basic | MatrixFamily) or type(owner.value) in (list, tuple, dict):
                    return Pair(owner.value[key.value], owner.written[key.value])
            case ast.Attribute(base, name):
                (owner,) = each(base)
                if isinstance(owner.value, sympy.Basic) and name in ("T", "I", "lhs", "rhs"):
                    return self._applied(operator.attrgetter(name), [owner], {})
                if isinstance(owner.value, ModuleType) or owner.value is sympy.S:
                    return same(getattr(owner.value, name))
            case ast.Call(ast.Attribute(base, name), parts, keywords) if name in _METHODS:
                (owner,), named = each(base), {k.arg or "": self._of(k.value, place, depth) for k in keywords}
                if isinstance(owner.value, sympy.Basic):
                    method = {"subs": _subs, "diff": sympy.diff}.get(name) or operator.methodcaller(name)
                    return self._applied(method, [owner, *each(*parts)], named)
                return self._called(getattr(owner.value, name), each(*parts), named, depth)
            case ast.Call(function, parts, keywords):
                named = {keyword.arg or "": self._of(keyword.value, place, depth) for keyword in keywords}
                return self._called(each(function)[0].value, each(*parts), named, depth)
        raise _NotRepeated

    def _named(self, name: str, place: Place, depth: int) -> Pair:
        if isinstance(value := place.names[name], Pair):
            return value
        is_made = isinstance(value, sympy.Basic | float | list | tuple | dict)
        origin = place.origin(name) if is_made and depth < _DEEPEST else None
        if origin is None:
            return same(value)
        key = origin[0], id(value)
        if key not in self._known:
            written = self._restored(origin[0], value, origin[1], depth + 1)
            self._known[key] = same(value) if written is value else Pair(value, written)
        return self._known[key]

    def __post_init__(self) -> None:
        self._known: dict[tuple[ast.expr, int], Pair] = {}

    def _called(self, function: Any, parts: list[Pair], named: dict[str, Pair], depth: int) -> Pair:
        home = getattr(function, "__module__", None) or ""
        is_ours = isinstance(function, FunctionType) and home.startswith(("symderiv.stats", "symderiv.notation"))
        is_class = isinstance(function, type) and issubclass(function, sympy.Basic)
        if is_ours or is_class or any(function is pure for pure in _PURE):
            return self._applied(function, parts, named)
        found = (
            isinstance(function, FunctionType)
            and not home.startswith(("sympy.", "symderiv."))
            and definition_of(function)
        )
        if not found or depth >= _DEEPEST:
            raise _NotRepeated
        (definition, place), bound = found, inspect.signature(function).bind(*parts, **named)
        bound.apply_defaults()
        names = {name: value if isinstance(value, Pair) else same(value) for name, value in bound.arguments.items()}
        place = replace(place, names=ChainMap(names, place.names))  # type: ignore[arg-type]
        for statement in definition.body if isinstance(definition.body, list) else [ast.Return(definition.body)]:
            match statement:
                case ast.Return(ast.expr() as value):
                    return self._of(value, place, depth + 1)
                case ast.Assign([ast.Name(name)], value):
                    names[name] = self._of(value, place, depth + 1)
                case ast.Expr(ast.Constant()):
                    pass
                case _:
                    break
        raise _NotRepeated

    def _applied(self, function: Any, parts: list[Pair], named: dict[str, Pair]) -> Pair:
        value = function(*(part.value for part in parts), **{key: part.value for key, part in named.items()})
        operands, options = [part.written for part in parts], {key: part.written for key, part in named.items()}
        if function in (operator.truediv, operator.pow) and all(type(part) is int for part in operands):
            operands = [sympy.Integer(part) for part in operands]
        is_plain = all(
            a is b.value for a, b in zip([*operands, *options.values()], [*parts, *named.values()], strict=True)
        )
        result = value if is_plain else function(*operands, **options)
        if isinstance(result, sympy.Basic):
            undone = self._undone(function, operands, options, result)
            result = result if undone is None else undone
        return Pair(value, result)

    def _undone(self, function: Any, operands: list[Any], options: dict[str, Any], result: Any) -> Any:
        """The step left as it stands, if its result has lost something."""
        if function is _subs or function is sympy.diff:
            return (self._put_in if function is _subs else self._differentiated)(operands, options, result)
        function = _RELATIONS.get(function, function)
        is_relation = isinstance(function, type) and issubclass(function, sympy.Rel)
        if is_relation and isinstance(result, BooleanAtom):
            return function(*operands, evaluate=False)
        if options or not all(isinstance(part, sympy.Basic | int) for part in operands):
            return None
        if (undone := _unevaluated(function, [sympy.sympify(part, strict=True) for part in operands])) is None:
            return None
        return None if is_kept(needs(undone), result, self.variables) else undone

    def _put_in(self, operands: list[Any], options: dict[str, Any], result: Any) -> Any:
        body, *rest = operands
        pairs = [rest] if len(rest) == 2 else rest[0].items() if isinstance(rest[0], dict) else rest[0]
        pairs = [(old, sympy.sympify(new, strict=True)) for old, new in pairs]
        if not isinstance(body, sympy.Expr) or not all(isinstance(old, sympy.Symbol) for old, _ in pairs):
            return None
        incoming = set().union(*(new.free_symbols for _, new in pairs))
        if incoming & {old for old, _ in pairs} and len(pairs) > 1 and not options:
            return None  # one after another, in an order of SymPy's own
        values = dict(pairs)
        wanted = [moved for need in needs(body) for moved in _after(need, values)]
        is_captured = any(incoming & {*part.variables} for part in binders_in(body)) if incoming else False
        if is_captured or not is_kept(wanted, result, self.variables) or any(self.is_tied(body, old) for old in values):
            return operation("at", body, *(part for pair in pairs for part in pair), shape=shape_of(body))
        return None

    def _differentiated(self, operands: list[Any], options: dict[str, Any], result: Any) -> Any:
        body, *by = operands
        if options or shape_of(body) or not by or not all(isinstance(part, sympy.Symbol | int) for part in by):
            return None
        symbols = [part for part in by if isinstance(part, sympy.Symbol)]
        is_real = not result.has(sympy.re, sympy.im, sympy.Heaviside) and not body.has(sympy.Piecewise)
        if is_real and is_kept(needs(body), result, self.variables) and not any(self.is_tied(body, x) for x in symbols):
            return None
        return sympy.Derivative(body, *by)


def _subs(expression: Any, *arguments: Any, **options: Any) -> Any:
    return expression.subs(*arguments, **options)


def _after(need: Need, values: dict[Any, Any]) -> list[Need]:
    kind, part = need
    if part.free_symbols.isdisjoint(values):
        return [need]
    moved = part.subs(values, simultaneous=True)
    return power_needs(moved, sympy.S.NegativeOne) if kind == "nonzero" else [(kind, moved)]


def _unevaluated(function: Any, parts: list[Any]) -> Any:
    shapes = [shape for part in parts if (shape := shape_of(part))]
    if function in (operator.mul, operator.matmul) and len(shapes) == 2:
        return operation("matmul", *parts, shape=(shapes[0][0], shapes[1][1]))
    if function is operator.sub:
        return operation("add", parts[0], -parts[1], shape=next(iter(shapes), None))
    if op := {operator.add: "add", operator.mul: "mul", operator.truediv: "div", operator.pow: "pow"}.get(function):
        return None if op == "pow" and shapes else operation(op, *parts, shape=next(iter(shapes), None))
    if function in _ROOTS:
        return operation("sqrt", *parts) if function is sympy.sqrt else operation("pow", *parts, sympy.Rational(1, 3))
    if isinstance(function, sympy.FunctionClass) and not shapes:
        undone = function(*parts, evaluate=False)
        return operation(op, *parts) if (op := operator_of(undone)) and len(parts) == len(undone.args) else None
    return None
