"""Which of a manuscript's claims are steps, and which of those were checked, or why not."""

import re

from symderiv.derivation.claim import Kind
from symderiv.derivation.result import Result
from symderiv.derivation.verdict import FAILURES, Verdict
from symderiv.notation.latex_printer import LatexPrinter


def is_step(result: Result) -> bool:
    """Does it assert something, rather than define or assume it?"""
    if result.verdict in FAILURES or result.suspect:
        return True
    taken = result.verdict in (Verdict.ASSUMED, Verdict.DEFINED)
    return not taken and result._claim.kind not in (Kind.DEFINITION, Kind.ASSUMPTION)


def is_checked(result: Result) -> bool:
    return is_step(result) and (result.verdict is not Verdict.UNKNOWN or result.suspect)


def cause_of(result: Result) -> str:
    """Why a step was not checked. A finding that names no cause opens its reason with one."""
    if not is_step(result) or is_checked(result):
        return ""
    return result._finding.cause or result.reason.partition("; to ")[0] or "neither proved nor refuted"


def remedy_of(result: Result) -> str:
    """The comment that would settle it."""
    advised = re.search(r"`(?:%|<!--) symderiv: (.*?)(?: -->)?`", result.reason)
    remedy, claim = result._finding.remedy or (advised[1] if advised else ""), result._claim
    condition = result._finding.condition
    if condition is None or not cause_of(result) or (remedy not in ("", "skip") and "..." not in remedy):
        return remedy
    if claim.statement and set(condition.args) == set(claim.statement.args):
        return remedy  # that would assume the step itself
    return "assume " + LatexPrinter(claim.context.variables)(condition)
