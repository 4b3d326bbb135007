"""What a statistician writes next, with moments and probabilities."""

from itertools import combinations_with_replacement, product

from symderiv.algebra.arithmetic import folded, plus, power, times
from symderiv.algebra.context import Context
from symderiv.algebra.operators import LOGICAL, MOMENTS, RELATIONS, operator
from symderiv.algebra.shapes import has_matrices
from symderiv.algebra.substitution import substitute
from symderiv.algebra.term import ONE, ZERO, Term, call, fresh
from symderiv.provers.deriving.calculus_moves import integrated
from symderiv.provers.deriving.move import Move, about, is_random, linear_parts, statements
from symderiv.provers.deriving.textbook import shortened
from symderiv.provers.prover import Prover

_MOST_PARTS = 6


def model(node: Term, prover: Prover) -> Move | None:
    """A random variable that an equation gives in terms of others."""
    if node.op not in ("sym", "idx") or node.value not in prover.context.random_names:
        return None
    for given, body in about([node.value], prover.context, "eq"):
        head, formula = body.args
        if node.value not in formula.free and all(index.op == "sym" for index in head.args):
            indices = {index.value: value for index, value in zip(head.args, node.args, strict=False)}
            return Move(substitute(formula, indices), "substituting", (given,))
    return None


def partial_moment(node: Term, prover: Prover) -> Move | None:
    terms, how = _parts(node)
    if node.op not in ("Var", "Cov") or not how or how[0].op != "projection" or not _is_open(node, prover):
        return None
    first, *rest = how[0].args
    inner = [how[0].with_args(rest)] if rest else []
    shared = [call("Cov", term, first, *inner) for term in terms]
    explained = (shared[0] ** 2 if node.op == "Var" else shared[0] * shared[1]) / call("Var", first, *inner)
    return Move(call(node.op, *terms, *inner) - explained, "the residual of a linear projection")


def iterated(node: Term, prover: Prover) -> Move | None:
    """Condition on what a variable's law is given in terms of."""
    terms, how = _parts(node)
    laws = [body for _, body in about(node.free, prover.context, "distributed") if len(body.args) > 2]
    if not terms or how or not laws or any(term.has("condition") for term in terms):
        return None
    on = laws[-1].args[2]
    inner, means = call(node.op, *terms, on), [term if term in on.args else call("E", term, on) for term in terms]
    if node.op in ("E", "P"):
        return Move(call("E", inner), "iterated expectation" if node.op == "E" else "the law of total probability")
    law = "variance" if node.op == "Var" else "covariance"
    within = ZERO if {*terms} & {*on.args} else call("E", inner)
    return Move(within + call(node.op, *means), f"the law of total {law}")


def over_cases(node: Term, prover: Prover) -> Move | None:
    """Split by a variable with two values, on which a given conditions."""
    if node.op not in ("E", "P") or len(node.args) > 1 or not _is_open(node, prover):
        return None
    events = (
        event
        for given in prover.context.givens
        for part in given.walk()
        if part.op == "condition"
        for event in part.args
    )
    for variable in dict.fromkeys(event.args[0] for event in events if event.op == "eq" and event.args[0].op == "sym"):
        values = prover.context[variable.value].domain.values or ()
        if len(values) == 2 and variable.value not in node.free:
            cases = [call("eq", variable, value) for value in values[::-1]]
            parts = (call(node.op, node.args[0], call("condition", case)) * call("P", case) for case in cases)
            return Move(plus(*parts), "the law of total probability" if node.op == "P" else "iterated expectation")
    return None


def comparison(node: Term, prover: Prover) -> Move | None:
    """The probability that a variable with a law lies below, or above, something independent of it."""
    if node.op != "P" or len(node.args) > 1 or node.args[0].op not in ("lt", "le", "gt", "ge"):
        return None
    variable, bound = node.args[0].args
    for given, body in about([variable.value], prover.context, "distributed"):
        if len(body.args) == 2:
            below = call("cdf", body.args[1], bound)
            chance = below if node.args[0].op[0] == "l" else 1 - below
            if is_random(bound, prover.context):
                return Move(call("E", chance), f"conditioning on `{bound}`", (given,))
            return Move(chance, "", (given,))
    return None


