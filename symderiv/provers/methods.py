"""The families of methods, in the order in which they are tried."""

from symderiv.provers import calculus, identities, inequalities, matrices, moments

TOOLKITS = (identities.TOOLKIT, inequalities.TOOLKIT, moments.TOOLKIT, matrices.TOOLKIT, calculus.TOOLKIT)
