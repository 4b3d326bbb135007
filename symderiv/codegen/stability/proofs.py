"""The proof that a rewrite is right: wherever the old part has a value and the guards hold, the new one equals it."""

from collections.abc import Callable, Iterator

from symderiv.algebra.arithmetic import rational
from symderiv.algebra.context import Context
from symderiv.algebra.operators import NEGATED
from symderiv.algebra.substitution import replaced
from symderiv.algebra.term import ZERO, Term, call, sym
from symderiv.codegen.primitives import meaning, requirements
from symderiv.provers.definedness import conditions
from symderiv.provers.methods import prover_for
from symderiv.provers.prover import Prover

_WORK = 600


def attempt(question: Callable[[Prover], object], context: Context, work: int = _WORK) -> bool:
    """Does a prover with a small budget of its own answer yes?"""
    prover = prover_for(context, work)
    with prover.budget.at_most(work):
        return bool(question(prover))
    return False


def needs(old: Term, new: Term) -> tuple[Term, ...]:
    """What must hold for the new part to have a value where the old one has, innermost first.

    They include the old part's conditions that are sufficient without being necessary, since the proof may use them.
    """
    known = set(_facts(old))
    wanted = [need for node in (*_unconditional(old), *_unconditional(new)) for need in _needs(node)]
    return tuple(need for need in dict.fromkeys(wanted) if need not in known)


def guards_for(old: Term, new: Term, guards: tuple[Term, ...], context: Context) -> tuple[Term, ...] | None:
    """The guards, with any need that does not follow from them; or None if the two are not proved equal under those."""
    wanted = needs(old, new)
    if not {node for node in _unconditional(new) if _is_opaque(node)} <= set(_unconditional(old)):
        return None
    plain = _plain_terms([old, new, *guards, *wanted])
    scope = context.assuming(*map(plain, _facts(old)))
    # A guard that has no value is NaN in floating point, and so false.
    scope = scope.assuming(*(plain(guard) for guard in guards if guard not in wanted))
    kept = list(guards)
    for need in wanted:
        relation = plain(need)
        if need not in guards and not attempt(lambda prover: prover.quickly(relation), scope, 100):  # noqa: B023
            kept.append(need)
        scope = scope.assuming(relation)
    return tuple(kept) if attempt(lambda prover: prover.proves(call("eq", plain(old), plain(new))), scope) else None


def is_identity(old: Term, new: Term, context: Context) -> bool:
    """Where the old part has a value throughout the context: has the new one the same?"""
    relation = call("eq", meaning(old), meaning(new)).unnamed()
    return attempt(lambda prover: prover.defined(relation) and prover.proves(relation), context, 4 * _WORK)


def needs_terms(term: Term, total: Term, context: Context) -> bool:
    """Is it proved that the term has no value where this sum within it is empty?"""
    ends = total.args[2:]
    emptied = replaced(term, {node: ZERO for node in term.walk() if node.op == "sum" and node.args[2:] == ends})
    if emptied.has("sum", "product"):  # what another sum's body needs, it needs only if that sum has terms
        return False
    failures = [call(NEGATED[fact.op], *fact.args) for fact in _facts(emptied) if fact.op in NEGATED]
    scope = context.assuming(call("le", ends[1], ends[0] - 1))
    return attempt(lambda prover: any(map(prover.proves, failures)), scope)


def _plain_terms(terms: list[Term]) -> Callable[[Term], Term]:
    """A translation for the provers, in which each piecewise part is any real number."""
    opaque = dict.fromkeys(node for term in terms for node in term.walk() if _is_opaque(node))
    symbols = {node: sym(f"part {place}") for place, node in enumerate(opaque)}
    return lambda term: meaning(replaced(term, symbols))


def _is_opaque(node: Term) -> bool:
    return node.op == "piecewise"


def _unconditional(term: Term) -> list[Term]:
    """The parts that are evaluated whenever the term is, each after its arguments."""
    found: dict[Term, None] = {}

    def visit(node: Term) -> None:
        if node not in found:
            for arg in () if _is_opaque(node) else node.args:
                visit(arg)
            found[node] = None

    visit(term)
    return list(found)


def _facts(term: Term) -> Iterator[Term]:
    """What follows from the term's having a value."""
    for node in _unconditional(term):
        if node.op not in ("gamma", "factorial", "polygamma", "binomial") and not _has_moving_exponent(node):
            yield from _needs(node)


def _has_moving_exponent(node: Term) -> bool:
    return node.op == "pow" and rational(node.args[1]) is None


def _needs(node: Term) -> Iterator[Term]:
    for need in (*conditions(node), *requirements(node)):
        if need.op == "ne":
            yield from (call("ne", factor, 0) for factor in _vanishing(need.args[0]))
        else:
            yield need


def _vanishing(term: Term) -> Iterator[Term]:
    """Factors, one of which is zero if the term is. As guards they are cheaper, and cannot underflow."""
    if term.op in ("mul", "neg"):
        for factor in term.args:
            yield from _vanishing(factor)
    elif term.op in ("div", "pow", "expm1", "sinh", "abs"):
        yield from _vanishing(term.args[0])
    elif term.op not in ("exp", "phi", "pi") and not (term.op == "num" and term.value):
        yield term
