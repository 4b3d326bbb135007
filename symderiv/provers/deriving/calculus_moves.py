"""What a statistician writes next, with densities, derivatives, integrals, optima and limits."""

from symderiv.algebra.arithmetic import folded, minus, negative, over, plus, times
from symderiv.algebra.context import Variable
from symderiv.algebra.domain import POSITIVE
from symderiv.algebra.operators import NONLOCAL, STATISTICAL
from symderiv.algebra.shapes import has_matrices
from symderiv.algebra.substitution import names_in, substitute
from symderiv.algebra.term import ONE, PI, ZERO, Term, call, fresh, infinity, sym
from symderiv.functions.derivative import derivative
from symderiv.laws import law_of
from symderiv.provers.deriving.layout import laid_out
from symderiv.provers.deriving.move import Move, about, linear_parts
from symderiv.provers.deriving.textbook import shortened
from symderiv.provers.identities import simplified
from symderiv.provers.prover import Prover


def density(node: Term, prover: Prover) -> Move | None:
    if node.op not in ("pdf", "cdf") or node.args[0].op != "law":
        return None
    formula = on_support(prover.reduce(node))
    what = "density" if node.op == "pdf" else "distribution function"
    return None if formula.has(node.op) else Move(folded(formula), f"the {node.args[0].value} {what}")


def on_support(formula: Term) -> Term:
    """The one case that is not 0."""
    cases = [case for case in formula.args[::2] if case != ZERO] if formula.op == "piecewise" else []
    return cases[0] if len(cases) == 1 else formula


def logarithms(node: Term, prover: Prover) -> Move | None:
    split = _logarithm(node.args[0]) if node.op == "log" else node
    return None if split == node else Move(split, "the rules for logarithms")


def differentiation(node: Term, prover: Prover) -> Move | None:
    if node.op != "diff" or node.args[0].has("diff", *STATISTICAL) or has_matrices(node, prover.context):
        return None
    slope = derivative(node.args[0], node.args[1].value)
    if slope is None:
        return None
    parts = slope.args if slope.op == "add" else [slope]
    return Move(plus(*(shortened(part, prover) for part in parts)), "differentiating")


def against_density(node: Term, prover: Prover) -> Move | None:
    """The mean of a function of one variable that has a law."""
    laws = about(node.free & prover.context.random_names, prover.context, "distributed")
    if node.op != "E" or len(node.args) > 1 or len(laws) != 1 or len(node.free & prover.context.random_names) != 1:
        return None
    (given, stated), body = laws[0], node.args[0]
    variable, law, *condition = stated.args
    is_power = variable in (body, body.args[0] if body.op == "pow" else None)
    if condition or body.has(*NONLOCAL) or variable.op != "sym" or is_power or has_matrices(stated, prover.context):
        return None
    return Move(integrated(body, stated, prover), "the definition of expectation", (given,))


def integrated(body: Term, distributed: Term, prover: Prover) -> Term:
    """The sum or integral of the body against the density of a variable."""
    variable, law = distributed.args[:2]
    record, point = law_of(law), fresh(variable.value.lower(), prover.context.names | names_in(body))
    weighted = times(substitute(body, {variable.value: point}), call("pdf", law, point))
    return call("sum" if record.discrete else "integral", weighted, point, record.lower, record.upper)


def constants_out(node: Term, prover: Prover) -> Move | None:
    if node.op not in ("sum", "integral") or node.args[0].has(*STATISTICAL) or has_matrices(node, prover.context):
        return None
    body, *range_ = node.args
    parts = linear_parts(body, lambda part: range_[0].value in part.free)
    if len(parts) == 1:
        parts = linear_parts(laid_out(simplified(body, prover)), lambda part: range_[0].value in part.free)[:2]
        parts = parts if len(parts) == 1 else [(ONE, body)]
    if parts[0][1] == body or (len(parts) > 1 and any(map(infinity, range_[1:]))):
        return None
    totals = (times(weight, call(node.op, part, *range_)) for weight, part in parts)
    return Move(plus(*totals), "taking out constants" if len(parts) == 1 else "term by term")


def rescaling(node: Term, prover: Prover) -> Move | None:
    """An integral over a half-line or the line, in a variable that stands only within one linear part."""
    if node.op != "integral" or not infinity(node.args[3]) or not (node.args[2] == ZERO or infinity(node.args[2])):
        return None
    body, variable, *ends = node.args
    new = fresh("u", prover.context.names | names_in(node))
    for part in body.walk():
        slope = derivative(part, variable.value) if part.args and variable.value in part.free else None
        if slope is not None and variable.value not in slope.free and (slope := shortened(slope, prover)).free:
            inner = body.rewrite(lambda one, part=part: new if one == part else one)  # type: ignore[misc]
            if variable.value not in inner.free:
                return Move(
                    shortened(over(call("integral", inner, new, *ends), slope), prover),
                    f"substituting `{new} = {part}`",
                )
    return None


