"""A family of actual distributions, with symbols for its parameters.

Some variables are jointly normal. Each of the others is a table of values, read by tossing a few independent coins
that have nothing to do with the normal ones. All but finitely many members of a family are copies of one another.
"""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from fractions import Fraction
from itertools import product

from symderiv.algebra.arithmetic import minus, times
from symderiv.algebra.context import Context, Sort, Variable
from symderiv.algebra.domain import REAL, Domain
from symderiv.algebra.term import ONE, ZERO, Term, call, num, sym
from symderiv.provers.moments.covariances import semidefinite
from symderiv.provers.moments.projection import covariance_atom
from symderiv.provers.randomness import Unsupported, is_set
from symderiv.provers.search.values import usual

Outcome = dict[Term, int]  # the side that each coin shows
_MOST_OUTCOMES = 32
_SHARED = sym("#shared")
_VARIANCE, _CHANCE = Domain.parse(">= 0"), Domain.parse("(0, 1)")


@dataclass(frozen=True)
class Design:
    normal: frozenset[str]  # the names of the normal variables
    own_coin: tuple[str, ...] = ()  # those that have a coin of their own
    sides: int = 2
    regular: bool = False  # are the coins fair, and do those variables take the simplest values?
    exchangeable: bool = False  # are all members of a family exchangeable, or only those that a claim does not name?
    empty_sets: bool = False  # does each set of regressors hold a constant alone?


class Family:
    def __init__(self, design: Design, context: Context, fixed: dict[Term, Term]) -> None:
        self.design, self.context, self.fixed = design, context, fixed
        self.parameters: dict[Term, Variable] = {}  # by what a witness calls each
        self.members: dict[Term, None] = {}  # the random variables that were asked for
        self.listed: set[tuple[Term, ...]] | None = None  # indices with parameters of their own; None while all have

    def scalar(self, member: Term) -> Term:
        return self._parameter(self._typical(member) if self._is_unlisted(member) else member, self._domain(member))

    def is_normal(self, member: Term) -> bool:
        self.members[member] = None
        if member.value in self.design.normal and self._domain(member) != REAL:
            raise Unsupported
        return member.value in self.design.normal

    def is_empty(self, member: Term) -> bool:
        return self.design.empty_sets and is_set(member, self.context)

    def mean(self, member: Term) -> Term:
        return ZERO if self.is_empty(member) else self._parameter(call("E", self.label(member)), REAL)

    def covariance(self, a: Term, b: Term) -> Term:
        if self.is_empty(a) or self.is_empty(b):
            return ZERO
        left, right = self.label(a), self.label(b)
        if a.args != b.args and (self._is_copy(a) or self._is_copy(b)):
            if not self.design.exchangeable:
                return ZERO
            if a.args and b.args:
                left, right = sorted((left, right), key=str)
                right = right.with_args(sym(f"k{place or ''}") for place in range(len(right.args)))
        return self._parameter(covariance_atom(left, right), _VARIANCE if a == b else REAL)

    def coins(self, member: Term) -> tuple[Term, ...]:
        if self.is_normal(member):
            return ()
        if member.value in self.design.own_coin:
            return (member,)
        if self._is_copy(member):
            return (Term("idx", member.args, _SHARED.value),)
        plain = [
            name for name in self.design.own_coin if not self.context[name].indices and name not in self.design.normal
        ]
        return (*map(sym, plain[:2]), _SHARED)

    def value(self, member: Term, outcome: Outcome) -> Term:
        if self.design.regular and member.value in self.design.own_coin:
            simplest = usual(self._domain(member))
            return num(simplest[outcome[member] % len(simplest)])
        sides = [num(outcome[coin]) for coin in self.coins(member)]
        return self._parameter(Term("apply", (self.label(member), *sides), "#value"), self._domain(member))

    def outcomes(self, members: Iterable[Term]) -> Iterator[tuple[Outcome, Term]]:
        """Each toss of the coins that these variables read, with its chance, which is positive."""
        coins = list(dict.fromkeys(coin for member in members for coin in self.coins(member)))
        if self.design.sides ** len(coins) > _MOST_OUTCOMES:
            raise Unsupported
        for sides in product(range(self.design.sides), repeat=len(coins)):
            yield dict(zip(coins, sides, strict=True)), times(*map(self._chance, coins, sides))

    def conditions(self) -> list[Term]:
        """That the normal variables' covariances are those of a distribution."""
        normal = [member for member in self.members if member.value in self.design.normal]
        named = [member for member in normal if not self._is_copy(member)]
        copies = list(dict.fromkeys(map(self.label, filter(self._is_copy, normal))))
        if not self.design.exchangeable:
            return [*semidefinite(named, self.covariance), *semidefinite(copies, self.covariance)]

        # A member is a part that is common to its family, plus an independent part of its own.
        def common(a: Term, b: Term) -> Term:
            return self.covariance(a, b.with_args([ZERO] * len(b.args)))

        def own(a: Term, b: Term) -> Term:
            return minus(self.covariance(a, b), common(a, b))

        return [*semidefinite(named + copies, common), *semidefinite(copies, own)]

    def label(self, member: Term) -> Term:
        return self._typical(member) if self._is_copy(member) else member

    def _is_copy(self, member: Term) -> bool:
        return bool(member.args) and (self.design.exchangeable or self._is_unlisted(member))

    def _is_unlisted(self, member: Term) -> bool:
        return bool(member.args) and self.listed is not None and member.args not in self.listed

    def _typical(self, member: Term) -> Term:
        stem = "j" if self.design.exchangeable and self.context[member.value].sort is not Sort.SCALAR else "other"
        return member.with_args(sym(f"{stem}{place or ''}") for place in range(len(member.args)))

    def _domain(self, member: Term) -> Domain:
        return self.context[member.value].domain

    def _chance(self, coin: Term, side: int) -> Term:
        if self.design.sides > 2 or self.design.regular:
            return num(Fraction(1, self.design.sides))
        heads = self._parameter(Term("apply", (self.label(coin),), "#chance"), _CHANCE)
        return heads if side else minus(ONE, heads)

    def _parameter(self, name: Term, domain: Domain) -> Term:
        symbol = sym(self.parameters.setdefault(name, Variable(f"#{name}", domain)).name)
        return self.fixed.get(symbol, symbol)
