"""Verdicts on steps that are read as their page suggests."""
