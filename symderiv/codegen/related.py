"""Kernels made from other kernels: a derivative, and the formula solved for one of its arguments."""

from collections.abc import Iterator
from dataclasses import replace
from difflib import get_close_matches
from fractions import Fraction
from itertools import islice

from symderiv.algebra.arithmetic import folded, minus, negative, over, plus, power, rational, times
from symderiv.algebra.context import Context, Sort, Variable
from symderiv.algebra.domain import Domain
from symderiv.algebra.substitution import replaced, substitute
from symderiv.algebra.term import ZERO, Term, call, fresh, num, sym
from symderiv.codegen import runtime
from symderiv.codegen.scope import choice
from symderiv.codegen.stability.proofs import attempt, needs
from symderiv.codegen.stability.shapes import tidied
from symderiv.derivation.kernel_spec import KernelSpec
from symderiv.errors import InputError
from symderiv.functions import record_of, unfolded
from symderiv.functions.derivative import derivative
from symderiv.laws import law_of
from symderiv.provers.identities import fraction
from symderiv.provers.methods import prover_for
from symderiv.provers.satisfiability import example

Solution = tuple[Term, tuple[Term, ...]]  # with the conditions under which it is one
_MOST_TRIED = 8
_MOST_TERMS = 10**6  # where the unknown bounds a sum
_WORK = 2000


def derivative_of(spec: KernelSpec, symbol: str) -> KernelSpec:
    """The other arguments are held fixed, whatever the givens say of them."""
    check_argument(spec, symbol)
    if spec.context[symbol].domain.integer and spec.formula.has("sum", "product"):
        raise InputError(f"no rule gives the derivative of {spec.formula} in {symbol}")
    title = f"The derivative of {spec.title or spec.name} in {symbol}"
    return _renamed(spec, f"d_{spec.name}_d_{symbol}", title, call("diff", spec.formula, sym(symbol)), spec.context)


def solved_for(spec: KernelSpec, symbol: str, result_name: str) -> KernelSpec:
    """The kernel that gives `symbol` from the formula's value, which becomes the argument `result_name`.

    Put into the formula, the solution is proved to give that value back and to lie in the symbol's domain. What that
    needs of the arguments becomes a given. Of two roots it takes the one from the positive square root, if it can.
    """
    check_argument(spec, symbol)
    formula, result, own = spec.formula.unnamed(), sym(result_name), spec.context[symbol].domain
    if result_name in formula.free:
        raise InputError(f"{result_name} stands on both sides; solve an equation that has it on one side alone")
    variables = {v.name: v for v in spec.context.variables if v.name != symbol}
    variables = {result_name: Variable(result_name, meaning=spec.title)} | variables
    context = Context(tuple(variables.values()), tuple(g for g in spec.context.givens if symbol not in g.free))
    wanted = [given for given in spec.context.givens if symbol in given.free]
    if own.values:
        cases = [(num(v), _put_in([_close(formula, result), *wanted], symbol, num(v))) for v in own.values]
    else:
        cases = _proved_cases(unfolded(formula), result, symbol, [*own.conditions(sym(symbol)), *wanted], context)
        if own.integer:
            whole = [(call("floor", found + Fraction(1, 2)), found, needed) for found, needed in cases]
            cases = [(near, [*needed, _close(near, found, 1)]) for near, found, needed in whole]
    if not cases:
        hint = "; numeric=True finds one numerically"
        raise InputError(f"found no solution of {result_name} = {formula} for {symbol} that could be proved{hint}")
    solution, givens = cases[0]
    if len(cases) > 1 or own.values:
        tests = [needed[0] if len(needed) == 1 else Term("and", needed) for _, needed in cases]
        solution, givens = choice(*zip((found for found, _ in cases), tests, strict=True)), [Term("or", tests)]
    title = f"{spec.context[symbol].meaning or symbol}, solved from {spec.title or spec.name}"
    return _renamed(spec, f"{symbol}_from_{result_name}", title, solution, context.assuming(*givens))


