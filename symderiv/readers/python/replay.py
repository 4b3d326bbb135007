"""Arguments as the author wrote them, where SymPy has changed their meaning on the way.

SymPy cancels (n - 1)/(n - 1), rounds 1 - exp(-40.0) to 1, and puts a value in for a symbol without reaching what a
given ties to it. So the source of each argument is worked through again, beside an exact copy in which any such step
stays undone. Only arithmetic and SymPy's own functions are repeated, so nothing has a second effect; and the copy is
used only if the repetition gives the very value that was passed.
"""

from __future__ import annotations

import ast
import operator
from collections import ChainMap
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import reduce
from inspect import isfunction, signature
from types import FrameType, FunctionType, ModuleType
from typing import Any

import sympy

from symderiv.notation.operations import MatrixFamily
from symderiv.notation.sympy_reader import from_sympy, is_typed
from symderiv.readers.python import undoing as steps
from symderiv.readers.python.source import Place, call_site, definition_of
from symderiv.readers.python.undoing import CALCULUS, Misread, Undoing

_OPERATORS: dict[type, Callable[..., Any]] = {
    ast.Add: operator.add, ast.Sub: operator.sub, ast.Mult: operator.mul, ast.Div: operator.truediv,
    ast.Pow: operator.pow, ast.MatMult: operator.matmul, ast.USub: operator.neg, ast.UAdd: operator.pos,
    ast.BitAnd: operator.and_, ast.BitOr: operator.or_, ast.Invert: operator.invert,
    ast.Lt: operator.lt, ast.LtE: operator.le, ast.Gt: operator.gt, ast.GtE: operator.ge,
    ast.Is: operator.is_, ast.IsNot: operator.is_not, ast.Eq: operator.eq, ast.Not: operator.not_,
}  # fmt: skip
# These give another form of the same value. Whoever asks for one means it, cancellations and all.
_REWRITING = "doit simplify expand factor cancel together apart collect trigsimp powsimp radsimp logcombine".split()
_REWRITERS = {name: getattr(sympy, name, None) or (lambda form, **hints: form.doit(**hints)) for name in _REWRITING}
_METHODS = {"subs": steps.subs, "xreplace": steps.xreplace, "replace": steps.replace, "diff": sympy.diff}
_METHODS |= {"inv": steps.inverse, "inverse": steps.inverse, **_REWRITERS}
_METHODS |= {"det": sympy.det, "transpose": sympy.transpose, "limit": sympy.limit, "integrate": sympy.integrate}
_SLOW = (*_REWRITERS.values(), *CALCULUS)
_PURE = (*_SLOW, sympy.sqrt, sympy.cbrt, sympy.root, sympy.diff, sympy.S, sympy.det, sympy.trace, abs, range, len)
_DEEPEST = 40  # of the names and functions that are followed
_LONGEST_LOOP = 200


class _NotRepeated(Exception):
    """The source does something that may not be done again."""


@dataclass(frozen=True)
class _Pair:
    value: Any  # as Python and SymPy make it
    written: Any  # as it was meant


def _plain(value: Any) -> _Pair:
    is_decimal = isinstance(value, float | sympy.Float) and is_typed(value)
    return _Pair(value, sympy.Rational(Fraction(str(value))) if is_decimal else value)


def _collected(kind: type, pairs: list[_Pair]) -> _Pair:
    value = kind(pair.value for pair in pairs)
    return _Pair(value, value if all(p.value is p.written for p in pairs) else kind(pair.written for pair in pairs))


def written_arguments(frame: FrameType | None, undoing: Undoing) -> Callable[[int | str, Any], Any]:
    """For the call that the frame is making: from an argument's place or keyword, and its value, to it as written."""
    if (site := call_site(frame)) is None:
        return lambda key, value: value
    nodes: dict[Any, ast.expr] = dict(enumerate(site[0].args)) | {word.arg: word.value for word in site[0].keywords}
    replay = _Replay(undoing)
    return lambda key, value: replay.restored(nodes[key], value, site[1], 0) if key in nodes else value


