"""The R target: one file of vectorised functions that needs no package."""
