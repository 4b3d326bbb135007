"""Ways to restate a claim as simpler ones.

Sound because the cases of each way cover the context, and in each case the new relation means what the old one does.
"""

from collections.abc import Iterator
from dataclasses import replace
from fractions import Fraction

from symderiv.algebra.arithmetic import folded, negative, over, rational
from symderiv.algebra.context import Context, Sort, Variable
from symderiv.algebra.domain import INTEGER
from symderiv.algebra.operators import NONLOCAL, OVER_DOMAIN, RELATIONS
from symderiv.algebra.substitution import names_in, replaced, substitute
from symderiv.algebra.term import ZERO, Term, call, conjuncts, fresh, num, sym
from symderiv.functions import record_of
from symderiv.functions.derivative import derivative, smoothness
from symderiv.provers.integrality import is_integer
from symderiv.provers.logic import negation
from symderiv.provers.prover import Prover
from symderiv.provers.search.values import narrowed

Case = tuple[Term, Context]
_MOST_VALUES = 40
# Within these a symbol moves or is averaged over, so what holds at the point does not reach inside.


def restatements(relation: Term, prover: Prover) -> Iterator[tuple[str, list[Case]]]:
    """Each way, with its name."""
    context = prover.context
    names = _fixed_scalars(relation, context)
    if case := _solved_given(relation, names, prover):
        yield "", [case]
    for name in (name for name in names if name in relation.free):
        if values := _finite_values(name, context):
            yield f"each value of {name}", [_put(relation, context, name, num(value)) for value in values]
            return
    if cases := _branches(relation, names, prover):
        yield "cases", cases
    if cases := _at_kink(relation, names, prover):
        yield "a kink apart", cases
    for name in (name for name in names if name in relation.free):
        for value, rest in _special_values(name, relation, context):
            yield f"{name} = {value} apart", [_put(relation, context, name, num(value)), (relation, rest)]
    for name in (name for name in names if context[name].domain.integer and _alternates(relation, name)):
        half = fresh("half", context.names | names_in(relation, *context.givens))
        wider = context.declaring(Variable(half.value, INTEGER))
        yield f"{name} even and odd", [_put(relation, wider, name, 2 * half + rest) for rest in (0, 1)]


def _alternates(relation: Term, name: str) -> bool:
    """Does the integer stand in an angle, in a power of -1, or in a half that is rounded?"""
    return not name.startswith("half") and any(
        name in node.free & relation.free
        and (node.op in ("sin", "cos", "floor", "ceil") or (node.op == "pow" and rational(node.args[0]) == -1))
        for node in relation.walk()
    )


def _fixed_scalars(relation: Term, context: Context) -> list[str]:
    """Scalars that neither go to a limit nor stand in a given that steers one."""
    whole = Term("and", (relation, *context.givens))
    moving = {node.variables[0].value for node in whole.walk() if node.op in (*OVER_DOMAIN, "order")}
    symbols = {node.value for node in whole.walk() if node.op == "sym"} & whole.free
    return sorted(name for name in symbols - moving if context[name].sort is Sort.SCALAR and not context[name].indices)


def _put(relation: Term, context: Context, name: str, value: Term, without: Term | None = None) -> Case:
    domain = () if value.op == "num" and value.value in context[name].domain else context[name].domain.conditions(value)
    givens = [substitute(given, {name: value}) for given in context.givens if given != without]
    return substitute(relation, {name: value}), Context(context.variables, (*givens, *domain))


def _solved_given(relation: Term, names: list[str], prover: Prover) -> Case | None:
    """Eliminate a symbol in which an equality given is linear."""
    context = prover.context
    equalities = [given for given in context.givens if given.op == "eq" and not given.has("limit")]
    options = [(given, name) for given in equalities for name in names if name in given.free & relation.free]
    for given, name in sorted(options, key=lambda pair: sym(pair[1]) not in pair[0].args):
        if relation.has(*OVER_DOMAIN, "order") and not given.free <= set(names):
            continue
        value = _solution(given, name, prover)
        if value is not None and (not context[name].domain.integer or is_integer(value, prover)):
            return _put(relation, context, name, value, without=given)
    return None


