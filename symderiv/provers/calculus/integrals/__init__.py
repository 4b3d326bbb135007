"""Integrals in closed form."""
