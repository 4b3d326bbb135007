"""A kernel's arguments, and the range of indices that the formula reads from each family."""

from collections.abc import Iterator
from dataclasses import dataclass
from fractions import Fraction

from symderiv.algebra.arithmetic import plus, rational, times
from symderiv.algebra.context import Context, Sort, Variable
from symderiv.algebra.linear_form import linear_form
from symderiv.algebra.term import ONE, Term
from symderiv.codegen.runtime import Axis
from symderiv.errors import InputError

Ranges = tuple[tuple[Term, Term, Term], ...]  # index, lower bound and upper bound, outermost first


@dataclass(frozen=True)
class Argument:
    variable: Variable
    axes: tuple[Axis, ...] = ()
    inferred: bool = False  # it counts the members of another argument, so it may be left out

    @property
    def name(self) -> str:
        return self.variable.name


def arguments_of(formula: Term, context: Context, first_index: int | str | None = None) -> tuple[Argument, ...]:
    """In the order of their declarations. A declared symbol that only a given uses is no argument."""
    axes = {name: axes_of(formula, context[name]) for name in sorted(formula.free)}
    if isinstance(first_index, int):
        axes = _starting_at(first_index, axes, context)
    counts = {axis.counter for own in axes.values() for axis in own if axis.counter}
    names = dict.fromkeys([*(variable.name for variable in context.variables), *sorted(formula.free | counts)])
    in_givens = frozenset().union(*(given.free for given in context.givens))
    wanted = [name for name in names if name in axes or name in counts or name not in in_givens]
    for name in wanted:
        if context[name].sort not in (Sort.SCALAR, Sort.MATRIX):
            raise InputError(f"{name} is declared {context[name].sort}, and a kernel takes numbers")
    kept = [
        name for name in wanted if name in axes or name in counts or not (context[name].indices or context[name].shape)
    ]
    return tuple(Argument(context[name], axes.get(name, ()), name in counts) for name in kept)


def shifted(arguments: tuple[Argument, ...]) -> list[Argument]:
    """The families that do not start where a whole series would, or that stop before it does."""
    families = [argument for argument in arguments if argument.axes and not argument.variable.shape]
    axes = {axis for argument in families for axis in argument.axes}

    def is_odd(axis: Axis) -> bool:
        unlike = any(other.counter == axis.counter != "" and other.first != axis.first for other in axes)
        return axis.first > 1 or (axis.first == 1 and axis.offset < 0) or unlike

    return [argument for argument in families if any(map(is_odd, argument.axes))]


def _starting_at(first: int, axes: dict[str, tuple[Axis, ...]], context: Context) -> dict[str, tuple[Axis, ...]]:
    """Whole series: those with one count also end together."""
    families = {name: own for name, own in axes.items() if not context[name].shape}
    every = [axis for own in families.values() for axis in own]
    for name, axis in ((name, axis) for name, own in families.items() for axis in own if axis.first < first):
        raise InputError(f"the formula reads {name}[{axis.first}], which an array that starts at {first} does not have")

    def whole(axis: Axis) -> Axis:
        last = max(first - 1, *(other.offset for other in every if other.counter == axis.counter))
        return Axis(first, axis.counter, last if axis.counter else axis.offset)

    return axes | {name: tuple(map(whole, own)) for name, own in families.items()}


def axes_of(formula: Term, variable: Variable) -> tuple[Axis, ...]:
    if variable.shape:
        return tuple(_axis(variable.name, [ONE], [size]) for size in variable.shape)
    uses = list(_uses(formula, variable.name, ()))
    axes = []
    for place in range(len(uses[0][0].args) if uses else 0):
        ends = ([_extreme(use.args[place], ranges, sign) for use, ranges in uses] for sign in (-1, 1))
        axes.append(_axis(variable.name, *ends))
    if any(_is_family(formula, axis.counter) for place, axis in enumerate(axes) if (place, len(axes)) != (1, 2)):
        raise InputError(f"only the second of two indices of {variable.name} may run to a bound that is itself indexed")
    return tuple(axes)


def _is_family(formula: Term, name: str) -> bool:
    return any(node.op == "idx" and node.value == name for node in formula.walk())


def _uses(node: Term, name: str, ranges: Ranges) -> Iterator[tuple[Term, Ranges]]:
    if name not in node.free:
        return
    if node.op == "idx" and node.value == name:
        yield node, ranges
    if node.op in ("sum", "product"):
        body, index, lower, upper = node.args
        yield from _uses(body, name, (*ranges, (index, lower, upper)))
    for arg in node.args[2:] if node.op in ("sum", "product") else node.args:
        yield from _uses(arg, name, ranges)


def _extreme(index: Term, ranges: Ranges, sign: int) -> Term:
    """The greatest value of an index that is linear in the bound variables; with a sign of -1, the least."""
    for bound, lower, upper in reversed(ranges):
        form = dict(linear_form(index))
        slope = form.pop(bound, Fraction(0))
        index = plus(times(slope, upper if slope * sign > 0 else lower), *(times(f, part) for part, f in form.items()))
    return index


def _axis(name: str, lows: list[Term], highs: list[Term]) -> Axis:
    firsts = [first for first, _ in map(_offset_and_count, lows) if first is not None]
    fixed = [low for low in lows if rational(low) is not None]
    lasts = [_offset_and_count(high) for high in highs]
    counts = {count for _, count in lasts if count}
    offsets = [offset for offset, count in lasts if offset is not None and (count or not counts)]
    if not fixed or len(firsts) < len(lows) or len(counts) > 1 or any(offset is None for offset, _ in lasts):
        raise InputError(
            f"cannot tell which members of {name} are needed: an index must run from a fixed number "
            "to one symbol plus or minus a fixed number, as in sum(x[j], j, 0, n - 1)"
        )
    return Axis(min(int(rational(low) or 0) for low in fixed), counts.pop() if counts else "", max(offsets))


def _offset_and_count(end: Term) -> tuple[int | None, str]:
    form = {part: factor for part, factor in linear_form(end).items() if factor}
    offset = form.pop(ONE, Fraction(0))
    if offset.denominator != 1 or len(form) > 1:
        return None, ""
    for part, factor in form.items():
        plain = part.op == "sym" or (part.op == "idx" and [arg.op for arg in part.args] == ["sym"])
        return (int(offset), part.value) if plain and factor == 1 else (None, "")
    return int(offset), ""
