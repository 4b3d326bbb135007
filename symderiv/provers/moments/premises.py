"""What the givens say of the distribution: definitions, independence, normality and equations between moments.

Sound because each answer is an instance of a given whose other cases are shown to fail.
"""

from collections.abc import Iterable, Iterator
from functools import cached_property
from itertools import product

from symderiv.algebra.context import Context, Sort
from symderiv.algebra.operators import BINDERS, MOMENTS
from symderiv.algebra.substitution import substitute
from symderiv.algebra.term import Term, call, conjuncts
from symderiv.provers.logic import negation
from symderiv.provers.moments.randomness import DECLARATIONS, certain_event, speaks_of_chance, variables
from symderiv.provers.ranges import Ranges

_MOST_BOUND = 3


def unquantified(given: Term) -> tuple[Term, list[str]]:
    """The body under any `forall`s, and their indices."""
    names: list[str] = []
    while given.op == "forall":
        given, names = given.args[0], [*names, given.args[1].value]
    return given, names


def independent_family(given: Term) -> str | None:
    """`independent(x[j])` for every j says that the members of x are mutually independent."""
    body, names = unquantified(given)
    if body.op == "independent" and len(body.args) == 1 and body.args[0].op == "idx":
        indices = body.args[0].args
        if all(index.op == "sym" for index in indices) and sorted(i.value for i in indices) == sorted({*names}):
            return str(body.args[0].value)
    return None


class Premises:
    def __init__(self, context: Context) -> None:
        self.context = context
        stated = [given for given in context.givens if speaks_of_chance(given, context)]
        lasting = [certain_event(given) or given for given in stated if not variables(given, context)]
        self.givens = [part for given in lasting for part in conjuncts(given)]
        self._families = {independent_family(given) for given in self.givens}

    def shows(self, relation: Term) -> bool:
        return Ranges.within(self.context).shows(relation)

    def instances(self, about: Iterable[Term], *ops: str) -> Iterator[Term]:
        """Relations of these kinds that hold, from the givens that name all these variables, at their indices."""
        about = list(about)
        names = {variable.value for variable in about}
        indices = list(dict.fromkeys(index for variable in about for index in variable.args))
        indices = [index for index in indices if not variables(index, self.context)]
        for given in self.givens:
            body, bound = unquantified(given)
            if names <= body.free and body.has(*ops) and len(bound) <= _MOST_BOUND:
                for values in product(indices, repeat=len(bound)):
                    instance = substitute(body, dict(zip(bound, values, strict=True)))
                    yield from (part for part in self._consequences(instance) if part.op in ops)

    def independent(self, left: Iterable[Term], right: Iterable[Term]) -> bool:
        """Are these random variables, together, independent of those?"""
        left, right = list(left), list(right)
        if not left or not right:
            return True
        both = left + right
        if not set(left).isdisjoint(right):
            return False
        one_family = all(member.op == "idx" and member.value == left[0].value for member in both)
        if (
            one_family
            and self.is_independent_family(left[0].value)
            and all(self._differ(a, b) for a in left for b in right)
        ):
            return True
        return self._declared("independent", both)

    def is_independent_family(self, name: str) -> bool:
        return name in self._families

    def normal(self, members: Iterable[Term]) -> bool:
        """Are these random variables jointly normal?"""
        members = list(dict.fromkeys(members))
        if self._declared("normal", members):
            return True
        first, *rest = members
        return bool(rest) and self.independent([first], rest) and self.normal([first]) and self.normal(rest)

    def definition(self, variable: Term) -> Term | None:
        """The term to which a given sets this variable."""
        if variable.op not in ("sym", "idx") or variable.value not in self.definitions:
            return None
        head, body, _ = self.definitions[variable.value]
        return substitute(body, {name.value: index for name, index in zip(head.args, variable.args, strict=True)})

    def written_out(self, term: Term) -> Term:
        """The term with defined variables replaced, unless it has a binder that could capture their symbols."""
        if term.free.isdisjoint(self.definitions) or term.has(*BINDERS, "at", "diff"):
            return term
        return self.written_out(term.rewrite(lambda node: self.definition(node) or node))

    @cached_property
    def definitions(self) -> dict[str, tuple[Term, Term, Term]]:
        """By name: the variable, its value, and the given that says so. None leads back to itself."""
        found: dict[str, tuple[Term, Term, Term]] = {}
        kept = {name for given in self.givens if given.has(*DECLARATIONS) for name in self._declared_names(given)}
        for given in self.givens:
            body, bound = unquantified(given)
            for head, value in (body.args, body.args[::-1]) if body.op == "eq" else ():
                if self._is_head(head, bound) and head.value not in {*kept, *found, *_reached(value, found)}:
                    found[head.value] = head, value, given
                    break
        return found

    def _declared_names(self, given: Term) -> list[str]:
        return [arg.value for node in given.walk() if node.op in DECLARATIONS for arg in node.args]

    def _is_head(self, head: Term, bound: list[str]) -> bool:
        if head.op not in ("sym", "idx") or self.context[head.value].sort is not Sort.RANDOM:
            return False
        return all(index.op == "sym" for index in head.args) and sorted(i.value for i in head.args) == sorted({*bound})

    def _declared(self, op: str, members: list[Term]) -> bool:
        return any(set(members) <= set(instance.args) for instance in self.instances(members, op))

    def _differ(self, a: Term, b: Term) -> bool:
        return any(self.shows(call("ne", i, j)) for i, j in zip(a.args, b.args, strict=True))

    def _consequences(self, relation: Term) -> tuple[Term, ...]:
        if relation.op == "or":
            left = [part for part in relation.args if part.has(*MOMENTS, *DECLARATIONS) or not self._fails(part)]
            return self._consequences(left[0]) if len(left) == 1 else ()
        if relation.op == "and":
            return tuple(part for conjunct in relation.args for part in self._consequences(conjunct))
        return (relation,)

    def _fails(self, case: Term) -> bool:
        return not speaks_of_chance(case, self.context) and self.shows(negation(case))


def _reached(term: Term, definitions: dict[str, tuple[Term, Term, Term]]) -> set[str]:
    return set(term.free).union(*(_reached(definitions[name][1], definitions) for name in term.free & {*definitions}))
