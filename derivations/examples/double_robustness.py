"""Double robustness, from the rules of conditioning. Build it with `symderiv build FILE --no-verdicts --pdf`."""

from symderiv import Derivation

d = Derivation("Double robustness of augmented inverse probability weighting")
d.random("A", "treatment received", support="{0, 1}")
d.random("L", "confounder")
d.random("Y", "observed outcome")
d.random("Y1", "outcome under treatment", latex="Y^{1}")
d.random("Y0", "outcome without it", latex="Y^{0}")
d.symbol("g", "function", "working model for the propensity score")
d.symbol("m", "function", "working model for the mean outcome of the treated")

d.section("Identification")
d.text("We seek the mean outcome if everyone were treated. It is identified under three assumptions:")
causal = [
    d.assume("consistency", "Y = A*Y1 + (1 - A)*Y0", "Consistency"),
    d.assume("exchangeability", "independent((Y0, Y1), A | L)", "Exchangeability"),
    d.assume("positivity", "P(A = 1 | L) > 0", "Positivity"),
]
d.text("The two functions of the confounder that an analyst may model are the propensity score")
d.define("propensity", "P(A = 1 | L)", latex=r"\pi(L)")
d.text("and the outcome regression among the treated,")
d.chain(
    "regression",
    "E(Y | A = 1, L)",
    [("=", "E(Y1 | A = 1, L)", "consistency"), ("=", "E(Y1 | L)", "exchangeability")],
    given=causal,
    latex=r"\mu(L)",
)
d.text("Either of them identifies the mean, by standardisation,")
d.identity("standardisation", "E(E(Y | A = 1, L))", "E(Y1)", given=causal)
d.text("or by inverse probability weighting,")
d.identity("weighting", "E(A*Y/propensity)", "E(Y1)", given=causal)

d.section("The augmented estimator")
d.text(
    "The estimator of @robins uses a working model for each, and either may be wrong. We add one assumption:",
    cite={
        "robins": "Robins, J. M., Rotnitzky, A. and Zhao, L. P. (1994). Estimation of regression coefficients when "
        "some regressors are not always observed. Journal of the American Statistical Association 89, 846–866."
    },
)
weights = d.assume("weights", "g(L) > 0", "The working propensity score is positive")
d.text("With both models held fixed, it is the sample mean of")
d.define("augmented", "m(L) + A*(Y - m(L))/g(L)", given=[weights], latex=r"\psi")
d.text("Its bias is the mean of a product of the two models' errors:")
bias = d.chain(
    "bias",
    "E(augmented) - E(Y1)",
    [
        ("=", "E((A/g(L) - 1)*(Y1 - m(L)))", "consistency"),
        ("=", "E(E((A/g(L) - 1)*(Y1 - m(L)) | L))", "iterated expectation"),
        ("=", "E(E(A/g(L) - 1 | L)*E(Y1 - m(L) | L))", "exchangeability"),
        ("=", "E((propensity - g(L))*(regression - m(L))/g(L))", "taking out what is known"),
    ],
    given=[*causal, weights],
)
d.text("So one correct model is enough. If it is that of the propensity score,")
d.identity("right_propensity", "E(augmented)", "E(Y1)", given=[*causal, "g(L) = propensity"])
d.text("If it is that of the outcome, then again")
d.identity("right_regression", "E(augmented)", "E(Y1)", given=[*causal, "m(L) = E(Y | A = 1, L)"])
