"""The normal form of matrices of any size: polynomials in letters that do not commute."""
