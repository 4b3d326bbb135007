"""The kinds of claim."""

from enum import StrEnum


class Kind(StrEnum):
    DEFINITION = "definition"
    ASSUMPTION = "assumption"
    IDENTITY = "identity"
    INEQUALITY = "inequality"
    CHAIN = "chain"
    LIMIT = "limit"
    APPROXIMATION = "approximation"
    PRINTED = "printed"
    SIMULATION = "simulation"
