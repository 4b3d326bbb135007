"""The one-line text syntax. Text is parsed by a grammar and never evaluated."""

from symderiv.readers.text.claims import read_claim, read_formula

__all__ = ["read_claim", "read_formula"]
