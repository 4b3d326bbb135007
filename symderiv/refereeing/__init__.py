"""Verdicts on a manuscript's steps: what each may use, and when it may be called wrong."""

from symderiv.refereeing.policy import judge

__all__ = ["judge"]
