"""What the givens state of random vectors: their means, their covariances, and which are normal."""

from collections.abc import Iterator
from dataclasses import dataclass

from symderiv.algebra.operators import LOGICAL, MOMENTS
from symderiv.algebra.term import ZERO, Term, call
from symderiv.provers.matrices.products import Products, Unhandled, identity, selector, zeros
from symderiv.provers.moments.premises import Premises
from symderiv.provers.randomness import parts_of, variables

Condition = frozenset[Term]


def condition_of(node: Term) -> tuple[tuple[Term, ...], Condition]:
    """The arguments of a moment or a declaration, and the terms on which it is conditional."""
    terms, how, on = parts_of(node)
    if how == "projection" or any(part.op in LOGICAL for part in on):
        raise Unhandled
    return terms, frozenset(on)


def conditional(op: str, terms: tuple[Term, ...], on: Condition) -> Term:
    return Term(op, (*terms, Term("condition", sorted(on, key=str))) if on else terms)


@dataclass(frozen=True)
class Stated:
    """The mean of one term, or the covariance of two."""

    terms: tuple[Term, ...]
    on: Condition
    value: Term


@dataclass(frozen=True)
class Normal:
    """Terms that are jointly normal, with the parameters if a law gives them."""

    terms: frozenset[Term]
    on: Condition
    parameters: tuple[Term, ...] = ()


class Statements:
    def __init__(self, premises: Premises, shapes: Products) -> None:
        self.premises, self.shapes, self.context = premises, shapes, premises.context
        self._about: dict[tuple[Term, ...], list[Stated | Normal]] = {}

    def moments(self, *terms: Term) -> list[Stated]:
        """Under each condition. A covariance is turned to match."""
        found = [own for own in self._known(terms) if isinstance(own, Stated)]
        turned = [Stated(terms, own.on, self.shapes.transposed(own.value)) for own in found if own.terms[::-1] == terms]
        return [own for own in found if own.terms == terms] or turned

    def normal(self, term: Term) -> list[Normal]:
        return [own for own in self._known((term,)) if isinstance(own, Normal) and term in own.terms]

    def conditions(self, term: Term) -> list[Condition]:
        """Those under which something is stated of one of its variables."""
        stated = (own.on for variable in variables(term, self.context) for own in self._known((variable,)))
        return list(dict.fromkeys(filter(None, stated)))

    def _known(self, terms: tuple[Term, ...]) -> list[Stated | Normal]:
        members = variables(Term("group", terms), self.context)
        if members not in self._about:
            facts = self.premises.instances(members, "eq", "distributed", "normal")
            plain = [fact for fact in facts if all(map(_is_plain, (fact, *fact.args)))]
            self._about[members] = [own for fact in plain for own in self._of_fact(fact)]
        return self._about[members]

    def _of_fact(self, fact: Term) -> Iterator[Stated | Normal]:
        if fact.op == "normal":
            yield Normal(frozenset(part for arg in fact.args for part, _, _ in self._parts(arg)), frozenset())
        elif fact.op == "distributed":
            (subject, law), on = condition_of(fact)
            if law.value == "Normal":
                yield Normal(frozenset(part for part, _, _ in self._parts(subject)), on, law.args)
                for op, value in zip(("E", "Var"), law.args, strict=True):
                    yield from self._of_moment(conditional(op, (subject,), on), value)
        else:
            moment, value = fact.args if fact.args[0].op in MOMENTS else fact.args[::-1]
            if moment.op in MOMENTS and moment not in value.walk():
                yield from self._of_moment(moment, value)

    def _of_moment(self, moment: Term, value: Term) -> Iterator[Stated]:
        shapes, (terms, on) = self.shapes, condition_of(moment)
        value = zeros(shapes.of(moment)) if value == ZERO else value
        for part, pick, shift in self._parts(terms[0]):
            if moment.op == "E":
                yield Stated((part,), on, shapes.minus(shapes.times(pick, value), shift))
            for other, own, _ in self._parts(terms[-1]) if moment.op != "E" else ():
                yield Stated((part, other), on, shapes.times(pick, value, shapes.transposed(own)))

    def _parts(self, term: Term) -> list[tuple[Term, Term, Term]]:
        """Each part x, with a matrix S and a constant c such that x = S term - c."""
        shapes, shape = self.shapes, self.shapes.of(term)
        if term.op == "matrix" and all(len(row.args) == 1 for row in term.args):
            heights = shapes.partition(term)[0]
            return [
                (part, shapes.times(pick, shapes.transposed(selector(heights, k))), shift)
                for k, row in enumerate(term.args)
                for part, pick, shift in self._parts(row.args[0])
            ]
        random = [arg for arg in term.args if variables(arg, self.context)]
        if term.op == "add" and len(random) == 1 and random[0].op in ("sym", "idx"):
            return [
                (random[0], identity(shape[0]), call("add", *(a for a in term.args if a not in random), zeros(shape)))
            ]
        return [(term, identity(shape[0]), zeros(shape))]


def _is_plain(node: Term) -> bool:
    """Is it conditional on variables alone, if on anything?"""
    if not node.args:
        return True
    _, how, on = parts_of(node)
    return how != "projection" and not any(part.op in LOGICAL for part in on)
