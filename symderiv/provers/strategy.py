"""The order in which searches and proofs are tried, and the verdict that their results amount to."""

from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import partial

from symderiv.algebra.context import Context
from symderiv.algebra.term import Term, call, conjuncts
from symderiv.derivation.step import Step
from symderiv.derivation.verdict import FAILURES, Finding, Verdict, Witness
from symderiv.errors import InputError
from symderiv.provers.definedness import conditions, doubtful_part
from symderiv.provers.inequalities import impossible
from symderiv.provers.logic import negation
from symderiv.provers.methods import root_prover
from symderiv.provers.proof import plain_proof, proof, quick_proof
from symderiv.provers.reduction import reduce_analytic
from symderiv.provers.satisfiability import example, is_shown_satisfiable
from symderiv.provers.search.counterexample import Failure, Search
from symderiv.provers.search.estimates import methods
from symderiv.provers.search.evidence import checked
from symderiv.provers.search.hypothesis_search import by_hypothesis
from symderiv.provers.search.numerical import by_brackets, by_crossings, by_estimates
from symderiv.provers.search.proposals import solver_points

_ALL_WORK = 30_000  # more than the stages together may spend, so that none starves a later one
_NO_EXAMPLE = "no point that satisfies the givens was found; you can name one as an example"
_FEWEST_TESTS = 5
# With these, a claim that stays open ends as `tested` within the default time limit.
_LONGEST_PROOF = 2600
_LONG_SEARCH = 200_000
_Stage = Callable[[], Finding | Failure | None]


def decide(relation: Term, context: Context, hint: Term | None = None) -> Finding:
    """Does the relation hold throughout the context? Raises `InputError` if nothing satisfies the givens.

    The `hint` narrows the search for a point that satisfies them, and plays no part in the proof.
    """
    return _Inquiry(relation, context, hint).finding()


def has_value(term: Term, context: Context) -> Finding:
    """`defined` if the term is proved to have a value throughout the context."""
    finding = decide(call("eq", term, term), context)
    return replace(finding, verdict=Verdict.DEFINED, method="has a value throughout") if finding.proof else finding


def premise(relation: Term, context: Context) -> Finding:
    """`assumed`. Raises `InputError` if no point of the context satisfies the relation."""
    prover = root_prover(context.assuming(relation), _ALL_WORK)
    satisfiable = example(prover) is not None or is_shown_satisfiable(prover, (*context.givens, relation))
    return Finding(Verdict.ASSUMED, reason="" if satisfiable else "no point that satisfies it was found")


def attainable(relation: Term, context: Context) -> Finding:
    """`proved`, with the point, if the relation holds somewhere in the context; `refuted` if it fails throughout."""
    point = example(root_prover(context.assuming(relation), _ALL_WORK))
    if point is not None:
        return Finding(Verdict.PROVED, "a checked point", witness=point)
    opposite = decide(negation(relation), context)
    if opposite.verdict is Verdict.REFUTED:
        return Finding(Verdict.PROVED, "a checked point", witness=opposite.witness)
    if opposite.verdict is Verdict.PROVED:
        instance = decide(relation, context)
        return Finding(Verdict.REFUTED, opposite.method, "it holds at no point", instance.witness, instance.sides)
    if opposite.verdict is Verdict.UNDEFINED:
        return opposite
    return Finding(Verdict.UNKNOWN, reason="no point at which it holds was found, nor a proof that there is none")


