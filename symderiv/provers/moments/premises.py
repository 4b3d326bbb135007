"""What the givens say of the distribution: definitions, independence, normality and equations between moments.

Sound because each answer is an instance of a given whose other cases are shown to fail.
"""

from collections.abc import Iterable, Iterator
from functools import cached_property
from itertools import combinations, product

from symderiv.algebra.context import Context, Sort
from symderiv.algebra.linear_form import constant
from symderiv.algebra.operators import LOGICAL, NONLOCAL, SCOPES, STATISTICAL
from symderiv.algebra.substitution import substitute
from symderiv.algebra.term import ONE, Term, call
from symderiv.provers.logic import negation
from symderiv.provers.moments.independence import Independences, statements
from symderiv.provers.outcomes import (
    lasting_givens,
)
from symderiv.provers.randomness import (
    DECLARATIONS,
    is_variable,
    speaks_of_chance,
    variables,
)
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


def iid_families(given: Term) -> frozenset[str]:
    """The families whose rows an `iid` declares, if it lists plain members with the same indices."""
    if given.op != "iid" or not all(member.op == "idx" and member.args == given.args[0].args for member in given.args):
        return frozenset()
    indices = given.args[0].args
    is_plain = len(set(indices)) == len(indices) and all(i.op == "sym" and i.value not in given.free for i in indices)
    return frozenset(member.value for member in given.args) if is_plain else frozenset()


class Premises:
    def __init__(self, context: Context) -> None:
        self.context = context
        self.givens = [given for given in lasting_givens(context) if speaks_of_chance(given, context)]
        self.samples = [names for given in self.givens if (names := iid_families(given))]
        self._independences: dict[tuple[Term, ...], Independences] = {}
        self._families = {independent_family(given) for given in self.givens}

    def shows(self, relation: Term) -> bool:
        if Ranges.within(self.context).shows(relation):
            return True
        gaps = [given.args[0] - given.args[1] for given in self.context.givens if given.op == relation.op == "ne"]
        return any(constant(relation.args[0] - relation.args[1] + side) == 0 for gap in gaps for side in (gap, -gap))

    def instances(self, about: Iterable[Term], *ops: str) -> Iterator[Term]:
        """Relations of these kinds that hold, from the givens that name all these variables, at their indices."""
        about = list(about)
        return self._instances({variable.value for variable in about}, about, ops)

    def all_instances(self, members: list[Term]) -> Iterator[Term]:
        """What each given says at the indices of these members."""
        yield from self._instances(set(), members, tuple(LOGICAL - {"forall", "iid"}))
        rows = list(dict.fromkeys(member.args for member in members))
        for sample in self.samples:
            width = self.context[min(sample)].indices
            groups = [[Term("idx", row, name) for name in sorted(sample)] for row in rows if len(row) == width]
            if len(groups) > 1 and all(self._differ(a[0], b[0]) for a, b in combinations(groups, 2)):
                yield Term("independent", [Term("group", group) for group in groups])

    def _instances(self, names: set[str], about: list[Term], ops: tuple[str, ...]) -> Iterator[Term]:
        indices = list(dict.fromkeys(index for variable in about for index in variable.args))
        indices = [index for index in indices if not variables(index, self.context)]
        for given in self.givens:
            body, bound = unquantified(given)
            if names <= body.free and body.has(*ops) and len(bound) <= _MOST_BOUND:
                for values in product(indices, repeat=len(bound)):
                    instance = substitute(body, dict(zip(bound, values, strict=True)))
                    yield from (part for part in self._consequences(instance) if part.op in ops)

    def independent(self, left: Iterable[Term], right: Iterable[Term], given: Iterable[Term] = ()) -> bool:
        """Are these random variables, together, independent of those, given the last?"""
        left, right, given = list(left), list(right), list(given)
        if not left or not right:
            return True
        members = [*left, *right, *given]
        if any(member.op == "family" for member in members):
            return False
        if self.in_one_sample(members):
            # The rows that hold `left` tell nothing of the others, whatever is known of either.
            apart = [other for other in (*right, *given) if all(self._differ(member, other) for member in left)]
            near = [other for other in given if other not in apart]
            if set(right) <= set(apart) and all(self._differ(a, b) for a in near for b in apart):
                return True
        return self._declared_independences(members).hold(left, right, given)

    def in_one_sample(self, members: Iterable[Term]) -> bool:
        """Do they all belong to rows that are independent of one another?"""
        members = list(members)
        names = {member.value for member in members}
        if not all(member.op == "idx" for member in members):
            return False
        return any(names <= sample for sample in self.samples) or (len(names) == 1 and names <= self._families)

    def typical(self, term: Term) -> Term:
        """A term with the same law, in the first row, if this one lies in one row of an `iid` sample."""
        if not self.samples or term.has(*NONLOCAL):
            return term
        members = variables(term, self.context)
        if any(member.op != "idx" or member.args != members[0].args for member in members):
            return term
        if not any({member.value for member in members} <= sample for sample in self.samples):
            return term
        return term.rewrite(lambda node: node.with_args(ONE for _ in node.args) if node in members else node)

    def _declared_independences(self, members: list[Term]) -> Independences:
        indices = tuple(dict.fromkeys(index for member in members for index in member.args))
        if indices not in self._independences:
            stated = [s for node in self._instances(set(), members, ("independent",)) for s in statements(node)]
            terms = [term for s in stated for term in (*s.left, *s.right, *s.given)]
            functions = {t: frozenset(variables(t, self.context)) for t in terms if not is_variable(t, self.context)}
            known = {t: parts for t, parts in functions.items() if all(part.op != "family" for part in parts)}
            self._independences[indices] = Independences(stated, known)
        return self._independences[indices]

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

    def with_definitions(self, term: Term) -> Term:
        """The term with defined variables replaced, unless it has a binder that could capture their symbols."""
        if term.free.isdisjoint(self.definitions) or term.has(*SCOPES):
            return term
        return self.with_definitions(term.rewrite(lambda node: self.definition(node) or node))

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
        """Those of which it declares the law or the independence, and not those that it conditions on."""
        parts = [arg for node in given.walk() if node.op in (*DECLARATIONS, "group") for arg in node.args]
        return [part.value for part in parts if part.op in ("sym", "idx")]

    def _is_head(self, head: Term, bound: list[str]) -> bool:
        if head.op not in ("sym", "idx") or self.context[head.value].sort is not Sort.RANDOM:
            return False
        return all(index.op == "sym" for index in head.args) and sorted(i.value for i in head.args) == sorted({*bound})

    def _declared(self, op: str, members: list[Term]) -> bool:
        return any(set(members) <= set(instance.args) for instance in self.instances(members, op))

    def _differ(self, a: Term, b: Term) -> bool:
        return len(a.args) == len(b.args) and any(self.shows(call("ne", *p)) for p in zip(a.args, b.args, strict=True))

    def _consequences(self, relation: Term) -> tuple[Term, ...]:
        if relation.op == "or":
            left = [part for part in relation.args if part.has(*STATISTICAL) or not self._fails(part)]
            return self._consequences(left[0]) if len(left) == 1 else (Term("or", left),)
        if relation.op == "and":
            return tuple(part for conjunct in relation.args for part in self._consequences(conjunct))
        return (relation,)

    def _fails(self, case: Term) -> bool:
        return not speaks_of_chance(case, self.context) and self.shows(negation(case))


def _reached(term: Term, definitions: dict[str, tuple[Term, Term, Term]]) -> set[str]:
    return set(term.free).union(*(_reached(definitions[name][1], definitions) for name in term.free & {*definitions}))
