"""A mend for a long step, looked for in the one part that the step rewrites."""

from collections.abc import Callable, Iterator
from dataclasses import replace
from fractions import Fraction
from itertools import islice

from symderiv.algebra.context import Context
from symderiv.algebra.operators import BINDERS, MOMENTS
from symderiv.algebra.term import Term, call, num
from symderiv.derivation.verdict import Finding, Verdict
from symderiv.evaluation import holds_at
from symderiv.functions import FUNCTIONS
from symderiv.provers.mend import mended
from symderiv.provers.methods import root_prover
from symderiv.provers.mutations import mutations
from symderiv.readers.manuscript.questions import ManuscriptStep
from symderiv.readers.manuscript.syntax import expand_definitions, variables_of_operators
from symderiv.refereeing.attempts import Attempt
from symderiv.refereeing.page.policy import suspicion_of
from symderiv.refereeing.page.suspects import proved_mend

_WORK, _MOST_EDITS, _ATTEMPTS = 500, 400, 2
_ENCLOSING = ("add", "mul", "div", "neg", "pow", *FUNCTIONS)  # none binds a variable


def with_mend(attempt: Attempt, failure: Finding, step: ManuscriptStep) -> Finding:
    """The older side is mended only where the chain shows it to be at fault; and then the newer one never is."""
    finding = _with_any_mend(attempt, failure)
    found = suspicion_of(step.page) if step.page and failure.verdict is Verdict.REFUTED else None
    if found and step.page and (found.restores or not found.is_older):
        mend = proved_mend(step.page, found, [given.relation for given in step.page.givens if given.relation])
        if mend or found.restores:
            return replace(finding, mend=mend)
    return finding


def _with_any_mend(attempt: Attempt, failure: Finding) -> Finding:
    """A mend of the part is offered only if the whole step is then proved."""
    finding = mended(attempt.relation, attempt.context, failure)
    if finding.mend and finding.mend.op == "eq" and finding.mend.args[0] != attempt.relation.args[0]:
        finding = replace(finding, mend=None)
    if finding.mend or finding.verdict is not Verdict.REFUTED or attempt.relation.op != "eq":
        return finding
    left, right = attempt.relation.args
    old, new, put_back = _rewritten_part(left, right)
    part, context = call("eq", old, new), attempt.context
    if part.has(*MOMENTS):
        edits = list(islice(_edits_of_moments(part, context), _ATTEMPTS))
    else:
        edit = new != right and mended(part, context, Finding(Verdict.REFUTED, witness=failure.witness)).mend
        edits = [edit] if edit and edit.args[0] == old else []
    wholes = (call("eq", left, put_back(edit.args[1])) for edit in edits)
    return replace(finding, mend=next((whole for whole in wholes if replace(attempt, relation=whole).proof()), None))


def abbreviated(term: Term, step: ManuscriptStep) -> Term:
    """With the symbols that the step uses put back for their formulas."""
    heads = [head for head, _ in (definition.args for definition in step.definitions) if head.op == "sym"]
    names = {expand_definitions(head, step.definitions): head for head in heads if head.value in step.relation.free}

    def visit(node: Term) -> Term:
        return names[node] if node.args and node in names else node.with_args(map(visit, node.args))

    return term if variables_of_operators(term) & Term("and", names).free else visit(term)


def _edits_of_moments(part: Term, context: Context) -> Iterator[Term]:
    """Edits of the right side that hold once the moments are expanded, and what is left is given arbitrary values."""
    prover, expanded = root_prover(context, _WORK), dict[Term, Term]()
    with prover.budget.at_most(_WORK):
        expanded = {node: prover.reduce(node) for node in part.walk() if node.op in MOMENTS}
    values: dict[Term, Term] = {}

    def valued(node: Term, expanding: bool) -> Term:
        if expanding and node in expanded:
            return valued(expanded[node], False)
        if node.op in (*MOMENTS, *BINDERS, "sym", "idx", "apply"):
            return values.setdefault(node, num(Fraction(7 + 3 * len(values) ** 2, 11 + len(values))))
        return node.with_args(valued(arg, expanding) for arg in node.args)

    edits = (edit for edit in islice(mutations(part, context), _MOST_EDITS) if edit.args[0] == part.args[0])
    return (edit for edit in edits if edit.args[1] != part.args[0] and holds_at(valued(edit, True), {}))


def _rewritten_part(left: Term, right: Term) -> tuple[Term, Term, Callable[[Term], Term]]:
    """The smallest parts outside which the sides are the same, and how to put another in the right one's place."""
    is_alike = left.op == right.op and left.op in _ENCLOSING and len(left.args) == len(right.args)
    places = [place for place, arg in enumerate(left.args) if arg != right.args[place]] if is_alike else []
    if len(places) != 1:
        return left, right, lambda part: part
    (place,) = places
    old, new, put_back = _rewritten_part(left.args[place], right.args[place])
    return old, new, lambda part: right.with_args([*right.args[:place], put_back(part), *right.args[place + 1 :]])
