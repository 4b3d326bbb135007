"""Derivations, claims and verdicts as plain data. Nothing here proves anything."""
