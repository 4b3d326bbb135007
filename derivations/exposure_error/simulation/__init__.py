"""Simulated studies and their fits. Nothing here imports a kernel: it is an independent witness."""

from exposure_error.simulation.exposure import ErrorModel, Exposure
from exposure_error.simulation.fitter import Fits, Status, conditional_logistic
from exposure_error.simulation.matched import MatchedStudy
from exposure_error.simulation.replicates import replicate
from exposure_error.simulation.summary import Estimate, Replicates

__all__ = [
    "ErrorModel",
    "Estimate",
    "Exposure",
    "Fits",
    "MatchedStudy",
    "Replicates",
    "Status",
    "conditional_logistic",
    "replicate",
]
