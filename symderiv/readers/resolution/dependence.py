"""Operators with all that moves with their variable written out, so that a prover may hold the rest fixed.

Given y = x^2, `diff(y, x)` would be idle unless y moves, and an `x` that is only ever bound can be no other than the x
of the given: there the definition is written out. In `diff(x*y, x)` a partial derivative is as natural as a total one,
so there are two readings. An equation for the variable itself, such as p = k/n, names the point of evaluation.
"""

from collections.abc import Callable
from dataclasses import dataclass, replace
from enum import Enum
from functools import cache

from symderiv.algebra.context import Context, Sort, Variable
from symderiv.algebra.domain import INTEGER
from symderiv.algebra.operators import RANGES, RELATIONS, SCOPES, STATISTICAL, operator
from symderiv.algebra.substitution import substitute, with_definitions
from symderiv.algebra.term import ZERO, Term, call, sym
from symderiv.functions.derivative import derivative
from symderiv.readers.resolution.reading import Reading, Unsettled, Weight
from symderiv.readers.resolution.scope import free_outside
from symderiv.readers.resolution.ties import SUMMARIES, Motion, Tie, is_basic, motion, summaries_of, ties_in

# An equal term, in which moments are reduced as far as is proved throughout the context.
Simplifier = Callable[[Term, Context], Term]


class Leaning(Enum):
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


def dependence_readings(reading: Reading, simplify: Simplifier) -> list[Reading]:
    if not Term("and", [reading.term, *reading.context.givens]).has(*SCOPES):
        return [reading]
    first = _Pass(reading, simplify, Leaning.EITHER)
    found = [first.resolved()]
    for leaning, least, weight, state in (
        (Leaning.EITHER, Leaning.MOVES, Weight.EQUAL, "is held fixed in spite of"),
        (Leaning.RATHER_FIXED, Leaning.RATHER_FIXED, Weight.EXCUSE, "moves with"),
    ):
        if fork := next((fork for fork in first.forks if fork.leaning is leaning), None):
            try:
                other = _Pass(reading, simplify, least).resolved()
            except Unsettled:
                if weight is Weight.EQUAL:
                    raise
                continue
            by = f"{fork.tie.relation}" if weight is Weight.EQUAL else f"{fork.variable}, by {fork.tie.relation}"
            words = f"if {fork.tied} {state} {by}"
            found.append(reading.other(other.term, other.context, words, _choice(fork.tied, fork.variable), weight))
    return found


def _choice(tied: str, name: str) -> str:
    return (
        f"to let {tied} move, write its formula in its place; to hold it fixed, give {name} another name in that "
        f"given, and add {name} = that name"
    )


