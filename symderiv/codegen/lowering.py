"""A formula in the few operations that every target has."""

import re
from collections.abc import Callable
from fractions import Fraction
from functools import cache, reduce

from symderiv.algebra.arithmetic import rational, times
from symderiv.algebra.operators import MATRIX_OPERATIONS, RELATIONS
from symderiv.algebra.term import ONE, PI, ZERO, Term, call, num, sym
from symderiv.codegen.primitives import implementation
from symderiv.errors import InputError
from symderiv.functions import FUNCTIONS

NAN = Term("nan")
REDUCTIONS = ("sum", "product", "largest")
INTEGRALS = ("integral", "log_integral")
SCOPED = (*REDUCTIONS, *INTEGRALS)  # once lowered, each has its index or variable as its second argument
# What runtime/tails.py and runtime/quantiles.py compute.
OF_LAWS = (
    *(f"{log}{family}_tail" for family in ("gamma", "beta", "t") for log in ("", "log_")),
    *(f"log_{family}_mixture" for family in ("gamma", "beta", "t")),
    *(f"{family}_quantile" for family in ("gamma", "odds", "t", "poisson", "binomial", "negative_binomial")),
    *("log_gamma_ratio", "log_beta_ratio"),
)
_UNCHANGED = frozenset(
    {*FUNCTIONS, *RELATIONS, "num", "sym", "pi", "oo", "nan", "idx", "add", "neg", "mul", "div", "pow", "not"}
    | {"lgamma", "cbrt", "polynomial", "mills", "quantile_difference", "shifted_probability", "log_Phi", "stirling"}
    | {"log_ratio", "times0", "index", "variable", "place", "each", *SCOPED, *OF_LAWS}
    | {*MATRIX_OPERATIONS, "matrix_power", "log_det", "det_sign", "unit", "entry", "column"}
)
_WORDS = {"apply": "an arbitrary function", "E": "an expectation", "P": "a probability"}
_ALWAYS = call("le", 0, 0)
_LEAST = -(10**308)
_SHORTHANDS: dict[str, Callable[..., Term]] = {
    "phi": lambda z: call("exp", -(z**2) / 2) / call("sqrt", 2 * PI),
    "factorial": lambda n: call("gamma", n + 1),
    "expit": lambda z: 1 / (1 + call("exp", -z)),
    "parity": lambda k: num(-1) ** k,
    "held": lambda a: a,
    "plain_log": lambda w: call("log", w),
    "log_mills": lambda u: call("log", call("mills", u)),
    "share": lambda odds: 1 / (1 + 1 / odds),
    "scaled": lambda factor, exponent: times(factor, call("exp", exponent)),
    "logaddexp": lambda a, b: (
        call("max", a, b) + call("log1p", call("exp", call("min", b, a) - call("max", call("max", a, b), _LEAST)))
    ),
}
_SECTION = re.compile(r"^(\w*\d\w*\.)+(?=[A-Za-z])")  # of an id such as s3.set_mean
_LARGEST_DENOMINATOR = 10**9
_EQUALITY_TOLERANCE = Fraction(1, 10**9)


def lowered(formula: Term, names: dict[Term, str] | None = None) -> Term:
    """`names` collects what the formula calls its defined quantities and its indices."""

    def step(node: Term) -> Term:
        if node.op not in ("named", "shared"):
            return _lowered(node)
        if names is not None:
            names.setdefault(node.args[0], _SECTION.sub("", (node.value or "slope").strip()))
        return node.args[0]

    return _with_index_nodes(formula, {}).rewrite(step)


def lowered_given(given: Term, names: dict[Term, str]) -> Term:
    """Floats seldom satisfy an equation exactly, so it is checked to nine digits."""

    def tolerant(node: Term) -> Term:
        if node.op != "eq":
            return node
        parts = [call("abs", part) for side in node.args for part in (side.args if side.op == "add" else [side])]
        return call("le", call("abs", node.args[0] - node.args[1]), _EQUALITY_TOLERANCE * Term("add", parts))

    return lowered(given.rewrite(tolerant), names)


def _with_index_nodes(term: Term, bound: dict[str, Term]) -> Term:
    """Turn each bound variable into index(lower, upper, enclosing index), so that like sums share their terms."""

    @cache
    def visit(node: Term) -> Term:
        if node.op == "sym":
            return bound.get(node.value, node)
        if node.op == "log_of":
            return Term("log_integral", visit(node.args[0]).args)
        if node.op not in SCOPED:
            inert = not node.free & bound.keys() and not node.has(*SCOPED)
            return node if inert else node.with_args(map(visit, node.args))
        body, variable, *ends = node.args
        if node.op != "integral" and any(end.has("oo") for end in ends):
            raise InputError(f"a kernel cannot compute an infinite {node.op}; give a closed form for it")
        enclosing = [index for name, index in bound.items() if name in node.free][-1:]
        index = Term("variable" if node.op == "integral" else "index", [*map(visit, ends), *enclosing])
        index = Term("named", [index], variable.value)
        inside = {name: outer for name, outer in bound.items() if name != variable.value} | {variable.value: index}
        if node.op != "integral":
            return Term(node.op, (_with_index_nodes(body, inside), index))
        factor, exponent = (
            _with_index_nodes(body, inside).args if body.op == "scaled" else (_with_index_nodes(body, inside), ZERO)
        )
        return call("integral", factor, index, exponent)

    return visit(term)


def _lowered(node: Term) -> Term:
    op, args = node.op, node.args
    if op in ("add", "neg", "mul", "div", "pow") and all(arg.op == "num" for arg in args):
        return node if (value := rational(node)) is None else num(value)
    if op == "add" and len(args) == 2 and args[0].op == "neg" != args[1].op:
        return args[1] + args[0]
    if op in _SHORTHANDS:
        return _SHORTHANDS[op](*args)
    if op in ("floor", "ceil"):
        above, below = _as_one_fraction(args[0])
        return node if below == ONE else call(op, above / below)
    if op in ("min", "max", "and", "or"):
        return (
            reduce(lambda left, right: call(op, left, right), args)
            if args
            else call("le" if op == "and" else "lt", 0, 0)
        )
    if op == "piecewise":
        branches = reversed(list(zip(args[::2], args[1::2], strict=True)))
        return reduce(lambda rest, b: b[0] if b[1] == _ALWAYS else call("where", b[1], b[0], rest), branches, NAN)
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
        elif node.op == "times0" or node.op in RELATIONS:
            carried[node] = parts[0] if node.op == "times0" else frozenset()
        elif node.op == "pow" and not any(arg.op == "num" and arg.value not in (0, 1) for arg in node.args):
            carried[node] = parts[0] & parts[1]
        else:
            carried[node] = frozenset(inputs) if node == NAN else frozenset([node] * (node in inputs)).union(*parts)
        return node

    result.rewrite(visit)
    lost = [call("isnan", value) for value in inputs if value not in carried[result]]
    return call("where", reduce(lambda a, b: call("or", a, b), lost), NAN, result) if lost else result
