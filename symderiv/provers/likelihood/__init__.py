"""Optima, and proportionality."""

from symderiv.provers.likelihood.optimum import enclosure, reduce_optimum, refute_optimum, why_no_optimum
from symderiv.provers.likelihood.proportion import by_constant_ratio, has_sides, refute_proportion
from symderiv.provers.prover import Toolkit

TOOLKIT = Toolkit(
    thorough=(by_constant_ratio,),
    reducers=(reduce_optimum,),
    existence=(has_sides,),
    refuters=(refute_proportion, refute_optimum),
    divergence=(why_no_optimum,),
    enclosures=(enclosure,),
)
