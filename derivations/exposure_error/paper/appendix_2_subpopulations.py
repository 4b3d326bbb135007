"""Web Appendix 2: the mean within-set variance from sub-populations."""

from sympy import Sum, oo

from exposure_error.paper.fairness import (
    RATIO_OF_N,
)
from exposure_error.paper.notation import d, k, set_size
from exposure_error.paper.section_4_1_no_error import expected_set_variance, variance

d.section("Web Appendix 2: sub-populations")
count = d.symbol("subpopulations", "integer >= 1", "number of sub-populations", latex="SS")
cases = d.symbol("cases[k]", ">= 0", "expected cases in each sub-population", latex=r"\mathrm{Cases}")
variances = d.symbol("variances[k]", ">= 0", "variance of the exposure in each sub-population", latex=r"\sigma^2")
each = (k, 1, count)
some_cases = Sum(cases[k], each) > 0

expected = Sum(cases[k] * expected_set_variance.subs(variance, variances[k]), each) / Sum(cases[k], each)
weighted = d.approximation(
    "wa2.weighted",
    expected,
    Sum(cases[k] * variances[k], each) / Sum(cases[k], each),
    "Variance weighted by the expected cases",
    given=[some_cases],
)
corrected = d.erratum(
    weighted,
    "The paper gives it as a limit for many controls. With few, it must be multiplied by (m − 1)/m.",
    corrected=(set_size - 1) / set_size * weighted.doit(),
    severity="condition",
    hedged=True,
)
d.limit(
    "wa2.weighted.conditional",
    expected,
    {set_size: oo},
    "With many controls",
    equals=weighted.doit(),
    given=[some_cases],
)
d.limit(
    "wa2.weighted.effect",
    expected_set_variance / variance,
    {set_size: 2},
    RATIO_OF_N + "with one control",
)
d.kernel("weighted_variance", weighted, {"cases": cases, "variance": variances})
d.remark("wa2.pop", "The mean variance from population counts", "Its weight R is not defined; presumably it is a rate.")
