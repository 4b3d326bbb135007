"""Which random terms are jointly normal.

Sound because joint normality is kept by affine maps and by conditioning on such maps, and holds of independent normal
vectors, and of a normal vector with one that is normal given it, with an affine mean and a fixed covariance.
"""

from collections.abc import Callable, Iterable

from symderiv.algebra.substitution import substitute
from symderiv.algebra.term import ONE, Term
from symderiv.provers.matrices.covariance.links import Links, vectors_of
from symderiv.provers.matrices.covariance.statements import Condition, Normal, Statements
from symderiv.provers.randomness import is_variable, variables


class Normality:
    def __init__(self, stated: Statements, links: Callable[[Condition], Links]) -> None:
        self.stated, self.links, self.premises, self.context = stated, links, stated.premises, stated.context
        self._found: dict[tuple[frozenset[Term], Condition], bool] = {}

    def affine_in(self, term: Term, on: Condition) -> list[Term] | None:
        """The random vectors of which a column is an affine function, with known coefficients."""
        links, found = self.links(on), []
        if links.shapes.of(term)[1] != ONE:
            return None
        for monomial in links.expanded(term):
            if len(vectors_of(monomial)) > 1 or not all(links.is_known(link.matrix) for link in monomial):
                return None
            found += vectors_of(monomial)
        return list(dict.fromkeys(found))

    def is_normal(self, terms: Iterable[Term], on: Condition) -> bool:
        parts = [self.affine_in(term, on) for term in terms]
        return None not in parts and self.holds([vector for part in parts for vector in part or ()], on)

    def holds(self, vectors: Iterable[Term], on: Condition) -> bool:
        key = frozenset(vectors) - on, on
        if key not in self._found:
            self._found[key] = False
            self._found[key] = not key[0] or self._shown(*key)
        return self._found[key]

    def _shown(self, vectors: frozenset[Term], on: Condition) -> bool:
        for vector in sorted(vectors, key=str):
            if vector.op == "sum" and self._is_sum_of_sample(vector, vectors - {vector}, on):
                return True
            if any(self._extends(law, vectors - law.terms, on) for law in self._laws(vector)):
                return True
        return any(self.is_normal([*vectors, part], on - {part}) for part in sorted(on, key=str))

    def _laws(self, vector: Term) -> list[Normal]:
        typical = self.premises.typical(vector)
        alike = [Normal(frozenset([vector]), law.on) for law in self.stated.normal(typical) if not law.on]
        return self.stated.normal(vector) or alike

    def _extends(self, law: Normal, rest: frozenset[Term], on: Condition) -> bool:
        """Do the law's terms add nothing but normal noise to the rest?"""
        others = variables(Term("group", (rest | on) - law.on), self.context)
        own = variables(Term("group", law.terms), self.context)
        is_plain = all(is_variable(part, self.context) for part in law.on)
        if others and not (is_plain and self.premises.independent(own, others, law.on)):
            return False
        if law.on <= on:
            return self.holds(rest, on)
        mean, variance = law.parameters
        parents = self.affine_in(mean, on)
        return parents is not None and self.links(on).is_known(variance) and self.holds(rest | {*parents}, on)

    def _is_sum_of_sample(self, total: Term, rest: frozenset[Term], on: Condition) -> bool:
        """Sums of the members of one family, which are independent and each normal."""
        members: list[Term] = []
        for term in (total, *rest):
            if term.op == "sum" and (term.has("oo") or variables(Term("group", term.args[2:]), self.context)):
                return False
            body = (
                substitute(term.args[0], {term.args[1].value: Term("sym", (), "any index")})
                if term.op == "sum"
                else term
            )
            if (vectors := self.affine_in(body, on)) is None:
                return False
            members += vectors
        is_one_family = len({member.value for member in members}) == 1 and self.premises.in_one_sample(members)
        return not on and is_one_family and all(self.holds([member], on) for member in members)
