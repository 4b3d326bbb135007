"""Equality givens as rules of the ring.

Sound because a given holds at every point of the context, and is solved for a power of an atom only if the coefficient
of that power is proved not to vanish.
"""

from collections.abc import Iterator
from itertools import islice, product

from symderiv.algebra.arithmetic import minus, rational
from symderiv.algebra.context import Sort
from symderiv.algebra.substitution import substitute
from symderiv.algebra.term import Term
from symderiv.provers.identities.form import Form
from symderiv.provers.identities.ratio import Ratio, Ring
from symderiv.provers.identities.signs import shows
from symderiv.provers.integrality import is_integer
from symderiv.provers.logic import conjuncts, negation

_MOST_INSTANCES = 24
_DEEPEST_WITH_SUMS = 2


def read_with_givens(form: Form, term: Term) -> Ratio:
    """Read a term, after the equalities that bear on it."""
    used = form.part(_used)
    for equation in _equations(form, term):
        if (equation, form.outermost.reading) not in used:
            used.add((equation, form.outermost.reading))
            _solve(form, equation)
    return form.read(term)


def _equations(form: Form, term: Term) -> list[Term]:
    context = form.prover.context
    givens = [part for given in context.givens for part in conjuncts(given) if part.has("eq")]
    # Reading a given's sum opens a form of its own, which must not read that given again without end.
    if form.depth and (form.depth > _DEEPEST_WITH_SUMS or not term.has("sum", "product")):
        givens = [given for given in givens if not given.has("sum", "product")]
    givens = [g for g in givens if not g.has("oo", "limit") and all(context[n].sort != Sort.MATRIX for n in g.free)]
    found: list[Term] = []
    for _ in range(len(givens)):
        known, whole = len(found), Term("and", (term, *found))
        for given in givens:
            if given.free & whole.free:
                found += [equation for equation in _instances(form, given, whole) if equation not in found]
        if len(found) == known or len(found) > _MOST_INSTANCES:
            break
    return sorted(found, key=lambda equation: not any(side.op in ("sym", "idx") for side in equation.args))


def _instances(form: Form, given: Term, term: Term) -> Iterator[Term]:
    """The equalities that a given implies, at the indices that stand in the term."""
    if given.op == "eq":
        yield given
    elif given.op == "and":
        for part in given.args:
            yield from _instances(form, part, term)
    elif given.op == "or" and given.args:
        *guards, last = sorted(given.args, key=lambda part: part.has("eq"))
        # Only a guard that has a value everywhere may be put to the prover.
        if all(form.prover.defined(guard) and form.prover.quickly(negation(guard)) for guard in guards):
            yield from _instances(form, last, term)
    elif given.op == "forall":
        body, index = given.args
        for value in islice(dict.fromkeys(_matches(body, index, term)), _MOST_INSTANCES):
            if is_integer(value, form.prover) and form.prover.defined(value):
                yield from _instances(form, substitute(body, {index.value: value}), term)


def _matches(body: Term, index: Term, term: Term) -> Iterator[Term]:
    patterns, members = ([node for node in whole.walk() if node.op == "idx"] for whole in (body, term))
    for pattern, member in product(patterns, members):
        if pattern.value == member.value:
            for slot, value in zip(pattern.args, member.args, strict=False):
                if slot == index:
                    yield value
                elif slot.op == "add" and slot.args[0] == index and (step := rational(Term("add", slot.args[1:]))):
                    yield minus(value, step)


def _solve(form: Form, equation: Term) -> None:
    ring = form.ring
    fact = (form.read(equation.args[0]) - form.read(equation.args[1])).numerator
    options = []
    for place in fact.atoms():
        atom, powers = ring.atoms[place], fact.collected({place})
        highest = max(powers)
        lower = fact - powers[highest] * ring.bare(highest)
        if not any(_depends(ring, other, place) for other in fact.atoms() if other != place):
            plain = atom.term.op in ("sym", "idx")
            counts = plain and form.prover.context[atom.term.value].domain.integer
            rank = highest[0][1], powers[highest].constant is None, counts, not plain, atom.term not in equation.args
            options.append((rank, place, powers[highest], lower))
    for rank, place, coefficient, lower in sorted(options, key=lambda option: option[:2]):
        if shows(form, "ne", coefficient):
            ring.rules[place] = rank[0], -lower / coefficient
            if any(place in part.atoms() for atom in ring.atoms for part in atom.parts):
                form.revise()
            return


def _depends(ring: Ring, atom: int, other: int) -> bool:
    """Does one atom lead to the other, through arguments or rules? A rule for the other would then go in circles."""
    seen, pending = set(), [atom]
    while pending:
        if (place := pending.pop()) not in seen:
            seen.add(place)
            values = ring.atoms[place].parts + (ring.rules[place][1:] if place in ring.rules else ())
            pending += [inner for value in values for inner in value.atoms()]
    return other in seen


def _used(form: Form) -> set[tuple[Term, int]]:
    return set()
