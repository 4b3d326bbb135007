"""Whether a relation holds at a model, with probability 1. Raises `NoValue`, or `Unhandled` if that is not certain.

Laws are compared exactly: two finite mixtures of normal laws are equal only if their components are.
"""

from collections import Counter
from collections.abc import Hashable, Iterator
from contextlib import suppress
from math import prod

from flint import fmpq

from symderiv.algebra.operators import RELATIONS
from symderiv.algebra.shapes import SCALAR, entry_of
from symderiv.algebra.substitution import substitute
from symderiv.algebra.term import Term, call, num
from symderiv.evaluation import NoValue, truth_at
from symderiv.laws import law_of
from symderiv.provers.matrices import grids
from symderiv.provers.matrices.covariance.statements import condition_of, conditional
from symderiv.provers.matrices.examples import gaussian
from symderiv.provers.matrices.examples.gaussian import Gaussian, Polynomial, polynomial
from symderiv.provers.matrices.examples.model import PERIOD
from symderiv.provers.matrices.examples.outcomes import Law, Outcome, is_semidefinite, settled
from symderiv.provers.matrices.grids import NOUGHT, Entry, as_term
from symderiv.provers.matrices.products import Unhandled
from symderiv.provers.moments.premises import iid_families, independent_family

_INDICES = range(1, 2 * PERIOD + 1)
_MOMENTS_COMPARED = 3


def holds(relation: Term, law: Law) -> bool:
    is_constant = relation.free.isdisjoint(law.plan.context.random_names)
    return all([_in_case(relation, outcome) for outcome in law.outcomes[: 1 if is_constant else None]])  # noqa: C419


def instances(relation: Term, outcome: Outcome) -> Iterator[Term]:
    """Instances of a `forall` that stand for all, as members repeat. Entries outside a matrix are not spoken of."""
    if relation.op != "forall":
        yield relation
        return
    body, index = relation.args
    users = [node for node in body.walk() if index in node.args and node.op != "forall"]
    others = [arg for node in users if node.op != "idx" for arg in node.args if arg != index]
    bounds = [outcome.integer(arg) for arg in others if arg.free <= relation.free]
    if any(node.op not in ("idx", *RELATIONS) for node in users) or not all(0 <= k <= _INDICES[-1] for k in bounds):
        raise Unhandled
    places = range(-PERIOD, 3 * PERIOD + 1) if bounds else _INDICES
    for matrix, *at in filter(None, (entry_of(node, outcome.context) for node in users)):
        sizes = [size for own, size in zip(at, outcome.shapes.of(matrix), strict=True) if own == index]
        places = range(1, min(map(outcome.count, sizes)) + 1) if sizes else places
    for place in places:
        yield from instances(substitute(body, {index.value: num(place)}), outcome)


def gaps(relation: Term, outcome: Outcome) -> list[Entry]:
    left, right = relation.args
    with suppress(Unhandled):  # that this side has no value settles it, whatever the other is
        outcome.like(right, left - right)
    sides = [outcome.like(side, left - right) for side in (left, right)]
    return [grids.difference(*pair) for rows in zip(*sides, strict=True) for pair in zip(*rows, strict=True)]


def moments_of(declaration: Term) -> list[Term]:
    """The equations for the mean and the covariance that a normal law states."""
    (subject, law), on = condition_of(declaration)
    return [
        call("eq", conditional(op, (subject,), on), value) for op, value in zip(("E", "Var"), law.args, strict=True)
    ]


def _in_case(relation: Term, outcome: Outcome) -> bool:
    op, args = relation.op, relation.args
    if op == "iid" or independent_family(relation):
        return _is_sample(relation, outcome.law)
    if op == "forall":
        return all(_in_case(instance, outcome) for instance in instances(relation, outcome))
    if op == "and":
        return all(_in_case(part, outcome) for part in args)
    if op in ("or", "not", "ne") and _is_noisy(relation, outcome) and not relation.has("independent", "distributed"):
        raise Unhandled
    if op in ("or", "not") and relation.has("independent", "distributed") and relation.has("condition"):
        raise Unhandled  # it speaks of all the cases at once
    if op in ("or", "not"):
        return any(_in_case(part, outcome) for part in args) == (op == "or")
    if op in ("eq", "ne"):
        return _all_vanish(gaps(relation, outcome), outcome) == (op == "eq")
    if op in RELATIONS:
        return _is_true(call(op, *(as_term(outcome.number(side)) for side in args)))
    if op in ("positive_definite", "positive_semidefinite"):
        return is_semidefinite(
            [[*map(settled, row)] for row in outcome.of(args[0])], strictly=op == "positive_definite"
        )
    if op == "independent":
        return _are_independent(relation, outcome)
    if op == "normal":
        return len({_parameters(args, *case) for case in outcome.alike(frozenset())}) == 1
    if op != "distributed":
        raise Unhandled
    return _has_law(relation, outcome)