def _solution(given: Term, name: str, prover: Prover) -> Term | None:
    for side, other in (given.args, given.args[::-1]):
        if side == sym(name) and name not in other.free:
            return other
    gap = given.args[0] - given.args[1]
    slope = derivative(gap, name) if _is_linear(gap, name) else None
    if slope is None or not prover.quickly(call("ne", slope, 0)):
        return None
    return negative(over(folded(substitute(gap, {name: ZERO})), slope))


def _is_linear(term: Term, name: str) -> bool:
    moving = [arg for arg in term.args if name in arg.free]
    allowed = term.op in ("add", "neg") or (len(moving) == 1 and term.op == "mul")
    allowed = allowed or (term.op == "div" and name not in term.args[1].free)
    return term.op == "sym" or (allowed and all(_is_linear(arg, name) for arg in moving))


def _finite_values(name: str, context: Context) -> list[Fraction]:
    domain = narrowed(context[name].domain, sym(name), context.givens)
    if domain.values is not None:
        return list(domain.values)
    if not domain.integer or domain.lower is None or domain.upper is None or domain.upper - domain.lower > _MOST_VALUES:
        return []
    return [Fraction(value) for value in range(int(domain.lower), int(domain.upper) + 1) if value in domain]


def _special_values(name: str, relation: Term, context: Context) -> Iterator[tuple[Fraction, Context]]:
    """The closed ends of a domain, each with the context that is left without it."""
    variable = context[name]
    domain, step = variable.domain, int(variable.domain.integer)
    # A count that starts above 1 is special there only if the base of a power may vanish.
    in_base = any(node.op == "pow" and name in node.args[0].free & node.args[1].free for node in relation.walk())
    if domain.lower is not None and not domain.lower_open and (not domain.integer or domain.lower <= 1 or in_base):
        rest = replace(domain, lower=domain.lower + step, lower_open=not step)
        if domain.lower in domain and domain.lower != domain.upper:
            yield domain.lower, context.declaring(replace(variable, domain=rest))
    if domain.upper is not None and domain.upper in domain and not step and domain.lower != domain.upper:
        yield domain.upper, context.declaring(replace(variable, domain=replace(domain, upper_open=True)))


def _branches(relation: Term, names: list[str], prover: Prover) -> list[Case]:
    """The cases of the innermost abs, sign, min, max or piecewise term."""
    for node in _exposed(relation):
        fixed = node.free <= set(names) and not node.has(*NONLOCAL)
        options = _options(node) if node.free and fixed else []
        if options and prover.defined(node):
            return [
                (
                    replaced(relation, {node: value}, lambda part: part.op not in NONLOCAL),
                    prover.context.assuming(*tests),
                )
                for value, tests in options
            ]
    return []


def _at_kink(relation: Term, names: list[str], prover: Prover) -> list[Case]:
    """Off the first kink under a derivative, and on it."""
    slopes = (node for node in relation.walk() if node.op == "diff")
    for smooth in (condition for node in slopes for condition in smoothness(node.args[0], node.args[1].value)):
        pointwise = smooth.op == "ne" and smooth.free <= set(names) and not smooth.has(*NONLOCAL)
        if pointwise and prover.defined(smooth) and not (prover.quickly(smooth) or prover.quickly(negation(smooth))):
            return [(relation, prover.context.assuming(test)) for test in (smooth, negation(smooth))]
    return []


def _options(node: Term) -> list[tuple[Term, tuple[Term, ...]]]:
    op, args = node.op, node.args
    if branches := record_of(op).branches:
        (value, tests), *others = branches(*args)
        is_pair = len(others) == len(tests) == 1  # then the second case may leave out the first
        return [(value, tests), *([(others[0][0], (negation(tests[0]),))] if is_pair else others)]
    if op == "piecewise":
        tests = args[1::2]
        earlier = [conjuncts(Term("and", [*map(negation, tests[:k]), test])) for k, test in enumerate(tests)]
        return list(zip(args[::2], earlier, strict=True))
    return []


def _exposed(term: Term) -> Iterator[Term]:
    """Subterms, innermost first, that are evaluated at the point itself."""
    if term.op not in NONLOCAL:
        for arg in term.args:
            yield from _exposed(arg)
        if term.op not in RELATIONS:
            yield term