def solved_numerically(spec: KernelSpec, symbol: str, bracket: tuple[float, float] | None) -> KernelSpec:
    """The spec's formula is an equation or an inequality. The search keeps to the symbol's domain and the bracket."""
    check_argument(spec, symbol)
    if spec.formula.op not in ("eq", "lt", "le", "gt", "ge") or symbol not in spec.formula.free:
        raise InputError(f"solve_for needs one equation or inequality in {symbol}; got {spec.formula}")
    variable = spec.context[symbol]
    domain = variable.domain if bracket is None else _within(variable.domain, bracket)
    if domain.integer and domain.lower is None and not domain.values:
        raise InputError(f"the least {symbol} that suffices needs a lower bound, as in 'integer >= 1'")
    ends = [end for node in spec.formula.walk() if node.op in ("sum", "product") for end in node.args[2:]]
    if domain.upper is None and any(symbol in end.free for end in ends):
        domain = replace(domain, upper=Fraction(_MOST_TERMS), upper_open=False)
    context = spec.context.declaring(replace(variable, domain=domain))
    return replace(spec, name=f"solve_for_{symbol}", context=context, unknown=symbol)


def excess_of(spec: KernelSpec) -> tuple[Term, runtime.Solution]:
    """The formula whose sign the search follows, and how it is to read that sign."""
    relation, name = spec.formula, spec.unknown
    left, right = relation.args
    if relation.op in ("lt", "le") or (relation.op == "eq" and name not in left.free):
        left, right = right, left
    # A power that falls as the sample grows will never suffice, whereas a margin of error that does may.
    suffices = {"eq": "+" if relation.has("Phi", "cdf") else "+-", "lt": ">", "gt": ">"}.get(relation.op, ">=")
    laws = [node for node in relation.walk() if node.op == "law"]
    jumps = relation.has("floor", "ceil", "piecewise", "indicator", "sign") or any(law_of(n).discrete for n in laws)
    givens = [given for given in spec.context.givens if name in given.free]
    # The target is kept apart, so that it is not taken for part of a tail.
    gap = call("shared", left) - call("shared", right)
    return choice((gap, Term("and", givens))), runtime.Solution(name, str(relation), suffices, jumps)


def _within(domain: Domain, bracket: tuple[float, float]) -> Domain:
    try:
        low, high = map(Fraction, bracket)
    except (TypeError, ValueError, OverflowError):
        raise InputError(f"a bracket is two finite numbers, as in (0, 10); got {bracket!r}") from None
    if domain.values:
        domain = replace(domain, values=tuple(value for value in domain.values if low <= value <= high))
    if domain.lower is None or low > domain.lower:
        domain = replace(domain, lower=low, lower_open=False)
    if domain.upper is None or high < domain.upper:
        domain = replace(domain, upper=high, upper_open=False)
    if domain.values == () or not (domain.lower or 0) < (domain.upper or 0):
        raise InputError(f"the bracket {bracket} must run upwards, and meet the domain of the unknown")
    return domain


def _close(a: Term, b: Term, floor: int = 0) -> Term:
    """Equal to nine digits."""
    return call("le", call("abs", a - b), Fraction(1, 10**9) * plus(call("abs", a), call("abs", b), floor))


def _put_in(terms: list[Term], symbol: str, value: Term) -> list[Term]:
    return [substitute(term, {symbol: value}) for term in terms]


def _proved_cases(
    formula: Term, result: Term, symbol: str, wanted: list[Term], context: Context
) -> list[tuple[Term, list[Term]]]:
    """Solutions with what each needs. One is listed only if it may hold where those before it do not."""
    cases: list[tuple[Term, list[Term]]] = []
    for solution, premises in islice(_solutions(formula, result, symbol), _MOST_TRIED):
        back, *demands = _put_in([formula, *wanted], symbol, solution)
        scope = _verified(back, result, solution, premises, demands, context)
        if scope is not None and not any(attempt(lambda p: all(map(p.proves, known)), scope) for _, known in cases):  # noqa: B023
            cases.append((solution, [given for given in scope.givens if given not in context.givens]))
        if cases and not set(cases[0][1]) & set(demands) and solution == cases[0][0]:
            break
    return cases


def _renamed(spec: KernelSpec, name: str, title: str, formula: Term, context: Context) -> KernelSpec:
    return replace(spec, name=name, title=title, formula=formula, context=context, claim="", label="", equation="")


def check_argument(spec: KernelSpec, symbol: str, *, single: bool = True) -> None:
    names = sorted(spec.formula.free if not single else {*spec.formula.free, *(v.name for v in spec.context.variables)})
    if symbol not in names:
        near = "".join(f" (did you mean {match}?)" for match in get_close_matches(str(symbol), names, 1))
        raise InputError(f"the formula has no symbol {symbol}{near}; it has {', '.join(names)}")
    if single and (spec.context[symbol].indices or spec.context[symbol].sort is not Sort.SCALAR):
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
    return [
        (found, ())
        for found in ([negative(value)] if op == "neg" else [] if others else record_of(op).solutions(value)[:2])
    ]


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
