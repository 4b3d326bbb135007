"""Web Appendix 6: the standard error under multiplicative error."""

from sympy import Rational, Sum

from exposure_error.paper.appendix_1_information import all_sets, mean_variance, set_variance, sets
from exposure_error.paper.fairness import CASES, HALF, MEAN, TENTH, VARIANCE, fixed
from exposure_error.paper.notation import (
    Eq,
    d,
    n,
    r2_ep,
    sigma2_ep,
    theta_ml,
)
from exposure_error.paper.section_4_2_additive import eq10
from symderiv import E, Independent, Var

d.section("Web Appendix 6: precision under multiplicative error")
gamma_m1 = d.symbol("gamma_m1", "> 0", "slope of the error model on the log scale", latex=r"\gamma_{m1}")
sigma2_ml = d.symbol("sigma2_ml", "> 0", "mean within-set variance of the signal", latex=r"\bar\sigma^2_{x^{ML}}")
sigma2_bar_ml = d.symbol(
    "sigma2_bar_ml",
    "> 0",
    "mean within-set variance of the signal's weighted average",
    latex=r"\bar\sigma^2_{\bar x^{ML}}",
)
sigma2_e = d.symbol("sigma2_error", "> 0", "mean within-set variance of the error's factor", latex=r"\bar\sigma^2_{e}")
mean_ml = d.symbol("mean_ml", "> 0", "mean of the signal", latex=r"\mu_{x^{ML}}")
mean_e = d.symbol("mean_error", "> 0", "mean of the error's factor", latex=r"\mu_e")
signal = d.random("signal", "the signal", mean=mean_ml, variance=sigma2_ml, latex="x^{ML}")
e = d.random("error_factor", "the error's factor", mean=mean_e, variance=sigma2_e, latex="e")
estimate = d.random("estimate", "the estimator of the biased effect", latex=r"\hat\theta")
d.text(
    r"""The measured exposure is the product of a signal $x^{ML} = x^{\gamma_{m1}}$ and a factor $e =
    \exp(\gamma_{m0} + u)$. We take sets to be large, so that a within-set variance is a variance, and assume:"""
)
independent = d.assume("independent_factor", Independent(signal, e), "The error's factor is independent of the signal")

consistent = d.assume(
    "consistent",
    Eq(E(estimate, given=e), theta_ml),
    "In a large sample the estimator's mean does not depend on the errors drawn",
)
d.text("Conditioning on the errors splits the variance of the estimator in two,")
within, among = E(Var(estimate, given=e)), Var(E(estimate, given=e))
d.identity("wa6.total_variance", Var(estimate), within + among, "The law of total variance")
d.text("Under @consistent the second term is nil,")
d.identity("wa6.term2.corrected", among, 0, "The term is nil", given=[consistent])
d.text(
    """The first term is the reciprocal of the information, which by Web Appendix 1 is the sum of the regressor's
    within-set variances,"""
)
d.identity("wa6.sums", sets * mean_variance, Sum(set_variance, all_sets), "The sums of null variances")
d.text("Even given the errors, the regressor is the measured exposure and not the signal. Its variance is")
observed = d.identity(
    "wa6.observed",
    Var(e * signal),
    (mean_e**2 + sigma2_e) * sigma2_ml + sigma2_e * mean_ml**2,
    "Variance of the measured exposure",
    given=[independent],
    work=5,
    latex=r"\bar\sigma^2_{e\,x^{ML}}",
)
d.text("Adjusting for the other lags and the covariates, as in Eq.10, gives the standard error")
true_error = d.define(
    "wa6.standard_error", eq10.subs(sigma2_ep, observed), "Standard error by Eq.10", latex=r"SE(\hat\theta_l^{ML})"
)

# The error's SD ranges from 2% to 50%.
ERRORS = {sigma2_e: (Rational(1, 50) ** 2, HALF**2)}
EXPOSURE = {mean_ml: MEAN, mean_e: 1, sigma2_ml: VARIANCE}
STUDY = {n: CASES, r2_ep: HALF}
d.text("This replaces the paper's Eq.15, which adds two terms. The first should be")
term1 = d.approximation(
    "wa6.term1",
    true_error**2,
    1 / (n * sigma2_ml * (1 - r2_ep)),
    "First term of Eq.15: the variance given the errors",
    latex="T_1",
    box=ERRORS | fixed(EXPOSURE | STUDY),
    within=TENTH,
)
d.erratum(
    term1,
    "Given the errors, the regressor is still the measured exposure, so the variance in the denominator is its own.",
)
d.identity("wa6.term1.corrected", true_error**2, 1 / (n * observed * (1 - r2_ep)), "The variance given the errors")
d.text("The printed one has the signal's variance in that place, and is right only as the error vanishes:")
d.limit("wa6.term1.conditional", true_error**2, {sigma2_e: 0, mean_e: 1}, "It is right without error", equals=term1)

d.text("The second should be absent, by @wa6.term2.corrected. It is printed as")
term2 = d.define(
    "wa6.term2.printed", theta_ml**2 / (n * sigma2_e * (1 - r2_ep)), "The second term as printed", latex="T_2"
)
vanishes = d.limit(
    "wa6.term2", term2, {sigma2_e: 0}, "Second term of Eq.15, which must vanish with the error", equals=0
)
d.erratum(
    vanishes, "The error's variance stands in the denominator, so the term grows without bound as the error shrinks."
)
d.text("This grows without bound as the error shrinks, and so must be dropped.")
