"""One step of building a SymPy expression, left undone if doing it would change the meaning."""

import operator
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any

import sympy
from sympy.logic.boolalg import BooleanAtom

from symderiv.algebra.context import Variable
from symderiv.algebra.operators import MOMENTS
from symderiv.errors import InputError
from symderiv.notation.operations import operation, shape_of
from symderiv.notation.sympy_objects import binders_in
from symderiv.notation.sympy_reader import from_sympy, operator_of
from symderiv.readers.python.cancellation import Need, is_kept, needs, power_needs

_RELATIONS = {operator.lt: sympy.Lt, operator.le: sympy.Le, operator.gt: sympy.Gt, operator.ge: sympy.Ge}
_ARITHMETIC = {operator.add: "add", operator.mul: "mul", operator.truediv: "div", operator.pow: "pow"}
_ARITHMETIC |= {sympy.Add: "add", sympy.Mul: "mul", sympy.Pow: "pow"}
CALCULUS = {sympy.limit: sympy.Limit, sympy.integrate: sympy.Integral, sympy.summation: sympy.Sum}
_MOVING = ("series", "nseries", "jacobian", "hessian", "evalf", "n", "N", "Lambda")  # these move their symbols


class Misread(InputError):
    """SymPy has been asked something that it is bound to get wrong."""


def subs(expression: Any, *arguments: Any, **options: Any) -> Any:
    return expression.subs(*arguments, **options)


def xreplace(expression: Any, values: Any) -> Any:
    return expression.xreplace(values)


def replace(expression: Any, old: Any, new: Any) -> Any:
    return expression.replace(old, new)


def inverse(matrix: Any) -> Any:
    return matrix.inv()


@dataclass(frozen=True)
class Undoing:
    variables: Mapping[str, Variable]
    is_tied: Callable[[Any, Any], bool]  # does a given tie something in the expression to the symbol?

    def undone(self, function: Any, operands: list[Any], options: dict[str, Any], result: Any) -> Any:
        """The step as it stands, or None if its result has lost nothing."""
        if function in (subs, xreplace, replace):
            return self._put_in(operands, result, at_once=function is xreplace or bool(options.get("simultaneous")))
        if function is sympy.diff:
            return None if options else self._differentiated(operands, result)
        if function in CALCULUS:
            body, *by = operands
            symbols = [
                part[0] if isinstance(part, tuple) else part for part in by[: 1 if function is sympy.limit else None]
            ]
            return CALCULUS[function](*operands, **options) if any(self.is_tied(body, x) for x in symbols) else None
        if function is sympy.Lambda:
            self.check_passed_over("Lambda", operands[::-1])
        function = _RELATIONS.get(function, function)
        if isinstance(function, type) and issubclass(function, sympy.Rel) and isinstance(result, BooleanAtom):
            return function(*operands, evaluate=False)
        if options or not all(isinstance(part, sympy.Basic | int) for part in operands):
            return None
        undone = _unevaluated(function, [sympy.sympify(part, strict=True) for part in operands])
        return None if undone is None or is_kept(needs(undone), result, self.variables) else undone

    def check_passed_over(self, name: str, operands: list[Any]) -> None:
        """A function of SymPy's that is not followed must not be asked about a symbol that it cannot see."""
        for body in (part for part in _members(operands[:1]) if isinstance(part, sympy.Expr)):
            for symbol in (part for part in _members(operands[1:]) if isinstance(part, sympy.Symbol)):
                if (name in _MOVING or symbol not in body.free_symbols) and self.is_tied(body, symbol):
                    raise Misread(f"SymPy's {name} cannot see that {body} moves with {symbol}; write out its formula")

    def hides_motion(self, body: Any) -> bool:
        """Would SymPy, in working out its derivatives, integrals, sums and limits, hold fixed what moves?"""
        if not isinstance(body, sympy.Basic):
            return False
        slopes = [(variable, node.expr) for node in body.atoms(sympy.Derivative) for variable in node.variables]
        points = [(variable, node.expr) for node in body.atoms(sympy.Subs) for variable in node.variables]
        return any(x.is_Symbol and self.is_tied(part, x) for x, part in (*slopes, *points, *binders_in(body)))

    def _put_in(self, operands: list[Any], result: Any, *, at_once: bool) -> Any:
        body, *rest = operands
        pairs = [rest] if len(rest) == 2 else rest[0].items() if isinstance(rest[0], dict) else rest[0]
        values = {
            sympy.Symbol(old) if isinstance(old, str) else old: sympy.sympify(new, strict=True) for old, new in pairs
        }
        if isinstance(body, sympy.Rel):
            sides = [self._put_in([side, *rest], side.subs(*rest), at_once=at_once) for side in body.args]
            sides = [side.subs(*rest) if new is None else new for side, new in zip(body.args, sides, strict=True)]
            is_moved = any(old.is_Symbol and self.is_tied(body, old) for old in values)
            return body.func(*sides, evaluate=False) if is_moved else None
        if not isinstance(body, sympy.Expr):
            return None
        _check_members(body, values)
        _check_conditions(body, values)
        if not all(isinstance(old, sympy.Symbol) for old in values):
            self.check_passed_over("subs", [body, [[*old.free_symbols] for old in values if old.is_Pow or old.is_Mul]])
            return None
        incoming = set().union(*(new.free_symbols for new in values.values()))
        if incoming & values.keys() and len(values) > 1 and not at_once:
            if any(self.is_tied(body, x) for x in values):
                raise Misread(f"SymPy's subs cannot see all that moves in {body}; put the values in one at a time")
            return None  # one after another, in an order of SymPy's own
        wanted = [moved for need in needs(body) for moved in _after(need, values)]
        is_captured = any(name in incoming and part.has(*values) for name, part in binders_in(body))
        is_captured |= self._is_averaged(body, values)
        if is_captured or not is_kept(wanted, result, self.variables) or any(self.is_tied(body, x) for x in values):
            return operation("at", body, *(part for pair in values.items() for part in pair), shape=shape_of(body))
        return None

    def _is_averaged(self, body: Any, values: dict[Any, Any]) -> bool:
        """Would a moment average over a random value that is put in for a number?"""
        random = {name for name, variable in self.variables.items() if variable.is_random}
        names = {old.name for old, new in values.items() if random & set(map(str, new.free_symbols))} - random
        nodes = from_sympy(body, rounded=True).walk() if names else ()
        return any(node.op in (*MOMENTS, "P") and node.free & names for node in nodes)

    def _differentiated(self, operands: list[Any], result: Any) -> Any:
        """SymPy takes the variable to be complex, and sees no jump between pieces."""
        body, *by = operands
        by = [part for one in by for part in (one if isinstance(one, tuple) else [one])]
        if shape_of(body) or not by or not all(isinstance(part, sympy.Symbol | int) for part in by):
            return None
        is_smooth = not result.has(sympy.re, sympy.im, sympy.Heaviside, sympy.Piecewise) and not body.has(
            sympy.Piecewise
        )
        is_tied = any(self.is_tied(body, part) for part in by if isinstance(part, sympy.Symbol))
        return (
            None
            if is_smooth and not is_tied and is_kept(needs(body), result, self.variables)
            else sympy.Derivative(body, *by)
        )


