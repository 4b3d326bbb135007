"""An appendix as its author would write it. Build it with `symderiv build FILE --no-verdicts --pdf`."""

from sympy import oo

from symderiv import Derivation

d = Derivation("Regression dilution, and what replicate measurements recover")
beta = d.symbol("beta", "!= 0", "effect of one unit of exposure")
mu = d.symbol("mu", "real", "mean exposure")
vx = d.symbol("vx", "> 0", "variance of the exposure", latex=r"\sigma_X^2")
vu = d.symbol("vu", "> 0", "variance of the error", latex=r"\sigma_U^2")
k = d.symbol("k", "integer >= 1", "number of replicates")
d.random("X", "true exposure", mean=mu, variance=vx)
d.random("U", "measurement error", mean=0, variance=vu)
d.random("eps", "residual of the outcome", latex=r"\varepsilon")

d.section("The attenuated slope")
d.text(
    r"""We observe $W = X + U$ in place of the exposure $X$, and regress the outcome $Y = \beta X + \varepsilon$ on it.
    That this dilutes the slope has been known since @spearman; for a modern account, see [@fuller].""",
    cite={
        "spearman": "Spearman, C. (1904). The proof and measurement of association between two things. "
        "American Journal of Psychology 15, 72–101.",
        "fuller": "Fuller, W. A. (1987). Measurement Error Models. New York: Wiley.",
    },
)
classical = d.assume("classical", "Cov(X, U) = 0", "The error is classical")
exogenous = d.assume("exogenous", "Cov(X, eps) = 0 and Cov(U, eps) = 0", "The residual is uncorrelated with both")
reliability = d.define("reliability", "vx/(vx + vu)", "The reliability ratio", latex=r"\lambda")
d.text("The least-squares slope converges to the ratio of a covariance to a variance,")
slope = d.derive("slope", "Cov(beta*X + eps, X + U)/Var(X + U)", given=[classical, exogenous])
d.inequality("attenuated", "0 < reliability < 1", "The slope is drawn towards zero")
d.identity("second_moment", "E((X + U)^2)", "mu^2 + vx + vu", "The mean square", given=[classical], work=True)

d.section("Replicates")
d.text(r"Averaging $k$ independent replicates divides the error's variance by $k$, so that @reliability becomes")
averaged = d.define("averaged", "vx/(vx + vu/k)", latex=r"\lambda_k")
d.chain(
    "spearman_brown",
    averaged,
    [("=", "k*vx/(k*vx + vu)", "multiplying through"), ("=", "k*reliability/(1 + (k - 1)*reliability)", "rescaling")],
    "The Spearman–Brown formula",
)
d.limit("many", averaged, {k: oo}, "Many replicates remove the bias")
d.approximation("small_error", averaged, "1 - vu/(k*vx)", "A small error", small=vu, order=2)
d.text("@limits collects the extreme cases.")
d.table(
    "limits",
    ["Quantity", r"$\sigma_U^2 \to 0$", r"$\sigma_U^2 \to \sigma_X^2$", r"$\sigma_U^2 \to \infty$"],
    [
        [words, *(d.limit(f"limits.{id}_{place}", quantity, {vu: end}) for place, end in enumerate((0, vx, oo)))]
        for id, words, quantity in [("slope", "Slope, @slope", slope), ("averaged", "Reliability, @averaged", averaged)]
    ],
    "Limits as the variance of the error moves.",
)

d.section("Counts, and several exposures")
d.symbol("m", "> 0", "mean count")
d.symbol("a", "> 0", "shape of the frailty's law")
d.random("Z", "frailty")
d.random("N", "count")
frailty = d.assume("frailty", "Z ~ Gamma(a, a)", "Unmeasured exposure acts as a frailty")
counts = d.assume("counts", "N | Z ~ Poisson(m*Z)", "Given it, the count is Poisson")
d.derive("overdispersion", "Var(N)", "Overdispersion", given=[frailty, counts])
d.symbol("p", "integer >= 1", "number of exposures")
d.symbol("Sx", "matrix p by p", "covariance of the exposures", latex=r"\boldsymbol{\Sigma}_X")
d.symbol("Su", "matrix p by p", "covariance of their errors", latex=r"\boldsymbol{\Sigma}_U")
d.text("With several exposures the reliability ratio @reliability is a matrix, which satisfies")
d.identity(
    "several",
    "inverse(Sx + Su)*Sx",
    "identity(p) - inverse(Sx + Su)*Su",
    given=["positive_definite(Sx)", "positive_definite(Su)"],
)
