"""The derivative of an objective as a product, with the variable taken out of its sums over data.

Sound because each form is equal to the last, but for a positive factor: a positive term rises with its logarithm.
"""

from contextlib import suppress
from fractions import Fraction

from symderiv.algebra.operators import SERIES
from symderiv.algebra.substitution import substitute
from symderiv.algebra.term import Term, call, sym
from symderiv.provers.calculus.cases import Beyond
from symderiv.provers.calculus.derivatives import slope
from symderiv.provers.identities import writing
from symderiv.provers.identities.form import Form
from symderiv.provers.identities.normal_form import factors, settled
from symderiv.provers.identities.ratio import NoNormalForm
from symderiv.provers.identities.rewrites import ALL
from symderiv.provers.inequalities.logarithms import logarithm
from symderiv.provers.prover import Prover

Factors = tuple[Fraction, list[tuple[Term, int]]]
_INDEX = sym("#index")


def score(objective: Term, name: str, inside: Prover) -> Term:
    """A term with the sign of the derivative, once the objective is proved smooth. Raises `Beyond` if it is not."""
    is_product = objective.op in ("mul", "div", "product", "pow", "exp") and objective.has("product", "pow", "exp")
    if is_product and inside.quickly(call("gt", objective, 0)):
        objective = logarithm(objective, inside)
    if (found := slope(objective, name, inside)) is None:
        raise Beyond
    return found


def separated_factors(term: Term, name: str, inside: Prover) -> list[Factors]:
    """Factorisations of a term, those with the fewest factors that hold the variable more than once coming first."""
    parts = _kept_whole(term, name, inside)
    found = [] if term.has(*SERIES) else [factors(term, inside)]
    with suppress(NoNormalForm):
        constant, pieces = writing.factored(settled(Form(inside, ALL), _hidden(term, parts)))
        found.append((constant, [(_shown(piece, parts), count) for piece, count in pieces]))
    return sorted(found, key=lambda pair: sum(writing.size(part) for part, _ in pair[1] if name in part.free))


def _kept_whole(term: Term, name: str, prover: Prover) -> dict[Term, str]:
    """Differences in the data, such as y[j] - mu, that the author squares or sums in a given, each with a name."""
    found = []
    for source in (term, *prover.context.givens):
        for node in (node for node in source.walk() if node.op == "sum"):
            body, index = node.args[:2]
            bases = (
                part.args[0] if part.op == "pow" else part for part in body.walk() if part.op == "pow" or source != term
            )
            found += [
                substitute(base, {index.value: _INDEX})
                for base in bases
                if base.op == "add" and index.value in base.free and name not in base.free
                if base.free - index.free <= source.free
            ]
    return {part: f"#data {place}" for place, part in enumerate(dict.fromkeys(found))}


def _hidden(term: Term, parts: dict[Term, str]) -> Term:
    def hide(node: Term) -> Term:
        if node.op != "sum":
            return node
        body, index, *ends = node.args
        members = {substitute(part, {_INDEX.value: index}): Term("idx", [index], name) for part, name in parts.items()}
        return node.with_args([body.rewrite(lambda part: members.get(part, part)), index, *ends])

    return term.rewrite(hide) if parts else term


def _shown(term: Term, parts: dict[Term, str]) -> Term:
    rules = {name: part for part, name in parts.items()}

    def show(node: Term) -> Term:
        is_hidden = node.op == "idx" and node.value in rules
        return substitute(rules[node.value], {_INDEX.value: node.args[0]}) if is_hidden else node

    return term.rewrite(show)
