"""Balls that hold the values of integrals and series that have no closed form here."""
