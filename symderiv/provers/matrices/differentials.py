"""Derivatives by differentials: by a number, a vector or a matrix, whose entries are free.

Sound by the product and chain rules, d(M^-1) = -M^-1 dM M^-1 and Jacobi's formula. Each function is shown to be smooth
where it stands, and a determinant to be of an invertible matrix. The term must have a value.
"""

from dataclasses import dataclass, replace
from enum import Enum, auto

from symderiv.algebra.arithmetic import rational
from symderiv.algebra.shapes import SCALAR
from symderiv.algebra.term import ONE, ZERO, Term, call, num
from symderiv.functions.derivative import chain_rule, has_chain_rule, smooth_at
from symderiv.provers.matrices.products import Products, Unhandled, identity, is_zero, zeros
from symderiv.provers.prover import Prover
from symderiv.provers.scopes import within_range

_HIGHEST_POWER = 8


class _Kind(Enum):
    PLAIN = auto()  # L dX R
    TRANSPOSED = auto()  # L dX^T R
    TRACED = auto()  # L trace(R^T dX)


@dataclass(frozen=True)
class _Summand:
    kind: _Kind
    left: Term
    right: Term


class Differentials:
    def __init__(self, variable: Term, prover: Prover) -> None:
        self.variable, self.prover, self.shapes = variable, prover, Products(prover.context)
        self.shape = self.shapes.of(variable)

    def slope(self, term: Term) -> Term:
        """The gradient of a number, the Jacobian of a column, or the derivative of a matrix by a number."""
        shapes, shape = self.shapes, self.shapes.of(call("diff", term, self.variable))
        if SCALAR in (self.shape, shapes.of(term)):
            return shapes.plus(shape, *(shapes.times(own.left, own.right) for own in map(self._traced, self._of(term))))
        parts = [
            own.right * own.left if own.kind is _Kind.PLAIN else shapes.outer(own.left, own.right)
            for own in self._of(term)
        ]
        return shapes.plus(shape, *map(shapes.times, parts))

    def _of(self, term: Term) -> list[_Summand]:
        if self.variable.value not in term.free:
            return []
        found = self._by_rule(term)
        return [*map(self._traced, found)] if self.shapes.of(term) == SCALAR else found

    def _by_rule(self, term: Term) -> list[_Summand]:
        op, args, shapes = term.op, term.args, self.shapes
        if term == self.variable:
            kind = _Kind.TRACED if self.shape == SCALAR else _Kind.PLAIN
            return [_Summand(kind, *map(identity, self.shape))]
        if op in ("add", "named"):
            return [own for arg in args for own in self._of(arg)]
        if op == "neg":
            return self._scaled(num(-1), self._of(args[0]))
        if op in ("mul", "matmul"):
            return self._of_product(*shapes.halves(term))
        if op == "div" and shapes.of(term) != SCALAR:
            return self._of_product(args[0], 1 / args[1])
        if op == "transpose":
            return [self._transposed(own) for own in self._of(args[0])]
        if op == "inverse":
            return self._scaled(num(-1), [self._before(term, self._after(own, term)) for own in self._of(args[0])])
        if op == "trace":
            return [self._traced(own, whole=True) for own in self._of(args[0])]
        if op == "det":
            self._require(call("ne", term, 0))
            inner = (self._before(shapes.inverse(args[0]), own) for own in self._of(args[0]))
            return self._scaled(term, [self._traced(own, whole=True) for own in inner])
        if op == "matrix":
            return self._of(shapes.without_blocks(term))
        if op == "pow" and shapes.of(term) != SCALAR and (count := rational(args[1])) in range(1, _HIGHEST_POWER):
            return self._of(shapes.times(*[args[0]] * int(count or 0)))
        if op in ("sum", "diag", "kron"):
            return self._of_linear(term)
        return self._of_function(term)

    def _of_product(self, left: Term, right: Term) -> list[_Summand]:
        shapes = self.shapes
        if shapes.of(left) != SCALAR != shapes.of(right):
            if left.op == "diag" and self.shape != SCALAR and shapes.of(right)[1] == ONE:  # diag(u) v is diag(v) u
                moved = [self._before(shapes.diag(right), own) for own in self._of(left.args[0])]
                return moved + [self._before(left, own) for own in self._of(right)]
            return [self._after(own, right) for own in self._of(left)] + [
                self._before(left, own) for own in self._of(right)
            ]
        number, other = (left, right) if shapes.of(left) == SCALAR else (right, left)
        moved = [replace(own, left=shapes.times(own.left, other)) for own in self._of(number)]
        return moved + self._scaled(number, self._of(other))

    def _of_linear(self, term: Term) -> list[_Summand]:
        """An operation that is linear in each argument takes the slope within."""
        shapes, shape = self.shapes, self.shapes.of(term)
        if term.op == "sum":
            if any(self.variable.value in end.free or end.has("oo") for end in term.args[2:]):
                raise Unhandled
            body, index, inner = within_range(term, self.prover)
            if self.shape != SCALAR != shape and (shape[1], self.shape[1]) != SCALAR:
                raise Unhandled
            total = call("sum", Differentials(self.variable, inner).slope(body), index, *term.args[2:])
        elif self.shape == SCALAR:
            options = ((*term.args[:k], self.slope(arg), *term.args[k + 1 :]) for k, arg in enumerate(term.args))
            total = shapes.plus(shape, *(term.with_args(args) for args in options if not any(map(is_zero, args))))
        else:
            raise Unhandled
        if self.shape == SCALAR:
            return [_Summand(_Kind.TRACED, total, ONE)]
        return [_Summand(_Kind.TRACED, ONE, total) if shape == SCALAR else _Summand(_Kind.PLAIN, total, ONE)]

    def _of_function(self, term: Term) -> list[_Summand]:
        if not has_chain_rule(term.op) or self.shapes.of(term) != SCALAR:
            raise Unhandled
        self._require(*smooth_at(term))
        found = []
        for place, arg in enumerate(term.args):
            if self.variable.value in arg.free:
                if (partial := chain_rule(term, [ONE if k == place else ZERO for k in range(len(term.args))])) is None:
                    raise Unhandled
                if term.op == "log" and arg.op == "det":  # the determinant cancels
                    inverse = self.shapes.inverse(arg.args[0])
                    return [self._traced(self._before(inverse, own), whole=True) for own in self._of(arg.args[0])]
                found += self._scaled(partial, self._of(arg))
        return found

    def _require(self, *conditions: Term) -> None:
        if not all(map(self.prover.proves, conditions)):
            raise Unhandled

    def _scaled(self, number: Term, summands: list[_Summand]) -> list[_Summand]:
        return [replace(own, left=self.shapes.times(number, own.left)) for own in summands]

    def _before(self, factor: Term, own: _Summand) -> _Summand:
        return replace(own, left=self.shapes.times(factor, own.left))

    def _after(self, own: _Summand, factor: Term) -> _Summand:
        if own.kind is _Kind.TRACED:
            return replace(own, left=self.shapes.times(own.left, factor))
        return replace(own, right=self.shapes.times(own.right, factor))

    def _transposed(self, own: _Summand) -> _Summand:
        flip = self.shapes.transposed
        if own.kind is _Kind.TRACED:
            return replace(own, left=flip(own.left))
        return _Summand(_Kind.TRANSPOSED if own.kind is _Kind.PLAIN else _Kind.PLAIN, flip(own.right), flip(own.left))

    def _traced(self, own: _Summand, *, whole: bool = False) -> _Summand:
        """A summand that is a number as a multiple of a gradient. With `whole`, the trace of any square one."""
        shapes = self.shapes
        if own.kind is _Kind.TRACED:
            return replace(own, left=shapes.trace(own.left)) if whole else own
        turned = shapes.times(own.right, own.left)
        gradient = shapes.transposed(turned) if own.kind is _Kind.PLAIN else turned
        return _Summand(_Kind.TRACED, ONE, zeros(self.shape) if is_zero(gradient) else gradient)
