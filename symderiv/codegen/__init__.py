"""Formulas turned into kernels."""
