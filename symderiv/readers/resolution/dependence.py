"""Operators with all that moves with their variable written out, so that a prover may hold the rest fixed.

Given y = x^2, `diff(y, x)` would be idle unless y moves, and an `x` that is only ever bound can be no other than the x
of the given: there the definition is written out. In `diff(x*y, x)` a partial derivative is as natural as a total one,
so there are two readings. An equation for the variable itself, such as p = k/n, names the point of evaluation.
"""

from dataclasses import dataclass, replace

from symderiv.algebra.operators import RANGES, RELATIONS, SCOPES, SERIES, operator
from symderiv.algebra.substitution import with_definitions
from symderiv.algebra.term import ZERO, Term, sym
from symderiv.readers.resolution.following import Simplifier, as_function_of_outcome
from symderiv.readers.resolution.implicit import Solver, undecided
from symderiv.readers.resolution.motion import Motion, motion
from symderiv.readers.resolution.reading import Reading, Unsettled, Weight
from symderiv.readers.resolution.scope import free_outside
from symderiv.readers.resolution.site import OPTIMA, Leaning, Site
from symderiv.readers.resolution.ties import SUMMARIES, Tie, outcomes_in, summaries_of, ties_in


@dataclass(frozen=True)
class _Fork:
    leaning: Leaning
    tied: str
    variable: str
    tie: Tie


def dependence_readings(reading: Reading, simplify: Simplifier) -> list[Reading]:
    whole = Term("and", [reading.term, *reading.context.givens])
    if not whole.has(*SCOPES - {"forall"}) or not ties_in(reading.context):
        return [reading]
    first = _Pass(reading, simplify, Leaning.EITHER)
    found = [first.resolved()]
    if fork := next((fork for fork in first.forks if fork.leaning is Leaning.EITHER), None):
        other = _Pass(reading, simplify, Leaning.MOVES).resolved()
        words = f"if {fork.tied} is held fixed in spite of {fork.tie}"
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


def _held_within(found: Motion, body: Term) -> Tie | None:
    """A definition that moves within another which has the variable too, as k = n*p does within a likelihood in p."""
    outer = [tie.relation.free - {head} for head, tie in found.definitions.items() if head in body.free]
    inner = (head for names in outer if found.name in names for head in sorted(names & found.definitions.keys()))
    return next((found.definitions[head] for head in inner), None)


