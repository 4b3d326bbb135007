"""A derivation as users of the first release stored it, with every call. Never edit it: add another."""

from sympy import Eq, Rational, Sum, exp, oo, sqrt

from symderiv import Cov, Derivation, E, Independent, Normal, Phi, Phi_inv, Var, phi

d = Derivation("Stored sample", name="stored", citation="No publication", note="It uses each call once.")
x = d.symbol("x", "real", "a number", latex=r"\xi")
p = d.symbol("p", "(0, 1)")
n = d.symbol("n", "integer >= 1")
a, j = d.symbol("a[j]", "> 0"), d.index("j")
u = d.random("u", "an error", mean=0, variance=p)
v = d.random("v", support=">= 0")

d.section("Exact", "Steps that hold with no error.")
d.remark("prose", "A statement in words", "It has no formula.")
normal = d.assume("normal", Normal(u), "The error is normal")
apart = d.assume("apart", Independent(u, v))
odds = d.define("odds", p / (1 - p), "Odds", latex="o", label="Eq.1", note="A ratio.", kernel=True)
d.identity("fourth", E(u**4), 3 * Var(u) ** 2, given=[normal])
d.identity("uncorrelated", Cov(u, v), 0, given=[apart])
d.identity("quantile", Phi(Phi_inv(p)), p)
d.inequality("density", [0, "<", phi(x), "<", 1])
d.inequality("total", Sum(a[j], (j, 1, n)) > 0)
d.chain("square", (x + 1) ** 2, [("=", x**2 + 2 * x + 1, "expand"), (">=", 2 * x + 1, "drop the square")])
d.limit("rare", odds / p, {p: 0})
d.limit("far", 1 / n, {n: oo}, equals=0)
d.together("both", ["rare", "far"])
d.identity("hoped", x, x**2, expect="refuted")
d.erratum(d.identity("root", sqrt(x**2), x), "The sign is lost.", holds_if=[x >= 0], hedged=True)
d.erratum(d.identity("double", x + x, x), corrected=2 * x, severity="slip")
d.kernel("odds_of_risk", odds, {"risk": p}, equation="eq1")

d.section("Approximate")
d.approximation("small", exp(x), 1 + x, small=x, order=2, box={x: (0, 0.1)}, within=0.01)
d.approximation("exact", odds, 1, given=[Eq(p, Rational(1, 2))])
d.approximation("trusted", odds, p, assumed=True)
d.printed("table", [(d.rounded("0.67") * 3, "2.0")])
d.simulation("simulated", 1, lambda seed: (1.01, 0.01), seed=2, tolerance=0.01, false_alarm=0.01)
