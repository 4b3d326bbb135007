"""Regression calibration for several exposures. Build it with `symderiv build FILE --no-verdicts --pdf`."""

from symderiv import Derivation

d = Derivation("Multivariate regression calibration, and its variance")
d.symbol("p", "integer >= 1", "number of exposures")
d.symbol("x", "random vector p", "true exposure", latex=r"\mathbf{x}")
d.symbol("u", "random vector p", "measurement error", latex=r"\mathbf{u}")
d.random("eps", "residual of the outcome", latex=r"\varepsilon")
d.symbol("beta", "vector p", "effect of the exposures", latex=r"\boldsymbol\beta")
d.symbol("Sx", "matrix p by p", "covariance of the exposures", latex=r"\boldsymbol\Sigma_x")
d.symbol("Su", "matrix p by p", "covariance of their errors", latex=r"\boldsymbol\Sigma_u")

d.section("The bias, and its correction")
d.text("In place of the exposures we observe")
d.define("w", "x + u", latex=r"\mathbf{w}")
d.text("and the outcome is")
d.define("Y", "transpose(x)*beta + eps", latex="Y")
d.text("We assume the classical model:")
model = [
    d.assume("exposures", "Var(x) = Sx and positive_definite(Sx)", "No exposure is redundant"),
    d.assume("errors", "Var(u) = Su and positive_semidefinite(Su)", "Some may be free of error"),
    d.assume("classical", "Cov(x, u) = zeros(p, p)", "The error is classical"),
]
surrogate = d.assume("surrogate", "Cov(w, eps) = zeros(p, 1)", "The residual is uncorrelated with the measurements")
d.text("A validation study regresses the true exposures on the measured ones. The slopes form the calibration matrix")
d.identity("Lam", "inverse(Var(w))*Cov(w, x)", "inverse(Sx + Su)*Sx", given=model, latex=r"\boldsymbol\Lambda")
d.text("The main study regresses the outcome on the measured exposures, and so estimates")
d.chain(
    "naive",
    "inverse(Var(w))*Cov(w, Y)",
    [
        ("=", "inverse(Var(w))*(Cov(w, x)*beta + Cov(w, eps))", "bilinearity"),
        ("=", "Lam*beta", "the calibration matrix", surrogate),
    ],
    given=model,
    latex=r"\boldsymbol\beta^*",
)
d.text(
    "Each naive slope thus mixes the effects of all the exposures. The correction of @rosner undoes that:",
    cite={
        "rosner": "Rosner, B., Spiegelman, D. and Willett, W. C. (1990). Correction of logistic regression relative "
        "risk estimates and confidence intervals for measurement error: the case of multiple covariates measured with "
        "error. American Journal of Epidemiology 132, 734–745."
    },
)
d.identity("corrected", "inverse(Lam)*naive", "beta", given=model)

d.section("The delta method")
d.symbol("m", "integer >= 1", "size of the validation study")
d.symbol("W", "matrix m by p", "centred design of the validation study", latex=r"\mathbf{W}")
d.symbol("R", "random matrix m by p", "array of that study's residuals", latex=r"\mathbf{R}")
d.symbol("b", "random vector p", "sampling error of the naive slopes", latex=r"\mathbf{b}")
d.symbol("Vb", "matrix p by p", "covariance of the naive slopes", latex=r"\mathbf{V}^*")
d.symbol("s2", "> 0", "variance of the exposures' joint effect about its calibrated value", latex=r"\sigma_r^2")
d.symbol("t", "real", "scale of the sampling errors")
d.text("In practice both factors of @corrected are estimates. We hold the validation study's design fixed, and assume:")
rank = d.assume("rank", "det(transpose(W)*W) != 0", "The design has full rank")
constant = d.assume("constant", "Var(R*beta) = s2*identity(m)", "Its subjects are uncorrelated, with one variance")
external = d.assume("external", "independent(b, R) and Var(b) = Vb", "The main study is a separate one")
d.text("Least squares misses the calibration matrix by")
d.define("D", "inverse(transpose(W)*W)*transpose(W)*R", given=[rank], latex=r"\mathbf{D}")
d.text("The delta method keeps the part of the corrected estimate that is linear in the two errors,")
d.identity(
    "linear",
    "at(diff(inverse(Lam + t*D)*(naive + t*b), t), t, 0)",
    "inverse(Lam)*(b - D*beta)",
    given=model,
    latex=r"\boldsymbol\delta",
)
d.text("To first order, the variance of the corrected estimate is therefore")
d.chain(
    "variance",
    "Var(linear)",
    [
        ("=", "inverse(Lam)*Var(b - D*beta)*transpose(inverse(Lam))", "a linear map"),
        ("=", "inverse(Lam)*(Vb + Var(D*beta))*transpose(inverse(Lam))", "independence", external),
        ("=", "inverse(Lam)*(Vb + s2*inverse(transpose(W)*W))*transpose(inverse(Lam))", "least squares", constant),
    ],
    given=model,
)
d.text("The second term is the price of estimating the calibration. It shrinks as the validation study grows.")
