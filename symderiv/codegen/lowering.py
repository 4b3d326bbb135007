"""A formula in the few operations that every target has."""

import re
from fractions import Fraction
from functools import reduce

from symderiv.algebra.arithmetic import rational, times
from symderiv.algebra.context import Context
from symderiv.algebra.operators import RELATIONS
from symderiv.algebra.term import ONE, PI, TRUE, Term, call, num, sym
from symderiv.codegen.primitives import implementation
from symderiv.errors import InputError
from symderiv.functions import FUNCTIONS

NAN = Term("nan")
REDUCTIONS = ("sum", "product", "largest")
_UNCHANGED = frozenset(
    {*FUNCTIONS, *RELATIONS, "num", "sym", "pi", "idx", "add", "neg", "mul", "div", "pow", "and", "or", "not"}
    | {"expm1", "log1p", "lgamma", "cbrt", "polynomial", "mills", "quantile_difference", "shifted_probability"}
    | {"index", *REDUCTIONS}
    | {"matmul", "transpose", "inverse", "trace", "det", "identity"}
)
_WORDS = {"oo": "an infinite bound", "apply": "an arbitrary function", "diff": "this derivative"}
_SECTION = re.compile(r"^(\w*\d\w*\.)+(?=[A-Za-z])")  # of an id such as s3.set_mean
_LARGEST_DENOMINATOR = 10**9
_EQUALITY_TOLERANCE = Fraction(1, 10**9)


def lowered(formula: Term, names: dict[Term, str] | None = None) -> Term:
    """`names` collects what the formula calls its defined quantities and its indices."""

    def step(node: Term) -> Term:
        if node.op != "named":
            return _lowered(node)
        if names is not None:
            names.setdefault(node.args[0], _SECTION.sub("", node.value.strip()))
        return node.args[0]

    return _with_index_nodes(formula, {}).rewrite(step)


def lowered_given(given: Term) -> Term:
    """Floats seldom satisfy an equation exactly, so it is checked to nine digits."""

    def tolerant(node: Term) -> Term:
        if node.op != "eq":
            return node
        parts = [call("abs", part) for side in node.args for part in (side.args if side.op == "add" else [side])]
        return call("le", call("abs", node.args[0] - node.args[1]), _EQUALITY_TOLERANCE * Term("add", parts))

    return lowered(given.rewrite(tolerant))


def _with_index_nodes(node: Term, bound: dict[str, Term]) -> Term:
    """Turn each bound variable into index(lower, upper, enclosing index), so that like sums share their terms."""
    if node.op == "sym":
        return bound.get(node.value, node)
    if node.op not in REDUCTIONS:
        inert = not node.free & bound.keys() and not node.has(*REDUCTIONS)
        return node if inert else node.with_args(_with_index_nodes(arg, bound) for arg in node.args)
    body, variable, *ends = node.args
    enclosing = [index for name, index in bound.items() if name in node.free][-1:]
    index = Term("index", [*(_with_index_nodes(end, bound) for end in ends), *enclosing])
    index = Term("named", [index], variable.value)
    inside = {name: outer for name, outer in bound.items() if name != variable.value} | {variable.value: index}
    return Term(node.op, (_with_index_nodes(body, inside), index))


def _lowered(node: Term) -> Term:
    op, args = node.op, node.args
    if op in ("add", "neg", "mul", "div", "pow") and all(arg.op == "num" for arg in args):
        return node if (value := rational(node)) is None else num(value)
    if op == "add" and len(args) == 2 and args[0].op == "neg" != args[1].op:
        return args[1] + args[0]
    if op == "phi":
        return call("exp", -(args[0] ** 2) / 2) / call("sqrt", 2 * PI)
    if op in ("floor", "ceil"):
        above, below = _as_one_fraction(args[0])
        return node if below == ONE else call(op, above / below)
    if op == "factorial":
        return call("gamma", args[0] + 1)
    if op in ("min", "max", "and", "or") and args:
        return reduce(lambda left, right: call(op, left, right), args)
    if op == "piecewise":
        branches = reversed(list(zip(args[::2], args[1::2], strict=True)))
        return reduce(lambda rest, b: b[0] if b[1] == TRUE else call("where", b[1], b[0], rest), branches, NAN)
    if op == "pow" and args[1].op == "num":
        return _fixed_power(args[0], args[1].value)
    if op == "matmul":
        factors = [factor for arg in args for factor in (arg.args if arg.op == "matmul" else [arg])]
        return reduce(_matrix_product, reversed(factors))
    if op not in _UNCHANGED and (written := implementation(node)) != node:
        return written
    if op not in _UNCHANGED:
        raise InputError(f"a kernel cannot compute {_WORDS.get(op, op)}; give a closed form for it")
    return node


