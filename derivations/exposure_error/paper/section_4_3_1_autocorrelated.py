"""Section 4.3.1: linear-like, Berkson-like and compound error."""

from sympy import Ne, sqrt

from exposure_error.paper.notation import (
    TEST,
    d,
    n,
    r2_bar,
    r2_bar_ep,
    r2_ep,
    sigma2_bar,
    sigma2_bar_ep,
    sigma2_ep,
    theta,
    theta_bar,
    theta_bar_ll,
    theta_ll,
)
from exposure_error.paper.section_4_1_no_error import eq4, eq5, eq6
from exposure_error.paper.section_4_2_additive import BY_ERROR_MODEL, MEASURED, NO_ERROR, bias_factor, eq7, eq10

d.section("Section 4.3.1: autocorrelated error")
d.remark("s431.ll", "The linear-like error model", "It relabels the error, and so states nothing to check.")

eq11 = d.define(
    "eq11",
    eq4.subs({theta: theta_ll, **MEASURED}),
    "Number of cases under linear-like error",
    given=[Ne(theta_ll, 0)],
    label="Eq.11",
)
d.limit(
    "eq11.no_error",
    eq11.subs(theta_ll, bias_factor * theta).subs(BY_ERROR_MODEL),
    NO_ERROR,
    "Without error it is Eq.7",
    equals=eq7,
)
MISPLACED = "The exponent −1 stands inside the root, on one factor, so that the standard error would grow with n."
printed = d.identity(
    "eq12", eq10, sqrt(n * sigma2_ep / (1 - r2_ep)), "Standard error under linear-like error", label="Eq.12"
)
eq12 = d.erratum(printed, MISPLACED, corrected=sqrt(1 / (n * sigma2_ep * (1 - r2_ep))), severity="slip")

MEASURED_AVERAGE = {theta_bar: theta_bar_ll, sigma2_bar: sigma2_bar_ep, r2_bar: r2_bar_ep}
eq13 = d.define(
    "eq13",
    eq5.subs(MEASURED_AVERAGE),
    "Number of cases for the cumulative effect under linear-like error",
    given=[Ne(theta_bar_ll, 0)],
    label="Eq.13",
)
printed = d.identity(
    "eq14",
    eq6.subs(MEASURED_AVERAGE),
    sqrt(n * sigma2_bar_ep / (1 - r2_bar_ep)),
    "Standard error of the cumulative effect under linear-like error",
    label="Eq.14",
)
eq14 = d.erratum(printed, MISPLACED, corrected=sqrt(1 / (n * sigma2_bar_ep * (1 - r2_bar_ep))), severity="slip")

ONE_LAG, AVERAGE = {"sigma2": sigma2_ep, "r2": r2_ep}, {"sigma2": sigma2_bar_ep, "r2": r2_bar_ep}
d.kernel("sample_size_linear_like", eq11, {"theta": theta_ll, **ONE_LAG, **TEST}, equation="eq11")
d.kernel("standard_error_linear_like", eq12, {"n": n, **ONE_LAG}, equation="eq12")
d.kernel("sample_size_linear_like_cumulative", eq13, {"theta": theta_bar_ll, **AVERAGE, **TEST}, equation="eq13")
d.kernel("standard_error_linear_like_cumulative", eq14, {"n": n, **AVERAGE}, equation="eq14")

varrho = d.symbol("varrho", "real", "slope of the Berkson-like error on the area's exposure", latex=r"\varrho")
berkson_like = d.define("theta_BL", theta * (1 + varrho), "Effect as biased by Berkson-like error")
compound = d.define("theta_CE", bias_factor * berkson_like, "Effect as biased by compound error")
d.kernel("theta_berkson_like", berkson_like)
d.kernel("theta_compound", compound, {"theta": theta, "varrho": varrho, "bias_factor": bias_factor})
