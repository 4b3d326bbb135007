"""Where the variable of an O(...) goes, if the author does not say.

It goes where the scale vanishes: to 0 for a positive power, and to a for a power of x - a. Any other scale, such as
1/n, is as natural at infinity as where it has a pole, so both are asked, as far as the domain reaches them.
"""

from dataclasses import replace
from fractions import Fraction

from symderiv.algebra.arithmetic import rational
from symderiv.algebra.domain import Domain
from symderiv.algebra.substitution import substitute
from symderiv.algebra.term import OO, ZERO, Term, num, sym
from symderiv.errors import InputError
from symderiv.functions.derivative import derivative
from symderiv.readers.resolution.reading import Reading

_THROUGH_ZERO = ("abs", "sqrt", "neg", "sin", "tan", "sinh", "tanh", "asin", "atan")


def with_orders(term: Term) -> Term:
    """Read `A = B + O(s)`, in which the last summand may also name its variable and point."""
    if not term.has("O", "o"):
        return term
    if term.op == "eq":
        left, right = term.args
        summands = right.args if right.op == "add" else [right]
        errors, rest = ([part for part in summands if (part.op in ("O", "o")) is kind] for kind in (True, False))
        if len(errors) == 1 and not any(part.has("O", "o") for part in (left, *rest, *errors[0].args)):
            (scale, *approach), expansion = errors[0].args, Term("add", rest) if rest[1:] else (*rest, ZERO)[0]
            if approach:
                return Term("order", (left, expansion, approach[0], scale, approach[1]), errors[0].op)
            names = (scale.args[0].free if scale.op == "pow" else scale.free) or term.free
            if len(names) != 1:
                raise InputError(f"O({scale}) must name one symbol, as in O(x^2), or end with `as x -> 0`")
            return Term("order", (left, expansion, sym(*names), scale))
    raise InputError("O(...) may only end an equation, as in A = B + O(x^2)")


def points_of(order: Term, domain: Domain) -> list[Term]:
    """Those that the domain allows, the more natural first."""
    scale, name = order.args[3], order.args[2].value

    def is_near(point: Fraction) -> bool:
        is_within = (domain.lower is None or domain.lower <= point) and (domain.upper is None or point <= domain.upper)
        return is_within and not domain.integer and domain.values is None

    if (root := _root(scale, name)) is not None and is_near(root):
        return [num(root)]
    finite = dict.fromkeys(_landmarks(scale, name) or [Fraction(0)]) if root is None else {}
    return [OO] * (domain.upper is None) + [num(point) for point in finite if is_near(point)]


def order_readings(reading: Reading) -> list[Reading]:
    if not reading.term.has("order"):
        return [reading]
    unstated = [node for node in reading.term.walk() if node.op == "order" and len(node.args) == 4]
    points = {node: points_of(node, reading.context[node.args[2].value].domain) or [ZERO] for node in unstated}

    def towards(choice: int) -> Term:
        def placed(node: Term) -> Term:
            point = points[node][min(choice, len(points[node]) - 1)] if node in points else ZERO
            return node if point == ZERO else Term("order", (*node.args, point), node.value or "O")

        return reading.term.rewrite(placed)

    first = replace(reading, term=towards(0))
    if (node := next((node for node in unstated if len(points[node]) > 1), None)) is None:
        return [first]
    ways = [f"as {node.args[2]} -> {point}" for point in points[node]]
    choice = "end it with " + " or ".join(f"`{way}`" for way in ways)
    others = [first.other(towards(place), first.context, way, choice) for place, way in enumerate(ways) if place]
    return [replace(first, words=ways[0]), *others]


def _landmarks(scale: Term, name: str) -> list[Fraction]:
    """Where a denominator or the argument of a logarithm plainly vanishes, and where a logarithm does."""
    parts = []
    for node in scale.walk():
        is_reciprocal = node.op == "pow" and (rational(node.args[1]) or 0) < 0
        parts += [node.args[1]] if node.op == "div" else [node.args[0]] if is_reciprocal else []
        parts += [node.args[0], node.args[0] - 1] if node.op == "log" else []
    return [root for part in parts if (root := _root(part, name)) is not None]


def _root(scale: Term, name: str) -> Fraction | None:
    """The number at which the scale plainly vanishes."""
    op, args = scale.op, scale.args
    if name not in scale.free:
        return None
    if op == "pow":
        exponent = rational(args[1])
        is_positive = args[1].op != "neg" and name not in args[1].free if exponent is None else exponent > 0
        return _root(args[0], name) if is_positive else None
    if op in _THROUGH_ZERO or (op == "div" and name not in args[1].free):
        return _root(args[0], name)
    if op == "mul":
        roots = {_root(arg, name) for arg in args if name in arg.free and not arg.has("log")}
        return roots.pop() if len(roots) == 1 else None
    slope = derivative(scale, name) if op in ("sym", "add") else None
    rise, start = slope and rational(slope), rational(substitute(scale, {name: ZERO}))
    return -start / rise if rise and start is not None else None
