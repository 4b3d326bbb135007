"""The sizes and the kinds of law at which to try a claim, simplest first."""

from collections.abc import Iterator
from dataclasses import replace
from itertools import combinations, islice, product

from symderiv.algebra.context import Context
from symderiv.algebra.domain import REAL
from symderiv.algebra.operators import SERIES
from symderiv.algebra.shapes import SIZED, has_matrices
from symderiv.algebra.term import ONE, Term, num
from symderiv.evaluation import holds_at
from symderiv.provers.matrices.definitions import Definition, definitions_in
from symderiv.provers.matrices.examples.model import Design, Plan
from symderiv.provers.moments.premises import iid_families, independent_family, unquantified
from symderiv.provers.outcomes import almost_surely

_MOST_CASES = 27
_LARGEST = 4


def plan_for(context: Context) -> Plan:
    laws, independent = {}, set[frozenset[str]]()
    for given in context.givens:
        body, bound = unquantified(given)
        head = body.args[0] if body.op == "distributed" and body.args[1].value == "Normal" else ONE
        is_whole = head.op in ("sym", "idx") and len(head.args) == context[head.value].indices
        if is_whole and sorted(map(str, head.args)) == sorted(bound) and head.value not in body.args[1].free:
            laws[head.value] = Definition(head, body, given)
        if body.op == "independent" and not independent_family(given):
            groups = [arg.free & context.random_names for arg in body.args if arg.op != "condition"]
            independent.update(frozenset(pair) for both in combinations(groups, 2) for pair in product(*both))
    alike = frozenset().union(*map(iid_families, context.givens))
    samples = alike | {name for given in context.givens if (name := independent_family(given))}
    return Plan(context, definitions_in(almost_surely(context)), laws, frozenset(independent), samples, alike)


def designs(whole: Term, plan: Plan) -> list[Design]:
    """Normal laws; then mixtures of them; then tables; and last, constants where a table will not do."""
    context = plan.context
    random = (whole.free & context.random_names) - plan.definitions.keys()
    normal = {name for node in whole.walk() if node.op in ("normal", "distributed") for name in node.args[0].free}
    lawless = frozenset(random - normal - {name for n in whole.walk() if n.op == "normal" for name in n.free})
    conditions = {arg.value for node in whole.walk() if node.op == "condition" for arg in node.args}
    needed = {n for n in lawless if context[n].domain != REAL or (context[n].shape or (ONE, ONE))[1] != ONE}
    tabled = frozenset(needed | (lawless & conditions))
    unmoved = {name for name, law in plan.laws.items() if not law.value.args[2:]} | plan.samples

    independent = frozenset[str]().union(*plan.independent)

    def design(tabled: frozenset[str], varying: frozenset[str], levels: int) -> Design:
        apart = tuple(sorted((varying & independent) - plan.samples))
        steady = frozenset(((independent | (random - lawless)) - varying) | unmoved)
        return Design(tabled, apart, steady, levels if varying else 1, bool(varying - {*apart}))

    options = [design(tabled, tabled, 2), design(tabled, lawless, 2), design(lawless, lawless, 3)]
    options += [design(lawless, lawless, 2), replace(options[0], levels=1)]
    return [own for own in dict.fromkeys(options) if len(own.cases) <= _MOST_CASES]


def sizings(whole: Term, context: Context) -> Iterator[dict[str, Term]]:
    """Sizes that the domains and the givens allow: all 1, all 2, and then ones that differ."""
    names = {node.value for node in whole.walk() if node.op in ("sym", "idx")}
    counts = [size for name in sorted(names) for size in context[name].shape or ()]
    counts += [size for node in whole.walk() if node.op in SIZED for size in node.args]
    ends = [end for node in whole.walk() if node.op in SERIES for end in node.args[2:] if end.free <= whole.free]
    sized = list(dict.fromkeys(name for count in (*counts, *ends) for name in sorted(count.free)))
    givens = [given for given in context.givens if given.free <= set(sized) and not has_matrices(given, context)]
    # The first size is mostly the number of observations, and so the largest.
    early = [(k,) * len(sized) for k in (1, 2)]
    early += [
        tuple(a if place == first else b for place in range(len(sized)))
        for a, b in ((2, 1), (3, 2), (3, 1), (4, 2))
        for first in range(len(sized))
    ]
    lengths = [name for name in sized if not any(name in count.free for count in counts)]
    early[2:2] = [tuple(k if name in lengths else 1 for name in sized) for k in (0, -1)]
    for values in dict.fromkeys([*early, *islice(product((3, 2, _LARGEST, 1), repeat=len(sized)), 256)]):
        sizes = dict(zip(sized, map(num, values), strict=True))
        is_allowed = all(size.value in context[name].domain for name, size in sizes.items())
        if is_allowed and all(holds_at(given, sizes) for given in givens):
            yield sizes
