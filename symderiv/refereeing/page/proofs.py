"""A proof of one form of a step, on its natural domain."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace

from symderiv.algebra.context import Context
from symderiv.algebra.operators import MOMENTS, RELATIONS
from symderiv.algebra.term import Term, call
from symderiv.derivation.verdict import Finding, Verdict
from symderiv.errors import InputError
from symderiv.provers.methods import root_prover
from symderiv.provers.proof import proof
from symderiv.readers.manuscript.binding import bind
from symderiv.readers.manuscript.binding.shapes import typed
from symderiv.readers.manuscript.notation import Bars, Notation
from symderiv.readers.manuscript.syntax import CALLED, VARIANT, names_in
from symderiv.readers.manuscript.tokens import Unreadable
from symderiv.readers.resolution import quantified
from symderiv.refereeing.attempts import Attempt, resolved
from symderiv.refereeing.page.natural_domain import natural_domain
from symderiv.refereeing.reservations import reordered
from symderiv.refereeing.trial.samples import is_off_diagonal, is_symmetric

_WORK = 350


@dataclass(frozen=True)
class Proof:
    method: str
    presumed: tuple[Term, ...] = ()  # conditions, in the names of the step's statement
    givens: tuple[Term, ...] = ()  # those of the page that the context held, as syntax
    notes: tuple[str, ...] = ()


def attempt_of(
    relation: Term, givens: Sequence[Term], notation: Notation, *, formal: bool
) -> tuple[Attempt, list[Term]]:
    """The bound step on its natural domain, and the givens that speak of it. Raises `Unreadable`."""
    names = names_in(relation)
    bound_names = {variable.value for node in relation.walk() if node.op != "diff" for variable in node.variables}
    kept = [
        given
        for given in givens
        if _bears_on(given, names, relation)
        and (given.op not in RELATIONS or not names_in(given) & (bound_names - relation.free))
    ]
    if relation.op == "proportional":
        relation, notation = _cross_multiplied(relation, notation)
    shapes = typed([relation], notation)[1]
    squares = [
        node
        for node in relation.walk()
        if node.op in ("sym", "idx") and node.value in shapes and not node.free - {node.value} - relation.free
    ]
    kept += [
        call("eq", call("transpose", n), n)
        for n in squares
        if is_symmetric(n.value, notation) and not is_off_diagonal(n) and shapes[n.value][1].op != "num"
    ]
    families = {node for node in relation.walk() if node.op == "idx" and node.value in shapes and node not in squares}
    general = [
        call("forall", call("eq", call("transpose", n), n), n.args[0])
        for n in sorted(families, key=repr)
        if is_symmetric(n.value, notation) and len(n.args) == 1 and n.args[0].op == "sym"
    ]
    bound = bind(
        [relation, *(quantified(one, set()) if one.op == "independent" else one for one in kept), *general],
        [],
        notation,
        formal=formal,
    )
    for doubt in bound.doubts:
        if doubt.bars is Bars.PROOF:
            raise Unreadable(doubt.reason, doubt.comment)
    context, presumed = natural_domain(
        bound.relations[0], Context(bound.variables, (*bound.relations[1:], *bound.implied))
    )
    return Attempt(bound.relations[0], context, presumed=presumed), kept


def _bears_on(given: Term, names: frozenset[str], relation: Term) -> bool:
    if given.op == "distributed" or (given.op == "forall" and given.has("distributed")):
        return next(node for node in given.walk() if node.op == "distributed").args[0].value in names
    if given.op in ("independent", "normal", "forall", "or", "positive_definite"):
        return (relation.has(*MOMENTS) or given.op not in ("independent", "normal")) and bool(names_in(given) & names)
    return given.op in RELATIONS and (
        names_in(given) <= names or (relation.op != "eq" and bool(names_in(given) & names))
    )


def _cross_multiplied(relation: Term, notation: Notation) -> tuple[Term, Notation]:
    """f(x) g(x') = f(x') g(x), for the variables x."""
    left, right, *variables = relation.args
    twins = {one: Term(one.op, one.args, f"{one.value}{VARIANT}prime") for one in variables}
    notation = notation.about(names_in(relation))
    for old, new in twins.items():
        for names in (notation.seem_matrices, notation.seem_scalars):
            names.update([new.value] if old.value in names else [])
        for found in list(notation.declarations(old.value).values()):
            notation.declare(replace(found, head=Term(found.head.op, found.head.args, new.value)))
    for name in (name for name in names_in(relation) - {one.value for one in variables} if not name.endswith(CALLED)):
        if notation.varies_with(name) & {one.value for one in variables}:
            raise Unreadable(f"{name} may vary with the variables of the proportionality")

    def elsewhere(side: Term) -> Term:
        for old, new in twins.items():
            side = call("at", side, old, new) if old in side.walk() else side
        return side

    op = "add" if relation.value else "mul"
    return call("eq", call(op, left, elsewhere(right)), call(op, elsewhere(left), right)), notation


def prove(
    relation: Term, givens: Sequence[Term], notation: Notation, *, formal: bool, has_values: bool
) -> Proof | None:
    """With `has_values`, a trial has found a point of the givens at which both sides have them."""
    try:
        attempt, kept = attempt_of(relation, givens, notation, formal=formal)
        found = resolved(attempt.relation, attempt.context, _where_defined) if has_values else attempt.proof()
    except (Unreadable, InputError):
        return None
    if found is None or found.verdict is not Verdict.PROVED:
        return None
    if not all(replace(attempt, relation=other).proof() for other in reordered(attempt.relation)):
        return None  # its cases overlap, and may disagree
    notes = ["using only the linearity of its integrals and expectations, which are presumed to exist"] * (
        formal and relation.has("integral", *MOMENTS)
    )
    return Proof(found.method, attempt.presumed, tuple(kept), (*notes, *filter(None, [attempt.constants])))


def _where_defined(relation: Term, context: Context) -> Finding:
    prover, step = root_prover(context, 3 * _WORK), None
    if relation.op in ("eq", "le", "ge") and relation.args[0] == relation.args[1]:
        return Finding(Verdict.PROVED, "the sides are the same")
    with prover.budget.at_most(_WORK):
        step = prover.concluded(lambda: prover.proves(relation))
    if step is None and relation.has("piecewise", "abs", "min", "max"):
        step = proof(relation, prover, _WORK)
    return Finding(Verdict.PROVED, step.method) if step else Finding(Verdict.UNKNOWN)


def differing_parts(relation: Term, holds: Callable[[Term], bool], fixed: frozenset[str]) -> list[Term] | None:
    """Smaller equations from which this one follows, since equal parts make equal wholes.

    No operator is entered whose variable is among the `fixed` names, of which something is given.
    """
    parts = list(_parts(relation.args[0], relation.args[1], holds, fixed)) if relation.op == "eq" else [relation]
    return None if parts == [relation] else parts


def _parts(left: Term, right: Term, holds: Callable[[Term], bool], fixed: frozenset[str]) -> Iterator[Term]:
    if left == right:
        return
    pairs = _pairs(left, right, fixed)
    if pairs and all(one == other or holds(call("eq", one, other)) for one, other in pairs):
        for pair in pairs:
            yield from _parts(*pair, holds, fixed)
    else:
        yield call("eq", left, right)


def _pairs(left: Term, right: Term, fixed: frozenset[str]) -> list[tuple[Term, Term]]:
    if (left.op, left.value) != (right.op, right.value) or left.op in (
        "idx",
        "opaque",
        "density",
        "piecewise",
        "limit",
    ):
        return []
    if left.op in ("add", "mul"):
        ones, others = list(left.args), list(right.args)
        for end in (0, -1):
            while len(ones) > 1 < len(others) and ones[end] == others[end]:
                del ones[end], others[end]
        if len(ones) < len(left.args):
            return [tuple(Term(left.op, parts) if len(parts) > 1 else parts[0] for parts in (ones, others))]  # type: ignore[list-item]
    if len(left.args) != len(right.args):
        return []
    if left.variables or left.op in MOMENTS:
        count = 1 + (left.op == "Cov")
        is_open = left.args[count:] == right.args[count:] and not fixed & {one.value for one in left.variables}
        return list(zip(left.args[:count], right.args[:count], strict=True)) if is_open else []
    return list(zip(left.args, right.args, strict=True))