class _Inquiry:
    """Cheap stages come before dear ones, and searches alternate with proofs, as a claim may be true or false."""

    def __init__(self, relation: Term, context: Context, hint: Term | None) -> None:
        self.relation, self.prover = relation, root_prover(context, _ALL_WORK)
        self.hinted = context.assuming(*conjuncts(hint)) if hint else None
        self.givens, self.searched = context.givens, relation
        with self.prover.budget.at_most(2500):
            self.searched = self.prover.attempt(reduce_analytic, relation, self.prover) or relation
        self.search = Search(self.searched, self.prover)
        self.satisfiable = False
        self.doubt: Term | None = relation  # a part that is not shown to have a value
        self.evidence: Finding | None = None  # short of a certificate

    def finding(self) -> Finding:
        prover = self.prover
        prover.attempt(self._open)
        for stage in self._stages():
            found = prover.attempt(stage)
            outcome = found if self.search.failure is None else prover.attempt(self._failed)
            if isinstance(outcome, Finding):
                return outcome
        undecided = self._undecided()
        reason = "; ".join(filter(None, [undecided.reason, *prover.troubles]))
        return replace(undecided, reason=reason, interrupted=bool(prover.troubles))

    def _open(self) -> None:
        """A few points, which refute most false claims; then a point of the givens, and definedness."""
        search = self.search
        search.in_order(4, 1500)
        point = () if search.examples or not self.prover.context.givens else self._example()
        if point:
            search.among([(search.space.around(point), None)], 0)
        self.satisfiable = point is not None or is_shown_satisfiable(self.prover, self.givens)
        if search.failure is None or not search.failure.undefined:
            with self.prover.budget.at_most(1500):
                self.doubt = doubtful_part(self.relation, self.prover)

    def _example(self) -> Witness | None:
        if self.hinted is None:
            return example(self.prover)
        hinted = self.prover.afresh(root_prover(self.hinted, 0).context)
        if (point := example(hinted)) is None and impossible([], hinted):
            raise InputError("the example does not satisfy the givens and the domains")
        return example(self.prover) if point is None else point

    def _stages(self) -> Iterator[_Stage]:
        search, relation, prover = self.search, self.relation, self.prover
        yield lambda: search.failure
        yield lambda: search.at_poles(10_000) if self.doubt else self._proved(quick_proof(relation, prover, 400))
        yield lambda: search.in_order(24, 2500) if search.space.is_scalar else self._by_refuters()
        yield lambda: self._proved(plain_proof(relation, prover, 150))
        yield lambda: search.in_order(300, 20_000)
        yield lambda: search.at_kinks(5000)
        yield self._by_long_proof
        if search.space.is_scalar:
            yield self._by_refuters
            yield from self._deep_search()

    def _deep_search(self) -> Iterator[_Stage]:
        search = self.search
        if methods(self.searched):
            yield lambda: self._weighed(by_estimates(self.relation, search))
        yield lambda: search.in_order(200, 30_000)
        if self.doubt:
            yield lambda: search.at_poles(30_000)
        yield lambda: search.at_kinks(30_000)
        yield lambda: search.at_turning_points(15_000)
        yield lambda: search.at_high_precision(30_000)
        yield partial(self._where_solver_denies, self.searched)
        if self.doubt:
            yield partial(self._where_solver_denies, Term("and", conditions(self.doubt)))
        yield lambda: search.at_length(40_000)
        yield lambda: search.downhill(80_000)
        if search.held and search.fitter.plain:
            yield lambda: search.towards_failure(30_000)
        if search.held and search.meter.used < _LONG_SEARCH:
            yield lambda: search.in_order(1000, 80_000)
            yield lambda: by_hypothesis(search, 20_000)
        yield self._by_bisection

    def _by_long_proof(self) -> Finding | None:
        with self.prover.budget.at_most(_LONGEST_PROOF):
            return self._proved(proof(self.relation, self.prover, 2000))
        return None

    def _where_solver_denies(self, relation: Term) -> Failure | None:
        return self.search.among(solver_points([negation(relation)], self.search), 20_000)

    def _by_bisection(self) -> None:
        with self.prover.budget.at_most(500):
            self._weighed(by_crossings(self.search) if self.search.examples else by_brackets(self.search))

    def _proved(self, step: Step | None) -> Finding | None:
        if step is None:
            return None
        if not self.satisfiable:
            return Finding(Verdict.UNKNOWN, step.method, f"it follows from the givens, but {_NO_EXAMPLE}")
        return Finding(Verdict.PROVED, step.method, proof=step)

    def _failed(self) -> Finding | None:
        """`undefined` outranks `refuted`, so look on for a point with no value unless there can be none."""
        search = self.search
        if self.doubt is not None and search.failure is not None and not search.failure.undefined:
            search.only_undefined = True
            if search.in_order(40, 5000) is None:
                search.at_poles(15_000)
        failure, search.failure, search.only_undefined = search.failure, None, False
        if failure is None:
            return None
        points = (search.smallest(failure).point, failure.point)
        findings = (checked(self.relation, self.searched, point, search.space, self.prover) for point in points)
        return next(filter(None, findings), None)

    def _by_refuters(self) -> Finding | None:
        toolkits = self.prover.toolkits(self.relation, *self.givens)
        # Where chance is involved, a refuter may need the proved closed forms of the limits and integrals.
        forms = dict.fromkeys([self.relation, *[self.searched] * bool(self.prover.context.random_names)])
        for refuter, form in ((one, form) for form in forms for toolkit in toolkits for one in toolkit.refuters):
            with self.prover.budget.at_most(1500):
                if found := self._weighed(self.prover.attempt(refuter, form, self.prover)):
                    return found
        return None

    def _weighed(self, found: Finding | None) -> Finding | None:
        """Pass a certificate on, and keep the weightiest of all that falls short of one."""
        if found is None or found.verdict in (Verdict.REFUTED, Verdict.UNDEFINED):
            return found
        if self.evidence is None or (found.verdict in FAILURES and self.evidence.verdict not in FAILURES):
            self.evidence = found
        return None

    def _undecided(self) -> Finding:
        if self.evidence is not None:
            return self.evidence
        held, tried = len(self.search.held), len(self.search.examples)
        gap = "no method proves it" if self.doubt is None else f"it is not proved that {self.doubt} has a value"
        if held and (held >= _FEWEST_TESTS or held == tried):
            return Finding(
                Verdict.TESTED, "counterexample search", f"{gap}; no failure at {held} point{'s' * (held > 1)}"
            )
        return Finding(
            Verdict.UNKNOWN, reason=f"{gap}, and {'it could not be evaluated' if self.satisfiable else _NO_EXAMPLE}"
        )
