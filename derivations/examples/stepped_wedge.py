"""Hussey and Hughes' variance, from the covariance matrix. Build it with `symderiv build FILE --no-verdicts --pdf`."""

from sympy import oo

from symderiv import Derivation

d = Derivation("The variance of the treatment effect in a stepped-wedge trial")
d.symbol("I", "integer >= 2", "number of clusters")
d.symbol("T", "integer >= 2", "number of periods")
s2 = d.symbol("s2", "> 0", "variance of a mean about its cluster's level", latex=r"\sigma^2")
t2 = d.symbol("t2", "> 0", "variance between clusters", latex=r"\tau^2")
d.index("i")
d.symbol("x[i]", "vector T", "treatment of a cluster in each period", latex=r"\mathbf{x}")
d.random("a", "cluster's random effect", mean=0, variance=t2, latex=r"\alpha")
d.symbol("e", "random vector T", "error of a cluster's means", latex=r"\mathbf{e}")

d.section("The covariance matrix")
d.text(
    r"""In the model of @hussey, the means of cluster $i$ over the periods are
    $\boldsymbol\beta + \theta\mathbf{x}_i + \alpha\mathbf{1} + \mathbf{e}$, with a fixed effect for each period and a
    treatment effect $\theta$. Clusters are independent, and within each we assume:""",
    cite={
        "hussey": "Hussey, M. A. and Hughes, J. P. (2007). Design and analysis of stepped wedge cluster randomized "
        "trials. Contemporary Clinical Trials 28, 182–191."
    },
)
errors = d.assume("errors", "Var(e) = s2*identity(T)", "The errors are uncorrelated, with one variance")
apart = d.assume("apart", "independent(a, e)", "They are independent of the cluster's effect")
d.text("A cluster's means then have the covariance matrix")
d.identity(
    "S", "Var(a*ones(T) + e)", "s2*identity(T) + t2*ones(T, T)", given=[errors, apart], latex=r"\boldsymbol\Sigma"
)
d.text("The Sherman–Morrison formula inverts it:")
d.identity("precision", "inverse(S)", "1/s2*(identity(T) - t2/(s2 + T*t2)*ones(T, T))")

d.section("The variance of the estimator")
d.text("The design enters through the number of clusters treated in each period,")
d.define("z", "sum(x[i], i, 1, I)", latex=r"\mathbf{z}")
d.text("and through three sums: the number of treated cluster-periods,")
d.define("U", "transpose(ones(T))*z", latex="U")
d.text("the sum of squares of the periods' totals,")
d.define("W", "transpose(z)*z", latex="W")
d.text("and that of the clusters' totals,")
d.define("V", "sum((transpose(ones(T))*x[i])^2, i, 1, I)", latex="V")
d.text("We use one fact about the coding:")
binary = d.assume("binary", "sum(transpose(x[i])*x[i], i, 1, I) = U", "Treatment is coded 0 or 1")
d.text(
    r"""Generalised least squares has the information $I\boldsymbol\Sigma^{-1}$ for the periods' effects, and
    $\boldsymbol\Sigma^{-1}\mathbf{z}$ between them and $\theta$. What is left for $\theta$ once they are estimated is
    the Schur complement"""
)
d.chain(
    "information",
    "sum(transpose(x[i])*inverse(S)*x[i], i, 1, I) - transpose(inverse(S)*z)*inverse(I*inverse(S))*inverse(S)*z",
    [
        ("=", "sum(transpose(x[i])*inverse(S)*x[i], i, 1, I) - transpose(z)*inverse(S)*z/I", "cancelling"),
        ("=", "U/s2 - t2*V/(s2*(s2 + T*t2)) - W/(I*s2) + t2*U^2/(I*s2*(s2 + T*t2))", "the inverse", binary),
        ("=", "((I*U - W)*s2 + (U^2 + I*T*U - T*W - I*V)*t2)/(I*s2*(s2 + T*t2))", "collecting terms"),
    ],
    latex=r"\mathcal{I}",
)
d.text("The effect can be estimated only if this is positive:")
estimable = d.assume("estimable", "information > 0", "Treatment is not confounded with period")
d.text(r"The variance of $\hat\theta$ is its reciprocal,")
d.identity(
    "variance", "1/information", "I*s2*(s2 + T*t2)/((I*U - W)*s2 + (U^2 + I*T*U - T*W - I*V)*t2)", given=[estimable]
)

d.section("The standard design")
d.symbol("k", "integer >= 1", "number of clusters that cross at each step")
d.index("j")
d.text("Let $k$ clusters cross over after each period but the last. The three sums are then")
d.identity("U0", "sum(k*j, j, 1, T - 1)", "k*T*(T - 1)/2", latex="U_0")
d.text("and, by period,")
d.identity("W0", "sum((k*j)^2, j, 1, T - 1)", "k^2*T*(T - 1)*(2*T - 1)/6", latex="W_0")
d.text("and, by cluster,")
d.identity("V0", "sum(k*j^2, j, 1, T - 1)", "k*T*(T - 1)*(2*T - 1)/6", latex="V_0")
d.text("With these, @variance becomes")
standard = d.identity(
    "standard",
    "I*s2*(s2 + T*t2)/((I*U0 - W0)*s2 + (U0^2 + I*T*U0 - T*W0 - I*V0)*t2)",
    "12*s2*(s2 + T*t2)/(k*T*(T - 2)*(2*s2 + (T + 1)*t2))",
    given=["I = k*(T - 1)", "T >= 3"],
    latex="v",
)
d.text("Each cluster serves as its own control, so the variance stays finite however much the clusters differ:")
d.limit("within", standard, {t2: oo}, given=["T >= 3"])
