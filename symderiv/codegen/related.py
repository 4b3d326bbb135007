"""Kernels made from other kernels: a derivative, and the formula solved for one of its arguments."""

from collections.abc import Callable, Iterator
from dataclasses import replace
from difflib import get_close_matches

from symderiv.algebra.arithmetic import folded, minus, negative, over, plus, power, rational, times
from symderiv.algebra.context import Context, Sort, Variable
from symderiv.algebra.substitution import replaced, substitute
from symderiv.algebra.term import ZERO, Term, call, fresh, sym
from symderiv.codegen.stability.proofs import attempt, needs
from symderiv.codegen.stability.shapes import size, tidied
from symderiv.derivation.kernel_spec import KernelSpec
from symderiv.errors import InputError
from symderiv.functions.derivative import derivative
from symderiv.provers.identities import fraction
from symderiv.provers.methods import prover_for
from symderiv.provers.satisfiability import example

Solution = tuple[Term, tuple[Term, ...]]  # with the conditions under which it is one
_MOST_TRIED = 8
_WORK = 2000


def derivative_of(spec: KernelSpec, symbol: str) -> KernelSpec:
    """At a kink it gives the mean of the slopes of `abs`, and NaN or an infinity where there is no slope."""
    _check_argument(spec, symbol)
    slope = derivative(spec.formula.unnamed(), symbol)
    if slope is None or spec.context[symbol].domain.integer and spec.formula.has("sum", "product"):
        raise InputError(f"no rule gives the derivative of {spec.formula} in {symbol}")
    title = f"The derivative of {spec.title or spec.name} in {symbol}"
    return _renamed(spec, f"d_{spec.name}_d_{symbol}", title, min(slope, tidied(slope), key=size), spec.context)


def solved_for(spec: KernelSpec, symbol: str, result_name: str) -> KernelSpec:
    """The kernel that gives `symbol` from the formula's value, which becomes the argument `result_name`.

    Put into the formula, the solution is proved to give that value back and to lie in the symbol's domain. What that
    needs of the arguments becomes a given. Of two roots it takes the one from the positive square root, if it can.
    """
    _check_argument(spec, symbol)
    formula, result = spec.formula.unnamed(), sym(result_name)
    if result_name in formula.free:
        raise InputError(f"{result_name} stands on both sides; solve an equation that has it on one side alone")
    variables = {v.name: v for v in spec.context.variables if v.name != symbol}
    variables = {result_name: Variable(result_name, meaning=spec.title)} | variables
    context = Context(tuple(variables.values()), tuple(g for g in spec.context.givens if symbol not in g.free))
    own = spec.context[symbol].domain
    wanted = (
        *(() if own.values else own.conditions(sym(symbol))),
        *(g for g in spec.context.givens if symbol in g.free),
    )
    for _, (solution, premises) in zip(range(_MOST_TRIED), _solutions(formula, result, symbol), strict=False):
        back, *demands = (substitute(term, {symbol: solution}) for term in (formula, *wanted))
        if (scope := _verified(back, result, solution, premises, demands, context)) is not None:
            title = f"{spec.context[symbol].meaning or symbol}, solved from {spec.title or spec.name}"
            return _renamed(spec, f"{symbol}_from_{result_name}", title, solution, scope)
    raise InputError(f"found no solution of {result_name} = {formula} for {symbol} that could be proved")


def _renamed(spec: KernelSpec, name: str, title: str, formula: Term, context: Context) -> KernelSpec:
    return replace(spec, name=name, title=title, formula=formula, context=context, claim="", label="", equation="")


def _check_argument(spec: KernelSpec, symbol: str) -> None:
    names = sorted({*spec.formula.free, *(variable.name for variable in spec.context.variables)})
    if symbol not in names:
        near = "".join(f" (did you mean {match}?)" for match in get_close_matches(str(symbol), names, 1))
        raise InputError(f"the formula has no symbol {symbol}{near}; it has {', '.join(names)}")
    if spec.context[symbol].indices or spec.context[symbol].sort is not Sort.SCALAR:
        raise InputError(f"{symbol} is not a single number")


