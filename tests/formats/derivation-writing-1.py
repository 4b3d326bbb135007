"""A stored derivation with text formulas, prose and the language of statistics. Never edit it."""

from sympy import Eq, exp

from symderiv import Derivation, Var, stats

d = Derivation("Counts", name="counts")
m = d.symbol("m", "> 0")
x = d.random("x")

d.section("Model")
d.text(r"Let $x$ be a count, as in @law [@cox].", cite={"cox": "Cox, D. R. (1972). Regression models and life-tables."})
law = d.assume("law", stats.distributed(x, stats.Poisson(m)))
d.define("none.seen", "exp(-m)")
d.identity("some", "P(x > 0)", "1 - none_seen", given=["law"])
d.identity("zero", stats.P(Eq(x, 0)), exp(-m), given=[law])
d.claim("spread", Eq(Var(x), m), given=["x ~ Poisson(m)"])
