"""Operators with all that moves with their variable written out, so that a prover may hold the rest fixed.

Given y = x^2, `diff(y, x)` would be idle unless y moves, and an `x` that is only ever bound can be no other than the x
of the given: there the definition is written out. In `diff(x*y, x)` a partial derivative is as natural as a total one,
so there are two readings. An equation for the variable itself, such as p = k/n, names the point of evaluation.
"""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from enum import IntEnum

from symderiv.algebra.context import Sort
from symderiv.algebra.operators import RANGES, RELATIONS, SCOPES, SERIES, STATISTICAL, operator
from symderiv.algebra.substitution import substitute, with_definitions
from symderiv.algebra.term import ZERO, Term, call, sym
from symderiv.functions.derivative import derivative
from symderiv.readers.resolution.following import Simplifier, as_function_of_outcome, followed
from symderiv.readers.resolution.reading import Reading, Unsettled, Weight
from symderiv.readers.resolution.scope import free_outside
from symderiv.readers.resolution.ties import (
    SUMMARIES,
    Motion,
    Tie,
    motion,
    outcomes_in,
    quantities_in,
    summaries_of,
    ties_in,
)

_OPTIMA = ("argmax", "argmin")
_PARTIAL = ("diff", *_OPTIMA)


class Leaning(IntEnum):
    """How naturally a tied quantity is taken to move. Each pass moves it where the leaning is at least its own."""

    FIXED = 0
    RATHER_FIXED = 1
    EITHER = 2
    MOVES = 3


@dataclass(frozen=True)
class _Fork:
    leaning: Leaning
    tied: str
    variable: str
    tie: Tie


@dataclass(frozen=True)
class _Site:
    """One operator and its variable."""

    op: str
    name: str
    written: Term  # its body
    is_explicit: bool  # the author wrote the variable in its body
    is_idle: bool  # neither that, nor anything that the givens define by it
    is_only_bound: bool  # the claim has no free symbol of that name
    is_averaged: bool  # it stands within a moment, where a random variable is an outcome
    is_stationary: bool  # it is compared with 0, as at an optimum


def dependence_readings(reading: Reading, simplify: Simplifier) -> list[Reading]:
    if not Term("and", [reading.term, *reading.context.givens]).has(*SCOPES - {"forall"}) or not ties_in(
        reading.context
    ):
        return [reading]
    first = _Pass(reading, simplify, Leaning.EITHER)
    found = [first.resolved()]
    if fork := next((fork for fork in first.forks if fork.leaning is Leaning.EITHER), None):
        other, words = (
            _Pass(reading, simplify, Leaning.MOVES).resolved(),
            f"if {fork.tied} is held fixed in spite of {fork.tie}",
        )
        found.append(reading.other(other.term, other.context, words, _choice(fork)))
    if fork := next((fork for fork in first.forks if fork.leaning is Leaning.RATHER_FIXED), None):
        try:
            other = _Pass(reading, simplify, Leaning.RATHER_FIXED).resolved()
        except Unsettled:
            return found
        words = f"if {fork.tied} moves with {fork.variable}, by {fork.tie}"
        found.append(reading.other(other.term, other.context, words, _choice(fork), Weight.EXCUSE))
    return found


def _choice(fork: _Fork) -> str:
    return (
        f"to let {fork.tied} move, write its formula in its place; to hold it fixed, give {fork.variable} another "
        f"name in that given, and add {fork.variable} = that name"
    )


