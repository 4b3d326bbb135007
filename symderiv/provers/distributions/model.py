"""What the givens say of each variable's law, and of which others that law holds given.

Sound because a law that is declared given some terms also holds given any others of which the variable is independent
given those. Nothing is taken to be independent unless the givens imply it.
"""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field, replace
from itertools import combinations

from symderiv.algebra.arithmetic import folded, minus, plus
from symderiv.algebra.context import Context, Sort, Variable
from symderiv.algebra.operators import LOGICAL, RELATIONS, STATISTICAL
from symderiv.algebra.substitution import replaced, substitute
from symderiv.algebra.term import TRUE, Term, call, conjuncts, sym
from symderiv.functions.derivative import derivative
from symderiv.laws import AUTHORED, law, law_of
from symderiv.provers.calculus.cases import Beyond
from symderiv.provers.distributions.formulas import is_law
from symderiv.provers.distributions.isolation import inverse
from symderiv.provers.distributions.supports import domain_of, on_events, with_supports
from symderiv.provers.identities import simplified
from symderiv.provers.moments.premises import Premises
from symderiv.provers.outcomes import almost_surely, lasting_givens, of_distribution
from symderiv.provers.prover import Memo, Prover
from symderiv.provers.randomness import variables

# The outcome of a law, where a statement is about a formula in the variable rather than the variable itself.
DRAWN = sym("#drawn")
# A given of a witness: the joint law is the product of the declared ones.
MARKOV = call("markov", 1)
_PREMISES: Memo[Context, Premises] = Memo()


@dataclass(frozen=True)
class Statement:
    """Given the parents, the variable is `value`, where `DRAWN` has the law of the first case whose event holds."""

    cases: tuple[tuple[Term, Term], ...]
    parents: tuple[Term, ...] = ()
    value: Term = DRAWN
    may_be_constant: bool = False

    @property
    def law(self) -> Term | None:
        """The law of the variable itself, if there is just one."""
        return self.cases[0][1] if self.value == DRAWN and [event for event, _ in self.cases] == [TRUE] else None

    @property
    def is_continuous(self) -> bool:
        return not self.may_be_constant and not any(law_of(named).discrete for _, named in self.cases)


def has_laws(context: Context, *, normal: bool = False) -> bool:
    """With `normal`, variables that are declared jointly normal count too."""
    return any(given.has("distributed", *["normal"][:normal]) for given in context.givens)


def speaks_of_law(term: Term) -> bool:
    """Does it depend on the law of a random term? The density of a named law is a plain function."""
    return any(node.op in STATISTICAL and node.args[0].op != "law" for node in term.walk())


