"""Means and covariances of random vectors and matrices, in terms of stated and irreducible ones.

Sound because a mean is linear and lets out what is known; by the tower rule; because independence drops a condition;
and by Stein's identity E(x f) = E(x) E(f) + Cov(x, y) E(df/dy), which holds for any law if f is linear, and for any
polynomial f under joint normality. Every moment that is asked for must have a value.
"""

from collections.abc import Callable, Iterator
from functools import cached_property

from symderiv.algebra.operators import MOMENTS, SERIES, STATISTICAL
from symderiv.algebra.shapes import has_matrices
from symderiv.algebra.substitution import substitute
from symderiv.algebra.term import ONE, Term, call
from symderiv.provers.matrices.algebra.reading import Reader, reader_for
from symderiv.provers.matrices.covariance.links import CLOSED, Link, Links, Monomial, vectors_of
from symderiv.provers.matrices.covariance.normality import Normality
from symderiv.provers.matrices.covariance.statements import Condition, Statements, condition_of, conditional
from symderiv.provers.matrices.entry_sums import with_units
from symderiv.provers.matrices.products import Products, Unhandled, is_zero, zeros
from symderiv.provers.moments.premises import Premises
from symderiv.provers.prover import Prover
from symderiv.provers.randomness import has_random_index, is_variable, parts_of, variables
from symderiv.provers.scopes import unused, within_range