class _Replay:
    def __init__(self, undoing: Undoing) -> None:
        self.undoing = undoing
        self._known: dict[tuple[ast.expr, int], _Pair] = {}

    def restored(self, node: ast.expr, value: Any, place: Place, depth: int) -> Any:
        if type(value) in (list, tuple) and isinstance(node, ast.List | ast.Tuple) and len(node.elts) == len(value):
            return type(value)(self.restored(*both, place, depth) for both in zip(node.elts, value, strict=True))
        if isinstance(value, dict) and isinstance(node, ast.Dict) and len(node.values) == len(value):
            pairs = zip(node.values, value.items(), strict=True)
            return {key: self.restored(part, item, place, depth) for part, (key, item) in pairs}
        if not isinstance(value, sympy.Basic | float | bool | list | tuple | dict):
            return value
        try:
            pair = self._of(node, place, depth, value)
            if pair.written is pair.value or type(pair.value) is not type(value) or pair.value != value:
                return value
            if isinstance(pair.written, sympy.Basic):
                from_sympy(pair.written, rounded=True)
        except Misread:
            raise
        except Exception:  # whatever cannot be repeated is taken as SymPy built it
            return value
        return pair.written

    def _of(self, node: ast.expr, place: Place, depth: int, expected: Any = None) -> _Pair:
        def each(*parts: ast.expr) -> list[_Pair]:
            return [self._of(part, place, depth) for part in parts]

        match node:
            case ast.Constant(value) if node in place.source.decimals:
                return _Pair(value, sympy.Rational(place.source.decimals[node]))
            case ast.Constant(value):
                return _plain(value)
            case ast.Name(name):
                return self._named(name, place, depth)
            case ast.Tuple(parts) | ast.List(parts):
                return _collected(tuple if isinstance(node, ast.Tuple) else list, each(*parts))
            case ast.ListComp() | ast.GeneratorExp():
                return _collected(list, list(self._looped(node.elt, node.generators, place, depth)))
            case ast.Dict(keys, values) if None not in keys:
                items = zip(each(*filter(None, keys)), each(*values), strict=True)
                return _collected(dict, [_collected(tuple, list(item)) for item in items])
            case ast.BinOp(left, op, right) | ast.Compare(left, [op], [right]):
                return self._applied(_OPERATORS[type(op)], each(left, right), {})
            case ast.IfExp(test, then, otherwise):
                return self._of(then if each(test)[0].value else otherwise, place, depth)
            case ast.UnaryOp(op, operand):
                return self._applied(_OPERATORS[type(op)], each(operand), {})
            case ast.Subscript(base, index):
                owner, key = each(base, index)
                if isinstance(owner.value, sympy.Basic | MatrixFamily) or type(owner.value) in (list, tuple, dict):
                    value = owner.value[key.value]
                    return _plain(value) if owner.written is owner.value else _Pair(value, owner.written[key.value])
            case ast.Attribute(base, name):
                (owner,) = each(base)
                if isinstance(owner.value, sympy.Basic) and name in ("T", "I", "lhs", "rhs"):
                    return self._applied(steps.inverse if name == "I" else operator.attrgetter(name), [owner], {})
                is_stored = isinstance(owner.value, ModuleType) or name in getattr(owner.value, "__dict__", ())
                if is_stored or owner.value is sympy.S or isfunction(getattr(type(owner.value), name, None)):
                    return _plain(getattr(owner.value, name))
            case ast.Call(function, parts, keywords):
                named = {keyword.arg or "": self._of(keyword.value, place, depth) for keyword in keywords}
                if isinstance(function, ast.Attribute) and isinstance(
                    (own := each(function.value)[0]).value, sympy.Basic | sympy.MatrixBase
                ):
                    if function.attr not in _METHODS or not isinstance(own.value, sympy.Basic):
                        passed = [part.value for part in (own, *each(*parts), *named.values())]
                        self.undoing.check_passed_over(function.attr, passed)
                        raise _NotRepeated
                    return self._applied(_METHODS[function.attr], [own, *each(*parts)], named, expected)
                return self._called(each(function)[0].value, each(*parts), named, depth, expected)
        raise _NotRepeated

    def _named(self, name: str, place: Place, depth: int) -> _Pair:
        """A name that has been given another value since is worked out afresh."""
        if isinstance(value := place.names.get(name), _Pair):
            return value
        is_stale = place.is_reassigned(name)
        is_made = is_stale or isinstance(value := place.names[name], sympy.Basic | float | list | tuple | dict)
        if (origin := place.origin(name) if is_made and depth < _DEEPEST else None) is None:
            return _plain(place.names[name])
        if (key := (origin[0], 0 if is_stale else id(value))) not in self._known:
            if is_stale:
                self._known[key] = self._of(*origin, depth + 1)
            else:
                written = self.restored(origin[0], value, origin[1], depth + 1)
                self._known[key] = _plain(value) if written is value else _Pair(value, written)
        return self._known[key]

    def _looped(self, body: ast.expr, loops: list[ast.comprehension], place: Place, depth: int) -> Iterator[_Pair]:
        if not loops:
            yield self._of(body, place, depth)
            return
        loop, items = loops[0], self._of(loops[0].iter, place, depth)
        is_plain = isinstance(loop.target, ast.Name) and not loop.ifs and type(items.value) in (list, tuple, range)
        if not is_plain or len(items.value) > _LONGEST_LOOP:
            raise _NotRepeated
        for value, written in zip(items.value, items.written, strict=True):
            names = {ast.unparse(loop.target): _plain(value) if written is value else _Pair(value, written)}
            yield from self._looped(body, loops[1:], replace(place, names=ChainMap(names, place.names)), depth)

    def _called(self, function: Any, parts: list[_Pair], named: dict[str, _Pair], depth: int, expected: Any) -> _Pair:
        home = getattr(function, "__module__", None) or ""
        if function is sum and len(parts) == 1 and type(parts[0].value) in (list, tuple):
            terms = map(_Pair, parts[0].value, parts[0].written)
            return reduce(lambda total, term: self._applied(operator.add, [total, term], {}), terms)
        is_ours = isinstance(function, FunctionType) and home.startswith(("symderiv.stats", "symderiv.notation"))
        is_ours |= getattr(function, "__qualname__", "") == "Statements.formula"
        is_class = isinstance(function, type) and issubclass(function, sympy.Basic)
        if is_ours or is_class or any(function is pure for pure in _PURE):
            return self._applied(function, parts, named, expected)
        if function is sympy.Matrix and len(parts) == 1 and type(parts[0].value) is list:
            return _plain(function(parts[0].value))
        if home.startswith("sympy."):
            self.undoing.check_passed_over(function.__name__, [part.value for part in (*parts, *named.values())])
        is_authors = isinstance(function, FunctionType) and not home.startswith(("sympy.", "symderiv."))
        if not is_authors or depth >= _DEEPEST or (found := definition_of(function)) is None:
            raise _NotRepeated
        (definition, place), bound = found, signature(function).bind(*parts, **named)
        bound.apply_defaults()
        names = {name: value if isinstance(value, _Pair) else _plain(value) for name, value in bound.arguments.items()}
        place = replace(place, names=ChainMap(names, place.names))
        waiting: list[ast.stmt]
        waiting = list(definition.body) if isinstance(definition.body, list) else [ast.Return(definition.body)]
        while waiting:
            match waiting.pop(0):
                case ast.Return(ast.expr() as value):
                    return self._of(value, place, depth + 1)
                case ast.Assign([ast.Name(name)], value):
                    names[name] = self._of(value, place, depth + 1)
                case ast.If(test, then, otherwise):
                    waiting[:0] = then if self._of(test, place, depth + 1).value else otherwise
                case ast.Expr(ast.Constant()):
                    pass
                case _:
                    break
        raise _NotRepeated

    def _applied(self, function: Any, parts: list[_Pair], named: dict[str, _Pair], expected: Any = None) -> _Pair:
        """A slow step is not repeated if its value is the one `expected`, and nothing is to be changed."""
        operands, options = [part.written for part in parts], {key: part.written for key, part in named.items()}
        is_plain = all(part.written is part.value for part in (*parts, *named.values()))
        is_slow = any(function is slow for slow in _SLOW)
        undone = self.undoing.undone(function, operands, options, None) if is_slow and function in CALCULUS else None
        if is_slow and function not in CALCULUS and self.undoing.hides_motion(operands[0]):
            undone = operands[0]
        if is_slow and is_plain and undone is None and expected is not None:
            return _Pair(expected, expected)
        value = function(*(part.value for part in parts), **{key: part.value for key, part in named.items()})
        if is_slow:
            unevaluated = CALCULUS[function](*operands, **options) if function in CALCULUS else operands[0]
            return _Pair(value, value if is_plain and undone is None else unevaluated)
        if function in (operator.truediv, operator.pow) and isinstance(value, float):
            operands, is_plain = [sympy.sympify(part, strict=True) for part in operands], False
        result = value if is_plain else function(*operands, **options)
        undone = self.undoing.undone(function, operands, options, result) if isinstance(result, sympy.Basic) else None
        return _Pair(value, result if undone is None else undone)
