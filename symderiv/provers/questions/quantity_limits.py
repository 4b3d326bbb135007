"""Limits in which a symbol moves in place of a defined quantity, whose range is not declared."""

from dataclasses import replace

from symderiv.algebra.context import Context
from symderiv.algebra.term import call, sym
from symderiv.derivation.questions import Limit
from symderiv.derivation.verdict import Finding, Verdict
from symderiv.provers.methods import root_prover
from symderiv.provers.questions.asymptotics import answer_limit

_WORK = 3000


def answer_quantity_limit(question: Limit, context: Context) -> Finding:
    """A limit from both sides holds whatever the range. Failing that, come from a side proved to hold the quantity."""
    finding = answer_limit(question, context)
    if finding.verdict is not Verdict.UNDEFINED or not question.quantities:
        return finding
    points, sides = dict(question.steps), []
    for name, formula in question.quantities:
        for op in ("ge", "le") if not points[name].has("oo") else ():
            prover = root_prover(context, _WORK)
            with prover.budget.at_most(_WORK):
                if prover.defined(formula) and prover.proves(call(op, formula, points[name])):
                    sides.append(call(op, sym(name), points[name]))
                    break
    if sides:
        finding = answer_limit(question, context.assuming(*sides))
    if finding.verdict is Verdict.UNDEFINED:
        reason = f"{finding.reason}, if the quantity that moves may take any value; its range is not known"
        return replace(finding, verdict=Verdict.UNKNOWN, reason=reason, witness=())
    return finding