def log_likelihood(node: Term, prover: Prover) -> Move | None:
    if node.op != "argmax" or node.args[0].op not in ("mul", "div", "product", "pow", "exp"):
        return None
    return Move(node.with_args([_logarithm(node.args[0]), node.args[1]]), "the logarithm is increasing")


def without_constants(node: Term, prover: Prover) -> Move | None:
    if node.op not in ("argmax", "argmin") or node.args[0].has(*STATISTICAL) or has_matrices(node, prover.context):
        return None
    body, variable = node.args
    weights: dict[Term, list[Term]] = {}
    for weight, part in _multiplied_out(body, variable.value):
        if variable.value in (part := shortened(part, prover)).free:
            weights.setdefault(part, []).append(weight)
    kept = plus(*(times(shortened(plus(*parts), prover), part) for part, parts in weights.items()))
    return Move(node.with_args([kept, variable]), f"collecting the terms in `{variable}`")


def limit_of_power(node: Term, prover: Prover) -> Move | None:
    body = node.args[0] if node.op == "limit" else node
    if node.op != "limit" or body.op != "pow" or node.args[1].value not in body.args[1].free:
        return None
    exponent = shortened(body.args[1] * call("log", body.args[0]), prover)
    return Move(call("exp", node.with_args([exponent, *node.args[1:]])), "taking logarithms")


def lhopital(node: Term, prover: Prover) -> Move | None:
    if node.op != "limit" or node.args[0].op != "div" or node.args[0].has(*NONLOCAL):
        return None
    ends = [prover.reduce(node.with_args([side, *node.args[1:]])) for side in node.args[0].args]
    top, bottom = (derivative(side, node.args[1].value) for side in node.args[0].args)
    if top is None or bottom is None or not (ends == [ZERO, ZERO] or all(map(infinity, ends))):
        return None
    return Move(node.with_args([shortened(top / bottom, prover), *node.args[1:]]), "L'Hôpital's rule")


def large_sample(node: Term, prover: Prover) -> Move | None:
    """The statistic as a function of means: at the expectations for `plim`, and its linear part for `avar`."""
    if node.op not in ("plim", "avar"):
        return None
    count, members = node.args[1], dict[str, Term]()

    def averaged(part: Term) -> Term:
        if part.op != "sum" or part.args[3] != count:
            return part
        name = f"mean {len(members)}"
        members[name] = substitute(part.args[0], {part.args[1].value: ONE})
        return count * sym(name)

    statistic = node.args[0].rewrite(averaged)
    plain = prover.under(declare=[Variable(name, POSITIVE) for name in members])
    statistic = shortened(statistic, plain)
    if count.value in statistic.free:
        statistic = shortened(substitute(statistic, {count.value: ONE}), plain)
    means: dict[str, Term] = {}
    for name, member in members.items():
        members[name] = substitute(member, means)
        means[name] = call("E", members[name])
    if node.op == "plim":
        return Move(substitute(statistic, means), "the law of large numbers")
    values = {name: prover.reduce(mean) for name, mean in means.items()}
    slopes = [shortened(substitute(derivative(statistic, name) or ZERO, values), prover) for name in members]
    influence = plus(*map(times, slopes, members.values()))
    return Move(call("Var", influence), "the central limit theorem and the delta method")


def _logarithm(term: Term) -> Term:
    op, args = term.op, term.args
    if op == "mul":
        return plus(*map(_logarithm, args))
    if op == "div":
        return minus(_logarithm(args[0]), _logarithm(args[1]))
    if op in ("pow", "sqrt"):
        return times(args[1], _logarithm(args[0])) if op == "pow" else _logarithm(args[0]) / 2
    if op == "product":
        return call("sum", _logarithm(args[0]), *args[1:])
    if op == "phi":
        return negative(args[0] ** 2 / 2) - call("log", 2 * PI) / 2
    return args[0] if op == "exp" else ZERO if term == ONE else call("log", term)


def _multiplied_out(term: Term, name: str) -> list[tuple[Term, Term]]:
    pairs = []
    for weight, part in linear_parts(term, lambda one: name in one.free):
        products = [(weight, ONE)]
        for place, factor in enumerate(part.args if part.op in ("mul", "div") else ()):
            inner = [(ONE, 1 / factor)] if part.op == "div" and place else _multiplied_out(factor, name)
            products = [(times(a, b), times(x, y)) for a, x in products for b, y in inner]
        pairs += products if part.op in ("mul", "div") else [(weight, part)]
    return pairs
