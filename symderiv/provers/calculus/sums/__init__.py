"""Finite sums, series and products in closed form."""