def conditional_law(node: Term, prover: Prover) -> Move | None:
    """The probability of one value, given just what the variable's law is stated in."""
    event = node.args[0] if node.op == "P" else node
    for given, body in about(event.args[0].free if event.op == "eq" else (), prover.context, "distributed"):
        if node.op == "P" and body.args[0] == event.args[0] and body.args[2:] == node.args[1:]:
            return Move(call("pdf", body.args[1], event.args[1]), "", (given,))
    return None


def bayes(node: Term, prover: Prover) -> Move | None:
    """A mean given the value of a variable whose own law is conditional."""
    terms, how = _parts(node)
    on = how[0].args if how and node.op == "E" else ()
    if len(on) != 1 or on[0].op not in ("eq", "sym"):
        return None
    observed, value = on[0].args or (on[0], on[0])
    for given, body in about([observed.value], prover.context, "distributed"):
        if len(body.args) < 3 or not body.args[2].free & terms[0].free:
            continue
        likelihood = call("pdf", body.args[1], value)
        if on[0].op == "eq":
            return Move(call("E", terms[0] * likelihood) / call("E", likelihood), "Bayes' rule", (given,))
        for prior, stated in about(body.args[2].free, prover.context, "distributed"):
            above, below = (integrated(part, stated, prover) for part in (terms[0] * likelihood, likelihood))
            return Move(above / below, "Bayes' rule", (given, prior))
    return None


def given_an_event(node: Term, prover: Prover) -> Move | None:
    terms, how = _parts(node)
    if node.op not in ("E", "P") or not how or any(part.op not in LOGICAL for part in how[0].args):
        return None
    event = how[0].args[0] if len(how[0].args) == 1 else Term("and", how[0].args)
    if not _is_open(node, prover) or any(how[0] in given.walk() for given in prover.context.givens):
        return None
    if node.op == "P":
        return Move(call("P", call("and", terms[0], event)) / call("P", event), "conditional probability")
    return Move(call("E", terms[0] * call("indicator", event)) / call("P", event), "conditioning on an event")


def linearity(node: Term, prover: Prover) -> Move | None:
    terms, how = _parts(node)
    if node.op not in MOMENTS or has_matrices(node, prover.context) or node.has("diff", "pdf"):
        return None
    sides = [_combination(term, prover) for term in terms]
    if (
        all(side == [(ONE, term)] for side, term in zip(sides, terms, strict=True))
        or len(max(sides, key=len)) > _MOST_PARTS
    ):
        return None
    if node.op == "E":
        means = (weight if part == ONE else times(weight, call("E", part, *how)) for weight, part in sides[0])
        return Move(plus(*means), "linearity of expectation")
    sides = [[pair for pair in side if pair[1] != ONE] for side in sides]
    pairs = combinations_with_replacement(sides[0], 2) if node.op == "Var" else product(*sides)
    summands = []
    for (a, x), (b, y) in sorted(pairs, key=lambda pair: pair[0][1] != pair[1][1]):
        weight = shortened(times(2 if node.op == "Var" and x != y else 1, a, b), prover)
        summands.append(times(weight, call("Var", x, *how) if x == y else call("Cov", x, y, *how)))
    return Move(plus(*summands), "bilinearity of covariance")


def uncorrelated_sum(node: Term, prover: Prover) -> Move | None:
    if node.op != "Var" or node.args[0].op != "sum":
        return None
    body, *range_ = node.args[0].args
    return Move(call("sum", call("Var", body, *node.args[1:]), *range_), "the terms are uncorrelated")


def moment_of_sum(node: Term, prover: Prover) -> Move | None:
    terms, how = _parts(node)
    if node.op not in MOMENTS or not any(term.op == "sum" for term in terms):
        return None
    if node.op == "E":
        return Move(call("sum", call("E", terms[0].args[0], *how), *terms[0].args[1:]), "linearity of expectation")
    bodies, ranges = [], list[tuple[Term, ...]]()
    taken = {*prover.context.names, *(part.value for part in node.walk() if part.op == "sym")}
    for term in (terms[0], terms[-1]):
        if term.op == "sum":
            index = fresh("l" if "k" in taken else "k", taken) if ranges else term.args[1]
            ranges.append((index, *term.args[2:]))
            term = substitute(term.args[0], {term.args[1].value: index})
        bodies.append(term)
    total = call("Cov", *bodies, *how)
    for range_ in reversed(ranges):
        total = call("sum", total, *range_)
    return Move(total, "bilinearity of covariance")


