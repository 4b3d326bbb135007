from sympy import oo

from symderiv import Derivation

d = Derivation("Shares", name="shares")
x = d.symbol("x", "> 0")
small = d.assume("small", "x < 1/10")
share = d.define("share", "x/(1 + x)", latex="s")
printed = d.identity("linear", share, x)
d.erratum(printed, "It is only near.", corrected="x - x^2/(1 + x)", undermines=[small])
half = d.printed("half", [("1/2", "0.50")])
d.text("See @ends.")
d.table(
    "ends",
    ["", "$x = 1$", r"$x \to \infty$"],
    [["Share", ("0.50", half), d.limit("ends.high", share, {x: oo})], [x, 1, None]],
    "Some values.",
    note="Of @share.",
    label="Table S1",
)
