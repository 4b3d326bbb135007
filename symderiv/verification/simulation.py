"""A prediction held against a seeded simulation."""

import math
from statistics import NormalDist

from symderiv.derivation.questions import Simulated
from symderiv.derivation.verdict import Finding, Verdict
from symderiv.evaluation import NoValue, Undecided, value_at


def compare(question: Simulated) -> Finding:
    """`contradicted` if the gap is beyond the tolerance by more than chance allows, taking the estimate as normal."""
    try:
        predicted = float(value_at(question.predicted, {}))
    except NoValue:
        return Finding(Verdict.UNDEFINED, "exact and ball arithmetic", "the prediction has no real value")
    except Undecided:
        return Finding(Verdict.UNKNOWN, reason="the prediction could not be evaluated")
    estimate, error = map(float, question.run(question.seed))
    if not (math.isfinite(estimate) and 0 <= error < math.inf):
        return Finding(Verdict.UNKNOWN, reason=f"the simulation gave {estimate} with a Monte Carlo error of {error}")
    chance = -NormalDist().inv_cdf(float(question.false_alarm) / 2) * error
    allowed = float(question.tolerance) * abs(predicted) + chance
    return Finding(
        Verdict.TESTED if abs(estimate - predicted) <= allowed else Verdict.CONTRADICTED,
        "simulation",
        f"seed {question.seed}, tolerance {float(question.tolerance * 100):g}%, "
        f"false-alarm rate {float(question.false_alarm):g}",
        measured=(("predicted", predicted), ("simulated", estimate), ("Monte Carlo error", error)),
    )
