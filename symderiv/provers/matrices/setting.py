"""A context made ready for the normal form: sizes stated, definitions written out, calculus and moments reduced.

Sound because each term is replaced by an equal one, and each given by its consequences.
"""

from __future__ import annotations

from contextlib import suppress
from functools import cached_property
from itertools import combinations

from symderiv.algebra.context import Context
from symderiv.algebra.operators import MOMENTS, SERIES, STATISTICAL
from symderiv.algebra.shapes import SCALAR, has_matrices, shaped
from symderiv.algebra.term import Term, call, conjuncts
from symderiv.provers.matrices.calculus import without_calculus
from symderiv.provers.matrices.covariance.moments import Moments
from symderiv.provers.matrices.covariance.statements import condition_of, conditional
from symderiv.provers.matrices.definitions import definitions_in, with_definitions
from symderiv.provers.matrices.entry_sums import contracted, with_entries
from symderiv.provers.matrices.products import Products, Unhandled, is_zero
from symderiv.provers.outcomes import almost_surely, certain_event, lasting_givens, outcome_givens
from symderiv.provers.prover import Memo, Prover

_SETTINGS: Memo[Context, Setting] = Memo()
_REASONS = {"E": "by the linearity of the mean", "Var": "by covariance algebra", "Cov": "by covariance algebra"}


def is_about_matrices(term: Term, context: Context) -> bool:
    """Do matrices stand in the term, or in a given about one of its symbols other than a size?"""
    if has_matrices(term, context):
        return True
    givens = (given for given in context.givens if given.free & term.free)
    return any(has_matrices(given, context) for given in givens) and not all(
        context[n].domain.integer for n in term.free
    )


def setting_for(term: Term, prover: Prover) -> tuple[Term, Setting]:
    term, context = shaped(term, prover.context)
    setting = prover.once(_SETTINGS, context, lambda: Setting(prover.afresh(context)))
    return term, setting


class Setting:
    def __init__(self, prover: Prover) -> None:
        self.prover, self.context, self.shapes = prover, prover.context, Products(prover.context)
        self.definitions = definitions_in(self.context)
        self._ready: Context | None = None

    def written_out(self, term: Term, prover: Prover) -> Term:
        """With no calculus and no defined name, and with sums of entries as products."""
        term = without_calculus(term, prover.afresh(self.context))
        whole = with_definitions(term, self.definitions, self.shapes)
        return contracted(whole if whole == term else without_calculus(whole, prover.afresh(self.context)), self.shapes)

    def reduced(self, term: Term, prover: Prover) -> Term:
        """Written out, and with moments reduced. Each moment outside a sum is recorded as a step."""

        def recorded(node: Term) -> Term:
            if node.op not in MOMENTS:
                is_plain = not node.variables and node.op not in STATISTICAL and node.has(*MOMENTS)
                return node.with_args(map(recorded, node.args)) if is_plain else self._without_moments(node)
            value = self._without_moments(node)
            step = with_entries(call("eq", node, value), self.shapes)
            if value != node and not step.has("unit"):
                prover.afresh(self.context).rewrote(_REASONS[node.op], *step.args)
            return value

        return recorded(self.written_out(term, prover))

    @cached_property
    def moments(self) -> Moments:
        return Moments(self.prover.afresh(almost_surely(Context(self.context.variables, tuple(self._lasting)))))

    def ready(self, *facts: Term) -> Context:
        """The context in which to read what `reduced` gives."""
        if self._ready is None:
            # A given's moments may ask for proofs, which must do without them.
            self._ready = self._with([given for given in self._lasting if not given.has(*MOMENTS)])
            try:
                self._ready = self._with([fact for given in self._lasting for fact in self._consequences(given)])
            except BaseException:
                self._ready = None
                raise
        return self._ready.assuming(*facts)

    def covariance_facts(self, term: Term, prover: Prover) -> list[Term]:
        """That the covariance matrices in a term are semidefinite, and the joint ones of the vectors behind them."""
        if not self.context.random_names:
            return []
        facts, moments = [], self.moments
        nodes = [
            node
            for node in self.written_out(term, prover).walk()
            if node.op == "Var" and node.free <= term.free | self.context.names
        ]
        for node in nodes if not term.has(*SERIES) else ():
            facts.append(call("positive_semidefinite", moments.reduced(node)))
        vectors = list(dict.fromkeys(vector for pair in moments.pairs for vector in pair))
        for x, y in combinations(vectors[:4], 2):
            if not is_zero(moments.covariance(x, y, frozenset())):
                rows = [call("row", *(moments.covariance(a, b, frozenset()) for b in (x, y))) for a in (x, y)]
                facts.append(call("positive_semidefinite", Term("matrix", rows)))
        return facts

    def _with(self, lasting: list[Term]) -> Context:
        outcome = [fact for given in outcome_givens(self.context) for fact in self._written_given(given)]
        return almost_surely(Context(self.context.variables, tuple(dict.fromkeys(lasting)))).assuming(*outcome)

    def _without_moments(self, term: Term) -> Term:
        return contracted(self.moments.reduced(term), self.shapes) if term.has(*MOMENTS) else term

    @cached_property
    def _lasting(self) -> list[Term]:
        """What remains of a definition is that its value exists, and lies in the domain."""
        defining = {definition.given: definition for definition in self.definitions.values()}
        givens = []
        for given in lasting_givens(self.context):
            if (own := defining.get(given)) is None:
                givens.append(given)
            elif not own.head.args:
                givens += [call("eq", own.value, own.value)] if own.value.has("inverse", "div") else []
                givens += self.context[own.head.value].domain.conditions(own.value)
        return [fact for given in givens for fact in self._written_given(given)]

    def _written_given(self, given: Term) -> tuple[Term, ...]:
        """A given whose calculus stays open is left out."""
        if not has_matrices(given, self.context) and given.free.isdisjoint(self.definitions):
            return (given,)
        others = tuple(g for g in self.context.givens if given not in (g, certain_event(g)))
        with suppress(Unhandled):
            plain = without_calculus(given, self.prover.afresh(Context(self.context.variables, others)))
            return conjuncts(contracted(with_definitions(plain, self.definitions, self.shapes), self.shapes))
        return ()

    def _consequences(self, given: Term) -> list[Term]:
        """A covariance matrix is semidefinite, whatever it is called; and a law states two moments."""
        if given.op == "forall" and given.has(*STATISTICAL) and has_matrices(given, self.context):
            return [given.with_args([fact, given.args[1]]) for fact in self._consequences(given.args[0])]
        if not given.has(*STATISTICAL) or not has_matrices(given, self.context):
            return [given]
        with suppress(Unhandled):
            if given.op == "distributed" and given.args[1].value == "Normal":
                (subject, law), on = condition_of(given)
                pairs = zip(("E", "Var"), law.args, strict=True)
                stated = [call("eq", conditional(op, (subject,), on), value) for op, value in pairs]
                signs = [call("gt", law.args[1], 0)] if self.shapes.of(subject) == SCALAR else []
                return [given, *signs, *(fact for own in stated for fact in self._consequences(own))]
            plain = self._without_moments(given)
            is_variance = given.op == "eq" and any(side.op == "Var" for side in given.args)
            sides = [side for side in dict.fromkeys(plain.args) if is_variance and not is_zero(side)]
            is_idle = plain.op == "eq" and plain.args[0] == plain.args[1] and not plain.has("inverse")
            return [*([] if is_idle else [plain]), *(call("positive_semidefinite", side) for side in sides)]
        return [given]