def _as_one_fraction(node: Term) -> tuple[Term, Term]:
    """With whole coefficients, so that whole arguments are rounded once: 11*n/10 is 110 at 100, and 1.1*n is more."""
    if node.op == "num" and node.value.denominator <= _LARGEST_DENOMINATOR:
        return num(node.value.numerator), num(node.value.denominator)
    if node.op not in ("add", "neg", "mul", "div", "pow") or (node.op == "pow" and node.args[1] != num(2)):
        return node, ONE
    aboves, belows = zip(*map(_as_one_fraction, node.args), strict=True)
    if node.op == "div":
        return times(aboves[0], belows[1]), times(belows[0], aboves[1])
    if set(belows) == {ONE}:
        return node, ONE
    if node.op == "add":
        aboves = tuple(times(above, *belows[:k], *belows[k + 1 :]) for k, above in enumerate(aboves))
    return node.with_args(aboves), times(*belows, *belows[:1] * (node.op == "pow"))


def _matrix_product(right: Term, left: Term) -> Term:
    """One step of refinement repairs what elimination loses on a badly scaled matrix."""
    if left.op != "inverse":
        return call("matmul", left, right)
    rough = call("solve", left.args[0], right)
    return rough + call("solve", left.args[0], right - call("matmul", left.args[0], rough))


def _fixed_power(base: Term, exponent: Fraction) -> Term:
    """Roots and small powers without `pow`, which is slow, and would round an exponent such as 1/3."""
    if exponent.denominator > 3 or abs(exponent) > 4 or exponent == 2:
        return base ** num(exponent)
    if exponent < 0:
        return 1 / _fixed_power(base, -exponent)
    if exponent.denominator == 1:
        return [ONE, base, base**2, base**2 * base, (base**2) ** 2][int(exponent)]
    # A negative base has no such power, though it has a cube root.
    root = (
        call("sqrt", base) if exponent.denominator == 2 else call("where", call("lt", base, 0), NAN, call("cbrt", base))
    )
    fraction = root if exponent.numerator % exponent.denominator == 1 else root**2
    return fraction if exponent < 1 else _fixed_power(base, Fraction(int(exponent))) * fraction


def passing_missing(result: Term, names: list[str]) -> Term:
    """The result, made NaN where one of these arguments or a member is, if its arithmetic might not see to that."""

    def in_sums(node: Term) -> Term:
        if node.op not in REDUCTIONS:
            return node
        body, index = node.args
        members = [part for part in body.walk() if part.op == "idx" and part.args[-1] == index]
        return node.with_args([_missing_with(body, members), index])

    return _missing_with(result.rewrite(in_sums), list(map(sym, names)))


def _missing_with(result: Term, inputs: list[Term]) -> Term:
    carried: dict[Term, frozenset[Term]] = {}

    def visit(node: Term) -> Term:
        parts = [carried[arg] for arg in node.args]
        if node.op == "where":
            carried[node] = parts[1] & parts[2]
        elif node.op == "pow" and not any(arg.op == "num" and arg.value not in (0, 1) for arg in node.args):
            carried[node] = parts[0] & parts[1]
        else:
            carried[node] = frozenset(inputs) if node == NAN else frozenset([node] * (node in inputs)).union(*parts)
        return node

    result.rewrite(visit)
    lost = [call("isnan", value) for value in inputs if value not in carried[result]]
    return call("where", reduce(lambda a, b: call("or", a, b), lost), NAN, result) if lost else result


def as_vector_or_number(result: Term, context: Context) -> Term:
    """A matrix of one column is returned as a vector, and one of a single entry as a number."""
    shape = _shape(result, context)
    if shape is None or shape[1] != ONE:
        return result
    return call("entry" if shape[0] == ONE else "column", result)


def _shape(node: Term, context: Context) -> tuple[Term, Term] | None:
    if node.op in ("sym", "trace", "det"):
        return context[node.value].shape if node.op == "sym" else None
    if node.op == "identity":
        return node.args[0], node.args[0]
    shapes = [shape for arg in node.args if (shape := _shape(arg, context))]
    if node.op in ("matmul", "solve"):
        return shapes[0][0], shapes[-1][1]
    return None if not shapes else (shapes[0][1], shapes[0][0]) if node.op == "transpose" else shapes[0]
