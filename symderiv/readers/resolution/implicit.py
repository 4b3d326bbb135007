"""Equations that tie symbols without saying which gives way, solved for the one that must."""

from collections.abc import Iterator, Set
from dataclasses import replace

from symderiv.algebra.context import Sort
from symderiv.algebra.operators import STATISTICAL, operator
from symderiv.algebra.substitution import substitute, with_definitions
from symderiv.algebra.term import ZERO, Term, call, sym
from symderiv.functions.derivative import derivative
from symderiv.readers.resolution.following import Simplifier, followed
from symderiv.readers.resolution.motion import Motion, motion
from symderiv.readers.resolution.reading import Reading, Unsettled
from symderiv.readers.resolution.site import OPTIMA, PARTIAL, Leaning, Site
from symderiv.readers.resolution.ties import SUMMARIES, Tie, outcomes_in, quantities_in, summaries_of, ties_in


class Solver:
    def __init__(self, reading: Reading, simplify: Simplifier) -> None:
        self.reading, self.context, self.simplify = reading, reading.context, simplify
        self.ties = ties_in(self.context)
        self.turned: dict[Term, Term] = {}  # each given that was solved, and its solved form

    def followed(self, site: Site, body: Term, found: Motion, *, wholly: bool) -> Term:
        if not wholly and site.op in OPTIMA:
            return body  # the law is that of the true value, and the variable ranges over candidates
        return followed(body, found, self.context, self.simplify, wholly=wholly, partial=site.op in PARTIAL)

    def beside(self, name: str) -> frozenset[str]:
        """The names that the claim has outside the operators on this variable."""

        def blank(node: Term) -> Term:
            return Term("group", node.args[operator(node.op).place + 1 :]) if sym(name) in node.variables else node

        return self.reading.term.rewrite(blank).free

    def as_claimed(self, site: Site, found: Motion, body: Term) -> Motion:
        """Given m = n*p, if a limit in n is said to be a formula in m, then it is p that gives way."""
        for head, tie in found.definitions.items() if site.is_only_bound else ():
            if head in self.beside(site.name) and tie.relation.has(*STATISTICAL) and found.reaches(body):
                raise undecided(tie, [sym(head)], site.name)
            if head in self.beside(site.name) and (movers := self._movers(site, tie, found, body)):
                if (onward := self.solved(tie, movers, found)) is None:
                    raise undecided(tie, movers, site.name)
                return onward
        return found

    def undirected(self, site: Site, found: Motion, body: Term, seen: Set[Term]) -> Iterator[tuple[Tie, list[Term]]]:
        """The equations in which something in the body could give way: a definition too, if it is else of no use."""
        is_approach = site.is_only_bound and site.op in ("limit", "order")
        turned = [
            tie
            for tie in found.definitions.values()
            if (site.is_idle and not seen)
            or (not found.reaches(site.written) and (is_approach or (site.op in PARTIAL and _is_constraint(tie))))
        ]
        for tie in (tie for tie in (*found.undirected, *turned) if tie.given not in seen):
            if site.is_idle and not seen and tie not in turned and (pinned := self._pinned(tie, found, site.written)):
                raise undecided(tie, pinned, site.name)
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

    def _movers(self, site: Site, tie: Tie, found: Motion, body: Term) -> list[Term]:
        """Those of the tie's quantities that could give way, and would then move the body; the likeliest alone."""
        rest, fixed = [other for other in self.ties if other.given != tie.given], self.beside(site.name)
        bare, movers = outcomes_in(body), []
        is_pinned = any(tie.given.free & other.given.free & found.definitions.keys() for other in found.undirected)
        is_forced = site.is_idle and (tie in found.undirected or is_pinned)  # nothing else could give way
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

    def leaning_of(self, site: Site, found: Motion, tie: Tie) -> Leaning:
        """An equation in two symbols is a change of variable, unless it just gives the variable another name."""
        if tie in found.definitions.values():
            if site.is_stationary and site.is_explicit:
                return Leaning.RATHER_FIXED
            return Leaning.MOVES if site.is_idle and site.is_only_bound else Leaning.EITHER
        if site.is_idle:
            return Leaning.MOVES
        is_pair = len(tie.given.free) == 2 and not all(side.op == "sym" for side in tie.relation.args)
        if site.is_only_bound:
            return Leaning.MOVES if is_pair or site.op not in (*PARTIAL, "proportional") else Leaning.RATHER_FIXED
        if is_pair and not site.is_stationary and not tie.relation.has(*STATISTICAL):
            is_point = tie.relation.args[0] == sym(site.name)
            return Leaning.EITHER if site.is_explicit or is_point else Leaning.MOVES
        return Leaning.RATHER_FIXED

    def solved(self, tie: Tie, movers: list[Term], found: Motion) -> Motion | None:
        """What moves once the tie is solved for its one mover."""
        mover, solved = movers[0], tie.solved_for(movers[0], self.context)
        if solved is None and mover.op == "sym" and tie.is_equation:
            slope = derivative(gap := tie.relation.args[0] - tie.relation.args[1], mover.value)
            if slope and mover.value not in slope.free and not gap.has("abs", "sign", "floor", "ceil", "min", "max"):
                solved = replace(tie, relation=call("eq", mover, -substitute(gap, {mover.value: ZERO}) / slope))
        if len(movers) > 1 or solved is None:
            return None
        known = [*found.definitions.values(), *self.ties]
        others = {other.given: other for other in reversed(known) if other.given != tie.given}
        if not (onward := motion(found.name, [solved, *others.values()], self.context)).reaches(mover):
            return None
        self.turned[tie.given] = solved.restated()
        return onward

    def implicit(self, site: Site, body: Term, tie: Tie, movers: list[Term], found: Motion) -> Term:
        """A derivative, by the implicit function theorem."""
        mover, variable = movers[0], sym(site.name)
        is_plain = len(movers) == 1 and mover.op == "sym" and self.context[mover.value].sort is Sort.SCALAR
        if site.op == "diff" and is_plain and tie.is_equation and not tie.exceptions and not tie.indices:
            gap = with_definitions(tie.relation.args[0] - tie.relation.args[1], found.equations)
            slope, own = derivative(gap, mover.value), derivative(gap, site.name)
            if slope is not None and own is not None:
                rest = [other for other in self.ties if other.given != tie.given]
                (formula,) = self.followed(site, body, motion(mover.value, rest, self.context), wholly=True).args
                return call("diff", formula, variable) - call("diff", formula, mover) * own / slope
        raise undecided(tie, movers, site.name)


def _is_constraint(tie: Tie) -> bool:
    """As n1 + n2 = N is, whichever way round it is written."""
    left, right = tie.relation.args
    return left.op == "add" or (right.op == "add" and all(part.op == "sym" for part in right.args))


def undecided(tie: Tie, movers: list[Term], name: str) -> Unsettled:
    return Unsettled(
        f"the given {tie} ties {' and '.join(map(str, movers))} to {name}, without saying how it moves; "
        f"solve it for what does, as in {movers[0]} = ..., or use another name for {name}"
    )
