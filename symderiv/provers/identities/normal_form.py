"""What other methods ask of the normal form. Each term must have a value throughout the prover's context."""

from collections.abc import Callable, Iterator, Mapping
from contextlib import suppress
from fractions import Fraction
from typing import TypeVar

from symderiv.algebra.term import ONE, Term
from symderiv.provers.identities import writing
from symderiv.provers.identities.form import Form, Rewrite
from symderiv.provers.identities.givens import read_with_givens
from symderiv.provers.identities.ratio import NoNormalForm, Ratio
from symderiv.provers.identities.rewrites import ALL, FAMILIAR
from symderiv.provers.prover import Prover

_MOST_READINGS = 3
_Shape = TypeVar("_Shape")


def settled(form: Form, term: Term) -> Ratio:
    """The value of a term, read again while a later part of it shows a better way to read an earlier one."""
    value = read_with_givens(form, term)
    for _ in range(_MOST_READINGS - 1):
        if value.is_zero or not form.is_stale:
            break
        form.start_again()
        value = read_with_givens(form, term)
    return value.current()


def is_rational_zero(term: Term, prover: Prover) -> bool:
    """Does arithmetic alone, blind to the context, make the term zero?"""
    with suppress(NoNormalForm):
        return Form(prover).read(term).is_zero
    return False


def is_zero(term: Term, prover: Prover) -> bool:
    """Is the term shown to be zero throughout the context?"""
    return any(_shapes(term, prover, lambda value: value.is_zero, ALL))


def simplified(term: Term, prover: Prover) -> Term:
    """An equal term, short and factored."""
    options = list(_shapes(term, prover, writing.written, FAMILIAR, ALL))
    return min(options[1:2] + options, key=writing.size, default=term)


def rewritten(term: Term, prover: Prover) -> Term | None:
    """The factored normal form, if it says more than arithmetic alone does."""
    forms = list(_shapes(term, prover, writing.written, ALL))
    return forms[-1] if len(set(forms)) > 1 else None


def fraction(term: Term, prover: Prover) -> tuple[Term, Term]:
    """Numerator and denominator, expanded and in lowest terms. The denominator is nowhere zero, but of any sign."""

    def both(value: Ratio) -> tuple[Term, Term]:
        return writing.expanded(value.numerator), writing.expanded(value.denominator)

    return min(
        _shapes(term, prover, both, FAMILIAR), key=lambda pair: sum(map(writing.size, pair)), default=(term, ONE)
    )


def factors(term: Term, prover: Prover) -> tuple[Fraction, list[tuple[Term, int]]]:
    """A constant, and factors with their multiplicities, which are negative in the denominator."""
    options = _shapes(term, prover, writing.factored, FAMILIAR)
    return min(options, key=lambda pair: sum(writing.size(f) for f, _ in pair[1]), default=(Fraction(1), [(term, 1)]))


def _shapes(
    term: Term, prover: Prover, shape: Callable[[Ratio], _Shape], *tables: Mapping[str, Rewrite]
) -> Iterator[_Shape]:
    """The rational normal form, and then the form under each table of rewrites that has something to add."""
    with suppress(NoNormalForm):
        value = Form(prover).read(term)
        yield shape(value)
        if value.constant is not None:
            return
    context = prover.context
    constrained = any(given.has("eq") for given in context.givens) or any(context[n].domain.values for n in term.free)
    reached: set[tuple[str, Rewrite]] | None = None if constrained else set()
    for table in tables:
        ops = {(node.op, table[node.op]) for node in term.walk() if _is_rewritten(node, table)}
        if ops != reached:
            reached = ops
            with suppress(NoNormalForm):
                form = Form(prover, table)
                if (value := settled(form, term)).is_zero:
                    form.record()
                yield shape(value)


def _is_rewritten(node: Term, table: Mapping[str, Rewrite]) -> bool:
    return node.op in table and not (node.op == "pow" and node.args[1].op == "num" and node.args[1].value % 1 == 0)
