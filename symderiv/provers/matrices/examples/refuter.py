"""Counterexamples among small matrices and small laws. Sound because the givens and the claim are evaluated exactly."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import suppress
from itertools import islice

from symderiv.algebra.context import Context, Sort
from symderiv.algebra.operators import RELATIONS
from symderiv.algebra.shapes import SCALAR, has_matrices, shaped
from symderiv.algebra.term import TRUE, Term, call, conjuncts, fresh, num
from symderiv.derivation.verdict import Finding, Verdict, Witness
from symderiv.evaluation import NoValue, Undecided, value_at
from symderiv.functions import FUNCTIONS, unfolded
from symderiv.provers.matrices.examples.designs import designs, plan_for, sizings
from symderiv.provers.matrices.examples.fitting import Fitter
from symderiv.provers.matrices.examples.model import PERIOD, Key
from symderiv.provers.matrices.examples.outcomes import Law
from symderiv.provers.matrices.examples.truth import holds, moments_of
from symderiv.provers.matrices.grids import Grid, as_term
from symderiv.provers.matrices.products import Unhandled
from symderiv.provers.outcomes import lasting_givens, outcome_givens
from symderiv.provers.prover import Prover
from symderiv.provers.search.evidence import shown
from symderiv.provers.search.space import seeded

_METHOD = "search among small matrices"
_MOST_SIZINGS = 8
_ROUNDS = 40
_WORK, _WORK_AT_POLES = 700, 300
_FEWEST_TESTS = 5


def refute(relation: Term, prover: Prover) -> Finding | None:
    if not has_matrices(Term("and", (relation, *prover.context.givens)), prover.context):
        return None
    is_defined = False
    with prover.budget.at_most(500):
        is_defined = prover.defined(relation)
    search = _Search(unfolded(prover.reduce(relation) if relation.has("limit") else relation), prover)
    poles = [] if is_defined else search.poles()
    for pole in poles:  # having no value outranks being false
        with prover.budget.at_most(_WORK_AT_POLES // len(poles)):
            if found := next((own for own in search.failures(pole) if own.verdict is Verdict.UNDEFINED), None):
                return found
    first = None
    with prover.budget.at_most(_WORK):
        for found in search.failures():
            if is_defined or found.verdict is Verdict.UNDEFINED:
                return found
            first = first or found
    if first or search.held < _FEWEST_TESTS:
        return first
    return Finding(Verdict.TESTED, _METHOD, f"no method proves it; no failure at {search.held} points")


def example(prover: Prover) -> Witness | None:
    if not has_matrices(Term("and", prover.context.givens), prover.context):
        return None
    # Givens that share no name with those about matrices are left to the other searches, which know more laws.
    givens = prover.context.givens
    linked = [given for given in givens if has_matrices(given, prover.context)]
    for _ in givens:
        names = Term("and", linked).free | {
            n for v in prover.context.variables for size in v.shape or () for n in size.free
        }
        linked = [given for given in givens if given in linked or not given.free.isdisjoint(names)]
    rest = tuple(given for given in givens if given not in linked)
    others = prover.afresh(Context(prover.context.variables, rest)).example() if rest else ()
    search = _Search(call("not", TRUE), prover.afresh(Context(prover.context.variables, tuple(linked))))
    return None if others is None else next((found.witness + others for found in search.failures()), None)


class _Search:
    def __init__(self, relation: Term, prover: Prover) -> None:
        givens = map(unfolded, (*lasting_givens(prover.context), *outcome_givens(prover.context)))
        self.relation, self.context = shaped(relation, Context(prover.context.variables, tuple(givens)))
        self.plan = plan_for(self.context)
        self.fitter = Fitter(self.plan, seeded(0), prover.budget)
        self.held = 0

    def poles(self) -> list[Term]:
        """Relations that would leave a part of the claim with no value."""
        found = []
        for node in self.relation.walk():
            if node.op == "inverse":
                found.append(call("eq", call("det", node.args[0]), 0))
            elif node.op == "div" and node.args[1].free:
                found.append(call("eq", node.args[1], 0))
            elif node.op in FUNCTIONS and node.free and FUNCTIONS[node.op].domain(*node.args):
                found += [call("eq" if node.op == "log" else "lt", node.args[0], 0)]
        return [pole for pole in found[::-1] if pole.free <= self.relation.free][:6]

    def failures(self, *wanted: Term) -> Iterator[Finding]:
        whole = Term("and", (self.relation, *self.context.givens))
        defining = {definition.given for definition in self.plan.definitions.values()}
        stated = [given for given in self.context.givens if given not in defining]
        laws = [given for given in stated if given.op == "distributed" and given.args[1].value == "Normal"]
        stated = [*(equation for law in laws if law.args[0].op != "sym" for equation in moments_of(law)), *stated]
        givens = [*sorted(stated, key=_urgency), *wanted]
        sizes, kinds = list(islice(sizings(whole, self.context), _MOST_SIZINGS)), designs(whole, self.plan)
        unsure = dict.fromkeys(kinds, 0)
        for turn in range(_ROUNDS):
            self.fitter.is_wide = turn > 1
            for design, sizing in ((design, sizing) for design in kinds for sizing in sizes[: 2 + 3 * turn]):
                try:
                    model = self.fitter.fitted(design, sizing, givens) if unsure[design] < 2 * len(sizes) else None
                    found = model and self._tried(self.fitter.law(model))
                except Unhandled:
                    unsure[design] += 1
                    continue
                if found:
                    yield found

    def _tried(self, law: Law) -> Finding | None:
        try:
            verdict, reason = (None if holds(self.relation, law) else Verdict.REFUTED), ""
        except NoValue as missing:
            verdict, reason = Verdict.UNDEFINED, str(missing)
        if not self.fitter.is_sound(law):
            return None
        if verdict is None:
            self.held += 1
            return None
        witness = _witness(law)
        sides = self._sides(law) if verdict is Verdict.REFUTED else ()
        return Finding(verdict, _METHOD, "; ".join(filter(None, [reason, *_remarks(law, witness)])), witness, sides)

    def _sides(self, law: Law) -> tuple[str, ...]:
        """At the first entry at which they differ."""
        failing = next((part for part in conjuncts(self.relation) if not holds(part, law)), self.relation)
        for outcome in law.outcomes if failing.op in RELATIONS else ():
            left, right = (outcome.like(side, failing.args[0] - failing.args[1]) for side in failing.args)
            pairs = [pair for rows in zip(left, right, strict=True) for pair in zip(*rows, strict=True)]
            for pair in pairs:
                with suppress(NoValue, Undecided):
                    texts = shown(*(value_at(as_term(entry), {}) for entry in pair))
                    if failing.op != "eq" or texts[0] != texts[1]:
                        return texts if failing.op == "eq" or len(law.outcomes) == 1 else ()
        return ()


def _urgency(given: Term) -> int:
    """Constants are settled before moments; signs, which are met by drawing, before equations; and laws last."""
    return 4 if given.has("distributed", "independent") else 2 * given.has("E", "Var", "Cov") + given.has("eq")


def _witness(law: Law) -> Witness:
    context, cases = law.plan.context, law.model.design.cases
    case, found = fresh("case", context.names), dict[Term, Term]()
    constants = {
        key.members[0]: law.model.values[key]
        for key in law.model.values
        if key.op == "value" and not context[key.members[0].value].is_random
    }
    for name, definition in law.plan.definitions.items():
        if not definition.head.args and not context[name].is_random:
            constants[definition.head] = law.outcomes[0].of(definition.head)
    for member, grid in sorted(constants.items(), key=lambda item: (bool(context[item[0].value].shape), str(item[0]))):
        if context[member.value].sort is not Sort.MATRIX:
            found[member] = as_term(grid[0][0])
            continue
        for r, c in ((r, c) for r in range(len(grid)) for c in range(len(grid[0]))):
            found[Term("idx", [*member.args, num(r + 1), num(c + 1)], member.value)] = as_term(grid[r][c])
    for key in sorted(
        (key for key in law.read if context[key.members[0].value].is_random),
        key=lambda k: (k.case, k.op, str(k.members)),
    ):
        places = [
            k + 1 for k, own in enumerate(cases) if all(a in (-1, b) for a, b in zip(key.case, own, strict=False))
        ]
        events = [call("eq", case, place) for place in places] if len(places) < len(cases) else []
        found[_name(key, Term("or", events) if events[1:] else events[0] if events else None)] = _literal(
            law.model.values[key]
        )
    return tuple(found.items())


def _name(key: Key, event: Term | None) -> Term:
    members = tuple(dict.fromkeys(key.members))
    op = "E" if key.op != "Cov" else "Cov" if members[1:] else "Var"
    return (
        members[0]
        if key.op == "value" and event is None
        else Term(op, (*members, *([call("condition", event)] if event else [])))
    )


def _literal(grid: Grid) -> Term:
    rows = [Term("row", map(as_term, row)) for row in grid]
    return rows[0].args[0] if (num(len(grid)), num(len(grid[0]))) == SCALAR else Term("matrix", rows)


def _remarks(law: Law, witness: Witness) -> Iterator[str]:
    design, context = law.model.design, law.plan.context
    if len(design.cases) > 1:
        yield f"the {len(design.cases)} cases are equally likely"
        if design.tabled:
            yield f"each fixes {', '.join(sorted(design.tabled))}"
    if law.noises:
        names = sorted({member.value for member, _ in law.noises.values()})
        where = " within each case" if len(design.cases) > 1 else ""
        yield f"{', '.join(names)} {'are jointly' if names[1:] else 'is'} normal{where}"
    if any(context[name].indices for term, _ in witness for name in term.free):
        yield f"the members of a family repeat after {PERIOD}"