class _Pass:
    def __init__(self, reading: Reading, simplify: Simplifier, least: Leaning) -> None:
        self.reading, self.context, self.simplify, self.least = reading, reading.context, simplify, least
        self.ties, self.outside = ties_in(self.context), free_outside(reading.term)
        self.forks: list[_Fork] = []
        self._done: dict[tuple[Term, bool], Term] = {}
        self._turned: dict[Term, Term] = {}
        self._motions: dict[str, Motion] = {}
        nodes = Term("and", [reading.term, *self.context.givens]).walk()
        self._stationary = {side for node in nodes if node.op in RELATIONS and ZERO in node.args for side in node.args}

    def resolved(self) -> Reading:
        givens = tuple(self._visit(given, False) for given in self.context.givens)
        term = self._visit(self.reading.term, False)
        # A limit is steered by the domains of what moves, so the givens must show what that is.
        givens = tuple(self._turned.get(old, new) for old, new in zip(self.context.givens, givens, strict=True))
        return replace(self.reading, term=term, context=replace(self.context, givens=givens))

    def _visit(self, node: Term, averaged: bool) -> Term:
        if not node.has(*SCOPES):
            return node
        if (node, averaged) not in self._done:
            inner = node.with_args(self._visit(arg, averaged or node.op in SUMMARIES) for arg in node.args)
            for variable in node.variables if node.op != "forall" else ():
                inner = self._moved(inner, node, variable.value, averaged)
            self._done[node, averaged] = inner
        return self._done[node, averaged]

    def _moved(self, node: Term, written: Term, name: str, averaged: bool) -> Term:
        if name not in self._motions:
            self._motions[name] = motion(name, self.ties, self.context)
        found, place = self._motions[name], operator(node.op).place
        bare = Term("group", written.args[:place]).rewrite(lambda part: part.args[0] if part.op == "diff" else part)
        is_explicit, is_only_bound = name in bare.free, node.op not in ("diff", "at") and name not in self.outside
        is_idle = not is_explicit and not found.reaches(bare)
        site = _Site(
            node.op,
            name,
            bare,
            is_explicit,
            is_idle,
            is_only_bound,
            averaged,
            node.op == "diff" and written in self._stationary,
        )
        body = as_function_of_outcome(Term("group", node.args[:place]), name, node.op, self.context)
        found = self._as_claimed(site, found, body)
        if found.reaches(body):
            body = self._followed(site, body, found, wholly=self._leaning(site, found, body) >= self.least)
        seen: set[Term] = set()
        while pair := next((one for one in self._undirected(site, found, body) if one[0].given not in seen), None):
            tie, movers = pair
            seen.add(tie.given)
            if self._fork(self._leaning_of(site, found, tie), str(movers[0]), name, tie) >= self.least:
                if (onward := self._solved(tie, movers, found)) is None:
                    return self._implicit(site, body, tie, movers, found)
                body, found = self._followed(site, body, onward, wholly=True), onward
        if node.op == "limit" and not averaged and (outcomes := outcomes_in(body) & found.laws.keys()):
            raise Unsettled(f"the law of {min(outcomes)} moves with {name}; for a limit in probability, write plim")
        return node.with_args([*body.args, *node.args[place:]])

    def _followed(self, site: _Site, body: Term, found: Motion, *, wholly: bool) -> Term:
        if not wholly and site.op in _OPTIMA:
            return body  # the law is that of the true value, and the variable ranges over candidates
        return followed(body, found, self.context, self.simplify, wholly=wholly, partial=site.op in _PARTIAL)

    def _fork(self, leaning: Leaning, tied: str, name: str, tie: Tie) -> Leaning:
        self.forks.append(_Fork(leaning, tied, name, tie))
        return leaning

    def _beside(self, name: str) -> frozenset[str]:
        """The names that the claim has outside the operators on this variable."""

        def blank(node: Term) -> Term:
            return Term("group", node.args[operator(node.op).place + 1 :]) if sym(name) in node.variables else node

        return self.reading.term.rewrite(blank).free

    def _as_claimed(self, site: _Site, found: Motion, body: Term) -> Motion:
        """Given m = n*p, if a limit in n is said to be a formula in m, then it is p that gives way."""
        for head, tie in found.definitions.items() if site.is_only_bound else ():
            if head in self._beside(site.name) and (movers := self._movers(site, tie, found, body)):
                if (onward := self._solved(tie, movers, found)) is None:
                    raise _undecided(tie, movers, site.name)
                return onward
        return found

    def _leaning(self, site: _Site, found: Motion, body: Term) -> Leaning:
        within = frozenset().union(*(part.free for part in body.walk() if part.op in SUMMARIES))
        options: list[tuple[Leaning, str, Tie]] = []
        for head in sorted(body.free & found.definitions.keys()):
            is_data = head in self.context.random_names - within and site.op not in ("plim", "avar", "limit", *RANGES)
            if is_data and site.is_explicit:
                leaning = Leaning.FIXED if site.is_averaged else Leaning.RATHER_FIXED
            elif site.is_explicit:
                is_reused = site.op in SERIES and not self.context[site.name].presumed  # a count, as in p = k/n
                is_alone = site.is_only_bound and head not in self._beside(site.name) and not is_reused
                leaning = Leaning.MOVES if is_alone else Leaning.EITHER
            else:
                leaning = Leaning.EITHER if is_data and site.is_averaged else Leaning.MOVES
            options.append((leaning, head, found.definitions[head]))
        for summary in summaries_of(body, found.laws.keys()):
            tie = found.laws[min(summary.free & found.laws.keys())][0]
            if site.is_explicit and (site.op in _OPTIMA or (tie.is_equation and site.op == "diff")):
                is_point = tie.relation.args[0] == sym(site.name)
                options.append((Leaning.RATHER_FIXED if is_point else Leaning.EITHER, str(summary), tie))
            elif tie.is_equation:
                options.append((Leaning.MOVES, str(summary), tie))
        if not options:
            return Leaning.MOVES
        leaning, tied, tie = options[0]
        return self._fork(leaning if len({one[0] for one in options}) == 1 else Leaning.EITHER, tied, site.name, tie)

    def _undirected(self, site: _Site, found: Motion, body: Term) -> Iterator[tuple[Tie, list[Term]]]:
        """The equations in which something in the body could give way: a definition too, if it is else of no use."""
        is_approach = site.is_only_bound and site.op in ("limit", "order")
        turned = [
            tie
            for tie in found.definitions.values()
            if site.is_idle
            or (not found.reaches(site.written) and (is_approach or (site.op in _PARTIAL and _is_constraint(tie))))
        ]
        for tie in (*found.undirected, *turned):
            if site.is_idle and tie not in turned and (pinned := self._pinned(tie, found, site.written)):
                raise _undecided(tie, pinned, site.name)
            if movers := self._movers(site, tie, found, body):
                yield tie, movers

    def _pinned(self, tie: Tie, found: Motion, body: Term) -> list[Term]:
        """The body's moments that must give way if a given fixes the law of something that moves, as E(X - m) = 0."""
        subjects = (
            [tie.relation.args[0]] if tie.relation.op == "distributed" else summaries_of(tie.relation, found.names)
        )
        moving = with_definitions(
            Term("group", [part for part in subjects if part.free & found.names]), found.equations
        )
        return list(summaries_of(body, moving.free & self.context.random_names))

    def _movers(self, site: _Site, tie: Tie, found: Motion, body: Term) -> list[Term]:
        """Those of the tie's quantities that could give way, and would then move the body; the likeliest alone."""
        rest, fixed = [other for other in self.ties if other.given != tie.given], self._beside(site.name)
        bare, movers = outcomes_in(body), []
        is_forced = site.is_idle and tie in found.undirected  # nothing else could give way
        for part in quantities_in(tie.relation, tie.indices):
            if part.op in SUMMARIES:
                is_reached = tie not in found.definitions.values() and any(summaries_of(body, part.free))
            else:
                is_reached = part.value in bare or (
                    part.value not in self.context.random_names
                    and (part.value in body.free or motion(part.value, rest, self.context).reaches(body))
                )
            if (
                is_reached
                and part.free.isdisjoint(found.names)
                and (is_forced or not site.is_only_bound or part.value not in fixed)
            ):
                movers.append(part)
        stated = {pair[0] for other in rest if (pair := other.summary())}
        opposite = [part for side in tie.relation.args if side.free.isdisjoint(found.names) for part in side.walk()]
        for likelier in (
            [part for part in movers if part not in stated],
            [part for part in movers if part in opposite],
        ):
            if len(likelier) == 1:
                return likelier
        return movers

    def _leaning_of(self, site: _Site, found: Motion, tie: Tie) -> Leaning:
        """An equation in two symbols is a change of variable, unless it just gives the variable another name."""
        if tie in found.definitions.values():
            if site.is_stationary and site.is_explicit:
                return Leaning.RATHER_FIXED
            return Leaning.MOVES if site.is_idle and site.is_only_bound else Leaning.EITHER
        if site.is_idle:
            return Leaning.MOVES
        is_pair = len(tie.given.free) == 2 and not all(side.op == "sym" for side in tie.relation.args)
        if site.is_only_bound:
            return Leaning.MOVES if is_pair or site.op not in (*_PARTIAL, "proportional") else Leaning.RATHER_FIXED
        if is_pair and not site.is_stationary and not tie.relation.has(*STATISTICAL):
            is_point = tie.relation.args[0] == sym(site.name)
            return Leaning.EITHER if site.is_explicit or is_point else Leaning.MOVES
        return Leaning.RATHER_FIXED

    def _solved(self, tie: Tie, movers: list[Term], found: Motion) -> Motion | None:
        """What moves once the tie is solved for its one mover."""
        mover, solved = movers[0], tie.solved_for(movers[0], self.context)
        if solved is None and mover.op == "sym" and tie.is_equation:
            slope = derivative(gap := tie.relation.args[0] - tie.relation.args[1], mover.value)
            if slope and mover.value not in slope.free and not gap.has("abs", "sign", "floor", "ceil", "min", "max"):
                solved = replace(tie, relation=call("eq", mover, -substitute(gap, {mover.value: ZERO}) / slope))
        if len(movers) > 1 or solved is None or not (solved.definition() or solved.summary()):
            return None
        self._turned[tie.given] = solved.restated()
        known = [*found.definitions.values(), *self.ties]
        others = {other.given: other for other in reversed(known) if other.given != tie.given}
        return motion(found.name, [solved, *others.values()], self.context)

    def _implicit(self, site: _Site, body: Term, tie: Tie, movers: list[Term], found: Motion) -> Term:
        """A derivative, by the implicit function theorem."""
        mover, variable = movers[0], sym(site.name)
        is_plain = len(movers) == 1 and mover.op == "sym" and self.context[mover.value].sort is Sort.SCALAR
        if site.op == "diff" and is_plain and tie.is_equation and not tie.exceptions and not tie.indices:
            gap = with_definitions(tie.relation.args[0] - tie.relation.args[1], found.equations)
            slope, own = derivative(gap, mover.value), derivative(gap, site.name)
            if slope is not None and own is not None:
                rest = [other for other in self.ties if other.given != tie.given]
                (formula,) = self._followed(site, body, motion(mover.value, rest, self.context), wholly=True).args
                return call("diff", formula, variable) - call("diff", formula, mover) * own / slope
        raise _undecided(tie, movers, site.name)


def _is_constraint(tie: Tie) -> bool:
    """As n1 + n2 = N is, whichever way round it is written."""
    left, right = tie.relation.args
    return left.op == "add" or (right.op == "add" and all(part.op == "sym" for part in right.args))


def _undecided(tie: Tie, movers: list[Term], name: str) -> Unsettled:
    return Unsettled(
        f"the given {tie} ties {' and '.join(map(str, movers))} to {name}, without saying how it moves; "
        f"solve it for what does, as in {movers[0]} = ..., or use another name for {name}"
    )
