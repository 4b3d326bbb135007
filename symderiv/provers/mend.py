"""What would make a failed claim true: one more given, or one small edit. Only what is then proved is offered."""

from collections.abc import Iterator
from dataclasses import replace
from itertools import chain, islice

from symderiv.algebra.arithmetic import minus, rational
from symderiv.algebra.context import Context
from symderiv.algebra.term import ONE, ZERO, Term, call, is_analytic
from symderiv.derivation.verdict import FAILURES, Finding, Verdict
from symderiv.provers.methods import root_prover
from symderiv.provers.missing_condition import missing_condition
from symderiv.provers.mutations import mutations, numerical_mutations
from symderiv.provers.proof import plain_proof, proof
from symderiv.provers.prover import Prover
from symderiv.provers.reduction import reduce_analytic
from symderiv.provers.satisfiability import example
from symderiv.provers.search.roots import short_value
from symderiv.provers.search.sample import Sample

_WORK = 200
_MOST_EDITS = 400
_MOST_INNER_EDITS = 12
_ATTEMPTS = 2  # at proving an edit that survived the sample
_OTHER_RELATIONS = {"lt": ("le", "gt", "ge"), "gt": ("ge", "lt", "le"), "le": ("ge",), "ge": ("le",)}


def mended(relation: Term, context: Context, finding: Finding) -> Finding:
    """The finding with a `condition` and a `mend`, each where one is proved."""
    if finding.verdict not in (*FAILURES, Verdict.UNKNOWN):
        return finding
    prover = root_prover(context, 6 * _WORK)
    searched, condition, mend = relation, None, None
    with prover.budget.at_most(_WORK):
        searched = reduce_analytic(relation, prover)
    sample = Sample(searched, prover, finding.witness)
    with prover.budget.at_most(2 * _WORK):
        condition = prover.attempt(missing_condition, relation, sample, prover)
    if finding.verdict is Verdict.REFUTED or (finding.verdict is Verdict.CONTRADICTED and example(prover) is not None):
        edits: Iterator[Term] = islice(_edits(relation, sample, prover), _MOST_EDITS)
        edits = (edit for edit in edits if _events(edit) <= _events(relation))
        if condition is not None:  # the claim is right in part, so its subject stays, and so do an inequality's sides
            kept = 2 if relation.op in _OTHER_RELATIONS else 1
            edits = (edit for edit in edits if edit.args[:kept] == relation.args[:kept])
        with prover.budget.at_most(_WORK if sample.failing else 2 * _WORK):  # with no sample, proofs must sift
            mend = prover.attempt(_smallest_edit, relation, edits, sample, prover)
    return replace(finding, condition=finding.condition or condition, mend=finding.mend or mend)


def _events(relation: Term) -> set[Term]:
    """Its events and independences. An edit within one is as a rule true because it has become trivial."""
    nodes = list(relation.walk())
    inner = {node.args[0] for node in nodes if node.op in ("P", "indicator")}
    return inner | {node for node in nodes if node.op in ("independent", "condition")}


def _smallest_edit(relation: Term, edits: Iterator[Term], sample: Sample, prover: Prover) -> Term | None:
    sifted = sample.failing and relation.op != "order"
    for turn, edit in enumerate(islice(_plausible(relation, edits, sample, prover), _ATTEMPTS if sifted else None)):
        if proof(edit, prover, _WORK // 3) if sifted else plain_proof(edit, prover, _WORK // (10 if turn else 2)):
            return edit
    return None


def _plausible(relation: Term, edits: Iterator[Term], sample: Sample, prover: Prover) -> Iterator[Term]:
    """The edits that survive the sample. One within a limit, integral or series needs a new closed form: it is last."""
    analytic, inner = {node for node in relation.walk() if is_analytic(node)}, []
    for edit in edits:
        if len(set(edit.args)) < 2:
            continue
        if analytic and not analytic <= set(edit.walk()):
            inner.append(edit)
        elif sample.may_hold(reduce_analytic(edit, prover) if analytic else edit):
            yield edit
    for edit in inner[:_MOST_INNER_EDITS]:
        closed = reduce_analytic(edit, prover)
        if not any(map(is_analytic, closed.walk())) and sample.may_hold(closed):
            yield edit


def _edits(relation: Term, sample: Sample, prover: Prover) -> Iterator[Term]:
    if relation.op in _OTHER_RELATIONS:
        # Most edits that make an inequality true also make it another claim. Its sign and its numbers are safe.
        first, *others = (Term(op, relation.args) for op in _OTHER_RELATIONS[relation.op])
        return chain([first], numerical_mutations(relation), others)
    if relation.op == "order":
        left, right, variable, scale, *point = relation.args
        lower = [scale.args[0] ** minus(scale.args[1], 1)] if scale.op == "pow" and scale.args[1] != ONE else []
        expansions = (edit for edit in mutations(relation, prover.context) if edit.args[0] == left)
        return chain((relation.with_args([left, right, variable, new, *point]) for new in lower), expansions)
    edits = mutations(relation, prover.context)
    if relation.op == "eq":
        # The left side is the subject, and the right the newer one. Against a bare 0 or 1 there is only the left.
        edits = (edit for edit in edits if edit.args[0] == relation.args[0] or relation.args[1] in (ZERO, ONE))
    return chain(edits, _new_right_sides(relation, sample, prover))


def _new_right_sides(relation: Term, sample: Sample, prover: Prover) -> Iterator[Term]:
    """The right side rescaled by what a failing point shows, or its size; or the closed form of the left."""
    if relation.op != "eq" or not sample.failing:
        return
    (left, right), (found, stated) = relation.args, sample.relation.args
    if rational(right) is not None:
        if (value := short_value(found, sample.failing[0])) is not None:
            yield call("eq", left, value)
    else:
        if factor := short_value(found / stated, sample.failing[0]):
            yield call("eq", left, factor * right)
        yield call("eq", left, call("abs", right))
    if found != left and not found.has("piecewise") and not any(map(is_analytic, found.walk())):
        yield call("eq", left, found)
