"""What the givens leave open, filled in: a law for each variable that has none, a coupling, and short lengths."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace
from fractions import Fraction
from itertools import combinations, permutations

from symderiv.algebra.context import Context, Sort, Variable
from symderiv.algebra.domain import POSITIVE, REAL, Domain
from symderiv.algebra.operators import SERIES, STATISTICAL
from symderiv.algebra.term import ONE, ZERO, Term, call, infinity, num, sym
from symderiv.laws import AUTHORED, law, law_of
from symderiv.provers.distributions.isolation import inverse
from symderiv.provers.distributions.model import DRAWN, Model
from symderiv.provers.distributions.networks import Network
from symderiv.provers.distributions.supports import declarations
from symderiv.provers.moments.premises import unquantified
from symderiv.provers.outcomes import lasting_givens
from symderiv.provers.prover import Prover
from symderiv.provers.randomness import DECLARATIONS, speaks_of_chance

_CHANCE = Domain.parse("(0, 1)")
_CORRELATION = Domain.parse("(-1, 1)")
_LENGTHS = (2, 1, 3)


def networks(relation: Term, prover: Prover) -> Iterator[Network]:
    """The plainest first: variables that are independent but for their declared parents."""
    context = prover.context
    whole = Term("and", (relation, *context.givens))
    if any(context[name].sort in (Sort.SET, Sort.MATRIX) for name in whole.free):
        return
    stated = Network(relation, context.variables, tuple(lasting_givens(context)))
    network = _with_all_laws(stated, Model.of(prover), "Normal")
    for joint in (network, *_couplings(network, prover), *_correlations(network)):
        yield joint
        yield from _short(joint)
    yield from _tilted(network, prover)
    if relation.has("distributed") and (other := _with_all_laws(stated, Model.of(prover), "Laplace")) != network:
        yield other


def _with_all_laws(network: Network, model: Model, real: str) -> Network:
    """`real` names the law of a variable whose domain is the whole line."""
    context, whole = model.context, Term("and", (network.relation, *network.givens))
    stated = {v.value for body, _ in declarations(context) for v in model.variables(body.args[0])}
    names = sorted((whole.free & context.random_names) - stated - model.premises.definitions.keys())
    for name in names:
        indices = [sym(f"j{place or ''}") for place in range(context[name].indices)]
        head = Term("idx", indices, name) if indices else sym(name)
        statement, parameters = _statement(head, context[name].domain, network.givens, real)
        if statement is not None:
            shown = (*network.shown, (head, statement.args[1]))
            for index in indices:
                statement = call("forall", statement, index)
            network = Network(network.relation, (*network.variables, *parameters), (*network.givens, statement), shown)
    return network


def _statement(head: Term, domain: Domain, givens: tuple[Term, ...], real: str) -> tuple[Term | None, list[Variable]]:
    """A law that lies in the domain, with new parameters; or the conditional moments that the givens state."""
    stated = {
        g.args[0].op: g for g in givens if g.op == "eq" and g.args[0].has("condition") and _is_of(g.args[0], head)
    }
    is_free = any(
        given.has(*STATISTICAL) and head.value in given.free for given in givens if not given.has(*DECLARATIONS)
    )
    a, b = (sym(f"{role} of {head.value}") for role in ("first", "second"))
    mean = stated.get("E") or stated.get("P")
    bar = mean.args[0].args[1:] if mean else ()
    if domain.integer and (domain.lower, domain.upper) == (0, 1):
        return call("distributed", head, law("Bernoulli", mean.args[1] if mean else a), *bar), [
            Variable(a.value, _CHANCE)
        ]
    if domain == REAL:
        variance = stated["Var"].args[1] if mean and "Var" in stated else b if is_free else ONE
        spread = variance if real == "Normal" else call("sqrt", variance / 2)
        named = law(real, mean.args[1] if mean else a, spread)
        return call("distributed", head, named, *bar), [Variable(a.value), Variable(b.value, POSITIVE)]
    positive = [Variable(a.value, POSITIVE), Variable(b.value, POSITIVE)]
    if domain.lower is None or (domain.integer and domain.lower != 0):
        return None, []
    if domain.upper is not None:
        named = law("Binomial", domain.upper, a) if domain.integer else law("Uniform", domain.lower, domain.upper)
        return call("distributed", head, named), [Variable(a.value, _CHANCE)]
    named = law("Poisson", a) if domain.integer else law("Gamma", a, b) if is_free else law("Exponential", a)
    return call("distributed", head - domain.lower if domain.lower > 0 else head, named), positive


def _is_of(average: Term, head: Term) -> bool:
    return average.op in ("E", "Var", "P") and average.args[0] in (head, call("eq", head, 1))


def _couplings(network: Network, prover: Prover) -> Iterator[Network]:
    """One variable as a copy of another with the same law, or as an increasing function of it."""
    stated = [(given, *unquantified(given)) for given in network.givens if unquantified(given)[0].op == "distributed"]
    plain = [(given, body) for given, body, _ in stated if body.args[0].op == "sym"]
    for (_, first), (given, second) in combinations(plain, 2):
        (x, ours), (y, theirs) = first.args[:2], second.args[:2]
        if (
            x == y
            or first.args[2:] != second.args[2:]
            or (ours.value, len(ours.args)) != (theirs.value, len(theirs.args))
        ):
            continue
        rest = replace(network, givens=tuple(other for other in network.givens if other != given))
        rest = replace(rest, shown=tuple(pair for pair in rest.shown if pair[0] != y))
        value, same = x, [call("eq", a, b) for a, b in zip(ours.args, theirs.args, strict=True) if a != b]
        standard, onto = law_of(ours).standard, law_of(theirs).standard
        if same and standard and onto and (z := inverse(standard[1](DRAWN), DRAWN, x, Model.of(prover).scope())):
            value, same = onto[1](z), []
        if same and ours.value in AUTHORED:
            continue
        facts = (*same, *prover.context[y.value].domain.conditions(y), *law_of(theirs).requires)
        if prover.context[y.value].domain.integer <= law_of(ours).discrete:
            yield replace(rest, givens=(*rest.givens, *facts)).rewritten({y.value: value}, (y, value))
    for given, body, indices in stated:
        head = body.args[0]
        is_alike = head.op == "idx" and indices and Term("and", body.args[1:]).free.isdisjoint(indices)
        if is_alike and not any(g.has("iid", "independent") and head.value in g.free for g in network.givens):
            yield _all_alike(network, given, body)


def _correlations(network: Network) -> Iterator[Network]:
    """Two normal variables as a bivariate normal pair, whose margins are the same."""
    normal = [g for g in network.givens if g.op == "distributed" and g.args[0].op == "sym" and not g.args[2:]]
    for first, second in combinations([given for given in normal if given.args[1].value == "Normal"], 2):
        (x, ours), (y, theirs), rho = first.args, second.args, sym("a correlation")
        mean = theirs.args[0] + rho * call("sqrt", theirs.args[1] / ours.args[1]) * (x - ours.args[0])
        given = call("distributed", y, law("Normal", mean, theirs.args[1] * (1 - rho**2)), call("condition", x))
        givens = (*(other for other in network.givens if other != second), given)
        shown = (*network.shown, (call("Cov", x, y), rho * call("sqrt", ours.args[1] * theirs.args[1])))
        yield Network(network.relation, (*network.variables, Variable(rho.value, _CORRELATION)), givens, shown)


def _tilted(network: Network, root: Prover) -> Iterator[Network]:
    """Two or three variables that are likelier to fall on the same side of their thresholds."""
    model = Model.of(network.prover(root))
    named = [
        node for node in model.without_defined(network.relation).walk() if node.op == "sym" and model.variables(node)
    ]
    tilts = {}
    for x in model.ancestors(*named):
        if x.op == "sym" and len(own := model.statements(x)) == 1 and own[0].law and own[0].law.value not in AUTHORED:
            record, half = law_of(own[0].law), num(Fraction(1, 2))
            if record.quantile and not record.discrete:
                middle = own[0].law.args[0] if infinity(record.lower) else record.quantile(half)
                tilts[x] = call("indicator", call("le", x, middle)) - half
            else:
                threshold = ZERO if record.discrete or infinity(record.lower) else half
                tilts[x] = call("indicator", call("le", x, threshold)) - call("cdf", own[0].law, threshold)
    for group in (group for count in (2, 3) for group in combinations(tilts, count)):
        if not any(other in model.ancestors(x) for x, other in permutations(group, 2)):
            yield replace(network, tilts=tuple((x, tilts[x]) for x in group))


def _all_alike(network: Network, given: Term, body: Term) -> Network:
    head = body.args[0]
    first = head.with_args(ONE for _ in head.args)

    def alike(term: Term) -> Term:
        return term.rewrite(lambda node: first if node.op == "idx" and node.value == head.value else node)

    givens = tuple(other if other == given else alike(other) for other in network.givens)
    return Network(alike(network.relation), network.variables, givens, (*network.shown, (head, first)))


def _short(network: Network) -> Iterator[Network]:
    """With a small number for each symbol that counts random terms."""
    context, whole = Context(network.variables), Term("and", (network.relation, *network.givens))
    ranges = [node for node in whole.walk() if node.op in SERIES and speaks_of_chance(node, context)]
    moving = {variable.value for node in whole.walk() for variable in node.variables}
    names = sorted({name for node in ranges for name in node.args[3].free} & whole.free - moving - context.random_names)
    for length in _LENGTHS if names else ():
        values = {name: max(length, context[name].domain.lower or 0) for name in names}
        if all(value in context[name].domain and not context[name].indices for name, value in values.items()):
            rule = {name: num(value) for name, value in values.items()}
            yield network.rewritten(rule, *((sym(name), value) for name, value in rule.items()))