def _members(part: Any) -> list[Any]:
    """What stands in lists and matrices, and the keys of a dictionary."""
    is_collection = isinstance(part, list | tuple | dict | sympy.MatrixBase)
    return [member for one in part for member in _members(one)] if is_collection else [part]


def _check_members(body: Any, values: dict[Any, Any]) -> None:
    """SymPy does not find w[1] in a sum over w[j]."""
    ranged = {
        (member.base, index)
        for index, part in binders_in(body)
        for member in part.atoms(sympy.Indexed)
        if member.has(index)
    }
    for old in (old for old in values if isinstance(old, sympy.Indexed)):
        if any(base == old.base and not old.has(index) for base, index in ranged):
            raise Misread(f"SymPy's subs cannot see {old} among the terms of {body}; state its value as a given")


def _check_conditions(body: Any, values: dict[Any, Any]) -> None:
    """With 1 in the place of X, E(Y | X) would be the mean given nothing."""
    numbers = {str(old) for old, new in values.items() if new.is_number}
    for node in from_sympy(body, rounded=True).walk() if numbers else ():
        for name in (part.value for part in node.args if node.op == "condition" and part.op == "sym"):
            if name in numbers:
                raise Misread(f"SymPy's subs cannot see that {name} is a condition; write it as an event")


def _after(need: Need, values: dict[Any, Any]) -> list[Need]:
    kind, part = need
    if part.free_symbols.isdisjoint(values):
        return [need]
    moved = part.subs(values, simultaneous=True)
    exponent = {"nonzero": sympy.S.NegativeOne, "nonnegative": sympy.S.Half}.get(kind)
    return [] if kind == "value" else [(kind, moved)] if exponent is None else power_needs(moved, exponent)


def _unevaluated(function: Any, parts: list[Any]) -> Any:
    shapes = [shape for part in parts if (shape := shape_of(part))]
    shape = next(iter(shapes), None)
    if any(isinstance(part, sympy.MatrixBase) for part in parts):
        return None
    if function is inverse or (function is operator.pow and shape and parts[1] == -1):
        return operation("inverse", parts[0], shape=shape)
    if function in (operator.mul, operator.matmul) and len(shapes) == 2:
        return operation("matmul", *parts, shape=(shapes[0][0], shapes[1][1]))
    if function is operator.sub:
        return operation("add", parts[0], -parts[1], shape=shape)
    if function is sympy.root and len(parts) == 2:
        return operation("pow", parts[0], 1 / parts[1])
    if function in _ARITHMETIC and len(parts) > 1:
        return (
            None if _ARITHMETIC[function] == "pow" and shape else operation(_ARITHMETIC[function], *parts, shape=shape)
        )
    if function in (sympy.sqrt, sympy.cbrt):
        return operation("sqrt", *parts) if function is sympy.sqrt else operation("pow", *parts, sympy.Rational(1, 3))
    if isinstance(function, sympy.FunctionClass) and not shape:
        undone = function(*parts, evaluate=False)
        return operation(op, *parts) if (op := operator_of(undone)) and len(parts) == len(undone.args) else None
    return None
