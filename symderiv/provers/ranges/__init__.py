"""Bounds on a term from the declarations and the plainest givens. Every family of methods may ask for them."""

from symderiv.provers.ranges.bounds import Ranges

__all__ = ["Ranges"]
