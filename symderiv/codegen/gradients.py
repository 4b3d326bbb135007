"""The formulas of a value, its gradient and the upper triangle of its Hessian."""

from itertools import combinations_with_replacement
from typing import NamedTuple

from symderiv.algebra.arithmetic import plus
from symderiv.algebra.context import Context, Variable
from symderiv.algebra.domain import INTEGER
from symderiv.algebra.term import ONE, Term, call, num, sym
from symderiv.codegen.logarithms.pushing import pushed
from symderiv.codegen.matrices import shape_of
from symderiv.codegen.related import check_argument
from symderiv.codegen.scope import scope_of
from symderiv.codegen.signature import Argument
from symderiv.codegen.slopes import derivative
from symderiv.codegen.spelling import spelt_out
from symderiv.derivation.kernel_spec import KernelSpec
from symderiv.errors import InputError

Span = tuple[Term, Term]
_PLACES = sym("place 0"), sym("place 1")


class Entry(NamedTuple):
    """A formula; or for a vector parameter, that of the entry at each place within the spans."""

    formula: Term
    places: tuple[Span, ...] = ()

    def tabled(self, formula: Term) -> Term:
        """Any equal form of the formula, as the table of all its entries."""
        places = {_PLACES[axis]: Term("place", span, axis) for axis, span in enumerate(self.places)}
        return (
            call("each", formula.rewrite(lambda node: places.get(node, node)), *places.values()) if places else formula
        )


def with_derivatives(
    spec: KernelSpec, arguments: tuple[Argument, ...], context: Context
) -> tuple[list[Entry], Context]:
    """The entries, the value first; and the context with their places."""
    context = context.declaring(*(Variable(place.value, INTEGER) for place in _PLACES))
    scope, by_name = scope_of(context), {argument.name: argument for argument in arguments}
    for name in spec.gradient:
        check_argument(spec, name, single=False)
    value = pushed(spelt_out(spec.formula.unnamed(), context), scope, every=True)
    if shape_of(value, context):
        raise InputError("a gradient is that of a number, and the formula is a matrix")

    def slope(entry: Entry, argument: Argument) -> Entry:
        if not argument.axes:
            return Entry(derivative(entry.formula, sym(argument.name), scope), entry.places)
        span, place = _span(argument), _PLACES[len(entry.places)]
        member = Term("idx", [place, ONE][: len(argument.axes)], argument.name)
        return Entry(derivative(entry.formula, member, scope, span), (*entry.places, span))

    parameters = [by_name[name] for name in spec.gradient]
    for parameter in (p for p in parameters if p.inferred or spec.gradient.count(p.name) > 1):
        raise InputError(
            f"{parameter.name} {'counts the data' if parameter.inferred else 'stands twice in the gradient'}"
        )
    first = [slope(Entry(value), parameter) for parameter in parameters]
    pairs = combinations_with_replacement(range(len(parameters)), 2) if spec.hessian else ()
    return [Entry(spec.formula), *first, *(slope(first[i], parameters[j]) for i, j in pairs)], context


def _span(argument: Argument) -> Span:
    (first, counter, offset), *others = argument.axes
    if others and not (argument.variable.shape and others == [(1, "", 1)]):
        raise InputError(f"a gradient is taken in numbers and vectors, and {argument.name} has two indices")
    return num(first), plus(sym(counter) if counter else 0, offset)