@dataclass
class Model:
    """`prover` knows the distribution, and nothing of any one outcome."""

    prover: Prover
    premises: Premises
    # Symbols that stand for formulas with a known law, in variables that are used nowhere else.
    sums: dict[Term, tuple[Term, Statement]] = field(default_factory=dict)
    apart: set[frozenset[Term]] = field(default_factory=set)  # two such that share variables, yet are independent
    _statements: dict[Term, list[Statement]] = field(default_factory=dict)

    @staticmethod
    def of(prover: Prover) -> Model:
        context = of_distribution(prover.context)
        premises = prover.once(_PREMISES, context, lambda: Premises(almost_surely(with_supports(context))))
        return Model(prover.afresh(context), premises)

    @property
    def context(self) -> Context:
        return self.premises.context

    def variables(self, *terms: Term) -> list[Term]:
        whole = Term("add", terms)
        return [*variables(whole, self.context), *(symbol for symbol in self.sums if symbol.value in whole.free)]

    def without_defined(self, term: Term) -> Term:
        """With each defined variable replaced by its formula."""
        if term.free.isdisjoint(self.premises.definitions):
            return term
        if (definition := self.premises.definition(term)) is not None:
            return self.without_defined(definition)
        incoming = {name for _, body, _ in self.premises.definitions.values() for name in body.free}
        indices = {index.value for head, _, _ in self.premises.definitions.values() for index in head.args}
        if any(variable.value in incoming - indices for variable in term.variables):
            return term
        return term.with_args(map(self.without_defined, term.args))

    def statements(self, variable: Term) -> list[Statement]:
        if variable in self.sums:
            return [self.sums[variable][1]]
        if variable not in self._statements:
            self._statements[variable] = []
            if variable.op != "family":
                declared = self._merged(self._declared(variable))
                self._statements[variable] = declared or list(filter(None, [self._regression(variable, [])]))
        return self._statements[variable]

    def law_given(self, variable: Term, others: Iterable[Term]) -> Statement | None:
        """A statement that holds given these terms too."""
        others = [other for other in others if other != variable]
        found = (s for s in self.statements(variable) if self._is_screened(variable, others, s.parents))
        return next(found, None) or (self._regression(variable, self.variables(*others)) if others else None)

    def is_continuous(self, term: Term) -> bool:
        """Has it no atom, since it moves strictly with a variable that is continuous given the others?"""
        members, scope = self.variables(term), self.almost_everywhere(term)
        for variable in members if not term.has("floor", "ceil", "sign", "abs", "min", "max") else ():
            statement, slope = (
                self.law_given(variable, members),
                derivative(replaced(term, {variable: DRAWN}), DRAWN.value),
            )
            slope = slope and substitute(slope, {DRAWN.value: variable})
            if (
                statement
                and statement.is_continuous
                and slope
                and scope.defined(slope)
                and scope.quickly(call("ne", slope, 0))
            ):
                return True
        return False

    def _regression(self, variable: Term, others: list[Term]) -> Statement | None:
        """The law of one of some jointly normal variables, given the others, whose covariances are regular."""
        members = [*others, variable]
        if not any(given.has("normal") for given in self.premises.givens) or variable in others:
            return None
        if any(member.op not in ("sym", "idx") or member in self.sums for member in members):
            return None
        if not self.premises.normal(members):
            return None
        means = {x: self.prover.reduce(call("E", x)) for x in members}
        spreads = {
            (x, y): self.prover.reduce(call("Var", x) if x == y else call("Cov", x, y))
            for x in members
            for y in members
        }
        if any(value.has(*STATISTICAL) for value in (*means.values(), *spreads.values())):
            return None
        scope = self.scope().under(*(call("ge", spreads[x, x], 0) for x in members))
        for pivot in others:
            if not scope.quickly(call("gt", variance := spreads[pivot, pivot], 0)):
                return None
            means = {x: mean + spreads[x, pivot] / variance * (pivot - means[pivot]) for x, mean in means.items()}
            spreads = {
                (x, y): own - spreads[x, pivot] * spreads[y, pivot] / variance for (x, y), own in spreads.items()
            }
        mean, variance = folded(means[variable]), simplified(spreads[variable, variable], scope)
        if scope.quickly(call("gt", variance, 0)):
            return Statement(((TRUE, law("Normal", mean, variance)),), tuple(others))
        if not self.scope().quickly(call("ge", variance, 0)):
            return None
        value = plus(mean, call("sqrt", variance) * DRAWN)
        return Statement(((TRUE, law("Normal", 0, 1)),), tuple(others), value, may_be_constant=True)

    def ancestors(self, *members: Term) -> list[Term]:
        """These variables, and all on which their laws depend."""
        found = list(dict.fromkeys(members))
        for variable in found:
            parents = self.variables(*(parent for s in self.statements(variable) for parent in s.parents))
            found += [parent for parent in parents if parent not in found and len(found) < 40]
        return found

    def scope(self, *terms: Term) -> Prover:
        """A prover in which the variables are numbers, with what holds almost surely of those in the terms."""
        context, names = self.context, Term("and", terms).free
        if any(map(speaks_of_law, terms)):
            raise Beyond  # a moment of a number is not the moment that was meant
        random = context.random_names
        givens = [
            given
            for given in lasting_givens(context)
            if not given.has(*STATISTICAL)
            and given.free & random <= names
            and (given.free.isdisjoint(random) or not given.has("eq"))
        ]
        numbers = [replace(v, sort=Sort.SCALAR) if v.sort is Sort.RANDOM else v for v in context.variables]
        for symbol, (_, statement) in self.sums.items():
            if symbol.value in names:
                record = law_of(statement.cases[0][1])
                numbers.append(Variable(symbol.value, domain_of(record)))
                givens += record.support(symbol)
        return self.prover.afresh(Context(tuple(numbers), tuple(givens)))

    def almost_everywhere(self, *terms: Term) -> Prover:
        """The scope, without the null sets on which a continuous variable meets a pole or a kink of the terms."""
        scope = self.scope(*terms)
        gaps = dict.fromkeys(gap for term in terms for node in term.walk() for gap in _gaps(node))
        free = Term("and", terms).free
        return scope.under(*(call("ne", gap, 0) for gap in gaps if gap.free <= free and self._is_never_0(gap, scope)))

    def _is_never_0(self, gap: Term, scope: Prover) -> bool:
        """Is it linear in a variable that is continuous given the others?"""
        members = self.variables(gap)
        if not members or gap.has(*STATISTICAL, "diff") or not scope.defined(gap) or scope.quickly(call("ne", gap, 0)):
            return False
        for variable in members:
            slope = derivative(replaced(gap, {variable: DRAWN}), DRAWN.value)
            if slope is not None and DRAWN.value not in slope.free and not gap.has("floor", "ceil", "sign"):
                statement = self.law_given(variable, members)
                if statement and statement.is_continuous and scope.quickly(call("ne", slope, 0)):
                    return True
        return False

    def _is_screened(self, variable: Term, others: list[Term], parents: tuple[Term, ...]) -> bool:
        """Is the variable independent of the others, given the parents?"""
        rest = self.variables(*(replaced(other, dict.fromkeys(parents, TRUE)) for other in others))
        rest = [other for other in rest if frozenset([variable, other]) not in self.apart]
        if not rest:
            return True
        if variable in rest:
            return False
        if MARKOV in self.context.givens:
            return self._comes_last(variable, rest)
        mine, theirs = (self._members(group) for group in ([variable], rest))
        if any(member.op == "family" for member in mine + theirs):
            return not parents and self._in_separate_columns(mine, theirs)
        return self.premises.independent(mine, theirs, parents)

    def _members(self, group: list[Term]) -> list[Term]:
        return [m for one in group for m in (variables(self.sums[one][0], self.context) if one in self.sums else [one])]

    def _comes_last(self, variable: Term, rest: list[Term]) -> bool:
        earlier = self.ancestors(*self._members(rest))
        for own in self.ancestors(*self._members([variable])) if variable in self.sums else [variable]:
            for other in (other for other in earlier if other.value == own.value):
                pairs = zip(own.args, other.args, strict=False)
                if not any(self.premises.shows(call("ne", i, j)) for i, j in pairs):
                    return False
        return True

    def _in_separate_columns(self, mine: list[Term], theirs: list[Term]) -> bool:
        """Families of one `iid` sample are independent if they are so within a row."""
        names = [{member.value for member in group} for group in (mine, theirs)]
        if not any(names[0] | names[1] <= sample for sample in self.premises.samples) or names[0] & names[1]:
            return False
        row = [sym("#row")] * self.context[mine[0].value].indices
        return len(row) == 1 and self.premises.independent(*([Term("idx", row, n) for n in sorted(g)] for g in names))

    def _declared(self, variable: Term) -> Iterator[Statement]:
        for given in self.premises.instances([variable], "distributed"):
            subject, named = given.args[0], self.without_defined(given.args[1])
            if given.args[0].has(*STATISTICAL):
                continue
            events = [self.without_defined(part) for event in on_events(given) for part in conjuncts(event)]
            parents = [self.without_defined(p) for bar in given.args[2:] for p in bar.args if p.op not in LOGICAL]
            if any(event.op != "eq" or self.variables(event.args[1]) for event in events):
                continue
            parents += [event.args[0] for event in events]
            known = dict.fromkeys(parents, TRUE)
            if self.variables(replaced(subject, known)) != [variable] or self.variables(replaced(named, known)):
                continue
            if variable in self.variables(*parents) or named.has(*STATISTICAL):
                continue
            scope = self.scope(subject, named)
            if named.value in AUTHORED and not is_law(named, scope):
                continue
            marked = replaced(subject, {variable: sym("#own")})
            if (value := inverse(marked, sym("#own"), DRAWN, scope)) is not None:
                event = events[0] if len(events) == 1 else Term("and", events)
                yield Statement(((event, named),), tuple(parents), value)

    def _merged(self, statements: Iterable[Statement]) -> list[Statement]:
        """Those that differ only in their events become the cases of one."""
        found: dict[tuple[frozenset[Term], Term, Term | None], Statement] = {}
        for statement in statements:
            key = frozenset(statement.parents), statement.value, statement.law
            found[key] = replace(statement, cases=(found[key].cases if key in found else ()) + statement.cases)
        return list(found.values())


def with_value(term: Term, variable: Term, statement: Statement, x: Term) -> Term:
    """The term, with x as the outcome of the variable's law."""
    return replaced(term, {variable: substitute(statement.value, {DRAWN.value: x})})


def _gaps(node: Term) -> list[Term]:
    if node.op in ("min", "max", *RELATIONS):
        return [minus(left, right) for left, right in combinations(node.args, 2)]
    if node.op in ("abs", "sign", "div", "pow", "log"):
        return _factors(node.args[node.op == "div"])
    return []


def _factors(term: Term) -> list[Term]:
    if term.op in ("mul", "div", "abs", "sqrt", "neg", "pow"):
        return [factor for arg in term.args[: 1 if term.op == "pow" else None] for factor in _factors(arg)]
    return [term]
