"""Derivatives, integrals, limits, and brackets evaluated between bounds."""

from __future__ import annotations

from collections.abc import Sequence

from symderiv.algebra.term import OO, Term, call, num, sym
from symderiv.readers.manuscript.formula.opaque import opaque
from symderiv.readers.manuscript.formula.parser import Parser
from symderiv.readers.manuscript.formula.series import bounds, over_set
from symderiv.readers.manuscript.formula.symbols import read_symbol
from symderiv.readers.manuscript.tokens import Token, Unreadable, spelling, split, with_depths
from symderiv.readers.manuscript.vocabulary import ACCENTS, TIMES, is_letter

_DIFFERENTIALS = (r"\partial", r"\mathrm{d}", "d")
_HIGHEST_ORDER = 6


def derivative(parser: Parser, top: list[Token], bottom: list[Token]) -> Term | None:
    """The derivative that a fraction spells, if it spells one."""
    if not top or len(bottom) < 2 or top[0].text != bottom[0].text or top[0].text not in _DIFFERENTIALS:
        return None
    if top[0].text == "d" and (parser.notation.knows("d") or not _starts_symbol(bottom[1].text)):
        return None
    above = parser.within(top[1:])
    order = spelling(above.argument()) if above.accept("^") else "1"
    if order not in [str(count + 1) for count in range(_HIGHEST_ORDER)]:
        raise Unreadable(f"a derivative of order {order} is not read")
    variables = _variables(parser, split(bottom, top[0].text)[1:], int(order))
    body = parser.read(above.rest()) if above else _operand(parser, variables)
    for variable in reversed(variables):
        # By the chain rule, a derivative with respect to s^2 is that with respect to s, over 2s.
        base = variable.args[0] if variable.op == "pow" else variable
        body = call("diff", body, base) if base == variable else call("diff", body, base) / (2 * base)
    return body


def slashed_derivative(parser: Parser) -> Term:
    r"""`\partial f / \partial x`, which must stand alone between additions."""
    first = split(parser.tokens[parser.at :], "+", "-")[0]
    parts = split(first, "/")
    found = derivative(parser, *parts) if len(parts) == 2 and len(parts[0]) > 1 else None
    if found is None:
        raise Unreadable(r"a derivative is read as \frac{\partial f}{\partial x} or \partial f / \partial x")
    parser.at += len(first)
    return found


def integral(parser: Parser) -> Term:
    below, above = bounds(parser)
    integrand, variable = _integrand(parser)
    parser.reading.integrated = variable
    if below and above and _is_integrator(variable, integrand):
        raise Unreadable("an integral with respect to a distribution function or a process is not read")
    if below and above:
        return call("integral", integrand, variable, parser.read(below), parser.read(above))
    if spelling(below) == r"\mathbb{R}":
        return call("integral", integrand, variable, -OO, OO)
    if above:
        raise Unreadable("the integral has no lower bound")
    parser.doubt("the range of the integral is not spelled out, so only its linearity is used")
    return over_set(parser, "integral", integrand, variable, split(below, r"\in")[-1])


def _is_integrator(variable: Term, integrand: Term) -> bool:
    """As in `g dF` and `dW_t`, whose bounds are those of another variable."""
    if variable.op == "idx":
        return variable.value[0] in "BMNW" and bool(variable.free & {"s", "t"})
    return variable.value in ("F", "G") and variable not in integrand.walk() and bool(integrand.free)


def gradient(parser: Parser) -> Term:
    r"""`\nabla_x f`, or `\nabla f(x)`."""
    below, above = bounds(parser)
    if above:
        raise Unreadable("a Hessian is not read")
    if below:
        variable = _variable(parser, below)
        return call("diff", _operand(parser, [variable]), variable)
    body = parser.factor()
    if body.op != "apply" or len(body.args) != 1 or body.args[0].op != "sym":
        raise Unreadable("the gradient does not name its variable")
    return call("diff", body, body.args[0])


def limit(parser: Parser) -> Term:
    below, above = bounds(parser)
    arrows = {r"\downarrow": "+", r"\searrow": "+", r"\uparrow": "-", r"\nearrow": "-"}
    parts = split(below, r"\to", *arrows)
    if above or len(parts) != 2:
        raise Unreadable(r"a limit needs the form \lim_{x \to a}")
    variable, point = _variable(parser, parts[0]), parts[1]
    side = "".join(arrows.get(token.text, "") for token in below)
    for ending in (["^", "{", "+", "}"], ["^", "{", "-", "}"], ["^", "+"], ["^", "-"], ["+"], ["-"]):
        if [token.text for token in point[-len(ending) :]] == ending:
            side, point = "+" if "+" in ending else "-", point[: -len(ending)]
            break
    value, body = parser.read(point), parser.signed()
    later = {token.text for token in parser.tokens[parser.at :]}
    if parser.peek() in ("+", "-") and parts[0][0].text in later and r"\lim" not in later:
        raise Unreadable("the variable occurs after its limit, which ends at + or -; add brackets")
    return Term("limit", [body, variable, value], side or None)


def with_evaluation_brackets(tokens: Sequence[Token]) -> Sequence[Token]:
    """A lone bar with a subscript evaluates the summand before it."""
    outer = [(place, token.text) for place, (token, depth) in enumerate(with_depths(tokens)) if not depth]
    bars = [place for place, text in outer if text in ("|", r"\mid")]
    if len(bars) % 2 == 0 or [token.text for token in tokens[bars[-1] + 1 : bars[-1] + 2]] != ["_"]:
        return tokens
    signs = [place for place, text in outer if text in ("+", "-") and place < bars[-1]]
    start, bar = (signs[-1] + 1 if signs else 0), tokens[bars[-1]]
    return [*tokens[:start], bar.spelled("["), *tokens[start : bars[-1]], bar.spelled("]"), *tokens[bars[-1] + 1 :]]


