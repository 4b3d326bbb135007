"""Which of a manuscript's claims are steps, and which of those were checked."""

from symderiv.derivation.claim import Kind
from symderiv.derivation.result import Result
from symderiv.derivation.verdict import FAILURES, Verdict


def is_step(result: Result) -> bool:
    """Does it assert something, rather than define or assume it?"""
    if result.verdict in FAILURES or result.suspect:
        return True
    taken = result.verdict in (Verdict.ASSUMED, Verdict.DEFINED)
    return not taken and result._claim.kind not in (Kind.DEFINITION, Kind.ASSUMPTION)


def is_checked(result: Result) -> bool:
    return is_step(result) and (result.verdict is not Verdict.UNKNOWN or result.suspect)