class _Pass:
    def __init__(self, reading: Reading, simplify: Simplifier, least: Leaning) -> None:
        self.reading, self.context, self.simplify, self.least = reading, reading.context, simplify, least
        self.ties = ties_in(self.context)
        self.outside = free_outside(reading.term)
        self.forks: list[_Fork] = []
        self._done: dict[tuple[Term, bool], Term] = {}
        self._motions: dict[str, Motion] = {}
        self._stationary = {
            side
            for node in Term("and", [reading.term, *self.context.givens]).walk()
            if node.op in RELATIONS and ZERO in node.args
            for side in node.args
        }

    def resolved(self) -> Reading:
        givens = tuple(self._visit(given, False) for given in self.context.givens)
        term = self._visit(self.reading.term, False)
        return replace(self.reading, term=term, context=replace(self.context, givens=givens))

    def _visit(self, node: Term, averaged: bool) -> Term:
        """Within a moment, a random variable is an outcome, which stays as it is."""
        if not node.has(*SCOPES):
            return node
        if (node, averaged) not in self._done:
            inner = node.with_args(self._visit(arg, averaged or node.op in SUMMARIES) for arg in node.args)
            for variable in node.variables if node.op != "forall" else ():
                inner = self._moved(inner, node, variable.value, averaged)
            self._done[node, averaged] = inner
        return self._done[node, averaged]

    def _moved(self, node: Term, written: Term, name: str, averaged: bool) -> Term:
        place = operator(node.op).place
        body = Term("group", node.args[:place])
        if name not in self._motions:
            self._motions[name] = motion(name, self.ties, self.context)
        found = self._motions[name]
        bare = Term("group", written.args[:place]).rewrite(lambda part: part.args[0] if part.op == "diff" else part)
        is_explicit = name in bare.free
        body = self._as_function_of_outcome(body, name, node)
        if found.reaches(body) and not self._is_for_another(node, found, body):
            leaning = self._leaning(node, found, body, is_explicit, averaged)
            body = self._followed(body, found, node, everything=leaning.value >= self.least.value)
        elif (implicit := self._implicit(node, found, body, is_explicit, written)) is not None:
            return implicit
        if node.op == "limit" and not averaged and (outcomes := _outcomes(body) & found.laws.keys()):
            raise Unsettled(f"the law of {min(outcomes)} moves with {name}; for a limit in probability, write plim")
        return node.with_args([*body.args, *node.args[place:]])

    def _is_bound_only(self, node: Term, name: str) -> bool:
        return node.op not in ("diff", "at") and name not in self.outside

    def _beside(self, name: str) -> frozenset[str]:
        """The names that the claim has outside the operators on this variable."""

        def blank(node: Term) -> Term:
            return Term("group", node.args[operator(node.op).place + 1 :]) if sym(name) in node.variables else node

        return self.reading.term.rewrite(blank).free

    def _is_for_another(self, node: Term, found: Motion, body: Term) -> bool:
        """In a limit of a formula in m and p that equals one in m, given m = n*p, it is p that gives way."""
        return self._is_bound_only(node, found.name) and any(
            head in self._beside(found.name) and found.name in tie.given.free and self._movers(tie, found, body, node)
            for head, tie in found.definitions.items()
        )

    def _leaning(self, node: Term, found: Motion, body: Term, is_explicit: bool, averaged: bool) -> Leaning:
        name, random = found.name, self.context.random_names
        within = frozenset().union(*(part.free for part in body.walk() if part.op in SUMMARIES))
        options: list[tuple[Leaning, str, Tie]] = []
        for head in sorted(body.free & found.definitions.keys()):
            is_data = head in random and head not in within and node.op not in ("plim", "avar", "limit", *RANGES)
            if is_data and is_explicit:
                leaning = Leaning.FIXED if averaged else Leaning.RATHER_FIXED
            elif is_explicit:
                alone = self._is_bound_only(node, name) and head not in self._beside(name)
                leaning = Leaning.MOVES if alone else Leaning.EITHER
            else:
                leaning = Leaning.EITHER if is_data and averaged else Leaning.MOVES
            options.append((leaning, head, found.definitions[head]))
        for summary in summaries_of(body, found.laws.keys()):
            tie = found.laws[min(summary.free & found.laws.keys())]
            if is_explicit and tie.is_equation and node.op in ("diff", "argmax", "argmin"):
                is_point = tie.relation.args[0] == sym(name)
                options.append((Leaning.RATHER_FIXED if is_point else Leaning.EITHER, str(summary), tie))
            elif tie.relation.op != "distributed":
                options.append((Leaning.MOVES, str(summary), tie))
        if not options:
            return Leaning.MOVES
        leaning, tied, tie = options[0]
        if len({option[0] for option in options}) > 1:
            leaning = Leaning.EITHER
        self.forks.append(_Fork(leaning, tied, name, tie))
        return leaning

    def _followed(self, body: Term, found: Motion, node: Term, *, everything: bool) -> Term:
        """A declared law moves with its parameter under every reading."""
        laws = {name for name, tie in found.laws.items() if everything or tie.relation.op == "distributed"}
        definitions = found.equations if everything else []
        body = with_definitions(body, definitions)
        if laws or (definitions and body.has(*SUMMARIES)):
            body = with_definitions(self._closed(body, laws, found, node), definitions)
        return body

    def _closed(self, body: Term, laws: set[str], found: Motion, node: Term) -> Term:
        """Each moment whose law moves, as a formula in the parameters. Whatever is left over must stand still."""
        context, names = self._of_laws(found, body), {found.name, *laws}
        moving = set(summaries_of(body, names))

        @cache
        def closed(part: Term) -> Term:
            if part not in moving:
                return part if part.free.isdisjoint(names) else part.with_args(map(closed, part.args))
            value = self.simplify(part, context)
            for left in summaries_of(value, laws):
                ties = [found.laws[name] for name in sorted(left.free & laws)]
                named = [summary[0] for tie in ties if (summary := tie.summary())]
                is_apart = is_basic(left) and all(is_basic(other) and not _alike(left, other) for other in named)
                if not (is_apart and node.op in ("diff", "argmax", "argmin")):
                    raise Unsettled(
                        f"by {ties[0].relation}, {left} may move with {found.name}, and the givens do not say how; "
                        "add a given for it, or write its formula"
                    )
            return value

        return closed(body)

    def _of_laws(self, found: Motion, body: Term) -> Context:
        """The context without what would hide the symbol: equations among numbers, and other names for moments."""
        kept = list(found.laws.values())
        named = {summary[0] for tie in kept if (summary := tie.summary())}
        hiding = {tie.given for head, tie in found.definitions.items() if head not in self.context.random_names}
        for tie in self.ties:
            summary = tie.summary()
            is_rival = summary and summary[0] in named and tie.given.free.isdisjoint(found.names)
            if tie not in kept and (is_rival or tie.given.free.isdisjoint(self.context.random_names)):
                hiding.add(tie.given)
        counters = {v.value for part in body.walk() if operator(part.op).counts for v in part.variables}
        counters |= {name for part in body.walk() if part.op == "idx" for index in part.args for name in index.free}
        indices = [Variable(name, INTEGER) for name in sorted(counters) if name not in self.context]
        givens = tuple(given for given in self.context.givens if given not in hiding)
        return Context(self.context.variables, givens).declaring(*indices)

    def _as_function_of_outcome(self, body: Term, name: str, node: Term) -> Term:
        """Where a random variable is the one that moves, E(y | x) is a function of it, and E(x) is not."""
        if name not in self.context.random_names or node.op == "proportional":
            return body
        ties = [summary for tie in self.ties if not tie.indices and (summary := tie.summary())]
        stated = {subject: value for subject, value in ties if value.op != "law"}
        body = body.rewrite(lambda part: stated.get(part, part) if part.op in SUMMARIES and name in part.free else part)
        for summary in summaries_of(body, {name}):
            if node.op != "at" or summary.has("condition", "projection"):
                raise Unsettled(f"{name} is both the variable of {node.op} and random in {summary}; use two names")
        return body

    def _movers(self, tie: Tie, found: Motion, body: Term, node: Term) -> list[str]:
        """The other symbols of an equation that could give way, and that would then move the body."""
        others = sorted(tie.given.free - found.names - self.context.random_names)
        rest = [other for other in self.ties if other != tie]
        reach = [name for name in others if name in body.free or motion(name, rest, self.context).reaches(body)]
        fixed = self._beside(found.name) if self._is_bound_only(node, found.name) else ()
        return [name for name in reach if name not in fixed]

    def _implicit(self, node: Term, found: Motion, body: Term, is_explicit: bool, written: Term) -> Term | None:
        """The operator, if an equation that is not solved for anything in its body must move some of that."""
        name, is_bound = found.name, self._is_bound_only(node, found.name)
        direct = [tie for tie in found.definitions.values() if name in tie.given.free]
        for tie in [*found.undirected, *(direct if is_bound or not is_explicit else ())]:
            movers = self._movers(tie, found, body, node)
            is_idle = not is_explicit and not found.reaches(written)
            if not movers and is_idle and tie in found.undirected:
                movers = sorted(tie.given.free & body.free)
            if not movers or (tie in direct and not is_bound):
                continue
            is_point, is_pair = tie.relation.args[0] == sym(name), len(tie.given.free) == 2
            if is_idle or (is_bound and node.op not in ("argmax", "argmin", "proportional")):
                leaning = Leaning.MOVES
            elif is_pair and not is_point and written not in self._stationary:
                leaning = Leaning.EITHER
            else:
                leaning = Leaning.RATHER_FIXED
            self.forks.append(_Fork(leaning, movers[0], name, tie))
            if leaning.value >= self.least.value:
                return self._along(node, body, tie, name, movers)
        return None

    def _along(self, node: Term, body: Term, tie: Tie, name: str, movers: list[str]) -> Term:
        """By solving the equation where it is linear, and else by the implicit function theorem."""
        mover, gap = movers[0], tie.relation.args[0] - tie.relation.args[1]
        is_plain = len(movers) == 1 and not gap.has("idx", *STATISTICAL) and self.context[mover].sort is Sort.SCALAR
        slope, own = (derivative(gap, mover), derivative(gap, name)) if is_plain else (None, None)
        if slope is not None and own is not None:
            onward = motion(mover, [other for other in self.ties if other != tie], self.context)
            body = self._followed(body, onward, node, everything=True)
            if mover not in slope.free and not gap.has("abs", "sign", "floor", "ceil", "min", "max"):
                solution = call("eq", sym(mover), -substitute(gap, {mover: ZERO}) / slope)
                return node.with_args([*with_definitions(body, [solution]).args, *node.args[len(body.args) :]])
            if node.op == "diff":
                return call("diff", *body.args, sym(name)) - call("diff", *body.args, sym(mover)) * own / slope
        raise Unsettled(
            f"the given {tie.relation} ties {' and '.join(movers)} to {name}, without saying what moves with it; "
            f"solve it for that, as in {mover} = ..., or use another name for {name}"
        )


def _alike(left: Term, right: Term) -> bool:
    return sorted(arg.value for arg in left.args * (1 + (left.op == "Var"))) == sorted(
        arg.value for arg in right.args * (1 + (right.op == "Var"))
    )


def _outcomes(term: Term) -> frozenset[str]:
    """The names that stand outside every moment."""
    return term.rewrite(lambda node: ZERO if node.op in STATISTICAL else node).free