def raw_moments(node: Term, prover: Prover) -> Move | None:
    """A variance or covariance in terms of means, unless it is stated or is one of plain variables with no law."""
    terms, how = _parts(node)
    if node.op not in ("Var", "Cov") or has_matrices(node, prover.context) or not _is_open(node, prover):
        return None
    on_event = bool(how) and any(part.op in LOGICAL for part in how[0].args)
    if all(term.op in ("sym", "idx") for term in terms) and not on_event or node.has("sum", "projection"):
        return None
    means = [call("E", term, *how) for term in terms]
    if node.op == "Var":
        return Move(call("E", power(terms[0], 2), *how) - means[0] ** 2, "in terms of means")
    return Move(call("E", shortened(times(*terms), prover), *how) - times(*means), "in terms of means")


def definition_of_variance(node: Term, prover: Prover) -> Move | None:
    if node.op != "Var" or node.has("sum") or has_matrices(node, prover.context) or not _is_open(node, prover):
        return None
    mean, square = (call("E", term, *node.args[1:]) for term in (node.args[0], node.args[0] ** 2))
    return Move(square - mean**2, "in terms of means")


def independence(node: Term, prover: Prover) -> Move | None:
    givens = tuple(given for given, body in statements(prover.context, "independent") if len(body.free & node.free) > 1)
    if node.op != "E" or not givens:
        return None
    groups: dict[frozenset[str], list[Term]] = {}
    for factor in _factors(node.args[0]):
        groups.setdefault(factor.free & prover.context.random_names, []).append(factor)
    means = [call("E", shortened(times(*group), prover), *node.args[1:]) for group in groups.values()]
    return Move(times(*means), "independence", givens) if len(means) > 1 else None


def standardising(node: Term, prover: Prover) -> Move | None:
    if node.op != "P" or len(node.args) > 1 or node.args[0].op not in RELATIONS or node.args[0].op in ("eq", "ne"):
        return None
    laws = [body.args[1].value for _, body in about(node.free, prover.context, "distributed")]
    if set(laws) - {"Normal"} or not (laws or any(statements(prover.context, "normal"))):
        return None
    larger, smaller = node.args[0].args[:: 1 if node.args[0].op[0] == "g" else -1]
    gap = folded(larger - smaller)
    return Move(call("Phi", call("E", gap) / call("sqrt", call("Var", gap))), "standardising a normal variable")


def _parts(node: Term) -> tuple[tuple[Term, ...], tuple[Term, ...]]:
    """The arguments of a moment or probability, and apart from them how it is conditioned."""
    if node.op not in (*MOMENTS, "P"):
        return (), ()
    return (node.args[:-1], node.args[-1:]) if operator(node.args[-1].op).part else (node.args, ())


def stating(node: Term, context: Context) -> Term | None:
    """The given that states this very quantity."""
    twin = node.with_args([node.args[1], node.args[0], *node.args[2:]]) if node.op == "Cov" else node

    def bare(term: Term) -> Term:
        return term.rewrite(lambda part: part.with_args(()) if part.op == "idx" else part)

    forms = {bare(node), bare(twin)}
    return next((given for given, body in statements(context, "eq") if forms & set(map(bare, body.args))), None)


def _is_open(node: Term, prover: Prover) -> bool:
    """Is there work to show: is it neither stated nor irreducible?"""
    return stating(node, prover.context) is None and prover.reduce(node) != node


def _combination(term: Term, prover: Prover) -> list[tuple[Term, Term]]:
    weights: dict[Term, list[Term]] = {}
    for weight, part in linear_parts(term, lambda part: is_random(part, prover.context)):
        weights.setdefault(part, []).append(weight)
    return [(shortened(plus(*parts), prover), part) for part, parts in weights.items()]


def _factors(term: Term) -> list[Term]:
    if term.op == "pow":
        return [power(factor, term.args[1]) for factor in _factors(term.args[0])]
    if term.op == "div":
        return [*_factors(term.args[0]), *(1 / factor for factor in _factors(term.args[1]))]
    return [factor for arg in term.args for factor in _factors(arg)] if term.op == "mul" else [term]