def _verified(
    back: Term, result: Term, solution: Term, premises: tuple[Term, ...], demands: list[Term], context: Context
) -> Context | None:
    """The context in which the solution is proved, if it has a point."""
    defining = [*needs(ZERO, solution), *premises]
    for condition in dict.fromkeys([*defining, *demands, *needs(solution, back)]):
        if not attempt(lambda prover: prover.proves(condition), context, _WORK // 4):  # noqa: B023
            context = context.assuming(condition)
    proved = attempt(lambda prover: prover.proves(call("eq", back, result)), context, _WORK)
    return context if proved and attempt(lambda prover: example(prover) is not None, context, _WORK) else None


def _solutions(side: Term, value: Term, name: str) -> Iterator[Solution]:
    """Proposals, by undoing one operation after another."""
    moving = [arg for arg in side.args if name in arg.free]
    if side.op == "sym":
        yield value, ()
    elif len(moving) == 1:
        for inner, premises in _undone(side, moving[0], value):
            yield from ((found, premises + more) for found, more in _solutions(moving[0], inner, name))
    elif moving:
        yield from _by_collecting(side, value, name)


def _undone(node: Term, unknown: Term, value: Term) -> list[Solution]:
    op, others = node.op, [arg for arg in node.args if arg != unknown]
    if op in ("add", "mul"):
        return [(minus(value, plus(*others)) if op == "add" else over(value, times(*others)), ())]
    if op == "div":
        return [(times(value, others[0]) if node.args[0] == unknown else over(others[0], value), ())]
    if op == "pow" and node.args[0] != unknown:
        return [(call("log", value) / call("log", others[0]), ())]
    if op == "pow":
        exponent = rational(others[0])
        root = call("sqrt", value) if exponent == 2 else power(value, over(1, exponent or others[0]))
        return [(root, ()), *([(-root, ())] if exponent is not None and exponent % 2 == 0 else [])]
    if op in ("sqrt", "abs"):
        roots = [value**2] if op == "sqrt" else [value, -value]
        return [(root, (call("ge", value, 0),)) for root in roots]
    if op in ("atan", "asin"):
        return [(call(op[1:], value), (call("lt", call("abs", value), Term("pi") / 2),))]
    return [(_INVERSES[op](value), ())] if op in _INVERSES else []


def _by_collecting(side: Term, value: Term, name: str) -> Iterator[Solution]:
    """Where the equation is linear or quadratic in one part that holds the unknown."""
    unknown = fresh("unknown", side.free | value.free)
    for part in [node for node in side.walk() if name in node.free][1:]:
        equation = replaced(side, {part: unknown}) - value
        if name in equation.free or sum(unknown in node.args for node in equation.walk()) < 2:
            continue
        for root in _roots(fraction(equation, prover_for(Context()))[0], unknown.value):
            yield from _solutions(part, root, name)


def _roots(polynomial: Term, name: str) -> list[Term]:
    slope = derivative(polynomial, name)
    curvature = slope and derivative(slope, name)
    if slope is None or curvature is None or name in tidied(curvature).free:
        return []
    c, b, a = (tidied(folded(substitute(term, {name: ZERO}))) for term in (polynomial, slope, curvature / 2))
    if a == ZERO:
        return [tidied(over(negative(c), b))]
    root = call("sqrt", tidied(b**2, -4 * a * c))
    return [over(minus(signed, b), times(2, a)) for signed in (root, -root)]


_INVERSES: dict[str, Callable[[Term], Term]] = {
    "neg": negative,
    **{
        op: lambda value, inverse=inverse: call(inverse, value)
        for pair in (("exp", "log"), ("Phi", "Phi_inv"), ("tanh", "atanh"), ("sinh", "asinh"))
        for op, inverse in (pair, pair[::-1])
    },
    **{op: lambda value, op=op: call(f"a{op}", value) for op in ("sin", "cos", "tan")},
    "erf": lambda value: call("Phi_inv", (1 + value) / 2) / call("sqrt", 2),
    "erfc": lambda value: -call("Phi_inv", value / 2) / call("sqrt", 2),
}