class Moments:
    """The prover's givens hold at almost every outcome, and its defined names are written out."""

    def __init__(self, prover: Prover) -> None:
        self.prover, self.context, self.shapes = prover, prover.context, Products(prover.context)
        self.premises = Premises(self.context)
        self.stated = Statements(self.premises, self.shapes)
        self.normality = Normality(self.stated, self.links)
        self.pairs: dict[tuple[Term, Term], Term] = {}  # the covariances that were needed
        self._found: dict[tuple[tuple[Term, ...], Condition], Term | None] = {}

    def reduced(self, term: Term) -> Term:
        """The term with each of its moments reduced."""
        if not term.has(*MOMENTS):
            return term
        if term.op in SERIES:
            body, index, inner = within_range(term, self.prover)
            return term.with_args([Moments(inner).reduced(body), index, *term.args[2:]])
        if term.op not in MOMENTS:
            return term.with_args(map(self.reduced, term.args)) if self._is_open(term) else term
        if has_random_index(term, self.context):
            raise Unhandled
        terms, on = condition_of(with_units(term, self.shapes))
        terms, on = tuple(map(self.reduced, terms)), frozenset(part for part in on if variables(part, self.context))
        return self.mean(terms[0], on) if term.op == "E" else self.covariance(terms[0], terms[-1], on)

    def is_known(self, term: Term, on: Condition) -> bool:
        """Is it a function of the conditions?"""
        if term in on or not variables(term, self.context):
            return True
        if term.op in MOMENTS:
            return all(self.is_known(part, on) for part in parts_of(term)[2])
        is_function = term.op not in ("sym", "idx") and term.op not in STATISTICAL and not term.variables
        return is_function and all(self.is_known(arg, on) for arg in term.args)

    def links(self, on: Condition) -> Links:
        return Links(self.shapes, lambda term: self.is_known(term, on))

    def mean(self, term: Term, on: Condition) -> Term:
        if self.is_known(term, on):
            return term
        monomials = self._monomials(term, on)
        return self.shapes.plus(self.shapes.of(term), *(self._of_monomial(monomial, on) for monomial in monomials))

    def covariance(self, left: Term, right: Term, on: Condition) -> Term:
        shapes, links, parts = self.shapes, self.links(on), []
        firsts, seconds = self._monomials(left, on), [links.transposed(own) for own in self._monomials(right, on)]
        for first, second in ((a, b) for a in firsts for b in seconds if self._varies(a, on) and self._varies(b, on)):
            if len(vectors_of(first)) == len(vectors_of(second)) == 1 and not self._matrices(first + second, on):
                parts += [links.spelt(own) for own in self._paired(first + second, on)]
            elif not self.are_independent(links.spelt(first), links.spelt(second), on):
                means = shapes.times(self._of_monomial(first, on), self._of_monomial(second, on))
                parts.append(shapes.minus(self.mean(links.spelt(first + second), on), means))
        return shapes.plus((shapes.of(left)[0], shapes.of(right)[0]), *parts)

    @cached_property
    def _reader(self) -> Reader:
        return reader_for(self.prover)

    def _is_open(self, term: Term) -> bool:
        return term.op == "forall" or not (term.variables or term.op in STATISTICAL)

    def _monomials(self, term: Term, on: Condition) -> list[Monomial]:
        """Random matrices are multiplied out first, so that what cancels is not left within a mean."""
        self.prover.budget.spend()
        monomials = self.links(on).expanded(term)
        if any(self._matrices(monomial, on) for monomial in monomials):
            return self.links(on).expanded(self._reader.simplified(term))
        return monomials

    def _matrices(self, monomial: Monomial, on: Condition) -> list[Term]:
        return [link.matrix for link in monomial if not self.is_known(link.matrix, on)]

    def _varies(self, monomial: Monomial, on: Condition) -> bool:
        return bool(vectors_of(monomial) or self._matrices(monomial, on))

    def _of_monomial(self, monomial: Monomial, on: Condition) -> Term:
        self.prover.budget.spend()
        links, vectors = self.links(on), vectors_of(monomial)
        if not self._matrices(monomial, on) and (len(vectors) < 3 or self.normality.holds(vectors, on)):
            if not vectors:
                return links.spelt(monomial)
            link = next(link for link in monomial if link.vectors)
            own, rest = links.ending_in(link, vectors[0]), _without(monomial, link)
            closed = Link(own.left, self.shapes.times(own.matrix, self._moment((vectors[0],), on)), CLOSED)
            parts = [(*rest, links.upright(closed)), *self._paired(monomial, on)]
            kept = [part for part in parts if not any(is_zero(link.matrix) for link in part)]
            shape = self.shapes.of(links.spelt(monomial))
            return self.shapes.plus(shape, *(self._of_monomial(part, on) for part in kept))
        known = [link for link in monomial if not self._varies((link,), on)]
        random = tuple(link for link in monomial if link not in known)
        numbers, before, core, after = self._core(random, on)
        whole = self.shapes.times(*numbers, *before, self._moment((core,), on), *after)
        return links.spelt((*known, links.whole(whole)))

    def _core(self, monomial: Monomial, on: Condition) -> tuple[list[Term], list[Term], Term, list[Term]]:
        """A product as known numbers, known matrices, a random part and known matrices."""
        numbers, chain = self.shapes.factors(self.links(on).spelt(monomial))
        random = [number for number in numbers if not self.is_known(number, on)]
        known = [number for number in numbers if number not in random]
        if not chain and len(random) == 1 and random[0].op == "matmul":
            return known, *self._core_of_chain([], self.shapes.factors(random[0])[1], on)
        return known, *self._core_of_chain(random, chain, on)

    def _core_of_chain(
        self, numbers: list[Term], chain: list[Term], on: Condition
    ) -> tuple[list[Term], Term, list[Term]]:
        places = [place for place, factor in enumerate(chain) if not self.is_known(factor, on)]
        start, end = (places[0], places[-1] + 1) if places else (0, 0)
        return chain[:start], self.shapes.times(ONE, *numbers, *chain[start:end]), chain[end:]

    def _paired(self, monomial: Monomial, on: Condition) -> Iterator[Monomial]:
        """The monomial with its first random vector paired with each other one in turn."""
        links, shapes = self.links(on), self.shapes
        link = next(link for link in monomial if link.vectors)
        vector, rest = link.vectors[0], _without(monomial, link)
        own = links.ending_in(link, vector)
        if len(link.vectors) == 2:
            loop = shapes.trace(shapes.times(own.matrix, self._moment((vector, own.left), on)))
            yield (*rest, Link(CLOSED, loop, CLOSED))
        for other in rest:
            for turned in (other, links.turned(other)):
                if turned.left in turned.vectors:
                    matrix = shapes.times(own.matrix, self._moment((vector, turned.left), on), turned.matrix)
                    yield (*_without(rest, other), links.upright(Link(own.left, matrix, turned.right)))

    def _moment(self, terms: tuple[Term, ...], on: Condition) -> Term:
        """The mean of one random part, or the covariance of two vectors. One that leads back to itself stays."""
        key = terms, on
        if key not in self._found:
            self._found[key] = None
            rules = [self._as_stated, self._of_sum, self._by_independence]
            rules += [self._of_exponential, self._by_regression, self._by_tower]
            try:
                self._found[key] = next(filter(None, (rule(terms, on) for rule in rules)), None)
            except BaseException:
                del self._found[key]
                raise
        value = self._found[key] or self._irreducible(terms, on)
        if terms[1:] and not on:
            self.pairs[terms[0], terms[1]] = value
        return value

    def _irreducible(self, terms: tuple[Term, ...], on: Condition) -> Term:
        shapes = self.shapes
        if not terms[1:] and str(flipped := shapes.transposed(terms[0])) < str(terms[0]):
            return shapes.transposed(conditional("E", (flipped,), on))
        node = conditional(
            "E" if not terms[1:] else "Var" if terms[0] == terms[1] else "Cov", (*dict.fromkeys(terms),), on
        )
        return node if has_matrices(node, self.context) else self.prover.reduce(node)

    def _as_stated(self, terms: tuple[Term, ...], on: Condition) -> Term | None:
        if stated := next((own for own in self.stated.moments(*terms) if own.on == on), None):
            return self.reduced(stated.value)
        typical = self.premises.typical(Term("group", terms))
        return self._moment(typical.args, on) if not on and typical.args != terms else None

    def _of_sum(self, terms: tuple[Term, ...], on: Condition) -> Term | None:
        if len(terms) == 1 and terms[0].op == "trace":
            return self.shapes.trace(self.mean(terms[0].args[0], on))
        if len(terms) == 1 and terms[0].op == "diag":
            return self.shapes.diag(self.mean(terms[0].args[0], on))
        if terms[0].op != "sum" and terms[-1].op == "sum":
            return self.shapes.transposed(self._moment(terms[::-1], on))
        if terms[0].op != "sum" or terms[0].has("oo") or variables(Term("group", terms[0].args[2:]), self.context):
            return None
        ends = terms[0].args[2:]
        j = unused(terms[0].args[1].value, self.prover, *terms, *on)
        body, j, inner = within_range(
            call("sum", substitute(terms[0].args[0], {terms[0].args[1].value: j}), j, *ends), self.prover
        )

        def total(summand: Term, index: Term = j) -> Term:
            return summand if is_zero(summand) else call("sum", summand, index, *ends)

        if not terms[1:]:
            return total(Moments(inner).mean(body, on))
        if terms[1].op != "sum" or terms[1].args[2:] != ends:
            return total(Moments(inner).covariance(body, terms[1], on))
        # Pairs of different members; and on the diagonal, what that formula misses.
        other, k, both = within_range(terms[1], inner)
        apart = Moments(both.under(call("ne", j, k), call("ne", k, j))).covariance(body, other, on)
        same = Moments(inner).covariance(body, substitute(other, {k.value: j}), on)
        missed = self.shapes.minus(same, substitute(apart, {k.value: j}))
        return self.shapes.plus(self.shapes.of(same), total(total(apart, k)), total(missed))

    def are_independent(self, left: Term, right: Term, on: Condition) -> bool:
        context = self.context
        first, second = ([v for v in variables(term, context) if v not in on] for term in (left, right))
        if all(is_variable(part, context) for part in on) and self.premises.independent(first, second, on):
            return True
        return self.premises.independent(variables(left, context), variables(Term("group", (right, *on)), context))

    def _by_independence(self, terms: tuple[Term, ...], on: Condition) -> Term | None:
        if terms[1:] and self.are_independent(terms[0], terms[1], on):
            return zeros((self.shapes.of(terms[0])[0], self.shapes.of(terms[1])[0]))
        whole = Term("group", terms)
        for kept in (frozenset[Term](), *(on - {part} for part in sorted(on, key=str))) if on else ():
            if self.are_independent(whole, Term("group", on - kept), kept):
                return self._whole(terms, kept)
        return None

    def _whole(self, terms: tuple[Term, ...], on: Condition) -> Term:
        return self.covariance(terms[0], terms[1], on) if terms[1:] else self.mean(terms[0], on)

    def _of_exponential(self, terms: tuple[Term, ...], on: Condition) -> Term | None:
        """The generating function of a normal number. Its exponential tilts the mean of what is normal with it."""
        exponents = [term.args[0] for term in terms if term.op == "exp"]
        rest = [term for term in terms if term.op != "exp"]
        if not exponents or not self.normality.is_normal([*exponents, *rest], on):
            return None
        if not terms[1:]:
            return call("exp", self.mean(exponents[0], on) + self.covariance(exponents[0], exponents[0], on) / 2)
        shared = self._whole(tuple(term.args[0] if term.op == "exp" else term for term in terms), on)
        means = [self.mean(term, on) for term in terms if term.op == "exp"]
        return self.shapes.times(*means, shared if rest else call("exp", shared) - 1)

    def _by_regression(self, terms: tuple[Term, ...], on: Condition) -> Term | None:
        """Among jointly normal vectors the regression is linear, and the residual is independent of the regressor."""
        shapes = self.shapes
        for regressor in sorted(on, key=str):
            rest = on - {regressor}
            if shapes.of(terms[0])[1] != ONE or not self.normality.is_normal([*terms, regressor], rest):
                continue
            spread = self.covariance(regressor, regressor, rest)
            if self.prover.proves(call("ne", call("det", spread), 0)):
                slope = shapes.times(self.covariance(terms[0], regressor, rest), shapes.inverse(spread))
                if terms[1:]:
                    explained = shapes.times(slope, self.covariance(regressor, terms[1], rest))
                    return shapes.minus(self._whole(terms, rest), explained)
                gap = shapes.minus(regressor, self.mean(regressor, rest))
                return shapes.plus(shapes.of(terms[0]), self.mean(terms[0], rest), shapes.times(slope, gap))
        return None

    def _by_tower(self, terms: tuple[Term, ...], on: Condition) -> Term | None:
        """Condition on more, if that leaves no moment that is conditional on it."""
        if (found := self._of_conditional(terms, on)) is not None:
            return found
        whole = Term("group", terms)
        members = [member for member in variables(whole, self.context) if member not in on and member.op != "family"]
        options = [*self.stated.conditions(whole), *(frozenset(members) - {member} for member in members)]
        options += [frozenset(m for m in members if self.shapes.of(m)[1] != ONE), *(frozenset([m]) for m in members)]
        for more in dict.fromkeys(on | option for option in options):
            if more == on or all(self.is_known(term, more) for term in terms):
                continue
            inner = [self._whole(terms, more), *(self.mean(term, more) for term in terms if terms[1:])]
            if not any(node.op == "condition" and {*node.args} - on for part in inner for node in part.walk()):
                between = [self.covariance(inner[1], inner[2], on)] if terms[1:] else []
                return self.shapes.plus(self.shapes.of(inner[0]), self.mean(inner[0], on), *between)
        return None

    def _of_conditional(self, terms: tuple[Term, ...], on: Condition) -> Term | None:
        """Moments of conditional moments: the laws of total expectation and of total covariance."""
        for node in (node for node in Term("group", terms).walk() if node.op in MOMENTS):
            inner, more = condition_of(node)
            if not all(self.is_known(part, more) for part in on):
                continue
            if terms == (node,) and node.op != "E":
                means = (self.mean(inner[0], more), self.mean(inner[-1], more))
                return self.shapes.minus(self.covariance(inner[0], inner[-1], on), self.covariance(*means, on))
            if node.op != "E":
                continue
            if terms[1:] and node in terms and not all(self.is_known(term, more) for term in terms):
                return self.covariance(self.mean(terms[0], more), self.mean(terms[1], more), on)
            if self._is_linear_in(terms, node, more):
                return self._whole(tuple(term.rewrite(_replacing(node, inner[0])) for term in terms), on)
        return None

    def _is_linear_in(self, terms: tuple[Term, ...], mean: Term, on: Condition) -> bool:
        """Is the product of the terms that of this one conditional mean and of what the conditions determine?"""

        def factors(term: Term) -> list[Term]:
            is_product = term.op in ("mul", "matmul", "transpose", "neg")
            return [factor for arg in term.args for factor in factors(arg)] if is_product else [term]

        parts = [factor for term in terms for factor in factors(term)]
        others = [part for part in parts if part != mean]
        return len(others) == len(parts) - 1 and all(self.is_known(p, on) and not p.has("condition") for p in others)


def _replacing(old: Term, new: Term) -> Callable[[Term], Term]:
    return lambda node: new if node == old else node


def _without(monomial: Monomial, link: Link) -> Monomial:
    place = monomial.index(link)
    return monomial[:place] + monomial[place + 1 :]