def _is_noisy(relation: Term, outcome: Outcome) -> bool:
    sides = [side for node in relation.walk() if node.op in RELATIONS for side in node.args]
    random = [side for side in sides if not side.free.isdisjoint(outcome.context.random_names)]
    return any(as_term(entry).free for side in random for row in outcome.of(side) for entry in row)


def _is_true(relation: Term) -> bool:
    if relation.free or (truth := truth_at(relation, {})) is None:
        raise Unhandled
    return truth


def _all_vanish(entries: list[Entry], outcome: Outcome) -> bool:
    """One entry that certainly does not settles it."""
    unsure = False
    for entry in entries:
        if isinstance(entry, Term) and entry.free:
            value = polynomial(entry)
            entry = outcome.gaussian.mean(gaussian.multiplied(value, value)).get((), NOUGHT)
        truth = truth_at(call("eq", entry, 0), {}) if isinstance(entry, Term) else not entry
        if truth is False:
            return False
        unsure |= truth is None
    if unsure:
        raise Unhandled
    return True


def _is_sample(declaration: Term, law: Law) -> bool:
    """True by the way in which the model is built, unless the members vary with the case."""
    names = iid_families(declaration) or {str(independent_family(declaration))}
    plan, design = law.plan, law.model.design
    is_plain = names <= (plan.alike if declaration.op == "iid" else plan.samples) and names.isdisjoint(plan.definitions)
    parameters = [plan.laws[name].value.args[1] for name in names & plan.laws.keys()]
    if not is_plain or any(design.seen_by(name, design.cases[0]) for name in names):
        raise Unhandled
    if any(own.free & plan.context.random_names or (declaration.op == "iid" and own.has("idx")) for own in parameters):
        raise Unhandled
    return True


def _entries(terms: tuple[Term, ...], outcome: Outcome) -> list[Polynomial]:
    parts = [part for term in terms for part in (term.args if term.op == "group" else [term])]
    return [polynomial(entry) for part in parts for row in outcome.of(part) for entry in row]


def _parameters(terms: tuple[Term, ...], outcome: Outcome, law: Gaussian) -> Hashable:
    """The mean and the covariance of terms that are affine in the noises."""
    entries = _entries(terms, outcome)
    means = [law.mean(entry) for entry in entries]
    if not all(isinstance(weight, fmpq) for mean in means for weight in mean.values()):
        raise Unhandled
    return tuple(frozenset(mean.items()) for mean in means), tuple(law.between(a, b) for a in entries for b in entries)


def _are_independent(declaration: Term, outcome: Outcome) -> bool:
    terms, on = condition_of(declaration)
    cases = outcome.alike(on)
    if not all(len(names) < 2 for own, _ in cases for entry in _entries(terms, own) for names in entry):
        return _shown_dependent(terms, on, outcome)
    for own, law in cases:
        groups = [_entries((term,), own) for term in terms]
        if any(
            law.between(a, b) for k, group in enumerate(groups) for other in groups[:k] for a in group for b in other
        ):
            return False
    rows = [tuple(_parameters((term,), *case) for term in terms) for case in cases]
    margins = [Counter(column) for column in zip(*rows, strict=True)]
    expected = {row: prod(margin[own] for margin, own in zip(margins, row, strict=True)) for row in rows}
    return all(count * len(rows) ** (len(terms) - 1) == expected[row] for row, count in Counter(rows).items())


def _shown_dependent(terms: tuple[Term, ...], on: frozenset[Term], outcome: Outcome) -> bool:
    """False if two of the terms are correlated, or their squared lengths are."""
    shapes = outcome.shapes
    columns = [term for term in terms if term.op != "group" and shapes.of(term)[1] == SCALAR[1]]
    for a, b in ((a, b) for k, a in enumerate(columns) for b in columns[:k]):
        for pair in ((a, b), (shapes.inner(a, a), shapes.inner(b, b))):
            if not _in_case(call("eq", conditional("Cov", pair, on), 0), outcome):
                return False
    raise Unhandled


def _has_law(declaration: Term, outcome: Outcome) -> bool:
    (subject, law), on = condition_of(declaration)
    if law.value == "Normal":
        variance = [[*map(settled, row)] for row in outcome.of(law.args[1])]
        if not is_semidefinite(variance, strictly=outcome.shapes.of(law) == SCALAR):
            raise NoValue("has a covariance that is out of range", law)
        if not all(_in_case(equation, outcome) for equation in moments_of(declaration)):
            return False
        return len({_parameters((subject,), *case) for case in outcome.alike(on)}) == 1
    if any(arg.op == "weights" for arg in law.args):
        raise Unhandled
    record = law_of(law.with_args(as_term(outcome.number(arg)) for arg in law.args))
    if not all(map(_is_true, record.conditions)):
        raise NoValue("has a parameter that is out of range", law)
    for order in range(1, _MOMENTS_COMPARED + 1):
        if not record.moment or not record.has_moment or not all(map(_is_true, record.has_moment(num(order)))):
            break
        if not _in_case(call("eq", conditional("E", (subject**order,), on), record.moment(order)), outcome):
            return False
    raise Unhandled
