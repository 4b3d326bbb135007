"""The design effect of a cluster-randomised trial, from the covariances of one cluster."""

from sympy import Eq, Ne, Or, Sum, oo

from symderiv import Cov, Derivation, Phi_inv, Var

d = Derivation("Design effects in cluster-randomised trials")
m = d.symbol("m", "integer >= 1", "subjects in each cluster")
rho = d.symbol("rho", "[0, 1]", "correlation of two subjects in one cluster")
sigma = d.symbol("sigma", "> 0", "standard deviation of the outcome")
delta = d.symbol("delta", "!= 0", "difference between the arms' means")
alpha = d.symbol("alpha", "(0, 1)", "level of the two-sided test")
power = d.symbol("power", "(0, 1)", "power of the test")
j, k = d.index("j"), d.index("k")
y = d.random("y[j]", "outcome of each subject in one cluster", latex="Y")

d.section("The variance of a cluster's mean")
exchangeable = d.assume(
    "exchangeable",
    Eq(Var(y[j]), sigma**2) & Or(Eq(j, k), Eq(Cov(y[j], y[k]), rho * sigma**2)),
    "All pairs in a cluster are equally correlated",
)
design_effect = d.define("design_effect", 1 + (m - 1) * rho, "Design effect", latex="D", kernel=True)
variance = d.chain(
    "cluster_mean",
    Var(Sum(y[j], (j, 1, m)) / m),
    [
        ("=", (m * sigma**2 + m * (m - 1) * rho * sigma**2) / m**2, "m variances, m(m − 1) covariances", exchangeable),
        ("=", design_effect * sigma**2 / m, "collect terms"),
    ],
    "Variance of the mean",
)
d.inequality("range", [1, "<=", design_effect, "<=", m], "A cluster is worth from 1 to m subjects")
d.limit("floor", variance, {m: oo}, "Larger clusters cannot bring the variance below a floor")
d.approximation(
    "large_clusters",
    design_effect.subs(m, 50),
    1 + 50 * rho,
    "Writing m for m − 1, in clusters of 50",
    box={rho: (0, 0.2)},
    within=0.02,
    small=rho,
)

d.section("The number of clusters")
z = d.define("z", Phi_inv(1 - alpha / 2) + Phi_inv(power), "Sum of the normal quantiles", latex="z")
clusters = d.define("clusters", 2 * z**2 * variance / delta**2, "Clusters in each arm", latex="K", kernel=True)
d.identity(
    "subjects",
    m * clusters / clusters.subs(m, 1),
    design_effect,
    "The trial needs D times the subjects of an individually randomised one",
    given=[Ne(z, 0)],
)