def has_both_bounds(parser: Parser) -> bool:
    start = parser.at
    below, _ = bounds(parser)
    parser.at = start
    return bool(below)


def evaluated(parser: Parser, inner: list[Token], start: int) -> Term:
    """`[F]_a^b`, or `[F]_{x=a}`. The bounds go in only when the definitions have been written out."""
    below, above = bounds(parser)
    *name, lower = split(below, "=")
    variable = _variable(parser, name[0]) if len(name) == 1 else parser.reading.integrated if above else None
    if variable is None:
        problem = Unreadable("a subscript on a bracket is read only as in [F]_{x=a} or [F]_{x=a}^{b}")
        return opaque(parser, parser.tokens[start : parser.at], problem)
    body, ends = parser.read(inner), [parser.read(end) for end in (split(above, "=")[-1], lower) if end]
    values = [call("limit" if end.has("oo") else "at", body, variable, end) for end in ends]
    if above and any(_may_lack_value(node, variable) for node in body.walk()):
        parser.doubt("a limit may be meant at an end of the range")
    return values[0] - values[1] if len(values) == 2 else values[0]


def _may_lack_value(node: Term, variable: Term) -> bool:
    if node.op == "pow":
        return variable.value in node.args[0].free and node.args[1].op != "num"
    return node.op in ("log", "div", "tan", "gamma") and variable.value in node.args[-1].free


def _starts_symbol(text: str) -> bool:
    return is_letter(text) or text in ACCENTS


def _variable(parser: Parser, tokens: list[Token]) -> Term:
    inner = parser.within(tokens)
    variable = read_symbol(inner)
    if inner:
        raise Unreadable(f"{spelling(tokens)} is not a single variable")
    return variable


def _variables(parser: Parser, parts: list[list[Token]], order: int) -> list[Term]:
    """A power in the denominator repeats a variable if the order calls for that, and else belongs to it."""
    variables = [parser.read_exactly(part) for part in parts]
    if len(variables) < order:
        counts = [
            (v.args[0], v.args[1].value) if v.op == "pow" and v.args[1].op == "num" else (v, 1) for v in variables
        ]
        variables = [variable for variable, count in counts for _ in range(min(int(count), order + 1))]
    bases = [v.args[0] if v.op == "pow" and v.args[1] == num(2) else v for v in variables]
    if len(variables) != order or any(base.op not in ("sym", "idx") for base in bases):
        raise Unreadable("the denominator of the derivative does not name its variables")
    return variables


def _operand(parser: Parser, variables: list[Term]) -> Term:
    start = parser.at
    body = parser.signed()
    tokens = parser.tokens[start : parser.at]
    first = parser.within(tokens)
    closed = first.peek() in ("(", "[", r"\{") and first.bracketed() and first.peek() not in ("^", "")
    if (closed or len(split(tokens, *TIMES)) > 1) and body.op == "mul":
        moving = [factor for factor in body.args if any(factor.free & variable.free for variable in variables)]
        if len(moving) > 1 and parser.other_way("derivative", "it is not clear how far the derivative reaches"):
            parser.at = start
            return parser.factor()
    return body


def _integrand(parser: Parser) -> tuple[Term, Term]:
    """What stands up to the differential that closes the integral, and the variable."""
    _lift_differential(parser)
    rest, inner = parser.tokens[parser.at :], 0
    for place, (token, depth) in enumerate(with_depths(rest[:-1])):
        is_plain = token.text == "d" and (token.gap or not parser.notation.knows("d"))
        closes = (is_plain or token.text == r"\mathrm{d}") and _starts_symbol(rest[place + 1].text)
        if depth or (place and rest[place - 1].text in ("_", "^")):
            continue
        inner += (token.text == r"\int") - closes
        if inner < 0:
            parser.at += place + 1
            variable = read_symbol(parser) if not _is_run(parser) else sym(parser.take().text)
            if parser.peek() in ("(", "^") or (not place and parser.at_factor()):
                raise Unreadable("the differential is not that of a single variable at the end of the integrand")
            integrand = rest[: place - (rest[place - 1].text in TIMES)] if place else []
            return parser.read(integrand) if integrand else num(1), variable
    raise Unreadable("the integral has no differential")


def _is_run(parser: Parser) -> bool:
    """As in `dxdy`."""
    return len(parser.peek()) == 1 and parser.peek(1) == "d"


def _lift_differential(parser: Parser) -> None:
    r"""Read `\frac{dx}{x}` as `\frac{1}{x} dx`."""
    start = parser.at
    if parser.accept(r"\frac") and parser.peek() == "{":
        top, bottom = parser.argument(), parser.argument()
        if len(top) > 1 and top[-2].text in _DIFFERENTIALS[1:] and bottom[:1] and bottom[0].text != top[-2].text:
            braces = top[0].spelled("{"), top[0].spelled("}")
            groups = [t for part in (top[:-2] or [top[0].spelled("1")], bottom) for t in (braces[0], *part, braces[1])]
            parser.tokens = [*parser.tokens[: start + 1], *groups, *top[-2:], *parser.tokens[parser.at :]]
    parser.at = start