class _Pass:
    def __init__(self, reading: Reading, simplify: Simplifier, least: Leaning) -> None:
        self.reading, self.context, self.least = reading, reading.context, least
        self.solver = Solver(reading, simplify)
        self.ties, self.outside = ties_in(self.context), free_outside(reading.term)
        self.unsure = reading.unsure
        self.forks: list[_Fork] = []
        self._done: dict[tuple[Term, bool], Term] = {}
        self._motions: dict[str, Motion] = {}
        nodes = Term("and", [reading.term, *self.context.givens]).walk()
        self._stationary = {side for node in nodes if node.op in RELATIONS and ZERO in node.args for side in node.args}

    def resolved(self) -> Reading:
        givens = tuple(self._visit(given, False) for given in self.context.givens)
        term = self._visit(self.reading.term, False)
        # A limit is steered by the domains of what moves, so the givens must show what that is.
        givens = tuple(self.solver.turned.get(old, new) for old, new in zip(self.context.givens, givens, strict=True))
        return replace(self.reading, term=term, context=replace(self.context, givens=givens), unsure=self.unsure)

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
        site = Site(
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
        found = self._without_data(site, self.solver.as_claimed(site, found, body), body)
        if site.is_stationary and (inner := _held_within(found, body)):
            self.unsure = f"{inner} is taken to move with {name}, and may only name the point; solve it for {name}"
        if found.reaches(body):
            body = self.solver.followed(site, body, found, wholly=self._leaning(site, found, body) >= self.least)
        seen: set[Term] = set()
        while pair := next(self.solver.undirected(site, found, body, seen), None):
            tie, movers = pair
            seen.add(tie.given)
            if self._fork(self.solver.leaning_of(site, found, tie), str(movers[0]), name, tie) >= self.least:
                if (onward := self.solver.solved(tie, movers, found)) is None:
                    return self.solver.implicit(site, body, tie, movers, found)
                body, found = self.solver.followed(site, body, onward, wholly=True), onward
        fixed = self.solver.beside(name) if site.is_idle and is_only_bound else frozenset()
        if site.is_idle and not seen and (link := found.link_to(body, self.ties, fixed)):
            raise undecided(link, list(body.args), name)
        if node.op == "limit" and not averaged and (outcomes := outcomes_in(body) & found.laws.keys()):
            raise Unsettled(f"the law of {min(outcomes)} moves with {name}; for a limit in probability, write plim")
        return node.with_args([*body.args, *node.args[place:]])

    def _fork(self, leaning: Leaning, tied: str, name: str, tie: Tie) -> Leaning:
        self.forks.append(_Fork(leaning, tied, name, tie))
        return leaning

    def _is_data(self, head: str, found: Motion) -> bool:
        """Is it an observation, as y is in y = b*x + u, and not a function of the others, as a mean or a score is?"""
        _, formula = found.definitions[head].definition() or (ZERO, ZERO)
        summands = formula.args if formula.op == "add" else ()
        factors = (factor for part in summands if part.free.isdisjoint(found.names) for factor in (part, *part.args))
        return any(factor.op in ("sym", "idx") and factor.value in self.context.random_names for factor in factors)

    def _without_data(self, site: Site, found: Motion, body: Term) -> Motion:
        """In a formula of both the data and the parameter, such as a likelihood, the data stand still."""
        data = {head for head in found.definitions if self._is_data(head, found)}
        if not data or site.op in ("plim", "avar", "limit", *RANGES):
            return found
        formula = with_definitions(body, [one for one in found.equations if one.args[0].value not in data])
        if site.name not in formula.free or not (held := sorted(data & outcomes_in(formula))):
            return found
        leaning = Leaning.FIXED if site.is_averaged else Leaning.RATHER_FIXED
        if self._fork(leaning, held[0], site.name, found.definitions[held[0]]) >= self.least:
            return found
        models = {found.definitions[head].given for head in held}
        return motion(site.name, [tie for tie in self.ties if tie.given not in models], self.context)

    def _leaning(self, site: Site, found: Motion, body: Term) -> Leaning:
        options: list[tuple[Leaning, str, Tie]] = []
        for head in sorted(body.free & found.definitions.keys()):
            if site.is_explicit:
                is_reused = site.op in SERIES and not self.context[site.name].presumed  # a count, as in p = k/n
                is_alone = site.is_only_bound and head not in self.solver.beside(site.name) and not is_reused
                leaning = Leaning.MOVES if is_alone else Leaning.EITHER
            else:
                is_outcome = site.is_averaged and head in outcomes_in(body) and self._is_data(head, found)
                leaning = Leaning.EITHER if is_outcome else Leaning.MOVES
            options.append((leaning, head, found.definitions[head]))
        for summary in summaries_of(body, found.laws.keys()):
            tie = found.laws[min(summary.free & found.laws.keys())][0]
            if site.is_explicit and (site.op in OPTIMA or (tie.is_equation and site.op == "diff")):
                is_point = tie.relation.args[0] == sym(site.name)
                options.append((Leaning.RATHER_FIXED if is_point else Leaning.EITHER, str(summary), tie))
            elif tie.is_equation:
                options.append((Leaning.MOVES, str(summary), tie))
        if not options:
            return Leaning.MOVES
        leaning, tied, tie = options[0]
        return self._fork(leaning if len({one[0] for one in options}) == 1 else Leaning.EITHER, tied, site.name, tie)
