"""Asymptotic expansions with remainders, in one variable `w` that grows without bound."""
