"""Sums of equal length, compared term by term. Sound because a sum of zeros is zero, in whatever order it is taken."""

from collections.abc import Iterator

from symderiv.algebra.arithmetic import plus
from symderiv.algebra.substitution import substitute
from symderiv.algebra.term import Term
from symderiv.provers.identities.form import Form
from symderiv.provers.identities.index_ranges import IndexRange, bodies
from symderiv.provers.identities.ratio import Ratio
from symderiv.provers.identities.signs import shows
from symderiv.provers.identities.writing import written
from symderiv.provers.prover import Prover


def merged_bodies(form: Form, value: Ratio) -> Iterator[tuple[Term, Prover]]:
    """Terms in an index, each with its scope, such that the value is zero if one of them is zero throughout."""
    known = form.part(bodies)
    for factor, _ in value.numerator.factors()[1]:
        sums = {place: known[place] for place in factor.atoms() if form.ring.atoms[place].kind == "sum"}
        spans = dict.fromkeys(span for span, _ in sums.values())
        for span in spans:
            alike = [place for place, (other, _) in sums.items() if other.length.same(span.length)]
            # A sum of plain members, such as a mean, is more often a coefficient than a summand.
            compound = [place for place in alike if written(sums[place][1]).op != "idx"]
            for places in dict.fromkeys(map(tuple, (alike, compound))):
                for reverse in (False, True):
                    if places and (body := _merged(span, factor, places, reverse)) is not None:
                        yield body, span.inner.prover


def _merged(span: IndexRange, value: Ratio, places: tuple[int, ...], reverse: bool) -> Term | None:
    """With `reverse`, the sums with negative weights are taken from their last term to their first."""
    known, terms = span.outer.part(bodies), []
    for monomial, weight in value.collected(set(places)).items():
        if not monomial:
            if not shows(span.outer, "gt", span.length):
                span.outer.doubt(span.length)
                return None
            terms.append(written(weight / span.length))
        elif len(monomial) == monomial[0][1] == 1:
            other, body = known[monomial[0][0]]
            step = span.index - written(span.lower)
            point = written(other.upper) - step if reverse and weight.lead < 0 else written(other.lower) + step
            terms.append(written(weight) * substitute(written(body), {other.index.value: point}))
        else:
            return None
    return plus(*terms)
