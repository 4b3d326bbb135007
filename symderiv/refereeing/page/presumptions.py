"""Where the page speaks against the usual presumption that a formula has a value."""

from collections.abc import Iterator

from symderiv.algebra.arithmetic import rational
from symderiv.algebra.operators import MOMENTS
from symderiv.algebra.term import Term, call
from symderiv.readers.manuscript.questions import PageStep
from symderiv.readers.manuscript.syntax import letter, spelled


def objection(step: PageStep) -> str:
    """Why a proof on the natural domain would say nothing of this step, if it would not."""
    return next(_missing_means(step), "") or next(_inverted_designs(step), "")


def _missing_means(step: PageStep) -> Iterator[str]:
    laws = [one.relation.args for one in step.givens if one.relation and one.relation.op == "distributed"]
    heavy = {subject.value for subject, law, *_ in laws if law.value == "Cauchy"}
    for moment in (node for node in step.relation.walk() if node.op in MOMENTS):
        for name in sorted(heavy & {name for part in moment.args for name in _unbounded(part)}):
            yield f"{name} has a Cauchy law, and so no mean"


def _unbounded(term: Term) -> Iterator[str]:
    """The symbols with which it may grow at least in proportion."""
    if term.op in ("sym", "idx"):
        yield term.value
    elif term.op in ("add", "mul", "neg", "abs"):
        yield from (name for part in term.args for name in _unbounded(part))
    elif term.op in ("sum", "pow", "div"):
        is_damped = term.op == "div" and not term.args[0].free.isdisjoint(term.args[1].free)
        is_root = term.op == "pow" and (rational(term.args[1]) or 0) < 1
        yield from () if is_damped or is_root else _unbounded(term.args[0])


def _inverted_designs(step: PageStep) -> Iterator[str]:
    """An X beside its Gram matrix is a design, which is seldom square."""
    nodes = list(step.relation.walk())
    pairs = {pair for node in nodes if node.op == "mul" for pair in zip(node.args, node.args[1:], strict=False)}
    for base in (node.args[0] for node in nodes if node.op == "pow" and rational(node.args[1]) == -1):
        if base.op == "sym" and letter(base.value) in ("X", "Z") and (call("transpose", base), base) in pairs:
            declared = step.notation.declaration(base)
            if not (declared and declared.shape and declared.shape[0] == declared.shape[1]):
                yield f"it inverts {spelled(base)}, which is not said to be square"
