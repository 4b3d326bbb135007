"""Derived and solved quantities, worked steps, an example of the givens, and a simulation's inputs."""

from symderiv import Derivation

d = Derivation("Derived")
v, z, n = (d.symbol(name, "> 0") for name in "vzn")
d.random("X", variance=v)
spread = d.derive("spread", "Var(2*X + 1)", in_terms_of=[v], work=2)
d.kernel("size", d.solve("size", "sqrt(n/spread) = z", n))
d.identity("square", "(v + z)^2", "v^2 + 2*v + 1", given=["z = 1"], example={v: 2}, work=False)
d.simulation("simulated", 1, lambda seed: (1.01, 0.01), inputs=["derivation-1.py", "$SEED"])
