"""The first small alteration that makes a proved claim fail."""

from collections.abc import Callable
from itertools import islice

from symderiv.algebra.context import Context
from symderiv.derivation.questions import Question, relation_of, restated
from symderiv.derivation.verdict import FAILURES, Finding, Verdict
from symderiv.errors import InputError
from symderiv.provers.mutations import mutations

_MOST_ALTERATIONS = 24


def first_breaking(question: Question, context: Context, answer: Callable[[Question, Context], Finding]) -> Finding:
    """A failure whose `mend` is the alteration that fails. This runs inside a worker."""
    relation = relation_of(question)
    assert relation is not None
    for altered in islice(mutations(relation, context), _MOST_ALTERATIONS):
        try:
            verdict = answer(restated(question, altered), context).verdict
        except InputError:
            continue
        if verdict in FAILURES - {Verdict.UNDEFINED}:
            return Finding(verdict, mend=altered)
    return Finding(Verdict.UNKNOWN)
